"""What the baseline may have done under the pulse, given what it does before and after it.

The baseline is either steady or a Gaussian process: a straight drift, a random walk or a smooth
wander, of any size. Each is weighted by its likelihood in the quiet stretches and the low tail, so
a movement that those are too short to rule out still counts. The tail's own shape is as uncertain.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr, softmax

from sparge.conductivity.series import trapezoid_weights
from sparge.conductivity.tail import Baseline, fit_decay
from sparge.core.arrays import Booleans, Floats, Integers
from sparge.core.flags import Flag

_CELLS, _QUIET_CELLS = 40, 6
_STEADY = 0.5  # the chance of a steady baseline, beforehand
_SIZES = np.geomspace(1e-4, 0.1, 13)  # of a movement, over the peak's height; all as likely
_MEMORIES = (1 / 30, 1 / 10, 1 / 3)  # of a smooth wander, over the record's length
_LOW = 0.2  # of the peak's height: the tail below this also shows the baseline
# How far a plain tail, and any other, may leave its exponential: in that times 1, t and t², with t
# in decay times, and in an exponential that is `_SLOWER`, as from a dead zone.
_TAIL_SIZES = ((0.3, 0.2, 0.08, 0.0), (1.0, 1.0, 0.3, 0.3))
_SLOWER = 4
_TAIL_MISFIT, _LEAST_NOISE = 2e-3, 1e-5  # in any one cell: of the tail's height; of the peak's
_NEGLIGIBLE = 2e-3  # of the peak's height
_REACH = 1.96


@dataclass(frozen=True)
class Wander:
    """Hypotheses on the error of the subtracted baseline, in cells of the record.

    Each has a `chance`, a `mean` error, and an `excess` of covariance over a steady baseline's.
    `cell` is that of each point, and `gain` the factor by which the error grows on the pulse.
    """

    cell: Integers
    gain: Floats
    chance: Floats
    mean: Floats
    excess: Floats
    flags: tuple[Flag, ...]

    def widen(self, sd: Floats, influence: Floats) -> Floats:
        """Uncertainties that allow for the wander, for estimates with these rows of `influence`.

        The error is a mixture with long tails, so its 95 % interval is found, and divided by 1.96.
        """
        rows = np.array([np.bincount(self.cell, row * self.gain) for row in influence])
        added = np.einsum("qi,hij,qj->qh", rows, self.excess, rows)
        scales = np.sqrt(sd[:, None] ** 2 + np.maximum(added, 0))
        each = zip(rows @ self.mean.T, scales, strict=True)
        return np.array([_half_width(self.chance, *parts) for parts in each]) / _REACH


def _half_width(chance: Floats, mean: Floats, sd: Floats) -> float:
    """That of the interval about zero which holds 95 % of a mixture of normal distributions."""
    top = float(np.max(np.abs(mean) + 3 * sd))
    if not 0 < top < np.inf:
        return top
    mean, sd = mean / top, np.maximum(sd / top, 1e-12)

    def lacking(half: float) -> float:
        return float(chance @ (ndtr((half - mean) / sd) - ndtr((-half - mean) / sd)) - 0.95)

    return top * float(brentq(lacking, 0, 1))


def _cells(time: Floats, quiet: Booleans, low: Booleans) -> Integers:
    """Even cells, shorter where the baseline is seen only briefly, and none across a border."""
    length = np.ptp(time) / _CELLS
    early = np.clip((time[quiet].max(initial=time[0]) - time[0]) / _QUIET_CELLS, length / 4, length)
    cell, parts = np.zeros(time.size, dtype=np.intp), np.flatnonzero(np.diff(quiet + 2 * low)) + 1
    for part in np.split(np.arange(time.size), parts):
        count = max(round(np.ptp(time[part]) / (early if quiet[part[0]] else length)), 1)
        cell[part] = cell.max() + 1 + np.arange(part.size) * count // part.size
    return np.unique(cell, return_inverse=True)[1]


def _covariances(place: Floats) -> Floats:
    """(hypothesis, cell, cell), for cells at `place` from 0 to 1. The first is the steady one."""
    apart = np.abs(np.subtract.outer(place, place))
    smooth = [(1 + apart / memory) * np.exp(-apart / memory) for memory in _MEMORIES]
    shapes = np.array([np.outer(place, place), np.minimum.outer(place, place), *smooth])
    scaled = np.multiply.outer(_SIZES**2, shapes).reshape(-1, *apart.shape)
    return np.concatenate([np.zeros((1, *apart.shape)), scaled])


def _condition(
    prior: Floats, seen: Booleans, values: Floats, others: Floats
) -> tuple[Floats, Floats, Floats]:
    """The chance, mean and covariance of each (kind of tail, baseline), given the `values` `seen`.

    `others` is the covariance of all that those hold besides the baseline, for each kind of tail.
    """
    cross = prior[:, seen]
    root = np.linalg.cholesky(cross[:, :, seen] + others[:, None])
    solved = np.linalg.solve(root, np.insert(cross, 0, values, axis=2))
    white, gain = solved[..., 0], solved[..., 1:]
    logs = -np.sum(white**2, axis=2) / 2 - np.log(np.diagonal(root, axis1=2, axis2=3)).sum(axis=2)
    logs[:, 0] += np.log((len(prior) - 1) * _STEADY / (1 - _STEADY))
    return softmax(logs), np.einsum("khs,khsc->khc", white, gain), prior - gain.mT @ gain


def find_wander(
    baseline: Baseline,
    time: Floats,
    rise: Floats,
    quiet: Booleans,
    tail: Booleans,
    *,
    gain: Floats,
    resolution: float,
) -> Wander:
    """Weigh the hypotheses by the `quiet` points and the low part of the `tail`.

    `rise` is the trace less the `baseline`. It and the converter's `resolution` are in units of
    the peak's height.
    """
    decay = fit_decay(time, rise, tail, free_floor=False)
    height = decay(np.maximum(time, decay.start))
    low = tail & (height < _LOW) & ~quiet
    cell, weights = _cells(time, quiet, low), trapezoid_weights(time)
    lengths = np.bincount(cell, weights)

    def means(values: Floats) -> Floats:
        return np.bincount(cell, weights * values) / lengths

    seen, subtracted = means(1.0 * (quiet | low)) > 0.5, means(baseline(time) - baseline.level)
    since = np.maximum(time - time[low.argmax()], 0) / decay.decay_time
    departures = [*(height * since**power for power in range(3)), _LOW * np.exp(-since / _SLOWER)]
    shapes = np.array([means(low * each) for each in departures])[:, seen]
    noise = (baseline.white_density or baseline.calm_density) / lengths[seen]
    # A steady reading may rest on either of a converter's levels.
    noise += resolution**2 / 12 + _LEAST_NOISE**2 + (_TAIL_MISFIT * shapes[0]) ** 2
    prior = _covariances(means(time - time[0]) / np.ptp(time)) + _SIZES[-1] ** 2  # and any level
    values = (means(rise) + subtracted)[seen] - shapes[0]
    tails = np.einsum("si,ks,sj->kij", shapes, np.square(_TAIL_SIZES), shapes)
    chance, mean, covariance = _condition(prior, seen, values, np.diag(noise) + tails)
    course = np.einsum("kh,khc->c", chance, mean)
    steady = float(chance[:, 0].sum())
    flags = _flags(steady, float(np.cov(course, aweights=lengths, ddof=0)) ** 0.5)
    # While a steady baseline is credible, the error in its level is noise, and counted already.
    mean -= subtracted if baseline.slope else min(steady / _STEADY, 1) * mean[:, :1]
    covariance -= covariance[:, :1].copy()
    return Wander(cell, gain, chance.ravel(), np.vstack(mean), np.vstack(covariance), flags)


def _flags(steady: float, size: float) -> tuple[Flag, ...]:
    flag = Flag(
        "baseline_wander",
        f"Away from the pulse the baseline moves by about {size:.1%} of the peak's height (RMS). "
        "The uncertainties allow for that.",
        "Keep the temperature and the gas flow steady, or log the `temperature`; use more tracer.",
    )
    return (flag,) * bool(steady < 1e-3 and size > _NEGLIGIBLE)
