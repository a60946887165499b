"""The file of a virtual shut-off that is seen at planes, or by its level."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from sparge.campaign.simulate.run import Columns, RawFile, VirtualRun
from sparge.core import InputError
from sparge.virtual.shutoff import as_recorded, wandering

_RATE = 50.0  # Hz
_WIDTH = 0.03  # m
_RIPPLE = 0.001  # m


def _table(run: VirtualRun) -> Columns:
    settings, time = run.settings["disengagement"], run.shutoff_times(_RATE)
    since, rng = time - settings["shutoff_time"], run.rng(settings)
    table: dict[str, ArrayLike] = {"time [s]": time}
    if settings["level"]:
        level = run.shutoff.level(since) + _RIPPLE * wandering(time, 0.1, rng)
        return table | {f"{settings['level']} [m]": np.round(level, 4)}
    width = _WIDTH if settings["sensor_width"] is None else settings["sensor_width"]
    for name, height in settings["planes"].items():
        if not settings["source_height"] < height < run.shutoff.clear_level:
            raise InputError(f"the plane '{name}' is not between the source and the gas-free level")
        gain = rng.uniform(200, 400) if settings["steady_holdup"] else rng.normal(1, 0.005)
        table[name] = gain * as_recorded(time, run.shutoff.plane(since, height, width), rng)
    return table


def raw_files(run: VirtualRun) -> Iterator[RawFile]:
    settings = run.settings["disengagement"]
    if settings["calibration"]:
        raise InputError("`disengagement.calibration` is not simulated. Give `steady_holdup`")
    if settings["file"]:
        yield RawFile(settings, partial(_table, run))
