"""VTK's legacy format, through meshio."""

import contextlib
import io
import re
import shutil
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from sparge.io.fields.mesh import Block, Mesh


def _time(start: bytes) -> float | None:
    """The time that OpenFOAM, ParaView or VisIt records, and meshio drops."""
    found = re.search(rb"\n(?:TimeValue|TIME) 1 1 (float|double)\r?\n(.{8,40})", start, re.DOTALL)
    if not found:
        return None
    if start.split(b"\n")[2].strip().upper() == b"ASCII":
        return float(found[2].split()[0])
    return float(np.frombuffer(found[2], ">f4" if found[1] == b"float" else ">f8", 1)[0])


def _by_meshio(path: Path) -> Any:
    import meshio

    # Where meshio skips cells or an array, it says so only on the terminal.
    with contextlib.redirect_stderr(io.StringIO()) as said:
        try:
            mesh = meshio.vtk.read(path)
        except (meshio.ReadError, AssertionError, TypeError) as error:
            raise ValueError(str(error) or "it ends early, or is out of order") from error
    if said.getvalue():
        raise ValueError(" ".join(said.getvalue().split()))
    return mesh


def read_legacy(path: Path) -> Mesh:
    """Any structured or unstructured grid. A file that cannot be read raises `ValueError`."""
    with path.open("rb") as file, tempfile.TemporaryDirectory() as scratch:
        start = file.read(1024)
        if re.search(rb"\nDATASET POLYDATA", start):
            raise ValueError("it holds legacy POLYDATA")
        if start.startswith(b"# vtk DataFile Version 5") and b"UNSTRUCTURED_GRID" not in start:
            # The versions write structured grids alike, but meshio reads only the older one's.
            path = Path(scratch, "older.vtk")
            with path.open("wb") as older:
                older.write(b"# vtk DataFile Version 4.2\n" + start.partition(b"\n")[2])
                shutil.copyfileobj(file, older)
        mesh = _by_meshio(path)
    ends = np.cumsum([len(each) for each in mesh.cells])
    blocks = [
        Block(each.type.rstrip("0123456789"), each.data, np.arange(end - len(each), end))
        for each, end in zip(mesh.cells, ends, strict=True)
    ]
    cell_data = {name: np.concatenate(parts) for name, parts in mesh.cell_data.items()}
    return Mesh(mesh.points.astype(float), blocks, mesh.point_data, cell_data, _time(start))
