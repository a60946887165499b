"""The figure of a gas shut-off test."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from xarray import Dataset

from sparge.report.figures.style import BLUE, GREY, ORANGE, panels, trace, zero_line

_SINCE = "Time since the shut-off (s)"
_HOLDUP = "Gas holdup (–)"


def _decays(axes: Axes, residuals: Axes, data: Dataset) -> None:
    since = data.time.values - float(data.shutoff_time)
    end = 1.6 * float((data.plane_upper.max() - data.source_height) / data.step_velocity.min())
    shown = (since > -0.25 * end) & (since < end)
    for index in range(data.sizes["plane"]):
        plane, colour = data.isel(plane=index), f"C{index}"
        measured, fitted = plane.decay.values[shown], plane.decay_fit.values[shown]
        known = np.isfinite(measured)
        time = since[shown][known] + float(plane.plane_delay)
        trace(axes, time, measured[known], color=colour, linewidth=0.6, alpha=0.5)
        trace(axes, time, fitted[known], color=colour)
        trace(residuals, time, (measured - fitted)[known], color=colour, linewidth=0.6)
    axes.legend(axes.lines[1::2], data.plane.values, loc="upper right")
    axes.set(title="Decay and fit", xlabel=_SINCE, ylabel=_HOLDUP)
    residuals.set(title="Residuals", xlabel=_SINCE, ylabel="Measured − fitted holdup (–)")
    zero_line(residuals)


def _spectrum(axes: Axes, data: Dataset) -> None:
    grid = data.rise_velocity.values
    axes.step(grid, data.cumulative_holdup, where="mid", color=BLUE, label="spectrum")
    speeds, steps = data.step_velocity.values[::-1], data.step_holdup.values[::-1]
    edges, totals = np.r_[grid[0], speeds, grid[-1]], np.cumsum(np.r_[0, steps, 0])
    axes.step(edges, totals, "--", where="post", color=ORANGE, label="classes")
    if "late_front_velocity" in data:
        speed = float(data.late_front_velocity)
        axes.axvline(speed, color=GREY, linestyle=":", label="late front")
    ticks = [
        tick for tick in (0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2) if grid[0] <= tick <= grid[-1]
    ]
    axes.set(title="Spectrum", xscale="log", xlabel="Velocity of the front (m/s)")
    axes.set_ylabel("Holdup that is slower (–)")
    axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    axes.minorticks_off()
    axes.legend(loc="lower right")


def _classes(axes: Axes, data: Dataset) -> None:
    speed, gas = data.class_velocity.values, data.class_holdup.values
    axes.vlines(speed, 0, gas, color=ORANGE)
    up, across = np.nan_to_num([data.class_holdup_sd, data.class_velocity_sd])
    axes.errorbar(speed, gas, up, across, fmt="o", color=ORANGE)
    for x, y, size in zip(speed, gas, 1e3 * data.class_diameter.values, strict=True):
        if speed.size <= 5 and np.isfinite(size):
            axes.annotate(f"{size:.3g} mm", (x, y), (5, 5), textcoords="offset points")
    law = {"fukuma": "Fukuma's law"}.get(data.velocity_law, "the wave law")
    axes.set(title=f"Classes, sized by {law}", xlabel="Rise velocity (m/s)", ylabel=_HOLDUP)
    axes.set(xlim=(0, 1.25 * speed.max()), ylim=(0, 1.25 * gas.max()))


def _calibration(axes: Axes, data: Dataset) -> None:
    pairs = zip(data.steady_signal_pairs.values, data.steady_holdup_pairs.values, strict=True)
    for index, (signal, holdup) in enumerate(pairs):
        order = np.argsort(signal)
        axes.plot(signal[order], holdup[order], "o-", color=f"C{index}")
    axes.set(title="Calibration", xlabel="Steady signal (the file's unit)", ylabel=_HOLDUP)


def draw(data: Dataset) -> Figure:
    calibrated = "calibrated_holdup" in data
    figure, axes = panels(2 + calibrated, 2, width_ratios=[3, 2])
    _decays(axes[0, 0], axes[1, 0], data)
    _spectrum(axes[0, 1], data)
    _classes(axes[1, 1], data)
    if calibrated:
        _calibration(axes[2, 0], data)
        heights = 50 * (data.plane_lower + data.plane_upper)
        gas, sd = data.calibrated_holdup, data.calibrated_holdup_sd
        axes[2, 1].errorbar(gas, heights, xerr=sd, fmt="o", color=BLUE)
        axes[2, 1].set(title="Steady holdup", xlabel=_HOLDUP, ylabel="Height (cm)")
    return figure
