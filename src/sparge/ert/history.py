"""One pass over a series: the holdup of every frame, and the images averaged over time."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from sparge.core.arrays import Floats, Integers
from sparge.ert.inversion import Inverse
from sparge.ert.lattice import image_grid, painted, pixel_centres
from sparge.ert.mixture import MixtureLaw
from sparge.ert.radial import RadialFit
from sparge.ert.record import Record

SNAPSHOT_PIXELS = 32
_SNAPSHOTS = 36


@dataclass(frozen=True)
class History:
    """Time means (y, x), the area mean of each frame, and each frame's holdup if asked for.

    `snapshots` are small images of the frames `snapshot_rows`, for an animation.
    """

    ratio: Floats
    holdup: Floats
    series: Floats
    frames: NDArray[np.float32] | None
    snapshots: NDArray[np.float32]
    snapshot_rows: Integers

    def continued(self, whole: "History", rows: Integers) -> "History":
        """These time means with the series of the `whole` record, made to agree over the `rows`."""
        own, theirs = self.series[rows].mean(), whole.series[rows].mean()
        near = abs(own - theirs) < abs(theirs) / 2
        series = whole.series * (own / theirs) if near else whole.series + (own - theirs)
        return replace(whole, ratio=self.ratio, holdup=self.holdup, series=series)


def follow(
    record: Record,
    inverse: Inverse,
    fit: RadialFit | None,
    law: MixtureLaw,
    filters: Floats | None,
    pixels: int,
    frame_images: bool,
) -> History:
    """Convert each frame to holdup before averaging, since the conversion is not linear.

    A frame's mean comes from the profile `fit` if there is one, and otherwise from its image,
    which the `filters` join with its neighbours'.
    """
    grid = image_grid()
    (_, inside, points), (_, small, few) = pixel_centres(pixels), pixel_centres(SNAPSHOT_PIXELS)
    shapes, count = grid.shapes(points), len(record.frames)
    to_pixels, to_snapshot = shapes.astype(np.float32), grid.shapes(few).astype(np.float32)
    series = np.full(count, np.nan)
    images = np.full((count, pixels, pixels), np.nan, np.float32) if frame_images else None
    shown = record.rows[:: -(-record.rows.size // _SNAPSHOTS)]
    mean_of = fit.mean_of_departure() if fit and record.rows.size > 1 else None
    sums, snapshots = np.zeros((3, grid.nodes.size)), []
    reach = 0 if filters is None else len(filters) // 2
    for rows, data in record.blocks(reach):
        logs = inverse.images(data, filters)
        ratio = bounded_ratio(logs)
        holdup = law.holdup(ratio)
        sums += [each.sum(axis=0, dtype=float) for each in (logs, ratio, holdup)]
        if fit and mean_of:
            series[rows] = mean_of((data[reach : len(data) - reach] - record.mean) @ fit.gain)
        else:
            series[rows] = fit.values[0] if fit else holdup @ grid.area
        if images is not None:
            images[rows] = painted(law.holdup(bounded_ratio(logs @ to_pixels.T)), inside)
        snapshots.append(logs[np.isin(rows, shown)] @ to_snapshot.T)

    # The mean of ln s is exact at any pixel; only what averaging adds to it is interpolated.
    logs, ratio, holdup = sums / record.rows.size
    at_nodes, at_pixels = bounded_ratio(logs), bounded_ratio(shapes @ logs)
    return History(
        painted(at_pixels * (shapes @ (ratio / at_nodes)), inside),
        painted(law.holdup(at_pixels) + shapes @ (holdup - law.holdup(at_nodes)), inside),
        series,
        images,
        painted(law.holdup(bounded_ratio(np.vstack(snapshots))), small),
        shown,
    )


def bounded_ratio(logs: np.ndarray) -> np.ndarray:
    """The bound only keeps nonsense finite; holdup has long reached its limits there."""
    return np.exp(np.clip(logs, -50, 50))
