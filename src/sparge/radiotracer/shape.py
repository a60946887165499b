"""The scale of a response, and the times of its rise."""

import numpy as np
from numpy.typing import ArrayLike

from sparge.core import series
from sparge.core.arrays import Booleans, Floats
from sparge.radiotracer.counts import SMOOTHING

_PLATEAU = 0.2  # of the time after the injection
_SHARE_OF_WIDTH = 0.2  # A mean over this share of its width lowers a Gaussian by 0.9 %.


def on_plateau(time: Floats) -> Booleans:
    """Which times lie in the last fifth of the record, counted from the injection."""
    return time >= (1 - _PLATEAU) * time[-1]


def peak_smoothing(time: Floats, curve: Floats, longest: float) -> float:
    """The span in s of a running mean that calms the noise but keeps the curve's peak.

    It is a fifth of the time that the curve spends above half its maximum, and at most `longest`.
    """
    used = np.isfinite(curve) & (time >= 0)
    if used.sum() < 2:
        return longest
    span, interval = longest, series.usual_interval(time)
    for _ in range(3):  # Too long a mean widens the peak that it is to be judged by.
        smooth = series.running_mean(time[used], curve[used], span)
        span = min(span, _SHARE_OF_WIDTH * interval * float(np.sum(smooth > smooth.max() / 2)))
    return span


def scale_of(time: Floats, curve: Floats, to: str, smoothing: float) -> float:
    """The curve's ``maximum`` or final ``plateau`` after the injection; NaN if it has none."""
    used = np.isfinite(curve) & (on_plateau(time) if to == "plateau" else time >= 0)
    if not used.any():
        return float("nan")
    if to == "plateau":
        return float(curve[used].mean())
    span = peak_smoothing(time, curve, smoothing)
    return float(series.running_mean(time[used], curve[used], span).max())


def normalise(
    time: ArrayLike, curve: ArrayLike, *, to: str = "maximum", smoothing: float = SMOOTHING
) -> Floats:
    """A curve over its ``maximum`` or its ``plateau``, with `time` in s from the injection.

    The maximum is that of a running mean over `smoothing` s, or over a fifth of the peak's width if
    that is less. The plateau is the last fifth of the record. Treat a prediction in the same way as
    the measurement that it is compared with.
    """
    values = np.asarray(curve, dtype=float)
    scale = scale_of(np.asarray(time, dtype=float), values, to, smoothing)
    return values / scale if scale > 0 else np.full(values.shape, np.nan)


def rise_time(time: ArrayLike, curve: ArrayLike, share: float, *, smoothing: float = 0.0) -> float:
    """When a curve first reaches `share` of its maximum, in a running mean of `smoothing` s.

    Times are in s from the injection. NaN if the curve is not seen to cross that level.
    """
    times, values = np.asarray(time, dtype=float), np.asarray(curve, dtype=float)
    known = np.isfinite(values) & (times >= 0)
    times, values = times[known], series.running_mean(times[known], values[known], smoothing)
    crosses = known.any() and values.max() > 0 and values[0] < share * values.max()
    return series.rise_time(times, values, share) if crosses else float("nan")
