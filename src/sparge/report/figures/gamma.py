"""Figures of gamma scans."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from xarray import Dataset

from sparge.report.figures.holdup import radial_profile
from sparge.report.figures.style import (
    BLUE,
    COLOURS,
    GREEN,
    GREY,
    ORANGE,
    RADIUS,
    band,
    panels,
    zero_line,
)

_OFFSET, _ALONG = "Offset of the chord (cm)", "Holdup along the chord (–)"
_VIEW_COLOURS = tuple(colour for colour in COLOURS if colour not in (ORANGE, "black"))


def _views(data: Dataset) -> list[tuple[Dataset, str, str]]:
    """The chords of each direction, with a colour and, where there are a few, a name."""
    data = data.sortby("chord_offset")
    angles = data.chord_view.values if "chord_view" in data else np.zeros(data.sizes["chord"])
    named = 1 < np.unique(angles).size <= len(_VIEW_COLOURS)
    return [
        (
            data.isel(chord=angles == angle),
            _VIEW_COLOURS[index % len(_VIEW_COLOURS)],
            f"from {abs(np.degrees(angle)):.0f}°" if named else "" if index else "chords",
        )
        for index, angle in enumerate(np.unique(angles))
    ]


def _rates(axes: Axes, data: Dataset) -> None:
    for index, (view, _, _) in enumerate(_views(data)):
        for state, colour in (("empty", BLUE), ("operating", ORANGE), ("full", GREEN)):
            style, label = ("s--", "") if index else ("o-", state)
            axes.plot(100 * view.chord_offset, view[f"{state}_rate"], style, c=colour, label=label)
    axes.set(title="Counts", xlabel=_OFFSET, ylabel="Net count rate (1/s)")
    axes.legend()


def _chords(axes: Axes, residuals: Axes, data: Dataset) -> None:
    for index, (view, colour, name) in enumerate(_views(data)):
        offset, used = 100 * view.chord_offset.values, view.chord_used.values == 1
        holdup, sd = view.chord_holdup.values, view.chord_holdup_sd.values
        left_out = ~used & np.isfinite(holdup), GREY, "" if index else "not fitted"
        for shown, shade, label in ((used, colour, name), left_out):
            if shown.any():
                axes.errorbar(
                    offset[shown], holdup[shown], sd[shown], fmt="o", c=shade, label=label
                )
        axes.plot(offset, view.fitted_chord_holdup, color=ORANGE, label="" if index else "fit")
        scores = (holdup - view.fitted_chord_holdup.values) / sd
        residuals.plot(offset[used], scores[used], "o", color=colour)
    axes.set(title="Chords", xlabel=_OFFSET, ylabel=_ALONG)
    axes.legend()
    residuals.set(title="Residuals", xlabel=_OFFSET, ylabel="Chord − fit (standard errors)")
    residuals.set_xlim(axes.get_xlim())
    zero_line(residuals)


def _profile(axes: Axes, data: Dataset) -> None:
    radial_profile(axes, data)
    axes.lines[0].set_label("power law")
    axes.plot(100 * data.r, data.abel_profile, "--", color=ORANGE, label="Abel inversion")
    if "annulus_holdup" in data:
        rings = 100 * data.annulus_radius, data.annulus_holdup, data.annulus_holdup_sd
        axes.errorbar(*rings, fmt="o", color="black", label="azimuthal averages")
    axes.autoscale(axis="y")
    axes.set_ylim(bottom=min(0, axes.get_ylim()[0]))
    axes.legend()


def _paths(axes: Axes, data: Dataset) -> None:
    for index, (view, colour, _) in enumerate(_views(data)):
        offset, labels = 100 * view.chord_offset, ("", "") if index else ("base scans", "as stated")
        axes.plot(offset, 100 * view.fluid_path, "o", color=colour, label=labels[0])
        axes.plot(offset, 100 * view.geometric_path, color=colour, linewidth=0.7, label=labels[1])
    axes.set(title="Path through the fluid", xlabel=_OFFSET, ylabel="Length (cm)")
    axes.legend()


def _calibrations(axes: Axes, data: Dataset) -> None:
    offset = 100 * data.chord_offset.values
    scans = zip(data.calibration_holdup.values, data.calibration_spread.values, strict=True)
    for number, (holdup, spread) in enumerate(scans, 1):
        axes.errorbar(offset, holdup, np.nan_to_num(spread), fmt="o", label=f"scan {number}")
    axes.set(title="Each operating scan, ± 2 s.d. over calibrations", xlabel=_OFFSET, ylabel=_ALONG)
    if data.sizes["operating_scan"] <= 6:
        axes.legend()


def _sinogram(
    figure: Figure, axes: Axes, data: Dataset, values: Any, label: str, **look: Any
) -> None:
    view, offset = np.degrees(data.ray_view.values), 100 * data.ray_offset.values
    chords = 100 * data.chord_offset.values
    views, column = np.unique(view, return_inverse=True)
    if views.size * chords.size <= 4 * view.size:
        table = np.full((chords.size, views.size), np.nan)
        table[np.searchsorted((chords[1:] + chords[:-1]) / 2, offset), column] = values
        drawn: Any = axes.pcolormesh(views, chords, table, **look)
    else:
        drawn = axes.scatter(view, offset, 4, values, linewidths=0, **look)
    figure.colorbar(drawn, label=label)
    axes.set(xlabel="View angle (°)", ylabel="Offset of the ray (cm)")


def _image(figure: Figure, axes: Axes, data: Dataset, values: Any, label: str, **look: Any) -> None:
    x = 100 * data.x.values
    figure.colorbar(axes.pcolormesh(x, x, values, **look), label=label)
    axes.add_patch(Circle((0, 0), x[-1] + (x[1] - x[0]) / 2, fill=False, linewidth=0.8))
    axes.set(xlabel="x (cm)", ylabel="y (cm)", aspect="equal")


def _tomogram(figure: Figure, axes: Any, data: Dataset) -> None:
    (sinogram, misfit), (holdup, fluid) = axes
    low, high = np.nanpercentile(data.ray_holdup, [0.5, 99.5])
    _sinogram(
        figure, sinogram, data, data.ray_holdup, "Holdup along the ray (–)", vmin=low, vmax=high
    )
    scores = (data.ray_holdup - data.fitted_ray_holdup) / data.ray_holdup_sd
    look = {"cmap": "RdBu_r", "vmin": -4, "vmax": 4}
    _sinogram(figure, misfit, data, scores, "Ray − image (standard errors)", **look)
    _image(figure, holdup, data, data.holdup.where(data.fluid_fraction > 0.5), "Gas holdup (–)")
    _image(
        figure,
        fluid,
        data,
        data.fluid_fraction,
        "Fluid fraction (–)",
        cmap="bone",
        vmin=0,
        vmax=1.2,
    )
    titles = ("Sinogram", "Residuals of the rays", "Image", "Fluid, by the base scans")
    for each, title in zip(axes.flat, titles, strict=True):
        each.set_title(title)


def scan(data: Dataset) -> Figure:
    is_image, has_repeats = "holdup" in data, "calibration_holdup" in data
    figure, axes = panels(4 if is_image else 3, 2)
    _rates(axes[0, 0], data)
    _chords(axes[0, 1], axes[1, 1], data)
    _profile(axes[1, 0], data)
    if is_image:
        _tomogram(figure, axes[2:], data)
    else:
        _paths(axes[2, 0], data)
        if has_repeats:
            _calibrations(axes[2, 1], data)
        else:
            axes[2, 1].remove()
    return figure


def three_phase(data: Dataset) -> Figure:
    figure, ((readings, phases),) = panels(1, 2)
    for name, label in (("gamma", "gamma"), ("ert", "ERT")):
        band(readings, data, f"{name}_apparent_holdup", label=label)
    for phase in ("gas", "liquid", "solids"):
        band(phases, data, f"{phase}_fraction", label=phase)
    readings.set(title="Each instrument alone", xlabel=RADIUS, ylabel="Apparent holdup (–)")
    phases.set(title="Phases", xlabel=RADIUS, ylabel="Volume fraction (–)")
    for axes in (readings, phases):
        zero_line(axes)
        axes.legend()
    return figure
