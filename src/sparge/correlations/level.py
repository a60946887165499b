"""Holdups from the level of the dispersion."""

import numpy as np
from numpy.typing import ArrayLike

from sparge.core import InputError
from sparge.correlations.conditions import Correlated, correlated


def bed_expansion(static_height: ArrayLike, aerated_height: ArrayLike) -> Correlated:
    """The mean holdup ``1 - H_static / H_aerated``, from two levels in any one unit."""
    value = 1 - np.asarray(static_height, float) / np.asarray(aerated_height, float)
    return correlated(value, "Gupta (2002)", (value < 0) | (value >= 1), "a measurement")


def small_bubble_holdups(
    time: ArrayLike, level: ArrayLike, *, static_height: float
) -> tuple[Correlated, Correlated]:
    """Sriram and Mann's holdup of small bubbles, and Vermeer and Krishna's, from a falling level.

    `time` counts from the shut-off, and the record should end before the level comes to rest. Two
    lines are fitted: the first holdup extends the slow one back to the shut-off, and the second is
    that where they meet. The truth lies between, unless wakes carry small bubbles out early.
    """
    times, levels = np.asarray(time, float), np.asarray(level, float)
    falling = (times >= 0) & (levels > static_height)
    times, levels = times[falling], levels[falling]
    if times.size < 4 or not (np.diff(times) > 0).all():
        raise InputError("Two lines need four levels above the static height, at rising times.")

    def lines(split: int) -> tuple[float, np.ndarray, np.ndarray]:
        parts = (slice(split), slice(split, None))
        fast, slow = (np.polyfit(times[part], levels[part], 1) for part in parts)
        fitted = np.concatenate([np.polyval(fast, times[:split]), np.polyval(slow, times[split:])])
        return float(np.sum((fitted - levels) ** 2)), fast, slow

    _, fast, slow = min(map(lines, range(2, times.size - 1)), key=lambda fit: fit[0])
    if not fast[0] < 1.2 * slow[0] < 0:
        raise InputError("The level does not fall fast and then slowly: it shows no two classes.")
    meeting = (slow[1] - fast[1]) / (fast[0] - slow[0])
    no_break = not times[0] < meeting < times[-1]
    early, late = 1 - static_height / np.polyval(slow, [0, meeting])
    validity = "a break within the record"
    return (
        correlated(early, "Sriram and Mann (1977)", no_break, validity),
        correlated(late, "Vermeer and Krishna (1981)", no_break, validity),
    )
