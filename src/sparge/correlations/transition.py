"""The end of bubbly flow, found from holdups measured at several gas velocities."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtri

from sparge.core import Flag, InputError
from sparge.core.arrays import Floats
from sparge.core.uncertainty import Cause, Values, propagate

_FEWEST_VELOCITIES = 5
_CANDIDATES = 600
_LEAST_RELATIVE_SD = 0.01
_THREE_SIGMA = 9.0
_CONFIDENCE = 0.95


@dataclass(frozen=True)
class MeasuredTransition:
    """Gas velocity and holdup at the transition, and the rise velocity V0 of bubbly flow.

    All are NaN if a flag says that no transition was found. `curve` holds gas velocities and the
    fitted holdups, for a plot, and is then empty.
    """

    velocity: float
    velocity_sd: float
    holdup: float
    holdup_sd: float
    rise_velocity: float
    curve: tuple[Floats, Floats]
    flags: tuple[Flag, ...]


def _not_found(*flags: Flag) -> MeasuredTransition:
    nan, empty = math.nan, np.empty(0)
    return MeasuredTransition(nan, nan, nan, nan, nan, (empty, empty), flags)


def _bubbly(velocity: Floats, rise: Floats) -> Floats:
    return (1 - np.sqrt(np.clip(1 - 4 * velocity / rise, 0, 1))) / 2


def _fit(columns: list[Floats], speed: Floats, sd: Floats) -> tuple[Floats, Floats, Floats]:
    """Coefficients, the first one's variance and chi-squared, for each leading index."""
    design = np.stack(np.broadcast_arrays(*columns), axis=-1) / sd[:, None]
    inverse = np.linalg.pinv(design)
    coefficients = inverse @ (speed / sd)
    residuals = (design @ coefficients[..., None])[..., 0] - speed / sd
    return coefficients, np.sum(inverse[..., 0, :] ** 2, axis=-1), np.sum(residuals**2, axis=-1)


def _checked(*given: ArrayLike) -> list[Floats]:
    try:
        velocity, holdup, sd, liquid = np.broadcast_arrays(*(np.asarray(v, float) for v in given))
    except ValueError as error:
        raise InputError("Give one holdup, and one uncertainty, for each gas velocity.") from error
    if not ((velocity > 0) & np.isfinite(velocity + liquid) & (holdup > 0) & (holdup < 1)).all():
        raise InputError("A transition needs positive gas velocities and holdups between 0 and 1.")
    # The gas velocity that gives a batch of liquid the same slip.
    batch = (velocity - liquid * holdup / (1 - holdup)).ravel()
    if not (batch > 0).all():
        raise InputError("A holdup is so high that the gas would rise no faster than the liquid.")
    sd = np.fmax(sd, _LEAST_RELATIVE_SD * holdup)
    return [each.ravel()[np.argsort(batch)] for each in (batch, holdup, sd, liquid, velocity)]


def find_transition(
    gas_velocity: ArrayLike,
    holdup: ArrayLike,
    holdup_sd: ArrayLike = 0.0,
    *,
    liquid_velocity: ArrayLike = 0.0,
) -> MeasuredTransition:
    """The break in the drift-flux plot of runs in one column with one pair of fluids.

    The swarm's velocity ``U / eps`` is ``V0 (1 - eps)`` in bubbly flow, and rises on a straight
    line from U_t on. The uncertainty of U_t comes from the likelihood of all its values. No holdup
    counts as better than 1 %, and all uncertainties grow until they explain the scatter. With a
    flow of liquid, the results are for its mean.

    An instrument's allowance moves all runs together. So what the scatter rules out of `holdup_sd`,
    at 95 % confidence, is taken as a common error: it hides no break, and does not average out.
    """
    found, scatter = _locate(gas_velocity, holdup, holdup_sd, liquid_velocity)
    sd = np.nan_to_num(np.asarray(holdup_sd, dtype=float))
    if not (scatter < 1 and sd.any()):
        return found
    own, common = scatter * sd, math.sqrt(1 - scatter**2) * sd
    found, _ = _locate(gas_velocity, holdup, own, liquid_velocity)
    if math.isnan(found.velocity):
        return found

    def moved(values: Values) -> Values:
        other, _ = _locate(gas_velocity, holdup + values["shift"] * common, own, liquid_velocity)
        if math.isnan(other.velocity):
            raise InputError(other.flags[0].detail)
        return {"velocity": other.velocity, "holdup": other.holdup}

    budget = propagate(moved, {"shift": 0.0}, [Cause("common error", {"shift": 1.0})])
    return replace(
        found,
        velocity_sd=math.hypot(found.velocity_sd, budget.sd("velocity")),
        holdup_sd=math.hypot(found.holdup_sd, budget.sd("holdup")),
    )


def _locate(
    gas_velocity: ArrayLike, holdup: ArrayLike, holdup_sd: ArrayLike, liquid_velocity: ArrayLike
) -> tuple[MeasuredTransition, float]:
    """The break for independent errors, and the most that the scatter can be of `holdup_sd`."""
    velocity, mean, sd, liquid, given = _checked(gas_velocity, holdup, holdup_sd, liquid_velocity)
    if (count := np.unique(given).size) < _FEWEST_VELOCITIES:
        detail = f"A transition needs holdups at {_FEWEST_VELOCITIES} gas velocities, not {count}."
        return _not_found(Flag("transition_few_runs", detail, "Add runs on both sides of it.")), 1
    speed, speed_sd = velocity / mean, velocity * sd / mean**2
    breaks = np.linspace(velocity[0], velocity[-1], _CANDIDATES)
    excess, at_break = (velocity - breaks[:, None]).clip(0), np.interp(breaks, velocity, mean)
    for _ in range(4):
        hindrance = 1 - np.where(excess > 0, at_break[:, None], mean)
        fitted, rise_variance, misfit = _fit([hindrance, excess], speed, speed_sd)
        at_break = _bubbly(breaks, np.maximum(fitted[:, 0], 1e-9))
    best = int(misfit.argmin())
    scale = max(1.0, misfit[best] / (mean.size - 3))
    (rise, slope), surplus = fitted[best], (misfit - misfit[best]) / scale
    scatter = math.sqrt(misfit[best] / chdtri(mean.size - 3, _CONFIDENCE))
    poor = _poor_fit(scale, has_sd=bool(np.any(np.asarray(holdup_sd) > 0)))
    if surplus[-1] < _THREE_SIGMA or slope <= 0:
        detail = f"The holdups show no departure from bubbly flow up to {given.max():.3g} m/s."
        flag = Flag("transition_above_runs", detail, "Add runs with more gas.")
        return _not_found(flag, *poor), scatter
    if surplus[0] < _THREE_SIGMA:
        detail = f"The holdups show no stretch of bubbly flow above {given.min():.3g} m/s."
        flag = Flag("transition_below_runs", detail, "Add runs with less gas.")
        return _not_found(flag, *poor), scatter

    weights = np.exp(-surplus / 2) / np.exp(-surplus / 2).sum()
    actual = breaks + liquid.mean() * at_break / (1 - at_break)
    step = breaks[1] - breaks[0]
    velocity_variance = weights @ (actual - actual[best]) ** 2 + step**2 / 12
    by_rise = at_break[best] - _bubbly(breaks[best], rise + np.sqrt(scale * rise_variance[best]))
    holdup_variance = weights @ (at_break - at_break[best]) ** 2 + by_rise**2
    churning = breaks / (rise * (1 - at_break[best]) + slope * (breaks - breaks[best]).clip(0))
    curve = np.where(breaks > breaks[best], churning, _bubbly(breaks, rise))
    return MeasuredTransition(
        float(actual[best]),
        math.sqrt(velocity_variance),
        float(at_break[best]),
        math.sqrt(holdup_variance),
        float(rise),
        (breaks + liquid.mean() * curve / (1 - curve), curve),
        (*_one_sided(velocity, breaks[best]), *poor),
    ), scatter


def _one_sided(velocity: Floats, transition: float) -> list[Flag]:
    if min(np.sum(velocity < transition), np.sum(velocity > transition)) > 1:
        return []
    detail = "A single run lies on one side of the transition, and decides where it is."
    return [Flag("transition_one_sided", detail, "Add runs on that side.")]


def _poor_fit(scale: float, *, has_sd: bool) -> list[Flag]:
    """A flag for a misfit of two uncertainties or, where none are stated, of 6 %."""
    misfit = math.sqrt(scale)
    if misfit < (2 if has_sd else 6):
        return []
    size = f"{misfit:.1f} times their uncertainty" if has_sd else f"{misfit:.0f} %"
    advice = "Plot them: foam, a maximum in holdup or unlike runs do not follow that curve."
    return [Flag("transition_misfit", f"The holdups miss the two-regime curve by {size}.", advice)]
