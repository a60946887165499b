"""A smooth table of every detector's efficiency throughout the vessel.

ln T is a quadratic B-spline on a regular grid, so it has a continuous gradient and is cheap to
evaluate. Building it takes few quadratures, because ln T is smooth: each detector is sampled on
levels that thin out with distance from it, and on each level at points inside the bore only.
The table includes the calibration's correction, and any variation of the peak-to-total ratio.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline

from sparge.carpt.efficiency import integrate
from sparge.carpt.gaussian_process import Process, seen_from
from sparge.carpt.rig import Rig
from sparge.core import HoldupProfile
from sparge.core.arrays import Floats, Integers

_CELLS_PER_STANDOFF = 5.0  # ln T bends on the scale of the distance from crystal to contents
_LEVEL_STEP = 0.2  # in asinh(height above the detector / standoff)


@dataclass(frozen=True)
class EfficiencyMap:
    """Spline coefficients (z, y, x, detector) over the box around the bore, one beyond each end."""

    coefficients: NDArray[np.float32]
    radius: float
    height: float


def build_map(
    rig: Rig,
    detectors: Integers,
    holdups: Sequence[HoldupProfile | None],
    corrections: Sequence[Process | None] | None = None,
) -> EfficiencyMap:
    """Tabulate ln T for the listed detectors, each with its holdup profile and correction."""
    centres = rig.centres[detectors]
    sideways = np.maximum(np.hypot(*centres[:, :2].T) - rig.radius, 0)
    endways = np.maximum(np.abs(centres[:, 2] - rig.height / 2) - rig.height / 2, 0)
    standoffs = np.maximum(np.hypot(sideways, endways), rig.crystal_length / 2)
    # The edge of the crystal is a feature too, however far away it stands.
    spacing = min(standoffs.min() / _CELLS_PER_STANDOFF, rig.crystal_diameter / 3)
    wide = int(np.clip(np.ceil(2 * rig.radius / spacing), 12, 32))
    tall = int(np.clip(np.ceil(rig.height / spacing), 8, 400))
    plane, to_plane = _plane_fit(wide)
    fine = np.linspace(0, 1, 2 * tall + 1)
    to_height = np.linalg.pinv(_basis(fine, tall))

    coefficients = np.empty((tall + 2, wide + 2, wide + 2, len(detectors)), dtype=np.float32)
    for column, detector in enumerate(detectors):
        middle, scale = centres[column, 2], min(standoffs[column], 2 * rig.crystal_diameter)
        stretched = np.arcsinh((fine * rig.height - middle) / scale)
        count = max(int(np.ceil(np.ptp(stretched) / _LEVEL_STEP)) + 1, 5)
        levels = np.linspace(stretched[0], stretched[-1], count)
        heights = middle + scale * np.sinh(levels)
        model = (holdups[column], corrections[column] if corrections else None)
        sampled = np.stack([_level(rig, detector, rig.radius * plane, z, *model) for z in heights])
        along = to_height @ CubicSpline(levels, np.eye(count))(stretched)
        coefficients[..., column] = (along @ (sampled @ to_plane.T)).reshape(tall + 2, wide + 2, -1)
    return EfficiencyMap(coefficients, rig.radius, rig.height)


def _level(
    rig: Rig,
    detector: int,
    plane: Floats,
    height: float,
    holdup: HoldupProfile | None,
    correction: Process | None,
) -> Floats:
    """ln T on one level; far from the detector, where few counts come from, with fewer rays."""
    far = abs(height - rig.centres[detector, 2]) > 4 * rig.crystal_diameter
    points = np.column_stack([plane, np.full(len(plane), height)])
    total = integrate(rig, detector, points, holdup, 2 if far else 3)[0]
    logs = np.log(np.maximum(total * rig.peak_factor(detector, points), 1e-200))
    return logs + correction(seen_from(rig.centres[detector], points)) if correction else logs


def _basis(fraction: Floats, cells: int) -> Floats:
    """Values of the ``cells + 2`` quadratic B-splines at fractions of their span."""
    distance = np.abs(fraction[:, None] * cells - (np.arange(cells + 2) - 0.5))
    return np.where(distance < 0.5, 0.75 - distance**2, 0.5 * np.maximum(1.5 - distance, 0) ** 2)


def _plane_fit(cells: int) -> tuple[Floats, Floats]:
    """Points in the unit disc, and the matrix from values there to spline coefficients.

    A slight penalty on third differences settles the coefficients beyond the wall.
    """
    rings: list[Floats] = []
    for radius in np.linspace(0, 1, int(np.ceil(0.6 * cells)) + 1):
        count = max(round(1.15 * np.pi * radius * cells), 1)
        angle = 2 * np.pi * (np.arange(count) + 0.5 * (len(rings) % 2)) / count
        rings.append(radius * np.column_stack([np.cos(angle), np.sin(angle)]))
    plane = np.concatenate(rings)
    across_x, across_y = (_basis((v + 1) / 2, cells) for v in plane.T)
    design = (across_y[:, :, None] * across_x[:, None, :]).reshape(len(plane), -1)
    identity = np.eye(cells + 2)
    third = np.diff(identity, 3, axis=0)
    rough = np.kron(third.T @ third, identity) + np.kron(identity, third.T @ third)
    to_coefficients = np.linalg.solve(design.T @ design + 1e-4 * rough, design.T)
    return plane, np.asarray(to_coefficients, dtype=float)
