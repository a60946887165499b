"""The three published estimators of a detector's efficiency (Gupta 2002, table 4-1)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sparge.carpt.obstacles import add_depths
from sparge.carpt.photons import Rays, aim_rays, interactions
from sparge.carpt.rig import Rig, as_points
from sparge.core import HoldupProfile, InputError
from sparge.core.arrays import Floats
from sparge.core.quadrature import unit_gauss

ESTIMATORS = ("gupta", "larachi", "beam")
_NODES, _WEIGHTS = unit_gauss(8)


@dataclass(frozen=True)
class Efficiency:
    """Chances per emitted photon: of heading for the crystal, interacting, and being absorbed.

    Each `_sd` is the standard error of the random sampling; it is zero where there is none.
    """

    solid_angle: float
    total: float
    photopeak: float
    solid_angle_sd: float
    total_sd: float
    photopeak_sd: float


def estimate_efficiency(
    rig: Rig,
    position: ArrayLike,
    *,
    detector: int = 0,
    estimator: str = "gupta",
    rays: int = 1600,
    holdup: HoldupProfile | None = None,
    seed: int = 0,
) -> Efficiency:
    """The efficiencies of one detector, counted from 0, for a source at one position.

    `beam` (Beam et al. 1978) takes random rays and ignores all but the crystal. `larachi`
    (Larachi et al. 1994) attenuates them, and takes the photopeak as ``rig.peak_to_total`` times
    the total. `gupta` attenuates rays at a square of Gauss nodes, and follows a photon on each.
    """
    if estimator not in ESTIMATORS:
        raise InputError(f"Unknown estimator {estimator!r}. Use one of: {', '.join(ESTIMATORS)}.")
    if rays < 4:
        raise InputError(f"An estimate needs at least 4 rays, but has {rays}.")
    source, rng = as_points(position, "source position")[0], np.random.default_rng(seed)
    fractions, weights = _gauss_square(rays) if estimator == "gupta" else _random_square(rays, rng)
    front, rho, frame = _frame(rig.faces[detector] - source, rig.axes[detector])
    aimed = aim_rays(front, rho, rig.crystal_diameter / 2, rig.crystal_length, fractions)
    shares = np.divide(rig.isotope.yields, rig.isotope.photons_per_decay)[:, None]
    if estimator != "beam":
        shares = shares * _transmission(rig, detector, source, aimed, frame, holdup)
    each = np.array([interactions(aimed, energy, rng) for energy in rig.isotope.lines])
    total, peak = (shares[:, None] * each).sum(axis=0)
    if estimator == "larachi":
        peak = rig.peak_to_total * total
    terms = aimed.share * np.stack([np.ones_like(total), total, peak])
    if estimator == "gupta":  # Only the photon's history is random, so neighbours show its scatter.
        ratio = peak / np.maximum(total, 1e-300)
        noise = (weights * terms[1])[1:] * np.diff(ratio)
        sd = np.array([0, 0, np.sqrt((noise**2).sum() / 2)])
    else:
        sd = terms.std(axis=1, ddof=1) / np.sqrt(rays)
    return Efficiency(*map(float, (*(terms * weights).sum(axis=1), *sd)))


def _gauss_square(rays: int) -> tuple[Floats, Floats]:
    nodes, weights = unit_gauss(round(np.sqrt(rays)))
    fractions = np.reshape(np.meshgrid(nodes, nodes, indexing="ij"), (2, -1))
    return fractions, np.outer(weights, weights).ravel()


def _random_square(rays: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    return rng.random((2, rays)), np.full(rays, 1 / rays)


def _frame(to_face: Floats, axis: Floats) -> tuple[float, float, Floats]:
    """Distances to the face's plane and to the axis, and the crystal's unit vectors as rows."""
    front = float(to_face @ axis)
    aside = to_face - front * axis
    rho = float(np.linalg.norm(aside))
    first = aside / rho if rho > 1e-9 else np.linalg.svd(axis[None])[2][1]
    return front, rho, np.stack([first, np.cross(axis, first), axis])


def _transmission(
    rig: Rig, detector: int, source: Floats, rays: Rays, frame: Floats, holdup: HoldupProfile | None
) -> Floats:
    """The photons that reach the crystal, (line, ray) (eqs. 4-3, 4-23 and 4-24)."""
    heading = rays.direction @ frame
    flat, toward = (heading[:, :2] ** 2).sum(axis=1) + 1e-18, heading[:, :2] @ source[:2]

    def leave(radius: float) -> Floats:
        room = np.maximum(toward**2 + flat * (radius**2 - source[:2] @ source[:2]), 0)
        return np.clip((np.sqrt(room) - toward) / flat, 0, rays.travel)

    wall = leave(rig.radius + rig.wall_thickness) - leave(rig.radius)
    end = np.where(heading[:, 2] > 0, *rig.ends(detector)[::-1]) - source[2]
    wet = np.minimum(leave(rig.radius), np.abs(end) / (np.abs(heading[:, 2]) + 1e-12))
    path = source[:2] + (wet[:, None] * _NODES)[..., None] * heading[:, None, :2]
    gas = (holdup or HoldupProfile(0.0))(np.linalg.norm(path, axis=2) / rig.radius) @ _WEIGHTS
    depths = np.column_stack([wet * (1 - gas), wall]) @ rig.coefficients()[:, :2].T
    cylinders = rig.obstacles(detector, holdup)
    for ray in range(len(depths) if len(cylinders) else 0):
        add_depths(cylinders, tuple(source), tuple(heading[ray]), rays.travel[ray], depths[ray])
    return ((1 + rig.build_up * depths) * np.exp(-depths)).T
