"""The figure of the comparison with outside fields."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from xarray import Dataset

from sparge.report.figures.style import RADIUS, panels, zero_line

_SHOWN = {
    "holdup": (1, "Gas holdup", "–"),
    "liquid_velocity": (100, "Liquid velocity", "cm/s"),
    "gas_velocity": (100, "Gas velocity", "cm/s"),
    "axial_diffusivity": (1e4, "Axial diffusivity", "cm²/s"),
    "radial_diffusivity": (1e4, "Radial diffusivity", "cm²/s"),
}
_MARKERS = "osD^v<>"


def _pairs(data: Dataset, quantity: str, field: str) -> Iterator[Dataset]:
    along = f"{quantity}_pair"
    if along in data.dims:
        rows = np.flatnonzero(data[f"{along}_field"].values == field)
        yield from (data.isel({along: row}) for row in rows)


def _compare(curves: Axes, errors: Axes, data: Dataset, quantity: str) -> None:
    scale, title, unit = _SHOWN[quantity]
    for number, field in enumerate(map(str, data.field.values)):
        outside = data.isel(field=number)
        r = 100 * outside[f"outside_{quantity}_radius"].values
        values, sd = (scale * outside[f"outside_{quantity}{end}"].values for end in ("", "_sd"))
        if np.isnan(values).all():
            continue
        marker = _MARKERS[number % len(_MARKERS)]
        curves.errorbar(r, values, np.nan_to_num(sd), fmt=marker, color="black", label=f" {field}")
        for pair in _pairs(data, quantity, field):
            ours, doubt = (scale * pair[f"compared_{quantity}{end}"].values for end in ("", "_sd"))
            (line,) = curves.plot(r, ours, label=str(pair[f"{quantity}_pair"].values))
            colour, rms = line.get_color(), scale * float(pair[f"{quantity}_rms"])
            curves.fill_between(r, ours - doubt, ours + doubt, color=colour, alpha=0.2, linewidth=0)
            label = f"rms {rms:.3g} ({float(pair[f'{quantity}_relative']):.0%})"
            errors.plot(r, ours - values, marker=marker, color=colour, label=label)
    curves.set(title=title, xlabel=RADIUS, ylabel=f"{title} ({unit})")
    errors.set(title="Difference", xlabel=RADIUS, ylabel=f"Run − outside ({unit})")
    curves.legend()
    if errors.lines:
        errors.legend()
        zero_line(errors)
    else:
        errors.set_axis_off()
        errors.set_title("The run has none to compare")


def draw(data: Dataset) -> Figure:
    quantities = [name for name in _SHOWN if f"outside_{name}" in data]
    figure, rows = panels(len(quantities), 2, width_ratios=[3, 2])
    for (curves, errors), quantity in zip(rows, quantities, strict=True):
        _compare(curves, errors, data, quantity)
    return figure
