"""Checks and small statistics for a sampled signal."""

import numpy as np
from numpy.typing import ArrayLike

from sparge.core.arrays import Booleans, Floats
from sparge.core.errors import InputError
from sparge.core.flags import Flag
from sparge.core.statistics import robust_sd

FEWEST_SAMPLES = 10


def checked_series(time: ArrayLike, signal: ArrayLike) -> tuple[Floats, Floats, Booleans]:
    """A strictly rising clock, the signal, and which of its samples are numbers.

    Samples that share a time stamp are spread over the stamp's resolution, in their order.
    """
    time, signal = np.asarray(time, dtype=float), np.asarray(signal, dtype=float)
    if time.ndim != 1 or time.shape != signal.shape:
        raise InputError(
            f"Time and signal must be two series of one length, but have the shapes {time.shape} "
            f"and {signal.shape}."
        )
    if not np.isfinite(time).all():
        sample = np.argmin(np.isfinite(time)) + 1
        raise InputError(f"Sample {sample} has no time. Give it one or remove its row.")
    steps = np.diff(time)
    if (steps < 0).any():
        at = int(np.argmax(steps < 0))
        raise InputError(
            f"Time goes backwards at sample {at + 2}, from {time[at]:g} s to {time[at + 1]:g} s. "
            "Sort the rows, or split the file if it holds several records."
        )
    valid = np.isfinite(signal)
    if valid.sum() < FEWEST_SAMPLES:
        raise InputError(
            f"The record has {valid.sum()} readings, and at least {FEWEST_SAMPLES} are needed. "
            "Check the signal's column and the `window`."
        )
    if time[0] == time[-1]:
        raise InputError(f"Every sample has the time {time[0]:g} s. Check the time column.")
    if (steps == 0).any():
        stamps, first, counts = np.unique(time, return_index=True, return_counts=True)
        typical = np.median(np.diff(stamps))
        room = np.minimum(np.diff(stamps, append=np.inf), typical)
        place = np.arange(time.size) - np.repeat(first, counts)
        time = time + place * np.repeat(room / counts, counts)
    return time, signal, valid


def check_injection(time: Floats, injection_time: float) -> None:
    """Refuse an injection outside the record. Logging may start just after it."""
    grace = max(2 * float(np.median(np.diff(time))), 0.02 * (time[-1] - time[0]))
    if not time[0] - grace <= injection_time < time[-1]:
        raise InputError(
            f"The injection at {injection_time:g} s is outside the record, which runs from "
            f"{time[0]:g} s to {time[-1]:g} s. Give `injection_time` on the file's time axis, "
            "and check the `window`."
        )


def missing_flags(valid: Booleans) -> list[Flag]:
    """A flag if any reading is not a number."""
    if valid.all():
        return []
    return [
        Flag(
            "missing_samples",
            f"{np.sum(~valid)} of {valid.size} readings are missing and were interpolated.",
            "Check that none falls on the pulse's front or peak.",
        )
    ]


def white_noise(values: Floats) -> float:
    """Standard deviation of the sample-to-sample noise, from second differences."""
    return robust_sd(np.diff(values, 2)) / 6**0.5


def converter_step(values: Floats) -> float:
    """The spacing of the levels of a signal that keeps repeating them; otherwise zero."""
    levels = np.unique(values)
    if not 1 < levels.size < 0.75 * values.size:
        return 0.0
    return float(np.quantile(np.diff(levels), 0.1, method="lower"))


def trapezoid_weights(time: Floats) -> Floats:
    """The duration that each sample stands for in the trapezoidal rule."""
    steps = np.diff(time, prepend=time[0], append=time[-1])
    return (steps[:-1] + steps[1:]) / 2
