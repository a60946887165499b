"""Noise with a memory: its likelihood, and the transform that makes it white."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg.lapack import dpbtrf, dtbtrs
from scipy.optimize import minimize

from sparge.core.arrays import Floats
from sparge.core.statistics import variance_of_mean
from sparge.disengagement.decay import Samples

_FLOOR = 1e-3  # of the steady holdup: no model of a front is better than this
_UNRESOLVED = 0.3  # of the curve's second difference, where a front passes between two samples


@dataclass(frozen=True)
class Noise:
    """White noise of sd `white` in each reading, and noise that forgets itself in `memory`.

    The latter has the variance ``red^2 + (fluctuation * holdup)^2``. Each sensor's noise is
    multiplied by its entry in `scales`.
    """

    white: float
    red: float
    fluctuation: float
    memory: float
    scales: Floats


class Whitener:
    """Turns the `noise` round a `curve` into independent values of unit variance.

    Taking from each value what the one before predicts leaves a tridiagonal covariance, whatever
    the gaps in time, so the cost is linear in the number of samples.
    """

    def __init__(self, samples: Samples, curve: Floats, noise: Noise) -> None:
        scale, joined = noise.scales[samples.sensor], np.diff(samples.sensor) == 0
        self.size = scale * np.hypot(noise.red, noise.fluctuation * curve)
        self.kept = joined * np.exp(-np.abs(np.diff(samples.since)) / noise.memory)
        bend = np.zeros(curve.size)
        bend[1:-1] = np.diff(curve, 2) * (joined[1:] & joined[:-1])
        white = (scale * noise.white) ** 2 / samples.count + (_FLOOR * curve.max()) ** 2
        white = (white + (_UNRESOLVED * bend) ** 2) / self.size**2
        bands = np.zeros((2, curve.size))
        bands[0] = 1 + white
        bands[0, 1:] += self.kept**2 * (white[:-1] - 1)
        bands[1, :-1] = -self.kept * white[:-1]
        self.factor = dpbtrf(bands, lower=1)[0]

    def __call__(self, values: Floats) -> Floats:
        """Of a series, or of each row of several."""
        steps = np.atleast_2d(values) / self.size
        steps[:, 1:] -= self.kept * steps[:, :-1]
        return np.asarray(dtbtrs(self.factor, steps.T, uplo="L")[0].T.reshape(values.shape))

    @property
    def log_determinant(self) -> float:
        return float(2 * np.log(self.factor[0] * self.size).sum())


def first_guess(samples: Samples, duration: float) -> Noise:
    """White noise as the differences show it, and as much again that is remembered."""
    steps = np.abs(np.diff(samples.holdup, prepend=samples.holdup[0]))
    typical = [np.quantile(steps[samples.sensor == each], 0.7) for each in range(samples.sensors)]
    sizes = np.maximum(np.array(typical) / 1.47, _FLOOR * np.abs(samples.holdup).max())
    size = float(sizes.mean())
    white = size * float(np.sqrt(samples.count.mean()))
    return Noise(white, size, 0.01, duration / 40, sizes / size)


def fit_noise(
    samples: Samples, curve: Floats, jacobian: Floats, start: Noise, duration: float
) -> Noise:
    """The noise of greatest restricted likelihood (Patterson and Thompson 1971).

    That allows for the slow noise which the fit, of this `jacobian` (parameter, sample), took up.
    """
    norms = np.linalg.norm(jacobian, axis=1, keepdims=True)
    rows = np.vstack([jacobian / np.maximum(norms, 1e-30), samples.holdup - curve])
    ridge = 1e-9 * np.eye(len(rows))

    def noise_of(logs: Floats) -> Noise:
        white, red, fluctuation, memory = np.exp(logs)
        return Noise(white, red, fluctuation, memory, start.scales)

    def deviance(logs: Floats) -> float:
        whiten = Whitener(samples, curve, noise_of(logs))
        white = whiten(rows)
        products = white @ white.T
        pivots = np.diag(np.linalg.cholesky(products + ridge * (1 + np.diag(products))))
        return float(whiten.log_determinant + 2 * np.log(pivots[:-1]).sum() + pivots[-1] ** 2)

    top, step = float(curve.max()), float(np.median(samples.count * samples.tick))
    least = [1e-4 * top, 1e-4 * top, 1e-3, step / 2]
    bounds = np.log([least, [3 * top, top, 0.5, max(duration, step)]]).T
    guess = np.log([start.white, start.red, start.fluctuation, start.memory])
    # A variance that has gone to nothing has no gradient to bring it back.
    guess[:3] = np.maximum(guess[:3], guess[:2].max() - np.array([2, 2, 2 + np.log(top)]))
    found = minimize(
        lambda logs: deviance(logs) / np.sqrt(curve.size),
        np.clip(guess, *bounds.T),
        method="SLSQP",
        bounds=bounds,
        options={"ftol": 0.05 / np.sqrt(curve.size), "eps": 1e-4, "maxiter": 30},
    )
    noise = noise_of(found.x)
    squares = samples.mean_by_sensor(Whitener(samples, curve, noise)(rows[-1]) ** 2) + 0.05
    return replace(noise, scales=noise.scales * np.sqrt(squares / squares.mean()))


def excess_variance(white: Floats) -> float:
    """How much more a mean of whitened residuals wanders than it should; at least 1."""
    return max(variance_of_mean(white) * white.size, 1.0)
