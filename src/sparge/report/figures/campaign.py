"""Figures of the whole campaign: trends, the instruments side by side, and the checks."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from sparge.report.across.checks import by_check
from sparge.report.across.trends import Panel, RunSet, Trends
from sparge.report.figures.style import BLUE, COLOURS, GREY, ORANGE, panels, zero_line
from sparge.report.run_outcome import RunOutcome
from sparge.report.sections import INSTRUMENT_LABELS

_MARKERS = "os^D"
_EDGE = 6.0  # standard uncertainties
_MOST_NAMED_RUNS, _LONGEST_NAME = 24, 18


def _expected(axes: Axes, panel: Panel, index: int, runs: RunSet, colour: str) -> None:
    curve = panel.curves[index]
    span, value = 100 * runs.span, panel.quantity.scale * curve.value
    outside = np.broadcast_to(curve.outside, value.shape)
    beside = outside | np.r_[outside[1:], False] | np.r_[False, outside[:-1]]
    axes.plot(span, np.where(outside, np.nan, value), "--", color=colour, linewidth=1)
    axes.plot(span, np.where(beside, value, np.nan), ":", color=colour, linewidth=1)


def _trend(axes: Axes, panel: Panel, sets: Sequence[RunSet]) -> None:
    """Colour tells the sets apart or, where there is only one, the sources."""
    quantity, is_one, keys = panel.quantity, len(sets) == 1, {}
    for index, runs in enumerate(sets):
        for number, source in enumerate(quantity.sources):
            colour = COLOURS[number if is_one else index]
            look: dict[str, Any] = {"marker": _MARKERS[number], "markersize": 4.5, "linestyle": ""}
            look |= {"markerfacecolor": "none", "markersize": 7} if source.is_model else {}
            for velocity, value, sd, allowance in runs.series(source):
                y, error = quantity.scale * value, quantity.scale * sd
                axes.errorbar(100 * velocity, y, error, color=colour, zorder=3, **look)
                whole = np.hypot(np.nan_to_num(error), quantity.scale * allowance)
                axes.vlines(100 * velocity, y - whole, y + whole, colour, linewidth=4, alpha=0.2)
                if runs.is_alike:  # Through the mean of any repeats.
                    x, place = np.unique(100 * velocity, return_inverse=True)
                    means = np.bincount(place, y) / np.bincount(place)
                    axes.plot(x, means, color=colour, linewidth=0.7, gid="joining")
                keys[source.label] = Line2D([], [], color=colour if is_one else "black", **look)
        if index in panel.curves:
            _expected(axes, panel, index, runs, "black" if is_one else COLOURS[index])
    if panel.expected:
        is_outside = all(np.all(curve.outside) for curve in panel.curves.values())
        dashes: Any = ":" if is_outside else "--"
        keys[panel.expected.label] = Line2D([], [], color="black", linestyle=dashes, linewidth=1)
    axes.set(title=quantity.title, xlabel="Superficial gas velocity (cm/s)", ylabel=quantity.axis)
    low, high = axes.get_ylim()
    axes.set(xlim=(0, None), ylim=(min(low, 0), high + 0.36 * (high - min(low, 0))))
    axes.legend(keys.values(), keys, loc="upper left", fontsize=8, borderpad=0, labelspacing=0.3)


def _short(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"


def _set_label(runs: RunSet) -> str:
    names = [_short(run.name) for run in runs.runs]
    listed = ", ".join(names[:3]) + (f" and {len(names) - 3} more" if len(names) > 3 else "")
    return textwrap.fill(listed if runs.is_alike else f"each of its own kind: {listed}", 44)


def trends(shown: Trends) -> Figure:
    count = len(shown.panels)
    columns = 2 if count == 4 else min(count, 3)
    figure, grid = panels(math.ceil(count / columns), columns, height=3.0)
    for axes, panel in zip(grid.flat, shown.panels, strict=False):
        _trend(axes, panel, shown.sets)
    for spare in grid.flat[count:]:
        spare.remove()
    if len(shown.sets) > 1:
        keys = [Line2D([], [], color=colour, linewidth=5) for colour in COLOURS[: len(shown.sets)]]
        labels = [f" {_set_label(each)}" for each in shown.sets]
        figure.legend(keys, labels, loc="outside lower center", ncols=3, fontsize=8)
    return figure


def _by_run(axes: Axes, runs: Sequence[RunOutcome]) -> None:
    """Lay the runs along x, at 1, 2 and so on."""
    step = math.ceil(len(runs) / _MOST_NAMED_RUNS)
    names = [_short(run.name) for run in runs[::step]]
    tilt: dict[str, Any] = {"rotation": 45, "ha": "right"}
    is_crowded = len(names) * max(map(len, names)) > 30 * axes.get_position().width * 3
    axes.set_xticks(range(1, len(runs) + 1, step), names, **(tilt if is_crowded else {}))
    axes.set(xlim=(0.5, len(runs) + 0.5), xlabel="Run")


def instruments(runs: Sequence[RunOutcome]) -> Figure:
    is_few = len(runs) <= 6
    figure, grid = panels(1, 3, height=3.0) if is_few else panels(3, 1, height=2.0, sharex=True)
    means, differences, weights = grid.flat
    joined, place = [run.stages["holdup"] for run in runs], np.arange(1.0, len(runs) + 1)
    joint, sd = np.transpose([(e.value, e.sd) for ran in joined for e in ran.of("mean_holdup")])
    names = list(dict.fromkeys(e.label for ran in joined for e in ran.of("instrument_holdup")))
    for axes, centre in ((means, joint), (differences, 0 * joint)):
        axes.bar(place, 2 * sd, 0.8, centre - sd, color=GREY, alpha=0.4, label="joint")
    means.hlines(joint, place - 0.4, place + 0.4, color="black", linewidth=0.6)
    stacked = np.zeros(len(runs))
    for index, name in enumerate(names):
        found = [{e.quantity: e for e in ran.estimates if e.label == name} for ran in joined]
        own, share = ([f.get(f"instrument_{q}") for f in found] for q in ("holdup", "weight"))
        value, error = np.transpose([(e.value, e.sd) if e else (np.nan, np.nan) for e in own])
        x = place + 0.7 * ((index + 0.5) / len(names) - 0.5)
        colour, marker = (each[list(INSTRUMENT_LABELS).index(name)] for each in (COLOURS, _MARKERS))
        look = {"fmt": marker, "color": colour, "capsize": 2 * is_few}
        look |= {"markersize": 2, "elinewidth": 0.5} if len(runs) > _MOST_NAMED_RUNS else {}
        means.errorbar(x, value, error, label=INSTRUMENT_LABELS[name], **look)
        differences.errorbar(x, value - joint, error, **look)
        weight = np.array([e.value if e else 0.0 for e in share])
        weights.bar(place, weight, 0.6, stacked, color=colour, edgecolor="white", linewidth=0.4)
        stacked += np.maximum(weight, 0)
    means.use_sticky_edges = differences.use_sticky_edges = False
    means.set(title="Each instrument", ylabel="Mean gas holdup (–)")
    differences.set(title="Difference from the joint value", ylabel="Instrument − joint (–)")
    weights.set(title="Weight in the joint value", ylabel="Weight (–)")
    zero_line(differences)
    for axes in grid.flat if is_few else [weights]:
        _by_run(axes, runs)
    figure.legend(*means.get_legend_handles_labels(), loc="outside lower center", ncols=5)
    return figure


def checks(runs: Sequence[RunOutcome]) -> Figure:
    """A row for each check, down which the runs follow each other."""
    found = by_check(runs)
    figure, ((axes,),) = panels(1, 1, height=1.0 + 0.4 * len(found))
    axes.axvspan(-3, 3, color=GREY, alpha=0.3, linewidth=0)
    axes.axvline(0, color="black", linewidth=0.6)
    for row, own in enumerate(found.values()):
        places = row + 0.7 * ((np.arange(len(own)) + 0.5) / len(own) - 0.5)
        deviations = np.clip([check.deviation for check in own.values()], -_EDGE, _EDGE)
        closes = np.array([check.closes for check in own.values()])
        axes.plot(deviations[closes], places[closes], "o", color=BLUE)
        axes.plot(deviations[~closes], places[~closes], "X", color=ORANGE, markersize=6)
    axes.set_yticks(range(len(found)), [textwrap.fill(name, 40) for name in found])
    axes.set(xlim=(-_EDGE - 0.3, _EDGE + 0.3), ylim=(len(found) - 0.5, -0.5))
    axes.set_xlabel("Found − expected (standard uncertainties)")
    return figure
