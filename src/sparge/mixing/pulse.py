"""The fate of a pulse put into the bottom zone: its moments, and its course in time."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from sparge.core import Flag, InputError
from sparge.core.arrays import Floats
from sparge.mixing.network import solver
from sparge.mixing.transport import Transport

_GAMMA = 1 - np.sqrt(0.5)  # of the two-stage, L-stable, second-order SDIRK method
_STEPS_PER_AGE = 24
_STEPS_PER_WIDTH = 40
_MOST_STEPS = 50_000
_WASHED_OUT, _LEVEL = 1e-7, 1e-4
HOMOGENEITY = 0.95


@dataclass(frozen=True)
class Course:
    """What each reader saw (reader, time), and the largest share of tracer unaccounted for.

    For a batch `unevenness` is the largest departure from the final concentration at each time.
    """

    time: Floats
    readings: Floats
    unevenness: Floats
    balance_error: float
    flags: tuple[Flag, ...] = ()

    @property
    def mixing_time(self) -> float:
        """When the unevenness of a batch, which decays exponentially, last exceeds 5 %."""
        last = np.flatnonzero(self.unevenness > 1 - HOMOGENEITY)[-1]
        pair = [last + 1, last]
        logarithms = np.log(self.unevenness[pair])
        return float(np.interp(np.log(1 - HOMOGENEITY), logarithms, self.time[pair]))


def moments(transport: Transport, readers: Floats) -> tuple[Floats, Floats]:
    """Mean and variance in time of what each reader sees with through-flow, by two solves.

    The response has the same area in every cell, because a steady feed gives a uniform field.
    """
    solve = solver(-transport.matrix)
    age = solve(transport.volume)
    mean = readers @ age
    return mean, 2 * readers @ solve(transport.volume * age) - mean**2


def follow(
    transport: Transport, readers: Floats, source: Floats | None = None, pace: float = 1.0
) -> Course:
    """Follow a pulse, by default of the feed, until it has left or, in a batch, is level.

    Readings have unit area with through-flow, and end at 1 in a batch. `pace` lengthens the steps.
    """
    volume, batch = transport.volume, transport.throughput == 0
    amount = volume.sum() if batch else transport.throughput
    start = amount * (transport.reader(0) if source is None else source) / volume
    times, readings, unevenness, error = [], [], [], 0.0
    for time, field, gone in _march(transport, start, pace):
        times.append(time)
        readings.append(readers @ field)
        unevenness.append(np.abs(field - 1).max())
        error = max(error, abs(float((volume @ field + gone) / amount) - 1))
        if unevenness[-1] < _LEVEL if batch else volume @ np.abs(field) < _WASHED_OUT * amount:
            return Course(np.array(times), np.array(readings).T, np.array(unevenness), error)
    raise InputError(
        f"The tracer has not settled after {times[-1]:.3g} s and {_MOST_STEPS} steps. Check the "
        "units of the eddy diffusivities and of `liquid_velocity`."
    )


def _march(
    transport: Transport, field: Floats, pace: float
) -> Iterator[tuple[float, Floats, float]]:
    """Time, concentrations and the tracer that has left, after each step.

    The step doubles as the pulse ages and widens, which takes one factorisation each time.
    """
    volume, rings = transport.volume, transport.share.size
    outflow = transport.throughput * transport.share
    spreading = np.inf  # variance of the pulse per unit of its age
    if transport.throughput > 0:
        (mean,), (variance,) = moments(transport, transport.reader(np.inf)[None])
        spreading = abs(variance) / mean
    # The first steps resolve the emptying of the cells that hold the pulse.
    emptying = -field @ (transport.matrix @ field) / (volume @ field**2)
    step, time, gone, solve = 0.005 / emptying, 0.0, 0.0, None
    for _ in range(_MOST_STEPS):
        yield time, field, gone
        if (
            time > 2 * step * _STEPS_PER_AGE / pace
            and time * spreading > (2 * step * _STEPS_PER_WIDTH / pace) ** 2
        ):
            step, solve = 2 * step, None
        if solve is None:
            solve = solver(sparse.diags_array(volume) - _GAMMA * step * transport.matrix)
        stage = solve(volume * field)
        field = solve(volume * (field + (1 - _GAMMA) / _GAMMA * (stage - field)))
        gone += step * outflow @ ((1 - _GAMMA) * stage[-rings:] + _GAMMA * field[-rings:])
        time += step
