"""The compiled loops: births and deaths, and Dormand and Prince's adaptive march over them."""

from typing import NamedTuple

import numpy as np

from sparge.core.arrays import Floats, Integers
from sparge.core.compiled import compiled

_NODES = np.array([0, 1 / 5, 3 / 10, 4 / 5, 8 / 9, 1, 1])
_STAGES = np.array(
    [
        [0, 0, 0, 0, 0, 0],
        [1 / 5, 0, 0, 0, 0, 0],
        [3 / 40, 9 / 40, 0, 0, 0, 0],
        [44 / 45, -56 / 15, 32 / 9, 0, 0, 0],
        [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729, 0, 0],
        [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656, 0],
        [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
    ]
)
_ERROR = np.array([71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40])
# With these weights the cubic through a step's ends gains an order.
_BULGE = np.array(
    [
        -12715105075 / 11282082432,
        0,
        87487479700 / 32700410799,
        -10690763975 / 1880347072,
        701980252875 / 199316789632,
        -1453857185 / 822651844,
        69997945 / 29380423,
    ]
)


class Terms(NamedTuple):
    """The discrete balance. Newborns are pooled in bins, one to a pivot, and then shared out.

    A bin keeps their number, and the excess of their volume over that of as many bubbles of its
    pivot's. `target` (k, j) is the bin of a merged pair, and `stays` (k) counts the partners too
    small to move k out of its own. `daughters` (2, mother, bin) holds both sums for one breakage.
    The pressure, over the inlet's, is ``1 - decompression z``.
    """

    volumes: Floats
    velocities: Floats
    coalescence: Floats
    target: Integers
    stays: Integers
    breakage: Floats
    daughters: Floats
    decompression: float


@compiled(fastmath=True)
def slopes(z: float, state: Floats, terms: Terms, work: Floats, out: Floats) -> None:
    """The derivative of `state`: the number flux of each class, times the relative pressure."""
    x, size = terms.volumes, state.size
    pressure = 1 - terms.decompression * z
    number, born, excess, partners = work[0], work[1], work[2], work[3]
    for k in range(size):
        number[k] = state[k] / (pressure * terms.velocities[k])
        born[k] = excess[k] = partners[k] = out[k] = 0.0
    for k in range(size):
        kernel, own, stays = terms.coalescence[k], number[k], terms.stays[k]
        swept = 0.0
        for j in range(stays):  # Here k dies and is born again, which is left out of both.
            swept += kernel[j] * number[j] * x[j]
        for j in range(k):
            partners[j] += kernel[j] * own
        excess[k] += own * swept
        kernel, smaller, volume = kernel[stays:], number[stays:], x[stays:]
        target, leaving = terms.target[k, stays:], 0.0
        for j in range(k + 1 - stays):
            rate = kernel[j] * smaller[j]
            leaving += rate
            rate *= own if j < k - stays else own / 2
            home = np.uint64(target[j])  # An unsigned index needs no test for wrapping round.
            born[home] += rate
            excess[home] += rate * (x[k] + volume[j] - x[home])
        partners[k] += leaving
        if terms.breakage[k] > 0:
            rate = terms.breakage[k] * own
            count, surplus = terms.daughters[0, k], terms.daughters[1, k]
            for j in range(k + 1):
                born[j] += rate * count[j]
                excess[j] += rate * surplus[j]
    swelling = terms.decompression / pressure
    for k in range(size):
        out[k] += pressure * (born[k] - number[k] * (partners[k] + terms.breakage[k]))
        out[k] -= swelling * state[k]
        extra = pressure * excess[k] + swelling * state[k] * x[k]
        neighbour = k + 1 if extra >= 0 else k - 1
        if 0 <= neighbour < size:
            moved = extra / (x[neighbour] - x[k])
            out[neighbour] += moved
            out[k] -= moved
        else:
            out[k] += extra / x[k]


@compiled()
def advance(
    terms: Terms, z: Floats, floor: Floats, tolerance: float, most: int, work: Floats, out: Floats
) -> bool:
    """Fill `out` (z, class) from the state at 0, unless that takes over `most` steps.

    `work` has 13 rows, of which the first holds that state. A class is held to `tolerance` times
    the sum of its own size and its `floor`.
    """
    state, trial, rates, scratch = work[0], work[1], work[2:9], work[9:]
    here, step, row, size = 0.0, z[-1] / 100, 0, floor.size
    slopes(here, state, terms, scratch, rates[0])
    for _ in range(most):
        step = min(step, 1.000001 * z[-1] - here)
        for stage in range(1, 7):
            for k in range(size):
                trial[k] = state[k]
            for earlier in range(stage):
                for k in range(size):
                    trial[k] += step * _STAGES[stage, earlier] * rates[earlier, k]
            slopes(here + _NODES[stage] * step, trial, terms, scratch, rates[stage])
        error = 1e-20
        for k in range(size):
            gap = 0.0
            for stage in range(7):
                gap += _ERROR[stage] * rates[stage, k]
            gap *= step / (tolerance * (floor[k] + max(abs(state[k]), abs(trial[k]))))
            error += gap * gap / size
        if error <= 1:
            while row < z.size and z[row] <= here + step:
                t = (z[row] - here) / step
                for k in range(size):
                    change, bulge = trial[k] - state[k], 0.0
                    for stage in range(7):
                        bulge += step * _BULGE[stage] * rates[stage, k]
                    first, last = step * rates[0, k] - change, change - step * rates[6, k]
                    bend = first + t * (last - first + (1 - t) * bulge)
                    out[row, k] = state[k] + t * (change + (1 - t) * bend)
                row += 1
            if row == z.size:
                return True
            here += step
            for k in range(size):
                state[k], rates[0, k] = trial[k], rates[6, k]
        step *= min(0.9 * error**-0.1, 10.0) if error < 1e6 else 0.2  # NaN shortens it too.
    return False
