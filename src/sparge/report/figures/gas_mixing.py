"""Figures of the compartment models, and of any mixing model against its records."""

from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from xarray import Dataset

from sparge.report.figures.budget import banded, ranked_panels
from sparge.report.figures.style import SINCE_INJECTION, trace, zero_line

_RESPONSE = "Response over its maximum (–)"
_SETTLED = 0.005  # of the peak


def _colours(count: int) -> np.ndarray:
    return np.asarray(colormaps["viridis"](np.linspace(0, 0.85, count)))


def _end_of_change(time: np.ndarray, curves: np.ndarray) -> float:
    """A little after the curves have come to rest."""
    moving = (np.abs(curves - curves[:, -1:]) > _SETTLED).any(axis=0)
    return float(min(1.2 * time[moving][-1], time[-1]) if moving[time > 0].any() else time[-1])


def compared(curves: Axes, residuals: Axes, data: Dataset, labels: Sequence[str]) -> None:
    """Each record with the model over it, and what is left."""
    time, fitted = data[data.fitted_response.dims[1]].values, data.fitted_response.values
    for row, (label, colour) in enumerate(zip(labels, _colours(len(labels)), strict=True)):
        measured, model = data.measured_response.values[row], fitted[row]
        if np.isfinite(model).any():
            trace(curves, time, measured, color=colour, alpha=0.3, linewidth=0.7)
            one = data.isel({data.fitted_response.dims[0]: row})
            banded(curves, time, one, "fitted_response", color=colour, label=label)
            trace(residuals, time, measured - model, color=colour, alpha=0.6, linewidth=0.7)
    end = _end_of_change(time, fitted)
    shared = {"xlabel": SINCE_INJECTION, "xlim": (max(time[0], -0.05 * end), end)}
    title = "Records and fitted model" if data.attrs["fitted"] else "Records and model, not fitted"
    curves.set(title=title, ylabel=_RESPONSE, **shared)
    curves.legend(ncols=1 + len(labels) // 6)
    residuals.set(title="Residuals", ylabel="Record − model (–)", **shared)
    zero_line(residuals)


def _responses(data: Dataset) -> tuple[Figure, Axes]:
    """The figure, and the panel that is left for each model's own use."""
    has_records = "measured_response" in data
    figure, axes = ranked_panels(data, 1 + has_records, 2, width_ratios=[3, 2])
    labels, time = [f"{height:.4g} m" for height in data.height.values], data.time.values
    for row, (label, colour) in enumerate(zip(labels, _colours(len(labels)), strict=True)):
        banded(axes[0, 0], time, data.isel(height=row), "response", color=colour, label=label)
    axes[0, 0].set(title="Prediction", ylabel=_RESPONSE)
    axes[0, 0].legend(ncols=1 + len(labels) // 6)
    for each in axes[0]:
        each.set(xlabel=SINCE_INJECTION, xlim=(0, _end_of_change(time, data.response.values)))
    if has_records:
        compared(axes[1, 0], axes[1, 1], data, labels)
    return figure, axes[0, 1]


def gas_responses(data: Dataset) -> Figure:
    figure, zones = _responses(data)
    for row, name in enumerate(data.zone.values):
        one = data.isel(height=-1, zone=row)
        banded(zones, data.time, one, "zone_concentration", label=name.replace("_", " "))
    zones.set(title=f"Zones at {float(data.height[-1]):.4g} m", ylabel="Concentration (–)")
    zones.legend()
    return figure


def compartment_responses(data: Dataset) -> Figure:
    figure, shares = _responses(data)
    banded(shares, data.time, data, "share_in_column", label="in the column")
    if (data.share_in_recycle > 1e-9).any():
        banded(shares, data.time, data, "share_in_recycle", label="in the recycle")
    shares.set(title="Where the tracer is", ylabel="Tracer over that injected (–)")
    shares.set_ylim(0, 1.05 * max(float(data.share_in_column.max()), 1))
    shares.legend()
    return figure
