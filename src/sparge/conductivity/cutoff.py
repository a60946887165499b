"""Choosing the filter's cut-off, in cycles per sample, from the record itself."""

from collections.abc import Callable
from functools import cache
from typing import cast

import numpy as np
from scipy.fft import dct

from sparge.conductivity.detection import find_pulse
from sparge.conductivity.envelope import NYQUIST, butterworth_gain, upper_envelope
from sparge.conductivity.series import white_noise
from sparge.core.arrays import Floats
from sparge.core.series import block_means
from sparge.core.statistics import robust_sd

# A trace keeps this many independent wiggles, so that a pulse can be told from one of them.
FEWEST_CYCLES = 20
_FOLDS = 4
_MOST_SAMPLES = 40_000
_QUANTILE = 0.75
# The search ends on the smoothest cut-off that can be defended, and too low a one costs far more
# than too high a one.
_ALLOWANCE = 2.0
_CYCLES_PER_WIDTH = 2.5
_HIGHEST = 0.75 * NYQUIST


def linear_cutoff(signal: Floats, correlation: int = 1) -> float:
    """The cut-off with the least estimated squared error (Mallows' Cp) for a single pass.

    Blocks of several `correlation` lengths are averaged first, which leaves the noise white.
    A record with no measurable noise gets the Nyquist frequency: it is left as it is.
    """
    block = 1 if correlation == 1 else 4 * correlation
    values = block_means(signal, block)
    values = values[_eventful_part(values)]
    noise = white_noise(values)
    if noise <= 1e-9 * np.ptp(values):
        return NYQUIST / block
    power = (dct(values - values.mean(), norm="ortho") / noise) ** 2

    def risk(cutoff: float) -> float:
        gain = butterworth_gain(values.size, cutoff)
        return float((1 - gain) ** 2 @ power + 2 * gain.sum())

    lowest = min(FEWEST_CYCLES * block / signal.size, NYQUIST)
    return float(min(np.geomspace(lowest, NYQUIST, 40), key=risk)) / block


def envelope_cutoff(signal: Floats, correlation: int, passes: int) -> float:
    """The cut-off whose envelope best predicts an upper quantile of samples it has not seen.

    Samples are held out in blocks longer than `correlation`, or a neighbour would give them away.
    """
    lowest = FEWEST_CYCLES / signal.size
    stride = max(correlation // 2, 1)
    part = signal[::stride]
    part = part[_eventful_part(part)]
    thinning = -(-part.size // _MOST_SAMPLES)
    part, stride = part[::thinning], stride * thinning
    block = max(round(3 * correlation / stride), 2)

    # Single precision halves the time, and the record is centred and scaled to allow it.
    part = (part - part.mean()) / (part.std() or 1.0)
    index = np.arange(part.size)
    unseen = (index // block) % _FOLDS == np.arange(_FOLDS)[:, None]
    bridged = [np.interp(index, index[~out], part[~out]) for out in unseen]
    seen = cast(Floats, np.array(bridged, np.float32))

    @cache
    def losses(cutoff: float) -> Floats:
        predicted = upper_envelope(seen, cutoff, passes, unseen=unseen)
        miss = part - np.sum(predicted, axis=0, where=unseen)
        miss -= np.quantile(miss, _QUANTILE)
        return block_means(miss * (_QUANTILE - (miss < 0)), _FOLDS * block)

    highest = 0.5 / block
    lowest = min(max(lowest * stride / _ALLOWANCE, 3 / part.size), highest)
    cutoff = _ALLOWANCE * _lowest_adequate(losses, lowest, highest) / stride
    return _keeping_pulse(signal, min(cutoff, _HIGHEST), passes)


def _keeping_pulse(signal: Floats, cutoff: float, passes: int) -> float:
    """Raise the cut-off for a pulse so brief that held-out blocks hide it from the search."""
    index = np.arange(signal.size, dtype=float)
    for _ in range(4):
        pulse = find_pulse(index, upper_envelope(signal, cutoff, passes), None)
        if pulse is None or cutoff * pulse.width >= 0.9 * _CYCLES_PER_WIDTH:
            break
        cutoff = min(_CYCLES_PER_WIDTH / pulse.width, _HIGHEST)
    return cutoff


def _lowest_adequate(losses: Callable[[float], Floats], lowest: float, highest: float) -> float:
    """The lowest cut-off within 1.5 standard errors of the best, to half an octave.

    Above the pulse's own band the loss is nearly flat, so its minimum alone is left to chance.
    """
    octaves = list(np.geomspace(lowest, highest, int(np.log2(highest / lowest)) + 2))
    best = min((losses(cutoff) for cutoff in octaves), key=np.mean)

    def adequate(cutoff: float) -> bool:
        excess = losses(cutoff) - best
        return bool(excess.mean() <= 1.5 * excess.std() / np.sqrt(excess.size))

    found = next(filter(adequate, octaves))
    between = found / np.sqrt(octaves[1] / octaves[0])
    return float(between if found > lowest and adequate(between) else found)


def _eventful_part(signal: Floats) -> slice:
    """The stretch around a short event, lest a long quiet record vote for smoothing it away."""
    block, margin = 10, 30
    if signal.size < 4 * margin * block:
        return slice(None)
    tops = signal[: signal.size // block * block].reshape(-1, block).max(axis=1)
    tops = block_means(tops, 2)
    tops -= np.median(tops)
    raised = np.flatnonzero(tops > max(8 * robust_sd(tops), 0.15 * tops.max()))
    if raised.size == 0:
        return slice(None)
    first, last = 2 * block * raised[0], 2 * block * (raised[-1] + 1)
    reach = max(4 * (last - first), margin * block)
    return slice(max(first - reach, 0), last + reach)
