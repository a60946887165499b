"""The finite volumes of the 2-D model: ``volume dC/dt = matrix C``, per unit of column area.

Cells are numbered ring by ring within a row, and row by row from the bottom. The first and last
rows are the end zones, in which the flow turns round.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from sparge.core import InputError
from sparge.core.arrays import Floats
from sparge.core.errors import require_positive
from sparge.mixing.column import LiquidColumn, Rings, integrate_rings, weighted_profile
from sparge.mixing.detectors import View, add_samples
from sparge.mixing.ends import Ends
from sparge.mixing.network import System

RINGS, _COARSE_RINGS = 32, 10
_FEWEST_ROWS, _MOST_ROWS = 16, 300


@dataclass(frozen=True)
class Grid:
    """`rings` of equal width, and `rows` between two end zones of height `end_zone` (m).

    Rows next to the end zones are `1 - stretch` times as high as the average. The steps in
    time are `pace` times as long as usual.
    """

    rings: int
    rows: int
    end_zone: float
    stretch: float
    pace: float = 1.0

    @property
    def coarse(self) -> "Grid":
        """A grid that is quick to solve on, for differences between solutions."""
        rows = int(np.clip(self.rows // 2, _FEWEST_ROWS, _MOST_ROWS // 3))
        return replace(self, rings=_COARSE_RINGS, rows=rows, pace=2.0)


@dataclass(frozen=True)
class Transport:
    """The cells' liquid `volume` (m) and their `matrix` (m/s); `xi` and `z` are their centres.

    `share` is each ring's part of the liquid, and so of the feed and the outflow.
    """

    matrix: sparse.csc_array
    volume: Floats
    share: Floats
    xi: Floats
    z: Floats
    throughput: float

    def reader(self, z: float, xi: float | None = None) -> Floats:
        """Weights of the cells that give the concentration at a point, or a section's mean."""
        across = self.share if xi is None else _interpolation_weights(xi, self.xi)
        return np.outer(_interpolation_weights(z, self.z), across).ravel()

    def detector(self, column: LiquidColumn, z: float, view: View) -> Floats:
        """Weights of the cells, which add up to 1, for a detector outside the wall."""
        faces = np.linspace(0, 1, self.share.size + 1)
        across = self.share * view.sensitivity(column.holdup, column.radius, faces)[1]
        along = np.zeros(self.z.size)
        add_samples(along, np.arange(self.z.size), self.z, *view.heights(z, column.height))
        return np.outer(along, across / across.sum()).ravel()

    @property
    def system(self) -> System:
        return System(self.volume, self.matrix, self.throughput * self.reader(np.inf))


def _interpolation_weights(at: float, centres: Floats) -> Floats:
    index = np.arange(centres.size)
    return np.maximum(1 - np.abs(index - np.interp(at, centres, index)), 0)


def choose_grid(column: LiquidColumn, rings: int, rows: int | None, end_zone: float | None) -> Grid:
    """Rows short enough for a cell Peclet number of 1; in a tall column, only near the ends."""
    if rings < 2 or (rows is not None and rows < 2):
        raise InputError("The mixing model needs at least 2 rings and 2 rows.")
    if end_zone is None:
        end_zone = Ends.of(column.radius, column.height, None, None).lower
    require_positive(end_zone=end_zone)
    middle = column.height - 2 * end_zone
    if middle <= 0:
        raise InputError(
            f"Two end zones of {end_zone:g} m leave nothing of a column {column.height:g} m high."
        )
    section = integrate_rings(column, np.linspace(0, 1, 17))
    per_metre = max(4 / column.radius, np.max(np.abs(section.flow) / section.axial))
    wanted = middle * per_metre
    if rows is None:
        rows = 2 * int(np.ceil(np.clip(wanted, _FEWEST_ROWS, _MOST_ROWS) / 2))
    return Grid(rings, rows, end_zone, float(np.clip(1 - _MOST_ROWS / wanted, 0, 0.9)))


def assemble(column: LiquidColumn, grid: Grid) -> Transport:
    """Balance every cell exactly, so that a uniform field stays uniform."""
    rings = integrate_rings(column, np.linspace(0, 1, grid.rings + 1))
    even = np.linspace(0, 1, grid.rows + 1)
    spread = even - grid.stretch * np.sin(2 * np.pi * even) / (2 * np.pi)
    middle = grid.end_zone + (column.height - 2 * grid.end_zone) * spread
    edges = np.concatenate([[0], middle, [column.height]])
    heights, share = np.diff(edges), rings.liquid / rings.liquid.sum()
    cell = np.arange(heights.size * grid.rings).reshape(heights.size, grid.rings)

    rows, columns, values = [cell[-1]], [cell[-1]], [-column.liquid_velocity * share]
    for first, second, (forward, backward) in (
        (cell[:-1], cell[1:], _axial_links(rings, heights)),
        (cell[:, :-1], cell[:, 1:], _radial_links(column, rings, heights)),
    ):
        rows += [second, first, first, second]
        columns += [first, first, second, second]
        values += [forward, -forward, backward, -backward]
    value, row, col = (np.concatenate(parts, axis=None) for parts in (values, rows, columns))
    return Transport(
        sparse.csc_array((value, (row, col)), shape=(cell.size, cell.size)),
        np.outer(heights, rings.liquid).ravel(),
        share,
        (rings.faces[1:] + rings.faces[:-1]) / 2,
        (edges[1:] + edges[:-1]) / 2,
        column.liquid_velocity,
    )


def _axial_links(rings: Rings, heights: Floats) -> tuple[Floats, Floats]:
    """The upward flux between two rows is ``forward C_lower - backward C_upper``.

    Convection is central, which adds no numerical diffusion. An end zone is mixed over its
    height, so the flow leaves it with its own concentration, and diffuses over half its height.
    That link is in series with the half cell beside it.
    """
    flow = rings.flow
    backward = 2 * rings.axial / (heights[1:] + heights[:-1])[:, None] - flow / 2
    for link, zone, neighbour in ((0, 0, 1), (-1, -1, -2)):
        in_zone = 2 * rings.axial / heights[zone] + np.maximum(-flow, 0)
        beside = np.maximum(2 * rings.axial / heights[neighbour] - flow / 2, np.maximum(-flow, 0))
        backward[link] = in_zone * beside / (in_zone + beside + flow)
    return backward + flow, backward


def _radial_links(column: LiquidColumn, rings: Rings, heights: Floats) -> tuple[Floats, Floats]:
    """The outward flux between two rings is ``forward C_inner - backward C_outer``."""
    faces = rings.faces[1:-1]
    per_height = 2 * faces * weighted_profile(column, "radial_diffusivity", faces)
    conductance = np.outer(heights, per_height / (column.radius**2 * rings.faces[1]))
    feed = column.liquid_velocity * rings.liquid / rings.liquid.sum()
    flow = np.zeros_like(conductance)
    flow[0] = np.cumsum(feed - rings.flow)[:-1]
    flow[-1] = -flow[0]
    # Central where that keeps concentrations positive, upwind where diffusion is too weak.
    backward = np.maximum(conductance - flow / 2, np.maximum(-flow, 0))
    return backward + flow, backward
