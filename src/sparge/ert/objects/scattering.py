"""How objects change the transfer resistances of a tank, by a boundary integral equation.

Each outline carries a layer of sources, whose images keep current from crossing the wall. Their
strength makes the normal derivative of the potential vanish: outside an insulator, and inside a
conductor. The trapezoidal rule converges geometrically on such smooth closed curves.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sparge.core.arrays import Floats
from sparge.ert.objects.calibration import triangle
from sparge.ert.objects.outline import CONDUCTING, POINTS, Outline
from sparge.ert.objects.tank import Tank

# Every other point, at twice the weight, gives the principal value of a Cauchy integral.
_ALTERNATE = 2.0 * (np.subtract.outer(np.arange(POINTS), np.arange(POINTS)) % 2)


@dataclass(frozen=True)
class Scattering:
    """The `change` of transfer resistances, and the `fields` (point, electrode) on the outlines.

    The field is along the outline of an insulator, and across that of a conductor.
    """

    outlines: Sequence[Outline]
    change: Floats
    fields: Floats

    def slopes(self) -> Floats:
        """Derivatives (value, pair of electrodes) of the upper triangle of `change`.

        Moving an outline out by n gives ``dZ_ab = +-integral(n field_a field_b)``.
        """
        a, b = triangle(len(self.change))
        rows = [np.zeros((0, a.size))]
        for start, each in zip(range(0, len(self.fields), POINTS), self.outlines, strict=True):
            field = self.fields[start : start + POINTS].T.copy()
            sign = -1 if each.kind == CONDUCTING else 1
            rows.append(sign * each.motions * each.curve.lengths @ (field[a] * field[b]).T)
        return np.vstack(rows)


def scatter(tank: Tank, outlines: Sequence[Outline]) -> Scattering:
    """Solve for objects that touch neither each other nor the wall."""
    count = tank.angles.size
    if not outlines:
        return Scattering((), np.zeros((count, count)), np.zeros((0, count)))
    points, _, lengths, _ = map(np.concatenate, zip(*(o.curve for o in outlines), strict=True))
    wall, (driven, shunt) = tank.sources[0], tank.at_sources
    images = 1 / (points.conj() + 1e-12)
    on_plates = np.vstack([np.log(np.abs(each.curve.points[:, None] - wall)) for each in outlines])
    on_plates = on_plates.T * (lengths / -np.pi)
    shunted = shunt @ on_plates
    system, loads = np.empty((points.size, points.size)), np.empty((points.size, count))
    sideways = {}
    for start, each in zip(range(0, points.size, POINTS), outlines, strict=True):
        own, (at, normals, steps, curvatures) = slice(start, start + POINTS), each.curve
        # The real part of each kernel is a derivative across the outline; the imaginary, along it.
        from_wall = (normals / -np.pi)[:, None] / (at[:, None] - wall)
        apart = at[:, None] - points
        np.fill_diagonal(apart[:, own], np.inf)
        direct = 1 / apart
        weights = normals[:, None] * (lengths / (-2 * np.pi))
        kernel = weights * (direct + 1 / (at[:, None] - images))
        across = from_wall.real.copy()
        system[own], loads[own] = kernel.real - across @ shunted, -across @ driven
        jump = 0.5 if each.kind == CONDUCTING else -0.5
        system[own, own] += np.diag(jump - curvatures * steps / (4 * np.pi))
        if each.kind == CONDUCTING:  # No net current enters it, which the equation leaves open.
            system[own, own] += steps / steps.sum()
        else:
            kernel[:, own] += weights[:, own] * direct[:, own] * (_ALTERNATE - 1)
            sideways[start] = from_wall.imag.copy(), kernel.imag.copy()
    layer = np.linalg.solve(system, loads)
    change = driven.T @ on_plates @ layer
    fields, currents = layer.astype(float), driven - shunted @ layer
    for start, (from_wall, from_layers) in sideways.items():
        fields[start : start + POINTS] = from_wall @ currents + from_layers @ layer
    return Scattering(outlines, (change + change.T) / 2, fields)
