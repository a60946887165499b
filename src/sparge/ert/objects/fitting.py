"""The outlines and the liquid's conductivity that best explain the evidence."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from sparge.core.arrays import Floats
from sparge.ert.objects.calibration import upper
from sparge.ert.objects.evidence import Evidence
from sparge.ert.objects.outline import INSULATING, SPREAD, USUAL, Outline
from sparge.ert.objects.scattering import Scattering, scatter
from sparge.ert.objects.tank import Tank

MARGIN = 0.03  # radii; a penalty keeps outlines this far from each other and from the wall
_STIFFNESS = 300.0
_LEAST_RADIUS = 0.015
_PER_OBJECT = 12.0  # in minus twice the log posterior
_LEAST_VARIANCE = 2.0
_BACKGROUND_SPREAD = 0.3


@dataclass(frozen=True)
class Scene:
    """Objects in a liquid whose resistivity is ``exp(background)`` times that of the reference.

    `cost` is minus twice the log posterior, with the scale of the noise left open so that the
    prior counts for more while the fit is poor. `crowding` holds the penalties for points within
    the `MARGIN`, and their derivatives.
    """

    outlines: tuple[Outline, ...]
    background: float
    scattering: Scattering
    residuals: Floats
    crowding: tuple[Floats, Floats]
    cost: float

    @property
    def variance(self) -> float:
        """The variance that is given to each value of the evidence."""
        return _LEAST_VARIANCE + float(np.mean(self.residuals**2))


@dataclass
class Problem:
    """One frame of one tank. `effort` counts the work done on it, in solutions for one object."""

    tank: Tank
    evidence: Evidence
    effort: float = 0.0

    def scene(self, outlines: Sequence[Outline], background: float) -> Scene | None:
        """Judge these outlines; None if they cross each other or the wall."""
        crowding = _crowding(outlines)
        if crowding is None:
            return None
        self.effort += 0.5 + 0.5 * len(outlines) ** 1.7
        found = scatter(self.tank, outlines)
        change = np.exp(background) * (self.tank.transfer + found.change) - self.tank.transfer
        residuals = self.evidence.project(change) - self.evidence.values
        prior = _from_usual(outlines, background)
        cost = residuals.size * np.log(_LEAST_VARIANCE + np.mean(residuals**2))
        cost += prior @ prior + crowding[0] @ crowding[0] + _PER_OBJECT * len(outlines)
        return Scene(tuple(outlines), background, found, residuals, crowding, float(cost))

    def slopes(self, scene: Scene) -> Floats:
        """Derivatives (value, residual) by the background and then by each outline's values."""
        whole = upper(self.tank.transfer + scene.scattering.change)
        slopes = np.exp(scene.background) * np.vstack([whole, scene.scattering.slopes()])
        return slopes @ self.evidence.matrix.T

    def refine(self, scene: Scene, steps: int, tolerance: float) -> Scene:
        """Levenberg-Marquardt steps, until one gains less than the `tolerance`."""
        spread, damping = spreads(scene), 3.0
        for _ in range(steps):
            slopes = self.slopes(scene) * spread[:, None]
            penalty, pushes = scene.crowding[0], scene.crowding[1] * spread
            normal = slopes @ slopes.T / scene.variance + pushes.T @ pushes
            gradient = slopes @ scene.residuals / scene.variance + penalty @ pushes
            gradient += _from_usual(scene.outlines, scene.background)
            for _ in range(5):
                step = np.linalg.solve(normal + (1 + damping) * np.eye(spread.size), -gradient)
                trial = self._moved(scene, step * spread)
                if trial and trial.cost < scene.cost:
                    break
                damping = 8 * damping + 3
            else:
                break
            gain, scene = scene.cost - trial.cost, trial
            if gain < tolerance and damping < 30:
                break
            damping /= 4
        return scene

    def area_sd(self, scene: Scene) -> float:
        """Posterior sd of the insulating share of the disc, for these objects and no others."""
        spread = spreads(scene)
        slopes = self.slopes(scene) * spread[:, None]
        growth = [o.motions @ o.curve.lengths * (o.kind == INSULATING) for o in scene.outlines]
        along = np.concatenate([[0], *growth]) * spread / np.pi
        normal = slopes @ slopes.T / scene.variance + np.eye(spread.size)
        return float(np.sqrt(along @ np.linalg.solve(normal, along)))

    def _moved(self, scene: Scene, step: Floats) -> Scene | None:
        step = step / max(np.abs(step).max() / 0.5, 1)
        parts = step[1:].reshape(-1, SPREAD.size)
        moved = [Outline(o.kind, o.values + p) for o, p in zip(scene.outlines, parts, strict=True)]
        return self.scene(moved, scene.background + step[0])


def spreads(scene: Scene) -> Floats:
    """Prior sd of the background and of each outline's values."""
    return np.append(_BACKGROUND_SPREAD, np.tile(SPREAD, len(scene.outlines)))


def _from_usual(outlines: Sequence[Outline], background: float) -> Floats:
    shapes = [(each.values - USUAL) / SPREAD for each in outlines]
    return np.concatenate([[background / _BACKGROUND_SPREAD], *shapes])


def _crowding(outlines: Sequence[Outline]) -> tuple[Floats, Floats] | None:
    """Penalties for points within the margin, with their derivatives; None if any cross."""
    size = SPREAD.size
    gaps, slopes = [np.zeros(0)], [np.zeros((0, 1 + size * len(outlines)))]

    def add(gap: Floats, *movers: tuple[int, np.ndarray]) -> None:
        near = gap < MARGIN
        if not near.any():
            return
        rows = np.zeros((near.sum(), slopes[0].shape[1]))
        for index, at in movers:
            rows[:, 1 + index * size : 1 + (index + 1) * size] = outlines[index].motions.T[at[near]]
        gaps.append(gap[near])
        slopes.append(rows)

    for index, each in enumerate(outlines):
        points = each.curve.points
        if each.values[2] < np.log(_LEAST_RADIUS):
            return None
        add(1 - np.abs(points), (index, np.arange(points.size)))
    for (first, one), (second, other) in permutations(enumerate(outlines), 2):
        if abs(one.centre - other.centre) > one.reach + other.reach + MARGIN:
            continue
        distances = np.abs(np.subtract.outer(one.curve.points, other.curve.points))
        nearest = distances.argmin(axis=1)
        outwards = (one.curve.points - other.curve.points[nearest]) * other.curve.normals[
            nearest
        ].conj()
        gap = np.where(outwards.real > 0, 1, -1) * distances.min(axis=1)
        add(gap, (first, np.arange(gap.size)), (second, nearest))
    gap = np.concatenate(gaps)
    if gap.min(initial=1) < MARGIN / 6:
        return None
    return _STIFFNESS * (MARGIN - gap), _STIFFNESS * np.vstack(slopes)
