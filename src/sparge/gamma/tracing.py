"""The exact length of each ray in each pixel.

Each ray is mirrored so as to climb at up to 45 degrees: then it meets at most two pixels in a
column, and all the columns of many rays can be done at once.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from sparge.core.arrays import Floats, Integers
from sparge.gamma.rays import Rays
from sparge.gamma.section import chord_length

_BLOCK = 32_000  # crossings traced at once, so as to stay in the processor's cache
_SHORTEST = 1e-9  # pixels; a shorter length is rounding error

Indices = NDArray[np.int32]


class _Mirrored(NamedTuple):
    """Rays in the mirrored grid, in pixels. Every array is (ray, 1).

    A ray enters the circle at (`start`, `height`), and climbs at `slope` over `extent` columns.
    `stretch` is its length in m across one column. In the true grid the first pixel is `corner`,
    and a step of one column or row adds `along` or `up` to that.
    """

    start: Floats
    height: Floats
    slope: Floats
    extent: Floats
    stretch: Floats
    corner: Indices
    along: Indices
    up: Indices


def trace(rays: Rays, radius: float, size: int) -> csr_array:
    """Lengths in m (ray, pixel) within a circle of `radius` (m) that is `size` pixels across.

    Each ray's pixels are stored in order from the source.
    """
    count, step = rays.offset.size, max(1, _BLOCK // size)
    mirrored = _mirror(rays, radius, size)
    # Room for the most there can be. What is not filled is never touched, so costs nothing.
    lengths, pixels = np.empty(2 * count * size), np.empty(2 * count * size, np.int32)
    starts = np.zeros(count + 1, dtype=np.int32)
    for first in range(0, count, step):
        block, filled = slice(first, first + step), starts[first]
        some = _Mirrored._make(each[block] for each in mirrored)
        starts[1:][block] = filled + _cross(some, size, lengths[filled:], pixels[filled:])
    return csr_array((lengths[: starts[-1]], pixels[: starts[-1]], starts), shape=(count, size**2))


def _mirror(rays: Rays, radius: float, size: int) -> _Mirrored:
    offset, direction, pitch = rays.offset[:, None], rays.direction[:, None], 2 * radius / size
    cos, sin, half = np.cos(direction), np.sin(direction), chord_length(offset, radius) / 2
    x, y = (-offset * sin - half * cos) / pitch, (offset * cos - half * sin) / pitch
    x, y = size / 2 + np.where(cos < 0, -x, x), size / 2 + np.where(sin < 0, -y, y)
    steep, run = np.abs(sin) > np.abs(cos), np.maximum(np.abs(cos), np.abs(sin))
    by_x, by_y = np.where(cos < 0, -1, 1), np.where(sin < 0, -size, size)
    return _Mirrored(
        start=np.where(steep, y, x),
        height=np.maximum(np.where(steep, x, y), 0),
        slope=np.maximum(np.minimum(np.abs(cos), np.abs(sin)) / run, 1e-12),
        extent=2 * half * run / pitch,
        stretch=pitch / run,
        corner=((size - 1) * ((cos < 0) + size * (sin < 0))).astype(np.int32),
        along=np.where(steep, by_y, by_x).astype(np.int32),
        up=np.where(steep, by_x, by_y).astype(np.int32),
    )


def _cross(rays: _Mirrored, size: int, lengths: Floats, pixels: Indices) -> Integers:
    """Write the rays' `lengths` and `pixels` one after another; return where each ray ends.

    The arithmetic is in place, because it is bound by the speed of memory.
    """
    edges = np.arange(size + 1.0) - rays.start
    np.clip(edges, 0, rays.extent, out=edges)
    width = np.diff(edges)
    entry = rays.slope * edges[:, :-1]
    entry += rays.height
    row = entry.astype(np.int32)
    np.minimum(row, size - 1, out=row)

    # In each column, the part of the width that lies in the lower of the two rows.
    lower = np.subtract(row + 1, entry, out=entry)
    lower /= rays.slope
    np.minimum(lower, width, out=lower)
    np.copyto(lower, width, where=row == size - 1)
    width -= lower
    both = np.empty((*row.shape, 2))
    np.multiply(lower, rays.stretch, out=both[..., 0])
    np.multiply(width, rays.stretch, out=both[..., 1])

    met = np.empty(both.shape, dtype=np.int32)
    row *= rays.up
    row += np.multiply(rays.along, np.arange(size, dtype=np.int32))
    np.add(row, rays.corner, out=met[..., 0])
    np.add(row, rays.corner + rays.up, out=met[..., 1])

    kept = np.flatnonzero(both > _SHORTEST * rays.stretch.min())
    both.take(kept, out=lengths[: kept.size], mode="wrap")  # The default mode would copy twice.
    met.take(kept, out=pixels[: kept.size], mode="wrap")
    return np.searchsorted(kept, 2 * size * np.arange(1, len(row) + 1))
