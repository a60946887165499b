"""Gauss-Legendre quadrature on the unit interval."""

from functools import cache

import numpy as np

from sparge.core.arrays import Floats


@cache
def unit_gauss(count: int) -> Floats:
    """Nodes on (0, 1) and weights that add up to 1, as two rows. Callers share the array."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return np.stack([(nodes + 1) / 2, weights / 2])
