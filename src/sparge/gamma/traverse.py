"""A model of all the counts of one direction: wall, tubes, fluid, beam, and a shift for each scan.

Lengths are in radii. It serves to find the shifts, which show where the counts change fastest: at
the edges of the wall.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.optimize import least_squares

from sparge.core.arrays import Booleans, Floats, Integers
from sparge.core.fitting import covariance_from_jacobian
from sparge.gamma.diagnostics import is_two_sided

LARGEST_SHIFT = 0.15
# Name: start, lower and upper bound, and the standard deviation of a prior about the start.
_PARAMETERS = {
    "open": (0.0, -np.inf, np.inf, 100.0),
    "wall": (1.0, 0.0, np.inf, 1000.0),
    "log_thickness": (np.log(0.06), np.log(0.003), np.log(0.6), 1.0),
    "liquid": (1.0, 0.0, np.inf, 1000.0),
    "beam": (0.02, 1e-3, 0.3, 0.05),
    "bore": (1.0, 0.85, 1.15, 0.003),
    "tube": (0.0, -np.inf, np.inf, 100.0),
    "coolant": (0.0, -np.inf, np.inf, 100.0),
    "log_exponent": (np.log(2), np.log(0.5), np.log(20), 1.0),
    "centre": (0.2, -np.inf, np.inf, 3.0),
    "fall": (0.0, -np.inf, np.inf, 3.0),
    "tilt": (0.0, -np.inf, np.inf, 3.0),
    "square": (0.0, -np.inf, np.inf, 1e-4),
    "fourth": (0.0, -np.inf, np.inf, 1e-4),
    "cube": (0.0, -np.inf, np.inf, 1e-4),
}
_START, _LOWER, _UPPER, _PRIOR = np.array(list(_PARAMETERS.values())).T
_INDEX, _COUNT = {name: index for index, name in enumerate(_PARAMETERS)}, len(_PARAMETERS)
_FREE_FORM = 3  # the last parameters, which bend the profile away from a power law
_STRIPS = np.linspace(-0.5, 0.5, 6)
_NODES, _WEIGHTS = (part[6:] for part in np.polynomial.legendre.leggauss(12))


def _strip_chords(edges: Floats, radius: Floats | float) -> Floats:
    """Mean chord of a circle over each strip between `edges`, along their last axis."""
    sine = np.clip(edges / radius, -1, 1)
    area = radius**2 * (sine * np.sqrt(1 - sine**2) + np.arcsin(sine))
    return np.diff(area) / np.diff(edges)


@dataclass(frozen=True)
class Readings:
    """Rays at the recorded offsets `x`, each of a `scan`, with the holdup that it stands for.

    `level` is NaN in operating scans. `tube_offset` (ray, tube) is the ray's offset to each tube,
    and `tubes` has a row each of outer radius, inner radius and distance from the axis.
    """

    x: Floats
    scan: Integers
    level: Floats
    tube_offset: Floats
    tubes: Floats

    def log_rates(self, values: Floats, shifts: Floats) -> Floats:
        """The logarithm of each ray's rate, given the parameters and a shift for each scan."""
        p, shift = dict(zip(_PARAMETERS, values, strict=True)), shifts[self.scan]
        across = shift[:, None] + p["beam"] * _STRIPS
        edges = self.x[:, None] + across
        bore = _strip_chords(edges, p["bore"])
        wall = _strip_chords(edges, p["bore"] + np.exp(p["log_thickness"])) - bore

        def radial(squared: Floats) -> Floats:
            power = squared ** (np.exp(p["log_exponent"]) / 2)
            return p["centre"] - p["fall"] * power + (p["square"] + p["fourth"] * squared) * squared

        gassed = np.isnan(self.level)
        x = np.clip((edges[gassed, 1:] + edges[gassed, :-1]) / 2 / p["bore"], -1, 1)
        odd = p["tilt"] * x + p["cube"] * x**3
        holdup = np.repeat(self.level[:, None], _STRIPS.size - 1, axis=1)
        holdup[gassed] = radial(x[..., None] ** 2 * (1 - _NODES**2) + _NODES**2) @ _WEIGHTS + odd
        depth = p["wall"] * wall + p["liquid"] * (1 - holdup) * bore
        if self.tubes.size:
            beside = self.tube_offset[..., None] + across[:, None]
            outer, inner = (_strip_chords(beside, size[:, None]) for size in self.tubes[:2])
            displaced = np.where(gassed[:, None], radial(self.tubes[2] ** 2), self.level[:, None])
            excess = (p["tube"] - p["liquid"] * (1 - displaced))[..., None]
            depth += np.sum(excess * outer + (p["coolant"] - p["tube"]) * inner, axis=1)
        least = depth.min(axis=1)
        return p["open"] - least + np.log(np.mean(np.exp(least[:, None] - depth), axis=1))


@dataclass(frozen=True)
class TraverseFit:
    """The model's `values`, the free shifts and their covariance, and a robust chi-square.

    `ties` (scan, free shift) says which scans have each free shift; a scan with none has no shift.
    """

    values: Floats
    ties: Floats
    free_shifts: Floats
    covariance: Floats
    cost: float

    @property
    def shifts(self) -> Floats:
        """The shift of each scan, in radii."""
        return self.ties @ self.free_shifts


@dataclass(frozen=True)
class Traverse:
    """Measured log rates with their errors, and the wall's thickness if it is known."""

    readings: Readings
    log_rate: Floats
    sd: Floats
    thickness: float | None

    @cached_property
    def inside(self) -> Booleans:
        """Whether each ray passes through the bore."""
        return np.abs(self.readings.x) < 1

    def first_fit(self) -> TraverseFit:
        """Every scan with its own shift. Edges make false minima, so several starts are tried."""
        scans = int(self.readings.scan.max()) + 1
        thicknesses = [self.thickness] if self.thickness else [0.02, 0.04, 0.07, 0.12, 0.2]
        trials = [
            self._linear_start(thickness, np.full(scans, shift))
            for thickness in thicknesses
            for shift in np.linspace(-0.1, 0.1, 9)
        ]
        trials.sort(key=lambda trial: trial[0])
        fits = [self.fit(values, shifts, np.eye(scans)) for _, values, shifts in trials[:2]]
        return min(fits, key=lambda fit: fit.cost)

    def _linear_start(self, thickness: float, shifts: Floats) -> tuple[float, Floats, Floats]:
        """The attenuations and holdups that suit a given geometry, and their misfit."""
        values = _START.copy()
        values[_INDEX["log_thickness"]] = np.log(thickness)
        linear = [_INDEX[name] for name in ("open", "wall", "liquid", "tube", "coolant")]
        values[linear] = 0

        def rates(**changed: float) -> Floats:
            trial = values.copy()
            trial[[_INDEX[name] for name in changed]] = list(changed.values())
            return self.readings.log_rates(trial, shifts)

        small = 1e-4
        columns = [rates(**{list(_PARAMETERS)[index]: small}) for index in linear]
        columns += [
            rates(liquid=small, centre=1.2) - columns[2],
            rates(liquid=small, fall=1) - columns[2],
        ]
        design = np.column_stack(columns) / small
        solution = np.linalg.lstsq(design, self.log_rate, rcond=1e-6)[0]
        values[linear] = solution[:5]
        values[[_INDEX["centre"], _INDEX["fall"]]] += solution[5:] / max(solution[2], 0.01)
        return float(np.abs(design @ solution - self.log_rate).sum()), values, shifts

    def fit(
        self, values: Floats, shifts: Floats, ties: Floats, *, free_form: bool = False
    ) -> TraverseFit:
        """Refit from the given start, with a loss that lets no faulty reading decide."""
        centre, spread, free = _START.copy(), _PRIOR.copy(), ties.shape[1]
        if self.thickness:
            centre[_INDEX["log_thickness"]] = np.log(self.thickness)
            spread[_INDEX["log_thickness"]] = 0.2
        moving = np.ones(_COUNT, dtype=bool)
        moving[-_FREE_FORM:], spread[-_FREE_FORM:] = free_form, 3.0
        moving[[_INDEX["tube"], _INDEX["coolant"]]] = self.readings.tubes.size > 0
        if not is_two_sided(self.readings.x):
            # One side cannot show a tilt, nor tell a wider bore from a shift of every scan.
            moving[[_INDEX[name] for name in ("tilt", "cube", "bore")]] = False
        count, held = int(moving.sum()), np.where(moving, values, _START)

        def spelled_out(trial: Floats) -> Floats:
            result = held.copy()
            result[moving] = trial[:count]
            return result

        def residuals(trial: Floats) -> Floats:
            model = self.readings.log_rates(spelled_out(trial), ties @ trial[count:])
            priors = (trial[:count] - centre[moving]) / spread[moving]
            return np.concatenate([(model - self.log_rate) / self.sd, priors, trial[count:] / 0.05])

        lower = np.append(_LOWER[moving], np.full(free, -LARGEST_SHIFT))
        upper = np.append(_UPPER[moving], np.full(free, LARGEST_SHIFT))
        trial = np.clip(np.append(values[moving], shifts @ ties / ties.sum(axis=0)), lower, upper)
        # The loss starts wide: from afar, a narrow one takes every edge for a faulty reading.
        wide = float(np.percentile(np.abs(residuals(trial)), 98))
        for width in (wide, 2.0) if wide > 4 else (2.0,):
            found = least_squares(
                residuals,
                trial,
                bounds=(lower, upper),
                loss="soft_l1",
                f_scale=width,
                x_scale="jac",
                ftol=1e-4,
                max_nfev=40,
            )
            trial = found.x
        covariance = covariance_from_jacobian(found.jac)[count:, count:]
        return TraverseFit(spelled_out(trial), ties, trial[count:], covariance, 2 * found.cost)

    def reweighted(self, fit: TraverseFit, jitter: float) -> "Traverse":
        """With errors that include a `jitter` of position and any scatter about the model.

        Unlisted internals spoil only the chords through the bore, and an odd profile only those of
        the operating scans, so each kind has its own scatter.
        """
        model = self.readings.log_rates(fit.values, fit.shifts)
        moved = self.readings.log_rates(fit.values, fit.shifts + jitter)
        sd, gassed = np.hypot(self.sd, moved - model), np.isnan(self.readings.level)
        scores = np.abs(model - self.log_rate) / sd

        def scatter(part: Booleans) -> float:
            found = np.percentile(scores[part], 80) / 1.28 if part.any() else 1.0
            return float(found) if found > 1.3 else 1.0

        base = scatter(self.inside & ~gassed)
        inner = np.where(gassed, max(base, scatter(self.inside & gassed)), base)
        outer = max(scatter(~self.inside), min(base, 3.0))
        return replace(self, sd=sd * np.where(self.inside, inner, outer))
