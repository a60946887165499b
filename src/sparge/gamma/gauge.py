"""The holdup profile from its area mean, as a pressure drop gives it, and density gauges."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sparge.core import Flag, HoldupProfile, InputError, ProfileEstimate
from sparge.core.errors import require_positive
from sparge.gamma.diagnostics import count_distances
from sparge.gamma.power_law import fit_power_law
from sparge.pressure.taps import holdup_from_pressure

_OTHER_EXPONENT = 3.0


@dataclass(frozen=True)
class GaugeFit:
    """Where the exponent was assumed, `alternative` is the profile for an exponent of 3, if any."""

    estimate: ProfileEstimate
    alternative: HoldupProfile | None
    flags: tuple[Flag, ...]


def mean_from_pressure_drop(
    drop: float, *, tap_spacing: float, liquid_density: float, gas_density: float
) -> float:
    """The mean holdup between two taps, as `sparge.pressure.holdup_from_pressure` gives it.

    `drop` is the true static difference in Pa, and `tap_spacing` is in m. Densities are in kg/m³,
    and the liquid's includes any solids.
    """
    return float(
        holdup_from_pressure(
            drop, spacing=tap_spacing, liquid_density=liquid_density, gas_density=gas_density
        )
    )


def fit_gauges(
    mean: float,
    gauges: ArrayLike,
    *,
    mean_sd: float,
    gauge_sd: float,
    offsets: ArrayLike = 0.0,
    exponent: float = 2.0,
) -> GaugeFit:
    """The profile, with its covariance, from the area `mean` and gauges at `offsets` (radii).

    Gauges at three or more distances from the axis are fitted for the exponent too. With fewer it
    is held at `exponent`. One gauge on a diameter gives `profile_from_gauge`, and its refusals.
    """
    require_positive(mean_sd=mean_sd, gauge_sd=gauge_sd)
    readings, x = np.broadcast_arrays(np.atleast_1d(gauges), np.asarray(offsets, dtype=float))
    if not ((np.abs(x) < 1) & np.isfinite(readings + mean)).all():
        raise InputError("Each gauge needs a reading, and an offset within one radius of the axis.")
    sd = np.append(np.full(x.size, gauge_sd), mean_sd)

    def solve(held: float | None) -> tuple[ProfileEstimate, list[Flag]]:
        if held and x.size == 1 and x[0] == 0:
            profile_from_gauge(mean, float(readings[0]), exponent=held)
        estimate, _, flags = fit_power_law(
            lambda profile: np.append(profile.chord_mean(x), profile.mean) / sd,
            np.append(readings, mean) / sd,
            count_distances(x) + 1,
            held,
            0.0,
        )
        return estimate, flags

    estimate, flags = solve(None if count_distances(x) >= 3 else exponent)
    alternative, other = None, ""
    if "exponent" in estimate.assumed:
        with suppress(InputError):
            alternative = solve(_OTHER_EXPONENT)[0].profile
            other = f" An exponent of 3 gives a wall parameter of {alternative.wall_parameter:.3f}."
    if count_distances(x) < 3:
        detail = f"So few gauges cannot give the exponent, so it was held at {exponent:g}.{other}"
        flags.append(Flag("exponent_assumed", detail, "Gauge three or more chords, or scan."))
    return GaugeFit(estimate, alternative, tuple(flags))


def profile_from_gauge(mean: float, gauge: float, *, exponent: float = 2.0) -> HoldupProfile:
    """The profile with area average `mean` whose average along a diameter is `gauge`.

    ``c = (m + 1)(m + 2)(q - 1) / (2 q (m + 1) - (m + 2))`` with ``q = gauge / mean`` (Gupta 2002,
    eq. 7-11). Two readings cannot fix the `exponent` m as well, so it is assumed. c is
    ill-conditioned: at a mean of 0.5, an error of 0.01 in the gauge moves it by 0.08.
    """
    require_positive(exponent=exponent)
    for name, value in (("mean", mean), ("gauge", gauge)):
        if not 0 < value < 1:
            raise InputError(
                f"A {name} holdup of {value:.3g} is impossible: it is a fraction between 0 and 1."
            )
    m, ratio = exponent, gauge / mean
    steepest = (m + 2) / (m + 1)
    if not 1 <= ratio <= steepest * (1 + 1e-12):
        raise InputError(
            f"No profile with exponent {m:g} has a mean holdup of {mean:.3g} and a gauge holdup "
            f"of {gauge:.3g}: the gauge must read from {mean:.3g} to {mean * steepest:.3g}. "
            "Check `holdup.mean` and `holdup.gauge`."
        )
    wall_parameter = (m + 1) * (m + 2) * (ratio - 1) / (2 * ratio * (m + 1) - (m + 2))
    profile = HoldupProfile(mean, m, min(wall_parameter, 1.0))
    profile.require_physical()
    return profile
