"""What a sensor reads while the rear edge of each class of bubbles rises past it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from sparge.core.arrays import Floats
from sparge.disengagement.decay import Samples

_SHARPEST = 1e-14  # m


@dataclass(frozen=True)
class Fronts:
    """Where the rear edges start, and how they blur.

    After a time t an edge has the variance ``width^2 + 2 dispersion t + (spread u t)^2``.
    """

    source_height: float
    delay: float = 0.0
    width: float = 0.0
    dispersion: float = 0.0
    spread: float = 0.0

    def variance(self, velocity: Floats, elapsed: Floats) -> Floats:
        blur = self.width**2 + 2 * self.dispersion * elapsed
        return blur + (self.spread * velocity * elapsed) ** 2


@dataclass(frozen=True)
class Passage:
    """The share of each class still seen (class, sample), and its derivatives."""

    share: Floats
    by_edge: Floats
    by_variance: Floats
    elapsed: Floats


def _above(height: Floats, sd: Floats) -> tuple[Floats, Floats, Floats]:
    """``E max(height + sd Z, 0)``, and its derivatives by height and sd."""
    scaled = np.clip(height / sd, -9, 9)
    step, bell = ndtr(scaled), np.exp(-0.5 * scaled**2) / np.sqrt(2 * np.pi)
    return height * step + sd * bell, step, bell


def passage(samples: Samples, velocity: Floats, fronts: Fronts) -> Passage:
    """The response of the `samples`, each averaged over the time that it covers.

    An edge is never sharper than a fraction of one reading, so that a fit can feel it.
    """
    speed, elapsed = velocity[:, None], np.maximum(samples.since - fronts.delay, 0)
    plane = samples.span == 0
    covered = speed * samples.tick * np.sqrt(samples.count**2 - 0.99)
    unresolved = (0.2 * speed * samples.tick) ** 2 + np.where(plane, 0, covered**2 / 12)
    sd = np.sqrt(fronts.variance(speed, elapsed) + np.where(elapsed > 0, unresolved, 1e-12))
    edge, half = fronts.source_height + speed * elapsed, np.where(plane, covered / 2, 0)
    # Gas is not lost through the bottom of a section that reaches down to the source.
    lower = np.where(plane | (samples.lower > fronts.source_height), samples.lower, -1e3)
    top, bottom = _above(samples.upper + half - edge, sd), _above(lower - half - edge, sd)
    span = samples.span + 2 * half
    share, step, bell = ((a - b) / span for a, b in zip(top, bottom, strict=True))
    return Passage(share, -step, bell / (2 * sd), elapsed)


def holdup_after_shutoff(
    time: ArrayLike,
    holdup: ArrayLike,
    velocity: ArrayLike,
    *,
    lower: float,
    upper: float | None = None,
    source_height: float = 0.0,
    sensor_width: float = 0.0,
    dispersion: float = 0.0,
) -> Floats:
    """The holdup at the plane `lower`, or from there to `upper`, at `time` since the shut-off.

    Class j, of `holdup` eps_j, has left all below ``e_j = source_height + u_j t``. A plane reads
    ``sum eps_j Phi((z - e_j) / sqrt(sensor_width^2 + 2 dispersion t))``, and a section the mean
    of that over its height (Sriram and Mann 1977; Adetunji 2016, eq. 5.5).
    """
    elapsed = np.maximum(np.asarray(time, dtype=float), 0)[..., None]
    speed = np.atleast_1d(np.asarray(velocity, dtype=float))
    fronts = Fronts(source_height, width=sensor_width, dispersion=dispersion)
    edge = source_height + speed * elapsed
    sd = np.maximum(np.sqrt(fronts.variance(speed, elapsed)), _SHARPEST)
    if upper is None or upper == lower:
        share = ndtr((lower - edge) / sd)
    else:
        share = (_above(upper - edge, sd)[0] - _above(lower - edge, sd)[0]) / (upper - lower)
    return share @ np.atleast_1d(np.asarray(holdup, dtype=float))


def level_after_shutoff(
    time: ArrayLike,
    holdup: ArrayLike,
    velocity: ArrayLike,
    *,
    clear_level: float,
    source_height: float = 0.0,
) -> Floats:
    """The surface H that solves ``H = clear_level + sum eps_j max(H - e_j, 0)``.

    The right side is convex, so H is the highest of the lines on which the slowest classes remain.
    """
    order = np.argsort(np.atleast_1d(np.asarray(velocity, dtype=float)))
    gas, speed = (np.atleast_1d(np.asarray(it, dtype=float))[order] for it in (holdup, velocity))
    edge = source_height + speed * np.maximum(np.asarray(time, dtype=float), 0)[..., None]
    lines = (clear_level - np.cumsum(gas * edge, axis=-1)) / (1 - np.cumsum(gas))
    return np.maximum(lines.max(axis=-1), clear_level)
