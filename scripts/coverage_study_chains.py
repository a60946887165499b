"""One run of the coverage study: raw files and settings, the real steps, and their errors."""

import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import chdir
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import coverage_study_rig as rig
import netCDF4
import numpy as np

from sparge.campaign.job import result_path
from sparge.campaign.plan import plan_campaign
from sparge.recirculation import solve_recirculation
from sparge.steps.runner import run_job
from sparge.virtual import particle, tracer

_RUN = "simulated"
_FAILED = ["failed"]
_UNREAD = ("velocity_comparison", "closure")
INSTRUMENTS = ("gamma", "ert", "pressure")
_RECORDERS: dict[str, Callable[[rig.Truth, rig.Rng], rig.Settings]] = {
    "conductivity": rig.record_tracer,
    "carpt": rig.record_track,
    "gamma": rig.record_gamma,
    "ert": rig.record_ert,
    "pressure": rig.record_pressure,
}
# The sections that each chain needs.
CHAINS = {
    "holdup": (*INSTRUMENTS, "carpt"),
    "recirculation": (*INSTRUMENTS, "carpt"),
    "carpt": ("carpt",),
    "tracer": ("conductivity",),
}


@dataclass(frozen=True)
class Outcome:
    """Each quantity's truth, estimate and stated uncertainty, and each stage's flags.

    A stage that failed has the flag `failed`, and NaN for its estimates.
    """

    steady: bool
    found: dict[str, tuple[float, float, float]]
    flags: dict[str, list[str]]


def _write_campaign(seed: int, number: int, chains: Sequence[str]) -> rig.Truth:
    """Each instrument has its own random stream, so the choice of chains changes no record."""
    first, *streams = np.random.default_rng([seed, number]).spawn(1 + len(_RECORDERS))
    truth = rig.draw_truth(first)
    for folder in ("config", "raw_data"):
        Path(folder).mkdir()
    run = rig.conditions(truth, first)
    for (section, record), rng in zip(_RECORDERS.items(), streams, strict=True):
        if any(section in CHAINS[chain] for chain in chains):
            run[section] = record(truth, rng)
    if "recirculation" in chains:
        run["models"] = {"recirculation": {}}
    Path("config/config.yaml").write_text(json.dumps({"runs": {_RUN: run}}, indent=1))
    return truth


def _run_stages() -> dict[str, list[str]]:
    """Run each stage that the study reads, and give its flags."""
    flags: dict[str, list[str]] = {}
    for (_, stage), job in plan_campaign(remember=False).jobs.items():
        if stage in _UNREAD:
            continue
        if any(flags[name] == _FAILED for name in job.upstream) or run_job(job):
            flags[stage] = _FAILED
            continue
        with netCDF4.Dataset(job.output) as result:  # Several times quicker than `open_result`.
            flags[stage] = result.flags.split()
    return flags


def _estimate(stage: str, name: str, instrument: str = "") -> tuple[float, float]:
    if not (path := result_path(_RUN, stage)).exists():
        return np.nan, np.nan
    with netCDF4.Dataset(path) as result:
        at = list(result["instrument_name"][:]).index(instrument) if instrument else ...
        value, sd = (np.ma.filled(result[each][at], np.nan) for each in (name, f"{name}_sd"))
    return value.item(), sd.item()


def _compare(truth: rig.Truth, chain: str) -> Iterator[tuple[str, float, tuple[float, float]]]:
    column = truth.column
    if chain == "holdup":
        yield "holdup", column.holdup.mean, _estimate("holdup", "mean_holdup")
        for name in INSTRUMENTS:
            own = _estimate("holdup", "instrument_holdup", instrument=name)
            yield name, column.holdup.mean, own
    elif chain == "recirculation":
        flow = solve_recirculation(
            column.holdup,
            radius=column.radius,
            gas_velocity=truth.gas_velocity,
            liquid_velocity=column.liquid_velocity,
            fluids=rig.FLUIDS,
        )
        yield chain, flow.centre_liquid_velocity, _estimate(chain, "centre_liquid_velocity")
    elif chain == "carpt":
        planted = float(particle.particle_velocity(column, 0.0))
        yield chain, planted, _estimate("carpt_flow", "centre_axial_velocity")
    else:
        speed = tracer.drift(column)
        peclet = speed * column.height / tracer.dispersion(column)
        yield "mean_time", column.height / speed, _estimate("rtd", "mean_time")
        yield "peclet", peclet, _estimate("rtd", "peclet")


def study_run(seed: int, chains: Sequence[str], number: int) -> Outcome:
    """Simulate and analyse one run, in a folder that is then removed."""
    with TemporaryDirectory() as folder, chdir(folder):
        truth = _write_campaign(seed, number, chains)
        flags = _run_stages()
        compared = [each for chain in chains for each in _compare(truth, chain)]
    return Outcome(truth.steady, {name: (true, *got) for name, true, got in compared}, flags)
