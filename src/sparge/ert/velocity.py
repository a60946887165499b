"""The speed at which waves of holdup pass from one ring to the next."""

from dataclasses import dataclass

import numpy as np

from sparge.core import Flag
from sparge.core.arrays import Floats
from sparge.core.series import peak_offset

_LEAST_PEAK = 0.3
_LEAST_LAG = 3
_FEWEST_FRAMES = 64
_PARTS = 8


@dataclass(frozen=True)
class WaveVelocity:
    """`velocity` is positive upwards, and NaN if the correlation's `peak` cannot be trusted."""

    velocity: float
    sd: float
    peak: float
    flags: tuple[Flag, ...] = ()


def wave_velocity(
    lower: tuple[Floats, Floats], upper: tuple[Floats, Floats], spacing: float
) -> WaveVelocity:
    """``spacing / lag``, from the peak of the correlation between two rings' (time, holdup).

    The times are those at which each ring was really read, so they hold any multiplexing delay.
    Trends are removed, and a parabola places the peak between frames. The uncertainty is the
    jackknife's, over eight parts of the record. Waves need not move as fast as their bubbles.
    """
    known = [(time[np.isfinite(it)], it[np.isfinite(it)]) for time, it in (lower, upper)]
    if min(time.size for time, _ in known) < _FEWEST_FRAMES:
        return _refused(np.nan, f"A ring has fewer than {_FEWEST_FRAMES} frames")
    step = float(np.median(np.diff(known[0][0])))
    start, end = max(time[0] for time, _ in known), min(time[-1] for time, _ in known)
    # Each ring keeps its own instants, since interpolating one alone would smooth it alone.
    firsts = [time[np.searchsorted(time, start - step / 2)] for time, _ in known if start < end]
    count = int((end - max(firsts)) / step + 1.001) if firsts else 0
    if not _FEWEST_FRAMES <= count <= 4 * known[0][0].size:
        return _refused(np.nan, "The two records do not run steadily over the same time")
    first, second = (
        _without_trend(np.interp(origin + step * np.arange(count), *each))
        for origin, each in zip(firsts, known, strict=True)
    )
    reach, part = count // 4, np.arange(count) * _PARTS // count
    lags = np.arange(-reach, reach + 1)
    later = np.fft.rfft(second, 2 * count)
    shares = [
        np.fft.irfft(later * np.fft.rfft(first * (part == each), 2 * count).conj())[lags]
        for each in range(_PARTS)
    ]
    norm = np.linalg.norm(first) * np.linalg.norm(second) + 1e-300
    whole = np.sum(shares, axis=0) / norm
    at = int(whole.argmax())
    peak, chance = float(whole[at]), _chance_level(first, second, norm)
    if peak < max(_LEAST_PEAK, 4 * chance) or at in (0, lags.size - 1):
        return _refused(peak, f"The correlation peaks at only {peak:.2f}, or beyond its range")
    if abs(lags[at]) < _LEAST_LAG:
        return _refused(peak, f"The lag is under {_LEAST_LAG} frames")

    def speed(curve: Floats) -> float:
        near = slice(max(at - 2, 1), min(at + 3, lags.size - 1))
        top = near.start + int(curve[near].argmax())
        return spacing / ((lags[top] + peak_offset(curve, top)) * step + firsts[1] - firsts[0])

    without = [speed(whole - each / norm) for each in shares]
    return WaveVelocity(speed(whole), float(np.std(without) * np.sqrt(_PARTS - 1)), peak)


def _without_trend(values: Floats) -> Floats:
    along = np.linspace(-1, 1, values.size)
    return values - np.polyval(np.polyfit(along, values, 1), along)


def _chance_level(first: Floats, second: Floats, norm: float) -> float:
    """The sd of the correlation between unrelated series with these memories (Bartlett)."""
    powers = [np.abs(np.fft.rfft(each, 2 * each.size)) ** 2 for each in (first, second)]
    # Summed over all lags, the two sample autocorrelations count their own noise once more.
    return float(np.sqrt(powers[0] @ powers[1] / 2) / (first.size * norm))


def _refused(peak: float, cause: str) -> WaveVelocity:
    flag = Flag(
        "no_wave_velocity",
        f"{cause}, so no velocity is given.",
        "Record both rings together, for longer and at a higher frame rate, or use closer rings.",
    )
    return WaveVelocity(np.nan, np.nan, peak, (flag,))
