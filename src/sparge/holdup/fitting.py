"""The least-squares fit of one shape, and a level at each station, to all observations."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_triangular

from sparge.core import HoldupProfile, ProfileEstimate
from sparge.core.arrays import Floats
from sparge.core.fitting import fit_least_squares
from sparge.holdup.observations import Observation, radial_waves

_WALL_SD = 12**-0.5  # of a value known only to lie between 0 and 1
_LOG_EXPONENT_SD = 0.6  # from 0.6 to 6.6 at two sd
# The wall parameter may leave [0, 1] during the fit, so that an odd shape does not bias the levels.
_LOWER, _UPPER = np.array([np.log(0.5), -20.0]), np.array([np.log(30), 1.2])
_USUAL = HoldupProfile(0.2, 2.0, 0.5)


@dataclass(frozen=True)
class Fitted:
    """`levels` are those of the observations that have one, and `noise` is their covariance."""

    estimate: ProfileEstimate
    levels: Floats
    noise: Floats
    misfit: float


@dataclass(frozen=True)
class ProfileModel:
    """``holdup = level * shape(xi) + waves``, with the power law's shape common to all stations.

    Each instrument distorts the shape by two radial waves, whose usual size is its entry in
    `distortions`. What the data leave open stays near `usual`, whose exponent may be `held`.
    """

    distortions: Mapping[str, float]
    usual: HoldupProfile = _USUAL
    held: bool = False

    def _rough_level(self, seen: Observation) -> float:
        """The level that suits the data if the shape is the usual one."""
        if not seen.level:
            return self.usual.mean
        unit = seen.kernel @ self._shape(self._start)(seen.xi)
        return float(unit @ seen.data / (unit @ unit))

    @property
    def _start(self) -> Floats:
        return np.array([np.log(self.usual.exponent), self.usual.wall_parameter])

    def _shape(self, values: Floats) -> HoldupProfile:
        exponent = self.usual.exponent if self.held else float(np.exp(values[0]))
        return HoldupProfile(1.0, exponent, float(values[1]))

    def fit(self, observations: Sequence[Observation], spread: Floats | None = None) -> Fitted:
        """With `spread`, the covariance of the levels about the mean, that mean is fitted too.

        Without it each level is free, and the estimate has their average.
        """
        levelled = [index for index, each in enumerate(observations) if each.level]
        shaping = list(dict.fromkeys(o.station.instrument for o in observations if o.shape))
        rough = np.array([self._rough_level(each) for each in observations])
        waves = [each.kernel @ radial_waves(each.xi).T for each in observations]
        root = None if spread is None else np.linalg.cholesky(spread)
        count, start = len(levelled), self._start
        # The parameters: mean, ln exponent, wall parameter, the levels, and the waves in sd.
        centre = float(np.mean(rough[levelled])) if count else self.usual.mean

        def residuals(values: Floats) -> Floats:
            shape, own, bends = self._shape(values[1:3]), values[3 : 3 + count], values[3 + count :]
            levels = rough.copy()
            levels[levelled] = own
            parts = [(values[1:3] - start) / (_LOG_EXPONENT_SD, _WALL_SD), bends]
            for seen, level, wave in zip(observations, levels, waves, strict=True):
                misses = level * (seen.kernel @ shape(seen.xi) if seen.shape else seen.kernel.sum())
                if seen.shape:
                    name = seen.station.instrument
                    misses += (
                        wave @ bends.reshape(-1, 2)[shaping.index(name)] * self.distortions[name]
                    )
                parts.append(misses - seen.data)
            if root is None:
                parts.append(np.array([values[0] - (own.mean() if count else centre)]) / 1e-4)
            else:
                parts.append(solve_triangular(root, own - values[0], lower=True))
            return np.concatenate(parts)

        first = np.concatenate([[centre], start, rough[levelled], np.zeros(2 * len(shaping))])
        lower, upper = np.full((2, first.size), [[-np.inf], [np.inf]])
        lower[1:3], upper[1:3] = _LOWER, _UPPER
        found = fit_least_squares(residuals, first, lower=lower, upper=upper)
        shape, own = self._shape(found.values[1:3]), slice(3, 3 + count)
        scale = np.array([1, 0 if self.held else shape.exponent, 1])
        estimate = ProfileEstimate(
            HoldupProfile(float(found.values[0]), shape.exponent, shape.wall_parameter),
            found.covariance[:3, :3] * np.outer(scale, scale),
            ("exponent",) * self.held,
        )
        misfit = float(found.residuals @ found.residuals)
        return Fitted(estimate, found.values[own], found.covariance[own, own], misfit)
