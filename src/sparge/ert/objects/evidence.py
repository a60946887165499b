"""What a frame says about the transfer resistances, once the instrument's drift is allowed for."""

from dataclasses import astuple, dataclass

import numpy as np
from scipy.linalg import cho_factor, cho_solve, cholesky, solve_triangular
from scipy.spatial.distance import cdist

from sparge.core.arrays import Floats
from sparge.ert import screening
from sparge.ert.objects.calibration import Calibration, triangle, upper
from sparge.ert.objects.noise import fixed_and_relative, noise_levels
from sparge.ert.objects.tank import Tank

# Sizes of the drifts between reference and frame. The first kinds break reciprocity, so the data
# revise them; the contacts act as conductivity does, so their sizes stay as they are.
_REVISED = {"offsets": 0.003, "channels": 5e-4, "drives": 5e-4, "leaks": 3e-4, "pair gains": 0.01}
_ASSUMED = {"contacts": 0.06, "contact": 0.2, "angles": 5e-4}
_LEAST_NOISE = 1e-3  # of the median reading
_SIGNAL_NOISE = 0.002  # of each reading's change
_UNEVENNESS = 0.01  # sd of ln conductivity
_PATCH = 0.1  # its correlation length, in radii

_SIDE = np.linspace(-0.9, 0.9, 29)
SPACING = _SIDE[1] - _SIDE[0]
LATTICE = _SIDE + 1j * _SIDE[:, None]
INSIDE = np.abs(LATTICE) < 0.91
PLACES = LATTICE[INSIDE]


@dataclass(frozen=True)
class Evidence:
    """``matrix @ upper(Z - Z_ref) - values`` has independent errors of unit variance."""

    matrix: Floats
    values: Floats

    def project(self, changes: Floats) -> Floats:
        """The values that `changes` (..., electrode, electrode) of transfer would give."""
        return upper(changes) @ self.matrix.T

    def dipoles(self, tank: Tank) -> Floats:
        """The values (place, value) of a small insulator, per unit of its radius squared."""
        fields = tank.gradients(PLACES)
        a, b = triangle(fields.shape[1])
        return 2 * np.pi * (fields[:, a] * fields[:, b].conj()).real @ self.matrix.T


def weigh(calibration: Calibration, reference: Floats, frame: Floats) -> Evidence:
    """Reduce the difference of two frames to as many values as reciprocity leaves independent.

    Any contents of the tank change the transfer resistances symmetrically. So what a free
    symmetric change cannot explain is noise and drift, whose sizes are found from it.
    """
    instrument = calibration.instrument
    pattern, model = instrument.pattern, instrument.readings
    signed = frame * screening.restore_signs(frame, model) * np.abs(calibration.factor)
    change = (signed - reference * calibration.factor) / _own_gains(calibration)
    response, slopes = instrument.response, instrument.slopes()
    free = _span(response)
    # From the change itself, gains of one would explain all of it, noise included.
    smooth = free @ (change @ free / (free**2).sum(axis=0))
    pairs = slopes["offsets"] / instrument.typical
    slopes["pair gains"] = smooth[:, None] * (pairs - 1 / pairs.shape[1])
    floor = _LEAST_NOISE * instrument.typical
    sd = np.hypot(floor, 0.01 * change) * np.where(pattern.driven, 5, 1)
    drifts = dict(_REVISED)
    design = np.hstack([free, *(slopes[name] for name in drifts)])
    edges = np.cumsum([free.shape[1]] + [slopes[name].shape[1] for name in drifts])
    for _ in range(3):
        spread = np.repeat([1e3, *drifts.values()], np.diff(edges, prepend=0))
        scaled = design * spread / sd[:, None]
        covariance = np.linalg.inv(scaled.T @ scaled + np.eye(spread.size))
        best = covariance @ (scaled.T @ (change / sd))
        learnt = 1 - np.diag(covariance)
        for name, start, end in zip(drifts, edges[:-1], edges[1:], strict=True):
            seen = (best[start:end] @ best[start:end] + 1) / (learnt[start:end].sum() + 1)
            drifts[name] *= np.sqrt(seen)
        spare = max(1 - learnt.sum() / change.size, 0.05)
        residuals = (change - sd * (scaled @ best)) / np.sqrt(spare)
        sd = np.hypot(noise_levels(residuals, model, pattern, floor), _SIGNAL_NOISE * change)
    nuisance = np.hstack([slopes[name] * size for name, size in (drifts | _ASSUMED).items()])
    plain = _reduce(response / sd[:, None], nuisance / sd[:, None], change / sd)
    return _allow_for_liquid(plain, instrument.tank)


def _allow_for_liquid(plain: Evidence, tank: Tank) -> Evidence:
    """Count slight unevenness of the liquid, and of its depth, as noise."""
    patches = plain.dipoles(tank) * _UNEVENNESS * SPACING**2 / (2 * np.pi)
    places = np.column_stack([PLACES.real, PLACES.imag])
    covariance = patches.T @ np.exp(-cdist(places, places) / _PATCH) @ patches
    root = cholesky(covariance + np.eye(len(covariance)), lower=True)
    return Evidence(*(solve_triangular(root, each, lower=True) for each in astuple(plain)))


def _own_gains(calibration: Calibration) -> Floats:
    """The gain of each reading, as far as the reference's misfit grows with the readings."""
    model, quiet = calibration.instrument.readings, ~calibration.instrument.pattern.driven
    fixed, relative = fixed_and_relative(calibration.residuals[quiet], model[quiet])
    share = relative**2 * model / (fixed**2 + (relative * model) ** 2 + 1e-30)
    return np.where(quiet, np.maximum(1 + calibration.residuals * share, 0.05), 1)


def _span(matrix: Floats) -> Floats:
    squares, turn = np.linalg.eigh(matrix.T @ matrix)
    return matrix @ turn[:, squares > 1e-5 * squares[-1]]


def _reduce(response: Floats, nuisance: Floats, data: Floats) -> Evidence:
    both = np.column_stack([response, data])
    overlap = nuisance.T @ both
    inner = cho_factor(nuisance.T @ nuisance + np.eye(nuisance.shape[1]))
    gram = both.T @ both - overlap.T @ cho_solve(inner, overlap)
    squares, turn = np.linalg.eigh(gram[:-1, :-1])
    keep = squares > 1e-5 * np.median(squares[squares > 1e-6 * squares[-1]])
    strengths = np.sqrt(squares[keep])
    return Evidence((turn[:, keep] * strengths).T, gram[-1, :-1] @ turn[:, keep] / strengths)
