"""The steady part of an instrument's record, in a run whose gas is shut off."""

import numpy as np

from sparge.core import Flag
from sparge.core.arrays import Floats
from sparge.io.netcdf import Result
from sparge.steps.inputs import Inputs

_FEWEST = 3


def holds_shutoff(inputs: Inputs) -> bool:
    """Whether this stage's record is the one that the disengagement is read from."""
    return bool(inputs.settings.get("disengagement", {}).get("from") == inputs.job.stage)


def steady_samples(inputs: Inputs, time: Floats) -> tuple[int, tuple[Flag, ...]]:
    """How many samples come before the shut-off.

    Another instrument's record is cut there too, unless it starts later: it then has its own clock.
    """
    if "disengagement" not in inputs.settings:
        return time.size, ()
    shutoff = inputs.settings["disengagement"]["shutoff_time"]
    count = int(np.searchsorted(time, shutoff + 1e-9))
    if count >= min(_FEWEST, time.size):
        return count, ()
    if not holds_shutoff(inputs):
        return time.size, ()
    flag = Flag(
        "no_steady_part",
        f"The record starts at {time[0]:g} s and the gas stops at {shutoff:g} s, so the time means "
        f"are those of the first {_FEWEST} samples.",
        "Start recording several seconds before the shut-off.",
    )
    return min(_FEWEST, time.size), (flag,)


def note_steady_part(inputs: Inputs, result: Result, time: Floats) -> None:
    """Record where the time means end, if that is before the record does."""
    if (count := steady_samples(inputs, time)[0]) < time.size:
        result.add("steady_until", time[count - 1])
