"""The outline of one object in the unit disc. Points are complex numbers."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sparge.core.arrays import Floats

INSULATING, CONDUCTING = 1, 2
POINTS = 48
_ORDERS = np.arange(2, 9)
_TURN = 2 * np.pi * np.arange(POINTS) / POINTS
# Prior sd of the centre, of ln radius, and of the harmonics of ln radius.
SPREAD = np.concatenate([[1, 1, 0.7], np.tile(0.24 * (2 / _ORDERS) ** 1.25, 2)])
USUAL = np.pad([0, 0, np.log(0.22)], (0, 2 * _ORDERS.size))


def _waves(angles: Floats, derivative: int = 0) -> Floats:
    turns = (1j * _ORDERS) ** derivative * np.exp(1j * angles[..., None] * _ORDERS)
    level = np.full((*angles.shape, 1), float(derivative == 0))
    return np.concatenate([level, turns.real, turns.imag], axis=-1)


_WAVES = np.stack([_waves(_TURN, derivative) for derivative in range(3)])


class Curve(NamedTuple):
    """Points on an outline, outward normals, the length that each stands for, and curvatures."""

    points: np.ndarray
    normals: np.ndarray
    lengths: Floats
    curvatures: Floats


@dataclass(frozen=True, eq=False)
class Outline:
    """An object of one `kind`. `values` are its centre's x and y, then the series of ln r."""

    kind: int
    values: Floats

    @classmethod
    def circle(cls, kind: int, centre: complex, radius: float) -> "Outline":
        """A round object."""
        start = [centre.real, centre.imag, np.log(radius)]
        return cls(kind, np.pad(start, (0, 2 * _ORDERS.size)))

    @property
    def centre(self) -> complex:
        """The point from which the radius is measured."""
        return complex(*self.values[:2])

    @cached_property
    def curve(self) -> Curve:
        """The outline at even steps of angle about its centre. Lengths are in tank radii."""
        level, slope, bend = _WAVES @ self.values[2:]
        spoke, stretch = np.exp(level + 1j * _TURN), np.hypot(1, slope)
        speed = np.exp(level) * stretch
        curvature = (stretch**2 - bend) / (speed * stretch**2)
        lengths = speed * 2 * np.pi / POINTS
        return Curve(self.centre + spoke, spoke * (1 - 1j * slope) / speed, lengths, curvature)

    @cached_property
    def motions(self) -> Floats:
        """How far each value moves each point outwards, as (value, point)."""
        points, normals, _, _ = self.curve
        radial = ((points - self.centre) * normals.conj()).real
        return np.vstack([normals.real, normals.imag, _WAVES[0].T * radial])

    @cached_property
    def reach(self) -> float:
        """The greatest radius."""
        return float(np.abs(self.curve.points - self.centre).max())

    @property
    def area(self) -> float:
        """The share of the disc that it covers."""
        return float(np.mean(np.abs(self.curve.points - self.centre) ** 2))

    def clearance(self, points: np.ndarray) -> Floats:
        """Distance of `points` from the outline along its spokes; negative inside it."""
        spokes = points - self.centre
        return np.abs(spokes) - np.exp(_waves(np.angle(spokes)) @ self.values[2:])
