"""The published methods, put in the place of the fit so that they meet the same checks."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sparge.core import Flag
from sparge.core.errors import InputError
from sparge.disengagement import checks
from sparge.disengagement.analysis import Disengagement
from sparge.disengagement.breaks import slope_breaks, two_lines
from sparge.disengagement.classes import Classes
from sparge.disengagement.decay import Decay
from sparge.disengagement.downflow import flux_ratio
from sparge.disengagement.model import Fronts, holdup_after_shutoff, level_after_shutoff
from sparge.disengagement.unit_steps import unit_steps

_MOST_STEPS = 200
_ARBITRARY = Flag(
    "classes_arbitrary",
    "Each unit of the signal was taken for a class, so their number and sizes follow its scale.",
    "Use this method only to compare with published values.",
)


@dataclass(frozen=True)
class Steps:
    """One sensor's first level, number of levels and added lag; None for the default."""

    first: int | None = None
    count: int | None = None
    lag: float | None = None


def _with(found: Disengagement, classes: Classes, gas_velocity: float | None) -> Disengagement:
    decay, gas = found.decay, (classes.holdup, classes.velocity)
    source, times = decay.source_height, decay.time + decay.delay[:, None] - decay.shutoff_time
    if decay.clear_level is None:
        curves = np.array(
            [
                holdup_after_shutoff(time, *gas, lower=lower, upper=upper, source_height=source)
                for time, lower, upper in zip(times, decay.lower, decay.upper, strict=True)
            ]
        )
    else:
        level = level_after_shutoff(
            times, *gas, clear_level=decay.clear_level, source_height=source
        )
        curves = (level - decay.clear_level) / (decay.upper[0] - source)
    rms, flux = checks.misfit(decay, curves), flux_ratio(classes, gas_velocity)
    unassigned = 1 - float(classes.holdup.sum() * decay.gassed.sum() / decay.start.sum())
    flags = (
        *(flag for flag in found.flags if flag.name == "zero_from_tail"),
        *checks.judge_record(decay, found.early_loss, rms, found.noise),
        *checks.judge_classes(classes, unassigned, flux[0]),
    )
    return replace(
        found,
        classes=classes,
        steps=classes,
        downflow=False,
        curves=curves,
        fronts=Fronts(source),
        misfit=rms,
        flux_ratio=flux,
        unassigned=unassigned,
        flags=flags,
    )


def by_slope_breaks(found: Disengagement, gas_velocity: float | None) -> Disengagement:
    """From the gas below the highest tap that sections reach, end to end, from the source."""
    decay = found.decay
    ways = {decay.source_height: np.zeros(decay.time.size)}
    for sensor in np.argsort(decay.lower):
        lower, upper = decay.lower[sensor], decay.upper[sensor]
        joins = [top for top in ways if abs(top - max(lower, decay.source_height)) < 0.01]
        if joins and upper > lower:
            ways[upper] = ways[joins[0]] + decay.holdup[sensor] * (upper - lower)
    if (length := max(ways) - decay.source_height) <= 0:
        raise InputError(
            "Slope breaks need a level, or a section whose lower tap is at the source of the gas. "
            "Use `method: fit`."
        )
    time, count = decay.time - decay.shutoff_time, found.steps.holdup.size
    classes = slope_breaks(time, ways[max(ways)] / length, length=length, classes=count)
    return _with(found, classes, gas_velocity)


def by_two_lines(found: Disengagement, gas_velocity: float | None) -> Disengagement:
    """From a record of the level."""
    decay = found.decay
    assert decay.clear_level is not None
    lines = two_lines(
        decay.time - decay.shutoff_time,
        decay.level(decay.holdup[0]),
        clear_level=decay.clear_level,
        source_height=decay.source_height,
    )
    small = lines.sriram_mann, lines.vermeer_krishna
    return replace(_with(found, lines.classes, gas_velocity), small_bubbles=small)


def by_unit_steps(
    found: Disengagement,
    raw: Decay,
    unit: float | None,
    steps: Sequence[Steps],
    gas_velocity: float | None,
) -> tuple[Disengagement, list[str]]:
    """Every level of every plane of the `raw` record as a class, and its name.

    Each holds the gas of one step, shared among the planes.
    """
    if (raw.upper > raw.lower).any():
        raise InputError("Unit steps need planes, not sections or a level. Use `method: fit`.")
    largest = float(np.abs(raw.start).max())
    size = unit or (1.0 if largest > 1 else largest / 10)
    if largest / size > _MOST_STEPS:
        raise InputError(f"The signal holds {largest / size:.0f} steps. Raise `unit_steps.unit`.")
    holdup, velocity, names = [], [], []
    for sensor, (name, stated) in enumerate(zip(raw.names, steps, strict=True)):
        since, values = raw.series(sensor)
        levels = unit_steps(
            values[since > 0] / size,
            interval=float(np.median(np.diff(since))),
            path=raw.upper[sensor] - raw.source_height,
            lag=stated.lag or 0.0,
            first=stated.first,
            count=stated.count,
        )
        step = size * found.decay.start[sensor] / abs(raw.start[sensor]) / len(steps)
        holdup += [step] * levels.levels.size
        velocity += levels.velocity.tolist()
        names += [f"{name}, level {level}" for level in levels.levels]
    result = _with(found, Classes.ordered(np.array(holdup), np.array(velocity)), gas_velocity)
    order = np.argsort(-np.array(velocity), kind="stable")
    return replace(result, flags=(_ARBITRARY, *result.flags)), [names[each] for each in order]
