"""Residence times from one probe's filtered record."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from sparge.conductivity.cutoff import FEWEST_CYCLES
from sparge.conductivity.detection import Pulse, find_pulse
from sparge.conductivity.diagnostics import (
    is_ramp,
    lifts_readings,
    no_pulse_flags,
    sampling_flags,
    slow_tail_flag,
    smoothing_flags,
)
from sparge.conductivity.dispersion import dispersion_curve
from sparge.conductivity.distortion import filter_distortion
from sparge.conductivity.gaps import bridge, find_gaps, hidden_part
from sparge.conductivity.measurement import (
    Noise,
    ResidenceTimes,
    between_end_points,
    blank,
    measure_pulse,
)
from sparge.conductivity.screening import clipping_flags, correlation_length, usable_readings
from sparge.conductivity.series import (
    check_injection,
    checked_series,
    converter_step,
    missing_flags,
    white_noise,
)
from sparge.conductivity.wander import mixture_sd
from sparge.core.arrays import Floats
from sparge.core.errors import require_positive
from sparge.core.series import block_means

_LIKELY = 0.9  # the chance from which a slow tail is counted as tracer
_ESTIMATES = ("area", "mean_time", "variance", "peclet", "fitted_mean_time")


def analyse_pulse(
    time: ArrayLike,
    filtered: ArrayLike,
    *,
    injection_time: float,
    raw: ArrayLike | None = None,
    cutoff: float | None = None,
    passes: int = 0,
    noise_density: float = 0.0,
    baseline: Literal["fitted", "end_points"] = "fitted",
) -> ResidenceTimes:
    """Baseline, E(t), moments and a closed-closed dispersion fit, for an ideal pulse of tracer.

    With f the trace less its baseline, ``area = ∫ f dt``, ``E = f / area``,
    ``mean_time = ∫ t E dt`` and ``variance = ∫ (t - mean_time)² E dt``.

    Give the `raw` signal, and the `cutoff` (Hz), `passes` and `noise_density` of its
    `FilteredRecord`, whenever they are known: the filter's own errors are then allowed for, and
    an over-smoothed wiggle is not taken for a pulse. The `baseline` rule ``end_points`` subtracts
    a straight line through the first and last samples, and extrapolates nothing.
    """
    clock, values, valid = checked_series(time, filtered)
    check_injection(clock, injection_time)
    clock = clock - injection_time
    flags, readings, noise = missing_flags(valid), None, 0.0
    if raw is not None:
        usable, readings, _ = usable_readings(
            clock, np.where(valid, checked_series(time, raw)[1], np.nan)
        )
        valid = usable
        flags += clipping_flags(readings)
    logged, trace = clock[valid], values[valid]
    if cutoff is not None:
        require_positive(cutoff=cutoff)
        noise = 0.0 if readings is None else _oversmoothed_noise(logged, readings, cutoff)
        noise = (2 * cutoff * noise_density) ** 0.5 or noise
    bubbly = passes > 0 or noise_density > 0
    white, resolution = noise_density, 0.0
    if readings is not None and not bubbly:
        step, resolution = float(np.median(np.diff(logged))), converter_step(readings)
        white = max(white_noise(readings), 0.4 * resolution) ** 2 * step

    pulse = find_pulse(logged, trace, 0.0, noise=noise)
    if pulse and readings is not None and not lifts_readings(pulse, logged, readings):
        pulse = None
    if pulse is None or is_ramp(pulse):
        flags += no_pulse_flags(logged, trace, noise, drifts=pulse is not None)
        return replace(blank(clock, float(np.median(trace))), flags=tuple(flags))
    lost, hidden = hidden_part(logged, find_gaps(logged, pulse), pulse)
    flags += (
        hidden
        + sampling_flags(logged, pulse)
        + smoothing_flags(logged, pulse, cutoff, bubbly=bubbly)
    )
    if lost:
        return replace(blank(clock, pulse.level), flags=tuple(flags))

    if baseline == "end_points":
        ends = (trace if readings is None or bubbly else readings)[[0, -1]]
        result = between_end_points(clock, logged, trace, pulse, ends)
        return replace(result, flags=(*flags, *result.flags))
    analyse = partial(
        _with_either_tail, clock, pulse=pulse, noise=Noise(noise_density, white, resolution)
    )
    result = _across_gaps(analyse, logged, trace, pulse)
    trusted = np.isfinite(result.peclet) and not any(f.name == "poor_fit" for f in result.flags)
    if readings is not None and cutoff is not None and passes > 0 and trusted:
        model = result.baseline + result.area * result.fitted_exit_age[valid]
        error = filter_distortion(logged, readings, trace, model, cutoff=cutoff, passes=passes)
        result = _corrected(result, _across_gaps(analyse, logged, trace - error, pulse), 1 / 3)
    return replace(result, flags=(*flags, *result.flags))


def _across_gaps(
    analyse: Callable[[Floats, Floats], ResidenceTimes], logged: Floats, trace: Floats, pulse: Pulse
) -> ResidenceTimes:
    """Bridge gaps with straight lines, and then with the model that the last bridging gave."""
    gaps = find_gaps(logged, pulse)
    straight = result = analyse(*bridge(logged, trace, gaps, pulse, np.zeros_like))
    if gaps.size == 0:
        return straight
    for _ in range(3):
        if np.isfinite(result.peclet):
            shape = partial(_fitted_rise, result)
            result = analyse(*bridge(logged, trace, gaps, pulse, shape))
    return _corrected(straight, result, 1 / 2)


def _fitted_rise(result: ResidenceTimes, time: Floats) -> Floats:
    curve = dispersion_curve(time, mean_time=result.fitted_mean_time, peclet=result.peclet)
    return result.area * curve


def _with_either_tail(
    clock: Floats, logged: Floats, trace: Floats, *, pulse: Pulse, noise: Noise
) -> ResidenceTimes:
    """Measure the pulse, and once more if a slow tail may follow its first exponential.

    The uncertainties allow for both results, each by its chance.
    """
    measure = partial(measure_pulse, clock, logged, trace, pulse=pulse, noise=noise)
    short, slow = measure()
    if slow is None:
        return short
    long, _ = measure(tail_from=slow.start)
    if not np.isfinite(long.mean_time):
        return short
    chosen = long if slow.chance > _LIKELY else short

    def either(name: str) -> float:
        values, sd = (np.array([getattr(short, n), getattr(long, n)]) for n in (name, f"{name}_sd"))
        chances = np.array([1 - slow.chance, slow.chance])
        return mixture_sd(chances, values - getattr(chosen, name), sd)

    flags = chosen.flags
    if slow.chance > 1 - _LIKELY and long.mean_time - short.mean_time > 2 * short.mean_time_sd:
        flags += (slow_tail_flag(short.mean_time, long.mean_time, counted=chosen is long),)
    return _with_uncertainties(replace(chosen, flags=flags), either)


def _corrected(plain: ResidenceTimes, better: ResidenceTimes, doubt: float) -> ResidenceTimes:
    """The corrected result, with the share `doubt` of the correction added to each uncertainty."""
    if not np.isfinite(better.peclet):
        return plain

    def widened(name: str) -> float:
        change = getattr(better, name) - getattr(plain, name)
        return float(np.hypot(getattr(better, f"{name}_sd"), doubt * change))

    return _with_uncertainties(better, widened)


def _with_uncertainties(result: ResidenceTimes, sd_of: Callable[[str], float]) -> ResidenceTimes:
    changes: dict[str, Any] = {f"{name}_sd": sd_of(name) for name in _ESTIMATES}
    return replace(result, **changes)


def _oversmoothed_noise(time: Floats, raw: Floats, cutoff: float) -> float:
    """The noise left in a trace that is too smooth to show it; zero for any other."""
    if cutoff * (time[-1] - time[0]) > 0.9 * FEWEST_CYCLES:
        return 0.0
    step = float(np.median(np.diff(time)))
    block = 2 * correlation_length(raw, step)
    return white_noise(block_means(raw, block)) * min(2 * cutoff * block * step, 1.0) ** 0.5
