"""VTK files: those that meshio writes, and the other kinds as the format's manual lays them out."""

import base64
import struct
from pathlib import Path

import meshio
import numpy as np
import pytest

from sparge.core import InputError
from sparge.io.fields import Placement, read_field
from sparge.io.tables import TableSource

CUBE = np.array([[x, y, z] for z in (0, 1) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))], float)


@pytest.fixture(autouse=True)
def _in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(name, content=None, **options):
    if content is not None:
        Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return list(read_field(TableSource(name, **options), Placement(1.0), {}, name))


def mixed_mesh():
    cells = [("quad", [[0, 1, 2, 3]]), ("tetra", [[0, 1, 3, 4]]), ("hexahedron", [range(8)])]
    return meshio.Mesh(
        CUBE,
        [(shape, np.array(nodes)) for shape, nodes in cells],
        point_data={"U.water": CUBE * [9, 9, 2]},
        cell_data={"alpha.air": [np.array([each]) for each in (0.9, 0.1, 0.3)]},
    )


@pytest.mark.parametrize(
    ("module", "options"),
    [
        (meshio.vtu, {"binary": False}),
        (meshio.vtu, {"compression": None}),
        (meshio.vtu, {"compression": "zlib"}),
        (meshio.vtu, {"compression": "lzma", "header_type": "UInt64"}),
        (meshio.vtk, {"fmt_version": "4.2", "binary": False}),
        (meshio.vtk, {"fmt_version": "5.1"}),
    ],
)
def test_every_encoding_gives_the_solid_cells_with_their_own_data(module, options):
    module.write("mesh", mixed_mesh(), **options)

    (found,) = read("mesh")

    assert found.size == pytest.approx([1 / 6, 1])
    assert found.z == pytest.approx([1 / 4, 1 / 2])
    assert found.values["holdup"] == pytest.approx([0.1, 0.3])
    assert found.values["liquid_velocity"] == pytest.approx(2 * found.z)


def array(name, values, width=1):
    start = f'<DataArray type="Float64" Name="{name}" NumberOfComponents="{width}" format="ascii">'
    return f"{start}{' '.join(map(str, np.ravel(values)))}</DataArray>"


def xml(kind, pieces, attributes="", after=""):
    return f'<VTKFile type="{kind}"><{kind} {attributes}>{pieces}</{kind}>{after}</VTKFile>'


GRID = np.array([[x, 0, z] for z in (1, 3) for x in (0.1, 0.3, 0.5)])
CELLS = f"<CellData>{array('holdup', [0.1, 0.2])}</CellData>"
POINTS = f"<Points>{array('p', GRID, 3)}</Points>"
PIECE = '<Piece Extent="0 2 0 0 0 1">{}</Piece>'
LINES = "".join(map(array, "xyz", ([0.1, 0.3, 0.5], [0], [1, 3])))
IMAGE = 'Origin="0.1 0 1" Spacing="0.2 1 2"'
POLYGONS = array("connectivity", [0, 1, 4, 3, 1, 2, 5, 4]) + array("offsets", [4, 8])
LEGACY = """\
# vtk DataFile Version {}
A plane
ASCII
DATASET STRUCTURED_POINTS
FIELD FieldData 1
TimeValue 1 1 float
12.5
DIMENSIONS 3 1 2
ORIGIN 0.1 0 1
SPACING 0.2 1 2
CELL_DATA 2
SCALARS holdup float
LOOKUP_TABLE default
0.1 0.2
"""
PLANES = {
    "vti": xml("ImageData", PIECE.format(CELLS), IMAGE),
    "vtr": xml("RectilinearGrid", PIECE.format(f"{CELLS}<Coordinates>{LINES}</Coordinates>")),
    "vts": xml("StructuredGrid", PIECE.format(CELLS + POINTS)),
    "vtp": xml("PolyData", f"<Piece>{CELLS}{POINTS}<Polys>{POLYGONS}</Polys></Piece>"),
    "3.0.vtk": LEGACY.format("3.0"),
    "5.1.vtk": LEGACY.format("5.1"),
}


@pytest.mark.parametrize("kind", PLANES)
def test_every_kind_of_grid_gives_the_same_plane(kind):
    (found,) = read(f"plane.{kind}", PLANES[kind])

    assert found.across == pytest.approx(np.array([[0.2, 0], [0.4, 0]]))
    assert found.size == pytest.approx([0.4, 0.4])
    assert not found.is_volume
    assert found.values["holdup"] == pytest.approx([0.1, 0.2])
    assert found.time == pytest.approx(12.5 if kind.endswith("vtk") else np.nan, nan_ok=True)


@pytest.mark.parametrize("encoding", ["raw", "base64"])
def test_appended_arrays_of_equal_length_keep_their_places_in_every_piece(encoding):
    stored, pieces = b"", ""
    for piece in range(2):
        arrays = ""
        for number in range(8):
            place = f'format="appended" offset="{len(stored)}"'
            arrays += f'<DataArray type="Float32" Name="a{number}" {place}/>'
            block = struct.pack("<I6f", 24, *[piece / 2 + number / 100] * 6)
            stored += block if encoding == "raw" else base64.b64encode(block)
        pieces += PIECE.format(f"<PointData>{arrays}</PointData>")
    after = f'<AppendedData encoding="{encoding}">\n _@\n</AppendedData>'
    content = xml("ImageData", pieces, IMAGE, after).encode().replace(b"@", stored)

    for number in range(8):
        found = read("a.vti", content, columns={"gas_holdup": f"a{number}"})

        expected = [number / 100, 0.5 + number / 100]
        assert [each.values["holdup"][0] for each in found] == pytest.approx(expected)
        assert found[0].size == pytest.approx([0.1, 0.2, 0.1] * 2)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (xml("Collection", ""), "only lists other files"),
        (PLANES["vts"][:-60], "damaged"),
        (PLANES["vti"].replace("0.1 0.2<", "0.1<"), "1 values in place of 2"),
        (PLANES["vtp"].replace("5 4<", "5 44<"), "corner that is no point"),
        (PLANES["vtp"].replace("Polys", "Strips"), "cells of the kind"),
        (PLANES["vti"].replace("holdup", "pressure"), "it has 'pressure'"),
        (PLANES["vti"].replace(" type=", ' compressor="vtkLZ4DataCompressor" type=', 1), "LZ4"),
        (PLANES["3.0.vtk"].replace("STRUCTURED_POINTS", "POLYDATA"), "legacy POLYDATA"),
        (PLANES["3.0.vtk"][:-5], "damaged"),
    ],
    ids=lambda text: text[:24],
)
def test_what_cannot_be_read_is_refused_with_its_cause(content, cause):
    with pytest.raises(InputError, match=f"^bad: .*{cause}"):
        read("bad", content)
