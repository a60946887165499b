"""Figures of tracer tests."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from xarray import Dataset

from sparge.report.figures.budget import banded
from sparge.report.figures.style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PINK,
    SINCE_INJECTION,
    panels,
    trace,
    zero_line,
)

_MOST_PROBES = 24


def _rows(
    data: Dataset, widths: Sequence[int] = (3, 2)
) -> tuple[Figure, Iterator[tuple[Any, ...]]]:
    """For each probe its data, an axes for the curves, one for the residuals, and any further."""
    count = min(data.sizes["probe"], _MOST_PROBES)
    figure, axes = panels(count, len(widths), height=2.4, width_ratios=widths)
    if count < data.sizes["probe"]:
        figure.suptitle(f"The first {count} of {data.sizes['probe']} probes")
    for name, (curves, residuals, *_) in zip(data.probe.values, axes, strict=False):
        curves.set_title(f"Probe {name}")
        residuals.set_title("Residuals")
        zero_line(residuals)
    return figure, ((data.isel(probe=n), *axes[n]) for n in range(count))


def _concentration_axis(axes: Axes, probe: Dataset) -> None:
    gain = probe.probe_sensitivity.item()
    zero = float(
        (probe.get("corrected", probe.filtered) - gain * probe.tracer_concentration).mean()
    )
    side = axes.secondary_yaxis(
        "right", functions=(lambda v: np.subtract(v, zero) / gain, lambda c: zero + gain * c)
    )
    side.set_ylabel("Concentration (g/l)")


def record(data: Dataset) -> Figure:
    figure, rows = _rows(data)
    for probe, curves, residuals in rows:
        unit = probe.signal_unit.item() or "unit of the file"
        trace(curves, probe.time, probe.raw, color=GREY, linewidth=0.5, label="raw")
        trace(curves, probe.time, probe.filtered, color=BLUE, label="filtered")
        if "corrected" in probe:
            trace(
                curves, probe.time, probe.corrected, color=ORANGE, linewidth=0.8, label="corrected"
            )
        if "tracer_concentration" in probe and probe.probe_sensitivity > 0:
            _concentration_axis(curves, probe)
        curves.set(xlabel="Time (s)", ylabel=f"Signal ({unit})")
        curves.legend(loc="upper right")
        trace(residuals, probe.time, probe.raw - probe.filtered, color=GREY, linewidth=0.5)
        residuals.set(xlabel="Time (s)", ylabel=f"Raw − filtered ({unit})")
    return figure


def _models(probe: Dataset) -> Iterator[tuple[str, Any, str]]:
    """Label, curve and colour of each fit that a probe has."""
    if "vessel_curve" in probe:
        for index, colour in enumerate((ORANGE, GREEN, PINK)):
            fit = probe.isel(vessel_model=index)
            if fit.vessel_rank > 0:
                symbol = ("Pe", "n", f"{probe.backflow_cells.item():.0f} cells, b")[index]
                value = f"{symbol} = {fit.vessel_parameter.item():.3g}"
                low, high = fit.vessel_parameter_low.item(), fit.vessel_parameter_high.item()
                value += f" ({low:.3g} to {high:.3g})"
                yield (
                    f"{fit.vessel_rank.item():.0f}. {fit.vessel_model.item()}, {value}",
                    fit.vessel_curve,
                    colour,
                )
    if "column_curve" in probe and probe.column_curve.notnull().any():
        yield f"whole column, Pe = {probe.column_peclet.item():.3g}", probe.column_curve, "black"
    if "fitted_approach" in probe and probe.batch_dispersion > 0:
        yield (
            f"dispersion, {1e4 * probe.batch_dispersion.item():.3g} cm²/s",
            probe.fitted_approach,
            ORANGE,
        )


def _draw_fits(probe: Dataset, curves: Axes, residuals: Axes, since: str) -> None:
    pulsed = "approach" not in probe
    measured, unit = (probe.exit_age, "1/s") if pulsed else (probe.approach, "–")
    trace(curves, probe.time, measured, color=BLUE, linewidth=2.2, label="probe")
    for label, curve, colour in sorted(_models(probe), key=lambda model: model[0]):
        trace(curves, probe.time, curve, color=colour, linewidth=0.8, label=label)
        trace(residuals, probe.time, measured - curve, color=colour, linewidth=0.8)
    if not pulsed and probe.mixing_time >= 0:
        curves.axhspan(0.95, 1.05, color=GREY, alpha=0.3, linewidth=0)
        curves.axvline(probe.mixing_time.item(), color=GREY, linestyle="--", label="mixing time")
    curves.set(xlabel=since, ylabel="E(t) (1/s)" if pulsed else "Rise / final rise (–)")
    curves.legend(loc="upper right" if pulsed else "lower right", fontsize=8)
    residuals.set(xlabel=since, ylabel=f"Probe − model ({unit})")
    if len(residuals.lines) == 1:  # only the zero line
        residuals.set_visible(False)
    if measured.isnull().all():
        curves.text(0.5, 0.5, "No curve: see the warnings", ha="center", transform=curves.transAxes)


def _draw_transfer(probe: Dataset, axes: Axes) -> None:
    if probe.pair_exit_age.isnull().all():
        axes.set_axis_off()
        return
    shown = probe.time <= probe.time[probe.pair_exit_age > 0.002 * probe.pair_exit_age.max()][-1]
    trace(axes, probe.time[shown], probe.pair_exit_age[shown], color=BLUE, label="deconvolved")
    label = f"two-point, Pe = {probe.pair_peclet.item():.3g}"
    trace(axes, probe.time[shown], probe.pair_fitted_exit_age[shown], color=ORANGE, label=label)
    axes.set(
        title=f"From probe {probe.upstream_probe.item()}",
        xlabel="Passage time (s)",
        ylabel="E(t) (1/s)",
    )
    axes.legend(loc="upper right", fontsize=8)


def residence_times(data: Dataset) -> Figure:
    paired = "pair_exit_age" in data
    figure, rows = _rows(data, [4, 2, 2] if paired else [3, 2])
    since = "Time since the inlet's peak (s)" if "time_origin" in data else SINCE_INJECTION
    for probe, curves, residuals, *rest in rows:
        _draw_fits(probe, curves, residuals, since)
        if paired:
            _draw_transfer(probe, rest[0])
    return figure


def comparison(data: Dataset) -> Figure:
    figure, rows = _rows(data)
    for probe, curves, residuals in rows:
        trace(curves, probe.time, probe.measured_exit_age, color=BLUE, label="probe")
        banded(curves, probe.time, probe, "model_exit_age", color=ORANGE, label="2-D model")
        curves.set(xlabel=SINCE_INJECTION, ylabel="E(t) (1/s)")
        curves.legend(loc="upper right")
        trace(
            residuals,
            probe.time,
            probe.measured_exit_age - probe.model_exit_age,
            color=BLUE,
            linewidth=0.7,
        )
        residuals.set(xlabel=SINCE_INJECTION, ylabel="Probe − model (1/s)")
        if probe.measured_exit_age.isnull().all():
            note = "No E(t): see the warnings"
            curves.text(0.5, 0.5, note, ha="center", transform=curves.transAxes)
    return figure
