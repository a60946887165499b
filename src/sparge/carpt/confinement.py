"""How much of a free spread is left between walls that turn the particle back.

The integral of the velocity's autocovariance is the free one times ``g = d<x(t)> / dx(0)``, the
share of a small shift of the start that survives. That is exact for a Gaussian velocity at a plane
wall; here g is that of diffusion, to the same free variance, in the closed vessel.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import jnp_zeros, jv, jvp

from sparge.core.arrays import Floats

_MODES = 120
_SPREADS = np.geomspace(1e-4, 1, 60)  # free variances, over the size squared
_LEAST = 0.1  # a smaller share is not trusted


@dataclass(frozen=True)
class Confinement:
    """The `shares` (ring, spread) for the free variances `spreads`, in m²."""

    spreads: Floats
    shares: Floats

    @classmethod
    def radial(cls, radius: float, rings: int) -> "Confinement":
        """The shares across a bore of `radius` (m), averaged over each ring."""
        roots = jnp_zeros(1, _MODES)
        xi = ((np.arange(40 * rings) + 0.5) / (40 * rings)).reshape(rings, 40, 1)
        slopes = 2 * roots / ((roots**2 - 1) * jv(1, roots)) * jvp(1, roots * xi)
        by_ring = (slopes * xi).sum(axis=1) / xi.sum(axis=1)
        return cls(radius**2 * _SPREADS, by_ring @ np.exp(-np.outer(roots**2, _SPREADS) / 2))

    @classmethod
    def axial(cls, height: float, developed: tuple[float, float], rings: int) -> "Confinement":
        """The shares between floor and surface, averaged over the `developed` heights (m)."""
        waves, (low, high) = np.pi * np.arange(1, 2 * _MODES, 2), np.divide(developed, height)
        slopes = 4 * (np.cos(waves * low) - np.cos(waves * high)) / (waves**2 * (high - low))
        shares = slopes @ np.exp(-np.outer(waves**2, _SPREADS) / 2)
        return cls(height**2 * _SPREADS, np.tile(shares, (rings, 1)))

    def share(self, integrals: Floats, interval: float) -> Floats:
        """g at the last of the running `integrals` (..., ring, lag), up to 1.5, 2.5, ... intervals.

        The free variance is twice the integral of the free values, so each g is found by iteration.
        """
        spread = free = np.zeros(integrals.shape[:-1])
        share = np.ones_like(spread)
        for lag in range(integrals.shape[-1]):
            step = interval * (1 if lag else 1.5)
            for _ in range(2 if lag else 4):
                reached = spread + step * (free + integrals[..., lag] / share)
                by_ring = zip(np.moveaxis(reached, -1, 0), self.shares, strict=True)
                shares = [np.interp(at, self.spreads, own) for at, own in by_ring]
                share = np.nan_to_num(np.clip(np.stack(shares, axis=-1), _LEAST, 1), nan=1)
            spread, free = reached, integrals[..., lag] / share
        return share
