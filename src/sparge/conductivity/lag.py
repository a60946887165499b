"""A probe's first-order lag: found from the bubbles in a record, and undone.

Times here are in steps of the record's clock.
"""

from dataclasses import dataclass

import numpy as np

from sparge.conductivity.dropouts import dropout_scale
from sparge.conductivity.series import converter_step
from sparge.core.arrays import Floats
from sparge.core.series import block_means

_MOST_SAMPLES = 20_000
_SHORTEST = 0.27  # steps: a shorter lag leaves under 2.5 % of a dip to the next sample
_STEPS_PER_LAG = 4
_EVIDENCE = 12.0  # gain in log-likelihood


@dataclass(frozen=True)
class Readings:
    """What a probe without lag would have read, each averaged over a short time about `place`.

    Each is made of `block` samples, and `gain` is about the factor by which their noise has grown.
    """

    place: Floats
    values: Floats
    block: int
    gain: float = 1.0


def _block_size(lag: float, size: int) -> int:
    """Undoing a lag of many steps would drown the bubbles in noise, so samples are joined first."""
    return int(np.clip(round(lag / _STEPS_PER_LAG), 1, max(size // 200, 1)))


def _blocks(values: Floats, block: int) -> Floats:
    return block_means(values[: values.size // block * block], block)


def undo_lag(place: Floats, signal: Floats, lag: float) -> Readings:
    """``(x[k] - a x[k-1]) / (1 - a)``, with ``a = exp(-step / lag)``."""
    if lag == 0:
        return Readings(place, signal, 1)
    block = _block_size(lag, signal.size)
    place, signal = _blocks(place, block), _blocks(signal, block)
    steps = np.diff(place)
    steps = np.where(np.abs(steps / block - 1) < 0.5, block, np.maximum(steps, block / 2))
    kept = np.exp(-steps / lag)
    delay = lag - steps * kept / (1 - kept)
    values = (signal[1:] - kept * signal[:-1]) / (1 - kept)
    return Readings(place[1:] - delay, values, block, float(-1 / np.expm1(-block / lag)))


def _entropy(values: Floats) -> float:
    """Up to a constant, from the spacings of the ordered values."""
    ordered, reach = np.sort(values), max(values.size // 60, 4)
    padded = np.pad(ordered, reach, mode="edge")
    spacings = padded[2 * reach :] - padded[: -2 * reach]
    return float(np.log(spacings + 1e-9 * np.ptp(values) + 1e-300).mean())


def _least_entropy(residual: Floats, longest: float) -> float:
    stride = -(-residual.size // _MOST_SAMPLES)
    now, before = residual[1::stride], residual[:-1:stride]

    def entropy(lag: float) -> float:
        return _entropy(now - np.exp(-1 / lag) * before)

    lags = np.geomspace(_SHORTEST, longest, 24)
    for _ in range(3):
        best = int(np.argmin([entropy(lag) for lag in lags]))
        found = float(lags[best])
        lags = np.geomspace(lags[max(best - 1, 0)], lags[min(best + 1, lags.size - 1)], 9)
    inside = 1.001 * _SHORTEST < found < 0.999 * longest
    return found if inside and now.size * (_entropy(now) - entropy(found)) > _EVIDENCE else 0.0


def find_lag(signal: Floats, trace: Floats, longest: float) -> float:
    """The lag whose undoing leaves the least entropy about the smooth `trace`; 0 if none shows.

    The right lag gathers every reading of a wet probe into one narrow peak.
    """
    if longest <= 2 * _SHORTEST:
        return 0.0
    # A converter's levels would pass for such peaks, so each is spread over its step.
    dither = np.random.default_rng(0).uniform(-0.5, 0.5, signal.size) * converter_step(signal)
    residual = (signal + dither - trace) / dropout_scale(signal, trace)
    lag = _least_entropy(residual, longest)
    block = _block_size(lag, signal.size)
    return lag if block == 1 else block * _least_entropy(_blocks(residual, block), longest / block)
