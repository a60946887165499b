"""A shut-off in the virtual column: parcels of gas rise while the liquid runs down past them.

The analysis has sharp or Gaussian fronts and exact balances across them. Here each class is a few
thousand parcels of slightly different slips, marched in time through the flow that they cause.
"""

from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter
from scipy.special import expit

from sparge.core.arrays import Floats
from sparge.core.errors import InputError, require_positive

_PARCELS = 2400  # of each class
_CELLS = 160
_SLIPS = np.array([-1.0, 1.0, 1.0, -1.0])  # in standard deviations, along the parcels of a class


@dataclass(frozen=True)
class Shutoff:
    """The volume of gas per unit area (`since`, `edges`) that lies below each height."""

    since: Floats
    edges: Floats
    below: Floats
    clear_level: float

    def _at(self, time: Floats, values: Floats) -> Floats:
        return np.interp(time, self.since, values)

    def level(self, time: Floats) -> Floats:
        """The surface, at each `time` since the shut-off."""
        return self.clear_level + self._at(time, self.below[:, -1])

    def section(self, time: Floats, lower: float, upper: float) -> Floats:
        """The mean holdup between two heights. The space above the surface counts as gas."""
        gas = [np.diff(np.interp([lower, upper], self.edges, row))[0] for row in self.below]
        air = np.clip(upper - self.level(time), 0, upper - lower)
        return (self._at(time, np.array(gas)) + air) / (upper - lower)

    def plane(self, time: Floats, height: float, width: float) -> Floats:
        """The holdup of the dispersion round a height, under a logistic weight of sd `width`."""
        scale = max(width, 1e-4) * np.sqrt(3) / np.pi
        weights = np.diff(expit((self.edges - height) / scale)) / np.diff(self.edges)
        wetted = expit((self.level(self.since) - height) / scale) - expit(-height / scale)
        return self._at(time, np.diff(self.below, axis=1) @ weights / np.maximum(wetted, 1e-9))


def shut_off(
    holdup: Floats,
    slip: Floats,
    *,
    height: float,
    source_height: float,
    liquid_velocity: float = 0.0,
    spread: float = 0.02,
    downflow: bool = True,
) -> Shutoff:
    """Follow classes of this `holdup` and `slip` out of a dispersion that stands at `height`."""
    require_positive(slip=float(slip.min()), depth_above_the_source=height - source_height)
    if not (holdup.min() > 0 and holdup.sum() < 0.6):
        raise InputError("The classes of a shut-off must each hold gas, and under 0.6 together.")
    depth, edges = height - source_height, np.linspace(0, height, _CELLS + 1)
    cell, clear = edges[1], height - holdup.sum() * depth
    place = np.tile(source_height + depth * (np.arange(_PARCELS) + 0.5) / _PARCELS, holdup.size)
    volume = np.repeat(holdup * depth / _PARCELS, _PARCELS)
    speed = np.repeat(slip, _PARCELS) * (1 + spread * np.resize(_SLIPS, place.size))
    since, below = [0.0], []
    while True:
        # Each parcel is shared between the two nodes round it, which keeps the fields smooth.
        node, part = np.divmod(np.clip(place / cell, 0, _CELLS - 1e-9), 1)
        nodes, shares = (
            np.r_[node, node + 1].astype(int),
            np.r_[1 - part, part] * np.tile(volume, 2),
        )
        gas = np.bincount(nodes, shares, _CELLS + 1)
        below.append(np.r_[0, (np.cumsum(gas) - gas / 2)[1:-1], gas.sum()])
        if not place.size:
            return Shutoff(np.array(since), edges, np.array(below), float(clear))
        surface, step = clear + volume.sum(), 0.7 * cell / (speed.max() + liquid_velocity)
        flux = np.bincount(nodes, shares * np.tile(speed, 2), _CELLS + 1) / cell
        wet = edges < surface - 2 * cell
        liquid = liquid_velocity - downflow * np.interp(place, edges[wet], flux[wet])
        place = place + step * (speed + liquid)
        # The surface sinks by what leaves through it, and so lets out a little more.
        for _ in range(3):
            surface = clear + volume[place < surface].sum()
        stays = place < surface
        place, volume, speed = place[stays], volume[stays], speed[stays]
        since.append(since[-1] + step)


def wandering(time: Floats, memory: float, rng: np.random.Generator) -> Floats:
    """Noise of unit variance at even `time`s, from two lags in series that last about `memory`."""
    step = float(time[1] - time[0])
    values = rng.standard_normal(time.size + (warm := int(10 * memory / step)))
    impulse = np.eye(1, values.size)[0]
    for lag in (0.8 * memory, 0.2 * memory):
        poles = [1, -np.exp(-step / lag)]
        values, impulse = lfilter([1], poles, values), lfilter([1], poles, impulse)
    return np.asarray(values[warm:] / np.linalg.norm(impulse))


def as_recorded(
    time: Floats,
    holdup: Floats,
    rng: np.random.Generator,
    *,
    fluctuation: float = 0.02,
    noise: float = 0.01,
    memory: float = 0.15,
) -> Floats:
    """The `holdup`, wandering by `fluctuation` of itself, with `noise` as a share of its peak."""
    own = noise * holdup.max() * (wandering(time, memory, rng) + rng.standard_normal(time.size))
    return holdup * (1 + fluctuation * wandering(time, memory, rng)) + own / np.sqrt(2)
