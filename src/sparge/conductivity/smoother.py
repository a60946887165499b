"""The likelihood smoother: the curve under which the readings, bubbles and all, are most likely.

Times here are in steps of the record's clock.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import grey_closing

from sparge.conductivity.dropouts import Dropouts, Peak, dropout_scale, learn_dropouts
from sparge.conductivity.lag import Readings, find_lag, undo_lag
from sparge.conductivity.screening import correlation_length
from sparge.conductivity.series import converter_step
from sparge.conductivity.spline import NARROWEST, Knots, balanced_width
from sparge.core.arrays import Booleans, Floats
from sparge.core.series import block_means

_FOLDS, _FOLDS_IF_SHORT, _SHORT = 4, 8, 2000
_ROUNDS = 10
_SEARCHES = (5, 7)  # the rounds in which the balance is cross-validated
_BALANCE = 4.0
_HINGE = 0.3
_SETTLING = 4
_LONGEST_RUN = 12  # blocks of readings that bubbles may hold down without a break
_JUMP_EVIDENCE = 8.0  # gain in log-likelihood
_FRONT_WIDTHS = (8, 13, 20, 30)  # the front's length over each width that is tried on it
_FRONT_EVIDENCE, _PER_FREEDOM = 4.0, 1.5  # the gain that such a trial needs, and for each parameter
_LIFTS = 5
_START = 0.15  # the peak's least width, as a share of the readings' scatter
_COOL = 0.6  # its fall in each round
_NARROW = 0.55  # the first width, as a share of the envelope's
_LONGEST_LAG = 3.0  # s


@dataclass(frozen=True)
class Record:
    """A `signal` with dropouts, sampled at `place` on a clock of `step` seconds.

    The curve may have a corner at the `injection`. Smoothing starts at `width`, and stays there
    unless `adapt`.
    """

    place: Floats
    signal: Floats
    step: float
    injection: float | None
    width: float
    adapt: bool


@dataclass(frozen=True)
class Smoothed:
    """The liquid's signal at each sample, and the `lag` and narrowest `width` that were used.

    `noise_density` is the variance of the trace's mean over a long stretch times its length.
    `never_wet` is true if the readings have no narrow peak at their top. `likelihood` is the
    logarithm of that of the held-out readings.
    """

    trace: Floats
    lag: float
    width: float
    noise_density: float
    never_wet: bool
    likelihood: float


@dataclass(frozen=True)
class _Curve:
    """A spline at the knots, fitted with `width` to the readings that are `used`."""

    values: Floats
    width: Floats
    used: Booleans


@dataclass(frozen=True)
class _Problem:
    """The readings, and what is known so far of their scatter. `variance` is that at a knot."""

    knots: Knots
    readings: Floats
    dropouts: Dropouts
    information: Floats
    variance: Floats

    def stiffness(self, width: Floats) -> Floats:
        return self.information * np.where(self.knots.hinge, _HINGE, width) ** 4

    def refit(self, curve: _Curve, balance: float | None, steps: int = 2) -> _Curve:
        """Renew the width, unless `balance` is None, and climb the likelihood by reweighting."""
        values, width, knots = curve.values, curve.width, self.knots
        if balance is not None:
            width = balanced_width(values, width, balance * self.variance, knots)
        stiffness = curve.used.mean() * self.stiffness(width)
        for _ in range(steps):
            weight, shortfall = self.dropouts.weigh(self.readings - knots.at_samples(values))
            values = knots.fit(self.readings + shortfall, weight * curve.used, stiffness, values)
        return _Curve(values, width, curve.used)

    def settled_width(self, start: _Curve) -> Floats:
        """Widen the spline wherever the `start` allows, before it can follow a run of bubbles."""
        values, width, knots = start.values, start.width, self.knots
        target, weight = knots.at_samples(values), self.dropouts.information()
        for _ in range(_SETTLING):
            width = balanced_width(values, width, _BALANCE * self.variance, knots)
            values = knots.fit(target, weight, self.stiffness(width), values)
        return np.maximum(width, start.width)


def _held_out(knots: Knots, folds: list[_Curve]) -> Floats:
    """Each reading's prediction by the curve that has not seen it."""
    return np.sum([knots.at_samples(each.values) * ~each.used for each in folds], axis=0)


def _excess_variance(dropouts: Dropouts, residual: Floats, block: int) -> float:
    """The variance of a long mean over what Fisher's information promises: a sandwich estimate."""
    information, nudge = dropouts.information(), dropouts.peak.noise / 3
    size = max(min(8 * block, residual.size // 20), 1)
    scores = block_means(dropouts.score(residual) / np.sqrt(information), size)
    change = (dropouts.score(residual + nudge) - dropouts.score(residual - nudge)) / (2 * nudge)
    return float(size * scores.var() / np.clip(np.mean(change / information), 0.5, 2) ** 2)


def _cross_validated(
    problem: _Problem, folds: list[_Curve], balance: float
) -> tuple[float, list[_Curve]]:
    """Of three balances, the one under which the held-out readings are most likely."""
    trials = []
    for trial in (balance, 4 * balance, max(balance / 4, _BALANCE / 4)):
        curves = [problem.refit(problem.refit(each, trial), trial) for each in folds]
        residual = problem.readings - _held_out(problem.knots, curves)
        trials.append((problem.dropouts.log_likelihood(residual).sum(), trial, curves))
    return max(trials, key=lambda trial: trial[0])[1:]


def _from_below(problem: _Problem, curve: _Curve, front: slice, width: float) -> _Curve:
    """The curve fitted anew on the knots of the `front`, from the highest reading so far.

    At first each reading above it counts as wet, so that it cannot come to rest on bubbles.
    """
    knots, values, widths = problem.knots, curve.values.copy(), curve.width.copy()
    highest = np.full(values.size, values[front.start])
    np.maximum.at(highest, knots.left, problem.readings)
    values[front] = np.maximum.accumulate(highest[front])
    widths[front] = np.minimum(widths[front], width)
    ceiling = np.where((knots.left >= front.start) & (knots.left < front.stop), 0, np.inf)
    for _ in range(_LIFTS):
        residual = np.minimum(problem.readings - knots.at_samples(values), ceiling)
        weight, shortfall = problem.dropouts.weigh(residual)
        values = knots.fit(problem.readings + shortfall, weight, problem.stiffness(widths), values)
    return problem.refit(_Curve(values, widths, curve.used), None, 3)


def _with_front(problem: _Problem, curve: _Curve) -> _Curve:
    """Fit the rise to the peak afresh, and keep that if the readings are clearly more likely.

    A stiff curve can span the foot of a steep front and take it for bubbles. No small step leads
    down from there, since bubbles explain any reading below the curve.
    """
    knots, top = problem.knots, int(curve.values.argmax())
    rise = curve.values[: top + 1] - curve.values[: top + 1].min()
    if not rise[-1] > np.ptp(curve.values) / 2:
        return curve
    foot, shoulder = (int(np.flatnonzero(rise <= share * rise[-1])[-1]) for share in (0.1, 0.9))
    length = shoulder - foot + 1
    front = slice(max(foot - length // 2, 0), min(shoulder + length // 2, top) + 1)
    near = (knots.left >= front.start - length) & (knots.left < front.stop + length)

    def merit(each: _Curve) -> float:
        residual = problem.readings - knots.at_samples(each.values)
        freedom = np.sum(1 / each.width[front]) / 8**0.5  # the trace of the spline's hat matrix
        return float(problem.dropouts.log_likelihood(residual)[near].sum() - _PER_FREEDOM * freedom)

    widths = np.maximum(length / np.array(_FRONT_WIDTHS), NARROWEST)
    trials = [_from_below(problem, curve, front, width) for width in widths]
    best = max(trials, key=merit)
    return best if merit(best) > merit(curve) + _FRONT_EVIDENCE else curve


def _climb(
    readings: Readings,
    knots: Knots,
    start: _Curve,
    block: int,
    least_noise: float,
    *,
    adapt: bool,
    rounds: int,
) -> tuple[_Curve, _Problem, float]:
    """Learn the density and the curve in turn.

    The density is learnt from held-out readings, so that a curve cannot make itself look right.
    Its peak starts broad and is narrowed by degrees, lest the curve settle on a wrong branch.
    """
    values = readings.values
    count = _FOLDS_IF_SHORT if values.size < _SHORT else _FOLDS
    fold = np.arange(values.size) // block % count
    folds = [_Curve(start.values, start.width, fold != each) for each in range(count)]
    broad = _START * float(np.std(values - knots.at_samples(start.values)))
    peak = Peak(broad)
    balance, density = _BALANCE, values.size / knots.place.size
    for turn in range(rounds):
        predicted = _held_out(knots, folds)
        scale = dropout_scale(values, predicted)
        floor = max(broad * _COOL**turn, least_noise)
        dropouts = learn_dropouts(values - predicted, scale, peak, floor)
        lift = dropouts.peak.lift * np.interp(knots.place, readings.place, scale)
        folds = [replace(each, values=each.values + lift) for each in folds]
        residual = values - predicted - dropouts.peak.lift * scale
        peak, excess = dropouts.peak, _excess_variance(dropouts, residual, block)
        information = density * np.interp(knots.place, readings.place, dropouts.information())
        problem = _Problem(knots, values, dropouts, information, max(excess, 0.05) / information)
        if adapt and turn == 0:
            width = problem.settled_width(start)
            folds = [replace(each, width=width) for each in folds]
        if adapt and turn in _SEARCHES:
            balance, folds = _cross_validated(problem, folds, balance)
        else:
            folds = [problem.refit(each, balance if adapt and turn else None, 3) for each in folds]
    whole = _Curve(
        np.median([each.values for each in folds], axis=0),
        np.exp(np.mean([np.log(each.width) for each in folds], axis=0)),
        start.used,
    )
    likelihood = dropouts.log_likelihood(values - _held_out(knots, folds)).sum()
    whole = problem.refit(whole, None, 6)
    return _with_front(problem, whole) if adapt else whole, problem, float(likelihood)


def _without_valleys(curve: Floats, reach: int, knots: Knots) -> Floats:
    """Fill the narrow valleys that runs of bubbles leave in an envelope; fronts and peaks stay."""
    filled = grey_closing(curve, size=reach)
    if not knots.hinge[reach:].any():  # The record may start on the pulse's front.
        filled[:reach] = curve[:reach]
    return filled


def _never_wet(readings: Readings, trace: Floats, dropouts: Dropouts) -> bool:
    """Whether the readings' top is a broad flank of the bubbles' own scatter, and no peak."""
    peak, level = dropouts.peak, float(np.median(trace)) * readings.gain
    # A meter's own noise does not grow with the signal, and is rarely several per cent of it.
    broad = peak.noise > (0.02 if peak.power else 0.05) * level
    return bool(broad and peak.noise > 0.2 * np.std(trace - readings.values) and trace.min() > 0)


def _smooth(
    record: Record, trace: Floats, lag: float, rounds: int, *, jump: bool = False
) -> Smoothed:
    place, signal = record.place, record.signal
    readings = undo_lag(place, signal, lag)
    spacing = readings.block * np.ceil(np.sqrt(readings.values.size / 10_000))
    knots = Knots.under(readings.place, place, spacing, record.injection, jump=jump)
    width = np.clip(
        record.width / spacing * (_NARROW if record.adapt else 1), NARROWEST, knots.widest
    )
    block = 2 * correlation_length(readings.values, record.step * readings.block)
    reach = int(_LONGEST_RUN * block * readings.block / spacing) + 1
    start = _Curve(
        _without_valleys(np.interp(knots.place, place, trace), reach, knots),
        np.full(knots.place.size, width),
        np.ones(readings.values.size, dtype=bool),
    )
    least_noise = max(0.4 * converter_step(signal), 1e-4 * float(np.ptp(signal)))
    curve, problem, likelihood = _climb(
        readings, knots, start, block, least_noise, adapt=record.adapt, rounds=rounds
    )
    baseline = np.argsort(curve.values)[curve.values.size // 10]
    return Smoothed(
        trace=np.interp(place, knots.place, curve.values),
        lag=lag,
        width=float(curve.width.min() * spacing),
        noise_density=float(problem.variance[baseline] * spacing),
        never_wet=_never_wet(readings, knots.at_samples(curve.values), problem.dropouts),
        likelihood=likelihood,
    )


def smooth_record(record: Record, pilot: Floats, lag: float | None) -> Smoothed:
    """Refine a smooth envelope, `pilot`. Without a `lag`, the record's own is found."""
    if lag is None:
        longest = min(_LONGEST_LAG / record.step, record.signal.size / 50)
        lag = find_lag(record.signal, pilot, longest)
        rough = _smooth(record, pilot, lag, _ROUNDS // 2).trace
        lag = find_lag(record.signal, np.interp(record.place - lag, record.place, rough), longest)
    found = _smooth(record, pilot, lag, _ROUNDS)
    if record.injection is None:
        return found
    before, after = np.interp(record.injection + np.array([-1, 1]), record.place, pilot)
    if after - before < 0.3 * np.ptp(pilot):
        return found
    # As in a stirred tank, the signal may jump at the injection.
    jumping = _smooth(record, pilot, lag, _ROUNDS, jump=True)
    return jumping if jumping.likelihood > found.likelihood + _JUMP_EVIDENCE else found
