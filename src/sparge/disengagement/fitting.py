"""One fit of a given number of classes to all sensors at once."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import helmert
from scipy.optimize import least_squares

from sparge.core.arrays import Booleans, Floats
from sparge.core.fitting import covariance_from_jacobian
from sparge.disengagement.decay import Samples
from sparge.disengagement.model import Fronts, passage
from sparge.disengagement.noise import Whitener

# What may be fitted besides the classes. Width and spread are held as squares, so that each has a
# gradient at zero.
TERMS = ("width", "dispersion", "spread", "delay", "source", "gains", "zeros")
WIDEST, MOST_SPREAD = 0.15, 0.25
_MOST_DISPERSION = 0.05  # m2/s


@dataclass(frozen=True)
class Problem:
    """The `samples`, what is stated of their `fronts`, and the limits of what is fitted."""

    samples: Samples
    fronts: Fronts
    slowest: float
    fastest: float
    duration: float
    widest: float = WIDEST
    earliest: float = -1.0
    least_zero: float = -1.0

    @cached_property
    def contrasts(self) -> Floats:
        """Ways in which the sensors' gains can differ while their mean stays 1."""
        return np.asarray(helmert(self.samples.sensors))

    @cached_property
    def terms(self) -> np.ndarray:
        """The term that each parameter after the classes belongs to."""
        sensors = self.samples.sensors
        return np.repeat(TERMS, [1, 1, 1, 1, 1, sensors - 1, sensors])

    @property
    def stated(self) -> Floats:
        """Those parameters, where they are not fitted."""
        return np.where(self.terms == "width", self.fronts.width**2, 0.0)

    def bounds(self, classes: int) -> tuple[Floats, Floats]:
        sensors, wait = self.samples.sensors, min(1.5, self.duration / 4)
        reach = 0.8 * float(self.samples.upper.min() - self.fronts.source_height)
        low = [0, np.log(self.slowest), 0, 0, 0, max(-wait, self.earliest), -1, -2, self.least_zero]
        high = [1, np.log(self.fastest), self.widest**2, _MOST_DISPERSION, MOST_SPREAD**2]
        counts = [classes, classes, 1, 1, 1, 1, 1, sensors - 1, sensors]
        return np.repeat(low, counts), np.repeat([*high, wait, reach, 2, 1], counts)


@dataclass(frozen=True)
class Trial:
    """Classes and the other terms, as one vector of `values`, of which the `free` are fitted."""

    problem: Problem
    values: Floats
    free: frozenset[str]

    @classmethod
    def of(
        cls, problem: Problem, holdup: Floats, velocity: Floats, rest: Floats, free: Iterable[str]
    ) -> "Trial":
        fitted = np.isin(problem.terms, list(free))
        others = np.where(fitted, rest, problem.stated)
        return cls(problem, np.concatenate([holdup, np.log(velocity), others]), frozenset(free))

    @property
    def classes(self) -> int:
        return (self.values.size - self.problem.terms.size) // 2

    @property
    def holdup(self) -> Floats:
        return self.values[: self.classes]

    @property
    def velocity(self) -> Floats:
        return np.exp(self.values[self.classes : 2 * self.classes])

    @property
    def rest(self) -> Floats:
        return self.values[2 * self.classes :]

    @property
    def fronts(self) -> Fronts:
        width, dispersion, spread, delay, shift = map(float, self.rest[:5])
        source = self.problem.fronts.source_height + shift
        return Fronts(source, delay, width**0.5, dispersion, spread**0.5)

    @property
    def gains(self) -> Floats:
        return 1 + self.rest[5 : 4 + self.problem.samples.sensors] @ self.problem.contrasts

    @property
    def zeros(self) -> Floats:
        return self.rest[4 + self.problem.samples.sensors :]

    @property
    def names(self) -> np.ndarray:
        """The term of each value."""
        return np.concatenate([["class"] * 2 * self.classes, self.problem.terms])

    @property
    def fitted(self) -> Booleans:
        return np.isin(self.names, ["class", *self.free])

    def read(self, samples: Samples) -> Floats:
        """What any `samples` of the same sensors should be."""
        gas = self.holdup @ passage(samples, self.velocity, self.fronts).share
        return self.gains[samples.sensor] * gas + self.zeros[samples.sensor]

    @cached_property
    def linearised(self) -> tuple[Floats, Floats]:
        """The curve, and its derivatives (value, sample)."""
        samples, speed, fronts = self.problem.samples, self.velocity[:, None], self.fronts
        seen, gains = passage(samples, self.velocity, fronts), self.gains[samples.sensor]
        weights, time = self.holdup[:, None] * gains, seen.elapsed
        by_edge, by_variance = weights * seen.by_edge, weights * seen.by_variance
        path, gas = speed * time, self.holdup @ seen.share
        growth = 2 * (fronts.dispersion + fronts.spread**2 * speed * path)
        rows = [
            gains * seen.share,
            path * (by_edge + 2 * fronts.spread**2 * path * by_variance),
            by_variance.sum(axis=0),
            2 * time * by_variance.sum(axis=0),
            (by_variance * path**2).sum(axis=0),
            -(by_edge * speed + by_variance * growth).sum(axis=0) * (time > 0),
            by_edge.sum(axis=0),
            self.problem.contrasts[:, samples.sensor] * gas,
            np.eye(samples.sensors)[:, samples.sensor],
        ]
        return gains * gas + self.zeros[samples.sensor], np.vstack(rows)

    @property
    def curve(self) -> Floats:
        return self.linearised[0]

    @property
    def jacobian(self) -> Floats:
        return self.linearised[1][self.fitted]

    def residuals(self, whiten: Whitener) -> Floats:
        return whiten(self.curve - self.problem.samples.holdup)

    def covariance(self, whiten: Whitener) -> Floats:
        """Of the fitted values."""
        return covariance_from_jacobian(whiten(self.jacobian).T)

    def refined(self, whiten: Whitener) -> "Trial":
        """The nearest minimum of chi-square, found to a small fraction of 1."""
        fitted, latest = self.fitted, self
        low, high = (each[fitted] for each in self.problem.bounds(self.classes))

        def at(values: Floats) -> Trial:
            nonlocal latest
            if not np.array_equal(values, latest.values[fitted]):
                whole = self.values.copy()
                whole[fitted] = values
                latest = replace(self, values=whole)
            return latest

        found = least_squares(
            lambda values: at(values).residuals(whiten),
            np.clip(self.values[fitted], low, high),
            jac=lambda values: whiten(at(values).linearised[1][fitted]).T,
            bounds=(low, high),
            x_scale="jac",
            ftol=0.05 / self.problem.samples.since.size,
            max_nfev=25,
        )
        return at(found.x)
