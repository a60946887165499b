"""The steady motion of a sphere through a liquid."""

import numpy as np

from sparge.core.arrays import Floats


def sphere_reynolds(stokes: Floats, factor: float = 0.15, power: float = 0.687) -> Floats:
    """The terminal Reynolds number under the drag ``Cd = 24 (1 + factor Re^power) / Re``.

    `stokes` is the Reynolds number that Stokes's drag alone would give. The defaults are those of
    Schiller and Naumann.
    """
    # Each term alone bounds Re from above, from where Newton's method descends on a convex curve.
    reynolds = np.minimum(stokes, (stokes / factor) ** (1 / (1 + power)))
    for _ in range(6):
        inertia = factor * reynolds**power
        reynolds = reynolds - (reynolds * (1 + inertia) - stokes) / (1 + (1 + power) * inertia)
    return reynolds
