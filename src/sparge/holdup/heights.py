"""How far the levels that the stations read may lie from the column's mean holdup."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.optimize import brentq
from scipy.special import chdtrc

from sparge.core.arrays import Booleans, Floats
from sparge.holdup.observations import Station

_OWN_PART = 0.5  # of the allowance, by which one ring or pair of taps may differ from its fellows
_UNSTATED_PLACE = 0.15  # of the height: how far from the middle a station without one may be
_BEND = 0.1  # of the trend, by which the holdup may leave a straight line
_UNBOUNDED = 30.0  # as an offset of a holdup


@dataclass(frozen=True)
class Heights:
    """``level = mean + trend (z - reference) / height + offset of the instrument + scatter``.

    All three departures are random. `trend_sd` is the usual size of the change from bottom to top,
    and `scatter` that of the departure from a straight line, both as holdups. `allowances` are the
    standard deviations of the offsets.
    """

    stations: Sequence[Station]
    allowances: Mapping[str, float]
    column_height: float | None
    trend_sd: float
    scatter: float = 0.0

    @cached_property
    def instruments(self) -> list[str]:
        return list(dict.fromkeys(each.instrument for each in self.stations))

    @cached_property
    def members(self) -> Booleans:
        """(instrument, station)"""
        return np.equal.outer(self.instruments, [each.instrument for each in self.stations])

    @cached_property
    def shares(self) -> Floats:
        """(instrument, station): sections count by their length, and planes alike."""
        lengths = np.array([each.upper - each.lower for each in self.stations])
        weights = self.members * np.where(lengths > 0, lengths, 1.0)
        return weights / weights.sum(axis=1, keepdims=True)

    @cached_property
    def _middles(self) -> Floats:
        return np.array([(each.lower + each.upper) / 2 for each in self.stations])

    @cached_property
    def height(self) -> float:
        """Of the dispersion. Without it the stations are taken to lie evenly about its middle."""
        ends = [z for each in self.stations for z in (each.lower, each.upper) if np.isfinite(z)]
        return self.column_height or max(min(ends, default=0) + max(ends, default=0), 0) or 1.0

    @cached_property
    def places(self) -> Floats:
        """Each station's distance above the middle of the column, in column heights."""
        return np.nan_to_num(self._middles / self.height - 0.5)

    @cached_property
    def reference(self) -> float:
        """The place of the result: the middle, unless all instruments lie to one side of it."""
        centres = self.shares @ self.places
        return float(np.clip(0, centres.min(), centres.max()))

    @property
    def remoteness(self) -> float:
        """What the distance from `reference` to the middle adds to the mean's uncertainty."""
        return abs(self.reference) * self.trend_sd

    def covariance(self, *, released: str = "", trend: bool = True) -> Floats:
        """Of the levels about the mean. The instrument that is `released` may have any offset."""
        count = len(self.stations)
        away = self.places - self.reference
        total = np.outer(away, away) * (self.trend_sd if trend else 0.0) ** 2
        total += np.diag(np.isnan(self._middles) * (_UNSTATED_PLACE * self.trend_sd) ** 2)
        total += np.diag(self.scatter**2 * self._roughness)
        for name, member, share in zip(self.instruments, self.members, self.shares, strict=True):
            allowance = self.allowances[name]
            total += np.outer(member, member) * (_UNBOUNDED if name == released else allowance) ** 2
            contrasts = (np.eye(count) - np.outer(member, share)) * member[:, None]
            total += contrasts @ contrasts.T * (_OWN_PART * allowance) ** 2
        return total

    @property
    def _roughness(self) -> Floats:
        """Scatter averages out along a section, so its variance goes inversely with the length."""
        return 1 / (self.shares * self.members.sum(axis=1, keepdims=True)).sum(axis=0)

    def _within(self, levels: Floats, noise: Floats) -> tuple[float, float, float, int]:
        """From differences within instruments: the trend, its variance, chi-square and freedom."""
        basis = np.linalg.svd(self.members.astype(float))[2][len(self.instruments) :]
        errors = basis @ (noise + self.covariance(trend=False)) @ basis.T
        data, slopes = basis @ levels, basis @ self.places
        weighted = np.linalg.solve(errors, slopes) if data.size else data
        if (strength := float(weighted @ slopes)) < 1e-6:
            trend, variance, freedom = 0.0, np.inf, data.size
        else:
            trend, variance, freedom = weighted @ data / strength, 1 / strength, data.size - 1
        left = data - trend * slopes
        misfit = float(left @ np.linalg.solve(errors, left)) if freedom else 0.0
        return float(trend), variance, misfit, freedom

    def learned(self, levels: Floats, noise: Floats) -> Self:
        """With the trend and scatter that the `levels`, of covariance `noise`, show.

        Only differences within an instrument count, so no offset can pass for an effect of height.
        """

        def surplus(scatter: float) -> float:
            _, _, misfit, freedom = replace(self, scatter=scatter)._within(levels, noise)
            return misfit - freedom

        widest = 2 * float(np.ptp(levels))
        scatter = brentq(surplus, 0, widest, xtol=1e-7) if surplus(0) > 0 > surplus(widest) else 0.0
        trend, variance, *_ = replace(self, scatter=scatter)._within(levels, noise)
        shown = float(np.sqrt(max(trend**2 - variance, 0)))
        return replace(
            self, trend_sd=max(shown, self.trend_sd), scatter=max(scatter, _BEND * shown)
        )

    def unevenness(self, levels: Floats, noise: Floats) -> tuple[float, float, float]:
        """The trend within the instruments, its sd, and the chance of so much scatter about it."""
        trend, variance, *_ = self._within(levels, noise)
        _, _, misfit, freedom = replace(self, scatter=0.0)._within(levels, noise)
        return trend, float(np.sqrt(variance)), float(chdtrc(freedom, misfit)) if freedom else 1.0


@dataclass(frozen=True)
class Average:
    """The generalised least-squares mean of some levels."""

    mean: float
    variance: float
    weights: Floats
    misfit: float

    @classmethod
    def of(cls, levels: Floats, covariance: Floats) -> Self:
        weights = np.linalg.solve(covariance, np.ones(levels.size))
        mean = float(weights @ levels / weights.sum())
        misfit = float((levels - mean) @ np.linalg.solve(covariance, levels - mean))
        return cls(mean, float(1 / weights.sum()), weights / weights.sum(), misfit)
