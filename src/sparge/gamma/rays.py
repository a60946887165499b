"""The distinct rays of a set of scans, and which reading lies on which."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sparge.core.arrays import Booleans, Floats, Integers
from sparge.gamma.scans import Scan, distinct_offsets

SAME_CHORD = 1e-3  # radii: forgives the rounding of offsets in a file
SAME_VIEW = 1e-3  # radians


@dataclass(frozen=True)
class Rays:
    """Straight lines through the section, with `offset`, `view` and `fan` as in a `Scan`."""

    offset: Floats
    view: Floats
    fan: Floats

    @property
    def direction(self) -> Floats:
        """Direction of travel, anticlockwise from +x."""
        return self.view + np.pi + self.fan

    def __getitem__(self, keep: Booleans | Integers) -> "Rays":
        return Rays(self.offset[keep], self.view[keep], self.fan[keep])


def group(values: Floats, tolerance: float) -> Integers:
    """Numbers from 0, ascending, that are equal for values within `tolerance` of each other."""
    return np.searchsorted(distinct_offsets(values, tolerance), values, side="right") - 1


def group_means(groups: Integers, values: Floats) -> Floats:
    """The mean of the values in each group."""
    return np.bincount(groups, values) / np.bincount(groups)


def one_turn(view: Floats | float) -> Floats:
    """Angles in radians brought to 0 to 2 pi, a rounded full turn counting as 0."""
    return (np.asarray(view) + SAME_VIEW / 2) % (2 * np.pi) - SAME_VIEW / 2


def distinct_views(scans: Sequence[Scan]) -> Floats:
    """The angles from which any of the scans was made."""
    view = one_turn(np.concatenate([np.asarray(scan.view) for scan in scans]))
    return group_means(group(view, SAME_VIEW), view)


def spread_over(scan: Scan, views: Floats) -> Scan:
    """One view of an axisymmetric state as if seen in all `views`, which share its counts.

    Sharing them keeps the error of an average over the views as large as it really is.
    """

    def tiled(values: Floats | float) -> Floats:
        return np.tile(values, views.size)

    return replace(
        scan,
        offset=tiled(scan.offset),
        counts=tiled(scan.counts) / views.size,
        live_time=tiled(scan.live_time) / views.size,
        view=np.repeat(views, scan.offset.size),
        fan=tiled(scan.fan),
        background=tiled(scan.background),
    )


def match_rays(scans: Sequence[Scan], radius: float) -> tuple[Rays, list[Integers]]:
    """The rays by ascending view and offset, and for each scan the ray of every reading."""
    offset, view, fan = (
        np.concatenate([getattr(scan, name) for scan in scans])
        for name in ("offset", "view", "fan")
    )
    view = one_turn(view)
    views = group(view, SAME_VIEW)
    ray = group(offset + views * (np.ptp(offset) + radius), SAME_CHORD * radius)
    view = group_means(views, view)[views[np.unique(ray, return_index=True)[1]]]
    rays = Rays(group_means(ray, offset), view, group_means(ray, fan))
    return rays, np.split(ray, np.cumsum([scan.counts.size for scan in scans[:-1]], dtype=int))
