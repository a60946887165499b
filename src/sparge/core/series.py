"""Means, stretches and crossings of a sampled curve."""

import numpy as np

from sparge.core.arrays import Booleans, Floats, Integers

_ROUNDING = 1e-9  # s: keeps a sample that lies exactly on a window's edge inside it


def usual_interval(time: Floats) -> float:
    """The mean spacing of rising times, without the gaps of more than 1.5 median spacings.

    The median alone would be off by up to a tick of a coarse clock.
    """
    intervals = np.diff(time)
    return float(intervals.mean(where=intervals <= (1.5 + 1e-6) * np.median(intervals)))


def running_mean(time: Floats, values: Floats, span: float) -> Floats:
    """The mean of the known values in a window of `span` s centred on each. NaN stays NaN."""
    known = np.isfinite(values)
    first = np.searchsorted(time, time - span / 2 - _ROUNDING)
    last = np.searchsorted(time, time + span / 2 + _ROUNDING)
    total, count = (np.append(0, np.cumsum(each)) for each in (np.where(known, values, 0), known))
    means = (total[last] - total[first]) / np.maximum(count[last] - count[first], 1)
    return np.where(known, means, np.nan)


def block_means(values: Floats, size: int) -> Floats:
    """Means of consecutive blocks of `size` samples; the last takes the remainder as well."""
    starts = np.arange(max(values.size // size, 1)) * size
    return np.add.reduceat(values, starts) / np.diff(starts, append=values.size)


def runs(mask: Booleans) -> tuple[Integers, Integers]:
    """Where each run of true values starts, and where it stops (exclusive)."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return edges[::2], edges[1::2]


def rise_time(time: Floats, curve: Floats, share: float) -> float:
    """When `curve` first reaches `share` of its maximum, interpolated, in the unit of `time`.

    A curve that starts at or above that level gives the first time.
    """
    level = share * curve.max()
    after = int(np.argmax(curve >= level))
    pair = [max(after - 1, 0), after]
    return float(np.interp(level, curve[pair], time[pair]))


def peak_offset(curve: Floats, top: int) -> float:
    """Where the parabola through `top` and its two neighbours peaks, in samples after `top`.

    It is within half a sample, also where the curve is flat or `top` is not its highest.
    """
    before, at, after = curve[top - 1 : top + 2]
    bend = max(2 * at - before - after, abs(after - before))
    return float((after - before) / bend / 2) if bend else 0.0
