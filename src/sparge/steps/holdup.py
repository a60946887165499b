"""The one holdup profile that the models use: as stated, or joined from the instruments."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from sparge.core import Flag, HoldupProfile, ProfileEstimate
from sparge.gamma import fit_gauges, profile_from_gauge
from sparge.holdup import JoinedProfile, Observation, fit_jointly, profile_from_sections
from sparge.io.netcdf import Result
from sparge.steps.inputs import Inputs
from sparge.steps.observations import observations
from sparge.steps.profiles import XI, add_profiles, stored_profile
from sparge.steps.rings import image_allowance, rings_profile

_SHAPE_ASSUMED = Flag(
    "shape_assumed",
    "Pressure taps give only the mean holdup, so the profile is taken as a parabola that falls to "
    "half at the wall.",
    "Treat the shape, and any velocity modelled from it, as a guess; or add `gamma` or `ert`.",
)
_FROM_CALIBRATION = Flag(
    "holdup_from_calibration",
    "The holdup is the one fitted in the CARPT calibration, which is only weakly sensitive to it.",
    "Check that the calibration was made at this gas rate, or add `gamma`, `ert` or `holdup`.",
)


def stated_profile(settings: Mapping[str, Any]) -> HoldupProfile:
    """The profile of a `holdup` section."""
    if settings["gauge"] is None:
        return HoldupProfile(settings["mean"], settings["exponent"], settings["wall_parameter"])
    return profile_from_gauge(settings["mean"], settings["gauge"], exponent=settings["exponent"])


def _guessed_wall(inputs: Inputs, result: Result) -> float:
    """The wall parameter to fall back on when no instrument gives a radial profile."""
    if "ert" in inputs.job.upstream:
        estimate, flags = rings_profile(inputs.result("ert"), inputs.radius)
        result.flag(flags)
        return estimate.profile.wall_parameter
    if "pressure" in inputs.job.upstream:
        result.flag([_SHAPE_ASSUMED])
    return 0.5


def _own_estimate(inputs: Inputs, seen: Sequence[Observation]) -> ProfileEstimate | None:
    """The profile in the file of a lone station, if that station assumed nothing."""
    if len(seen) > 1 or not seen[0].shape:
        return None
    data = inputs.result(next(iter(inputs.job.upstream)))
    own = stored_profile(data.isel(ring=0) if "ring" in data.dims else data)
    return own if (own.sd > 0).all() and 0 <= own.profile.wall_parameter <= 1 else None


def _joined(inputs: Inputs, result: Result) -> tuple[ProfileEstimate, JoinedProfile]:
    settings, seen = inputs.settings, observations(inputs)
    names = [each.station.instrument for each in seen]
    allowances = {name: settings[name]["systematic_sd"] for name in names}
    if "ert" in allowances:
        allowances["ert"] = float(
            np.hypot(allowances["ert"], image_allowance(inputs.result("ert")))
        )
    held = (settings[name]["exponent"] for name in ("gamma", "ert") if name in allowances)
    joined = fit_jointly(
        seen,
        allowances,
        column_height=settings["column"]["height"],
        height_variation=settings["uncertainty"]["height_variation"],
        exponent=next(filter(None, held), None),
        wall_parameter=0.5 if any(it.shape for it in seen) else _guessed_wall(inputs, result),
    )
    result.flag(joined.flags)
    if "carpt_calibration" in inputs.job.upstream:
        result.flag([_FROM_CALIBRATION])
    if own := _own_estimate(inputs, seen):  # There is nothing to join, so only the errors grow.
        return replace(joined.estimate, profile=own.profile), joined
    return joined.estimate, joined


def _add_parts(result: Result, joined: JoinedProfile, has_bore: bool) -> None:
    """What each instrument and station gave."""
    result.labels("instrument", joined.instruments)
    result.add("instrument_holdup", joined.means, "instrument", sd=joined.sd)
    result.add("instrument_weight", joined.weights, "instrument")
    result.labels("station", [f"{it.instrument} {it.name}".strip() for it in joined.stations])
    result.add("station_lower", [it.lower for it in joined.stations], "station")
    result.add("station_upper", [it.upper for it in joined.stations], "station")
    result.add("station_holdup", joined.levels, "station", sd=joined.level_sd)
    if np.isfinite(joined.reference_height):
        result.add("reference_height", joined.reference_height)
    if np.isfinite(joined.gradient):
        result.add("holdup_gradient", joined.gradient, sd=joined.gradient_sd)
    if joined.shapes and has_bore:
        result.labels("shape_source", list(joined.shapes))
        profiles = [each.profile(XI) for each in joined.shapes.values()]
        result.add("source_profile", profiles, "shape_source r")


def _gauged(inputs: Inputs, result: Result) -> ProfileEstimate:
    """The taps' mean holdup, with the shape that one gauge on a diameter gives it."""
    stated, data = inputs.settings["holdup"], inputs.result("pressure")
    lengths = (data.upper_tap - data.lower_tap).values
    taps = profile_from_sections(data.mean_holdup.values, data.mean_holdup_sd.values, lengths)
    fit = fit_gauges(
        taps.profile.mean,
        stated["gauge"],
        mean_sd=float(np.hypot(taps.sd[0], inputs.settings["pressure"]["systematic_sd"])),
        gauge_sd=stated["gauge_sd"],
        exponent=stated["exponent"],
    )
    result.flag(fit.flags)
    return fit.estimate


def compute(inputs: Inputs) -> Result:
    result = Result("Gas holdup profile for the models")
    stated = inputs.settings.get("holdup")
    has_bore = inputs.settings["column"]["diameter"] is not None
    if "three_phase" in inputs.job.upstream:
        estimate = stored_profile(inputs.result("three_phase"))
    elif stated and stated["mean"] is None:
        estimate = _gauged(inputs, result)
    elif stated:
        covariance = np.diag([(stated["mean_sd"] or 0.0) ** 2, 0.0, 0.0])
        estimate = ProfileEstimate(stated_profile(stated), covariance)
    else:
        estimate, joined = _joined(inputs, result)
        _add_parts(result, joined, has_bore)
    add_profiles(result, [estimate], inputs.radius if has_bore else 1.0)
    if not has_bore:
        for name in ("r", "holdup_profile", "holdup_profile_sd"):
            del result.variables[name]
    return result
