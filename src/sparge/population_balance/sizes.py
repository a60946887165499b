"""Size classes, and the distributions that enter them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from sparge.core import InputError
from sparge.core.arrays import Floats
from sparge.core.errors import require_positive

USUAL_WIDTH = 0.6


@dataclass(frozen=True)
class SizeGrid:
    """Pivots from the diameter `smallest` up, `per_doubling` of them to each doubling of volume."""

    smallest: float = 0.5e-3
    count: int = 93
    per_doubling: float = 4

    def __post_init__(self) -> None:
        require_positive(smallest_diameter=self.smallest, classes_per_doubling=self.per_doubling)
        if not 3 <= self.count <= 1000:
            raise InputError(f"The size grid has {self.count} classes. It needs 3 to 1000.")

    @classmethod
    def spanning(cls, smallest: float, largest: float, per_doubling: float = 4) -> "SizeGrid":
        """The shortest grid that reaches the diameter `largest`."""
        require_positive(smallest_diameter=smallest, largest_diameter=largest)
        steps = np.ceil(3 * per_doubling * np.log2(largest / smallest) - 1e-9)
        return cls(smallest, int(steps) + 1, per_doubling)

    @property
    def ratio(self) -> float:
        """Of neighbouring volumes."""
        return float(2 ** (1 / self.per_doubling))

    @cached_property
    def diameters(self) -> Floats:
        return self.smallest * self.ratio ** (np.arange(self.count) / 3)

    @cached_property
    def volumes(self) -> Floats:
        return np.pi / 6 * self.diameters**3

    def project(self, number: Floats, volume: Floats) -> Floats:
        """Share out bubbles to the pivots, given their `number` and `volume` in each gap.

        The first gap lies below the grid and the last above it; there only volume is kept.
        """
        x = self.volumes
        upward = np.clip((volume[1:-1] - x[:-1] * number[1:-1]) / np.diff(x), 0, number[1:-1])
        return np.append(number[1:-1] - upward, volume[-1] / x[-1]) + np.append(
            volume[0] / x[0], upward
        )


@dataclass(frozen=True)
class Inlet:
    """Log-normal groups of bubbles, with their Sauter `diameters` and their `shares` of the holdup.

    `width` is the standard deviation of ln(volume) within a group, three times that of ln(d).
    """

    diameters: Sequence[float]
    shares: Sequence[float] = (1.0,)
    width: float = USUAL_WIDTH

    def __post_init__(self) -> None:
        if not 0 < len(self.diameters) == len(self.shares):
            raise InputError("The inlet needs one share of the holdup for each diameter.")
        for diameter, share in zip(self.diameters, self.shares, strict=True):
            require_positive(inlet_diameter=diameter, inlet_share=share, inlet_width=self.width)

    @classmethod
    def of_median(cls, median: float, width: float = USUAL_WIDTH) -> "Inlet":
        """One group, by the diameter that half of its bubbles exceed."""
        return cls([median * float(np.exp(2.5 * (width / 3) ** 2))], width=width)

    @classmethod
    def of_counts(cls, diameters: ArrayLike, counts: ArrayLike = 1.0) -> "Inlet":
        """One group with the mean area and the mean volume of counted bubbles."""
        sizes, weights = np.broadcast_arrays(np.asarray(diameters, float), counts)
        if not (np.all((sizes > 0) & (weights >= 0)) and np.unique(sizes[weights > 0]).size > 1):
            raise InputError("Give positive diameters, with counts for at least two sizes.")
        area, volume = (np.log(np.average(sizes**power, weights=weights)) for power in (2, 3))
        return cls([float(np.exp(volume - area))], width=float(3 * np.sqrt(2 / 3 * volume - area)))

    @property
    def sauter_diameter(self) -> float:
        return float(np.sum(self.shares) / np.sum(np.divide(self.shares, self.diameters)))

    def number_density(self, grid: SizeGrid) -> Floats:
        """Bubbles at each pivot in a unit volume of gas."""
        sauter, variance = np.asarray(self.diameters)[:, None], self.width**2
        median = np.pi / 6 * sauter**3 * np.exp(-5 / 6 * variance)
        edges = np.concatenate([[-np.inf], np.log(grid.volumes), [np.inf]])
        scores = (edges - np.log(median)) / self.width
        number = _between(scores) / (median * np.exp(variance / 2))
        shares = np.asarray(self.shares) / np.sum(self.shares)
        return grid.project(shares @ number, shares @ _between(scores - self.width))


def _between(scores: Floats) -> Floats:
    """Normal probability between successive scores, from the nearer tail so as to keep digits."""
    return np.where(scores[:, :-1] > 0, -np.diff(ndtr(-scores)), np.diff(ndtr(scores)))


def sauter_mean(diameters: ArrayLike, counts: ArrayLike) -> Floats:
    """``sum(N d^3) / sum(N d^2)`` along the last axis of `counts`."""
    sizes, numbers = np.asarray(diameters, float), np.asarray(counts, float)
    return np.asarray((numbers * sizes**3).sum(axis=-1) / (numbers * sizes**2).sum(axis=-1))
