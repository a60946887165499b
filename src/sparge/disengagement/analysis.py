"""From a record of a shut-off to classes of bubbles, with every check."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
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
from sparge.disengagement.downflow import flux_ratio, with_downflow
from sparge.disengagement.fitting import WIDEST, Problem, Trial
from sparge.disengagement.model import Fronts
from sparge.disengagement.scaling import as_holdup, without_spikes
from sparge.disengagement.selection import MOST_CLASSES, Selected, select
from sparge.disengagement.spectrum import Spectrum, fit_spectrum, velocity_grid

_FASTEST = 1.5  # m/s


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


def _has(flags: Iterable[Flag], *names: str) -> bool:
    return any(flag.name in names for flag in flags)


def _described(
    decay: Decay, chosen: Selected, fastest: float, stated_width: float | None, usual_width: float
) -> Disengagement:
    """The steps that were `chosen`, and how they and the record agree."""
    trial, curves = chosen.trial, _curves(decay, chosen.trial)
    noise, rms = checks.quiet_noise(decay, curves), checks.misfit(decay, curves)
    width = max(min(trial.fronts.width, 0.1), usual_width) if stated_width is None else stated_width
    losses, memory = checks.early_loss(decay, fastest, width), _correlation_time(decay, curves)
    flags = tuple(checks.judge_record(decay, losses, rms, noise))
    grid = velocity_grid(0.7 * trial.velocity.min(), trial.velocity.max())
    samples, sharp = trial.problem.samples, replace(trial.fronts, spread=0.0)
    gas = trial.gains * trial.holdup.sum() * decay.gassed
    steady = decay.start if _has(flags, "early_loss", "poor_fit") else gas + trial.zeros
    return Disengagement(
        classes=chosen.steps,
        steps=chosen.steps,
        downflow=False,
        spectrum=fit_spectrum(samples, grid, sharp, trial.gains, trial.zeros, noise + 1e-9),
        decay=decay,
        curves=curves,
        fronts=trial.fronts,
        steady_holdup=(decay.start, _start_sd(decay, noise, memory)),
        noise=noise,
        correlation_time=memory,
        misfit=rms,
        early_loss=losses,
        late_front=late_front(decay),
        flux_ratio=(np.nan, np.nan),
        unassigned=1 - float(gas.sum() / steady.sum()),
        flags=flags,
    )


def _rescaled(found: Disengagement, trial: Trial) -> Disengagement:
    """Scaled again, since the fit knows the steady signal better than the values that scaled it."""
    decay, fitted = found.decay, trial.holdup.sum()
    levels = trial.gains * fitted * decay.gassed + trial.zeros
    if not levels.min() > 0:
        return found
    factor = decay.start / levels
    mean = float(np.mean(factor * trial.gains))
    return replace(
        found,
        steps=found.steps.mapped(lambda gas, speed: (gas * mean * fitted / gas.sum(), speed)),
        spectrum=replace(found.spectrum, holdup=mean * found.spectrum.holdup),
        decay=replace(decay, holdup=decay.holdup * factor[:, None]),
        curves=found.curves * factor[:, None],
        noise=found.noise * factor,
        misfit=found.misfit * factor,
    )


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
    (raw, spikes), stated = without_spikes(decay), None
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
    found = _described(decay, chosen, fastest_velocity, sensor_width, usual_width)
    if _has(found.flags, "poor_fit"):
        chosen = chosen.nearest()
        found = _described(decay, chosen, fastest_velocity, sensor_width, usual_width)
        if not _has(found.flags, "poor_fit"):
            still = checks.poor_fit(decay, found.misfit, found.noise)
            found = replace(found, flags=(*found.flags, still))
    if stated is not None and not _has(found.flags, "early_loss", "poor_fit"):
        found = _rescaled(found, chosen.trial)
    if not (zero_from_tail or _has(flags, "zero_from_tail")):
        found = replace(found, late_front=late_front(raw))

    bubbles, corrected, doubts = with_downflow(found.steps, downflow, gas_velocity, liquid_velocity)
    flux = flux_ratio(bubbles, gas_velocity, liquid_velocity if corrected else 0.0)
    flags += [*spikes, *found.flags, *doubts]
    flags += checks.judge_fit(chosen.trial, delay_asked=bool(fit_start))
    flags += checks.judge_classes(bubbles, found.unassigned, flux[0])
    return replace(found, classes=bubbles, downflow=corrected, flux_ratio=flux, flags=tuple(flags))
