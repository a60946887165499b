"""Whether a record behaves as the model of rising fronts says that it must."""

from collections.abc import Iterator

import numpy as np

from sparge.core import Flag
from sparge.core.arrays import Floats
from sparge.disengagement.classes import Classes
from sparge.disengagement.decay import Decay
from sparge.disengagement.fitting import MOST_SPREAD, Trial

FLUX_RANGE = (0.8, 1.25)
_MOST_LOST = 0.1
_MOST_UNASSIGNED = 0.05
_MOST_MISFIT = 0.02  # of the steady holdup
_FEWEST_QUIET = 10


def quiet_noise(decay: Decay, curves: Floats) -> Floats:
    """Each sensor's scatter where no front can add to it.

    That is the largest of the scatter before the shut-off, that after the fall, and what the
    residuals change by within a twentieth of the fall.
    """
    found = []
    for sensor, curve in enumerate(curves):
        since, values = decay.series(sensor)
        model = curve[np.isfinite(decay.holdup[sensor])]
        residuals = values - model
        lag = int(np.clip(decay.duration / 20 / np.median(np.diff(since)), 1, since.size // 3))
        sizes = [np.quantile(np.abs(residuals[lag:] - residuals[:-lag]), 0.68) / np.sqrt(2)]
        ended = np.abs(model - model[-1]) < 0.01 * np.ptp(model)
        sizes += [values[it].std() for it in (since <= 0, ended) if it.sum() >= _FEWEST_QUIET]
        found.append(max(sizes))
    return np.array(found)


def misfit(decay: Decay, curves: Floats) -> Floats:
    """Each sensor's rms residual while the gas leaves, without the worst fiftieth.

    Those few are where a sharp front passes between two readings.
    """
    since = decay.time + decay.delay[:, None] - decay.shutoff_time
    squares = (decay.holdup - curves) ** 2
    during = np.isfinite(squares) & (since > 0) & (since <= 1.1 * decay.duration)
    rows = (np.sort(row[keep]) for row, keep in zip(squares, during, strict=True))
    return np.sqrt([row[: row.size - row.size // 50].mean() if row.size else 0 for row in rows])


def early_loss(decay: Decay, fastest: float, width: float) -> Floats:
    """The share of each sensor's signal that is gone before a front at `fastest` can be felt.

    It is NaN for a sensor too near the source to tell.
    """
    losses = np.full(decay.lower.size, np.nan)
    for sensor, start in enumerate(decay.start):
        since, values = decay.series(sensor)
        arrival = (decay.lower[sensor] - decay.source_height - 2 * width) / fastest
        late = (since > 0.7 * arrival) & (since <= arrival) & (np.arange(since.size) > 2)
        if arrival > 0 and late.any():
            losses[sensor] = 1 - values[late].mean() / start
    return losses


def _shares(decay: Decay, *sizes: Floats) -> list[float]:
    return [float(np.sqrt(np.mean((each / decay.start) ** 2))) for each in sizes]


def poor_fit(decay: Decay, rms: Floats, noise: Floats) -> Flag:
    missed, scatter = _shares(decay, rms, noise)
    return Flag(
        "poor_fit",
        f"The classes miss the record by {missed:.1%} of the steady holdup, against noise of "
        f"{scatter:.1%}.",
        "Look at the residuals. The bubbles do not rise as fixed classes from a uniform start, so "
        "take the classes as a rough description.",
    )


def judge_record(decay: Decay, losses: Floats, rms: Floats, noise: Floats) -> Iterator[Flag]:
    start = decay.start
    early = losses > np.maximum(_MOST_LOST, 3.5 * noise / start)
    if early.any():
        worst = int(np.argmax(np.where(early, losses, 0)))
        yield Flag(
            "early_loss",
            f"'{decay.names[worst]}' has lost {losses[worst]:.0%} of its signal before the fastest "
            "credible front can reach it.",
            "Check `shutoff_time` and the sensor's drift. If the circulation is dying away, trust "
            "the late front, and not the fast classes or their sizes.",
        )
    # Each sensor is judged by its own noise, so that a noisy one excuses no other.
    if np.mean((rms / np.maximum(_MOST_MISFIT * start, 1.8 * noise)) ** 2) > 1:
        yield poor_fit(decay, rms, noise)
    if (decay.end > np.maximum(0.1 * start, 2 * noise)).all():
        yield Flag(
            "tail_missing",
            f"Every sensor still reads {(decay.end / start).min():.0%} of its steady holdup or "
            "more when its record ends, so slower bubbles may have been missed.",
            "Record until the liquid is clear. If it was, set `zero_from_tail: true`.",
        )


def judge_fit(trial: Trial, *, delay_asked: bool) -> Iterator[Flag]:
    fronts, problem = trial.fronts, trial.problem
    if "delay" in trial.free and not delay_asked and abs(fronts.delay) > 0.02 * problem.duration:
        yield Flag(
            "shutoff_moved",
            f"The fronts set out {abs(fronts.delay):.2g} s "
            f"{'after' if fronts.delay > 0 else 'before'} the stated shut-off, which was fitted.",
            "Check `shutoff_time` and `source_height`. A plenum that goes on emptying delays them.",
        )
    limits = np.log([problem.slowest, problem.fastest])
    if (stuck := np.abs(np.log(trial.velocity)[:, None] - limits).min(axis=1) < 0.01).any():
        yield Flag(
            "velocity_at_limit",
            f"A class lies at {trial.velocity[stuck][0]:.3g} m/s, the end of the range searched.",
            "Check `shutoff_time`, raise `fastest_velocity`, or record for longer.",
        )
    if fronts.spread > 0.8 * MOST_SPREAD:
        yield Flag(
            "broad_classes",
            f"Velocities spread by {fronts.spread:.0%} within a class.",
            "Quote the spectrum: the classes are only parts of one broad distribution.",
        )


def judge_classes(classes: Classes, unassigned: float, flux_ratio: float) -> Iterator[Flag]:
    if abs(unassigned) > _MOST_UNASSIGNED:
        yield Flag(
            "holdup_unassigned",
            f"The classes add up to {1 - unassigned:.0%} of the steady holdup.",
            "Check the sensors' zero, and record until the finest bubbles have left.",
        )
    if flux_ratio < FLUX_RANGE[0] or flux_ratio > FLUX_RANGE[1]:
        yield Flag(
            "flux_mismatch",
            f"The classes carry {flux_ratio:.2f} times the gas that was fed.",
            "Check `gas_velocity`, `source_height` and the scale of the holdup. Circulation, or "
            "large bubbles that the sensors miss, also do this.",
        )
    doubt = np.fmax(
        classes.velocity_sd / classes.velocity / 0.1,
        classes.holdup_sd / np.maximum(classes.holdup, 1e-12) / 0.25,
    )
    if (doubt > 1).any():
        yield Flag(
            "class_uncertain",
            f"Class {int(np.nanargmax(doubt)) + 1} is uncertain by over 10 % in velocity or 25 % "
            "in holdup.",
            "Add sensors higher up, or average repeated shut-offs.",
        )
