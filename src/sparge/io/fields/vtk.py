"""Fields in VTK files, through meshio. What meshio would read wrongly is refused."""

import contextlib
import io
import mmap
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from sparge.comparison import Snapshot
from sparge.comparison.cells import measure_cells
from sparge.core.arrays import Floats, Integers
from sparge.io import limits
from sparge.io.fields.names import QUANTITIES, recognise
from sparge.io.fields.samples import Placement, snapshots_of
from sparge.io.tables import Column, Reading, Table, TableSource

# Each shape's dimension and corners. Cells of higher order list their corners first.
_SHAPES = {
    "line": (1, [0, 1]),
    "triangle": (2, [0, 1, 2]),
    "quad": (2, [0, 1, 2, 3]),
    "polygon": (2, slice(None)),
    "tetra": (3, [0, 1, 2, 3]),
    "pyramid": (3, [0, 1, 2, 3, 4]),
    "wedge": (3, [0, 1, 2, 3, 4, 5]),
    "hexahedron": (3, [0, 1, 2, 3, 4, 5, 6, 7]),
}
_CELLS_AT_ONCE = 20_000
_CONVERT = (
    "In ParaView apply the filters Merge Blocks and Tetrahedralize, and save the data as .vtu; or "
    "save them as a table."
)


def _require_one_grid(source: TableSource) -> None:
    """Meshio reads no other kind of XML, and of several pieces keeps only the last one's cells."""
    with source.path.open("rb") as file, mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ) as text:
        found = re.search(rb"<VTKFile[^>]*\stype=[\"'](\w+)", text[:4096])
        kind, pieces = found[1].decode() if found else "", len(re.findall(rb"<Piece\s", text))
    if kind == "Collection":
        raise source.error("this only lists other files. Name those, by a pattern such as *.vtu.")
    if kind != "UnstructuredGrid":
        raise source.error(f"of VTK's XML formats only .vtu is read, not {kind}. {_CONVERT}")
    if pieces > 1:
        raise source.error(f"the grid is in {pieces} pieces. {_CONVERT}")


def _read_mesh(source: TableSource) -> Any:
    import meshio

    limits.require_file(source.path, limits.WHOLE_FILE_BYTES)
    with source.path.open("rb") as file:
        is_legacy = file.read(5) == b"# vtk"
    if not is_legacy:
        _require_one_grid(source)
    # Where meshio skips cells or an array, it says so only on the terminal.
    with contextlib.redirect_stderr(io.StringIO()) as said:
        try:
            mesh = (meshio.vtk if is_legacy else meshio.vtu).read(source.path)
        except MemoryError:
            raise
        except Exception as error:  # Its parsers raise many kinds, and all mean the same here.
            said.write(str(error) or type(error).__name__)
    if cause := " ".join(said.getvalue().split()):
        raise source.error(
            f"the VTK file is damaged, or of a kind that is not read ({cause[:200]}). {_CONVERT}"
        )
    return mesh


class _Grid:
    """A mesh's cells of the highest dimension; the others are its boundaries."""

    def __init__(self, source: TableSource, mesh: Any) -> None:
        self.points = np.asarray(mesh.points, dtype=float)
        shapes = [block.type.rstrip("0123456789") for block in mesh.cells]
        if unknown := sorted(set(shapes) - {*_SHAPES, "vertex"}):
            raise source.error(f"cells of the kind '{unknown[0]}' are not read. {_CONVERT}")
        dimensions = [_SHAPES.get(shape, (0,))[0] for shape in shapes]
        self.dimension = max(dimensions, default=0)
        self.blocks = [n for n, each in enumerate(dimensions) if each == self.dimension > 0]
        self.corners: list[Integers] = [
            mesh.cells[n].data[start : start + _CELLS_AT_ONCE, _SHAPES[shapes[n]][1]]
            for n in self.blocks
            for start in range(0, len(mesh.cells[n]), _CELLS_AT_ONCE)
        ]
        if any(each.min() < 0 or each.max() >= len(self.points) for each in self.corners):
            raise source.error("the VTK file is damaged: a cell has a corner that is no point.")
        self.measured = [measure_cells(self.points[each], self.dimension) for each in self.corners]

    def cells(self) -> tuple[Floats, Floats]:
        """Their sizes and centroids."""
        sizes, centres = zip(*self.measured, strict=True)
        return np.concatenate(sizes), np.concatenate(centres)

    def point_sizes(self) -> Floats:
        """Each cell's size, shared among its corners."""
        nodes = np.concatenate([each.ravel() for each in self.corners]).astype(np.int64)
        shares = [
            np.repeat(size / each.shape[1], each.shape[1])
            for each, (size, _) in zip(self.corners, self.measured, strict=True)
        ]
        return np.bincount(nodes, np.concatenate(shares), len(self.points)).astype(float)

    def on_cells(self, values: Floats) -> Floats:
        return np.concatenate([values[each].mean(axis=1) for each in self.corners])


def _component(source: TableSource, name: str, heading: str, values: Any, axis: str) -> Floats:
    """A scalar array, or the vertical component of a velocity."""
    values = np.asarray(values, dtype=float).reshape(len(values), -1)
    width, wanted = values.shape[1], "xyz".index(axis)
    if width == 1:
        return values[:, 0]
    if "velocity" in name and wanted < width <= 3:
        return values[:, wanted]
    raise source.error(f"'{heading}' has {width} components, so it cannot be the {name}.")


def _time(source: TableSource, mesh: Any) -> float | None:
    """The time that OpenFOAM, ParaView or VisIt records. Meshio drops that of a legacy file."""
    for name in ("TimeValue", "TIME"):
        if name in mesh.field_data:
            return float(np.ravel(mesh.field_data[name])[0])
    with source.path.open("rb") as file:
        start = file.read(1024)
    found = re.search(rb"\n(?:TimeValue|TIME) 1 1 (float|double)\r?\n(.{8,40})", start, re.DOTALL)
    if not found:
        return None
    if start.split(b"\n")[2].strip().upper() == b"ASCII":
        return float(found[2].split()[0])
    return float(np.frombuffer(found[2], ">f4" if found[1] == b"float" else ">f8", 1)[0])


def vtk_snapshots(source: TableSource, reading: Reading, place: Placement) -> Iterator[Snapshot]:
    """The file's cell data if it has any that we use, else its point data."""
    mesh = _read_mesh(source)
    grid = _Grid(source, mesh)
    cell_data = mesh.cell_data if grid.blocks else {}
    arrays = [Column(name, name, "", np.empty(0)) for name in cell_data | mesh.point_data]
    named = recognise(Table(source, arrays, np.empty(0, int), reading))
    named = {name: each for name, each in named.items() if name.removesuffix("_sd") in QUANTITIES}
    by_cell = any(column.heading in cell_data for column in named.values())
    if by_cell:
        sizes, positions = grid.cells()
    else:
        sizes, positions = grid.point_sizes() if grid.blocks else np.empty(0), grid.points

    def values(name: str, heading: str) -> Floats:
        if heading in cell_data:
            joined = np.concatenate([cell_data[heading][n] for n in grid.blocks])
            return _component(source, name, heading, joined, place.axis)
        found = _component(source, name, heading, mesh.point_data[heading], place.axis)
        return grid.on_cells(found) if by_cell else found

    own = dict(zip("xyz", positions.T, strict=False))
    own |= {"volume" if grid.dimension == 3 else "area": sizes} if grid.blocks else {}
    if (time := _time(source, mesh)) is not None:
        own["time"] = np.full(len(positions), time)
    found = {name: Column(f"the mesh's {name}", "", "", each) for name, each in own.items()}
    found |= {name: replace(each, values=values(name, each.heading)) for name, each in named.items()}
    reading.facts["format"] = f"VTK, {len(positions)} {'cells' if by_cell else 'points'}"
    reading.facts["units"] = "SI, unless they are set"
    table = Table(source, [], 1 + np.arange(len(positions)), reading)
    yield from snapshots_of(table, found, place, in_si=True)
