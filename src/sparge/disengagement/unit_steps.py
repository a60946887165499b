"""The method of Adetunji (2016, eqs. 5.22-5.35), in which each unit of the signal is a class.

It is here for comparison: the number of its classes follows the scale of the signal.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sparge.core.arrays import Floats, Integers
from sparge.core.errors import InputError, require_positive


@dataclass(frozen=True)
class UnitSteps:
    """The `levels` of one sensor, in units and without sign, and the time and velocity of each."""

    levels: Integers
    time: Floats
    velocity: Floats


def unit_steps(
    signal: ArrayLike,
    *,
    interval: float,
    path: float,
    lag: float = 0.0,
    first: int | None = None,
    count: int | None = None,
) -> UnitSteps:
    """Classes from a `signal`, sampled every `interval` from the shut-off, after a `path` in m.

    The signal is rounded. A level's time is that of the samples above it and half of those at it,
    plus the `lag`. Levels run down from the `first`, by default the one below the start, for
    `count` of them or until the last above the end.
    """
    require_positive(interval=interval, path=path)
    values = np.asarray(signal, dtype=float)
    values = np.rint(values[np.isfinite(values)])
    values *= np.sign(values[:3].sum())
    top = int(np.median(values[:3])) - 1 if first is None else abs(first)
    last = max(int(np.median(values[-3:])), 0) if count is None else top - count
    levels = np.arange(top, last, -1)
    if not (levels.size and values.min() <= levels[-1] and top <= values.max() and last >= 0):
        raise InputError(
            f"The signal falls from {values.max():g} to {values.min():g} units, which holds no "
            f"levels from {top} down to {last + 1}. Check the size of a unit and the levels."
        )
    samples = (values > levels[:, None]).sum(axis=1) + (values == levels[:, None]).sum(axis=1) / 2
    time = samples * interval + lag
    return UnitSteps(levels, time, path / time)


def count_bubbles(gas_lost: ArrayLike, diameter: ArrayLike) -> tuple[Floats, Floats, Floats]:
    """Counts (section, class), and each class's volume and count over all sections.

    `gas_lost` is the volume that a section loses as a class leaves, NaN where it has no such
    class. The volume is ``sum dV / sum n`` (eq. 5.32), and the count ``sum dV / sum v`` (5.34).
    """
    lost = np.atleast_2d(np.asarray(gas_lost, dtype=float))
    volume = np.where(np.isfinite(lost), np.pi / 6 * np.asarray(diameter, dtype=float) ** 3, np.nan)
    counts, total = lost / volume, np.nansum(lost, axis=0)
    return counts, total / np.nansum(counts, axis=0), total / np.nansum(volume, axis=0)
