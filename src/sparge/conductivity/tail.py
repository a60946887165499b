"""The baseline under a pulse and the exponential that finishes it.

Each estimate comes with its influence: its derivative with respect to every point of the trace.
Uncertainties follow from those and from the noise, with the baseline's share included.
"""

from dataclasses import dataclass

import numpy as np

from sparge.conductivity.detection import Pulse
from sparge.conductivity.series import trapezoid_weights
from sparge.core.arrays import Booleans, Floats
from sparge.core.fitting import fit_least_squares
from sparge.core.flags import Flag


@dataclass(frozen=True)
class Decay:
    """``floor + amplitude exp(-(t - start) / decay_time)``.

    The rows of `influence` belong to amplitude, the logarithm of the decay time and, if it was
    fitted, the floor.
    """

    start: float
    amplitude: float
    decay_time: float
    floor: float
    influence: Floats

    def __call__(self, time: Floats) -> Floats:
        return self.floor + self.amplitude * np.exp(-(time - self.start) / self.decay_time)


@dataclass(frozen=True)
class Baseline:
    """``level + slope (t - anchor)``, with the influence on `level`.

    `noise_density` is the variance of the trace's mean over a stretch times the stretch's length,
    in signal² s, which allows for correlated noise. `settles_at` is the tail's own asymptote less
    the baseline, where the record shows one, and otherwise zero. `calm_density` is the noise
    density without what is only the tail's departure from an exponential. `white_density` is the
    noise density that the filter or the raw readings show.
    """

    level: float
    influence: Floats
    noise_density: float
    calm_density: float
    slope: float = 0.0
    anchor: float = 0.0
    settles_at: float = 0.0
    white_density: float = 0.0
    flags: tuple[Flag, ...] = ()

    def __call__(self, time: Floats) -> Floats:
        return self.level + self.slope * (time - self.anchor)


def fit_decay(time: Floats, trace: Floats, where: Booleans, *, free_floor: bool) -> Decay:
    """Least squares over the points `where`; the trace is in units of the peak's height."""
    elapsed, values = time[where] - time[where][0], trace[where]
    span, root = elapsed[-1], np.sqrt(trapezoid_weights(elapsed) / elapsed[-1])
    count = 3 if free_floor else 2

    def columns(guess: Floats) -> Floats:
        ratio = elapsed / (span * np.exp(guess[1]))
        shape = np.exp(-ratio)
        return np.column_stack([shape, guess[0] * ratio * shape, np.ones_like(shape)])[:, :count]

    def misfit(guess: Floats) -> Floats:
        floor = guess[2] if free_floor else 0.0
        return 100 * root * (floor + guess[0] * columns(guess)[:, 0] - values)

    first = max(values[: values.size // 50 + 1].mean(), 1e-3)
    share = max(float(np.mean(values > first / np.e)), 1e-2)
    fit = fit_least_squares(
        misfit,
        [first, np.log(share), 0.0][:count],
        lower=[0, max(-8, np.log(0.1 * elapsed[1] / span)), -2][:count],
        upper=[10, 6, 2][:count],
        jacobian=lambda guess: 100 * root[:, None] * columns(guess),
    )
    influence = np.zeros((count, time.size))
    influence[:, where] = fit.covariance @ fit.jacobian.T * (100 * root)
    floor = float(fit.values[2]) if free_floor else 0.0
    decay_time = float(span * np.exp(fit.values[1]))
    return Decay(float(time[where][0]), float(fit.values[0]), decay_time, floor, influence)


def noise_density(time: Floats, residual: Floats, *, fitted: int) -> float:
    """Variance times duration of the means of twelve blocks, after `fitted` parameters."""
    blocks = min(12, time.size)
    if blocks <= fitted:
        return 0.0
    block = np.arange(time.size) * blocks // time.size
    weights = trapezoid_weights(time)
    sums, durations = np.bincount(block, weights * residual), np.bincount(block, weights)
    return float(np.sum(sums**2 / durations) / (blocks - fitted))


def spread(influence: Floats, time: Floats, density: Floats | float) -> float:
    """The standard deviation that noise gives an estimate with this influence."""
    return float(np.sqrt(np.sum(influence**2 * density / trapezoid_weights(time))))


def tail_start(pulse: Pulse) -> float:
    """Where the exponential begins: at 30 % of the peak, or higher if the record stops early."""
    return pulse.falls_at(float(np.clip(3 * pulse.end_share, 0.3, (1 + pulse.end_share) / 2 + 0.1)))


def find_baseline(
    time: Floats, trace: Floats, quiet: Booleans, tail: Booleans, least_density: float
) -> Baseline:
    """Join the `quiet` points before the pulse with the asymptote of the `tail`, if they agree.

    The trace is in units of the peak's height. A smoothed one hides its noise density, which is
    taken to be at least `least_density`.
    """
    weights = trapezoid_weights(time)
    decay = fit_decay(time, trace, tail, free_floor=True)
    start = decay.start
    misses = trace[tail] - decay(time[tail])
    density = max(noise_density(time[tail], misses, fitted=3), least_density)
    decays = (time[-1] - decay.start) / decay.decay_time
    # A tail is least exponential at its top, and that would pull the asymptote down.
    noise = max((density / decay.decay_time) ** 0.5, 1e-9)
    skipped = min(float(np.log(max(decay.amplitude / (100 * noise), 1.0))), decays - 5)
    lower = time >= decay.start + skipped * decay.decay_time
    if skipped > 0 and lower.sum() >= 24:
        decay = fit_decay(time, trace, lower, free_floor=True)
    if not quiet.any():
        flag = Flag(
            "baseline_from_tail",
            "No reading precedes the pulse, so the baseline is the level that its tail tends to.",
            "Start recording well before the injection, and check the `window`.",
        )
        return Baseline(decay.floor, decay.influence[2], density, density, flags=(flag,))

    early = weights * quiet / (weights @ quiet)
    level = float(early @ trace)
    # A tail that is not quite exponential adds misfit, which is not noise in the baseline.
    calm = 4 * np.var(trace[quiet]) / max(np.var(misses), 1e-30) if quiet.sum() >= 8 else 1.0
    early_density = max(density * (calm if calm < 0.25 else 1.0), least_density)
    early_sd, late_sd = (
        spread(early, time, early_density),
        spread(decay.influence[2], time, density),
    )
    gap = decay.floor - level
    # A tail that is still steepening puts its asymptote too low, by about the height it has left.
    left = float(decay(time[-1])) - decay.floor
    if abs(gap) <= 4 * np.hypot(early_sd, late_sd) or abs(gap) < 1e-4:
        share = early_sd**2 / max(early_sd**2 + late_sd**2 + left**2, 1e-300) if decays > 2 else 0.0
        influence = (1 - share) * early * np.sqrt(early_density / max(density, 1e-300))
        influence += share * decay.influence[2]
        return Baseline(level + share * gap, influence, density, early_density)

    influence = early * np.sqrt(early_density / max(density, 1e-300))
    late = time >= time[-1] - 0.25 * (time[-1] - start)
    final = weights * late / (weights @ late)
    shift = float(final @ trace) - level
    settled = decays > 6 and shift < 0.1
    if abs(shift) < 2e-3 or not (settled or shift < -3 * early_sd):
        settles_at = gap if decays > 3 else 0.0
        return Baseline(level, influence, density, early_density, settles_at=settles_at)
    anchor = float(early @ time)
    flag = Flag(
        "baseline_drift",
        f"The record ends {shift:+.1%} of the peak's height from where it began. A straight "
        "baseline joins the two, and the uncertainties allow for that choice.",
        "Check the liquid's temperature and whether tracer is recycled, or narrow the `window`.",
    )
    slope = shift / (float(final @ time) - anchor)
    return Baseline(level, (influence + final) / 2, density, density, slope, anchor, flags=(flag,))
