"""A model's parameters from the responses of all detectors at once."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares
from scipy.special import stdtrit

from sparge.core import Flag
from sparge.core.arrays import Floats
from sparge.core.errors import require_positive
from sparge.core.fitting import covariance_from_jacobian
from sparge.core.statistics import samples_per_independent
from sparge.mixing.records import Records

Predict = Callable[[Mapping[str, float]], Floats]

_REACH = np.log(300.0)  # how far a parameter may go from its start
_NUDGE = 5e-3  # of a logarithm; far above the models' tolerance
_COVERAGE = 1.96  # standard uncertainties in a 95 % interval
_DETERMINED = np.log(2.0)
_MISFIT = 0.05  # of the peak


@dataclass(frozen=True)
class Estimate:
    """Fitted `values`, the `covariance` of their logarithms, and how the model meets the records.

    `measured`, `measured_sd` and `modelled` (detector, time) are freed of each detector's offset,
    and divided by the peak of its fitted curve. `difference` is the rms of measured less modelled
    after the injection, and `misfit` the part of it that noise does not explain. `open_sides` says
    of each parameter whether the data leave it unbounded below, and above. `refit` gives, to
    first order, the values that other curves of the same model would have led to.
    """

    values: dict[str, float]
    covariance: Floats
    open_sides: dict[str, tuple[bool, bool]]
    measured: Floats
    measured_sd: Floats
    modelled: Floats
    difference: Floats
    misfit: Floats
    reduced_chi_square: float
    refit: Callable[[Floats], dict[str, float]]
    flags: tuple[Flag, ...]

    def sd(self, name: str) -> float:
        index = list(self.values).index(name)
        return float(self.values[name] * np.sqrt(self.covariance[index, index]))

    def interval(self, name: str, further_sd: float = 0.0) -> tuple[float, float]:
        """95 %, even in the logarithm; `further_sd` is an uncertainty from elsewhere."""
        value, (below, above) = self.values[name], self.open_sides[name]
        factor = np.exp(min(_COVERAGE * np.hypot(self.sd(name), further_sd) / value, 50))
        return 0.0 if below else float(value / factor), np.inf if above else float(value * factor)


def fit_responses(
    predict: Predict,
    time: Floats,
    records: Records,
    start: Mapping[str, float],
    injections: Sequence[Records] = (),
) -> Estimate:
    """Fit the positive parameters in `start`; with none, only lay the model over the records.

    `predict` gives the curves (detector, `time`) for some values of the parameters. Minimises::

        sum over detectors and samples of (record - gain curve - offset)^2 / variance

    Each detector's gain and offset are solved for at every step. The covariance is widened for
    residuals that are larger than the noise, or that persist from sample to sample. If the records
    are the mean of three or more `injections`, it is at least what a bootstrap over those gives.
    """
    require_positive(**start)
    names, origin = list(start), np.array(list(start.values()), dtype=float)
    solved: dict[bytes, Floats] = {}

    def named(logs: Floats) -> dict[str, float]:
        return dict(zip(names, (origin * np.exp(logs)).tolist(), strict=True))

    def curves(logs: Floats) -> Floats:
        if logs.tobytes() not in solved:
            solved.clear()
            solved[logs.tobytes()] = records.sample(time, predict(named(logs)))
        return solved[logs.tobytes()]

    def residuals(logs: Floats) -> Floats:
        return _residuals(records, curves(logs), weights)

    logs, weights, converged = np.zeros(len(names)), records.weights(None), True
    for _ in range(3):
        logs, converged = _minimise(residuals, logs) if names else (logs, True)
        gain, offset = records.scales(best := curves(logs), weights)
        weights = records.weights(gain * best + offset)

    left = residuals(logs)
    slopes = np.zeros((left.size, len(names)))
    for index, step in enumerate(_NUDGE * np.eye(len(names))):
        slopes[:, index] = (residuals(logs + step) - residuals(logs - step)) / (2 * _NUDGE)
    inverse = covariance_from_jacobian(slopes) if names else np.zeros((0, 0))
    covariance = _widened(inverse, slopes, left, records)
    if names and len(injections) > 2:
        covariance = _with_scatter(covariance, predict, time, injections, named(logs))
    sides = [_open_sides(residuals, logs, left, inverse, covariance, k) for k in range(len(names))]

    # Without the second term, a direction that the data leave open would follow rounding errors.
    damped = np.linalg.inv(slopes.T @ slopes + np.eye(len(names)) / _REACH**2)

    def refit(other: Floats) -> dict[str, float]:
        change = _residuals(records, records.sample(time, other), weights) - left
        return named(logs - np.clip(damped @ (slopes.T @ change), -_REACH, _REACH))

    measured, sd, modelled = _overlay(records, best, weights)
    difference, misfit = _differences(records, measured - modelled, sd)
    freedom = np.count_nonzero(weights) - 2 * len(weights) - len(names)
    doubtful = _COVERAGE * np.sqrt(np.diag(covariance)) > _DETERMINED
    undetermined = [n for n, wide, s in zip(names, doubtful, sides, strict=True) if wide or any(s)]
    return Estimate(
        values=named(logs),
        covariance=covariance,
        open_sides=dict(zip(names, sides, strict=True)),
        measured=measured,
        measured_sd=sd,
        modelled=modelled,
        difference=difference,
        misfit=misfit,
        reduced_chi_square=float(left @ left / freedom) if records.sd is not None else np.nan,
        refit=refit,
        flags=_flags(undetermined, converged, misfit, (gain[:, 0] <= 0) & (records.sd is not None)),
    )


def _residuals(records: Records, curves: Floats, weights: Floats) -> Floats:
    gain, offset = records.scales(curves, weights)
    left = np.where(weights > 0, records.values - gain * curves - offset, 0)
    return (left * np.sqrt(weights)).ravel()


def _minimise(residuals: Callable[[Floats], Floats], logs: Floats) -> tuple[Floats, bool]:
    """Each search starts from zero, which makes its first step a factor of e at most."""

    def slopes(shift: Floats) -> Floats:
        here, steps = residuals(logs + shift), _NUDGE * np.eye(logs.size)
        return np.array([residuals(logs + shift + step) - here for step in steps]).T / _NUDGE

    found = least_squares(
        lambda shift: residuals(logs + shift),
        np.zeros(logs.size),
        jac=slopes,
        bounds=(np.minimum(-_REACH - logs, -1e-6), np.maximum(_REACH - logs, 1e-6)),
        x_scale=1.0,
        ftol=1e-6,
        xtol=1e-3,
        max_nfev=40,
    )
    return logs + found.x, bool(found.success)


def _widened(inverse: Floats, slopes: Floats, residuals: Floats, records: Records) -> Floats:
    """The sandwich covariance, with each detector's own scatter and correlation length."""
    middle, count = np.zeros_like(inverse), len(records.values)
    parts = zip(np.split(slopes, count), np.split(residuals, count), records.usable, strict=True)
    for slope, left, usable in parts:
        excess = np.mean(left[usable] ** 2) * samples_per_independent(left[usable]) - 1
        middle += max(float(excess), 0) * slope.T @ slope
    widening = inverse @ middle @ inverse
    return inverse + widening if (np.diag(widening) >= 0).all() else inverse


def _with_scatter(
    covariance: Floats,
    predict: Predict,
    time: Floats,
    injections: Sequence[Records],
    best: Mapping[str, float],
) -> Floats:
    """The larger, in every direction, of `covariance` and that of the mean of separate fits.

    The bootstrap of a mean has a closed form. Student's factor allows for few injections.
    """
    fits = [fit_responses(predict, time, each, best).values for each in injections]
    logs, count = np.log([list(each.values()) for each in fits]), len(fits)
    scatter = np.atleast_2d(np.cov(logs.T)) / count * (stdtrit(count - 1, 0.975) / _COVERAGE) ** 2
    scale = np.sqrt(np.outer(np.diag(covariance), np.diag(covariance)))
    excess, directions = np.linalg.eigh((scatter - covariance) / scale)
    return covariance + scale * ((directions * np.maximum(excess, 0)) @ directions.T)


def _open_sides(
    residuals: Callable[[Floats], Floats],
    logs: Floats,
    best: Floats,
    inverse: Floats,
    covariance: Floats,
    index: int,
) -> tuple[bool, bool]:
    """Whether the fit fails to worsen towards each end of the interval, as its slopes promise."""
    reach = _COVERAGE * np.sqrt(covariance[index, index])
    step = inverse[index] / inverse[index, index] * max(reach, 0.05)
    promised = step[index] ** 2 / inverse[index, index]

    def is_open(end: Floats) -> bool:
        if abs(end[index]) > _REACH:
            return True
        return bool(
            np.sum(residuals(np.clip(end, -_REACH, _REACH)) ** 2) - best @ best < promised / 4
        )

    return is_open(logs - step), is_open(logs + step)


def _overlay(records: Records, curves: Floats, weights: Floats) -> tuple[Floats, Floats, Floats]:
    gain, offset = records.scales(curves, weights)
    peaks = np.maximum(curves.max(axis=1, keepdims=True), 1e-200)
    scale = np.where(gain == 0, np.nan, gain * peaks)
    noise = 1 / np.sqrt(np.where(weights > 0, weights, np.nan))
    return (records.values - offset) / scale, noise / np.abs(scale), curves / peaks


def _differences(records: Records, left: Floats, sd: Floats) -> tuple[Floats, Floats]:
    """Without a stated uncertainty, the noise is judged from one sample to the next."""
    whole, noise = [], []
    for row, keep in enumerate(records.usable & (records.time >= 0)):
        whole.append(np.mean(left[row, keep] ** 2))
        stepwise = np.mean(np.diff(left[row, keep]) ** 2) / 2
        stated = stepwise if records.sd is None else np.mean(sd[row, keep] ** 2)
        # Three standard errors of a variance, so that noise alone is no misfit.
        noise.append(stated * (1 + 3 * np.sqrt(4 / keep.sum())))
    return np.sqrt(whole), np.sqrt(np.maximum(np.subtract(whole, noise), 0))


def _flags(
    undetermined: list[str], converged: bool, misfit: Floats, inverted: np.ndarray
) -> tuple[Flag, ...]:
    flags = []
    if undetermined:
        flags.append(
            Flag(
                "parameter_undetermined",
                f"The responses do not determine {', '.join(undetermined)}: the 95 % interval "
                "reaches beyond a factor of 2, or has no end.",
                "Do not quote the value. Take it out of `fit`, or measure at more heights.",
            )
        )
    if not converged:
        flags.append(
            Flag(
                "estimation_unconverged",
                "The search for the best parameters stopped before it had settled.",
                "Start from values nearer the fitted ones, or fit fewer.",
            )
        )
    if (poor := np.flatnonzero(~(misfit <= _MISFIT) | inverted)).size:
        listed = ", ".join(f"{row + 1} ({misfit[row]:.0%})" for row in poor)
        flags.append(
            Flag(
                "model_misfit",
                "Beyond their noise, the responses differ from the model by an rms of over "
                f"{_MISFIT:.0%} of the peak, or run against it, at detector {listed}.",
                "Check the heights, the injection time and the pulse. A parameter fitted with "
                "such a misfit absorbs what the model lacks.",
            )
        )
    return tuple(flags)
