"""An instrument's signal against the holdup of pressure taps, over several gas rates."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import PchipInterpolator
from scipy.optimize import isotonic_regression

from sparge.core import Flag
from sparge.core.arrays import Floats
from sparge.core.errors import InputError
from sparge.core.fitting import covariance_from_jacobian

Method = Literal["monotone", "line", "power"]
_FEWEST = 3


@dataclass(frozen=True)
class Calibration:
    """A curve through (`signal`, `holdup`) pairs, one for each run.

    `coefficients` are (intercept, slope) of a line, (factor, exponent) of a power law, and empty
    for the monotone curve. `rms` is that of the residuals. `leave_one_out` is that of each run's
    error from a curve made without it, which is the error to expect in use.
    """

    method: Method
    signal: Floats
    holdup: Floats
    signal_sd: Floats
    holdup_sd: Floats
    coefficients: Floats
    covariance: Floats
    rms: float
    leave_one_out: float
    flags: tuple[Flag, ...]

    def __call__(self, signal: ArrayLike) -> Floats:
        """The holdup for this signal. The monotone curve goes on straight beyond its ends."""
        return _fit(self.method, self.signal, self.holdup)[0](np.asarray(signal, dtype=float))

    def predict(
        self, signal: ArrayLike, sd: ArrayLike = 0.0
    ) -> tuple[Floats, Floats, tuple[Flag, ...]]:
        """The holdup, its standard uncertainty, and a flag if any `signal` lies beyond the runs'.

        The uncertainty joins the signal's own `sd` with the curve's: the leave-one-out error, or
        what the pairs' stated uncertainties give if that is more.
        """
        values, step = np.asarray(signal, dtype=float), 1e-4 * np.ptp(self.signal)
        slope = (self(values + step) - self(values - step)) / (2 * step)
        stated = np.mean(self.holdup_sd**2) + slope**2 * np.mean(self.signal_sd**2)
        variance = np.maximum(self.leave_one_out**2, stated) + (slope * np.asarray(sd)) ** 2
        low, high = self.signal.min(), self.signal.max()
        beyond = int(((values < low) | (values > high)).sum())
        flag = Flag(
            "calibration_extrapolated",
            f"{beyond} signals lie outside the calibrated range, {low:.3g} to {high:.3g}.",
            "Add a run with pressure taps at such a gas rate. The uncertainty does not cover this.",
        )
        return self(values), np.sqrt(variance), (flag,) if beyond else ()


def calibrate_holdup(
    signal: ArrayLike,
    holdup: ArrayLike,
    *,
    signal_sd: ArrayLike = 0.0,
    holdup_sd: ArrayLike = 0.0,
    method: Method = "monotone",
) -> Calibration:
    """Fit the taps' `holdup` against a `signal`, such as a ring's mean, with a pair for each run.

    The fits are unweighted, because runs scatter about any curve by far more than their sampling
    errors. The monotone curve is the shape-preserving cubic through the isotonic regression.
    """
    x, y = np.asarray(signal, dtype=float), np.asarray(holdup, dtype=float)
    if x.ndim != 1 or x.shape != y.shape or not np.isfinite([x, y]).all():
        raise InputError("A calibration needs one finite signal and one holdup for each run.")
    if np.unique(x).size < _FEWEST:
        raise InputError(f"A calibration needs at least {_FEWEST} runs with different signals.")
    if method not in ("monotone", "line", "power"):
        raise InputError(f"The method is monotone, line or power, not {method!r}.")
    if method == "power" and not (x.min() > 0 and y.min() > 0):
        raise InputError("A power law needs positive signals and holdups. Use a line.")
    curve, coefficients, covariance = _fit(method, x, y)
    others = ~np.eye(x.size, dtype=bool)
    missed = [_fit(method, x[keep], y[keep])[0](x[~keep]) - y[~keep] for keep in others]
    rms, left_out = (float(np.sqrt(np.mean(np.square(it)))) for it in (curve(x) - y, missed))
    flags = (_poor(left_out),) if left_out > 0.25 * np.ptp(y) else ()
    x_sd, y_sd = (np.broadcast_to(it, x.shape).astype(float) for it in (signal_sd, holdup_sd))
    return Calibration(method, x, y, x_sd, y_sd, coefficients, covariance, rms, left_out, flags)


def section_for(height: float, taps: ArrayLike) -> tuple[int, tuple[Flag, ...]]:
    """Which row (lower, upper) of `taps` a ring at `height` is paired with, counted from 0.

    It is the shortest section that holds the ring, or else the nearest, with a flag. Heights are in
    m.
    """
    lower, upper = np.asarray(taps, dtype=float).reshape(-1, 2).T
    distance = np.maximum(np.maximum(lower - height, height - upper), 0)
    index = int(np.lexsort((upper - lower, distance))[0])
    flag = Flag(
        "section_borrowed",
        f"No two taps enclose the ring at {height:g} m, so it is paired with those at "
        f"{lower[index]:g} and {upper[index]:g} m.",
        "The calibration then holds any change of holdup with height. Add taps round the ring.",
    )
    return index, (flag,) if distance[index] else ()


def _fit(method: Method, x: Floats, y: Floats) -> tuple[Callable[[Floats], Floats], Floats, Floats]:
    if method == "monotone":
        return _monotone(x, y), np.zeros(0), np.zeros((0, 0))
    u, v = (np.log(x), np.log(y)) if method == "power" else (x, y)
    design = np.column_stack([np.ones(u.size), u])
    first, second = np.linalg.lstsq(design, v)[0]
    scatter = ((v - first - second * u) ** 2).sum() / max(u.size - 2, 1)
    covariance = scatter * covariance_from_jacobian(design)
    if method == "line":
        return lambda at: first + second * at, np.array([first, second]), covariance
    factor = np.exp(first)
    covariance *= np.outer([factor, 1], [factor, 1])

    def power(at: Floats) -> Floats:
        return factor * np.sign(at) * np.abs(at) ** second

    return power, np.array([factor, second]), covariance


def _monotone(x: Floats, y: Floats) -> Callable[[Floats], Floats]:
    knots, place, counts = np.unique(x, return_inverse=True, return_counts=True)
    rising = bool(np.cov(x, y)[0, 1] >= 0)
    pooled = isotonic_regression(np.bincount(place, y) / counts, weights=counts, increasing=rising)
    # Runs that break the order are pooled into one knot, so that the curve has no flat steps.
    starts = pooled.blocks[:-1]
    centres = np.add.reduceat(knots * counts, starts) / pooled.weights
    values = pooled.x[starts]
    if centres.size < 2:
        return lambda at: np.full(np.shape(at), values[0])
    # Beyond the ends the overall slope is safer than that of two repeats which nearly coincide.
    cubic, slope = PchipInterpolator(centres, values), np.ptp(values) / np.ptp(centres)

    def curve(at: Floats) -> Floats:
        within = np.clip(at, centres[0], centres[-1])
        return cubic(within) + (slope if rising else -slope) * (at - within)

    return curve


def _poor(error: float) -> Flag:
    return Flag(
        "poor_calibration",
        f"A run that is left out is predicted only to {error:.3g}, over a quarter of the range.",
        "Add gas rates, and look for a run whose reference or zero has drifted.",
    )
