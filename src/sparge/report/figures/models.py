"""Figures of the recirculation and mixing models."""

import numpy as np
from matplotlib.figure import Figure
from xarray import Dataset

from sparge.report.figures.budget import banded, ranked_panels
from sparge.report.figures.gas_mixing import compared
from sparge.report.figures.style import (
    BLUE,
    ORANGE,
    RADIUS,
    SINCE_INJECTION,
    panels,
    zero_line,
)


def recirculation(data: Dataset) -> Figure:
    figure, ((holdup, velocities),) = ranked_panels(data, 1, 2)
    banded(holdup, 100 * data.r, data, "holdup_profile")
    holdup.set(title="Input", xlabel=RADIUS, ylabel="Gas holdup (–)", ylim=(0, None))
    for phase in ("liquid", "gas"):
        banded(velocities, 100 * data.r, data, f"{phase}_velocity", scale=100, label=phase)
    velocities.set(title="Prediction", xlabel=RADIUS, ylabel="Axial velocity (cm/s)")
    velocities.legend()
    zero_line(velocities)
    return figure


def velocity_comparison(data: Dataset) -> Figure:
    figure, ((curves, residuals),) = panels(1, 2, width_ratios=[3, 2])
    r, model = 100 * data.r, 100 * data.model_velocity
    measured, sd = 100 * data.measured_velocity, 100 * data.measured_velocity_sd
    curves.errorbar(r, measured, sd, fmt="o", color=BLUE, label="CARPT")
    banded(curves, r, data, "model_velocity", scale=100, color=ORANGE, label="model")
    curves.set(title="Liquid velocity", xlabel=RADIUS, ylabel="Axial velocity (cm/s)")
    curves.legend()
    residuals.errorbar(r, measured - model, sd, fmt="o", color=BLUE)
    residuals.set(title="Residuals", xlabel=RADIUS, ylabel="CARPT − model (cm/s)")
    zero_line(curves)
    zero_line(residuals)
    return figure


def _end_of_tail(data: Dataset) -> float:
    """When every E(t) has fallen below a hundredth of the outflow's peak."""
    seen = data.exit_age
    if "probe_exit_age" in data:
        seen = np.maximum(seen, data.probe_exit_age.max("probe"))
    return float(data.time[seen > 0.01 * data.exit_age.max()][-1])


def liquid_mixing(data: Dataset) -> Figure:
    figure, ((response, eddies), *more) = ranked_panels(
        data, 1 + ("record" in data.dims), 2, width_ratios=[3, 2]
    )
    for curves, residuals in more:
        compared(curves, residuals, data, list(data.record.values))
    is_flowing = "exit_age" in data
    name = "probe_exit_age" if is_flowing else "probe_concentration"
    if name in data:
        for index, probe in enumerate(data.probe.values):
            banded(response, data.time, data.isel(probe=index), name, label=f"probe {probe}")
    if is_flowing:
        banded(
            response, data.time, data, "exit_age", color="black", linestyle="--", label="outflow"
        )
        response.set(xlim=(0, _end_of_tail(data)), ylim=(0, None))
    else:
        response.set_ylim(0, 3)  # A probe at the injection starts far higher.
    response.set(title="Prediction", xlabel=SINCE_INJECTION)
    response.set_ylabel("E(t) (1/s)" if is_flowing else "Concentration over final (–)")
    response.legend()
    for direction in ("axial", "radial"):
        banded(eddies, 100 * data.r, data, f"{direction}_diffusivity", scale=1e4, label=direction)
    eddies.set(title="Input", xlabel=RADIUS, ylabel="Eddy diffusivity (cm²/s)", ylim=(0, None))
    eddies.legend()
    return figure
