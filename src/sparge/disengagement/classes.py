"""Classes of bubbles, and the uncertainty of what follows from them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sparge.core.arrays import Floats


@dataclass(frozen=True)
class Classes:
    """Holdups and rise velocities, fastest first, and the `covariance` of the two end to end.

    The covariance is NaN for a method that gives none.
    """

    holdup: Floats
    velocity: Floats
    covariance: Floats

    @classmethod
    def ordered(
        cls, holdup: Floats, velocity: Floats, covariance: Floats | None = None
    ) -> "Classes":
        order = np.argsort(-velocity, kind="stable")
        both = np.concatenate([order, order + order.size])
        known = np.full((both.size, both.size), np.nan) if covariance is None else covariance
        return cls(holdup[order], velocity[order], known[np.ix_(both, both)])

    @property
    def holdup_sd(self) -> Floats:
        return np.sqrt(np.diag(self.covariance))[: self.holdup.size]

    @property
    def velocity_sd(self) -> Floats:
        return np.sqrt(np.diag(self.covariance))[self.holdup.size :]

    def propagate(self, function: Callable[[Floats, Floats], ArrayLike]) -> tuple[Floats, Floats]:
        """A function of holdups and velocities, flattened, and its covariance to first order."""
        values = np.concatenate([self.holdup, self.velocity])

        def at(point: Floats) -> Floats:
            return np.ravel(np.asarray(function(*point.reshape(2, -1)), dtype=float))

        centre, steps = at(values), 1e-6 * np.abs(values) + 1e-12
        slopes = (np.array([at(values + step) for step in np.diag(steps)]) - centre).T / steps
        return centre, slopes @ self.covariance @ slopes.T

    def estimate(self, function: Callable[[Floats, Floats], ArrayLike]) -> tuple[Floats, Floats]:
        """The same, with standard uncertainties."""
        values, covariance = self.propagate(function)
        return values, np.sqrt(np.maximum(np.diag(covariance), 0))

    def mapped(self, function: Callable[[Floats, Floats], ArrayLike]) -> "Classes":
        """The classes whose holdups and velocities the `function` gives."""
        values, covariance = self.propagate(function)
        holdup, velocity = values.reshape(2, -1)
        return Classes.ordered(holdup, velocity, covariance)
