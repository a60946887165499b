"""A smooth correction to the physical model, for the detectors whose held-out counts it helps."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from sparge.carpt.count_fit import CountFit
from sparge.carpt.count_model import by_kind
from sparge.carpt.gaussian_process import (
    FEWEST_POINTS,
    MOST_POINTS,
    Process,
    fit_process,
    seen_from,
)
from sparge.core.arrays import Floats

_CONVINCING = 12.0  # fall in the held-out deviance; chance gives that to about 1 detector in 1000
_LARGEST_NOISE = 0.2  # relative; fewer counts say nothing of a correction


@dataclass(frozen=True)
class Corrected:
    """One detector's counts at the known points, with the `process` on ln(rate) if it is kept.

    `held_out` predicts each count without using it. `scatter` is the relative error of those
    predictions beyond counting noise.
    """

    process: Process | None
    counts: Floats
    held_out: Floats
    scatter: float


def correct(
    fit: CountFit, column: int, centre: Floats, points: Floats, *, tried: bool
) -> Corrected:
    """Cross-validate the fit's detector `column` without a correction and, if `tried`, with one."""
    model, measured = fit.counts()[:, column], fit.measured[:, column]
    slopes = fit.model.own_slopes(fit.values)[..., column] / model
    errors, noise = measured / model - 1, 1 / np.sqrt(fit.samples * model)
    rows = np.flatnonzero((fit.weights[:, column] > 0) & (noise < _LARGEST_NOISE))
    rows = rows[np.argsort(noise[rows], kind="stable")[:MOST_POINTS]]

    spread = np.hypot(noise, fit.scatter[column])
    design = (slopes[by_kind(fit.free)[:, column]] * np.sqrt(fit.weights[:, column]) / spread).T
    leverage = np.minimum((np.linalg.qr(design)[0] ** 2).sum(axis=1), 0.9)
    missed = errors / (1 - leverage)
    scatter, cost = _scatter(missed[rows], noise[rows])
    plain = Corrected(None, model, model * (1 + errors - missed), scatter)
    if not tried or len(rows) < FEWEST_POINTS:
        return plain

    places, response = seen_from(centre, points), slopes[0]
    process = fit_process(places[rows], (errors / response)[rows], (noise / response)[rows])
    smooth = response * process(places)
    predicted = smooth.copy()
    predicted[rows] = errors[rows] - response[rows] * process.held_out
    scatter, lower_cost = _scatter((errors - predicted)[rows], noise[rows])
    if lower_cost > cost - _CONVINCING:
        return plain
    return Corrected(process, model * np.exp(smooth), model * np.exp(predicted), scatter)


def _scatter(errors: Floats, noise: Floats) -> tuple[float, float]:
    """The likeliest relative error to add to the noise, and the deviance with it."""

    def slope(scatter: float) -> float:
        variance = noise**2 + scatter**2
        return float(((errors**2 - variance) / variance**2).sum())

    scatter = brentq(slope, 0, np.abs(errors).max()) if slope(0) > 0 else 0.0
    variance = noise**2 + scatter**2
    return scatter, float((errors**2 / variance + np.log(variance)).sum())
