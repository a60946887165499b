"""What a photon may meet besides contents and wall: housing, collimator and upright tubes.

Each is a sum of solid cylinders, in which a hollow counts with a negative attenuation. A row holds
the centre of one end, the unit axis, the radius, the length, and an attenuation for each line.
"""

import math
from dataclasses import dataclass

import numpy as np

from sparge.carpt.compiled import compiled
from sparge.core import InputError
from sparge.core.arrays import Floats
from sparge.core.errors import require_positive
from sparge.core.radiation import Isotope, attenuation

GEOMETRY = 8  # columns before the attenuations


def _by_line(material: str, isotope: Isotope) -> Floats:
    return np.array([attenuation(material, energy) for energy in isotope.lines])


@dataclass(frozen=True)
class Housing:
    """A can that fits closely round the whole crystal, with its `thickness` in m."""

    material: str
    thickness: float

    def __post_init__(self) -> None:
        require_positive(housing_thickness=self.thickness)

    def cylinders(
        self, face: Floats, axis: Floats, radius: float, length: float, isotope: Isotope
    ) -> list[list[float]]:
        """The can as one solid cylinder: a ray is followed only until it meets the crystal."""
        size = (radius + self.thickness, length + 2 * self.thickness)
        return [[*(face - self.thickness * axis), *axis, *size, *_by_line(self.material, isotope)]]


@dataclass(frozen=True)
class Collimator:
    """A shield of outer `diameter` round the crystal, which reaches `length` beyond its face.

    That part has an opening of diameter `bore`. `attenuation` (1/m) holds for every line.
    """

    diameter: float
    bore: float
    length: float
    attenuation: float

    def __post_init__(self) -> None:
        require_positive(**{f"collimator_{name}": value for name, value in vars(self).items()})
        if self.bore >= self.diameter:
            raise InputError("The collimator's bore must be less than its outer diameter.")

    def cylinders(
        self, face: Floats, axis: Floats, length: float, isotope: Isotope
    ) -> list[list[float]]:
        """The shield, less its opening."""
        start, mu = face - self.length * axis, np.full(len(isotope.lines), self.attenuation)
        return [
            [*start, *axis, self.diameter / 2, self.length + length, *mu],
            [*start, *axis, self.bore / 2, self.length, *-mu],
        ]


@dataclass(frozen=True)
class Tube:
    """An upright rod through the whole vessel or, with a wall `thickness`, an empty tube (m)."""

    x: float
    y: float
    diameter: float
    material: str
    thickness: float | None = None

    def __post_init__(self) -> None:
        require_positive(tube_diameter=self.diameter)
        if self.thickness is not None and not 0 < self.thickness <= self.diameter / 2:
            raise InputError("A tube's thickness must lie between zero and half its diameter.")

    def cylinders(self, height: float, displaced: Floats, isotope: Isotope) -> list[list[float]]:
        """The tube, less the attenuation (1/m) of the contents that it has `displaced`."""
        line, mu = [self.x, self.y, 0, 0, 0, 1], _by_line(self.material, isotope)
        rows = [[*line, self.diameter / 2, height, *(mu - displaced)]]
        if self.thickness is not None:
            rows.append([*line, self.diameter / 2 - self.thickness, height, *-mu])
        return rows


@compiled(fastmath=True)
def add_depths(
    cylinders: Floats,
    start: tuple[float, float, float],
    direction: tuple[float, float, float],
    reach: float,
    depths: Floats,
) -> None:
    """Add to `depths`, by line, the optical depth of the cylinders from `start` over `reach`."""
    dx, dy, dz = direction
    for row in cylinders:
        x, y, z = start[0] - row[0], start[1] - row[1], start[2] - row[2]
        along, slope = x * row[3] + y * row[4] + z * row[5], dx * row[3] + dy * row[4] + dz * row[5]
        flat, toward = max(1 - slope * slope, 1e-14), x * dx + y * dy + z * dz - along * slope
        room = toward * toward + flat * (row[6] * row[6] + along * along - x * x - y * y - z * z)
        if room <= 0:
            continue
        slope = slope if abs(slope) > 1e-12 else 1e-12
        first, last = -along / slope, (row[7] - along) / slope
        enter = max((-toward - math.sqrt(room)) / flat, min(first, last), 0.0)
        leave = min((math.sqrt(room) - toward) / flat, max(first, last), reach)
        for line in range(len(depths)):
            depths[line] += max(leave - enter, 0.0) * row[GEOMETRY + line]
