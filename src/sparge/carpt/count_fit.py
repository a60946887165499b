"""The robust fit of the parameters of `sparge.carpt.count_model` to counts at known points."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtri

from sparge.carpt.count_model import (
    BUILD_UP,
    EXPONENT,
    MEAN,
    WALL,
    CountModel,
    by_kind,
    profile_from,
)
from sparge.carpt.rig import Rig
from sparge.carpt.slips import find_slips
from sparge.core.arrays import Booleans, Floats, Integers
from sparge.core.fitting import fit_least_squares
from sparge.core.statistics import NORMAL_MEDIAN_SIZE

REJECTED = 5.0  # standard deviations from the model at which a count is left out
_USUAL_SHAPE = np.array([np.log(2.0), 0.5])
_SHAPE_SD = np.array([1.5, 1.0])  # keeps the shape finite until it is known whether to hold it
_PLAIN_MISFIT = 0.1
_LEAST_SCATTER = 1e-3  # about the error of the quadrature


@dataclass(frozen=True)
class Unknowns:
    """What to fit besides gains and dead times. A number is held; None is fitted.

    `background` is in counts per dwell, and is fitted only if the residuals call for one.
    """

    holdup: bool
    exponent: float | None
    background: float | None
    build_up: bool


class CountFit:
    """Iteratively reweighted least squares, run on construction.

    A mean count C has the variance ``C / samples + (scatter C)^2``, where each detector's
    `scatter` is the relative error of the model, estimated from the residuals. A weak prior draws
    each gain and dead time towards those of the other detectors; it matters only for a detector
    that the points say little about.
    """

    def __init__(
        self,
        rig: Rig,
        detectors: Integers,
        points: Floats,
        measured: Floats,
        samples: float,
        unknowns: Unknowns,
    ) -> None:
        self.present, self.measured = np.isfinite(measured), np.nan_to_num(measured)
        self.samples, self.size, self.unknowns = samples, len(detectors), unknowns
        self._place = (rig, detectors, points)
        self._set_parameters(rig.build_up)
        self.covariance = np.zeros((len(self.values),) * 2)
        self.at_bound = np.zeros_like(self.free)
        self.weights, self.scatter = self.present.astype(float), np.full(self.size, 0.1)
        self.slips = np.zeros(len(points), dtype=bool)
        self._expand()
        self.values[: self.size] = self._first_log_gains()
        self.prior = self.values.copy()

        self._settle()
        if unknowns.background is None and self._misses_background():
            by_kind(self.free)[2] = True
            self._settle()
        self._find_slips(rig.centres[detectors], points)
        if unknowns.holdup:
            self._hold_what_is_open()
        self._reweigh(gently=False)
        self._solve()

    def _settle(self) -> None:
        for round_ in range(12):
            before = self.values.copy()
            if round_ in (2, 4) and self.free[BUILD_UP:].any():
                self._expand()
            self._reweigh(gently=round_ < 3)
            self._solve()
            self._pool_detectors()
            if round_ >= 4 and (np.abs(self.values - before) <= 0.2 * self.sd).all():
                break

    def _set_parameters(self, build_up: float) -> None:
        """Start, freedom, bounds and prior standard deviation of each parameter."""
        unknowns, gassed = self.unknowns, self.unknowns.holdup
        exponent = _USUAL_SHAPE[0] if unknowns.exponent is None else np.log(unknowns.exponent)
        rows = [
            (0, True, -np.inf, np.inf, 3),
            (0, True, 0, np.inf, 100),
            (unknowns.background or 0, False, 0, np.inf, 1e4),
            (build_up, unknowns.build_up, 0, 5, 10),
            (0.1 * gassed, gassed, -0.5, 0.9, 1),
            (exponent, gassed and unknowns.exponent is None, np.log(0.5), np.log(20), _SHAPE_SD[0]),
            (_USUAL_SHAPE[1], gassed, 0, 1, _SHAPE_SD[1]),
        ]
        table = np.repeat(np.array(rows, dtype=float), [self.size] * 3 + [1] * 4, axis=0)
        self.values, free, self.lower, self.upper, self.prior_sd = table.T.copy()
        self.free = free == 1

    def _expand(self) -> None:
        rig, detectors, points = self._place
        self.model = CountModel.about(
            replace(rig, build_up=float(self.values[BUILD_UP])),
            detectors,
            points,
            profile_from(self.values),
            vary_build_up=self.unknowns.build_up,
        )

    def _misses_background(self) -> bool:
        """Whether the residuals call for a background, by a score test that chance seldom meets."""
        model = self.counts()
        spread = np.sqrt(model / self.samples + (self.scatter * model) ** 2)
        slopes = self.model.own_slopes(self.values) * self.present / spread
        residuals, scores = np.clip(self.residuals(), -REJECTED, REJECTED), np.zeros(self.size)
        for d in range(self.size):
            basis, triangle = np.linalg.qr(slopes[..., d].T)
            scores[d] = np.sign(triangle[2, 2]) * basis[:, 2] @ residuals[:, d]
        return bool(scores.max() > 4.5 or scores.sum() > 4 * np.sqrt(self.size))

    @property
    def sd(self) -> Floats:
        """Standard errors of the parameters; zero for one that is held."""
        return np.sqrt(np.diag(self.covariance))

    def residuals(self) -> Floats:
        """Measured minus model counts in standard deviations; zero where nothing was measured."""
        return _standardise(self.measured, self.counts(), self.samples, self.scatter) * self.present

    def counts(self) -> Floats:
        """The model's mean counts per dwell, (point, detector)."""
        return self.model.counts(self.values)

    def _first_log_gains(self) -> Floats:
        """The median ratio to the model over each detector's nearer points."""
        model = self.counts()
        ratio = np.log((self.measured + 0.5 / self.samples) / model)
        near = _upper_half(model, self.present)
        return np.array([np.median(ratio[near[:, d], d]) for d in range(self.size)])

    def _reweigh(self, *, gently: bool) -> None:
        """Estimate the scatter, then weigh down, or leave out, the counts far from the model."""
        model = self.counts()
        telling = _upper_half(model, self.present) & (model * self.samples > 25)
        shared = _scatter(self.measured[telling], model[telling], self.samples, self.size)
        for d, rows in enumerate(telling.T):
            own = _scatter(self.measured[rows, d], model[rows, d], self.samples, 1)
            self.scatter[d] = own if own > 2 * shared and rows.sum() >= 8 else shared
        size = np.abs(self.residuals())
        if gently:
            self.weights = self.present / (1 + (size / 3) ** 2)
            return
        # A wrong position spoils all of a point's counts, even those that look right.
        misplaced = (np.minimum(size, REJECTED) ** 2).sum(axis=1) > 1.3 * chdtri(self.size, 1e-5)
        kept = self.present & ~(misplaced | self.slips)[:, None]
        # A scatter so wide that it would excuse a plain misfit gets less benefit of the doubt.
        plain = (np.abs(self.measured / model - 1) > _PLAIN_MISFIT) & (size > REJECTED - 1.5)
        kept &= ~(plain & (self.samples * model * self.scatter**2 > 9))
        self.weights = np.clip((REJECTED - size) / 1.5, 0, 1) * kept

    def _find_slips(self, centres: Floats, points: Floats) -> None:
        """Look closer at the counts in which the model's error outweighs the noise."""
        model = self.counts()
        noise = 1 / np.sqrt(self.samples * model)
        telling = (noise < self.scatter) & (self.weights > 0)
        self.slips = find_slips(centres, points, self.measured / model - 1, noise, telling)

    def _solve(self) -> None:
        model, free = self.counts(), self.free
        variance = (model + 1e-3 / self.samples) / self.samples + (self.scatter * model) ** 2
        scale = np.sqrt(self.weights / variance)

        def filled(values: Floats) -> Floats:
            every = self.values.copy()
            every[free] = values
            return every

        def residuals(values: Floats) -> Floats:
            misfit = scale * (self.model.counts(filled(values)) - self.measured)
            return np.concatenate(
                [misfit.ravel(), (values - self.prior[free]) / self.prior_sd[free]]
            )

        def jacobian(values: Floats) -> Floats:
            slopes = scale[..., None] * self.model.jacobian(filled(values))[..., free]
            slopes, prior = slopes.reshape(-1, len(values)), 1 / self.prior_sd[free]
            misfit = residuals(values)
            gradient = misfit[: len(slopes)] @ slopes + misfit[len(slopes) :] * prior
            normal = slopes.T @ slopes + np.diag(prior**2)
            return _compressed(normal, gradient / (np.linalg.norm(misfit) + 1e-300))

        fit = fit_least_squares(
            lambda values: np.linalg.norm(residuals(values)) * np.eye(len(values) + 1)[0],
            self.values[free],
            lower=self.lower[free],
            upper=self.upper[free],
            jacobian=jacobian,
        )
        self.values, self.converged = filled(fit.values), fit.converged
        self.covariance[:], self.at_bound[:] = 0, False
        self.covariance[np.ix_(free, free)], self.at_bound[free] = fit.covariance, fit.at_bound

    def _pool_detectors(self) -> None:
        """Centre the priors on the better-known half of the detectors."""
        for part, is_gain in ((slice(self.size), True), (slice(self.size, 2 * self.size), False)):
            values, sd = self.values[part], self.sd[part]
            known = sd <= np.median(sd)
            centre = float(np.median(values[known]))
            least = 1.0 if is_gain else max(centre, 2.0, 2 * float(np.median(sd[known])))
            self.prior[part], self.prior_sd[part] = centre, max(least, 2 * values[known].std())

    def _hold_what_is_open(self) -> None:
        """Hold the exponent, then the wall parameter, if it is vague and may well be usual."""
        for index, vague in ((EXPONENT, 0.5), (WALL, 0.25)):
            sd = self.sd[index]
            if sd > vague and abs(self.values[index] - _USUAL_SHAPE[index]) < 2.5 * sd:
                self.free[index], self.values[index] = False, _USUAL_SHAPE[index]
                self._solve()
        self.prior_sd[MEAN:] *= 100


def _compressed(normal: Floats, first: Floats) -> Floats:
    """The Jacobian J, with ``J'J = normal``, after turning the residuals into the first axis.

    The optimiser takes the same steps, but factorises a row for each parameter, not each count.
    """
    scale = np.sqrt(np.diag(normal))
    strengths, directions = np.linalg.eigh(
        (normal - np.outer(first, first)) / np.outer(scale, scale)
    )
    return np.vstack([first, np.sqrt(np.maximum(strengths, 0))[:, None] * directions.T * scale])


def _upper_half(model: Floats, present: Booleans) -> Booleans:
    """For each detector, the half of its measured points that gives it the most counts."""
    return present & (model >= np.nanmedian(np.where(present, model, np.nan), axis=0))


def _standardise(measured: Floats, model: Floats, samples: float, scatter: Floats) -> Floats:
    """The difference on a scale where the variance is one, at few counts as at many."""
    high, low = (np.arcsinh(scatter * np.sqrt(samples * c + 3 / 8)) for c in (measured, model))
    return 2 * (high - low) / scatter


def _scatter(measured: Floats, model: Floats, samples: float, detectors: int) -> float:
    """The least relative error that gives the residuals the median size of a unit normal."""
    if not len(model):
        return _LEAST_SCATTER
    trials = np.geomspace(_LEAST_SCATTER, 3, 80)
    sizes = np.median(np.abs(_standardise(measured, model, samples, trials[:, None])), axis=1)
    freedom = max(1 - 1.5 * detectors / len(model), 0.25)  # fitted parameters shrink residuals
    return float(np.interp(-NORMAL_MEDIAN_SIZE * np.sqrt(freedom), -sizes, trials))
