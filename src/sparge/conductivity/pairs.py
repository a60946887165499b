"""What two probes say about the stretch of column between them (Gupta 2002, eqs. 3-2 to 3-5)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.fft import irfft, next_fast_len, rfft

from sparge.conductivity.measurement import ResidenceTimes
from sparge.conductivity.series import checked_series
from sparge.core.errors import InputError, require_positive
from sparge.core.flags import Flag
from sparge.core.series import peak_offset


@dataclass(frozen=True)
class ProbePair:
    """The passage from an upstream to a downstream probe, in s and m/s.

    `lag` aligns the two curves, and `mean_time` is the difference of their means; for skewed
    curves the lag is the shorter. `interstitial_velocity` is ``spacing / lag`` and
    `superficial_velocity` that times ``1 - holdup``. `dimensionless_variance` is the gain in
    variance over the squared `mean_time`. `space_time` is
    ``spacing (1 - holdup) / liquid_velocity``. `area_ratio`, upstream over downstream, should
    equal the ratio of the probes' constants.
    """

    lag: float
    interstitial_velocity: float
    superficial_velocity: float
    mean_time: float
    mean_time_sd: float
    dimensionless_variance: float
    dimensionless_variance_sd: float
    space_time: float
    area_ratio: float
    area_ratio_sd: float
    flags: tuple[Flag, ...]


def compare_probes(
    time: ArrayLike,
    upstream: ResidenceTimes,
    downstream: ResidenceTimes,
    *,
    spacing: float | None = None,
    holdup: float | None = None,
    liquid_velocity: float | None = None,
) -> ProbePair:
    """Compare two probes, `spacing` (m) apart, that were logged on the same `time` axis.

    `liquid_velocity` is superficial. Whatever depends on an argument that is left out is NaN, and
    so is whatever depends on a probe that has no moments.
    """
    if spacing is not None:
        require_positive(spacing=spacing)
    if liquid_velocity is not None:
        require_positive(liquid_velocity=liquid_velocity)
    if holdup is not None and not 0 <= holdup < 1:
        raise InputError(f"A holdup of {holdup:g} is impossible: it lies in [0, 1).")
    mean_time = downstream.mean_time - upstream.mean_time
    added = downstream.variance - upstream.variance
    lag = _lag(time, upstream, downstream) if np.isfinite(mean_time) else np.nan
    flags = []
    if not (lag > 0 and mean_time > 0 and added > 0):
        flags.append(
            Flag(
                "probes_not_in_series",
                f"The downstream pulse is not both later and wider: the lag is {lag:.3g} s, the "
                f"mean time grows by {mean_time:.3g} s and the variance by {added:.3g} s².",
                "Check the order of the probes and each probe's own flags.",
            )
        )
    length, liquid = spacing or np.nan, np.nan if holdup is None else 1 - holdup
    velocity = length / lag if lag > 0 else np.nan
    variance = added / mean_time**2 if mean_time > 0 and added > 0 else np.nan
    mean_time_sd = math.hypot(upstream.mean_time_sd, downstream.mean_time_sd)
    added_sd = math.hypot(upstream.variance_sd, downstream.variance_sd)
    ratio = upstream.area / downstream.area
    return ProbePair(
        lag=lag,
        interstitial_velocity=velocity,
        superficial_velocity=velocity * liquid,
        mean_time=mean_time,
        mean_time_sd=mean_time_sd,
        dimensionless_variance=variance,
        dimensionless_variance_sd=variance
        * math.hypot(added_sd / added, 2 * mean_time_sd / mean_time)
        if variance > 0
        else np.nan,
        space_time=length * liquid / liquid_velocity if liquid_velocity else np.nan,
        area_ratio=ratio,
        area_ratio_sd=ratio
        * math.hypot(*(each.area_sd / each.area for each in (upstream, downstream))),
        flags=tuple(flags),
    )


def _lag(time: ArrayLike, upstream: ResidenceTimes, downstream: ResidenceTimes) -> float:
    """The shift that maximises ``∫ E_up(t) E_down(t + shift) dt``, refined by a parabola."""
    clock, first, _ = checked_series(time, upstream.exit_age)
    _, second, _ = checked_series(time, downstream.exit_age)
    grid, step = np.linspace(clock[0], clock[-1], clock.size, retstep=True)
    size = next_fast_len(2 * grid.size, real=True)
    up, down = (rfft(np.interp(grid, clock, curve), size) for curve in (first, second))
    overlap = np.roll(irfft(down * up.conj(), size), grid.size)
    best = int(overlap[1:-1].argmax()) + 1
    return float((best - grid.size + peak_offset(overlap, best)) * step)
