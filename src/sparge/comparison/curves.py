"""Differences between predicted and measured velocity profiles and tracer curves."""

from dataclasses import dataclass

import numpy as np
from scipy.integrate import cumulative_trapezoid

from sparge.core import Flag
from sparge.core.arrays import Floats

_VELOCITY_MISS = 0.25
_TRACER_MISS = 0.15


@dataclass(frozen=True)
class VelocityComparison:
    """The `model` velocity in each measured cell, and the rms `difference` by area, in m/s."""

    model: Floats
    difference: float
    flags: tuple[Flag, ...]


@dataclass(frozen=True)
class TracerComparison:
    """The `model` E(t) at the measured times; `difference` is half the area between the curves."""

    model: Floats
    difference: float
    flags: tuple[Flag, ...]


def liquid_ring_means(r: Floats, values: Floats, holdup: Floats, rings: int) -> Floats:
    """Of a profile on `r` from axis to wall, over the liquid in each of some equally wide rings."""
    faces = np.linspace(0, r[-1], rings + 1)
    liquid, weighted = (
        np.diff(np.interp(faces, r, cumulative_trapezoid(r * (1 - holdup) * each, r, initial=0)))
        for each in (1, values)
    )
    return weighted / liquid


def compare_velocity(
    r: Floats, velocity: Floats, holdup: Floats, *, measured: Floats, measured_sd: Floats
) -> VelocityComparison:
    """Average a model's profile, on `r` from axis to wall, over a particle's equally wide cells.

    A particle samples the liquid, so the average is weighted by the liquid fraction. It cannot
    leave the column, so the model's net flow is taken off first.
    """
    cells, whole = (liquid_ring_means(r, velocity, holdup, n) for n in (measured.size, 1))
    model, faces = cells - whole, np.linspace(0, 1, measured.size + 1)
    seen = np.isfinite(measured)
    if not seen.any():
        return VelocityComparison(model, np.nan, ())
    area = np.diff(faces**2)[seen]
    difference = float(np.sqrt(np.average((model - measured)[seen] ** 2, weights=area)))
    noise = float(np.sqrt(np.average(np.nan_to_num(measured_sd[seen]) ** 2, weights=area)))
    fastest = float(np.abs(measured[seen]).max())
    if difference <= max(_VELOCITY_MISS * fastest, 2 * noise):
        return VelocityComparison(model, difference, ())
    flag = Flag(
        "model_misses_velocity",
        f"The modelled liquid velocity is {100 * difference:.1f} cm/s rms from CARPT's, whose "
        f"fastest is {100 * fastest:.1f} cm/s.",
        "Check the holdup profile's shape, and try another `models.recirculation.mixing_length`.",
    )
    return VelocityComparison(model, difference, (flag,))


def compare_tracer(
    time: Floats, measured: Floats, *, model_time: Floats, model_exit_age: Floats
) -> TracerComparison:
    """Set a predicted E(t) against a measured one; both times count from the injection."""
    model = np.interp(time, model_time, model_exit_age, right=0.0)
    seen = np.isfinite(measured)
    if seen.sum() < 2:
        return TracerComparison(model, np.nan, ())
    difference = float(np.trapezoid(np.abs(model - measured)[seen], time[seen])) / 2
    if difference <= _TRACER_MISS:
        return TracerComparison(model, difference, ())
    flag = Flag(
        "model_misses_tracer",
        f"The predicted and measured E(t) differ in {difference:.0%} of their area.",
        "Check `liquid_velocity`, `column.height`, the injection time and the probe's height; "
        "the model injects at the bottom, and takes a probe with no height for the outlet.",
    )
    return TracerComparison(model, difference, (flag,))
