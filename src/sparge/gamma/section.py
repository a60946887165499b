"""The cross-section: a bore with tubes in it, and the part of each ray that lies in the fluid."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from sparge.core import InputError
from sparge.core.arrays import Booleans, Floats
from sparge.core.errors import require_positive
from sparge.gamma.rays import Rays

_CHORD_RULE, _TUBE_RULE = (np.polynomial.legendre.leggauss(order) for order in (32, 4))


@dataclass(frozen=True)
class Tube:
    """A vertical tube centred at (`x`, `y`), in m. Without `wall_thickness` it is uniform."""

    x: float
    y: float
    diameter: float
    wall_thickness: float | None = None

    def ring(self, count: int) -> list["Tube"]:
        """This tube and its copies, `count` in all, spaced evenly round the axis."""
        places = complex(self.x, self.y) * np.exp(2j * np.pi * np.arange(count) / count)
        return [replace(self, x=float(place.real), y=float(place.imag)) for place in places]


def chord_length(offset: Floats, radius: Floats | float) -> Floats:
    """Length of the lines at `offset` from its centre that lies within a circle."""
    return 2 * np.sqrt(np.maximum(radius**2 - offset**2, 0))


@dataclass(frozen=True)
class CrossSection:
    """A bore of `radius` (m) with `tubes` that lie inside it and clear of each other."""

    radius: float
    tubes: Sequence[Tube] = ()

    def __post_init__(self) -> None:
        require_positive(radius=self.radius)
        slack = 1e-3 * self.radius  # Tubes may touch, and their places are rounded.
        for number, tube in enumerate(self.tubes, 1):
            require_positive(tube_diameter=tube.diameter)
            if not 0 <= (tube.wall_thickness or 0) < tube.diameter / 2:
                raise InputError(f"The wall of tube {number} must be thinner than its radius.")
            if not np.hypot(tube.x, tube.y) + tube.diameter / 2 <= self.radius + slack:
                raise InputError(
                    f"Tube {number} reaches outside the bore. Its place counts from the axis."
                )
        for (first, a), (second, b) in combinations(enumerate(self.tubes, 1), 2):
            if np.hypot(a.x - b.x, a.y - b.y) < (a.diameter + b.diameter) / 2 - slack:
                raise InputError(f"Tubes {first} and {second} overlap. Check their places.")

    @property
    def tube_radii(self) -> Floats:
        """Outer radii, in m."""
        return np.array([tube.diameter / 2 for tube in self.tubes])

    def tube_places(self, rays: Rays) -> tuple[Floats, Floats]:
        """For each (ray, tube): how far along the ray the tube lies, and the ray's offset to it."""
        centres = np.array([complex(tube.x, tube.y) for tube in self.tubes])
        turned = centres * np.exp(-1j * rays.direction)[:, None]
        return turned.real, rays.offset[:, None] - turned.imag

    def fluid_path(self, rays: Rays) -> Floats:
        """Length of each ray in the fluid, in m."""
        blocked = chord_length(self.tube_places(rays)[1], self.tube_radii).sum(axis=1)
        return np.maximum(chord_length(rays.offset, self.radius) - blocked, 0)

    def holds_fluid(self, x: Floats, y: Floats) -> Booleans:
        """Whether each point lies in the bore and outside every tube."""
        inside = x**2 + y**2 < self.radius**2
        for tube in self.tubes:
            inside &= (x - tube.x) ** 2 + (y - tube.y) ** 2 > tube.diameter**2 / 4
        return inside

    def quadrature(self, rays: Rays) -> tuple[Floats, Floats]:
        """Relative radii and weights, (ray, node), that average over each ray's fluid part.

        The tubes are taken off the whole chord by negative weights. A ray with no fluid has NaN.
        """
        offset, count = rays.offset[:, None], rays.offset.size
        chord = chord_length(offset, self.radius)
        middle, beside = self.tube_places(rays)
        half = chord_length(beside, self.tube_radii)[..., None] / 2
        in_tubes = (middle[..., None] + half * _TUBE_RULE[0]).reshape(count, -1)
        along = np.hstack([chord * (_CHORD_RULE[0] + 1) / 4, in_tubes])
        weights = np.hstack(
            [chord * _CHORD_RULE[1] / 2, -(half * _TUBE_RULE[1]).reshape(count, -1)]
        )
        path = weights.sum(axis=1, keepdims=True)
        xi = np.minimum(np.hypot(offset, along) / self.radius, 1)
        return xi, weights / np.where(path > 1e-9 * self.radius, path, np.nan)
