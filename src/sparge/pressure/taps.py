"""The hydrostatic balance between two taps on the wall."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from sparge.core import Flag
from sparge.core.arrays import Floats
from sparge.core.constants import GRAVITY
from sparge.core.errors import InputError, require_positive
from sparge.core.statistics import variance_of_mean

Legs = Literal["dry", "liquid"]
_CLOSE_PACKING = 0.74
_NEGLIGIBLE = 0.005
_MOST_ZERO_ERROR = 0.05
_FEWEST_TO_JUDGE = 40  # samples, to tell clipping or a drift
_LEAST_DRIFT = 0.05  # of the mean


@dataclass(frozen=True)
class SectionResult:
    """The holdup of each sample, NaN where there is none, and the mean with its own sd."""

    series: Floats
    mean: float
    sd: float
    flags: tuple[Flag, ...]


def holdup_from_pressure(
    difference: ArrayLike,
    *,
    spacing: float,
    liquid_density: float,
    gas_density: float = 0.0,
    legs: Legs = "dry",
) -> Floats:
    """Mean holdup between two taps `spacing` apart, from a pressure `difference` in Pa.

    The true difference, lower tap minus upper, gives
    ``holdup = (rho_L - dP / (g dz)) / (rho_L - rho_G)`` (Adetunji 2016, eq. 4.20). A transmitter
    whose `legs` are full of the liquid reads ``holdup (rho_L - rho_G) g dz``. Wall friction and
    acceleration are neglected. Nothing is clipped, because clipping noise would bias a mean.
    """
    require_positive(tap_spacing=spacing, liquid_density=liquid_density)
    if not 0 <= gas_density < liquid_density:
        raise InputError(f"The gas ({gas_density:g} kg/m3) must be lighter than the liquid.")
    if legs not in ("dry", "liquid"):
        raise InputError(f"The legs are dry or liquid, not {legs!r}.")
    density = np.asarray(difference, dtype=float) / (GRAVITY * spacing)
    return (density if legs == "liquid" else liquid_density - density) / (
        liquid_density - gas_density
    )


def section_holdup(holdup: Floats, zero: Floats | None = None) -> SectionResult:
    """The time mean of a record of `holdup`, less that of a gas-free record, the `zero`."""
    known = _known(holdup, "record")
    shift, variance = 0.0, variance_of_mean(known)
    flags: list[Flag] = []
    if zero is not None:
        still = _known(zero, "zero record")
        shift, variance = float(still.mean()), variance + variance_of_mean(still)
        flags += _zero_flags(shift)
    mean, sd = float(known.mean()) - shift, float(np.sqrt(variance))
    flags += [*_record_flags(holdup, known, mean), *_range_flags(mean, sd)]
    return SectionResult(holdup - shift, mean, sd, tuple(flags))


def _known(values: Floats, name: str) -> Floats:
    known = values[np.isfinite(values)]
    if not known.size:
        raise InputError(f"The {name} holds no pressure.")
    return known


def _zero_flags(shift: float) -> Iterator[Flag]:
    if abs(shift) > _MOST_ZERO_ERROR:
        yield Flag(
            "large_zero",
            f"Without gas the section reads a holdup of {shift:.3g}, which was subtracted.",
            "Check the tap heights, the liquid's density, the unit and pressure.legs, and that "
            "both taps were under the surface.",
        )


def _record_flags(holdup: Floats, known: Floats, mean: float) -> Iterator[Flag]:
    if known.size < holdup.size:
        yield Flag(
            "samples_left_out",
            f"{holdup.size - known.size} of {holdup.size} samples hold no pressure.",
            "Check the transmitter's range: values lost at one end of it bias the mean.",
        )
    if known.size == 1:
        yield Flag(
            "single_reading",
            "The record holds one reading, so its statistical uncertainty is unknown and counts "
            "as zero.",
            "Record for a minute or more, or raise pressure.systematic_sd to cover the scatter.",
        )
    if known.size < _FEWEST_TO_JUDGE:
        return
    ends = max((known == known.max()).sum(), (known == known.min()).sum())
    if np.unique(known).size > 20 and ends > max(0.02 * known.size, 3 * _usual_repeats(known)):
        yield Flag(
            "pressure_clipped",
            f"{ends} of {known.size} samples lie on one extreme value. They count in the mean.",
            "Use a transmitter with a wider range.",
        )
    # The calmest quarter shows the wandering of a steady record, which a step cannot inflate.
    quarters = np.array_split(known, 4)
    span = float(np.ptp([each.mean() for each in quarters]))
    wander = np.sqrt(np.sort([variance_of_mean(each) for each in quarters])[1])
    if span > max(10 * wander, _LEAST_DRIFT * abs(mean), _NEGLIGIBLE):
        yield Flag(
            "pressure_unsteady",
            f"The holdup differs by {span:.3g} between quarters of the record. All of it counts.",
            "Choose the steady part with pressure.window.",
        )


def _usual_repeats(values: Floats) -> float:
    """How often a converter's steps repeat a value anyway."""
    return float(np.unique(values, return_counts=True)[1][1:-1].max())


def _range_flags(mean: float, sd: float) -> Iterator[Flag]:
    if mean > _CLOSE_PACKING:
        yield Flag(
            "impossible_holdup",
            f"A mean holdup of {mean:.3g} is more than bubbles can fill.",
            "Check pressure.legs, the unit, and that the difference is the lower tap's pressure "
            "minus the upper's. A transmitter that reads zero without gas has liquid legs.",
        )
    if mean < -max(3 * sd, _NEGLIGIBLE):
        yield Flag(
            "negative_holdup",
            f"The mean holdup is {mean:.3g}.",
            "Check the tap heights, the liquid's density and the transmitter's zero. With liquid "
            "legs, the reading must rise with the gas.",
        )
