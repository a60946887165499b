"""A velocity with an exponential memory, as it shows in the steps of a noisy track.

White noise in the positions adds 2 n to the autocovariance c of the steps' velocities at lag 0, and
takes n off at lag 1. So ``c0 + 2 c1`` and all later lags are free of it. The decay of the memory
over one interval, a, is found from ``c2 / (c0 + 2 c1)``.
"""

import numpy as np

from sparge.core.arrays import Floats

FASTEST_DECAY = 1.5  # beyond it, too little is left at lag 2 to tell
_DECAYS = np.geomspace(FASTEST_DECAY, 1e-3, 200)


def correlation(decay: Floats, lag: int) -> Floats:
    """The covariance of two steps' mean velocities, over the variance at an instant."""
    if lag == 0:
        return 2 * (decay + np.expm1(-decay)) / decay**2
    return np.exp(-lag * decay) * (2 * np.sinh(decay / 2) / decay) ** 2


def wide_correlation(decay: Floats) -> Floats:
    """``c0 + 2 c1`` over the variance at an instant: the sum that position noise leaves alone."""
    return correlation(decay, 0) + 2 * correlation(decay, 1)


def find_decay(wide: Floats, second: Floats) -> Floats:
    """The decay from ``c0 + 2 c1`` and c2; the least where there is nothing to decay."""
    shown = np.divide(second, wide, out=np.ones_like(wide), where=wide > 0)
    known = correlation(_DECAYS, 2) / wide_correlation(_DECAYS)
    return np.asarray(np.interp(np.nan_to_num(shown, nan=1), known, _DECAYS))


def rounding(decay: Floats, second: Floats, third: Floats) -> Floats:
    """The factor by which an exponential overshoots the variance of a smoother velocity.

    Such a velocity has the correlation ``exp(-a k - b k^2)``, whose ``ln(c3 / c2)`` lies 2.27 b
    below that of the fitted exponential. That one is then too high at lag 0 by 1.29 b.
    """
    shown = np.divide(third, second, out=np.ones_like(second), where=second > 0)
    shortfall = -np.log(np.clip(np.nan_to_num(shown, nan=1), 1e-3, 1)) - decay
    return np.exp(0.567 * np.clip(shortfall, 0, 0.833 * decay))  # the upper limit is a = 0
