"""A Gaussian process through one detector's residuals, with its leave-one-out predictions.

The residuals are taken as a function of the direction and ln distance from the crystal. In those
terms a misplaced detector or a wrong angular response is smooth, close by as well as far away.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import null_space
from scipy.spatial.distance import cdist

from sparge.core.arrays import Floats

FEWEST_POINTS, MOST_POINTS = 15, 150  # for one detector
_LENGTHS = (0.5, 1.0, 2.0, 4.0)  # in rms distances of the points from their mean
_AMPLITUDES = np.geomspace(0.05, 5, 12)  # in rms residuals; more would run wild beyond the points
_NOISE_FACTORS = np.geomspace(1, 1e3, 25)  # on the variance of counting


def seen_from(centre: Floats, points: Floats) -> Floats:
    """The unit vector and ln of the distance from a crystal's centre to each point."""
    distance = np.linalg.norm(points - centre, axis=1, keepdims=True) + 1e-6
    return np.hstack([(points - centre) / distance, np.log(distance)])


@dataclass(frozen=True)
class Kernel:
    """The covariance ``amplitude^2 exp(-distance^2 / (2 length^2))``, and that of the noise.

    `noise_factor` is the variance that is not smooth over that of counting.
    """

    length: float
    amplitude: float
    noise_factor: float

    def __call__(self, places: Floats, others: Floats) -> Floats:
        """The smooth part of the covariance between two sets of places."""
        squared = cdist(places, others, "sqeuclidean")
        return self.amplitude**2 * np.exp(-squared / (2 * self.length**2))

    def levelled_precision(self, places: Floats, noise: Floats) -> Floats:
        """The inverse covariance of residuals whose common level is unknown."""
        precision = np.linalg.inv(self(places, places) + np.diag(self.noise_factor * noise**2))
        ones = precision.sum(axis=1)
        return precision - np.outer(ones, ones) / ones.sum()


@dataclass(frozen=True)
class Process:
    """The smooth part of residuals; `held_out` is each less its prediction from the others."""

    kernel: Kernel
    places: Floats
    level: float
    weights: Floats
    held_out: Floats

    def __call__(self, places: Floats) -> Floats:
        """The value at other places."""
        return self.level + self.kernel(places, self.places) @ self.weights


def fit_process(places: Floats, residuals: Floats, noise: Floats) -> Process:
    """The process of the likeliest kernel."""
    kernel = choose_kernel(places, residuals, noise)
    precision = kernel.levelled_precision(places, noise)
    weights = precision @ residuals
    smooth = residuals - kernel.noise_factor * noise**2 * weights
    level = float(np.mean(smooth - kernel(places, places) @ weights))
    return Process(kernel, places, level, weights, weights / np.diag(precision))


def choose_kernel(places: Floats, residuals: Floats, noise: Floats) -> Kernel:
    """The length, amplitude and noise of the greatest marginal likelihood."""
    size = np.sqrt(places.var(axis=0).sum()) + 1e-9
    rms = np.sqrt(np.average(residuals**2 + noise**2, weights=noise**-2.0))
    contrasts = null_space(1 / noise[None]) / noise[:, None]
    trials = []
    for length in size * np.array(_LENGTHS):
        shape = Kernel(length, 1, 0)(places, places)
        strengths, directions = np.linalg.eigh(contrasts.T @ shape @ contrasts)
        signal = (rms * _AMPLITUDES[:, None, None]) ** 2 * np.maximum(strengths, 0)
        spectra = signal + _NOISE_FACTORS[:, None]
        cost = ((residuals @ contrasts @ directions) ** 2 / spectra + np.log(spectra)).sum(axis=2)
        i, j = np.unravel_index(cost.argmin(), cost.shape)
        trials.append((cost[i, j], length, rms * _AMPLITUDES[i], _NOISE_FACTORS[j]))
    return Kernel(*map(float, min(trials)[1:]))
