"""The bands about a predicted curve, and the panel that ranks their causes."""

from textwrap import fill
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike
from xarray import Dataset

from sparge.report.figures.style import BLUE, ORANGE, panels, trace

_MOST_POINTS = 1000
_MOST_INPUTS = 7
_LEAST_SHARE = 0.005


def banded(
    axes: Axes, x: ArrayLike, data: Dataset, name: str, *, scale: float = 1, **options: Any
) -> None:
    """The curve `name` within one standard uncertainty, and paler with the model's allowance.

    `data` is selected down to one curve. A band that it lacks is left out.
    """
    values, variance = scale * data[name].values, 0.0
    trace(axes, x, values, **options)
    kept = np.unique(np.linspace(0, values.size - 1, _MOST_POINTS).astype(int))
    shade: dict[str, Any] = {"color": axes.lines[-1].get_color(), "linewidth": 0}
    for part, alpha in ((f"{name}_sd", 0.25), (f"{name}_model_sd", 0.12)):
        if part in data:
            variance = variance + (scale * data[part].values) ** 2
            low, high = values - np.sqrt(variance), values + np.sqrt(variance)
            axes.fill_between(np.asarray(x)[kept], low[kept], high[kept], alpha=alpha, **shade)


def ranked_panels(data: Dataset, rows: int, columns: int, **options: Any) -> tuple[Figure, Any]:
    """As `panels`, with the ranking below them, if the result has one."""
    if "uncertainty_share" not in data:
        return panels(rows, columns, **options)
    figure, axes = panels(rows + 1, columns, height_ratios=[*[1] * rows, 0.7], **options)
    for each in axes[-1]:
        each.remove()
    # In a figure of its own, its long labels leave the panels above their width.
    ranking(figure.add_subfigure(axes[0, 0].get_gridspec()[-1, :]).subplots(), data)
    return figure, axes[:-1]


def ranking(axes: Axes, data: Dataset) -> None:
    """A row for each input, leading ones first, with its share of each prediction's variance."""
    axes.set_title("Causes of uncertainty: share of the variance (%)")
    if "uncertainty_share" not in data:
        axes.set_axis_off()
        axes.text(0, 0.9, "No input is uncertain.", transform=axes.transAxes)
        return
    shares = data.uncertainty_share.values.T
    largest = np.argsort(-shares.max(axis=1), kind="stable")[:_MOST_INPUTS]
    shown = np.sort(largest[shares[largest].max(axis=1) >= _LEAST_SHARE])
    columns, labels = np.arange(shares.shape[1]), []
    for row, index in enumerate(shown):
        of_model = data.budget_input_kind.values[index] == "model"
        labels.append(f"{data.budget_input_name.values[index]}{' (model)' * of_model}")
        axes.barh(row, 0.72 * shares[index], 0.7, left=columns, color=ORANGE if of_model else BLUE)
        for column, share in zip(columns, shares[index], strict=True):
            if share >= _LEAST_SHARE:
                axes.text(column + 0.72 * share + 0.02, row, f"{100 * share:.0f}", va="center")
    names = [fill(str(name).replace("_", " "), 14) for name in data.budget_quantity_name.values]
    axes.set_xticks(columns, names, ha="left")
    axes.set_yticks(range(len(labels)), labels)
    axes.set(xlim=(0, columns.size), ylim=(max(len(labels), 4) - 0.5, -0.5))
    axes.grid(axis="x", linewidth=0.6)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
