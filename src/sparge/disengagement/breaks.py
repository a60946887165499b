"""The graphical methods: straight lines through a falling head or level."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import nnls

from sparge.core.arrays import Floats
from sparge.core.errors import InputError, require_positive
from sparge.core.fitting import fit_least_squares
from sparge.disengagement.classes import Classes

_TRIED = 14


@dataclass(frozen=True)
class TwoLines:
    """The small bubbles' holdup by two readings of the same lines, and the first as classes."""

    sriram_mann: float
    vermeer_krishna: float
    classes: Classes


def _segments(time: ArrayLike, values: ArrayLike, count: int) -> tuple[Floats, Floats]:
    """Breaks t_j, ascending, and changes of slope a_j in ``sum a_j max(t_j - t, 0)``."""
    times, heights = np.asarray(time, dtype=float), np.asarray(values, dtype=float)
    keep = (times >= 0) & np.isfinite(heights)
    times, heights = times[keep], heights[keep]
    if not (count >= 1 and times.size > 2 * count and heights.max() > 0):
        raise InputError(f"{count} straight lines need a falling record of {2 * count + 1} values.")
    scale = heights.max()

    def solved(breaks: Floats) -> tuple[Floats, Floats]:
        lines = np.maximum(breaks - times[:, None], 0)
        slopes = nnls(lines, heights / scale)[0]
        return slopes, lines @ slopes - heights / scale

    end = times[min(int((heights > 0.03 * scale).sum()), times.size - 1)]
    tried = np.geomspace(end / 20, 1.2 * end, max(_TRIED, count))
    start = min(combinations(tried, count), key=lambda it: np.square(solved(np.array(it))[1]).sum())
    breaks = np.sort(fit_least_squares(lambda it: solved(it)[1], start, lower=end / 1e3).values)
    return breaks, scale * solved(breaks)[0]


def slope_breaks(time: ArrayLike, holdup: ArrayLike, *, length: float, classes: int) -> Classes:
    """Classes from the mean `holdup` over a `length` above the source, at `time` since shut-off.

    The gas below the tap falls in straight segments of slope S_j that end at t_j, and
    ``u_j = length / t_j``, ``eps_j = (S_j+1 - S_j) / u_j`` (Adetunji 2016, eqs. 5.11-5.13).
    """
    require_positive(length=length)
    breaks, changes = _segments(time, length * np.asarray(holdup, dtype=float), classes)
    return Classes.ordered(changes * breaks / length, length / breaks)


def two_lines(
    time: ArrayLike, level: ArrayLike, *, clear_level: float, source_height: float = 0.0
) -> TwoLines:
    """Large and small bubbles from a `level` that falls fast and then slowly.

    Sriram and Mann (1977) extend the slow line back to the shut-off, and Vermeer and Krishna
    (1981) read it at the break. A class's velocity is the depth that it has crossed when its
    line ends, over that time.
    """
    depth = clear_level - source_height
    require_positive(depth_of_clear_liquid_over_the_source=depth)
    breaks, (fast, slow) = _segments(time, np.asarray(level, dtype=float) - clear_level, 2)
    if not (slow > 0 and fast > 0.2 * slow and breaks[1] > 1.1 * breaks[0]):
        raise InputError("The level does not fall fast and then slowly: it shows no two classes.")
    swell = np.array([slow * breaks[1] + fast * breaks[0], slow * breaks[1], slow * np.ptp(breaks)])
    total, extended, at_break = swell / (depth + swell)
    velocity = np.array([depth + swell[2], depth]) / breaks
    classes = Classes.ordered(np.array([total - extended, extended]), velocity)
    return TwoLines(float(extended), float(at_break), classes)
