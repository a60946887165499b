"""A figure for each stage, drawn from that stage's result alone."""

from collections.abc import Callable
from pathlib import Path

from matplotlib.figure import Figure
from xarray import Dataset

from sparge.io.netcdf import open_result
from sparge.report.figures import (
    carpt,
    closure,
    correlations,
    disengagement,
    ert,
    gamma,
    gas_mixing,
    holdup,
    models,
    outside,
    population_balance,
    pressure,
    radiotracer,
    tracer,
)
from sparge.report.figures.rendering import as_png, styled

_DRAWINGS: dict[str, Callable[[Dataset], Figure]] = {
    "conductivity": tracer.record,
    "rtd": tracer.residence_times,
    "radiotracer": radiotracer.responses,
    "gamma": gamma.scan,
    "three_phase": gamma.three_phase,
    "carpt_calibration": carpt.calibration,
    "carpt_track": carpt.track,
    "carpt_flow": carpt.flow,
    "ert": ert.rings,
    "pressure": pressure.sections,
    "holdup": holdup.joint_profile,
    "recirculation": models.recirculation,
    "velocity_comparison": models.velocity_comparison,
    "liquid_mixing": models.liquid_mixing,
    "gas_mixing": gas_mixing.gas_responses,
    "compartments": gas_mixing.compartment_responses,
    "tracer_comparison": tracer.comparison,
    "scale_up": correlations.scale_up,
    "disengagement": disengagement.draw,
    "population_balance": population_balance.draw,
    "closure": closure.draw,
    "outside": outside.draw,
}


def draw_gif(stage: str, result: Path) -> bytes | None:
    """The stage's short animation, if it has one."""
    if stage != "ert":
        return None
    with styled():
        return ert.animation(open_result(result))


def stage_figure(stage: str, result: Path) -> Figure:
    return _DRAWINGS[stage](open_result(result))


def draw_png(stage: str, result: Path) -> bytes:
    """The figure of a stage's result."""
    return as_png(lambda: stage_figure(stage, result))
