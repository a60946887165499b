"""The pooling of all readings into one count rate for each ray and state of the column."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.special import chdtrc

from sparge.core import Flag, InputError
from sparge.core.arrays import Booleans, Floats, Integers
from sparge.core.errors import require_positive
from sparge.gamma.rays import Rays, match_rays
from sparge.gamma.scans import Scan, Scans, list_offsets

STATES = ("empty", "full", "operating")
# A working detector that expects this many counts reads zero once in 20,000 times.
ZERO_IS_A_FAULT_ABOVE = 10.0
_GATES = 10  # readings of a ray from which its fluctuation is estimated


@dataclass(frozen=True)
class Pooled:
    """One state of the column on every ray; `counts` is NaN where it has no good reading.

    The expected counts are ``rate * exposure + background``, with `excess` times their Poisson
    variance. Where a ray has only zero readings, `exposure` and `background` are theirs.
    `fluctuation` is the relative variance of the rate between short gates, beyond counting.
    """

    counts: Floats
    exposure: Floats
    background: Floats
    excess: Floats
    fluctuation: Floats
    flags: tuple[Flag, ...]

    @cached_property
    def rate(self) -> Floats:
        """Net count rate in 1/s; NaN unless it is positive."""
        net = self.counts - self.background
        return np.where(net > 0, net, np.nan) / self.exposure

    @cached_property
    def log_variance(self) -> Floats:
        """The variance of ``ln(rate)``."""
        return self.excess * self.counts / (self.rate * self.exposure) ** 2


@dataclass(frozen=True)
class Transmission:
    """The three states on common rays. The base states stand for the holdups in `levels`."""

    rays: Rays
    empty: Pooled
    full: Pooled
    operating: Pooled
    levels: tuple[float, float]

    @property
    def states(self) -> tuple[Pooled, Pooled, Pooled]:
        """Empty, full and operating, in the order of `STATES`."""
        return self.empty, self.full, self.operating

    @property
    def flags(self) -> list[Flag]:
        """Those of the three states together."""
        return [flag for state in self.states for flag in state.flags]

    @property
    def span(self) -> float:
        """The difference in holdup between the base states."""
        return self.levels[0] - self.levels[1]

    @cached_property
    def attenuation(self) -> Floats:
        """``ln(empty / full)``."""
        return np.log(self.empty.rate / self.full.rate)

    @cached_property
    def attenuation_sd(self) -> Floats:
        """The standard error of `attenuation`."""
        return np.sqrt(self.empty.log_variance + self.full.log_variance)

    def holdups(self, usable: Booleans) -> tuple[Floats, Floats]:
        """Holdup along each usable ray, and its standard error from the three raw states.

        Converting base scans in stand-in fluids ray by ray (Gupta 2002, eqs. 7-4 to 7-8) comes to
        the same as stretching ``ln(O / F) / ln(E / F)`` between the two levels.
        """
        attenuation = np.where(usable, self.attenuation, np.nan)
        share = np.log(self.operating.rate / self.full.rate) / attenuation
        variance = (
            self.operating.log_variance
            + (1 - share) ** 2 * self.full.log_variance
            + share**2 * self.empty.log_variance
        )
        return self.levels[1] + self.span * share, self.span * np.sqrt(variance) / attenuation


def by_state(empty: Scans, full: Scans, operating: Scans) -> list[list[Scan]]:
    """The repeats of each state, as lists."""
    states = [[each] if isinstance(each, Scan) else list(each) for each in (empty, full, operating)]
    for state, scans in zip(STATES, states, strict=True):
        if not scans:
            raise InputError(f"There is no {state} scan. Name at least one in `gamma.{state}`.")
    return states


def levels_of(scans: Sequence[Scan], usual: float) -> list[float]:
    """The holdup that each base scan stands for."""
    return [usual if scan.stands_for is None else scan.stands_for for scan in scans]


def pool_states(states: Sequence[Sequence[Scan]], radius: float) -> Transmission:
    """Match and pool the scans. Repeats in different fluids are first brought to their mean."""
    require_positive(radius=radius)
    rays, places = match_rays([scan for scans in states for scan in scans], radius)
    ends = np.cumsum([0, *map(len, states)])
    on = [places[start:end] for start, end in pairwise(ends)]
    own = levels_of(states[0], 1.0), levels_of(states[1], 0.0)
    levels = float(np.mean(own[0])), float(np.mean(own[1]))
    if min(own[0]) <= max(own[1]):
        raise InputError(
            "The fluid of a full scan attenuates no more than that of an empty one. Check each "
            "scan's `fluid`, and `gamma.gas` and `gamma.liquid`."
        )
    operating, slope = pool(states[2], on[2], rays, "operating"), np.zeros(rays.offset.size)
    for _ in range(100):
        empty, full = (
            pool(_at_mean_level(states[n], own[n], on[n], slope), on[n], rays, STATES[n])
            for n in (0, 1)
        )
        found = Transmission(rays, empty, full, operating, levels)
        slope, last = np.nan_to_num(found.attenuation) / found.span, slope
        if max(map(np.ptp, own)) * np.abs(slope - last).max() < 1e-12:
            break
    if not np.isfinite(found.attenuation * operating.rate).any():
        raise _nothing_shared(states)
    return found


def _at_mean_level(
    scans: Sequence[Scan], levels: list[float], places: Sequence[Integers], slope: Floats
) -> list[Scan]:
    return [
        scan.exposed(np.exp(slope[place] * (level - np.mean(levels))))
        for scan, level, place in zip(scans, levels, places, strict=True)
    ]


def _nothing_shared(states: Sequence[Sequence[Scan]]) -> InputError:
    read = [1e3 * np.concatenate([scan.offset for scan in scans]) for scans in states]
    spans = "; ".join(
        f"{state} {offsets.min():.4g} to {offsets.max():.4g} mm"
        for state, offsets in zip(STATES, read, strict=True)
    )
    return InputError(
        f"No chord has counts in all three scans ({spans}). "
        "The scans must share their offsets and view angles; check the units in each file."
    )


def pool(scans: Sequence[Scan], places: Sequence[Integers], rays: Rays, state: str) -> Pooled:
    """Total counts over total live time on each ray: the most likely Poisson rate."""
    counts, time, background = (
        np.concatenate([getattr(scan, name) for scan in scans])
        for name in ("counts", "live_time", "background")
    )
    ray = np.concatenate(places)

    def total(values: Floats, keep: Booleans) -> Floats:
        return np.asarray(np.bincount(ray, np.where(keep, values, 0), rays.offset.size), float)

    def expected_from(keep: Booleans) -> Floats:
        exposure = total(time, keep)
        rate = total(counts - background * time, keep) / np.where(exposure > 0, exposure, np.nan)
        return (np.maximum(rate[ray], 0) + background) * time

    # Where few counts are expected a zero is a reading, and dropping it would raise the rate.
    good, zero = np.isfinite(counts) & (counts > 0), (counts == 0) & (time > 0)
    if not good.any():
        raise InputError(f"The {state} scan has no counts: every reading is zero or missing.")
    good |= zero & (expected_from(good) < ZERO_IS_A_FAULT_ABOVE)
    summed, readings = total(counts, good), total(np.ones(ray.size), good)
    timed = good | (zero & (readings[ray] == 0))
    exposure, unwanted = total(time, timed), total(background * time, timed)
    if np.sum((summed > 0) & (summed <= unwanted)) > np.sum(summed > 0) / 2:
        raise InputError(
            f"Most rays of the {state} scan count no more than the background. Check "
            "`gamma.background`, which is a rate, and the live times."
        )
    expected = expected_from(good)
    scatter = total((counts - expected) ** 2 / np.where(good, expected, 1), good)
    freedom, excess = np.maximum(readings - 1, 0), 1.0
    if freedom.any() and chdtrc(freedom.sum(), scatter.sum()) < 1e-3:
        excess = scatter.sum() / freedom.sum()
    gated = (readings >= _GATES) & (summed > unwanted) & (excess > 1)
    beyond = (scatter - freedom) * summed / np.where(gated, summed - unwanted, np.inf) ** 2
    lost, faint = rays.offset[ray[~good]], rays.offset[(summed > 0) & (summed <= unwanted)]
    return Pooled(
        np.where(summed > 0, summed, np.nan),
        np.where(exposure > 0, exposure, np.nan),
        unwanted,
        np.full(summed.size, excess),
        np.maximum(beyond, 0),
        _flags(state, lost, counts.size, faint, excess),
    )


def _flags(
    state: str, lost: Floats, readings: int, faint: Floats, excess: float
) -> tuple[Flag, ...]:
    flags = []
    if lost.size:
        flags.append(
            Flag(
                "bad_counts",
                f"{lost.size} of {readings} readings of the {state} scan are zero, negative "
                f"or missing and give no rate, at {list_offsets(lost)}.",
                "Check the detector and the file at these offsets.",
            )
        )
    if faint.size:
        flags.append(
            Flag(
                "below_background",
                f"The {state} scan counts no more than the background at {list_offsets(faint)}.",
                "Check `gamma.background`, shield the detector, or count for longer.",
            )
        )
    if excess > 1:
        flags.append(
            Flag(
                "repeats_disagree",
                f"Readings of the same chord in the {state} scan scatter {np.sqrt(excess):.3g} "
                "times as much as counting explains; their errors were widened by that factor.",
                "Check that the repeats are of one condition and direction, and have the right "
                "`live_time`.",
            )
        )
    return tuple(flags)
