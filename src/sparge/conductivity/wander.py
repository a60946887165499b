"""What the baseline may have done under the pulse, given what it does before and after it.

The baseline is either steady or a Gaussian process: a straight drift, a random walk or a smooth
wander, of any size. Each is weighted by its likelihood in the quiet stretches and the low tail, so
a movement that those are too short to rule out still counts. A tail that outlasts its exponential,
as from a dead zone, looks like a baseline that rose and fell, so it is weighed as a rival.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit, logsumexp, ndtr, softmax

from sparge.conductivity.series import trapezoid_weights
from sparge.conductivity.tail import Baseline, fit_decay
from sparge.core.arrays import Booleans, Floats, Integers
from sparge.core.flags import Flag

_CELLS, _QUIET_CELLS = 40, 6
_STEADY = 0.5  # the chance of a steady baseline, beforehand
_SIZES = np.geomspace(1e-4, 0.1, 13)  # of a movement, over the peak's height; all as likely
_MEMORIES = (1 / 30, 1 / 10, 1 / 3)  # of a smooth wander, over the record's length
_LOW = 0.2  # of the peak's height: the tail below this also shows the baseline
# How far a tail may leave its exponential: in that times 1, t and t², with t in decay times.
_TAIL_SIZES = np.array([0.5, 0.4, 0.12])
_SLOW_ODDS, _SLOW_HEIGHT = 0.25, 0.04  # of a slow tail, beforehand; its usual share of the peak
_SLOWER = np.geomspace(2, 23, 8)  # its decay time over the main one
_SLOW_CLEAR = 3.0  # standard errors by which it must show
_SLOW_FROM = 3.0  # decay times into the tail, by which it has taken over
_CREDIBLE = 0.02
_TAIL_MISFIT, _LEAST_NOISE = 2e-3, 1e-5  # in any one cell: of the tail's height; of the peak's
_NEGLIGIBLE = 2e-3  # of the peak's height
_REACH = 1.96


@dataclass(frozen=True)
class SlowTail:
    """The `chance` that a slower tail follows the first exponential, and takes over by `start`."""

    chance: float
    start: float


@dataclass(frozen=True)
class Wander:
    """Hypotheses on the error of the subtracted baseline, in cells of the record.

    Each has a `chance`, a `mean` error, and an `excess` of covariance over a steady baseline's.
    `cell` is that of each point, and `gain` the factor by which the error grows on the pulse.
    All suppose an exponential tail, and `slow_tail` is their rival, if it is credible.
    """

    cell: Integers
    gain: Floats
    chance: Floats
    mean: Floats
    excess: Floats
    slow_tail: SlowTail | None
    flags: tuple[Flag, ...]

    def widen(self, sd: Floats, influence: Floats) -> Floats:
        """Uncertainties that allow for the wander, for estimates with these rows of `influence`."""
        rows = np.array([np.bincount(self.cell, row * self.gain) for row in influence])
        added = np.einsum("qi,hij,qj->qh", rows, self.excess, rows)
        scales = np.sqrt(sd[:, None] ** 2 + np.maximum(added, 0))
        each = zip(rows @ self.mean.T, scales, strict=True)
        return np.array([mixture_sd(self.chance, *parts) for parts in each])


def mixture_sd(chance: Floats, mean: Floats, sd: Floats) -> float:
    """The uncertainty for an error that is a mixture of normal distributions.

    That has long tails, so this is the bound on 95 % of the errors' sizes, divided by 1.96.
    """
    top = float(np.max(np.abs(mean) + 3 * sd))
    if not 0 < top < np.inf:
        return top
    mean, sd = mean / top, np.maximum(sd / top, 1e-12)

    def lacking(half: float) -> float:
        return float(chance @ (ndtr((half - mean) / sd) - ndtr((-half - mean) / sd)) - 0.95)

    return top * float(brentq(lacking, 0, 1)) / _REACH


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


def _slow_evidence(white: Floats, shapes: Floats) -> Floats:
    """The log Bayes factor of each baseline for a slow tail of any of the `shapes`.

    `white` (baseline, cell) and `shapes` (baseline, cell, shape) are whitened. The tail's height is
    half-normal beforehand. One that does not stand clear could not be measured, and is left out.
    """
    precision = np.sum(shapes**2, axis=1) + _SLOW_HEIGHT**-2
    score = np.einsum("hc,hcs->hs", white, shapes) / np.sqrt(precision)
    logs = score**2 / 2 + np.log(2 / _SLOW_HEIGHT / np.sqrt(precision) / _SLOWER.size)
    return logsumexp(np.where(score > _SLOW_CLEAR, logs, -np.inf), axis=1)


def _condition(
    prior: Floats, seen: Booleans, values: Floats, others: Floats, slow: Floats
) -> tuple[Floats, Floats, Floats, float]:
    """Each baseline's chance, mean and covariance, given the `values` in the cells `seen`.

    `others` is the covariance of all that those hold besides the baseline. The last result is the
    chance that they also hold one of the `slow` tails (cell, shape).
    """
    cross = prior[:, seen]
    root = np.linalg.cholesky(cross[:, :, seen] + others)
    whiten = np.linalg.inv(root)
    white, gain = whiten @ values, whiten @ cross
    logs = -np.sum(white**2, axis=1) / 2 - np.log(np.diagonal(root, axis1=1, axis2=2)).sum(axis=1)
    logs[0] += np.log((len(prior) - 1) * _STEADY / (1 - _STEADY))
    evidence = logsumexp(logs + _slow_evidence(white, whiten @ slow)) - logsumexp(logs)
    mean, covariance = np.einsum("hs,hsc->hc", white, gain), prior - gain.mT @ gain
    return softmax(logs), mean, covariance, float(expit(evidence + np.log(_SLOW_ODDS)))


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

    seen, subtracted = (
        means(np.where(quiet | low, 1, 0)) > 0.5,
        means(baseline(time) - baseline.level),
    )
    since = np.maximum(time - time[low.argmax()], 0) / decay.decay_time
    shapes = np.array([means(low * height * since**power) for power in range(3)])[:, seen]
    # A tail that does not fade within the record cannot be told from a drift.
    slow = np.array([means(low * np.exp(-since / n)) * (n < since[-1] / 2) for n in _SLOWER])
    noise = (baseline.white_density or baseline.calm_density) / lengths[seen]
    # A steady reading may rest on either of a converter's levels.
    noise += resolution**2 / 12 + _LEAST_NOISE**2 + (_TAIL_MISFIT * shapes[0]) ** 2
    others = np.diag(noise) + shapes.T * _TAIL_SIZES**2 @ shapes
    prior = _covariances(means(time - time[0]) / np.ptp(time)) + _SIZES[-1] ** 2  # and any level
    values = (means(rise) + subtracted)[seen] - shapes[0]
    chance, mean, covariance, rival = _condition(prior, seen, values, others, slow.T[seen])
    flags = _flags(chance[0], float(np.cov(chance @ mean, aweights=lengths, ddof=0)) ** 0.5)
    # While a steady baseline is credible, the error in its level is noise, and counted already.
    mean -= subtracted if baseline.slope else min(chance[0] / _STEADY, 1) * mean[0]
    start = decay.start + _SLOW_FROM * decay.decay_time
    slow_tail = SlowTail(rival, start) if rival > _CREDIBLE else None
    return Wander(cell, gain, chance, mean, covariance - covariance[0], slow_tail, flags)


def _flags(steady: float, size: float) -> tuple[Flag, ...]:
    flag = Flag(
        "baseline_wander",
        f"Away from the pulse the baseline moves by about {size:.1%} of the peak's height (RMS). "
        "The uncertainties allow for that.",
        "Keep the temperature and the gas flow steady, or log the `temperature`; use more tracer.",
    )
    return (flag,) * bool(steady < 1e-3 and size > _NEGLIGIBLE)
