"""Holdup against rise velocity, with no classes assumed."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import nnls

from sparge.core.arrays import Floats
from sparge.disengagement.decay import Samples
from sparge.disengagement.model import Fronts, passage

_USUAL, _POINTS = (0.1, 1.5), 60


@dataclass(frozen=True)
class Spectrum:
    """The `holdup` at each `velocity` of a front, ascending. Read sums of it, not single spikes."""

    velocity: Floats
    holdup: Floats

    @property
    def cumulative(self) -> Floats:
        """The holdup that rises no faster than each velocity."""
        return np.cumsum(self.holdup)


def velocity_grid(slowest: float, fastest: float) -> Floats:
    """Sixty velocities from 0.1 to 1.5 m/s, continued at the same ratio to cover these two."""
    step = np.log(_USUAL[1] / _USUAL[0]) / (_POINTS - 1)
    first, last = np.log(np.array([slowest, fastest]) / _USUAL[0]) / step
    places = np.arange(min(np.floor(first), 0), max(np.ceil(last - 1e-9), _POINTS - 1) + 1)
    return _USUAL[0] * np.exp(step * places)


def fit_spectrum(
    samples: Samples, velocity: Floats, fronts: Fronts, gains: Floats, zeros: Floats, sd: Floats
) -> Spectrum:
    """Non-negative least squares, given each sensor's gain, zero and noise."""
    weights = np.sqrt(samples.count) / sd[samples.sensor]
    shares = passage(samples, velocity, fronts).share * gains[samples.sensor] * weights
    gas = (samples.holdup - zeros[samples.sensor]) * weights
    return Spectrum(velocity, nnls(shares.T, gas, maxiter=100 * velocity.size)[0])
