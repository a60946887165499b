"""Chordal holdups, the radial profile and, from many views, an image."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from sparge.campaign.settings.vessel import placed_tubes
from sparge.core import Flag, InputError, ProfileEstimate
from sparge.core.arrays import Floats
from sparge.gamma import (
    AbelProfile,
    ChordAnalysis,
    Reconstruction,
    Scan,
    Tomogram,
    analyse_chords,
    reconstruct_holdup,
)
from sparge.gamma.geometry import fluid_paths
from sparge.gamma.pooling import STATES
from sparge.gamma.rays import SAME_CHORD, distinct_views, group, group_means
from sparge.gamma.section import CrossSection
from sparge.io.netcdf import Result
from sparge.steps.inputs import Inputs
from sparge.steps.media import build_slurry, operating_media
from sparge.steps.profiles import XI, add_profiles
from sparge.steps.scans import read_states

_FAN_VIEWS, _PARALLEL_VIEWS = 3, 8  # from which an image is made
_APPARENT = Flag(
    "apparent_holdup",
    "The column held solids that the full scan did not, so this is the holdup that a scan "
    "appears to show. It is lower than that of the gas, and may be negative.",
    "Take the gas holdup from three_phase.nc.",
)


def read(inputs: Inputs) -> None:
    """Read the scans without analysing them, so that `sparge check` finds their faults."""
    read_states(inputs)


def _wants_image(settings: Mapping[str, Any], operating: Sequence[Scan]) -> bool:
    views = distinct_views(operating).size
    if settings["image"] and views < 2:
        raise InputError("An image needs several views. Add the column `view_angle` to the scans.")
    if settings["image"] is not None:
        return bool(settings["image"])
    return views >= (_FAN_VIEWS if any(np.any(s.fan) for s in operating) else _PARALLEL_VIEWS)


def _add_profiles(
    result: Result, estimate: ProfileEstimate, abel: AbelProfile, radius: float
) -> None:
    add_profiles(result, [estimate], radius)
    result.notes["assumed_parameters"] = " ".join(estimate.assumed)
    result.add("abel_profile", abel(XI), "r", sd=abel.sd_at(XI))
    result.add("abel_mean_holdup", abel.mean, sd=abel.mean_sd)
    result.add("abel_coefficients", abel.coefficients, "term")
    result.add("abel_covariance", abel.covariance, "term other_term")


def _add_paths(
    result: Result, attenuation: Floats, path: Floats, media: Mapping[str, float]
) -> None:
    contrast = media["liquid"] - media["gas"] if media else None
    measured, flags = fluid_paths(attenuation, path, contrast)
    result.add("fluid_path", measured, "chord")
    result.add("geometric_path", path, "chord")
    result.flag(flags)


def _add_chords(result: Result, found: ChordAnalysis, media: Mapping[str, float]) -> None:
    chords, fit, symmetry = found.chords, found.fit, found.fit.symmetry
    result.add("chord_offset", chords.offset, "chord")
    result.add("chord_view", chords.rays.view, "chord")
    for state in STATES:
        result.add(f"{state}_rate", getattr(chords, f"{state}_rate"), "chord")
    result.add("chord_holdup", chords.holdup, "chord", sd=chords.sd)
    result.add("fitted_chord_holdup", fit.fitted, "chord")
    result.add("chord_used", fit.used, "chord")
    result.add("fluctuation_bias", chords.fluctuation_bias, "chord")
    result.add("reduced_chi_square", fit.reduced_chi_square)
    _add_paths(result, chords.attenuation, chords.section.fluid_path(chords.rays), media)
    _add_profiles(result, fit.estimate, found.abel, chords.radius)
    result.add("view_angle", symmetry.view, "view")
    result.add("view_residual", symmetry.residual, "view", sd=symmetry.residual_sd)
    result.add("side_difference", symmetry.side_difference, "view", sd=symmetry.side_difference_sd)
    for name in ("chance_of_sides", "chance_of_views"):
        if np.isfinite(getattr(symmetry, name)):
            result.add(name, getattr(symmetry, name))
    if shifts := found.shifts:
        names = [f"{s.state} {s.repeat} from {np.degrees(s.view):.0f} deg" for s in shifts]
        result.labels("shifted_scan", names)
        result.add(
            "scan_shift", [s.shift for s in shifts], "shifted_scan", sd=[s.sd for s in shifts]
        )
    if found.repeats:
        result.add("calibration_holdup", found.repeats.holdup, "operating_scan chord")
        result.add("calibration_spread", found.repeats.spread, "operating_scan chord")
        if np.isfinite(found.repeats.bootstrap_sd):
            result.add("repeatability", found.repeats.bootstrap_sd)


def _add_view_averages(
    result: Result, found: Tomogram, section: CrossSection, media: Mapping[str, float]
) -> None:
    """Each detector's rays as one chord, weighted by the fluid on each."""
    seen, known = found.transmission, np.isfinite(found.ray_holdup)
    chord = group(seen.rays.offset, SAME_CHORD * section.radius)

    def mean(values: Floats, weights: Floats | float = 1.0, power: int = 1) -> Floats:
        weights = np.where(np.isfinite(values * weights), weights, 0)
        total = np.bincount(chord, weights)
        summed = np.bincount(chord, np.nan_to_num(values * weights) ** power) ** (1 / power)
        return summed / np.where(total > 0, total, np.nan)

    fluid = np.where(known, seen.attenuation, 0)
    result.add("chord_offset", group_means(chord, seen.rays.offset), "chord")
    for name, state in zip(STATES, seen.states, strict=True):
        result.add(f"{name}_rate", mean(state.rate), "chord")
    result.add(
        "chord_holdup", mean(found.ray_holdup, fluid), "chord", sd=mean(found.ray_sd, fluid, 2)
    )
    result.add("fitted_chord_holdup", mean(found.fitted_ray_holdup, fluid), "chord")
    result.add("chord_used", np.bincount(chord, known) > 0, "chord")
    _add_paths(
        result, mean(seen.attenuation) / seen.span, mean(section.fluid_path(seen.rays)), media
    )


def _add_image(result: Result, found: Tomogram, radius: float) -> None:
    result.axis("y", found.centres)
    result.axis("x", found.centres)
    result.add("holdup", found.holdup, "y x")
    result.add("fluid_fraction", found.fluid_fraction, "y x")
    result.add("open_area_holdup", found.open_area_holdup)
    if np.isfinite(found.resolution):
        result.add("tomogram_resolution", found.resolution)
    result.add("annulus_radius", radius * found.rings.centres, "annulus")
    result.add("annulus_holdup", found.rings.holdup, "annulus", sd=found.rings.sd)
    result.add("ray_view", found.transmission.rays.view, "ray")
    result.add("ray_offset", found.transmission.rays.offset, "ray")
    result.add("ray_holdup", found.ray_holdup, "ray", sd=found.ray_sd)
    result.add("fitted_ray_holdup", found.fitted_ray_holdup, "ray")
    result.add("reduced_chi_square", found.reduced_chi_square)
    _add_profiles(result, found.estimate, found.abel, radius)


def compute(inputs: Inputs) -> Result:
    """An image if the views are enough for one, and otherwise the chords; then the profile."""
    settings, column = inputs.settings["gamma"], inputs.settings["column"]
    (empty, full, operating), flags = read_states(inputs)
    result, media = Result("Gas holdup by gamma densitometry"), operating_media(inputs.settings)
    result.flag(flags)
    options = {name: settings[name] for name in ("beam_hardening", "exponent")}
    options |= {"radius": inputs.radius, "tubes": placed_tubes(column["tubes"])}
    if settings["three_phase"]:
        options["lowest"] = build_slurry(inputs.settings).lowest_apparent_holdup
        result.flag([_APPARENT])
    if _wants_image(settings, operating):
        how = Reconstruction(
            *(settings[n] for n in ("method", "pixels", "iterations", "resolution"))
        )
        image = reconstruct_holdup(empty, full, operating, how=how, **options)
        _add_view_averages(result, image, CrossSection(inputs.radius, options["tubes"]), media)
        _add_image(result, image, inputs.radius)
        result.flag(image.flags)
    else:
        options["wall_thickness"] = column["wall"]["thickness"] if column["wall"] else None
        chords = analyse_chords(empty, full, operating, align=settings["align"], **options)
        _add_chords(result, chords, media)
        result.flag(chords.flags)
    return result
