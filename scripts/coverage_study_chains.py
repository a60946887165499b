"""One run of the coverage study: raw files and settings, the real steps, and their errors."""

import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import chdir
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import coverage_study_rig as rig
import numpy as np
import xarray

from sparge import open_result
from sparge.campaign.plan import plan_campaign
from sparge.recirculation import solve_recirculation
from sparge.steps.runner import run_job
from sparge.virtual import particle, tracer

Results = dict[str, xarray.Dataset | None]

_RUN = "simulated"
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


def _run_stages() -> Results:
    """The result of each stage that the study reads; None if it failed."""
    results: Results = {}
    for (_, stage), job in plan_campaign(remember=False).jobs.items():
        if stage not in _UNREAD:
            failed = any(results[name] is None for name in job.upstream) or run_job(job)
            results[stage] = None if failed else open_result(job.output)
    return results


def _estimate(results: Results, stage: str, name: str, **labels: str) -> tuple[float, float]:
    if (result := results[stage]) is None:
        return np.nan, np.nan
    return result[name].sel(labels).item(), result[f"{name}_sd"].sel(labels).item()


def _compare(
    truth: rig.Truth, results: Results, chain: str
) -> Iterator[tuple[str, float, tuple[float, float]]]:
    column, estimate = truth.column, partial(_estimate, results)
    if chain == "holdup":
        yield "holdup", column.holdup.mean, estimate("holdup", "mean_holdup")
        for name in INSTRUMENTS:
            own = estimate("holdup", "instrument_holdup", instrument=name)
            yield name, column.holdup.mean, own
    elif chain == "recirculation":
        flow = solve_recirculation(
            column.holdup,
            radius=column.radius,
            gas_velocity=truth.gas_velocity,
            liquid_velocity=column.liquid_velocity,
            fluids=rig.FLUIDS,
        )
        yield chain, flow.centre_liquid_velocity, estimate(chain, "centre_liquid_velocity")
    elif chain == "carpt":
        planted = float(particle.particle_velocity(column, 0.0))
        yield chain, planted, estimate("carpt_flow", "centre_axial_velocity")
    else:
        speed = tracer.drift(column)
        peclet = speed * column.height / tracer.dispersion(column)
        yield "mean_time", column.height / speed, estimate("rtd", "mean_time")
        yield "peclet", peclet, estimate("rtd", "peclet")


def study_run(seed: int, chains: Sequence[str], number: int) -> Outcome:
    """Simulate and analyse one run, in a folder that is then removed."""
    with TemporaryDirectory() as folder, chdir(folder):
        truth = _write_campaign(seed, number, chains)
        results = _run_stages()
    compared = [each for chain in chains for each in _compare(truth, results, chain)]
    flags = {
        stage: ["failed"] if result is None else result.attrs["flags"].split()
        for stage, result in results.items()
    }
    return Outcome(truth.steady, {name: (true, *got) for name, true, got in compared}, flags)
