"""The files of the virtual ERT rings."""

from collections.abc import Callable, Iterator, Mapping
from functools import cache, partial
from typing import Any

import numpy as np

from sparge.campaign.simulate.run import Columns, RawFile, VirtualRun
from sparge.core import InputError
from sparge.steps.ert_rings import build_electrodes
from sparge.virtual import electrodes
from sparge.virtual.shutoff import wandering

_FRAMES = 30
_RATE = 20.0  # Hz, during a shut-off
_FLUCTUATION, _MEMORY = 0.02, 0.15  # of the holdup then, and in s


def _columns(time: np.ndarray, volts: np.ndarray, decimals: int) -> Columns:
    readings = {f"V{n} [mV]": np.round(1000 * v, decimals) for n, v in enumerate(volts.T, 1)}
    return {"time [s]": time} | readings


def _ring_files(run: VirtualRun, ring: Mapping[str, Any]) -> Iterator[RawFile]:
    settings = run.settings["ert"]
    plates = build_electrodes(settings["electrodes"])
    gains = cache(lambda: electrodes.draw_gains(plates, run.rng(ring["reference"], "gains")))
    height = run.column.height / 2 if ring["height"] is None else ring["height"]

    def table(record: Callable[..., np.ndarray], named: Mapping[str, Any]) -> Columns:
        volts = record(
            run.column,
            plates,
            ring_height=height,
            frames=_FRAMES,
            gains=gains(),
            rng=run.rng(named),
        )
        return _columns(np.arange(_FRAMES) / (settings["frame_rate"] or 1.0), volts, 5)

    def decay() -> Columns:
        time, rng = run.shutoff_times(settings["frame_rate"] or _RATE), run.rng(ring["frames"])
        since = time + ring["delay"] - run.settings["disengagement"]["shutoff_time"]
        if not height + run.column.radius < run.shutoff.clear_level:
            raise InputError(f"the ring at {height:g} m is too near the gas-free level. Lower it")
        wander = 1 + _FLUCTUATION * wandering(time, _MEMORY, rng)
        volts = electrodes.record_shutoff(
            run.column,
            plates,
            lambda width: wander * run.shutoff.plane(since, height, width),
            ring_height=height,
            gains=gains(),
            rng=rng,
        )
        return _columns(time, volts, 3)

    level = run.settings["column"]["liquid_height"]
    gas_free = partial(electrodes.record_reference, liquid_height=level)
    yield RawFile(ring["reference"], partial(table, gas_free, ring["reference"]))
    steady = partial(table, electrodes.record_gassed, ring["frames"])
    yield RawFile(ring["frames"], decay if run.shuts_off("ert") else steady)


def raw_files(run: VirtualRun) -> Iterator[RawFile]:
    settings = run.settings["ert"]
    usual = {"drive": "adjacent", "drive_step": 1, "measure_step": 1, "rotating": True}
    if any(value not in (None, usual.get(key)) for key, value in settings["pattern"].items()):
        raise InputError("only the default ERT pattern is simulated. Remove `ert.pattern`")
    asked = {key: settings[key] for key in ("compensation", "absolute")}
    asked["mixture"] = settings["mixture"] != {"law": "maxwell", "contrast": 0}
    asked["rings.offset"] = any(ring["offset"] for ring in settings["rings"])
    if unmodelled := [key for key, value in asked.items() if value]:
        raise InputError(f"the virtual ring does not simulate `ert.{unmodelled[0]}`. Remove it")
    for ring in settings["rings"]:
        yield from _ring_files(run, ring)
