"""The power-law holdup profile that best explains a set of chords."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sparge.core import Flag, HoldupProfile, InputError, ProfileEstimate
from sparge.core.arrays import Booleans, Floats
from sparge.core.errors import require_positive
from sparge.core.fitting import Fit, fit_least_squares
from sparge.gamma.chords import IMPOSSIBLE, Chords
from sparge.gamma.diagnostics import (
    choose_chords,
    count_distances,
    excess_variance,
    misfit_flags,
)
from sparge.gamma.symmetry import Symmetry, examine_symmetry

LOWEST_SHAPE, HIGHEST_SHAPE = (0.5, 0.0), (20.0, 1.0)  # exponent and wall parameter
_NAMES = ("mean", "exponent", "wall_parameter")
_ALL, _FIXED_EXPONENT, _MEAN_ONLY = [0, 1, 2], [0, 2], [0]
# The mean has no bounds, so that impossible data give a visibly impossible number.
_LOWER, _UPPER = np.array([-np.inf, *LOWEST_SHAPE]), np.array([np.inf, *HIGHEST_SHAPE])
_USUAL_EXPONENT = 2.0
Model = Callable[[HoldupProfile], Floats]


@dataclass(frozen=True)
class ProfileFit:
    """A fitted profile, with one entry for each of the chords in its arrays.

    `fitted` is the profile's mean along the chord's fluid part (NaN outside the bore), `residuals`
    is measured minus fitted holdup, and `used` marks the chords that were fitted. `flags` are those
    of the fit alone; the chords keep their own.
    """

    estimate: ProfileEstimate
    fitted: Floats
    residuals: Floats
    used: Booleans
    reduced_chi_square: float
    symmetry: Symmetry
    flags: tuple[Flag, ...]


@dataclass(frozen=True)
class _Candidate:
    """The best profile when only the parameters numbered in `free` may move."""

    profile: HoldupProfile
    free: list[int]
    fit: Fit

    @property
    def chi_square(self) -> float:
        return float(self.fit.residuals @ self.fit.residuals)

    @property
    def excess(self) -> float:
        return excess_variance(self.fit.residuals, len(self.free))

    @property
    def estimate(self) -> ProfileEstimate:
        covariance = np.zeros((3, 3))
        covariance[np.ix_(self.free, self.free)] = self.excess * self.fit.covariance
        assumed = tuple(name for index, name in enumerate(_NAMES) if index not in self.free)
        return ProfileEstimate(self.profile, covariance, assumed)


def fit_profile(
    chords: Chords, *, exponent: float | None = None, max_offset: float = 0.95
) -> ProfileFit:
    """Fit mean, exponent and wall parameter to the chords by weighted least squares.

    A given `exponent` is held. One that the chords leave open is held at 2 and flagged. Chords
    further than `max_offset` radii from the axis are not fitted.
    """
    used, flags = choose_chords(chords, max_offset)
    xi, weights = chords.section.quadrature(chords.rays)
    x, sd = chords.offset[used] / chords.radius, chords.sd[used]
    nodes, scaled = xi[used], weights[used] / sd[:, None]
    estimate, fit, fit_flags = fit_power_law(
        lambda profile: np.sum(profile(nodes) * scaled, axis=1),
        chords.holdup[used] / sd,
        count_distances(x),
        exponent,
        chords.lowest,
    )
    symmetry = examine_symmetry(x, chords.rays.view[used], sd, fit.residuals, fit.jacobian)
    fitted = np.sum(estimate.profile(xi) * weights, axis=1)
    return ProfileFit(
        estimate,
        fitted,
        chords.holdup - fitted,
        used,
        fit.reduced_chi_square,
        symmetry,
        (*flags, *fit_flags, *symmetry.flags),
    )


def fit_power_law(
    model: Model, data: Floats, distances: int, exponent: float | None, lowest: float
) -> tuple[ProfileEstimate, Fit, list[Flag]]:
    """The profile whose `model` best gives `data`, which have independent errors of 1.

    The data lie at so many `distances` from the axis, and no holdup below `lowest` is possible.
    """
    if exponent is not None:
        require_positive(exponent=exponent)
    best, flags = _best_candidate(model, data, distances, exponent)
    if not best.fit.converged:
        raise InputError(
            "The holdup profile could not be fitted to the chords. Check the scans for faulty "
            "readings, and that they are of the same column."
        )
    flags += _parameter_flags(best, lowest) + misfit_flags(best.fit.residuals, len(best.free))
    return best.estimate, best.fit, flags


def _fit(model: Model, data: Floats, start: list[float], free: list[int]) -> _Candidate:
    def profile(values: Floats) -> HoldupProfile:
        parameters = np.array(start)
        parameters[free] = values
        return HoldupProfile(*parameters.tolist())

    fit = fit_least_squares(
        lambda values: data - model(profile(values)),
        np.array(start)[free],
        lower=_LOWER[free],
        upper=_UPPER[free],
    )
    return _Candidate(profile(fit.values), free, fit)


def _best_candidate(
    model: Model, data: Floats, distances: int, exponent: float | None
) -> tuple[_Candidate, list[Flag]]:
    """The fit with as many free parameters as the chords determine."""
    held_at = _USUAL_EXPONENT if exponent is None else exponent
    uniform = model(HoldupProfile(1.0))
    level = float(np.sum(uniform * data) / np.sum(uniform**2))
    gassed = level > 3 * np.sum(uniform**2) ** -0.5
    if distances < 2 or not gassed or level >= 1:
        reason = (
            "The chords all pass at one distance from the axis"
            if distances < 2
            else f"Chords with an average holdup of {level:.2g} show no shape"
        )
        flag = Flag(
            "flat_profile_assumed",
            f"{reason}, so the profile was taken as flat. Its mean is that of the chords.",
            "Scan several chords from the axis to the wall, with the gas on. A chord through the "
            "axis alone overstates the mean holdup by up to a third.",
        )
        return _fit(model, data, [level, held_at, 0.0], _MEAN_ONLY), [flag]

    held = _fit(model, data, [level, held_at, 0.5], _FIXED_EXPONENT)
    if exponent is not None:
        return held, []
    reason = "Chords at two distances from the axis cannot give three parameters"
    if distances > 2:
        free = _fit(model, data, [held.profile.mean, held_at, 0.5], _ALL)
        flat_chi_square = float(np.sum((data - level * uniform) ** 2))
        shaped = flat_chi_square - free.chi_square > 12 * free.excess
        sharp = free.estimate.sd[1] < free.profile.exponent and not free.fit.at_bound[1]
        needed = held.chi_square - free.chi_square > 4 * free.excess
        if shaped and (sharp or needed) and free.fit.converged:
            return free, []
        reason = "The chords are too noisy, or the profile too flat, to give the exponent"
    flag = Flag(
        "exponent_assumed",
        f"{reason}; the exponent was held at {held_at:g}, and the uncertainties take it as known.",
        "Count for longer or add chords, above all between 0.6 and 0.95 radii.",
    )
    return held, [flag]


def _parameter_flags(best: _Candidate, lowest: float) -> list[Flag]:
    profile, flags = best.profile, []
    noise = IMPOSSIBLE * best.estimate.sd[0]
    # A mean that cannot be told from 1 is an empty column, whichever side the noise puts it.
    if not lowest - noise <= profile.mean < 1 - noise or profile.centre >= 1:
        flags.append(
            Flag(
                "impossible_holdup",
                f"The fitted holdup is impossible: {profile.mean:.3g} ± {best.estimate.sd[0]:.2g} "
                f"on average, and {profile.centre:.3g} on the axis.",
                "Check that the gas was on, which file is `gamma.empty`, `gamma.full` and "
                "`gamma.operating`, and their live times.",
            )
        )
    elif profile.mean < lowest:
        flags.append(
            Flag(
                "holdup_out_of_range",
                f"The mean holdup of {profile.mean:.2g} ± {best.estimate.sd[0]:.2g} is negative, "
                "but within noise of zero.",
                "Nothing, if the gas was off. Otherwise count for longer.",
            )
        )
    for index, value, bound in zip(best.free, best.fit.values, best.fit.at_bound, strict=True):
        if bound:
            flags.append(
                Flag(
                    "profile_on_bound",
                    f"The {_NAMES[index].replace('_', ' ')} stopped at its limit of "
                    f"{abs(value):.1f}, so its uncertainty is only a guide.",
                    "Look at the residuals: the power law cannot rise towards the wall or fall "
                    "below zero there.",
                )
            )
    return flags
