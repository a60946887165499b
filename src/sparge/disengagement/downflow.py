"""The liquid that runs down to take the place of the gas."""

import numpy as np
from numpy.typing import ArrayLike

from sparge.core.arrays import Floats
from sparge.core.errors import InputError


def correct_for_downflow(
    steps: ArrayLike, speeds: ArrayLike, *, liquid_velocity: float = 0.0
) -> tuple[Floats, Floats]:
    """Holdups and slip velocities of the classes whose fronts make these `steps` at these `speeds`.

    A class of slip u_j moves at ``u_j + liquid_velocity - J``, with ``J = sum eps_k u_k``. From a
    uniform start that still gives a staircase, but each front is slowed, and leaves the slower
    classes more crowded behind it. The balances across the fronts are solved exactly, from the
    clear liquid upwards. That of the liquid gives the slip of the class that ends at a front,
    ``u (1 - eps_above) = (speed + J_below) (1 - eps_below)``, and each slower class follows from
    its own.
    """
    heights = np.atleast_1d(np.asarray(steps, dtype=float))
    fronts = np.atleast_1d(np.asarray(speeds, dtype=float)) - liquid_velocity
    if not (heights.min() >= 0 and heights.sum() < 1 and fronts.min() > 0):
        raise InputError(
            "The down-flow correction needs a holdup from 0 to 1, and fronts that are faster than "
            "the liquid's feed."
        )
    holdup, slip = np.zeros((2, heights.size))
    for index in np.argsort(fronts):
        below, passing = holdup.sum(), fronts[index] + holdup @ slip
        own = passing * (1 - below) / (1 - below - heights[index])
        holdup *= np.divide(passing - slip, own - slip, out=np.ones(slip.size), where=own != slip)
        holdup[index], slip[index] = below + heights[index] - holdup.sum(), own
    return holdup, slip
