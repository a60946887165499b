"""The results of a run's instruments, as observations of the holdup profile."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from sparge.campaign.settings.vessel import placed_tubes
from sparge.gamma.diagnostics import excess_variance
from sparge.gamma.rays import Rays
from sparge.gamma.section import CrossSection
from sparge.holdup import (
    Observation,
    Station,
    observe_averages,
    observe_estimate,
    observe_mean,
    observe_occupancy,
)
from sparge.steps.inputs import Inputs
from sparge.steps.profiles import stored_profile
from sparge.steps.rings import ring_observations

if TYPE_CHECKING:
    import xarray

_FEWEST_RINGS = 3  # of occupancy, to show a shape


def _gamma(inputs: Inputs) -> Observation:
    data, height = inputs.result("gamma"), inputs.settings["gamma"]["height"]
    station = Station("gamma", "", *[np.nan if height is None else height] * 2)
    own = stored_profile(data)
    if "chord_view" not in data:  # An image's profile was fitted to its rays already.
        return observe_estimate(station, own)
    chords = data.isel(chord=data.chord_used.values == 1)
    offset, holdup, sd = (chords[f"chord_{n}"].values for n in ("offset", "holdup", "holdup_sd"))
    section = CrossSection(inputs.radius, placed_tubes(inputs.settings["column"]["tubes"]))
    xi, weights = section.quadrature(Rays(offset, chords.chord_view.values, 0 * offset))
    misses = (holdup - chords.fitted_chord_holdup.values) / sd
    sd = sd * np.sqrt(excess_variance(misses, int((own.sd > 0).sum())))
    return observe_averages(station, xi, weights, holdup, sd).no_better_than(own)


def _taps(data: "xarray.Dataset") -> Iterator[Observation]:
    for index, name in enumerate(data.section.values):
        taps = data.isel(section=index)
        station = Station("pressure", str(name), float(taps.lower_tap), float(taps.upper_tap))
        yield observe_mean(station, float(taps.mean_holdup), float(taps.mean_holdup_sd))


def _occupancy(data: "xarray.Dataset", mean: float) -> Iterator[Observation]:
    """The outermost ring is left out: the particle's size and position noise distort it."""
    edges = np.linspace(0, 1, data.r.size + 1)[:-1]
    occupancy, sd = data.occupancy_profile.values[:-1], data.occupancy_profile_sd.values[:-1]
    if occupancy.size >= _FEWEST_RINGS and (occupancy > 0).all() and (sd > 0).all():
        station = Station("carpt", "", float(data.developed_from), float(data.developed_to))
        yield observe_occupancy(station, edges, occupancy, sd, mean)


def observations(inputs: Inputs) -> list[Observation]:
    """All that the stages before this one saw of the profile."""
    before, seen = inputs.job.upstream, []
    if "gamma" in before:
        seen.append(_gamma(inputs))
    if "ert" in before:
        seen += ring_observations(inputs.result("ert"))
    if "pressure" in before:
        seen += _taps(inputs.result("pressure"))
    if "carpt_calibration" in before:
        own = stored_profile(inputs.result("carpt_calibration"))
        seen.append(observe_estimate(Station("carpt"), own))
    if "carpt_flow" in before:
        means = [inputs.result(it).mean_holdup.values.mean() for it in before if it != "carpt_flow"]
        seen += _occupancy(inputs.result("carpt_flow"), float(np.clip(np.median(means), 0, 0.9)))
    return seen
