"""The speed of a front from the times at which it passes, with no model of the decay."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.stats import linregress

from sparge.core.arrays import Floats
from sparge.disengagement.decay import Decay

_LATE = np.array([0.15, 0.25, 0.35])  # of the fall that all sensors have in common


def _crossing_time(since: Floats, values: Floats, level: float) -> float:
    """Counting the time beyond the level lets early and late crossings by noise cancel."""
    beyond = np.abs(level) < values * np.sign(level)
    return float(since[0] + np.diff(since) @ beyond[:-1]) if not beyond[-3:].all() else np.nan


def _speed(heights: Floats, times: Floats) -> tuple[float, float]:
    known = np.isfinite(times)
    if np.unique(heights[known]).size < 2:
        return np.nan, np.nan
    line = linregress(heights[known], times[known])
    if not line.slope > 0:
        return np.nan, np.nan
    return 1 / line.slope, line.stderr / line.slope**2 if known.sum() > 2 else np.nan


def front_velocity(decay: Decay, level: ArrayLike) -> tuple[float, float]:
    """Velocity and sd of the front at which the sensors fall through `level`, or one level each.

    The time of crossing is regressed on height, so neither the instant of shut-off nor the height
    of the source matters. It is NaN unless two heights cross, the lower first.
    """
    levels, times = np.broadcast_to(np.asarray(level, dtype=float), decay.lower.shape), []
    for sensor, own in enumerate(levels):
        since, values = decay.series(sensor)
        near = (since > 0) & (since < 2.5 * decay.duration)
        times.append(_crossing_time(since[near], values[near], own) if near.any() else np.nan)
    heights = decay.upper - levels / decay.start * (decay.upper - decay.lower)
    return _speed(heights, np.array(times))


def late_front(decay: Decay) -> tuple[float, float]:
    """The median `front_velocity` at three levels in the last third of the fall.

    Sensors of like gain share their levels; others are each taken against their own start.
    Sections of very different lengths have no one height to compare, and give NaN.
    """
    lengths, start = decay.upper - decay.lower, decay.start
    if lengths.max() > 2 * lengths.min():
        return np.nan, np.nan
    alike = np.abs(start).max() < 3 * np.abs(start).min()
    unit = np.sign(start) if alike else start
    ends = decay.end / unit
    finished = ends < 0.5 * (start / unit).min()
    floor = ends[finished].max(initial=0)
    levels = floor + _LATE * ((start / unit).min() - floor)
    found = np.array([front_velocity(decay, level * unit) for level in levels])
    found = found[np.isfinite(found[:, 0])]
    if not found.size:
        return np.nan, np.nan
    speed, sd = found[np.argsort(found[:, 0])[len(found) // 2]]
    return float(speed), float(np.hypot(sd, found[:, 0].std()))
