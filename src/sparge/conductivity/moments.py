"""Area, mean time and variance of a pulse, with its tail extrapolated."""

from dataclasses import dataclass

import numpy as np

from sparge.conductivity.series import trapezoid_weights
from sparge.conductivity.tail import Baseline, Decay, fit_decay, spread
from sparge.core.arrays import Booleans, Floats
from sparge.core.series import block_means

# A real tail is only roughly exponential. This is the standard uncertainty allowed for that, as a
# share of the decay time. It grows with the height at which the record stops.
_DECAY_ALLOWANCE = 0.1
_ALLOWANCE_PER_HEIGHT = 0.3


@dataclass(frozen=True)
class Moments:
    """Area, mean time and variance, in that order, and their standard uncertainties.

    `response` holds their derivatives with respect to each point of the rise.
    The trace is integrated up to `end`. `extrapolated` is the share of the area after that.
    """

    values: Floats
    sd: Floats
    response: Floats
    extrapolated: float
    end: float


def pulse_moments(
    time: Floats, rise: Floats, tail: Booleans, baseline: Baseline, density: Floats, start: float
) -> Moments:
    """Integrate `rise` from `start` until it is lost in the noise, and an exponential from there.

    `time` counts from the injection, `rise` is in units of the peak's height, and `density` is
    the noise density at each point. Nothing is clipped at zero.
    """
    decay = whole = fit_decay(time, rise, tail, free_floor=False)
    end, noise = _lost_in_noise(time, rise, tail, decay, baseline.calm_density)
    # Where the noise allows, the last part of the tail says more about what follows than all of it.
    lower = tail & (
        decay(np.maximum(time, decay.start)) < max(25 * noise, 2 * float(decay(end)), 0.03)
    )
    if np.sum(lower & (time <= end)) >= 10 and rise[lower][:10].mean() > 3 * noise:
        decay = fit_decay(time, rise, lower, free_floor=False)

    inside = (time >= start) & (time <= end)
    powers = time ** np.arange(3)[:, None]
    kernel = np.zeros_like(powers)
    kernel[:, inside] = powers[:, inside] * trapezoid_weights(time[inside])
    last, scale = float(decay(end)), decay.decay_time
    unit = _beyond(end, scale)
    stretch = scale * np.array([1, end + 2 * scale, end**2 + 4 * end * scale + 6 * scale**2])
    area, first, second = kernel @ rise + last * unit
    mean = first / area
    to_central = np.array(
        [[area, 0, 0], [-mean, 1, 0], [2 * mean**2 - second / area, -2 * mean, 1]]
    )
    to_central /= area

    reach = (end - decay.start) / scale
    slopes = np.column_stack([np.exp(-reach) * unit, last * (reach * unit + stretch)])
    response = to_central @ (kernel + slopes @ decay.influence)
    influence = response - np.outer(response.sum(axis=1), baseline.influence)
    sd = np.hypot(
        [spread(row, time, density) for row in influence],
        (_DECAY_ALLOWANCE + _ALLOWANCE_PER_HEIGHT * last) * last * to_central @ stretch,
    )
    # Where the whole tail and its last part lead to different ends, it is not one exponential.
    other = whole(end) * _beyond(end, whole.decay_time)
    sd = np.hypot(sd, 0.5 * to_central @ (other - last * unit))
    sd = np.hypot(sd, _trapezoid_error(to_central @ kernel, time, rise, baseline.white_density))
    # A drift may as well have come at once as evenly: allow half of the correction.
    sd = np.hypot(sd, 0.5 * to_central @ kernel @ (baseline(time) - baseline.level))
    values = np.array([area, mean, second / area - mean**2])
    return Moments(values, sd, response, float(last * scale / area), float(end))


def plain_moments(time: Floats, rise: Floats, baseline: Baseline) -> Moments:
    """The moments of `rise` from time zero to the record's end, with nothing extrapolated.

    Their uncertainty is half of what the baseline's slope has changed.
    """
    after = time >= 0

    def central(values: Floats) -> Floats:
        masses = values[after] * trapezoid_weights(time[after])
        mean = np.sum(masses * time[after]) / masses.sum()
        return np.array(
            [masses.sum(), mean, np.sum(masses * (time[after] - mean) ** 2) / masses.sum()]
        )

    values = central(rise)
    sd = np.abs(central(rise + baseline(time) - baseline.level) - values) / 2
    return Moments(values, sd, np.zeros((3, time.size)), 0.0, float(time[-1]))


def _trapezoid_error(kernel: Floats, time: Floats, rise: Floats, density: float) -> Floats:
    """Richardson's estimate from every other point, less the noise, which is counted already."""
    rows = kernel * (-1.0) ** np.arange(time.size) / 3
    noise = np.array([spread(row, time, density) for row in rows])
    return np.sqrt(np.maximum((rows @ rise) ** 2 - (2 * noise) ** 2, 0))


def _beyond(end: Floats, decay_time: float) -> Floats:
    """The moments of order 0, 1 and 2 about zero of an exponential that starts from 1 at `end`."""
    return decay_time * np.array([1, end + decay_time, (end + decay_time) ** 2 + decay_time**2])


def _lost_in_noise(
    time: Floats, rise: Floats, tail: Booleans, decay: Decay, density: float
) -> tuple[Floats, float]:
    """The time after which neither the exponential nor the trace stands out, and that noise."""
    noise = max((density / (0.5 * decay.decay_time)) ** 0.5, 1e-6)
    faded = decay.start + decay.decay_time * np.log(max(decay.amplitude / noise, np.e))
    size = max(int(np.sum(tail & (time < decay.start + 0.5 * decay.decay_time))), 1)
    seen = block_means(time[tail], size)[block_means(rise[tail], size) > 4 * noise]
    end = max(faded, seen[-1] + decay.decay_time) if seen.size else faded
    return time[min(np.searchsorted(time, end), time.size - 1)], noise
