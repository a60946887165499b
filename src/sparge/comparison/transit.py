"""The flux of gas, from the time that a tracer in it takes between levels."""

import math

import numpy as np
from scipy.ndimage import uniform_filter1d

from sparge.core import InputError
from sparge.core.arrays import Floats

_ENDED = 0.02  # of the peak
_GONE = 0.002
_VIEW = 0.05  # A detector weights the section unevenly, and so does the gas's flow.


def _moments(time: Floats, rate: Floats, sd: Floats) -> tuple[float, float, float]:
    """A pulse's mean time, its standard error, and its variance; NaN if it is not whole."""
    seen = np.isfinite(rate) & np.isfinite(sd) & (time >= 0)
    if seen.sum() < 10 or not rate[seen].max() > 0:
        return math.nan, math.nan, math.nan
    time, rate, sd = time[seen], rate[seen], sd[seen]
    smooth = uniform_filter1d(rate, max(int((rate > rate.max() / 2).sum()) // 4, 1))
    peak = int(smooth.argmax())
    tail = smooth[peak:] / smooth[peak]
    if tail.min() > _ENDED:
        return math.nan, math.nan, math.nan
    # Further out, the record adds only noise, with a long lever.
    end = peak + math.ceil(1.5 * np.argmax(tail <= max(_GONE, tail.min()))) + 1
    time, widths = time[:end], np.gradient(time)[:end]
    area = rate[:end] @ widths
    if not area > 5 * np.linalg.norm(sd[:end] * widths):
        return math.nan, math.nan, math.nan
    mean = (time * rate[:end]) @ widths / area
    error = np.linalg.norm((time - mean) * sd[:end] * widths) / area
    return float(mean), float(error), float(((time - mean) ** 2 * rate[:end]) @ widths / area)


def transit_gas_flux(
    heights: Floats,
    time: Floats,
    rates: Floats,
    rates_sd: Floats,
    *,
    top: float,
    holdup: tuple[float, float],
    henry: tuple[float, float] = (0.0, 0.0),
    liquid_velocity: float = 0.0,
) -> tuple[float, float]:
    """The superficial gas velocity (m/s) and its standard uncertainty, from `rates` (height, time).

    The mean time grows with height at the pace ``p = (holdup + H (1 - holdup)) / (U_g + H U_l)``,
    whatever the injection's shape; H is `henry`, liquid over gas concentration. `holdup` and
    `henry` come with their standard uncertainties. Back-mixing from the surface at `top` (m) may
    lower the pace by up to what it would in a closed vessel, which counts as one uncertainty.
    """
    mean, error, variance = np.transpose(
        [_moments(time, rate, sd) for rate, sd in zip(rates, rates_sd, strict=True)]
    )
    whole = np.isfinite(mean) & (heights >= 0) & (heights <= top * (1 + 1e-9))
    if np.unique(heights[whole]).size < 2:
        raise InputError("fewer than two levels within the dispersion saw the whole pulse")
    z = heights[whole]
    slope = (z - z.mean()) / np.sum((z - z.mean()) ** 2)
    pace = slope @ mean[whole]
    if not pace > 0:
        raise InputError("the tracer reaches the upper levels no later than the lower")
    reach = max(slope @ variance[whole] / (2 * pace**2), 1e-9)  # dispersion over velocity
    by_surface = slope @ (reach * np.exp(np.minimum(z - top, 0) / reach))
    (gas, gas_sd), (solubility, solubility_sd) = holdup, henry
    capacity = gas + solubility * (1 - gas)
    share = math.hypot(np.linalg.norm(slope * error[whole]) / pace, by_surface, _VIEW)
    return float(capacity / pace - solubility * liquid_velocity), math.hypot(
        share * capacity / pace,
        gas_sd * (1 - solubility) / pace,
        solubility_sd * ((1 - gas) / pace - liquid_velocity),
    )
