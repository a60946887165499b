"""Calibration of a rig from the mean counts at known positions."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sparge.carpt import calibration_checks as checks
from sparge.carpt.correction import correct
from sparge.carpt.count_fit import CountFit, Unknowns
from sparge.carpt.count_model import BUILD_UP, MEAN, MICROSECOND, by_kind, profile_from
from sparge.carpt.efficiency import total_efficiency
from sparge.carpt.efficiency_map import EfficiencyMap, build_map
from sparge.carpt.gaussian_process import Process
from sparge.carpt.rig import Rig, as_points, list_rows
from sparge.core import Flag, InputError, ProfileEstimate
from sparge.core.arrays import Booleans, Floats
from sparge.core.errors import require_positive

_FEWEST_POINTS = 5


@dataclass(frozen=True, kw_only=True)
class Calibration:
    """What the known `points` say about the detectors and the contents.

    By detector, NaN unless `active`: `gain`, `dead_time` (s) and `background` (1/s) with their
    standard errors; `scatter`, the relative misfit of the physical model beyond counting noise; and
    `held_out_scatter`, that of predicting a point from the others, with any correction.
    By point and detector: `measured_counts`; the physical `model_counts`; `residuals`, measured
    minus model in standard deviations of noise and scatter together; `rejected`, the counts left
    out of the fit; `corrected_counts`; and `held_out_counts`, predicted without that point.

    `holdup` is None where none was fitted. `profiles` and `corrections` hold, for each active
    detector, its holdup profile and its correction of ln(rate), or None. `rig` has the fitted
    build-up.
    """

    rig: Rig
    points: Floats
    samples: float
    gain: Floats
    gain_sd: Floats
    dead_time: Floats
    dead_time_sd: Floats
    background: Floats
    background_sd: Floats
    build_up_sd: float
    scatter: Floats
    held_out_scatter: Floats
    active: Booleans
    holdup: ProfileEstimate | None
    profiles: tuple[ProfileEstimate | None, ...]
    corrections: tuple[Process | None, ...]
    measured_counts: Floats
    model_counts: Floats
    corrected_counts: Floats
    held_out_counts: Floats
    residuals: Floats
    rejected: Booleans
    flags: tuple[Flag, ...]

    @property
    def used(self) -> Booleans:
        """Which counts were fitted, (point, detector)."""
        return np.isfinite(self.measured_counts) & self.active & ~self.rejected

    @property
    def used_points(self) -> Floats:
        """The positions of which some count was used."""
        return self.points[self.used.any(axis=1)]

    @property
    def level(self) -> float | None:
        """The height of the points, if they all share one."""
        heights = self.used_points[:, 2]
        if np.ptp(heights) > 0.01 * self.rig.radius:
            return None
        return float(np.clip(heights.mean(), 0, self.rig.height))

    @property
    def can_locate(self) -> bool:
        """Whether the active detectors are enough for a position among the points."""
        return bool(self.active.sum() >= (3 if self.level is None else 2))

    @property
    def detectors(self) -> dict[str, Any]:
        """What a `Tracker` or a `resolution_map` takes from here, by the names of its arguments."""
        names = ("gain", "dead_time", "background", "active", "efficiency_map")
        return {name: getattr(self, name) for name in names} | {"scatter": self.held_out_scatter}

    @cached_property
    def efficiency_map(self) -> EfficiencyMap:
        """The corrected efficiencies of the active detectors; built on first use."""
        profiles = [each.profile if each else None for each in self.profiles]
        return build_map(self.rig, np.flatnonzero(self.active), profiles, self.corrections)


def calibrate(
    rig: Rig,
    positions: ArrayLike,
    mean_counts: ArrayLike,
    *,
    samples: float,
    gassed: bool = True,
    exponent: float | None = None,
    shared_holdup: bool = True,
    background: float | None = None,
    fit_build_up: bool = False,
    correction: bool = True,
) -> Calibration:
    """Fit each detector's gain and dead time, and the holdup profile, to counts at known points.

    `mean_counts` (point, detector) are counts per dwell, averaged over `samples` dwells, with NaN
    for a missing one. No holdup is fitted in an empty vessel, or if `gassed` is false. The mean
    holdup is not clipped at zero, so that of plain liquid may come out slightly negative.

    A given `exponent` is held. Without `shared_holdup` each detector is fitted again with a
    profile of its own, as Gupta does. `background` is a known rate (1/s); by default one is fitted
    to each detector if the counts call for it. `correction` allows a smooth correction, which a
    detector gets only if its held-out counts are then better predicted.
    """
    require_positive(calibration_samples=samples, exponent=2 if exponent is None else exponent)
    if background is not None and not 0 <= background < np.inf:
        raise InputError(f"The background must be a rate of zero or more, but is {background:g}.")
    points, measured = _checked(rig, positions, mean_counts)
    inside = _inside(rig, points)
    dead = _dead_detectors(rig, points[inside], measured[inside], samples)
    usable = np.where(inside[:, None], measured, np.nan)
    known = None if background is None else background * rig.dwell_time
    unknowns = Unknowns(gassed and rig.liquid_density is not None, exponent, known, fit_build_up)
    fit, active = _fit_sound_detectors(rig, ~dead, points, usable, samples, unknowns)
    rig, detectors = replace(rig, build_up=float(fit.values[BUILD_UP])), np.flatnonzero(active)

    parts = [(fit, column) for column in range(fit.size)]
    if unknowns.holdup and not shared_holdup:
        kept = np.where(fit.weights > 0, usable[:, active], np.nan)
        own = replace(unknowns, build_up=False)
        parts = [
            (CountFit(rig, detectors[[k]], points, kept[:, [k]], samples, own), 0)
            for k in range(fit.size)
        ]
    corrected = [
        correct(*part, rig.centres[d], points, tried=correction)
        for part, d in zip(parts, detectors, strict=True)
    ]

    def gather(values: list) -> Floats:
        """Values by active detector, as an array whose last axis has all the detectors."""
        every = np.full((*np.shape(values[0]), len(active)), np.nan)
        every[..., active] = np.stack(values, axis=-1)
        return every

    def at_points(values: list[Floats]) -> Floats:
        return np.where(inside[:, None], gather(values), np.nan)

    values = gather([by_kind(each.values)[:, k] for each, k in parts])
    sd = gather([by_kind(each.sd)[:, k] for each, k in parts])
    rejected = np.isfinite(measured) & (gather([each.weights[:, k] for each, k in parts]) == 0)
    residuals = gather([each.residuals()[:, k] for each, k in parts])
    held_out = [each.scatter for each in corrected]  # a lucky low one is raised to the median
    holdup = _holdup_estimate(fit) if unknowns.holdup else None
    flags = (
        *checks.left_out_flags(rig, dead, ~active & ~dead, rejected, np.isnan(measured) & active),
        *checks.detector_flags(rig, active, fit),
        *(checks.holdup_flags(holdup, fit.at_bound[MEAN:], bool(exponent)) if holdup else ()),
    )
    return Calibration(
        rig=rig,
        points=points,
        samples=samples,
        gain=np.exp(values[0]),
        gain_sd=np.exp(values[0]) * sd[0],
        dead_time=values[1] * MICROSECOND,
        dead_time_sd=sd[1] * MICROSECOND,
        background=values[2] / rig.dwell_time,
        background_sd=sd[2] / rig.dwell_time,
        build_up_sd=float(fit.sd[BUILD_UP]),
        scatter=gather([each.scatter[k] for each, k in parts]),
        held_out_scatter=gather(list(np.maximum(held_out, np.median(held_out)))),
        active=active,
        holdup=holdup,
        profiles=tuple(_holdup_estimate(each) if holdup else None for each, _ in parts),
        corrections=tuple(each.process for each in corrected),
        measured_counts=measured,
        model_counts=at_points([each.counts()[:, k] for each, k in parts]),
        corrected_counts=at_points([each.counts for each in corrected]),
        held_out_counts=at_points([each.held_out for each in corrected]),
        residuals=np.where(np.isnan(usable), np.nan, residuals),
        rejected=rejected,
        flags=flags,
    )


def _fit_sound_detectors(
    rig: Rig, active: Booleans, points: Floats, counts: Floats, samples: float, unknowns: Unknowns
) -> tuple[CountFit, Booleans]:
    """Fit again after dropping the detectors that fit far worse than the others."""
    while active.any():
        fit = CountFit(rig, np.flatnonzero(active), points, counts[:, active], samples, unknowns)
        wild = fit.scatter > max(0.15, 5 * np.median(fit.scatter))
        if not wild.any():
            return fit, active
        active[np.flatnonzero(active)[wild]] = False
    raise InputError(f"No detector's counts follow the source's position. {checks.CHECK_RIG}")


def _checked(rig: Rig, positions: ArrayLike, mean_counts: ArrayLike) -> tuple[Floats, Floats]:
    points, measured = as_points(positions, "calibration points"), np.array(mean_counts, float)
    if measured.shape != (len(points), len(rig.faces)):
        raise InputError(
            f"The calibration needs counts for {len(points)} points and {len(rig.faces)} "
            f"detectors, but they have the shape {measured.shape}."
        )
    impossible = ((measured < 0) | np.isinf(measured)).any(axis=1)
    if impossible.any():
        raise InputError(
            f"Calibration point {list_rows(impossible)} has a negative or infinite count."
        )
    distinct = len(np.unique(points, axis=0))
    if distinct < _FEWEST_POINTS:
        raise InputError(
            f"A calibration needs at least {_FEWEST_POINTS} different points, but has {distinct}."
        )
    return points, measured


def _inside(rig: Rig, points: Floats) -> Booleans:
    """Which points are in the vessel. A few outside are typing slips; many are a wrong setting."""
    margin = 0.02 * rig.radius
    inside = np.hypot(*points[:, :2].T) <= rig.radius + margin
    inside &= (points[:, 2] >= -margin) & (points[:, 2] <= rig.height + margin)
    if inside.mean() < 0.8:
        raise InputError(
            f"{(~inside).sum()} of {len(points)} calibration points lie outside the vessel "
            f"(radius {rig.radius:g} m, height {rig.height:g} m): point {list_rows(~inside)}. "
            "Check their unit and origin, column.diameter and column.height."
        )
    return inside


def _dead_detectors(rig: Rig, points: Floats, measured: Floats, samples: float) -> Booleans:
    """Detectors that count nothing, or hardly more with the source near than with it far."""
    efficiency = total_efficiency(rig, points, nodes=2)
    dead = (np.isfinite(measured).sum(axis=0) < _FEWEST_POINTS) | ~(measured > 0).any(axis=0)
    for d in np.flatnonzero(~dead):
        rows = np.flatnonzero(np.isfinite(measured[:, d]))
        rows = rows[np.argsort(efficiency[rows, d])]
        far, near = rows[: len(rows) // 3 + 1], rows[-(len(rows) // 3 + 1) :]
        expected = np.log(np.median(efficiency[near, d]) / np.median(efficiency[far, d]))
        high, low = (samples * np.median(measured[part, d]) + 0.5 for part in (near, far))
        noise = 1.25 * np.sqrt((1 / high + 1 / low) / len(far))
        dead[d] = low > 3 and np.log(high / low) + 3 * noise < 0.15 * min(expected, 3)
    return dead


def _holdup_estimate(fit: CountFit) -> ProfileEstimate:
    profile = profile_from(fit.values)
    scale = np.array([1, profile.exponent, 1])
    names = ("exponent", "wall_parameter")
    assumed = tuple(name for name, free in zip(names, fit.free[-2:], strict=True) if not free)
    return ProfileEstimate(profile, fit.covariance[MEAN:, MEAN:] * np.outer(scale, scale), assumed)
