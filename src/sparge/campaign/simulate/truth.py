"""The truth that is planted in a run."""

from collections.abc import Iterator, Mapping
from dataclasses import astuple
from functools import partial
from typing import Any

import numpy as np

from sparge.core import HoldupProfile, InputError
from sparge.core.air_water import HOLDUP_AT_1_CM_S, velocity_exponent
from sparge.core.arrays import Floats
from sparge.mixing import scale_up
from sparge.steps.holdup import stated_profile
from sparge.virtual import tracer
from sparge.virtual.column import VirtualColumn

_BUBBLY_DIFFUSIVITY = 0.005  # m2/s
_SMALL_SLIP = 0.23  # m/s
_LARGE_SHARE = 0.35


def _holdup(run: Mapping[str, Any]) -> HoldupProfile:
    if classes := run["truth"]["classes"]:
        total, shape = sum(each["holdup"] for each in classes), run["truth"]["holdup"]
        if not shape:
            return HoldupProfile(total, 2.0, 0.6)
        if abs((shape["mean"] or 0) - total) > 1e-6:
            raise InputError(f"`truth.classes` add up to {total:g}. Make `truth.holdup.mean` that")
    if stated := run["truth"]["holdup"] or run["holdup"]:
        if stated["mean"] is None:
            raise InputError("simulating needs `truth.holdup.mean`")
        return stated_profile(stated)
    if not run["gas_velocity"]:
        raise InputError("simulating needs a `gas_velocity` above zero, or `truth.holdup`")
    exponent = velocity_exponent(run["column"]["diameter"])
    return HoldupProfile(HOLDUP_AT_1_CM_S * (100 * run["gas_velocity"]) ** exponent, 2.0, 0.6)


def planted_column(run: Mapping[str, Any]) -> VirtualColumn:
    """The column of a run's `truth`, with what is not stated taken from correlations."""
    size, truth = run["column"], run["truth"]
    if not (size["diameter"] and size["height"]):
        raise InputError("simulating needs `column.diameter` and `column.height`")
    holdup, axial = _holdup(run), truth["axial_diffusivity"]
    # Only the axial diffusivity is taken from the correlation, so the radial is a mere filler.
    correlated = partial(scale_up, holdup.mean, radius=size["diameter"] / 2, radial_diffusivity=1.0)
    try:
        usual = correlated(axial_diffusivity=axial)
    except InputError:  # The correlation does not reach down to bubbly flow.
        usual = correlated(axial_diffusivity=axial or _BUBBLY_DIFFUSIVITY)
    centre = truth["centre_velocity"]
    return VirtualColumn(
        radius=size["diameter"] / 2,
        height=size["height"],
        holdup=holdup,
        liquid_velocity=run["liquid_velocity"],
        # The correlation gives the mean upflow, which for a parabola is half that on the axis.
        centre_velocity=2 * usual.recirculation_velocity if centre is None else centre,
        axial_diffusivity=usual.axial_diffusivity,
        radial_diffusivity=truth["radial_diffusivity"] or usual.axial_diffusivity / 10,
    )


def planted_classes(run: Mapping[str, Any], column: VirtualColumn) -> tuple[Floats, Floats]:
    """Holdups and slips, fastest first. By default one class, or two, carry the gas that is fed."""
    if classes := sorted(run["truth"]["classes"], key=lambda each: -each["velocity"]):
        holdup, slip = np.array([(each["holdup"], each["velocity"]) for each in classes]).T
        return holdup, slip
    if not run["gas_velocity"]:
        raise InputError("simulating a shut-off needs a `gas_velocity`, or `truth.classes`")
    total = column.holdup.mean
    mean = run["gas_velocity"] / total - column.liquid_velocity / (1 - total)
    if mean < 1.3 * _SMALL_SLIP:
        return np.array([total]), np.array([mean])
    large = _SMALL_SLIP + (mean - _SMALL_SLIP) / _LARGE_SHARE
    return total * np.array([_LARGE_SHARE, 1 - _LARGE_SHARE]), np.array([large, _SMALL_SLIP])


def planted_class_values(
    run: Mapping[str, Any], column: VirtualColumn
) -> Iterator[tuple[str, float, str]]:
    """Name, value and unit for the classes, numbered from the fastest, if the gas is shut off."""
    if run["disengagement"]:
        for number, pair in enumerate(zip(*planted_classes(run, column), strict=True), 1):
            yield f"class_holdup_{number}", float(pair[0]), "1"
            yield f"class_velocity_{number}", float(pair[1]), "m s-1"


def planted_values(column: VirtualColumn) -> Iterator[tuple[str, float, str]]:
    """Name, value and unit of each figure that an analysis should recover."""
    names = ("mean_holdup", "exponent", "wall_parameter")
    yield from zip(names, astuple(column.holdup), "111", strict=True)
    yield "centre_liquid_velocity", column.centre_velocity, "m s-1"
    yield "axial_diffusivity", column.axial_diffusivity, "m2 s-1"
    yield "radial_diffusivity", column.radial_diffusivity, "m2 s-1"
    yield "axial_dispersion", tracer.dispersion(column), "m2 s-1"
    if speed := tracer.drift(column):
        yield "mean_time", column.height / speed, "s"
        yield "peclet", speed * column.height / tracer.dispersion(column), "1"
