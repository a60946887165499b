"""Balances that a run's measurements must meet, each with its standard uncertainty."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from sparge.core import HoldupProfile, ProfileEstimate
from sparge.core.arrays import Floats
from sparge.core.constants import GRAVITY

_LIMIT = 3.0  # standard uncertainties
_POINTS = 50  # across a ring


@dataclass(frozen=True)
class Balance:
    """What was `found` against what is `expected`, whose errors are independent of each other."""

    found: float
    found_sd: float
    expected: float
    expected_sd: float = 0.0

    @property
    def deviation(self) -> float:
        """Found less expected, in standard uncertainties; NaN if the balance cannot be struck."""
        sd = math.hypot(self.found_sd, self.expected_sd)
        return (self.found - self.expected) / sd if sd > 0 else math.nan

    @property
    def closes(self) -> bool:
        """Whether the deviation is known, and at most 3."""
        return abs(self.deviation) <= _LIMIT


def open_rings(rings: int, tubes: Iterable[tuple[float, float]] = ()) -> Floats:
    """The share of the section in each of some equally wide rings, less that of the `tubes`.

    A tube is its distance from the axis and its radius, both over the column's radius.
    """
    xi = _ring_points(rings)
    free = np.ones_like(xi)
    for distance, size in tubes:
        cosine = (xi**2 + distance**2 - size**2) / (2 * xi * max(distance, 1e-12))
        free -= np.arccos(np.clip(cosine, -1, 1)) / np.pi
    return (2 * xi * free).sum(axis=1) / xi.size


def _ring_points(rings: int) -> Floats:
    return ((np.arange(_POINTS * rings) + 0.5) / (_POINTS * rings)).reshape(rings, _POINTS)


def _gas_by_ring(holdup: HoldupProfile, rings: int) -> Floats:
    xi = _ring_points(rings)
    return np.average(holdup(xi), weights=xi, axis=1)


def liquid_flux_balance(
    velocity: Floats,
    velocity_sd: Floats,
    holdup: ProfileEstimate,
    *,
    areas: Floats | None = None,
    flux_sd: float | None = None,
) -> Balance:
    """``sum(area (1 - holdup) velocity)`` over a tracked particle's rings, in m/s, against zero.

    The particle cannot leave, so it has no net flow whatever the feed. `flux_sd` is the sum's
    standard error, if that is known; otherwise the rings count as independent.
    """
    shares = open_rings(velocity.size) if areas is None else areas

    def weights(profile: HoldupProfile) -> Floats:
        return shares * (1 - _gas_by_ring(profile, velocity.size))

    best = weights(holdup.profile)
    noise = float(np.linalg.norm(best * velocity_sd)) if flux_sd is None else flux_sd
    by_holdup = holdup.spread(lambda profile: np.array([weights(profile) @ velocity]))[0]
    return Balance(float(best @ velocity), math.hypot(noise, by_holdup), 0.0)


def slip_balance(
    velocity: Floats,
    velocity_sd: Floats,
    holdup: ProfileEstimate,
    *,
    diameter: float,
    gas_velocity: tuple[float, float],
    liquid_velocity: tuple[float, float],
    areas: Floats | None = None,
) -> Balance:
    """The mean slip (m/s) that the gas needs to carry its feed, against the nearest possible one.

    ``slip = (U_g - <holdup u>) / <holdup>``, with the particle's `velocity` shifted evenly to carry
    U_l. Each superficial velocity comes with its standard uncertainty. Slip is possible from zero
    to ``sqrt(2 g D)``, twice that of a bubble as wide as the column.
    """
    shares = open_rings(velocity.size) if areas is None else areas
    shares = shares / shares.sum()

    def slopes(profile: HoldupProfile) -> Floats:
        """The slip is linear in the rings' velocities, U_g and U_l."""
        gas = shares * _gas_by_ring(profile, velocity.size)
        liquid = shares - gas
        by_ring = liquid / liquid.sum() - gas / gas.sum()
        return np.append(by_ring, [1 / gas.sum(), -1 / liquid.sum()])

    if not holdup.profile.mean > 0:
        return Balance(math.nan, math.nan, math.nan)
    values, sd = np.column_stack([[velocity, velocity_sd], gas_velocity, liquid_velocity])
    best = slopes(holdup.profile)
    by_holdup = holdup.spread(lambda profile: np.array([slopes(profile) @ values]))[0]
    slip, doubt = float(best @ values), math.hypot(np.linalg.norm(best * sd), by_holdup)
    return Balance(slip, doubt, float(np.clip(slip, 0, math.sqrt(2 * GRAVITY * diameter))))


def residence_balance(
    mean_time: tuple[float, float],
    *,
    height: tuple[float, float],
    holdup: tuple[float, float],
    liquid_velocity: tuple[float, float],
) -> Balance:
    """A tracer's mean time at the outlet against ``height (1 - holdup) / liquid_velocity``, in s.

    Each argument is a value and its standard uncertainty, in SI units. The balance holds however
    the liquid is mixed, so long as the tracer reaches all of it.
    """
    factors = (height, (1 - holdup[0], holdup[1]), liquid_velocity)
    expected = height[0] * (1 - holdup[0]) / liquid_velocity[0]
    share = math.hypot(*(sd / value for value, sd in factors))
    return Balance(*mean_time, expected, expected * share)
