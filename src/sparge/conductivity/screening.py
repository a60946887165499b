"""What a raw record holds besides the liquid's signal: dropouts, spikes, clipping, clock faults."""

import numpy as np
from scipy.ndimage import median_filter, rank_filter

from sparge.conductivity.series import FEWEST_SAMPLES, converter_step, missing_flags, white_noise
from sparge.core.arrays import Booleans, Floats
from sparge.core.flags import Flag
from sparge.core.series import runs
from sparge.core.statistics import robust_sd

_LONGEST_SPIKE = 3  # samples
_BUBBLE_MEMORY = 0.5  # s: longer than a contact and the probe's recovery


def correlation_length(signal: Floats, step: float) -> int:
    """The lag in samples, a power of two, at which the scatter has all but stopped growing."""

    def scatter(lag: int) -> float:
        return float(np.abs(signal[2 * lag :] - 2 * signal[lag:-lag] + signal[: -2 * lag]).mean())

    longest = max(signal.size // 100, 1)
    full = scatter(int(np.clip(_BUBBLE_MEMORY / step, 1, longest)))
    lag = 1
    while 2 * lag <= min(longest, max(4 * _BUBBLE_MEMORY / step, 1)):
        here = scatter(lag)
        if here >= 0.7 * full and scatter(2 * lag) <= 1.25 * here:
            break
        lag *= 2
    return lag


def has_dropouts(signal: Floats, correlation: int) -> bool:
    """Whether the scatter about a running median is one-sided, as only bubbles make it.

    Three signs count: the largest excursions point down; the largest steps point down (a probe
    dries faster than it recovers); or there are isolated dips far outside the noise.
    """
    window = min(24 * correlation, signal.size // 4) | 1
    residual = signal - median_filter(signal, window, mode="nearest")
    floor = max(1.5 * converter_step(signal), 1e-3 * float(np.ptp(signal)))
    steps = residual[correlation // 4 + 1 :] - residual[: -(correlation // 4 + 1)]
    evidence = max(
        _downward_excess(values, share, floor)
        for values in (residual, steps)
        for share in (0.2, 0.05, 0.01)
    )
    # Electronic noise is rarely several per cent of the reading, so that needs less proof.
    level = np.median(signal)
    violent = signal.min() > -0.1 * level and robust_sd(residual) > 0.05 * level
    if evidence > (2.5 if violent else 4.0):
        return True
    deep = max(10 * robust_sd(residual), 10 * white_noise(signal), 2 * floor, 0.02 * np.ptp(signal))
    starts, stops = runs(residual < -deep)
    return bool(np.sum(stops - starts < window / 4) > runs(residual > deep)[0].size)


def _downward_excess(values: Floats, share: float, floor: float) -> float:
    """Sign-test score of the excursions that reach the largest `share` of the magnitudes."""
    limit = max(float(np.quantile(np.abs(values), 1 - share)), floor)
    down, up = runs(values < -limit)[0].size, runs(values > limit)[0].size
    return (down - up) / max(down + up, 1) ** 0.5


def usable_readings(time: Floats, signal: Floats) -> tuple[Booleans, Floats, list[Flag]]:
    """Which samples measure the liquid or a bubble, and their values with spikes bridged."""
    usable = np.isfinite(signal)
    flags = missing_flags(usable)
    dead = _outages(time[usable], signal[usable])
    if dead.any() and np.sum(~dead) >= FEWEST_SAMPLES:
        flags.append(
            Flag(
                "signal_lost",
                f"{dead.sum()} readings, down to {signal[usable][dead].min():g} and the first at "
                f"{time[usable][dead][0]:g} s, are too low for bubbles and were taken as missing.",
                "Look for a logger's error code, a loose lead or a probe that stood in gas.",
            )
        )
        usable[usable] = ~dead
    readings, spikes = _remove_spikes(time[usable], signal[usable])
    return usable, readings, flags + spikes


def _outages(time: Floats, signal: Floats) -> Booleans:
    """Readings far below zero conductance, and abrupt spells near it that outlast any bubble."""
    low, level, high = np.quantile(signal, [0.2, 0.5, 1.0])
    dead = signal < low - max(10 * (high - low), 2 * abs(low))
    # Near a zero that has been moved to the baseline, a low reading says nothing.
    if low < max(0.25 * level, 0.05 * high) or level <= 4 * white_noise(signal):
        return dead
    for start, stop in zip(*runs(signal < 0.5 * low), strict=True):
        if stop - start < 4 or time[stop - 1] - time[start] < 2 * _BUBBLE_MEMORY:
            continue
        # A record may start low because tracer has yet to arrive, so only a fall counts.
        before = signal[max(start - (stop - start), 0) : start]
        if before.size and np.median(signal[start:stop]) < 0.1 * min(np.median(before), low):
            reach = _BUBBLE_MEMORY
            dead |= (time > time[start] - reach) & (time < time[stop - 1] + reach)
    return dead


def _remove_spikes(time: Floats, signal: Floats) -> tuple[Floats, list[Flag]]:
    """Bridge runs of up to three samples that stand alone far above the trace on both sides."""
    width, reach = 25, 16
    upper = np.pad(rank_filter(signal, -3, width, mode="mirror"), reach, mode="edge")
    left, right = upper[: -2 * reach], upper[2 * reach :]
    excess = signal - np.maximum(left, right)
    if not (excess > 0).any():
        return signal, []
    usual = min(14 * np.median(excess[excess > 0]), 14 * np.quantile(excess, 0.975))
    noise = min(white_noise(signal), float(np.median(excess[excess > 0])) * 3)
    step = converter_step(signal) if np.unique(signal).size > 2 else 0.0
    limit = max(usual, 5 * noise, 3.5 * step, 1e-3 * np.ptp(signal))
    spike = np.zeros(signal.size, dtype=bool)
    for start, stop in zip(*runs(excess > limit), strict=True):
        height = excess[start:stop].max()
        flanks = [excess[at] for at in (start - 1, stop) if 0 <= at < signal.size]
        on_front = abs(left[start] - right[start]) > height
        # On a peak, a wet reading between two bubbles has others as high close by.
        around = np.append(signal[max(start - 12, 0) : start], signal[stop : stop + 12])
        depth = np.subtract(*np.quantile(around, [0.75, 0.25]))
        alone = signal[start:stop].max() - np.sort(around)[-2] > max(0.75 * height, depth)
        if stop - start <= _LONGEST_SPIKE and max(flanks) < height / 5 and alone and not on_front:
            spike[start:stop] = True
    if not spike.any():
        return signal, []
    flag = Flag(
        "spikes_removed",
        f"{spike.sum()} samples stood up to {excess[spike].max():.3g} above their surroundings "
        f"and were interpolated, the first at {time[spike][0]:g} s.",
        "Look for electrical interference. If they were tracer, sample faster.",
    )
    return np.where(spike, np.interp(time, time[~spike], signal[~spike]), signal), [flag]


def clipping_flags(signal: Floats) -> list[Flag]:
    """A flag if readings pile up on the highest value, more than a rounded peak explains."""
    levels, counts = np.unique(signal, return_counts=True)
    starts_there = signal[: max(signal.size // 50, 1)].max() == levels[-1]
    if levels.size < 5 or starts_there or counts[-1] < max(4, 1.5 * counts[-4:-1].sum()):
        return []
    return [
        Flag(
            "clipped",
            f"{counts[-1]} readings equal the highest value, {levels[-1]:g}, as if the meter had "
            "reached the end of its range.",
            "A clipped peak makes the area too small and the variance too large. Repeat the test "
            "with less tracer or a wider range.",
        )
    ]


def clock_flags(stamps: Floats, clock: Floats) -> list[Flag]:
    """Flags for the time `stamps` as logged, given the `clock` with repeated stamps spread out."""
    flags = []
    if repeats := int(np.sum(np.diff(stamps) == 0)):
        flags.append(
            Flag(
                "repeated_times",
                f"{repeats} samples repeat the time before them and were spread over one step.",
                "Log time with more decimals, and check that no rows are duplicated.",
            )
        )
    steps = np.diff(clock)
    usual = np.median(steps)
    gap = steps > 5 * usual
    if gap.any():
        flags.append(
            Flag(
                "time_gaps",
                f"{gap.sum()} steps are over five times the usual {usual:.3g} s; the longest lasts "
                f"{steps.max():.3g} s from {clock[steps.argmax()]:g} s. They were bridged.",
                "Check that no gap falls on the pulse's front or peak.",
            )
        )
    if uneven := int(np.sum(~gap & (np.abs(steps - usual) > 0.5 * usual))):
        flags.append(
            Flag(
                "uneven_time",
                f"{uneven} steps differ by more than half from the usual {usual:.3g} s, so the "
                "record was filtered on an even clock and interpolated back.",
                "Nothing, unless the logger was meant to sample evenly.",
            )
        )
    return flags
