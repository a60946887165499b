"""Sizes and centroids of the cells of a mesh, with their corners in the order of VTK."""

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


def _fan(corners: Floats) -> tuple[Floats, Floats]:
    """Polygons as triangles round their middle: the vector areas, and the centroids."""
    middle, following = corners.mean(axis=1, keepdims=True), np.roll(corners, -1, axis=1)
    return np.cross(corners - middle, following - middle) / 2, (middle + corners + following) / 3


def measure_cells(corners: Floats, dimension: int) -> tuple[Floats, Floats]:
    """Each cell's length, area or volume, and its centroid, from `corners` (cell, corner, 3)."""
    middle = corners.mean(axis=1)
    local = corners - middle[:, None]
    if dimension == 1:
        return np.linalg.norm(local[:, 1] - local[:, 0], axis=1), middle
    if dimension == 2:
        areas, centres = _fan(local)
        total = areas.sum(axis=1)
        parts, size = np.einsum("ctk,ck->ct", areas, total), np.linalg.norm(total, axis=1)
    else:
        fans = [_fan(local[:, list(map(int, face))]) for face in _FACES[corners.shape[1]]]
        areas, centres = (np.concatenate(each, axis=1) for each in zip(*fans, strict=True))
        parts, centres = np.einsum("ctk,ctk->ct", areas, centres) / 3, 0.75 * centres
        size = np.abs(parts.sum(axis=1))
    whole = np.where(size > 0, parts.sum(axis=1), 1.0)
    return size, middle + np.einsum("ct,ctk->ck", parts, centres) / whole[:, None]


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
