"""Mixing models for pulses: from the injection or an inlet probe, and for the whole column."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sparge.conductivity.bootstrap import Cells, cell_edges, cell_means
from sparge.conductivity.deconvolution import deconvolve
from sparge.conductivity.measurement import ResidenceTimes
from sparge.conductivity.ranking import ModelFit, fit_vessel, rank_models
from sparge.conductivity.vessels import CLOSED, OPEN, backflow_cells
from sparge.core.arrays import Floats
from sparge.core.errors import InputError

_REACH = 6.0  # standard deviations past the mean time


@dataclass(frozen=True)
class Transfer:
    """The stretch between two probes: E (1/s) at `time` by deconvolution, and the two-point fit."""

    time: Floats
    exit_age: Floats
    dispersion: ModelFit


def _as_cells(
    time: Floats, pulses: Sequence[ResidenceTimes], positions: Sequence[float]
) -> list[Cells]:
    if not np.isfinite([each.mean_time for each in pulses]).all():
        raise InputError("A pulse without moments cannot be fitted. See its flags.")
    end = max(each.mean_time + _REACH * each.variance**0.5 for each in pulses)
    edges, curves = cell_edges(time, min(end, time[-1])), []
    for pulse, position in zip(pulses, positions, strict=True):
        values = cell_means(time, pulse.exit_age, edges)
        height = values.max() * pulse.area
        noise = (pulse.noise_density / edges[1]) ** 0.5 / height
        curves.append(
            Cells(
                edges[1],
                values / values.max(),
                noise,
                pulse.baseline_sd / height,
                position,
                values.max(),
            )
        )
    return curves


def _source(
    time: Floats, curve: Cells, inlet: ResidenceTimes | None, duration: float
) -> Floats | None:
    """The cell means of what entered; None for an impulse."""
    if inlet is None:
        return np.diff(np.minimum(curve.edges, duration)) if duration > curve.step / 2 else None
    return cell_means(time, inlet.exit_age, curve.edges)


def _start(pulse: ResidenceTimes, inlet: ResidenceTimes | None) -> tuple[float, float]:
    """The vessel's mean time and dimensionless variance by moments, kept to what is possible."""
    mean = max(pulse.mean_time - (inlet.mean_time if inlet else 0), 0.1 * pulse.mean_time)
    return mean, max(
        pulse.variance - (inlet.variance if inlet else 0), 0.1 * pulse.variance
    ) / mean**2


def fit_models(
    time: ArrayLike,
    pulse: ResidenceTimes,
    *,
    inlet: ResidenceTimes | None = None,
    injection_duration: float = 0.0,
    cells: int | None = None,
) -> list[ModelFit]:
    """Closed-closed dispersion, tanks in series and backflow, fitted to a pulse; the best first.

    `time` (s) counts from the injection. Each model is convolved with the `inlet` probe's pulse,
    or else with an even injection that lasts `injection_duration`. `cells` fixes the number of
    cells of the backflow model.
    """
    clock = np.asarray(time, dtype=float)
    (curve,) = _as_cells(clock, [pulse], [1.0])
    return rank_models(
        curve, _source(clock, curve, inlet, injection_duration), *_start(pulse, inlet), cells
    )


def fit_column(
    time: ArrayLike,
    pulses: Sequence[ResidenceTimes],
    positions: Sequence[float],
    *,
    inlet: ResidenceTimes | None = None,
    injection_duration: float = 0.0,
    cells: int | None = None,
) -> ModelFit:
    """One closed vessel fitted to probes at `positions`, as shares of the way from its inlet.

    The model is axial dispersion or, with `cells`, backflow. The rest is as in `fit_models`.
    """
    clock = np.asarray(time, dtype=float)
    curves = _as_cells(clock, pulses, positions)
    source = _source(clock, curves[0], inlet, injection_duration)
    last = int(np.argmax(positions))
    mean, variance = _start(pulses[last], inlet)
    # In plug flow a probe sees its share of the mean time; in a stirred tank, all of it.
    share = max(positions[last] + (1 - positions[last]) * min(variance, 1.0) ** 2, 0.05)
    vessel = backflow_cells(cells) if cells else CLOSED
    return fit_vessel(vessel, curves, source, mean / share, variance * share)


def fit_transfer(time: ArrayLike, upstream: ResidenceTimes, downstream: ResidenceTimes) -> Transfer:
    """What lies between two probes, with `time` (s) counted from the injection."""
    first, second = _as_cells(np.asarray(time, dtype=float), [upstream, downstream], [1.0, 1.0])
    fit = fit_vessel(OPEN, [second], first.values, *_start(downstream, upstream))
    return Transfer(second.centres, deconvolve(first.values, second), fit)
