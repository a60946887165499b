"""Images of the attenuation coefficient, from one scan and its blank."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from sparge.core import Flag, InputError
from sparge.core.arrays import Floats
from sparge.core.errors import require_positive
from sparge.gamma.iterative import alternating_minimisation, expectation_maximisation
from sparge.gamma.penalised import Counts, Solution, penalised_poisson
from sparge.gamma.pixels import Grid
from sparge.gamma.pooling import ZERO_IS_A_FAULT_ABOVE
from sparge.gamma.rays import SAME_CHORD, Rays, group
from sparge.gamma.scans import Scan, list_offsets
from sparge.gamma.screening import dead_detectors, dead_flags, view_flags

_PUBLISHED = {"alternating": alternating_minimisation, "em": expectation_maximisation}
METHODS = ("penalised", *_PUBLISHED)
_USUAL_ITERATIONS = 50
_FEWEST_RAYS = 20


@dataclass(frozen=True)
class Reconstruction:
    """How to make an image: by the `penalised` default, `alternating` minimisation or `em`.

    The default has 64 `pixels` a side, chooses its own `resolution` (m), and stops by itself unless
    `iterations` limits it. The published methods have 40 pixels and 50 iterations.
    """

    method: str = "penalised"
    pixels: int | None = None
    iterations: int | None = None
    resolution: float | None = None

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise InputError(f"Unknown method {self.method!r}. Use one of: {', '.join(METHODS)}.")
        given = {"iterations": self.iterations, "resolution": self.resolution}
        require_positive(**{name: value for name, value in given.items() if value is not None})
        if self.resolution and not self.is_penalised:
            raise InputError("Only the penalised method has a `resolution`. Remove it.")

    @property
    def is_penalised(self) -> bool:
        """Whether this is the default method, and not a published baseline."""
        return self.method == "penalised"

    def grid(self, radius: float) -> Grid:
        """The pixels across a bore of `radius` (m)."""
        require_positive(radius=radius)
        return Grid(radius, self.pixels or (64 if self.is_penalised else 40))

    def solve(
        self,
        grid: Grid,
        lengths: csr_array,
        counts: Counts,
        start: float,
        density: Floats | None = None,
    ) -> Solution:
        """The flat image that explains the `counts` on rays of the given `lengths` (m).

        The published methods begin from a uniform `start` (1/m) and give attenuations. The
        penalised one needs no start, and gives each pixel's attenuation over its `density`.
        """
        if lengths.shape[0] < _FEWEST_RAYS:
            raise InputError(
                f"Only {lengths.shape[0]} good rays cross the image, which needs {_FEWEST_RAYS}. "
                "Check the scans for missing counts, and the units of their geometry."
            )
        if self.is_penalised:
            return penalised_poisson(
                grid,
                lengths,
                counts,
                density=density,
                resolution=self.resolution,
                iterations=self.iterations,
            )
        net, steps = np.maximum(counts.counted - counts.background, 0), self.iterations
        steps = steps or _USUAL_ITERATIONS
        values = _PUBLISHED[self.method](lengths, counts.blank, net, start, steps)
        return Solution(values, lengths @ values, np.nan, steps)


@dataclass(frozen=True)
class AttenuationImage:
    """`attenuation` (y, x) in 1/m at the pixel `centres` (m); NaN outside the circle."""

    centres: Floats
    attenuation: Floats
    resolution: float
    flags: tuple[Flag, ...]


def solution_flags(solution: Solution, grid: Grid, lengths: csr_array) -> list[Flag]:
    """Flags for an image that was cut short, or has pixels that no ray informs."""
    flags = []
    if not solution.settled:
        flags.append(
            Flag(
                "image_not_converged",
                f"The image was still changing after {solution.steps} steps.",
                "Remove `gamma.iterations` and `gamma.resolution`, or use fewer `gamma.pixels`.",
            )
        )
    if np.isnan(solution.resolution):
        missed = np.sum(grid.inside & (lengths.sum(axis=0) == 0))
        detail = f"No ray crosses {missed} pixels, which keep the value that they started from."
        advice = "Use fewer `gamma.pixels`, or the penalised method, which fills such gaps."
        flags += [Flag("pixels_not_crossed", detail, advice)] if missed else []
    return flags


def uniform_start(lengths: csr_array, counts: Counts) -> float:
    """A rough mean attenuation in 1/m, which is positive."""
    net = np.maximum(counts.counted - counts.background, 0.5)
    return max(float(np.log(counts.blank / net).sum() / lengths.sum()), 1e-6)


def reconstruct_attenuation(
    scan: Scan, blank: ArrayLike, *, radius: float, how: Reconstruction | None = None
) -> AttenuationImage:
    """The attenuation within `radius` (m) of the axis, from any list of rays.

    `blank` holds the net counts that each ray of the `scan` would have had through nothing. A zero
    count is a reading, unless its detector never counts or the image expects 10 or more there.
    """
    how = how or Reconstruction()
    grid, blank = how.grid(radius), np.asarray(blank, dtype=float)
    if blank.size != 1 and blank.shape != scan.counts.shape:
        raise InputError(f"The scan has {scan.counts.size} rays, but its blank has {blank.size}.")
    blank = np.broadcast_to(blank, scan.counts.shape)
    rays = Rays(scan.offset, np.asarray(scan.view), np.asarray(scan.fan))
    background = np.broadcast_to(scan.background * np.asarray(scan.live_time), blank.shape)
    good = np.isfinite(scan.counts + blank + background) & (scan.counts >= 0) & (blank > 0)
    detector = group(scan.offset, SAME_CHORD * radius)
    dead = dead_detectors(detector, scan.counts, np.ones(blank.size))
    used = good & ~dead & (np.abs(scan.offset) < radius)
    if not (scan.counts[used] > 0).any():
        raise InputError("No ray through the image has counts. Check `radius` and the offsets.")
    for _ in range(2):
        lengths = grid.lengths(rays[used])
        counts = Counts(scan.counts[used], blank[used], background[used])
        solution = how.solve(grid, lengths, counts, uniform_start(lengths, counts))
        expected = counts.net(solution.depth) + counts.background
        # The most likely zero is still a fault if the whole scan would rarely hold one like it.
        faulty = (counts.counted == 0) & (expected > ZERO_IS_A_FAULT_ABOVE + np.log(used.sum()) / 2)
        if not faulty.any():
            break
        good[np.flatnonzero(used)[faulty]] = False
        used &= good
    flags = _count_flags(scan, good, used) + dead_flags(scan.offset[dead])
    flags += view_flags(rays[used], radius) + solution_flags(solution, grid, lengths)
    image = grid.image(solution.values)
    return AttenuationImage(grid.centres, image, solution.resolution, tuple(flags))


def _count_flags(scan: Scan, good: np.ndarray, used: np.ndarray) -> list[Flag]:
    flags = []
    if not good.all():
        detail = (
            f"{np.sum(~good)} rays lack a count or a blank, or read zero where many counts are "
            f"expected, and were left out, at {list_offsets(scan.offset[~good])}."
        )
        flags.append(Flag("bad_counts", detail, "Check the detector and the file there."))
    if zeros := np.sum(used & (scan.counts == 0)):
        detail = f"{zeros} rays counted nothing. Few counts are expected there, so they were kept."
        flags.append(Flag("zero_counts", detail, "Count for longer, for a sharper image."))
    return flags
