"""A track cut into steps, each from one sample to the next."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sparge.carpt.compiled import compiled
from sparge.carpt.rig import list_rows
from sparge.core import Flag, InputError
from sparge.core.arrays import Floats
from sparge.core.series import usual_interval

LONGEST_STEP = 1.5  # usual intervals; a longer one is a gap
_BLOCKS = 200
_SHORTEST_BLOCK = 2.0  # s, several times the memory of the velocity in a bubble column
# Columns of the table of steps.
R, Z, COS, SIN, DURATION, RADIAL, AZIMUTHAL, AXIAL = range(8)


@dataclass(frozen=True)
class Steps:
    """Where the steps' midpoints are, how long the steps take and how far they go.

    `table` has a row for each step. `pause` is the number of usual `interval`s between its start
    and that of the step before, and `block` numbers the stretches of the record.
    """

    table: NDArray[np.float32]
    pause: NDArray[np.int32]
    block: NDArray[np.int32]
    interval: float
    radius: float
    height: float

    @property
    def blocks(self) -> int:
        """The number of stretches."""
        return int(self.block[-1]) + 1


def checked_track(time: ArrayLike, positions: ArrayLike) -> tuple[Floats, Floats, float]:
    """Times and positions as arrays, and the usual interval between samples."""
    clock, points = np.ascontiguousarray(time, float), np.ascontiguousarray(positions, float)
    if clock.ndim != 1 or points.shape != (len(clock), 3):
        raise InputError(
            f"A track needs x, y and z at each time, but has the shape {points.shape} for "
            f"{clock.size} times."
        )
    timed = np.isfinite(clock)
    timed_clock = clock if timed.all() else clock[timed]
    intervals = np.diff(timed_clock)
    if (intervals <= 0).any():
        backwards = np.zeros(len(clock), dtype=bool)
        backwards[np.flatnonzero(timed)[1:]] = intervals <= 0
        raise InputError(
            f"Time must increase, but does not at row {list_rows(backwards)}. Check that it is "
            "written with enough digits."
        )
    known = timed & np.isfinite(points[:, 0] + points[:, 1] + points[:, 2])
    if not (known[1:] & known[:-1]).any():
        raise InputError("The track has no two successive positions, so it gives no velocity.")
    return clock, points, usual_interval(timed_clock)


def cut_track(
    time: ArrayLike, positions: ArrayLike, radius: float, height: float
) -> tuple[Steps, list[Flag]]:
    """The steps that span no gap and lie in the column, and flags for those that do not."""
    clock, points, interval = checked_track(time, positions)
    total = len(clock) - 1
    table, pause = np.empty((total, 8), np.float32), np.empty(total, np.int32)
    kept, outside = _measure(clock, points, interval, float(radius), float(height), table, pause)
    if outside >= kept:
        raise InputError(
            f"Most of the track lies outside the column (radius {radius:g} m, height {height:g} m) "
            "or in gaps. Check the unit and origin of the positions."
        )
    length = max(math.ceil(kept / _BLOCKS), round(_SHORTEST_BLOCK / interval), 1)
    block = np.arange(kept, dtype=np.int32) // np.int32(min(length, kept))
    steps = Steps(table[:kept], pause[:kept], block, interval, float(radius), float(height))
    return steps, list(_flags(total - kept - outside, outside, total))


@compiled()
def _measure(
    time: Floats,
    points: Floats,
    interval: float,
    radius: float,
    height: float,
    table: NDArray[np.float32],
    pause: NDArray[np.int32],
) -> tuple[int, int]:
    """Fill the first rows of `table` and `pause`; the steps kept, and those outside the column."""
    margin = 0.1 * radius  # for noise: a midpoint just outside belongs to the nearest cell
    kept, outside, last = 0, 0, -np.inf
    for k in range(len(time) - 1):
        dx, dy = points[k + 1, 0] - points[k, 0], points[k + 1, 1] - points[k, 1]
        dz, duration = points[k + 1, 2] - points[k, 2], time[k + 1] - time[k]
        if not (math.isfinite(dx + dy + dz) and duration <= LONGEST_STEP * interval):
            continue
        x, y, z = points[k, 0] + dx / 2, points[k, 1] + dy / 2, points[k, 2] + dz / 2
        r = math.sqrt(x * x + y * y)
        if r > radius + margin or z < -margin or z > height + margin:
            outside += 1
            continue
        cos, sin = (x / r, y / r) if r > 0 else (1.0, 0.0)
        row = (r, z, cos, sin, duration, cos * dx + sin * dy, cos * dy - sin * dx, dz)
        for column in range(8):
            table[kept, column] = row[column]
        pause[kept] = 1 + int(min((time[k] - last) / interval + 0.5, 1e6))
        kept, last = kept + 1, time[k + 1]
    return kept, outside


def _flags(broken: int, outside: int, total: int) -> Iterator[Flag]:
    if broken:
        yield Flag(
            "track_gaps",
            f"{broken} of {total} steps span a gap or a missing position, and were left out.",
            "A few gaps do no harm. If many, check the logger and the digits of the time column.",
        )
    if outside:
        yield Flag(
            "track_outside_column",
            f"{outside} of {total} steps lie well outside the column, and were left out.",
            "Check column.diameter, column.height and the origin of the positions.",
        )
