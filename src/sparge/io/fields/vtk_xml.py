"""VTK's XML formats: .vtu, .vtp, .vts, .vtr and .vti.

Meshio is of no use here. It reads only .vtu, keeps only the last of several pieces, and can
exchange arrays of equal length in a raw file.
"""

import base64
import lzma
import re
import zlib
from collections.abc import Callable, Iterator
from itertools import product
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np
from numpy.typing import NDArray

from sparge.core.arrays import Floats, Integers
from sparge.io.fields.mesh import Block, Mesh

_CELL_TYPES = {
    1: "vertex", 2: "vertex", 3: "line", 5: "triangle", 7: "polygon", 8: "pixel", 9: "quad",
    10: "tetra", 11: "voxel", 12: "hexahedron", 13: "wedge", 14: "pyramid", 21: "line",
    22: "triangle", 23: "quad", 24: "tetra", 25: "hexahedron", 26: "wedge", 27: "pyramid",
    28: "quad", 29: "hexahedron", 42: "polyhedron",
}  # fmt: skip
_DECOMPRESSORS: dict[str, Callable[[bytes], bytes]] = {
    "vtkZLibDataCompressor": zlib.decompress,
    "vtkLZMADataCompressor": lzma.decompress,
}
_STRUCTURED = ("ImageData", "RectilinearGrid", "StructuredGrid")


def _from_base64(text: bytes) -> bytes:
    """A header and its data may be encoded apart, each with its own padding."""
    return b"".join(map(base64.b64decode, re.findall(rb"[^=]+=*", text)))


class _File:
    """The tree of elements, and the numbers behind each of its arrays."""

    def __init__(self, content: bytes) -> None:
        self.appended, self.is_raw = b"", False
        if found := re.search(rb"<AppendedData([^>]*)>\s*_", content):
            self.appended = content[found.end() : content.rindex(b"</AppendedData>")]
            self.is_raw, content = b"raw" in found[1], content[: found.start()] + b"</VTKFile>"
        self.root = ElementTree.fromstring(content)
        self.compressor = self.root.get("compressor")
        if self.compressor and self.compressor not in _DECOMPRESSORS:
            raise ValueError(f"it is compressed by {self.compressor}, not by zlib or LZMA")
        self.counter = self._dtype(self.root.get("header_type", "UInt32"))
        self.offsets = sorted(
            int(each.attrib["offset"]) for each in self.root.iterfind(".//*[@offset]")
        )

    def _dtype(self, name: str) -> np.dtype[Any]:
        is_big = self.root.get("byte_order") == "BigEndian"
        return np.dtype(name.lower()).newbyteorder(">" if is_big else "<")

    def _stored(self, array: Element) -> bytes:
        if array.get("format") != "appended":
            return _from_base64("".join((array.text or "").split()).encode())
        start = int(array.attrib["offset"])
        stored = self.appended[start : next((n for n in self.offsets if n > start), None)]
        return stored if self.is_raw else _from_base64(stored.strip())

    def _unpacked(self, stored: bytes) -> bytes:
        count, width = int(np.frombuffer(stored, self.counter, 1)[0]), self.counter.itemsize
        if not self.compressor:
            return stored[width : width + count]
        sizes = np.frombuffer(stored, self.counter, count, 3 * width).astype(np.int64)
        ends = (3 + count) * width + np.cumsum(sizes)
        blocks = (stored[end - size : end] for end, size in zip(ends, sizes, strict=True))
        return b"".join(map(_DECOMPRESSORS[self.compressor], blocks))

    def numbers(self, array: Element) -> NDArray[Any]:
        """As (tuple, component)."""
        dtype = self._dtype(array.attrib["type"])
        if array.get("format", "ascii") == "ascii":
            values = np.array((array.text or "").split(), dtype=float).astype(dtype)
        else:
            values = np.frombuffer(self._unpacked(self._stored(array)), dtype)
        return values.reshape(-1, int(array.get("NumberOfComponents") or 1))

    def arrays(self, parent: Element, tag: str) -> dict[str, NDArray[Any]]:
        """The arrays of numbers under a child of `parent`, by name."""
        return {
            each.get("Name", str(number)): self.numbers(each)
            for number, each in enumerate(parent.iterfind(f"{tag}/DataArray"))
            if each.get("type") not in ("String", "Bit")
        }


def _listed(element: Element, name: str, default: str = "") -> Floats:
    return np.array(element.get(name, default).split(), dtype=float)


def _points(file: _File, grid: Element, piece: Element) -> Floats:
    if grid.tag not in ("ImageData", "RectilinearGrid"):
        return np.concatenate(list(file.arrays(piece, "Points").values())).astype(float)
    if grid.tag == "RectilinearGrid":
        lines = [file.numbers(each)[:, 0] for each in piece.iterfind("Coordinates/DataArray")]
    else:
        lines = [np.arange(low, high + 1) for low, high in _listed(piece, "Extent").reshape(3, 2)]
    nodes = np.stack(np.meshgrid(*lines[::-1], indexing="ij")[::-1], axis=-1).reshape(-1, 3)
    turned = _listed(grid, "Direction", "1 0 0 0 1 0 0 0 1").reshape(3, 3)
    return _listed(grid, "Origin", "0 0 0") + (nodes * _listed(grid, "Spacing", "1 1 1")) @ turned.T


def _structured_block(piece: Element) -> Block:
    """The first index runs fastest."""
    counts = np.diff(_listed(piece, "Extent").reshape(3, 2))[::-1, 0].astype(int) + 1
    nodes = np.arange(counts.prod()).reshape(counts[counts > 1])
    sides = product((slice(None, -1), slice(1, None)), repeat=nodes.ndim)
    corners = np.column_stack([nodes[side].ravel() for side in sides])
    shape = ("vertex", "line", "pixel", "voxel")[nodes.ndim]
    return Block(shape, corners, np.arange(len(corners)))


def _listed_blocks(file: _File, piece: Element) -> Iterator[Block]:
    """Cells by type and number of nodes. A surface's are in the order of its cell data."""
    before = 0
    for tag, fixed in (("Cells", 0), ("Verts", 1), ("Lines", 1), ("Polys", 7), ("Strips", 6)):
        lists = {name: each.ravel().astype(int) for name, each in file.arrays(piece, tag).items()}
        ends: Integers = lists.get("offsets", np.empty(0, int))
        types, sizes = lists.get("types", np.full(ends.size, fixed)), np.diff(ends, prepend=0)
        for code in np.unique(types * 2**20 + sizes):
            kind, size = divmod(int(code), 2**20)
            rows = np.flatnonzero((types == kind) & (sizes == size))
            nodes = lists["connectivity"][ends[rows, None] + np.arange(-size, 0)]
            yield Block(_CELL_TYPES.get(kind, f"number {kind}"), nodes, before + rows)
        before += ends.size


def read_xml(path: Path) -> list[Mesh]:
    """A mesh for each piece. A file that cannot be read raises `ValueError`."""
    try:
        file = _File(path.read_bytes())
        grid = file.root[0]
        if grid.tag not in (*_STRUCTURED, "UnstructuredGrid", "PolyData"):
            raise ValueError(f"it holds a {grid.tag}")
        notes = file.arrays(grid, "FieldData")
        time = next((float(notes[n][0, 0]) for n in ("TimeValue", "TIME") if n in notes), None)
        return [
            Mesh(
                _points(file, grid, piece),
                [_structured_block(piece)]
                if grid.tag in _STRUCTURED
                else list(_listed_blocks(file, piece)),
                file.arrays(piece, "PointData"),
                file.arrays(piece, "CellData"),
                time,
            )
            for piece in grid.iterfind("Piece")
            if piece.get("NumberOfPoints") != "0"
        ]
    except (ElementTree.ParseError, zlib.error, lzma.LZMAError, TypeError) as error:
        raise ValueError(str(error)) from error
