"""Scatter in spite of outliers, and the uncertainty of a mean in spite of correlation."""

import numpy as np

from sparge.core.arrays import Floats

NORMAL_MEDIAN_SIZE = 0.6744897501960817  # the median of |x| for a standard normal x


def robust_sd(values: Floats, *, about: float | None = None) -> float:
    """The standard deviation of normal `values`, in their unit, from their median deviation.

    Deviations are taken from `about`, by default the median. Without values the result is zero.
    """
    if not values.size:
        return 0.0
    centre = np.median(values) if about is None else about
    return float(np.median(np.abs(values - centre))) / NORMAL_MEDIAN_SIZE


def principal_errors(covariance: Floats) -> Floats:
    """Independent errors of one standard deviation, one a row, that together give `covariance`."""
    variances, axes = np.linalg.eigh(covariance)
    return (axes * np.sqrt(np.maximum(variances, 0))).T


def samples_per_independent(residuals: Floats) -> float:
    """How many evenly spaced `residuals` about zero are worth one independent one; at least 1.

    This is the sum of their autocorrelation over all lags, negative ones included. It is cut off
    where two neighbouring lags no longer add to it: Geyer's (1992) initial positive sequence.
    """
    count = residuals.size
    if not residuals.any():
        return 1.0
    covariance = np.fft.irfft(np.abs(np.fft.rfft(residuals, 2 * count)) ** 2)[:count]
    pairs = covariance[: count - count % 2].reshape(-1, 2).sum(axis=1)
    summed = 2 * pairs[np.logical_and.accumulate(pairs > 0)].sum() - covariance[0]
    return float(np.maximum(summed / covariance[0], 1.0))


def variance_of_mean(series: Floats) -> float:
    """Variance of the mean of an evenly spaced, correlated `series`; zero for a single value."""
    if series.size < 2:
        return 0.0
    residuals = series - series.mean()
    independent = np.maximum(series.size / samples_per_independent(residuals), 2)
    # Taking out the mean costs one independent sample.
    return float(np.mean(residuals**2) / (independent - 1))
