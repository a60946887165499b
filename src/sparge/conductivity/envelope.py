"""The zero-phase Butterworth filter and its thresholded iteration, on an even clock.

Cut-offs here are in cycles per sample. Arrays may hold several records, time along the last axis.
"""

from functools import cache

import numpy as np
from scipy.fft import dct, idct, next_fast_len
from scipy.special import gammaincinv, ndtr

from sparge.core.arrays import Booleans, Floats
from sparge.core.fitting import fit_least_squares
from sparge.core.statistics import robust_sd

NYQUIST = 0.5
_FEWEST_PASSES = 6
_LOWEST_SHARE = 0.025


def butterworth_gain(size: int, cutoff: float) -> Floats:
    """Gain of a second-order Butterworth filter run both ways, for each cosine of a record."""
    if cutoff >= NYQUIST:
        return np.ones(size)
    ratio = np.tan(np.pi * np.arange(size) / (2 * size)) / np.tan(np.pi * cutoff)
    return 1 / (1 + np.square(np.square(ratio)))


def lowpass(signal: Floats, cutoff: float) -> Floats:
    """The filter applied once. Working on cosines mirrors the ends exactly."""
    if cutoff >= NYQUIST:
        return signal.copy()
    return _smooth(signal, butterworth_gain(signal.shape[-1], cutoff))


def faithful_lowpass(signal: Floats, cutoff: float) -> Floats:
    """`lowpass`, but what it took is put back where it stands clear of the noise, as at a front."""
    trace = lowpass(signal, cutoff)
    for finer in (3 * cutoff, 9 * cutoff, NYQUIST):
        taken = lowpass(signal - trace, finer)
        noise = max(robust_sd(taken, about=0), 0.7 * float(taken.std()))
        trace += taken * np.clip(np.abs(taken) / (noise or 1.0) - 4, 0, 1)
    return trace


def upper_envelope(
    signal: Floats, cutoff: float, passes: int, *, unseen: Booleans | None = None
) -> Floats:
    """``trace = max(lowpass(trace), trace)``, repeated (Gupta 2002, section 3.4).

    Samples marked `unseen` are only starting values: they follow the filter down as well as up.
    """
    size = signal.shape[-1]
    padding = [(0, 0)] * (signal.ndim - 1) + [(0, next_fast_len(size, real=True) - size)]
    trace = np.pad(signal, padding, mode="symmetric")
    free = None if unseen is None else np.pad(unseen, padding, mode="symmetric")
    gain = butterworth_gain(trace.shape[-1], cutoff).astype(trace.dtype)
    for _ in range(passes):
        smooth = _smooth(trace, gain)
        np.maximum(smooth, trace, out=trace)
        if free is not None:
            np.copyto(trace, smooth, where=free)
    return trace[..., :size]


def passes_needed(residual: Floats) -> int:
    """How many passes lift the trace to the liquid's level, given the scatter about a pilot trace.

    Each pass lifts it by the mean excess of the samples above it. It should stop at the reading
    of a fully wet probe or, where the probe is hardly ever that, with a few samples left above it.
    Only ratios enter, so unit, offset and record length do not.
    """
    residual = np.quantile(residual, (np.arange(1000) + 0.5) / 1000)
    if not residual[-10] > residual[200]:
        return _FEWEST_PASSES
    residual = (residual - residual[-10]) / (residual[-10] - residual[200])
    target = min(_wet_level(residual), np.quantile(residual, 1 - _LOWEST_SHARE))
    level, passes = residual.mean(), 1
    while level < target and passes < 10 / _LOWEST_SHARE:
        level += np.maximum(residual - level, 0).mean()
        passes += 1
    return max(passes, _FEWEST_PASSES)


def _wet_level(residual: Floats) -> float:
    """Fit ``level - depth + noise`` to the upper quantiles: depth gamma, noise normal.

    Exponential recovery from randomly timed contacts gives depths that gamma describes near zero.
    """
    above = np.linspace(0.08, 0.85, 24) ** 2
    observed = np.quantile(residual, 1 - above)
    nodes = (np.arange(80) + 0.5) / 80

    @cache
    def unit_depths(shape: float) -> Floats:
        return gammaincinv(shape, nodes) / shape

    def misfit(values: Floats) -> Floats:
        level, (noise, shape, mean_depth) = values[0], np.exp(values[1:])
        depths = unit_depths(shape) * mean_depth
        share = ndtr((level - depths - observed[:, None]) / noise).mean(axis=1)
        return np.sqrt(share + 1e-9) - np.sqrt(above)

    start = [-0.1, -2.5, -1.0, -0.5]
    fit = fit_least_squares(misfit, start, lower=[-1, -5, -4, -3], upper=[1, 0, 2, 3])
    return float(fit.values[0])


def _smooth(signal: Floats, gain: Floats) -> Floats:
    return idct(dct(signal) * gain, overwrite_x=True)
