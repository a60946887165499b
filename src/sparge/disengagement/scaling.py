"""From whatever a sensor reads to holdup."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import median_filter

from sparge.core import Flag
from sparge.core.arrays import Floats
from sparge.core.errors import InputError
from sparge.core.statistics import variance_of_mean
from sparge.disengagement.decay import Decay

_MOST_HOLDUP = 0.74


def without_spikes(decay: Decay) -> tuple[Decay, list[Flag]]:
    """Less the lone values that leave their neighbours by three times the whole fall.

    Anything smaller may be a large bubble, whose gas must count.
    """
    holdup = decay.holdup.copy()
    for row in holdup:
        known = np.flatnonzero(np.isfinite(row))
        smooth = median_filter(row[known], size=7, mode="mirror")
        if fall := np.ptp(smooth):
            row[known[np.abs(row[known] - smooth) > 3 * fall]] = np.nan
    if not (lost := np.isnan(holdup) & np.isfinite(decay.holdup)).any():
        return decay, []
    flag = Flag(
        "decay_spikes",
        f"{lost.sum()} values, the first at {decay.time[lost.any(axis=0)][0]:g} s, lie far beyond "
        "all the others, and were left out.",
        "Check the sensor's contacts, and what the logger writes for a lost reading.",
    )
    return replace(decay, holdup=holdup), [flag]


def _is_offset(decay: Decay) -> bool:
    """Whether the signals come to rest far from zero: most of the way up, or beyond either end."""
    fall = decay.start - decay.end
    left = decay.end * np.sign(fall) / np.maximum(np.abs(fall), 1e-300)
    return bool(decay.resting.any() and ((left > 1) | (left < -0.25)).all())


def _require_a_fall(decay: Decay) -> None:
    falls, noise = decay.start - decay.end, []
    for sensor, name in enumerate(decay.names):
        values = decay.series(sensor)[1]
        if not np.ptp(values):
            raise InputError(f"'{name}' never changes. Check the sensor, or leave it out.")
        noise.append(3 * np.sqrt(2 * variance_of_mean(decay.tail(sensor))))
    if not (falls > np.maximum(noise, 0.15 * np.abs(decay.start))).any():
        raise InputError(
            f"The holdup does not fall after {decay.shutoff_time:g} s: it goes from "
            f"{decay.start.mean():.3g} to {decay.end.mean():.3g}. Check `shutoff_time`. A signal "
            "that is not holdup needs `steady_holdup`."
        )


def as_holdup(
    decay: Decay, steady_holdup: Floats | None, zero_from_tail: bool | None
) -> tuple[Decay, list[Flag]]:
    """The record scaled to start at `steady_holdup`, if that is given, and checked."""
    flags = []
    if zero_from_tail is None and steady_holdup is not None and _is_offset(decay):
        zero_from_tail = True
        flags.append(
            Flag(
                "zero_from_tail",
                "The signals come to rest far from zero, so their last values were taken to mean "
                "no gas.",
                "If gas was left at the end, set `zero_from_tail: false`; if not, true.",
            )
        )
    if zero_from_tail:
        decay = replace(decay, holdup=decay.holdup - decay.end[:, None])
    if steady_holdup is not None:
        if not ((steady_holdup > 0) & (steady_holdup < 1)).all():
            raise InputError("The steady holdup must lie between 0 and 1.")
        if not decay.start.all():
            name = decay.names[int(np.argmin(np.abs(decay.start)))]
            raise InputError(f"'{name}' starts at its gas-free value, so it cannot be scaled.")
        decay = replace(decay, holdup=decay.holdup * (steady_holdup / decay.start)[:, None])
    for name, start in zip(decay.names, decay.start, strict=True):
        if not 0 < start < _MOST_HOLDUP:
            raise InputError(
                f"'{name}' reads {start:.3g} at the shut-off, which is no holdup. Give "
                "`steady_holdup` to scale it, or the unit % if it is in per cent."
            )
    _require_a_fall(decay)
    return decay, flags
