"""Measured decays, and how far a model's are from them in units of their errors."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag, solve_triangular

from sparge.core import InputError
from sparge.core.arrays import Floats, Integers
from sparge.core.errors import require_positive
from sparge.population_balance.balance import SizeProfile
from sparge.population_balance.transport import predict_decay

_BLOCKS = 70
_USUAL_VELOCITY = 0.25
# The transport model is rough on what merges and breaks after the shut-off. Without an allowance
# for that, a quiet record would pin down what it cannot know. It shifts a front by a share of its
# passage time, and bends it by a share of the steady holdup.
_TIMING_SD = _MODEL_ERROR = 0.02
_GAIN_SD = 0.05  # of one sensor's calibration against the others'


@dataclass(frozen=True)
class DecayCurve:
    """The holdup at the plane `lower`, or from there to `upper`; NaN where it is missing.

    `elapsed` counts from the shut-off in even steps. `noise` is the standard deviation of a
    sample, whose correlation with the others falls as ``exp(-lag / correlation_time)``.
    """

    elapsed: Floats
    holdup: Floats
    lower: float
    upper: float
    steady: float
    steady_sd: float
    noise: float
    correlation_time: float = 0.0
    sensor_width: float = 0.0

    def __post_init__(self) -> None:
        require_positive(steady_holdup=self.steady)
        if np.shape(self.elapsed) != np.shape(self.holdup):
            raise InputError("A decay needs one holdup for each time.")
        if not self.lower <= self.upper:
            raise InputError("Give the heights of a section as lower, then upper.")
        if not np.isfinite([self.steady_sd, self.noise, self.correlation_time]).all():
            raise InputError("A decay needs its noise, and the uncertainty of its steady holdup.")


@dataclass(frozen=True)
class Blocks:
    """A decay as means over stretches of time, after a first entry that is the steady holdup.

    `scatter` is their covariance from noise. `whitening` also allows for the model's error.
    """

    decay: DecayCurve
    elapsed: Floats
    holdup: Floats
    spread: Floats
    scatter: Floats
    whitening: Floats

    @classmethod
    def of(cls, decay: DecayCurve, source_height: float, velocity: float) -> "Blocks":
        """They span 2.5 times the passage of the mean `velocity`, or of a usual one if slower."""
        if not decay.upper > source_height:
            raise InputError(f"The sensor at {decay.upper:g} m is not above the gas's inlet.")
        path = decay.upper - source_height + 2 * decay.sensor_width
        passage = path / min(velocity, _USUAL_VELOCITY)
        within = (decay.elapsed > 0) & (decay.elapsed <= 2.5 * passage)
        time, holdup = decay.elapsed[within], decay.holdup[within]
        if (known := np.isfinite(holdup)).sum() < 3:
            raise InputError(
                f"The decay at {decay.upper:g} m has under 3 samples while the gas leaves. Check "
                "`shutoff_time`."
            )
        _, block = np.unique((time[known] * _BLOCKS / (2.5 * passage)) // 1, return_inverse=True)

        def mean(values: Floats) -> Floats:
            return np.asarray(np.bincount(block, values[known]) / np.bincount(block))

        centres = mean(time)
        spread = np.sqrt(np.maximum(mean(time**2) - centres**2, 0))
        lags = np.abs(centres[:, None] - centres)
        noise = decay.noise**2 * _block_correlation(time[known], block, decay.correlation_time)
        scatter = block_diag(decay.steady_sd**2, noise)
        allowance = block_diag(1e-6, _MODEL_ERROR**2 * np.exp(-4 * lags / passage))
        factor = np.linalg.cholesky(scatter + decay.steady**2 * allowance)
        return cls(
            decay,
            np.append(0, centres),
            np.append(decay.steady, mean(holdup)),
            np.append(0, spread),
            scatter,
            solve_triangular(factor, np.eye(len(factor)), lower=True),
        )

    @property
    def noise(self) -> Floats:
        return np.sqrt(np.diag(self.scatter))

    def predicted(self, sizes: SizeProfile, values: Mapping[str, float], downflow: bool) -> Floats:
        """The model's means. Averaging over time blurs a front, as does a spread of velocities."""
        blur = np.hypot(self.spread, values["velocity_spread"] * self.elapsed)
        speed = values["velocity_factor"] * sizes.mean_speed
        return predict_decay(
            sizes,
            self.elapsed,
            self.decay.lower,
            self.decay.upper,
            sensor_width=np.hypot(max(self.decay.sensor_width, 1e-3), speed * blur),
            dispersion=values["dispersion"],
            velocity_factor=values["velocity_factor"],
            downflow=downflow,
            renewal=values["renewal_odds"] / (1 + values["renewal_odds"]),
        )

    def residuals(self, predicted: Floats) -> Floats:
        """Whitened differences at the likeliest timing and gain, and last the scores of those."""
        later = -self.elapsed * np.gradient(predicted, self.elapsed)
        effects = self.whitening @ np.column_stack([_TIMING_SD * later, _GAIN_SD * predicted])
        gap = self.whitening @ (self.holdup - predicted)
        scores = np.linalg.solve(effects.T @ effects + np.eye(2), effects.T @ gap)
        return np.append(gap - effects @ scores, scores)

    def scaled(self, predicted: Floats) -> Floats:
        """The prediction, brought to this sensor's steady holdup."""
        return np.asarray(predicted * self.holdup[0] / predicted[0])

    def misfit(self, predicted: Floats, *, margin: float = 0.0) -> float:
        """Rms difference in shape, less the noise, over the steady holdup, while there is gas.

        The mean square of the noise is taken `margin` of its own standard deviations high, and the
        timing may be as many off: on a sharp front, a small delay is a large difference.
        """
        paces = 1 + margin * _TIMING_SD * np.linspace(-1, 1, 25)
        models = np.interp(np.outer(paces, self.elapsed), self.elapsed, self.scaled(predicted))
        model = models[np.linalg.norm(self.holdup - models, axis=1).argmin()]
        last = np.flatnonzero(np.maximum(model, self.holdup - 3 * self.noise) > 0.05 * model[0])[-1]
        during = slice(1, last + 2)
        scaling = self.noise[0] * model[during] / model[0]
        noise = self.scatter[during, during] + np.outer(scaling, scaling)
        by_chance = np.trace(noise) + margin * np.sqrt(2) * np.linalg.norm(noise)
        excess = ((self.holdup - model)[during] ** 2).sum() - by_chance
        return float(np.sqrt(max(excess, 0) / len(noise)) / self.holdup[0])


def _block_correlation(time: Floats, block: Integers, correlation_time: float) -> Floats:
    """Covariance of the blocks' means, for unit noise of exponential correlation."""
    counts = np.bincount(block)
    if not correlation_time > 0:
        return np.diag(1 / counts)

    def decayed(lag: Floats) -> Floats:
        return np.exp(-lag / correlation_time)

    ends = np.cumsum(counts)
    first, last = time[ends - counts], time[ends - 1]
    # Between blocks the correlation is a product: to one's end, across the gap, into the other.
    leaving = np.bincount(block, decayed(last[block] - time)) / counts
    entering = np.bincount(block, decayed(time - first[block])) / counts
    ahead = np.triu(np.outer(leaving, entering) * decayed(np.abs(first - last[:, None])), 1)
    within = []
    for count, span in zip(counts, last - first, strict=True):
        lags = np.arange(1, count)
        pairs = (count - lags) * decayed(lags * span / max(count - 1, 1))
        within.append((count + 2 * pairs.sum()) / count**2)
    return np.asarray(ahead + ahead.T + np.diag(within))
