"""The detectors of one level joined into one curve, and whether that curve is complete."""

from collections.abc import Iterator

import numpy as np
from scipy.signal import butter, sosfiltfilt

from sparge.core import Flag, InputError
from sparge.core.arrays import Floats
from sparge.core.series import usual_interval
from sparge.radiotracer.counts import Protocol, Rates
from sparge.radiotracer.shape import on_plateau, scale_of

_DETECTABLE = 6.0  # standard errors


def mean_of_known(values: Floats) -> Floats:
    """The mean along the first axis, without the NaN. It is NaN where nothing is known."""
    count = np.isfinite(values).sum(axis=0)
    return np.where(count > 0, np.nansum(values, axis=0) / np.maximum(count, 1), np.nan)


def average(rates: Rates) -> Rates:
    """The mean of independent curves along the first axis."""
    count = np.maximum(np.isfinite(rates.values).sum(axis=0), 1)
    variance = mean_of_known(np.where(np.isfinite(rates.values), rates.variance, np.nan))
    return Rates(mean_of_known(rates.values), variance / count)


def sees_tracer(time: Floats, rates: Rates, background_variance: float) -> bool:
    """Whether a net rate rises above its noise, in a running mean of any length."""
    after = (time >= 0) & np.isfinite(rates.values)
    for gates in 4 ** np.arange(1, 10):
        if (usable := after.sum() // gates * gates) > 0:
            mean, variance = (
                each[after][:usable].reshape(-1, gates).mean(axis=1)
                for each in (rates.values, rates.variance)
            )
            if (mean > _DETECTABLE * np.sqrt(variance / gates + background_variance)).any():
                return True
    return False


def relative_gains(time: Floats, net: Floats, protocol: Protocol) -> Floats:
    """Each detector's gain over the mean of its level, from net rates (detector, time).

    A liquid tracer ends up uniform, so the gains are those of the final plateau. Gas, and liquid
    that is washed out, leave none, and the areas under the curves serve instead.
    """
    shared = np.isfinite(net).all(axis=0) & (time >= 0)
    if protocol.published or not protocol.equalise_gains or len(net) == 1:
        return np.ones(len(net))
    late = shared & on_plateau(time)
    if protocol.tracer != "gas" and late.any() and net[:, late].mean() > net[:, shared].mean() / 2:
        shared = late
    totals = net[:, shared].sum(axis=1)
    if not (totals > 0).all():
        raise InputError(
            "the detectors of a level never see the tracer together, so their gains cannot be "
            "compared. Shorten the masks, or set `equalise_gains: false`."
        )
    return totals / totals.mean()


def low_pass(time: Floats, values: Floats, cutoff: float) -> Floats:
    """A second-order Butterworth filter at `cutoff` (Hz), run both ways. NaN stays NaN."""
    step, known = usual_interval(time), np.isfinite(values)
    if cutoff >= 0.5 / step:
        raise InputError(f"`cutoff` must be below {0.5 / step:g} Hz, half the rate of the gates.")
    if not known.any():
        return values
    even = np.arange(time[0], time[-1] + step / 2, step)
    smooth = sosfiltfilt(
        butter(2, cutoff, fs=1 / step, output="sos"),
        np.interp(even, time[known], values[known]),
        padtype="even",
        padlen=min(even.size - 1, int(3 / (cutoff * step))),
    )
    return np.where(known, np.interp(time, even, smooth), np.nan)


def ending_flags(time: Floats, level: Rates, protocol: Protocol) -> Iterator[Flag]:
    """Whether the record went on until the gas had left, or the liquid had mixed."""
    late = on_plateau(time) & np.isfinite(level.values)
    if late.sum() < 4:
        return
    peak = scale_of(time, level.values, "maximum", protocol.smoothing)
    first, last = (each.mean() for each in np.array_split(level.values[late], 2))
    noise = 2 * np.sqrt(level.variance[late].mean() / late.sum())
    if protocol.tracer == "gas":
        if last > 0.05 * peak + 3 * noise:
            yield Flag(
                "response_unfinished",
                f"the record ends at {last / peak:.0%} of the peak.",
                "Record for longer. Moments of this curve would be too small.",
            )
    elif abs(last - first) > 0.02 * peak + 4 * noise:
        yield Flag(
            "response_unfinished",
            f"the curve still changes by {abs(last - first) / peak:.0%} of its peak at the end.",
            "Record for longer. The scale and the gains assume that the tracer has mixed.",
        )
    elif protocol.normalise == "plateau" and last < 0.05 * peak:
        raise InputError("the tracer is washed out, and leaves no plateau. Remove `normalise`.")
