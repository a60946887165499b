"""The closed-closed dispersion model fitted to a pulse."""

from dataclasses import dataclass

import numpy as np

from sparge.conductivity.dispersion import dispersion_curve, peclet_from_variance
from sparge.conductivity.moments import Moments
from sparge.conductivity.series import trapezoid_weights
from sparge.conductivity.tail import Baseline, noise_density, spread
from sparge.core.arrays import Floats
from sparge.core.fitting import fit_least_squares
from sparge.core.flags import Flag

PECLET_RANGE = (0.01, 1e5)
_BLOCKS = 12
_POOR_FIT = 0.03  # RMS misfit beyond the noise, as a share of the peak's height


@dataclass(frozen=True)
class DispersionFit:
    """Area, mean time and Peclet number, in that order, and their standard uncertainties.

    `response` is as in `Moments`.
    """

    values: Floats
    sd: Floats
    response: Floats
    flags: tuple[Flag, ...]

    def __call__(self, time: Floats) -> Floats:
        return _curve(time, self.values)


def fit_dispersion(
    time: Floats, rise: Floats, moments: Moments, baseline: Baseline, density: Floats
) -> DispersionFit:
    """Least squares on ``area E(t; mean_time, Pe)``, started from the moments.

    The arguments are those of `pulse_moments`. The uncertainty takes the noise or the correlated
    misfit, whichever is larger.
    """
    area, mean, variance = moments.values
    where = (time > 0) & (time <= moments.end)
    times, values = time[where], rise[where]
    weights = trapezoid_weights(times)
    root = 100 * np.sqrt(weights / weights.sum())
    # A long tail can put the moments far from the peak, so the peak's own width is a second start.
    top = times[values.argmax()]
    ratios = np.clip(
        [variance / mean**2, (weights @ (values > 0.5) / 2.355 / top) ** 2], 1e-4, 0.95
    )
    starts = [
        np.log([area, centre, peclet_from_variance(ratio)])
        for centre, ratio in zip([mean, top], ratios, strict=True)
    ]

    def misfit(logs: Floats) -> Floats:
        return root * (_curve(times, np.exp(logs)) - values)

    fit = fit_least_squares(
        misfit,
        min(starts, key=lambda start: float(np.sum(misfit(start) ** 2))),
        lower=np.log([area / 100, mean / 100, PECLET_RANGE[0]]),
        upper=np.log([area * 100, mean * 100, PECLET_RANGE[1]]),
    )
    best, misses = np.exp(fit.values), fit.residuals / root
    response = np.zeros((3, time.size))
    response[:, where] = best[:, None] * (fit.covariance @ fit.jacobian.T) * root
    influence = response - np.outer(response.sum(axis=1), baseline.influence)
    body = _curve(times, best) + values > 0.1
    body = body if body.sum() >= 4 else np.ones_like(body)
    unexplained = noise_density(times[body], misses[body], fitted=3)
    density = np.where(where, np.maximum(density, unexplained), density)
    sd = np.array([spread(row, time, density) for row in influence])
    sd = np.maximum(sd, _local_misfit(response[:, where], misses))
    # As for the moments, half of the correction for a drift is in doubt.
    sd = np.hypot(sd, 0.5 * response @ (baseline(time) - baseline.level))

    flags = []
    rms = float(np.sqrt(np.average(misses[body] ** 2, weights=weights[body])))
    if not fit.converged or (rms > _POOR_FIT and unexplained > 6 * _quiet(baseline, time, rise)):
        flags.append(_poor_fit(rms))
    if fit.at_bound[2] or not 5 * PECLET_RANGE[0] < best[2] < 0.99 * PECLET_RANGE[1]:
        flags.append(_at_bound(best[2]))
    return DispersionFit(best, sd, response, tuple(flags))


def _local_misfit(response: Floats, misses: Floats) -> Floats:
    """A sandwich estimate of each uncertainty, from blocks that weigh alike on the Peclet number.

    That number rests on the front, where a filter errs most, and a misfit that is averaged over
    the whole pulse would hide it.
    """
    along = np.cumsum(np.abs(response[2]))
    block = (along / (along[-1] or 1.0) * (_BLOCKS - 1e-9)).astype(np.intp)
    return np.linalg.norm([np.bincount(block, row * misses) for row in response], axis=1)


def _quiet(baseline: Baseline, time: Floats, rise: Floats) -> float:
    """The noise density, limited by the baseline's scatter in case the tail itself fits badly."""
    lead = time < 0
    if lead.sum() < 8:
        return baseline.noise_density
    return min(
        baseline.noise_density, max(float(np.var(rise[lead]) * -time[0]), baseline.white_density)
    )


def _curve(time: Floats, values: Floats) -> Floats:
    return values[0] * dispersion_curve(time, mean_time=values[1], peclet=values[2])


def _poor_fit(rms: float) -> Flag:
    return Flag(
        "poor_fit",
        f"The dispersion model misses the pulse by {rms:.1%} of its height (RMS), more than the "
        "noise explains.",
        "Quote the moments or a model that ranks higher, not this Peclet number. Check "
        "`injection_time`, and look for bypassing, dead zones or a delay in the feed line.",
    )


def _at_bound(peclet: float) -> Flag:
    vessel = "a stirred tank" if peclet < 1 else "plug flow"
    return Flag(
        "peclet_at_bound",
        f"The Peclet number, {peclet:.2g}, is at or near its limit: the pulse is that of {vessel}.",
        "Quote it as a limit only, and check `injection_time`.",
    )
