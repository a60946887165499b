"""A mesh with its data, whichever kind of VTK file it came from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sparge.comparison.cells import measure_cells, measure_polyhedra
from sparge.core.arrays import Floats, Integers

# Each shape's dimension, and its corners in order; None takes them all.
# Cells of higher order list their corners first.
SHAPES: dict[str, tuple[int, Sequence[int] | None]] = {
    "vertex": (0, None),
    "line": (1, range(2)),
    "triangle": (2, range(3)),
    "quad": (2, range(4)),
    "pixel": (2, (0, 1, 3, 2)),
    "polygon": (2, None),
    "tetra": (3, range(4)),
    "pyramid": (3, range(5)),
    "wedge": (3, range(6)),
    "hexahedron": (3, range(8)),
    "voxel": (3, (0, 1, 3, 2, 4, 5, 7, 6)),
    "polyhedron": (3, None),
}
_CELLS_AT_ONCE = 4000


@dataclass(frozen=True)
class Block:
    """Cells of one `shape`: their `nodes` (cell, node), and their `rows` in the cell data."""

    shape: str
    nodes: Integers
    rows: Integers


@dataclass(frozen=True)
class Mesh:
    """Only the cells of the highest dimension count; the others are their boundaries."""

    points: Floats
    blocks: Sequence[Block]
    point_data: Mapping[str, NDArray[Any]]
    cell_data: Mapping[str, NDArray[Any]]
    time: float | None

    def __post_init__(self) -> None:
        cells = sum(len(block.rows) for block in self.blocks)
        for data, count in ((self.point_data, len(self.points)), (self.cell_data, cells)):
            for name in (name for name, values in data.items() if len(values) != count):
                raise ValueError(f"'{name}' has {len(data[name])} values in place of {count}")
        for block in self.blocks:
            if block.shape not in SHAPES:
                raise ValueError(f"it has cells of the kind '{block.shape}'")
            if block.nodes.min() < 0 or block.nodes.max() >= len(self.points):
                raise ValueError("a cell has a corner that is no point")

    @cached_property
    def dimension(self) -> int:
        return max((SHAPES[block.shape][0] for block in self.blocks), default=0)

    @cached_property
    def _parts(self) -> list[Block]:
        """The cells that count, by their corners, and few enough at once to be measured."""
        parts = []
        for block in self.blocks:
            dimension, corners = SHAPES[block.shape]
            if dimension == self.dimension > 0:
                nodes = block.nodes if corners is None else block.nodes[:, list(corners)]
                for start in range(0, len(nodes), _CELLS_AT_ONCE):
                    some = slice(start, start + _CELLS_AT_ONCE)
                    parts.append(Block(block.shape, nodes[some], block.rows[some]))
        return parts

    def _measure(self, part: Block) -> tuple[Floats, Floats]:
        corners = self.points[part.nodes]
        if part.shape == "polyhedron":
            return measure_polyhedra(corners)
        return measure_cells(corners, self.dimension)

    def cells(self) -> tuple[Floats, Floats]:
        """Their sizes and centroids."""
        sizes, centres = zip(*map(self._measure, self._parts), strict=True)
        return np.concatenate(sizes), np.concatenate(centres)

    def point_sizes(self) -> Floats:
        """Each cell's size, shared among its corners."""
        sizes = np.zeros(len(self.points))
        for part in self._parts:
            np.add.at(sizes, part.nodes, self._measure(part)[0][:, None] / part.nodes.shape[1])
        return sizes

    def on_cells(self, name: str) -> NDArray[Any]:
        """An array of the cells, or else the mean of one over their corners."""
        if name in self.cell_data:
            return np.concatenate([self.cell_data[name][part.rows] for part in self._parts])
        return np.concatenate([self.point_data[name][p.nodes].mean(axis=1) for p in self._parts])
