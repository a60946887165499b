"""Figures of the holdup profile."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from xarray import Dataset

from sparge.report.figures.style import BLUE, GREEN, ORANGE, PINK, RADIUS, band, panels

# name: label, colour and marker
_INSTRUMENTS = {
    "gamma": ("Gamma", BLUE, "o"),
    "ert": ("ERT", ORANGE, "s"),
    "pressure": ("Pressure", GREEN, "^"),
    "carpt": ("CARPT", PINK, "D"),
}
_MEAN = "Mean gas holdup (–)"


def radial_profile(axes: Axes, data: Dataset) -> None:
    band(axes, data, "holdup_profile")
    _frame_profile(axes)


def _frame_profile(axes: Axes) -> None:
    axes.set(title="Radial profile", xlabel=RADIUS, ylabel="Gas holdup (–)")
    axes.set_ylim(bottom=min(0, axes.get_ylim()[0]))


def _profiles(axes: Axes, data: Dataset) -> None:
    if "source_profile" not in data:
        radial_profile(axes, data)
        return
    band(axes, data, "holdup_profile", color="black", label="Joint")
    for name, profile in zip(data.shape_source.values, data.source_profile.values, strict=True):
        label, colour, marker = _INSTRUMENTS[name]
        r, label = 100 * data.r.values, f"{label} alone"
        axes.plot(r, profile, f"--{marker}", color=colour, markevery=7, linewidth=0.8, label=label)
    axes.legend(loc="lower left")
    _frame_profile(axes)


def _joint_band(axes: Axes, data: Dataset) -> None:
    mean, sd = float(data.mean_holdup), float(data.mean_holdup_sd)
    axes.axhspan(mean - sd, mean + sd, color="black", alpha=0.12, linewidth=0)
    axes.axhline(mean, color="black", linewidth=0.8)


def _instruments(axes: Axes, data: Dataset) -> None:
    _joint_band(axes, data)
    labels = []
    for index, name in enumerate(data.instrument.values):
        (label, colour, marker), own = _INSTRUMENTS[name], data.isel(instrument=index)
        weight = float(own.instrument_weight)
        axes.errorbar(
            index,
            float(own.instrument_holdup),
            float(own.instrument_holdup_sd),
            fmt=marker,
            color=colour,
            markerfacecolor=colour if weight else "white",
        )
        labels.append(f"{label}\n" + (f"weight {weight:.2f}" if weight else "left out"))
    axes.set_xticks(range(len(labels)), labels)
    axes.set(title="Instruments, and the joint mean", ylabel=_MEAN, xlim=(-0.5, len(labels) - 0.5))


def _heights(axes: Axes, data: Dataset) -> None:
    """A station of unknown height is drawn hollow, at the reference height."""
    _joint_band(axes, data)
    for index, name in enumerate(data.station.values):
        own, (_, colour, marker) = data.isel(station=index), _INSTRUMENTS[name.split()[0]]
        lower, upper = float(own.station_lower), float(own.station_upper)
        placed = np.isfinite(lower)
        axes.errorbar(
            (lower + upper) / 2 if placed else float(data.reference_height),
            float(own.station_holdup),
            float(own.station_holdup_sd),
            (upper - lower) / 2 if upper > lower else None,
            fmt=marker,
            color=colour,
            markerfacecolor=colour if placed else "white",
        )
    axes.set(title="Along the column", xlabel="Height (m)", ylabel=_MEAN)


def joint_profile(data: Dataset) -> Figure:
    placed = "station_lower" in data and np.isfinite(data.station_lower.values).any()
    wanted = {
        _profiles: "holdup_profile" in data,
        _instruments: "instrument_holdup" in data,
        _heights: placed and data.station.size > 1,
    }
    drawings = [draw for draw, shown in wanted.items() if shown]
    figure, (row,) = panels(1, len(drawings))
    for draw, axes in zip(drawings, row, strict=True):
        draw(axes, data)
    return figure
