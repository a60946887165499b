"""A record of the holdup round a shut-off, and the few hundred means of it that are fitted."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import isotonic_regression

from sparge.core.arrays import Booleans, Floats, Integers
from sparge.core.errors import InputError, require_positive

_BINS = 160  # over the time that the gas takes to leave
_FEWEST_SAMPLES = 6


@dataclass(frozen=True, kw_only=True)
class Decay:
    """`holdup` is (sensor, time), NaN where missing. Build it with one of the class methods.

    A sensor reads the mean between `lower` and `upper`, which are equal for a plane. It is read
    `delay` after the `time` of its row. With a `clear_level`, the one sensor is the surface, and
    its holdup is the gas that remains over the depth that was gassed at first.
    """

    time: Floats
    holdup: Floats
    lower: Floats
    upper: Floats
    shutoff_time: float
    source_height: float
    delay: Floats
    names: tuple[str, ...]
    clear_level: float | None = None

    def __post_init__(self) -> None:
        if self.time.ndim != 1 or self.holdup.shape != (self.lower.size, self.time.size):
            raise InputError(
                f"The record must have a row for each of {self.lower.size} sensors and a column "
                f"for each of {self.time.size} times, but its shape is {self.holdup.shape}."
            )
        if not (np.isfinite(self.time).all() and (np.diff(self.time) > 0).all()):
            raise InputError("The times of the record must rise.")
        for index, name in enumerate(self.names):
            if not self.upper[index] > self.source_height:
                raise InputError(
                    f"'{name}', at {self.upper[index]:g} m, is not above the source of the gas, at "
                    f"{self.source_height:g} m. Correct `source_height`, or leave it out."
                )
            if (after := (self.series(index)[0] > 0).sum()) < _FEWEST_SAMPLES:
                raise InputError(
                    f"'{name}' has {after} values after the shut-off at {self.shutoff_time:g} s; "
                    f"the record runs from {self.time[0]:g} to {self.time[-1]:g} s. Give "
                    "`shutoff_time` on that time axis."
                )

    @classmethod
    def of_sections(
        cls,
        time: ArrayLike,
        holdup: ArrayLike,
        taps: ArrayLike,
        *,
        shutoff_time: float,
        source_height: float,
        delay: ArrayLike = 0.0,
        names: tuple[str, ...] = (),
    ) -> "Decay":
        """The holdup between each (lower, upper) pair of `taps`."""
        lower, upper = np.asarray(taps, dtype=float).reshape(-1, 2).T
        if not (lower <= upper).all():
            raise InputError("Give the heights of each section as (lower, upper).")
        values = np.atleast_2d(np.asarray(holdup, dtype=float))
        return cls(
            time=np.asarray(time, dtype=float),
            holdup=np.where(np.isfinite(values), values, np.nan),
            lower=lower,
            upper=upper,
            shutoff_time=shutoff_time,
            source_height=source_height,
            delay=np.broadcast_to(np.asarray(delay, dtype=float), lower.shape),
            names=names or tuple(f"plane {number + 1}" for number in range(lower.size)),
        )

    @classmethod
    def of_planes(
        cls,
        time: ArrayLike,
        holdup: ArrayLike,
        heights: ArrayLike,
        *,
        shutoff_time: float,
        source_height: float,
        delay: ArrayLike = 0.0,
        names: tuple[str, ...] = (),
    ) -> "Decay":
        """The holdup, or a signal in proportion to it, at each of the `heights`."""
        return cls.of_sections(
            time,
            holdup,
            np.repeat(np.asarray(heights, dtype=float), 2),
            shutoff_time=shutoff_time,
            source_height=source_height,
            delay=delay,
            names=names,
        )

    @classmethod
    def of_level(
        cls,
        time: ArrayLike,
        level: ArrayLike,
        *,
        shutoff_time: float,
        source_height: float = 0.0,
        clear_level: float | None = None,
    ) -> "Decay":
        """The height of the surface, which by default is gas-free at the end of the record."""
        heights = np.asarray(level, dtype=float)
        raw = cls.of_sections(
            time,
            heights,
            [source_height, np.nanmax(heights, initial=source_height)],
            shutoff_time=shutoff_time,
            source_height=source_height,
            names=("level",),
        )
        start = float(raw.start[0])
        clear = float(raw.end[0]) if clear_level is None else clear_level
        require_positive(depth_of_clear_liquid_over_the_source=clear - source_height)
        if not start > clear:
            raise InputError(
                f"The level starts at {start:g} m, which is not above the gas-free level of "
                f"{clear:g} m. It must be the height of the surface above the distributor."
            )
        holdup = (raw.holdup - clear) / (start - source_height)
        return replace(raw, holdup=holdup, upper=np.array([start]), clear_level=clear)

    def series(self, sensor: int) -> tuple[Floats, Floats]:
        """A sensor's values, and their times since the shut-off."""
        known = np.isfinite(self.holdup[sensor])
        since = self.time[known] + self.delay[sensor] - self.shutoff_time
        return since, self.holdup[sensor, known]

    def level(self, holdup: Floats) -> Floats:
        """The height of the surface that a `holdup` of a level record stands for."""
        assert self.clear_level is not None
        return self.clear_level + holdup * (self.upper[0] - self.source_height)

    @property
    def gassed(self) -> Floats:
        """The share of each sensor that lies above the source."""
        span = np.where(self.upper > self.lower, self.upper - self.lower, 1.0)
        return 1 - np.clip((self.source_height - self.lower) / span, 0, 1)

    @cached_property
    def start(self) -> Floats:
        """Each sensor's mean before the shut-off, or else that of its first three values."""
        series = map(self.series, range(self.lower.size))
        return np.array([v[: max(int((t <= 0).sum()), 3)].mean() for t, v in series])

    @cached_property
    def end(self) -> Floats:
        """Each sensor's median over the last twentieth of its time after the shut-off."""
        series = map(self.series, range(self.lower.size))
        return np.array([np.median(v[t >= min(0.95 * t[-1], t[-3])]) for t, v in series])

    def tail(self, sensor: int) -> Floats:
        """A sensor's values in the last fifth of its time after the shut-off."""
        since, values = self.series(sensor)
        return values[since >= min(0.8 * since[-1], since[-4])]

    @cached_property
    def resting(self) -> Booleans:
        """Whether each sensor has stopped falling by the end of its record."""
        found = []
        for sensor, fall in enumerate(self.start - self.end):
            first, second = np.array_split(self.tail(sensor), 2)
            drift = (first.mean() - second.mean()) * np.sign(fall)
            found.append(drift < max(0.02 * abs(fall), 2 * second.std() / np.sqrt(second.size)))
        return np.array(found)

    @cached_property
    def duration(self) -> float:
        """The time by which every sensor has made 95 % of its fall."""
        times = []
        for sensor, (start, end) in enumerate(zip(self.start, self.end, strict=True)):
            since, values = self.series(sensor)
            rest = (values[since > 0] - end) * np.sign(start - end)
            falling = isotonic_regression(rest, increasing=False).x
            done = np.clip((falling > 0.05 * abs(start - end)).sum(), 5, rest.size - 1)
            times.append(since[since > 0][done])
        return float(max(times))


@dataclass(frozen=True)
class Samples:
    """Values of all sensors end to end, each a mean of `count` readings `tick` apart.

    `span` is the length that the gas between `lower` and `upper` is divided by, zero for a plane.
    """

    sensor: Integers
    since: Floats
    holdup: Floats
    count: Floats
    tick: Floats
    lower: Floats
    upper: Floats
    span: Floats

    @property
    def sensors(self) -> int:
        return int(self.sensor[-1]) + 1

    def mean_by_sensor(self, values: Floats) -> Floats:
        return np.bincount(self.sensor, values) / np.bincount(self.sensor)


def _samples(decay: Decay, parts: list[Floats]) -> Samples:
    """From each sensor's rows of time, holdup, count and tick."""
    sensor = np.repeat(np.arange(len(parts)), [part.shape[1] for part in parts])
    since, holdup, count, tick = np.hstack(parts)
    lower, upper = decay.lower[sensor], decay.upper[sensor]
    surface = upper if decay.clear_level is None else decay.level(holdup)
    return Samples(sensor, since, holdup, count, tick, lower, surface, upper - lower)


def every_sample(decay: Decay) -> Samples:
    """The readings as they are, in the order of the finite entries of `decay.holdup`."""
    parts = []
    for since, values in map(decay.series, range(decay.lower.size)):
        ones = np.ones(since.size)
        parts.append(np.array([since, values, ones, ones * np.median(np.diff(since))]))
    return _samples(decay, parts)


def binned(decay: Decay) -> Samples:
    """Means over short stretches, from well before the shut-off until well after the fall."""
    parts = []
    for since, values in map(decay.series, range(decay.lower.size)):
        tick = float(np.median(np.diff(since)))
        width = tick * max(round(decay.duration / _BINS / tick), 1)
        near = (since > -1.5 * decay.duration) & (since < 2.5 * decay.duration)
        first = since[since > 0][0] - tick / 2
        near |= np.abs(np.arange(since.size) - np.argmax(since > 0)) < _FEWEST_SAMPLES
        _, bins, count = np.unique(
            np.floor((since[near] - first) / width), return_inverse=True, return_counts=True
        )
        means = [np.bincount(bins, each[near]) / count for each in (since, values)]
        parts.append(np.array([*means, count, np.full(count.size, tick)]))
    return _samples(decay, parts)
