"""How many classes, and which other terms, a record supports."""

from dataclasses import dataclass, replace

import numpy as np

from sparge.core.arrays import Floats
from sparge.core.fitting import covariance_from_jacobian
from sparge.disengagement.classes import Classes
from sparge.disengagement.fitting import Problem, Trial
from sparge.disengagement.model import passage
from sparge.disengagement.noise import Noise, Whitener, excess_variance, first_guess, fit_noise

MOST_CLASSES = 5
_LEAST_SHARE = 0.03
_LEAST_RATIO = 1.15  # of two velocities
_LEAST_CHANGE = 0.02  # of the holdup: what a further class must move the curve by, somewhere
_BROAD = 0.1  # of a front's path


@dataclass(frozen=True)
class Selected:
    """The chosen fit, and the covariance of its class holdups and logarithms of velocity."""

    trial: Trial
    noise: Noise
    covariance: Floats

    @property
    def steps(self) -> Classes:
        trial = self.trial
        scale = np.concatenate([np.ones(trial.classes), trial.velocity])
        return Classes.ordered(
            trial.holdup, trial.velocity, self.covariance * np.outer(scale, scale)
        )

    def nearest(self) -> "Selected":
        """The same classes, refitted as if the noise were white, and less certain by the change.

        Where no model fits, its error passes for slow noise, and the fit then follows the slopes
        of the record rather than the record.
        """
        trial, noise = self.trial, self.noise
        white = replace(noise, white=noise.red + noise.white, red=1e-9, fluctuation=0.0)
        plain = trial.refined(Whitener(trial.problem.samples, trial.curve, white))
        change = (plain.values - trial.values)[: 2 * trial.classes]
        return Selected(plain, noise, self.covariance + np.outer(change, change))


@dataclass(frozen=True)
class _Judge:
    """Schwarz's (1978) criterion under one noise."""

    whiten: Whitener
    optional: frozenset[str]
    excess: float = 1.0

    def price(self, trial: Trial) -> float:
        return self.excess * float(np.log(trial.curve.size))

    def criterion(self, trial: Trial) -> float:
        residuals = trial.residuals(self.whiten)
        # A class may be put at any velocity, so it has more than two chances to fit noise.
        count = trial.fitted.sum() + trial.classes / 2
        return float(residuals @ residuals + self.price(trial) * count)

    def pruned(self, trial: Trial) -> Trial:
        """Without the optional terms that are not worth their price, by Wald's test."""
        while idle := self._idle(trial):
            fewer = Trial.of(
                trial.problem, trial.holdup, trial.velocity, trial.rest, trial.free - idle
            ).refined(self.whiten)
            if self.criterion(fewer) > self.criterion(trial):
                break
            trial = fewer
        return trial

    def _idle(self, trial: Trial) -> set[str]:
        names, covariance = trial.names[trial.fitted], trial.covariance(self.whiten)
        held = np.concatenate([np.zeros(2 * trial.classes), trial.problem.stated])
        departure, idle = (trial.values - held)[trial.fitted], set[str]()

        def worth(term: str) -> float:
            own = names == term
            rise = departure[own] @ np.linalg.pinv(covariance[np.ix_(own, own)]) @ departure[own]
            return float(rise - self.price(trial) * own.sum())

        while rest := sorted((trial.free & self.optional) - idle):
            if worth(weakest := min(rest, key=worth)) > 0:
                break
            idle.add(weakest)
            own = names == weakest
            gain = covariance[:, own] @ np.linalg.pinv(covariance[np.ix_(own, own)])
            departure = departure - gain @ departure[own]
            covariance = covariance - gain @ covariance[own]
        return idle

    def best(self, *starts: Trial) -> Trial:
        return min((each.refined(self.whiten) for each in starts), key=self.criterion)


def _grid(problem: Problem) -> Floats:
    return np.geomspace(problem.slowest, problem.fastest, 50)[1:-1]


def _start(
    problem: Problem, holdup: Floats, velocity: Floats, free: frozenset[str], gains: Floats
) -> Trial:
    """With blurred fronts, which a fit can feel from afar."""
    rest = problem.stated
    rest[[0, 2]] = max(rest[0], 0.03**2), 0.05**2
    rest[problem.terms == "gains"] = problem.contrasts @ gains
    return Trial.of(problem, holdup, velocity, rest, free)


def _quantiles(problem: Problem, spectrum: Floats, classes: int, free: frozenset[str]) -> Trial:
    """Classes that each take an equal part of a `spectrum` (velocity or holdup, entry)."""
    total = np.cumsum(spectrum[1])
    places = np.searchsorted(total, total[-1] * (np.arange(classes) + 0.5) / classes)
    velocity = spectrum[0, places] * 1.05 ** (np.arange(classes) - (classes - 1) / 2)
    gains = np.ones(problem.samples.sensors)
    return _start(problem, np.full(classes, total[-1] / classes), velocity, free, gains)


def _with_another(trial: Trial, whiten: Whitener, free: frozenset[str]) -> Trial:
    """With a class added where the residuals ask for it most."""
    problem, grid = trial.problem, _grid(trial.problem)
    shares = passage(problem.samples, grid, trial.fronts).share
    columns, known = whiten(shares * trial.gains[problem.samples.sensor]), whiten(trial.jacobian)
    columns -= columns @ known.T @ covariance_from_jacobian(known.T) @ known
    pull, size = -columns @ trial.residuals(whiten), (columns**2).sum(axis=1) + 1e-9
    best, total = int(np.argmax(pull / np.sqrt(size))), trial.holdup.sum()
    share = np.clip(pull[best] / size[best] / max(total, 1e-12), 0.05, 0.3)
    holdup = np.append(trial.holdup * (1 - share), total * share)
    return _start(problem, holdup, np.append(trial.velocity, grid[best]), free, trial.gains)


def _is_distinct(more: Trial, fewer: Trial) -> bool:
    """Whether the further class is more than a touch to the shape of a front."""
    total = more.holdup.sum()
    return bool(
        more.holdup.min() > _LEAST_SHARE * total
        and np.diff(np.log(np.sort(more.velocity))).min() > np.log(_LEAST_RATIO)
        and np.abs(more.curve - fewer.curve).max() > _LEAST_CHANGE * total
    )


def _is_broad(trial: Trial) -> bool:
    """Whether a front is blurred enough, by the top sensor, to hide two more."""
    path = float(trial.problem.samples.upper.max() - trial.fronts.source_height)
    variance = trial.fronts.variance(trial.velocity, path / trial.velocity)
    return bool(variance.max() - trial.problem.fronts.width**2 > (_BROAD * path) ** 2)


def _judge(trial: Trial, noise: Noise, optional: frozenset[str]) -> tuple[_Judge, Noise]:
    """The criterion under the noise that this `trial` leaves."""
    problem = trial.problem
    noise = fit_noise(problem.samples, trial.curve, trial.jacobian, noise, problem.duration)
    whiten = Whitener(problem.samples, trial.curve, noise)
    # The trial was fitted under the noise before, and what a refit would remove is no excess.
    residuals, columns = trial.residuals(whiten), whiten(trial.jacobian).T
    left = residuals - columns @ np.linalg.lstsq(columns, residuals)[0]
    return _Judge(whiten, optional, excess_variance(left)), noise


def _covariance(trial: Trial, judge: _Judge) -> Floats:
    """Allowing for the part of the noise that the sensors share at each instant."""
    samples, residuals = trial.problem.samples, trial.residuals(judge.whiten)
    step = np.median(samples.count * samples.tick)
    _, instant = np.unique(np.floor(samples.since / step + 0.25), return_inverse=True)
    count, squares = np.bincount(instant), residuals @ residuals
    products = (np.bincount(instant, residuals) ** 2).sum() - squares
    pairs = max((count * (count - 1)).sum(), 1)
    shared = np.clip(products / pairs / max(squares / residuals.size, 1e-30), 0, 1)
    inverse, rows = trial.covariance(judge.whiten), judge.whiten(trial.jacobian)
    together = inverse @ np.array([np.bincount(instant, row) for row in rows])
    whole = judge.excess * ((1 - shared) * inverse + shared * together @ together.T)
    return np.asarray(whole[: 2 * trial.classes, : 2 * trial.classes])


def select(
    problem: Problem,
    spectrum: Floats,
    *,
    always: frozenset[str],
    optional: frozenset[str],
    classes: int | None,
) -> Selected:
    """Add classes for as long as the criterion falls, or up to the stated number.

    Two counts are compared under the noise that the larger leaves, so that a class which is
    missing does not pass for slow noise. Each may use the `optional` terms, so that a blurred
    front does not pass for two. One broad class can beat two where there are three, so the search
    then goes a step further.
    """
    free, samples = always | optional, problem.samples
    noise = first_guess(samples, problem.duration)
    full = _quantiles(problem, spectrum, 1, free)
    judge = _Judge(Whitener(samples, full.curve, noise), optional)
    chosen = full = full.refined(judge.whiten)
    for count in range(2, (classes or MOST_CLASSES) + 1):
        starts = _quantiles(problem, spectrum, count, free), _with_another(full, judge.whiten, free)
        full = judge.best(*starts)
        if classes:
            chosen = full
            continue
        judge, noise = _judge(full, noise, optional)
        more, chosen = (judge.pruned(each.refined(judge.whiten)) for each in (full, chosen))
        if judge.criterion(more) < judge.criterion(chosen) and _is_distinct(more, chosen):
            chosen = more
        elif count > chosen.classes + 1 or not _is_broad(chosen):
            break
    judge, noise = _judge(chosen, noise, optional)
    chosen = judge.pruned(chosen.refined(judge.whiten))
    return Selected(chosen, noise, _covariance(chosen, judge))
