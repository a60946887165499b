"""One measurement of a pulse: its baseline, moments and fit, and their uncertainties."""

from dataclasses import dataclass, replace

import numpy as np

from sparge.conductivity.detection import Pulse, unfinished_flags
from sparge.conductivity.diagnostics import (
    early_rise_flags,
    long_tail_flag,
    no_moments_flag,
    unresolved_flag,
)
from sparge.conductivity.fitting import DispersionFit, fit_dispersion
from sparge.conductivity.moments import Moments, plain_moments, pulse_moments
from sparge.conductivity.tail import Baseline, find_baseline, spread, tail_start
from sparge.conductivity.wander import SlowTail, find_wander
from sparge.core.arrays import Floats
from sparge.core.flags import Flag
from sparge.core.series import block_means

_POINTS_PER_WIDTH = 300
_FEWEST_TAIL_POINTS = 5
_MOST_EXTRAPOLATED = 0.5


@dataclass(frozen=True, kw_only=True)
class ResidenceTimes:
    """One probe's response to a pulse. What the record cannot give is NaN, and a flag says why.

    Times are in s and count from the injection; `baseline` and `peak_height` are in the signal's
    unit, and `area` in that unit times s. `exit_age` and `fitted_exit_age` (1/s) are on the
    record's time axis and divided by the same `area`, so their difference is the fit's residual.
    `extrapolated_share` is the part of the area that comes from the exponential tail.
    `noise_density` is as in `FilteredRecord`.
    """

    exit_age: Floats
    fitted_exit_age: Floats
    baseline: float
    baseline_sd: float = 0.0
    noise_density: float = 0.0
    peak_height: float = np.nan
    peak_time: float = np.nan
    area: float = np.nan
    area_sd: float = np.nan
    mean_time: float = np.nan
    mean_time_sd: float = np.nan
    variance: float = np.nan
    variance_sd: float = np.nan
    extrapolated_share: float = np.nan
    peclet: float = np.nan
    peclet_sd: float = np.nan
    fitted_mean_time: float = np.nan
    fitted_mean_time_sd: float = np.nan
    flags: tuple[Flag, ...] = ()


@dataclass(frozen=True)
class Noise:
    """The noise density that smoothing hides, that of the readings, and the converter's step."""

    smoothed: float
    white: float
    resolution: float


def measure_pulse(
    clock: Floats,
    logged: Floats,
    trace: Floats,
    *,
    pulse: Pulse,
    noise: Noise,
    tail_from: float | None = None,
) -> tuple[ResidenceTimes, SlowTail | None]:
    """Measure the `trace`, given at the times `logged`, and draw its curves on `clock`.

    Its tail is taken as one exponential, from `tail_from` if given. A slower one may follow that.
    """
    trace = (trace - pulse.level) / pulse.height
    time, scaled = _working_points(logged, trace, pulse)
    early = early_rise_flags(pulse)
    unfinished = unfinished_flags(pulse)
    bare = replace(blank(clock, pulse.level), peak_height=pulse.height, peak_time=pulse.peak_time)
    if pulse.falls_at(0.5) <= 0:
        return replace(bare, flags=tuple(early)), None
    if pulse.end_share > 0.8:
        return replace(bare, flags=(*early, *(unfinished or [no_moments_flag()]))), None

    foot = pulse.rises_at(0.1) - 3 * (pulse.rises_at(0.5) - pulse.rises_at(0.1))
    quiet = time < min(foot, pulse.rises_at(0.1) - np.median(np.diff(pulse.time)))
    if np.sum(time < 0) > quiet.sum() and not early:
        quiet = time < 0
    if not quiet.any() and scaled[0] < 0.1 and pulse.rises_at(0.5) > time[0]:
        quiet = time == time[0]
    tail = time >= (tail_start(pulse) if tail_from is None else tail_from)
    if tail.sum() < _FEWEST_TAIL_POINTS or np.sum((time > 0) & (scaled > 0.1)) < 4:
        return replace(bare, flags=(*early, *unfinished, unresolved_flag())), None

    baseline = find_baseline(time, scaled, quiet, tail, noise.smoothed / pulse.height**2)
    rise = scaled - baseline(time)
    baseline = replace(baseline, white_density=noise.white / pulse.height**2)
    level = pulse.level + pulse.height * baseline.level
    # Dropouts and warming scale with the conductance, so errors may grow with the signal.
    growth = pulse.height / level if level > 0.3 * pulse.height else 0.0
    gain = 1 + growth * np.maximum(rise, 0)
    density = baseline.noise_density * gain**2
    first = time[max(int(np.searchsorted(time, max(foot, 0.0) if quiet.any() else 0.0)) - 1, 0)]
    moments = pulse_moments(time, rise, tail, baseline, density, min(first, time[~quiet][0]))
    if baseline.settles_at > 0.1 or moments.extrapolated > _MOST_EXTRAPOLATED:
        return replace(bare, flags=(*early, no_moments_flag())), None
    resolution = noise.resolution / pulse.height
    wander = find_wander(baseline, time, rise, quiet, tail, gain=gain, resolution=resolution)
    flags = (*baseline.flags, *wander.flags)
    vague = moments.sd[0] > moments.values[0] / 2 and not wander.flags
    if vague or not (moments.values > 0).all():
        return replace(bare, flags=(*early, *unfinished, *flags, unresolved_flag())), None
    if moments.extrapolated > 0.05 and moments.end == time[-1] and not unfinished:
        unfinished = [long_tail_flag(moments.extrapolated)]

    fit = fit_dispersion(time, rise, moments, baseline, density)
    fit = replace(fit, sd=wander.widen(fit.sd, fit.response))
    moments = replace(moments, sd=wander.widen(moments.sd, moments.response))
    result = _assembled(clock, logged, trace, pulse, baseline, moments, fit)
    level_sd = np.array([spread(baseline.influence, time, density)])
    level_sd = wander.widen(level_sd, moments.response[:1] / moments.response[0].sum())
    result = replace(
        result,
        baseline_sd=float(level_sd[0] * pulse.height),
        peak_height=float(rise.max() * pulse.height),
        peak_time=float(time[rise.argmax()]),
        flags=(*early, *unfinished, *flags, *fit.flags),
    )
    return result, wander.slow_tail


def between_end_points(
    clock: Floats, logged: Floats, trace: Floats, pulse: Pulse, ends: Floats
) -> ResidenceTimes:
    """The plain sums from the injection on, above the straight line that joins the `ends`."""
    trace, (first, last) = (trace - pulse.level) / pulse.height, (ends - pulse.level) / pulse.height
    slope = (last - first) / (logged[-1] - logged[0])
    size = max(logged.size // 4000, 1)
    time, scaled = block_means(logged, size), block_means(trace, size)
    line = Baseline(first, np.zeros(time.size), 0.0, 0.0, slope, logged[0])
    rise, flags = scaled - line(time), (*early_rise_flags(pulse), *unfinished_flags(pulse))
    moments = plain_moments(time, rise, line)
    if not (moments.values > 0).all():
        return replace(blank(clock, pulse.level), flags=(*flags, unresolved_flag()))
    fit = fit_dispersion(time, rise, moments, line, np.zeros(time.size))
    result = _assembled(clock, logged, trace, pulse, line, moments, fit)
    return replace(
        result,
        peak_height=float(rise.max() * pulse.height),
        peak_time=float(time[rise.argmax()]),
        flags=(*flags, *fit.flags),
    )


def _assembled(
    clock: Floats,
    logged: Floats,
    trace: Floats,
    pulse: Pulse,
    baseline: Baseline,
    moments: Moments,
    fit: DispersionFit,
) -> ResidenceTimes:
    """The result in the signal's unit, from arguments in units of the peak's height."""
    area, mean_time, variance = map(float, moments.values)
    measured = np.interp(clock, logged, trace - baseline(logged))
    everywhere = np.where((clock < logged[0]) | (clock > logged[-1]), fit(clock), measured)
    return ResidenceTimes(
        exit_age=everywhere / area,
        fitted_exit_age=fit(clock) / area,
        baseline=pulse.level + pulse.height * baseline.level,
        noise_density=baseline.white_density * pulse.height**2,
        area=area * pulse.height,
        area_sd=float(moments.sd[0] * pulse.height),
        mean_time=mean_time,
        mean_time_sd=float(moments.sd[1]),
        variance=variance,
        variance_sd=float(moments.sd[2]),
        extrapolated_share=moments.extrapolated,
        peclet=float(fit.values[2]),
        peclet_sd=float(fit.sd[2]),
        fitted_mean_time=float(fit.values[1]),
        fitted_mean_time_sd=float(fit.sd[1]),
    )


def _working_points(time: Floats, trace: Floats, pulse: Pulse) -> tuple[Floats, Floats]:
    """Block means that still resolve the pulse, without quiet stretches far longer than it."""
    start, stop = pulse.rises_at(0.1), pulse.falls_at(0.1)
    reach = 10 * max(stop - start, 10 * float(np.median(np.diff(time))))
    near = (time >= start - reach) & (time <= stop + reach)
    across = np.sum((time >= pulse.rises_at(0.5)) & (time <= pulse.falls_at(0.5)))
    size = max(int(across) // _POINTS_PER_WIDTH, 1)
    return block_means(time[near], size), block_means(trace[near], size)


def blank(clock: Floats, baseline: float) -> ResidenceTimes:
    """A result without a pulse."""
    nothing = np.full(clock.size, np.nan)
    return ResidenceTimes(exit_age=nothing, fitted_exit_age=nothing.copy(), baseline=baseline)
