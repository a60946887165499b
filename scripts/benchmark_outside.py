"""Time and memory of averaging a large CFD field, beside meshio merely reading it."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

WRITE = """
import meshio, numpy as np
z, y, x = np.meshgrid(np.linspace(0, 2, 251), *[np.linspace(-0.07, 0.07, 64)] * 2, indexing="ij")
first = np.arange(z.size).reshape(z.shape)[:-1, :-1, :-1].reshape(-1, 1)
cells = first + np.array([0, 1, 65, 64, 4096, 4097, 4161, 4160])
rng = np.random.default_rng(1)
data = {"alpha.air": [rng.random(len(cells))], "U.water": [rng.random((len(cells), 3))]}
points = np.column_stack([x.ravel(), y.ravel(), z.ravel()])
meshio.write("field.vtu", meshio.Mesh(points, [("hexahedron", cells)], cell_data=data))
"""
PROGRAMS = {
    "Sparge: read, measure the cells, average": """
from sparge.comparison import average_field
from sparge.io.fields import Placement, read_field
from sparge.io.tables import TableSource
average_field(read_field(TableSource("field.vtu"), Placement(0.1), {}, ""), radius=0.1)
""",
    "meshio: read only": "import meshio; meshio.read('field.vtu')",
}


def measure(program: str, folder: Path) -> str:
    process = subprocess.Popen([sys.executable, "-c", program], cwd=folder)
    _, process.returncode, usage = os.wait4(process.pid, 0)
    if process.returncode:
        sys.exit("A program of the benchmark failed.")
    return f"{usage.ru_utime + usage.ru_stime:.1f} | {usage.ru_maxrss / 1024:.0f}"


if __name__ == "__main__":
    print(
        "## Outside fields\n\nOne simulated `.vtu` of a million hexahedra, with two cell arrays.\n"
    )
    print("| Program | CPU time (s) | Memory (MB) |\n| --- | --- | --- |")
    with tempfile.TemporaryDirectory() as scratch:
        measure(WRITE, Path(scratch))
        for label, program in PROGRAMS.items():
            print(f"| {label} | {measure(program, Path(scratch))} |")
