"""Sizes and centroids of the cells of a mesh, with their corners in the order of VTK."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from sparge.core.arrays import Floats

# By the number of corners: tetrahedron, pyramid, wedge and hexahedron.
_FACES = {
    4: ("021", "013", "123", "203"),
    5: ("0321", "014", "124", "234", "304"),
    6: ("021", "345", "0143", "1254", "2035"),
    8: ("0321", "4567", "0154", "1265", "2376", "3047"),
}


def _fan(corners: Floats) -> Iterator[tuple[Floats, Floats]]:
    """Polygons (corner, 3, cell) as triangles round their middle: vector area, and centroid."""
    middle = corners.mean(axis=0)
    spokes = corners - middle
    for one, two in zip(spokes, [*spokes[1:], spokes[0]], strict=True):
        normal = [one[i] * two[j] - one[j] * two[i] for i, j in ((1, 2), (2, 0), (0, 1))]
        yield np.array(normal) / 2, middle + (one + two) / 3


def measure_cells(corners: Floats, dimension: int) -> tuple[Floats, Floats]:
    """Each cell's length, area or volume, and its centroid, from `corners` (cell, corner, 3)."""
    local = corners.transpose(1, 2, 0).copy()  # Sums are quickest with the cells last.
    middle = local.mean(axis=0)
    local -= middle
    if dimension == 1:
        return np.linalg.norm(local[1] - local[0], axis=0), middle.T
    if dimension == 2:
        fan = list(_fan(local))
        normal = np.sum([area for area, _ in fan], axis=0)
        normal /= np.maximum(np.linalg.norm(normal, axis=0), 1e-300)
        parts = [((area * normal).sum(axis=0), centre) for area, centre in fan]
    else:  # Each triangle is the base of a tetrahedron with its tip in the middle.
        fans = (_fan(local[list(map(int, face))]) for face in _FACES[len(local)])
        parts = [((a * c).sum(axis=0) / 3, 0.75 * c) for each in fans for a, c in each]
    size = np.sum([part for part, _ in parts], axis=0)
    moment = sum(part * centre for part, centre in parts)
    return np.abs(size), (middle + moment / np.where(size == 0, 1, size)).T


def measure_polyhedra(corners: Floats) -> tuple[Floats, Floats]:
    """Likewise for cells of any shape, each taken as the convex hull of its corners."""
    from scipy.spatial import ConvexHull, QhullError

    sizes, centres = np.zeros(len(corners)), corners.mean(axis=1)
    for cell, local in enumerate(corners - centres[:, None]):
        with suppress(QhullError):  # A flat cell has no volume.
            triangles = local[ConvexHull(local).simplices]
            parts = np.abs(np.linalg.det(triangles)) / 6
            sizes[cell] = parts.sum()
            centres[cell] += parts @ triangles.sum(axis=1) / (4 * sizes[cell])
    return sizes, centres
