"""A planted truth by another route: parcels of gas, followed through time with random events.

It has no size classes and no march, its kernels are written out again from their equations, and
its bubbles go on merging and breaking after the shut-off, which the transport model leaves out.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pytest
from scipy.signal import lfilter

from sparge.population_balance import Column, DecayCurve

SOURCE, TOP, RINGS, SENSOR, STEP = 0.13, 1.5, (0.37, 0.67, 0.93, 1.24), 0.05, 0.025
CELLS = np.linspace(SOURCE, TOP, 41)


def rise(d):
    return np.sqrt(2.14 * 0.072 / (1000 * d) + 0.505 * 9.81 * d)


def merging(a, b, power, turbulence):
    eddies = 0.089 * np.pi * np.cbrt(power) * np.sqrt(np.cbrt(a * a) + np.cbrt(b * b))
    swept = (a + b) ** 2 * (turbulence * eddies + np.pi / 16 * np.abs(rise(a) - rise(b)))
    radius = 2 / (2 / a + 2 / b)
    drainage = np.sqrt(radius**3 * 1000 / (16 * 0.072)) * np.log(1e4)
    return swept * np.exp(-drainage / np.cbrt(radius**2 / power))


def broken(d, power, rng):
    """The diameters after one step. A parcel follows one daughter, chosen by volume."""
    ratio = (12 * 0.072 / 8200) ** 0.6 * power**-0.4 / d
    able = np.flatnonzero(ratio < 0.9)
    rate = 0.25 * np.sqrt(8.2 * (power * d[able]) ** (2 / 3) - 12 * 0.072 / (1000 * d[able]))
    hit = able[rng.random(able.size) < STEP * rate / d[able]]
    level = ratio[hit, None] ** (5 / 3)
    share = level**4.5 + (1 - 2 * level**4.5) * rng.random((hit.size, 40))
    weight = np.cumsum(share * (share ** (2 / 9) - level) * ((1 - share) ** (2 / 9) - level), 1)
    chosen = (weight < weight[:, -1:] * rng.random((hit.size, 1))).sum(axis=1)
    d[hit] *= np.cbrt(share[np.arange(hit.size), chosen])
    return d


def merged(z, d, holdup, power, turbulence, rng):
    """Each parcel meets bubbles like one drawn by number from its own cell. `z` is sorted."""
    bounds, cell = np.searchsorted(z, CELLS), np.searchsorted(CELLS, z, "right") - 1
    count = np.append(0, np.cumsum(holdup / (np.pi / 6 * d**3)))
    before, density = count[bounds[cell]], np.diff(count[bounds])[cell]
    partner = d[np.searchsorted(count, before + density * rng.random(z.size)) - 1]
    meetings = rng.poisson(STEP * density * merging(d, partner, power, turbulence))
    return np.cbrt(d**3 + meetings * partner**3)


@dataclass
class Swarm:
    """`sauter` and `holdup` are steady, at `z`; `curves` (ring, time) start at the shut-off."""

    gas_velocity: float
    holdup: np.ndarray
    sauter: np.ndarray
    steady: np.ndarray
    curves: np.ndarray
    z = (CELLS[1:] + CELLS[:-1]) / 2

    @property
    def mean_sauter(self):
        return self.holdup.sum() / (self.holdup / self.sauter).sum()

    @property
    def column(self):
        mean = self.holdup.mean()
        return Column(0.29, TOP, self.gas_velocity, mean, SOURCE, pressure=1e5, gravity=9.81)

    def decays(self, seed=0, noise=1e-3, memory=0.1):
        """As the rings would record them, with correlated noise and gains that are 2 % off."""
        rng, kept = np.random.default_rng(seed), np.exp(-STEP / memory)
        time, found = STEP * np.arange(self.curves.shape[1]), []
        for height, steady, curve in zip(RINGS, self.steady, self.curves, strict=True):
            wander = lfilter([np.sqrt(1 - kept**2)], [1, -kept], rng.normal(size=time.size + 50))
            gain, level = rng.normal(1, 0.02), steady + rng.normal(0, noise / 4)
            signal = gain * curve + noise * wander[50:]
            errors = noise / 4, noise, memory, SENSOR
            found.append(DecayCurve(time, signal, height, height, gain * level, *errors))
        return found


@cache
def simulate(inlet, width=0.6, turbulence=1.0, offset=0.03, gas_velocity=0.01, parcels=60):
    """Feed `parcels` a step for 8 s, then none for 7 s. `inlet` is a Sauter diameter."""
    rng, power = np.random.default_rng(1), 9.81 * gas_velocity
    z, d, gas = np.empty(0), np.empty(0), gas_velocity * STEP / parcels
    profiles, curves, weight = [], [], 9810 * (1 - gas_velocity / (rise(inlet) + offset))

    def pressure(height):
        return 1 + weight * (TOP - height) / 1e5

    for step in range(600):
        if step < 320:  # By volume the sizes are log-normal too, and the faster bring more gas.
            fresh = inlet * np.exp(width / 3 * rng.normal(size=10 * parcels) + width**2 / 18)
            speed = rise(fresh) + offset
            fresh = rng.choice(fresh, parcels, p=speed / speed.sum())
            start = SOURCE - STEP * (rise(fresh) + offset) * rng.random(parcels)
            z, d = np.append(z, start), np.append(d, fresh)
        moved = z + STEP * (rise(d) + offset)
        order = np.argsort(moved)[: np.count_nonzero(moved < TOP)]
        z, d = moved[order], (d * np.cbrt(pressure(z) / pressure(moved)))[order]
        holdup = gas / pressure(z) / np.diff(CELLS)[0]
        if 240 <= step < 320:
            profiles.append([np.histogram(z, CELLS, weights=w)[0] for w in (holdup, holdup / d)])
        if step >= 240:
            seen = np.exp(-(((z - np.array(RINGS)[:, None]) / SENSOR) ** 2) / 2)
            curves.append(seen @ (gas / pressure(z)) / (SENSOR * np.sqrt(2 * np.pi)))
        d = broken(merged(z, d, holdup, power, turbulence, rng), power, rng)
    (holdup, area), curves = np.mean(profiles, axis=0), np.array(curves)
    return Swarm(gas_velocity, holdup, holdup / area, curves[:80].mean(axis=0), curves[79:].T)


@pytest.fixture(scope="session")
def swarm():
    return simulate
