"""The liquid that runs down to take the place of the gas."""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from sparge.core import Flag
from sparge.core.arrays import Floats
from sparge.core.errors import InputError
from sparge.disengagement.classes import Classes

_DILUTE = 0.1  # the holdup up to which down-flow is neglected, if the gas balance cannot tell
_METER_ERROR = 0.01
_DECISIVE = 4.0  # in chi-square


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


def flux_ratio(
    classes: Classes, gas_velocity: float | None, carried: float = 0.0
) -> tuple[float, float]:
    """``sum(eps u) / Ug`` and its sd, where u is a slip against liquid that is fed at `carried`."""
    if not gas_velocity:
        return np.nan, np.nan
    ratio, sd = classes.estimate(
        lambda gas, speed: gas @ (speed + carried / (1 - gas.sum())) / gas_velocity
    )
    return float(ratio[0]), float(sd[0])


def with_downflow(
    steps: Classes, asked: bool | None, gas_velocity: float | None, liquid_velocity: float
) -> tuple[Classes, bool, list[Flag]]:
    """The classes behind the `steps`, and whether the liquid's down-flow was allowed for.

    A staircase looks the same with and without it, but carries less gas by the factor 1 - holdup.
    So the gas balance decides where it closes one way; otherwise the size of the holdup does.
    """
    if asked is False:
        return steps, False, []
    slips = steps.mapped(partial(correct_for_downflow, liquid_velocity=liquid_velocity))
    plain, sd = flux_ratio(steps, gas_velocity)
    errors = np.abs([plain - 1, flux_ratio(slips, gas_velocity, liquid_velocity)[0] - 1])
    total, misses = float(steps.holdup.sum()), errors / np.hypot(sd, _METER_ERROR)
    decided = misses.min() < 3 and np.ptp(misses**2) > _DECISIVE
    if asked or (errors[1] < errors[0] if decided else total > _DILUTE):
        return slips, True, []
    change = float(np.abs(slips.velocity / steps.velocity - 1).max())
    if total <= _DILUTE and (decided or change < 0.05):
        return steps, False, []
    reason = "the gas balance closes without it" if decided else "the holdup is low"
    flag = Flag(
        "downflow_neglected",
        f"The liquid's down-flow was not allowed for, because {reason}. It would change a "
        f"velocity by {change:.0%}.",
        "Set `downflow: true` for slip velocities, or false for the speeds of the fronts.",
    )
    return steps, False, [flag]
