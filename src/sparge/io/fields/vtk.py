"""Fields in VTK files."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from sparge.comparison import Snapshot
from sparge.core.arrays import Floats
from sparge.io import limits
from sparge.io.fields.mesh import Mesh
from sparge.io.fields.names import QUANTITIES, recognise
from sparge.io.fields.samples import Placement, snapshots_of
from sparge.io.fields.vtk_legacy import read_legacy
from sparge.io.fields.vtk_xml import read_xml
from sparge.io.tables import Column, Reading, Table, TableSource

_LIST_OF_FILES = re.compile(rb"<VTKFile[^>]*\stype=.(Collection|vtkMultiBlock|P[A-Z])")


def _meshes(source: TableSource) -> list[Mesh]:
    limits.require_file(source.path, limits.WHOLE_FILE_BYTES)
    with source.path.open("rb") as file:
        start = file.read(4096)
    if _LIST_OF_FILES.search(start):
        raise source.error("this only lists other files. Name those, by a pattern such as *.vtu.")
    try:
        return [read_legacy(source.path)] if start.startswith(b"# vtk") else read_xml(source.path)
    except (ValueError, LookupError) as error:
        raise source.error(
            f"the VTK file is damaged, or of a kind that is not read ({str(error)[:200]}). Save "
            "it again, as .vtu or .vtp with zlib compression or none, or as a table."
        ) from error


def _component(source: TableSource, name: str, heading: str, values: Any, axis: str) -> Floats:
    """A scalar array, or the vertical component of a velocity."""
    values = np.reshape(values, (len(values), -1))
    width, wanted = values.shape[1], "xyz".index(axis)
    if width == 1 or (name.endswith(("velocity", "velocity_sd")) and wanted < width <= 3):
        return np.asarray(values[:, min(wanted, width - 1)], dtype=float)
    raise source.error(f"'{heading}' has {width} components, so it cannot be the {name}.")


def _columns(table: Table, mesh: Mesh, axis: str) -> dict[str, Column]:
    """At the cells if any array that we use belongs to them, else at the points."""
    cell_data = mesh.cell_data if mesh.dimension else {}
    arrays = [Column(name, name, "", np.empty(0)) for name in {**cell_data, **mesh.point_data}]
    named = recognise(replace(table, columns=arrays), axis)
    named = {name: each for name, each in named.items() if name.removesuffix("_sd") in QUANTITIES}
    by_cell = any(column.heading in cell_data for column in named.values())
    sizes, positions = mesh.cells() if by_cell else (mesh.point_sizes(), mesh.points)
    own = dict(zip("xyz", positions.T, strict=False))
    if mesh.dimension:
        own["volume" if mesh.dimension == 3 else "area"] = sizes
    if mesh.time is not None:
        own["time"] = np.full(len(positions), mesh.time)
    found = {name: Column(f"the mesh's {name}", "", "", each) for name, each in own.items()}
    for name, column in named.items():
        values = mesh.on_cells(column.heading) if by_cell else mesh.point_data[column.heading]
        numbers = _component(table.source, name, column.heading, values, axis)
        found[name] = replace(column, values=numbers)
    table.reading.facts["format"] = f"VTK, {len(positions)} {'cells' if by_cell else 'points'}"
    table.reading.facts["units"] = "SI, unless they are set"
    return found


def vtk_snapshots(source: TableSource, reading: Reading, place: Placement) -> Iterator[Snapshot]:
    """A snapshot for each piece of the file."""
    for mesh in _meshes(source):
        found = _columns(Table(source, [], np.empty(0, int), reading), mesh, place.axis)
        table = Table(source, [], 1 + np.arange(found["x"].values.size), reading)
        yield from snapshots_of(table, found, place, in_si=True)
