"""Step and batch tests: traces that end on a new level."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from sparge.conductivity.bootstrap import (
    Cells,
    Estimate,
    best_scaled,
    best_start,
    cell_edges,
    cell_means,
    draw_parameters,
)
from sparge.conductivity.ranking import ModelFit, fit_vessel, rank_models
from sparge.conductivity.series import (
    check_injection,
    checked_series,
    trapezoid_weights,
    white_noise,
)
from sparge.conductivity.vessels import CLOSED, backflow_cells, batch_curve
from sparge.core.arrays import Floats
from sparge.core.fitting import fit_least_squares
from sparge.core.flags import Flag
from sparge.core.series import block_means

_PLATEAU = 0.2  # of the time after the injection
_BAND = 0.05


@dataclass(frozen=True, kw_only=True)
class Approach:
    """A trace on its way from `baseline` to ``baseline + rise``. NaN marks what it cannot give.

    `response` is the share of that way, on the record's time axis, and `time` that axis counted
    from the injection. `mixing_time` (s) is the last exit from within 5 % of the final rise.
    `noise_density` (s) and `level_sd`, the doubt in either level, are those of `response`.
    """

    time: Floats
    response: Floats
    baseline: float
    rise: float = np.nan
    peak_height: float = np.nan
    peak_time: float = np.nan
    mixing_time: float = np.nan
    mixing_time_sd: float = np.nan
    noise_density: float = 0.0
    level_sd: float = 0.0
    flags: tuple[Flag, ...] = ()


@dataclass(frozen=True, kw_only=True)
class StepTimes:
    """The residence times of a step: E = dF/dt (1/s), its moments, and the ranked models."""

    exit_age: Floats
    mean_time: float = np.nan
    mean_time_sd: float = np.nan
    variance: float = np.nan
    variance_sd: float = np.nan
    fits: list[ModelFit] = field(default_factory=list)
    flags: tuple[Flag, ...] = ()


def _last_exit(time: Floats, response: Floats, band: float) -> float:
    miss = np.abs(response - 1)
    outside = np.flatnonzero(miss > band)
    if outside.size == 0 or outside[-1] == time.size - 1:
        return 0.0 if outside.size == 0 else np.nan
    pair = [outside[-1] + 1, outside[-1]]
    return max(float(np.interp(band, miss[pair], time[pair])), 0.0)


def _unsettled(change: float) -> Flag:
    return Flag(
        "plateau_not_reached",
        f"The trace still moves by {change:.1%} of its rise in the last fifth of the record, so "
        "the final level is in doubt and the times are too short.",
        "Record for longer. If tracer is washed out again, set `test: pulse`.",
    )


def analyse_plateau(
    time: ArrayLike,
    filtered: ArrayLike,
    *,
    injection_time: float,
    raw: ArrayLike | None = None,
    noise_density: float = 0.0,
) -> Approach:
    """The levels before and after a step or a batch injection, the peak and the mixing time.

    The final level is the mean of the last fifth of the time after the injection. It may lie below
    the baseline, as in a washout. `raw` and `noise_density` are as in `analyse_pulse`.
    """
    clock, values, valid = checked_series(time, filtered)
    check_injection(clock, injection_time)
    clock, flags = clock - injection_time, []
    trace, step = np.interp(clock, clock[valid], values[valid]), float(np.median(np.diff(clock)))
    readings = np.asarray(filtered if raw is None else raw, dtype=float)
    density = noise_density or white_noise(readings[np.isfinite(readings)]) ** 2 * step
    lead, late = trace[clock <= 0], trace[clock >= min((1 - _PLATEAU) * clock[-1], clock[-3])]
    if lead.size < 3:
        lead = trace[:1]
        detail = "Under three readings precede the injection, so the baseline is the first one."
        flags.append(Flag("baseline_from_start", detail, "Start recording before the injection."))
    baseline, rise = float(lead.mean()), float(late.mean() - lead.mean())
    first, last = (float(half.mean()) for half in np.array_split(late, 2))
    white_sd = (density / step / min(lead.size, late.size)) ** 0.5
    reach = float(np.abs(trace - baseline).max())
    if abs(rise) <= max(
        8 * white_sd, 4 * lead.std(), 2 * late.std(), 0.01 * reach, 1e-9 * abs(baseline)
    ):
        detail = "The trace does not end on a new level that stands clear of its scatter."
        advice = "Check `test`, the probe's column and the `window`, or use more tracer."
        nothing = np.full(clock.size, np.nan)
        return Approach(
            time=clock,
            response=nothing,
            baseline=baseline,
            flags=(Flag("no_plateau", detail, advice),),
        )
    if abs(last - first) > 0.005 * abs(rise) + 8 * (density / step / late.size) ** 0.5:
        flags.append(_unsettled(2 * abs((last - first) / rise)))
    response, level_sd = (
        (trace - baseline) / rise,
        float(np.hypot(white_sd, last - first) / abs(rise)),
    )
    # Where the trace still moves, it is a mean over about a tenth of the mixing time.
    span = np.fmax(0.1 * _last_exit(clock, response, _BAND), 10 * step)
    doubt = float(np.hypot(level_sd, max(late.std(), (density / span) ** 0.5) / rise))
    exits = [
        _last_exit(clock, response, _BAND + sign * min(doubt, _BAND / 2)) for sign in (0, -1, 1)
    ]
    if doubt > _BAND / 3 or np.isnan(exits).any():
        detail = f"The final level scatters by {doubt:.1%} of the rise, too much for a 5 % band."
        flags.append(
            Flag("mixing_time_unresolved", detail, "Use more tracer, or record for longer.")
        )
        exits = [np.nan] * 3
    top = int(np.argmax(np.where(clock >= 0, response, -np.inf)))
    return Approach(
        time=clock,
        response=response,
        baseline=baseline,
        rise=rise,
        peak_height=float(response[top] * rise),
        peak_time=float(clock[top]) if response[top] > 1 + max(4 * doubt, 0.01) else np.nan,
        mixing_time=exits[0],
        mixing_time_sd=(exits[1] - exits[2]) / 2,
        noise_density=density / rise**2,
        level_sd=level_sd,
        flags=tuple(flags),
    )


def approach_cells(approach: Approach, position: float = 1.0, end: float | None = None) -> Cells:
    """The response up to `end`: by default until well after it has settled."""
    edges = cell_edges(approach.time, end or settled_by(approach))
    values = cell_means(approach.time, approach.response, edges)
    noise = (approach.noise_density / edges[1]) ** 0.5
    return Cells(edges[1], values, noise, approach.level_sd, position)


def settled_by(approach: Approach) -> float:
    step = float(np.median(np.diff(approach.time)))
    return float(np.fmin(np.maximum(3 * approach.mixing_time, 20 * step), approach.time[-1]))


def step_times(approach: Approach, *, cells: int | None = None) -> StepTimes:
    """``mean_time = ∫ (1 - F) dt`` and ``variance = 2 ∫ t (1 - F) dt - mean_time²``.

    F is the response to a step in the feed. The models are fitted to F itself.
    """
    if np.isnan(approach.rise):
        return StepTimes(exit_age=approach.response)
    curve = approach_cells(approach)
    inside = (approach.time > 0) & (approach.time < curve.edges[-1])
    time = np.concatenate([[0], approach.time[inside], curve.edges[-1:]])
    response, weights = np.interp(time, approach.time, approach.response), trapezoid_weights(time)
    mean = float(np.sum(weights * (1 - response)))
    variance = float(np.sum(2 * weights * time * (1 - response))) - mean**2
    size = max(int(inside.sum()) // 200, 1)
    coarse = block_means(approach.time, size)
    slope = np.gradient(block_means(approach.response, size), coarse)
    blank = StepTimes(exit_age=np.interp(approach.time, coarse, slope))
    if not (mean > 0 and variance > 0):
        detail = "The trace overshoots or jumps, as no response to a step does: it has no moments."
        advice = "Check `test` and `injection_time`, or sample faster."
        return replace(blank, flags=(Flag("not_a_step", detail, advice),))

    def sd(kernel: Floats) -> float:
        levels = np.hypot(
            np.sum(weights * kernel * response), np.sum(weights * kernel * (1 - response))
        )
        noise = approach.noise_density * np.sum(weights * kernel**2)
        return float(np.sqrt(noise + (approach.level_sd * levels) ** 2))

    return replace(
        blank,
        mean_time=mean,
        mean_time_sd=sd(np.ones(time.size)),
        variance=variance,
        variance_sd=sd(2 * (time - mean)),
        fits=rank_models(curve, np.ones(curve.values.size), mean, variance / mean**2, cells),
    )


def fit_column_step(
    approaches: Sequence[Approach], positions: Sequence[float], *, cells: int | None = None
) -> ModelFit:
    """As `fit_column`, for the responses to a step."""
    end = max(map(settled_by, approaches))
    curves = [approach_cells(*each, end) for each in zip(approaches, positions, strict=True)]
    last = curves[int(np.argmax(positions))]
    mean = last.step * max(np.sum(1 - last.values), 1) / max(last.position, 0.5)
    vessel = backflow_cells(cells) if cells else CLOSED
    return fit_vessel(vessel, curves, np.ones(last.values.size), mean, 0.5)


def fit_batch(
    approach: Approach, *, height: float, probe: float, source: float = 0.0
) -> tuple[Estimate, Floats, float]:
    """The axial dispersion coefficient (m²/s) of a batch test, by least squares on `batch_curve`.

    Also gives the fitted response on the record's time axis, and its rms misfit over the peak.
    """
    curve = approach_cells(approach)
    points = curve.centres[:, None] + curve.step * np.array([-1, 0, 1]) / 3

    def model(time: Floats, logs: Floats) -> Floats:
        return batch_curve(
            time, height=height, dispersion=np.exp(logs[0]), probe=probe, source=source
        )

    def misses(logs: Floats) -> Floats:
        return best_scaled(model(points, logs).mean(axis=1), curve.values) - curve.values

    starts = np.log(height**2 / curve.edges[-1] * np.geomspace(0.03, 300, 17))[:, None]
    lower, upper = starts[0] - 2, starts[-1] + 2
    fit = fit_least_squares(misses, best_start(misses, list(starts)), lower=lower, upper=upper)
    draws = np.exp(draw_parameters(fit, [curve], lower, upper)[:, 0])
    misfit = float(np.sqrt(np.mean(fit.residuals**2)) / curve.values.max())
    return (
        Estimate.from_draws(np.exp(fit.values[0]), draws),
        model(approach.time, fit.values),
        misfit,
    )
