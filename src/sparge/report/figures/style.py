"""The look of every figure, and the strokes that they share."""

from typing import Any

import numpy as np
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike
from xarray import Dataset

# Okabe and Ito's colours, which stay distinct with any common colour blindness. A darker grey
# would look like the pink to a deuteranope.
BLUE, ORANGE, GREEN, PINK, GREY = "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#bbbbbb"
COLOURS = (BLUE, ORANGE, GREEN, PINK, "#e69f00", "#56b4e9", "black")
STYLE: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "axes.formatter.useoffset": False,
    "errorbar.capsize": 2,
    "figure.dpi": 120,
    "font.size": 9,
    "legend.frameon": False,
    "lines.linewidth": 1.3,
    "lines.markersize": 3.5,
    "svg.hashsalt": "sparge",  # Else the ids in an SVG are random.
    "text.parse_math": False,  # A probe may be called $1.
}
RADIUS = "Distance from the axis (cm)"
SINCE_INJECTION = "Time since the injection (s)"
_MOST_POINTS = 4000


def panels(rows: int, columns: int, *, height: float = 2.7, **options: Any) -> tuple[Figure, Any]:
    """A page-wide figure and its (row, column) array of axes."""
    figure = Figure(figsize=(9, height * rows), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **options)


def trace(axes: Axes, x: ArrayLike, y: ArrayLike, **options: Any) -> None:
    """A line. Of a long one only each stretch's extremes are drawn, which looks the same."""
    along, values = np.asarray(x), np.asarray(y)
    if along.size > _MOST_POINTS:
        starts = np.linspace(0, along.size, _MOST_POINTS // 2, endpoint=False).astype(int)
        extremes = [each.reduceat(values, starts) for each in (np.fmin, np.fmax)]
        along, values = np.repeat(along[starts], 2), np.column_stack(extremes).ravel()
    axes.plot(along, values, **options)


def band(axes: Axes, data: Dataset, name: str, *, scale: float = 1, **options: Any) -> None:
    """A radial profile within one standard uncertainty."""
    r, values, sd = 100 * data.r.values, data[name].values, data[f"{name}_sd"].values
    (line,) = axes.plot(r, scale * values, **options)
    low, high = scale * (values - sd), scale * (values + sd)
    axes.fill_between(r, low, high, color=line.get_color(), alpha=0.2, linewidth=0)


def zero_line(axes: Axes) -> None:
    axes.axhline(0, color="black", linewidth=0.6)
