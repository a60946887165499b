"""From a record of a shut-off to classes of bubbles, with every check."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from sparge.core import Flag
from sparge.core.arrays import Floats
from sparge.core.errors import InputError, require_positive
from sparge.core.statistics import variance_of_mean
from sparge.disengagement import checks
from sparge.disengagement.classes import Classes
from sparge.disengagement.crossing import late_front
from sparge.disengagement.decay import Decay, binned, every_sample
from sparge.disengagement.downflow import correct_for_downflow
from sparge.disengagement.fitting import WIDEST, Problem, Trial
from sparge.disengagement.model import Fronts
from sparge.disengagement.scaling import as_holdup
from sparge.disengagement.selection import MOST_CLASSES, Selected, select
from sparge.disengagement.spectrum import Spectrum, fit_spectrum, velocity_grid

_FASTEST = 1.5  # m/s
_DILUTE = 0.1  # the holdup up to which down-flow is neglected, if the gas balance cannot tell
_METER_ERROR = 0.01


@dataclass(frozen=True, kw_only=True)
class Disengagement:
    """What a shut-off shows. A pair is (value, sd), and an array runs over the sensors."""

    classes: Classes
    """Corrected for the liquid's down-flow if `downflow`, and else the same as `steps`."""
    steps: Classes
    """The height and speed of each step, as the sensors see it."""
    downflow: bool
    spectrum: Spectrum
    decay: Decay
    """The record, in holdup."""
    curves: Floats
    """The fitted record (sensor, time)."""
    fronts: Fronts
    steady_holdup: tuple[Floats, Floats]
    noise: Floats
    """The sd of one reading."""
    correlation_time: float
    """The integral of the noise's autocorrelation over positive lags."""
    misfit: Floats
    early_loss: Floats
    late_front: tuple[float, float]
    flux_ratio: tuple[float, float]
    unassigned: float
    """The share of the steady holdup that is in no class."""
    flags: tuple[Flag, ...]
    small_bubbles: tuple[float, float] | None = None
    """From two lines: the holdup of small bubbles by Sriram and Mann, and Vermeer and Krishna."""


def _terms(
    decay: Decay, scaled: bool, width: float | None, fit: Literal["shutoff", "source"] | bool | None
) -> tuple[frozenset[str], frozenset[str]]:
    """The terms that are always fitted, and those that the data may ask for."""
    several = np.unique(decay.upper).size > 1
    if fit and not several:
        raise InputError("Fitting the shut-off or the source needs sensors at two heights.")
    always = {"source" if fit == "source" else "delay"} if fit else set()
    optional = {"zeros", "width" if width is None else "spread"}
    if several:
        optional |= {"dispersion", "spread"} | ({"delay"} if fit is None else set())
    if decay.lower.size > 1:
        (always if scaled else optional).add("gains")
    return frozenset(always), frozenset(optional)


def _problem(decay: Decay, width: float, fastest: float, *, any_start: bool) -> Problem:
    """Unasked, the fronts may set out late but hardly early, which would hide an early loss. A
    zero below nothing needs a tail that shows it.
    """
    samples = binned(decay)
    entry = np.where(decay.upper > decay.lower, (decay.upper + decay.lower) / 2, decay.lower)
    path = np.maximum(entry, (decay.upper + decay.source_height) / 2) - decay.source_height
    ends = np.array([samples.since[samples.sensor == each][-1] for each in range(path.size)])
    slowest = min(float((path / ends).min()), fastest / 10)
    return Problem(
        samples,
        Fronts(decay.source_height, width=width),
        slowest,
        fastest,
        decay.duration,
        widest=max(WIDEST, 0.12 * float(path.max())),
        earliest=-np.inf if any_start else -0.03 * decay.duration,
        least_zero=-1.0 if decay.resting.any() else 0.0,
    )


def _rough_spectrum(problem: Problem, decay: Decay) -> Floats:
    grid, ones = np.geomspace(problem.slowest, problem.fastest, 32)[1:-1], np.ones(decay.lower.size)
    fronts, gains = replace(problem.fronts, spread=0.05), decay.start / decay.start.mean()
    found = fit_spectrum(problem.samples, grid, fronts, gains, 0 * ones, ones)
    return np.array([grid, found.holdup + 1e-9])


def _curves(decay: Decay, trial: Trial) -> Floats:
    whole = replace(decay, holdup=np.zeros(decay.holdup.shape))
    # The surface stands where the gas that is left puts it, which a few rounds settle.
    for _ in range(1 if decay.clear_level is None else 12):
        whole = replace(whole, holdup=trial.read(every_sample(whole)).reshape(decay.holdup.shape))
    return whole.holdup


def _steady(decay: Decay, trial: Trial) -> tuple[Floats, Floats]:
    """What the fit says that each sensor read before the shut-off, and the part that is gas."""
    gas = trial.gains * trial.holdup.sum() * decay.gassed
    return gas + trial.zeros, gas


def _steps(chosen: Selected) -> Classes:
    trial = chosen.trial
    scale = np.concatenate([np.ones(trial.classes), trial.velocity])
    return Classes.ordered(trial.holdup, trial.velocity, chosen.covariance * np.outer(scale, scale))


def flux_ratio(
    classes: Classes, gas_velocity: float | None, carried: float = 0.0
) -> tuple[float, float]:
    """``sum(eps u) / Ug`` and its sd, where u is a slip against liquid that is fed at `carried`."""
    if not gas_velocity:
        return np.nan, np.nan
    ratio, sd = classes.estimate(
        lambda gas, speed: gas @ (speed + carried / (1 - gas.sum())) / gas_velocity
    )
    return float(ratio[0]), float(sd[0])


def with_downflow(
    steps: Classes, asked: bool | None, gas_velocity: float | None, liquid_velocity: float
) -> tuple[Classes, bool, list[Flag]]:
    """The classes behind the `steps`, and whether the liquid's down-flow was allowed for.

    A staircase looks the same with and without it, but carries less gas by the factor 1 - holdup.
    So the gas balance decides where it closes one way; otherwise the size of the holdup does.
    """
    if asked is False:
        return steps, False, []
    slips = steps.mapped(partial(correct_for_downflow, liquid_velocity=liquid_velocity))
    plain, sd = flux_ratio(steps, gas_velocity)
    errors = np.abs([plain - 1, flux_ratio(slips, gas_velocity, liquid_velocity)[0] - 1])
    total = float(steps.holdup.sum())
    decided = errors.min() < 3 * np.hypot(sd, _METER_ERROR) and total > 2 * sd
    if asked or (errors[1] < errors[0] if decided else total > _DILUTE):
        return slips, True, []
    change = float(np.abs(slips.velocity / steps.velocity - 1).max())
    if total <= _DILUTE and (decided or change < 0.05):
        return steps, False, []
    reason = "the gas balance closes without it" if decided else "the holdup is low"
    flag = Flag(
        "downflow_neglected",
        f"The liquid's down-flow was not allowed for, because {reason}. It would change a "
        f"velocity by {change:.0%}.",
        "Set `downflow: true` for slip velocities, or false for the speeds of the fronts.",
    )
    return steps, False, [flag]


def _correlation_time(decay: Decay, curves: Floats) -> float:
    times = []
    for sensor, row in enumerate(decay.holdup - curves):
        residuals, tick = row[np.isfinite(row)], np.median(np.diff(decay.series(sensor)[0]))
        samples = variance_of_mean(residuals) * residuals.size / max(residuals.var(), 1e-300)
        times.append(tick * max(samples - 1, 0) / 2)
    return float(np.mean(times))


def _start_sd(decay: Decay, noise: Floats, memory: float) -> Floats:
    """The uncertainty of each sensor's `start`."""
    found = []
    for sensor, sd in enumerate(noise):
        since = decay.series(sensor)[0]
        count = max(int((since <= 0).sum()), 3)
        independent = count / (1 + 2 * memory / np.median(np.diff(since)))
        found.append(sd / np.sqrt(max(independent, 1)))
    return np.array(found)


def analyse_disengagement(
    decay: Decay,
    *,
    steady_holdup: ArrayLike | None = None,
    sensor_width: float | None = None,
    usual_width: float = 0.0,
    gas_velocity: float | None = None,
    liquid_velocity: float = 0.0,
    classes: int | None = None,
    downflow: bool | None = None,
    fit_start: Literal["shutoff", "source", False] | None = None,
    zero_from_tail: bool | None = None,
    fastest_velocity: float | None = None,
) -> Disengagement:
    """Fit rising fronts to all sensors at once, by generalised least squares.

    `steady_holdup`, one value or one for each sensor, scales a signal that is not holdup. Where an
    option is None, the data decide: the `sensor_width` (a standard deviation), the number of
    `classes`, the correction for `downflow`, and whether the instant of shut-off is fitted.
    `fastest_velocity` is that of the fastest credible front. A width that is fitted is sought
    round the `usual_width` of such a sensor.
    """
    if classes is not None and not 1 <= classes <= MOST_CLASSES:
        raise InputError(f"From 1 to {MOST_CLASSES} classes can be fitted, not {classes}.")
    raw, stated = decay, None
    if steady_holdup is not None:
        stated = np.broadcast_to(np.asarray(steady_holdup, dtype=float), decay.lower.shape)
    decay, flags = as_holdup(raw, stated, zero_from_tail)
    if fastest_velocity is None:
        fastest_velocity = max(_FASTEST, 3 * (gas_velocity or 0) / float(decay.start.mean()))
    require_positive(fastest_velocity=fastest_velocity)
    problem = _problem(
        decay, sensor_width or 0.0, 1.5 * fastest_velocity, any_start=bool(fit_start)
    )
    problem = replace(problem, widest=max(problem.widest, 2 * usual_width))
    always, optional = _terms(decay, stated is not None, sensor_width, fit_start)
    rough = _rough_spectrum(problem, decay)
    chosen = select(problem, rough, always=always, optional=optional, classes=classes)
    trial, steps, curves = chosen.trial, _steps(chosen), _curves(decay, chosen.trial)

    noise, rms = checks.quiet_noise(decay, curves), checks.misfit(decay, curves)
    width = max(min(trial.fronts.width, 0.1), usual_width) if sensor_width is None else sensor_width
    losses = checks.early_loss(decay, fastest_velocity, width)
    doubts = list(checks.judge_record(decay, losses, rms, noise))
    grid = velocity_grid(0.7 * trial.velocity.min(), trial.velocity.max())
    sharp = replace(trial.fronts, spread=0.0)
    spectrum = fit_spectrum(problem.samples, grid, sharp, trial.gains, trial.zeros, noise + 1e-9)
    memory, (level, gas) = _correlation_time(decay, curves), _steady(decay, trial)
    sound = not any(flag.name in ("early_loss", "poor_fit") for flag in doubts)
    unassigned = 1 - float(gas.sum() / (level if sound else decay.start).sum())
    steady = decay.start, _start_sd(decay, noise, memory)
    if stated is not None and sound and level.min() > 0:
        # The fit knows the steady signal better than the few values that scaled it.
        factor, total = stated / level, float(steps.holdup.sum() * (stated / level) @ trial.gains)
        total /= stated.size
        spectrum = replace(spectrum, holdup=spectrum.holdup * total / steps.holdup.sum())
        steps = steps.mapped(lambda holdup, speed: (holdup * total / holdup.sum(), speed))
        decay = replace(decay, holdup=decay.holdup * factor[:, None])
        curves, noise, rms = curves * factor[:, None], noise * factor, rms * factor

    found, corrected, neglected = with_downflow(steps, downflow, gas_velocity, liquid_velocity)
    flux = flux_ratio(found, gas_velocity, liquid_velocity if corrected else 0.0)
    flags += [*doubts, *checks.judge_fit(trial, delay_asked=bool(fit_start)), *neglected]
    flags += checks.judge_classes(found, unassigned, flux[0])
    offset = zero_from_tail or any(flag.name == "zero_from_tail" for flag in flags)
    return Disengagement(
        classes=found,
        steps=steps,
        downflow=corrected,
        spectrum=spectrum,
        decay=decay,
        curves=curves,
        fronts=trial.fronts,
        steady_holdup=steady,
        noise=noise,
        correlation_time=memory,
        misfit=rms,
        early_loss=losses,
        late_front=late_front(decay if offset else raw),
        flux_ratio=flux,
        unassigned=unassigned,
        flags=tuple(flags),
    )
