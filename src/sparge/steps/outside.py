"""The run's profiles against literature profiles, and against CFD or PIV fields."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sparge.comparison import (
    FieldAverage,
    ProfileErrors,
    RadialProfile,
    Snapshot,
    average_field,
    profile_errors,
)
from sparge.core import Flag, InputError
from sparge.core.arrays import Floats
from sparge.io.fields import Placement, read_field
from sparge.io.folders import expand
from sparge.io.netcdf import Result
from sparge.io.tables import TableSource
from sparge.io.variables.outside import ERRORS, QUANTITIES
from sparge.steps.inputs import Inputs
from sparge.steps.outside_sources import run_profiles

_ODD_FACTOR = 3.5
_HIGH_HOLDUP = 0.6


@dataclass(frozen=True)
class _Pair:
    """A `profile` from one `source` of the run, at the radii of an outside `field`."""

    quantity: str
    field: str
    source: str
    profile: RadialProfile
    errors: ProfileErrors


def _heights(inputs: Inputs, named: Mapping[str, Any]) -> tuple[float, float] | None:
    """As given; else those of CARPT's profiles."""
    if given := named["heights"] or inputs.settings["carpt"]["developed"]:
        return given[0], given[1]
    if not (top := inputs.settings["column"]["height"]):
        return None
    margin = 2 * inputs.radius if top >= 5 * inputs.radius else top / 3
    return margin, top - margin


def _average(inputs: Inputs, named: Mapping[str, Any]) -> FieldAverage:
    place = Placement(
        inputs.radius, named["vertical"], named["centre"] or (0, 0, 0), named["times"]
    )
    heights, source = _heights(inputs, named), TableSource.of(named)

    def snapshots() -> Iterator[Snapshot]:
        for each in read_field(source, place, inputs.readings, inputs.label(named)):
            if each.z is None and named["heights"]:
                raise InputError(f"`heights` is given, but there is no {place.axis}. Remove it.")
            if each.z is not None and heights is None and np.ptp(each.z) > 1e-3 * inputs.radius:
                raise InputError("the field varies with height. Give `heights` or `column.height`.")
            yield each

    try:
        found = average_field(
            snapshots(), radius=inputs.radius, heights=heights, rings=named["rings"]
        )
    except InputError as error:
        files = [source.file, *(path.as_posix() for path in expand(source.file))]
        if str(error).startswith(tuple(files)):
            raise
        raise source.error(str(error)) from error
    widened = {
        name: replace(profile, sd=np.hypot(np.nan_to_num(profile.sd), named["sd"][name]))
        for name, profile in found.profiles.items()
        if named["sd"][name]
    }
    return replace(found, profiles=found.profiles | widened)


def read(inputs: Inputs) -> dict[str, FieldAverage]:
    return {name: _average(inputs, named) for name, named in inputs.settings["outside"].items()}


def _pairs(inputs: Inputs, name: str, field: FieldAverage) -> Iterator[_Pair]:
    net_flow = inputs.settings["outside"][name]["net_flow"]
    for quantity, source, ours in run_profiles(inputs, net_flow=net_flow):
        if theirs := field.profiles.get(quantity):
            yield _Pair(quantity, name, source, ours.at(theirs.xi), profile_errors(ours, theirs))


def _flags(field: FieldAverage, pairs: list[_Pair]) -> Iterator[Flag]:
    yield from field.flags
    if not any(np.isfinite(pair.errors.rms) for pair in pairs):
        yield Flag(
            "outside_not_compared",
            f"The run has no {' or '.join(field.profiles).replace('_', ' ')} at these radii.",
            "Add the instrument or model that gives it. The averaged profile is kept.",
        )
    if "holdup" in field.profiles and field.profiles["holdup"].values.mean() > _HIGH_HOLDUP:
        yield Flag(
            "outside_mostly_gas",
            f"The gas holdup is about {field.profiles['holdup'].values.mean():.2f}.",
            "If that is the liquid's, name it `liquid_holdup` under `columns`. Check `heights`.",
        )
    for pair in pairs:
        if pair.errors.factor < 1 / _ODD_FACTOR or pair.errors.factor > _ODD_FACTOR:
            yield Flag(
                "outside_odd_scale",
                f"The run's {pair.quantity.replace('_', ' ')} ({pair.source}) is "
                f"{pair.errors.factor:.2g} times the outside one.",
                "Check `units`, `columns`, and the direction of `vertical`.",
            )


def _padded(rows: Sequence[Floats], width: int) -> Floats:
    return np.array([np.append(row, np.full(width - row.size, np.nan)) for row in rows])


def _add_profiles(
    result: Result, name: str, profiles: Sequence[RadialProfile], along: str, width: int
) -> None:
    values, sd = (_padded([getattr(p, part) for p in profiles], width) for part in ("values", "sd"))
    result.add(name, values, f"{along} point", sd=sd)


def _add_pairs(result: Result, quantity: str, pairs: list[_Pair], width: int) -> None:
    along = f"{quantity}_pair"
    result.labels(along, [f"{pair.source} against {pair.field}" for pair in pairs])
    result.add(f"{along}_field", np.array([pair.field for pair in pairs], dtype=object), along)
    _add_profiles(result, f"compared_{quantity}", [pair.profile for pair in pairs], along, width)
    for figure in ERRORS:
        result.add(f"{quantity}_{figure}", [getattr(pair.errors, figure) for pair in pairs], along)


def compute(inputs: Inputs) -> Result:
    result, fields, pairs = Result("The run against outside fields"), read(inputs), []
    for name, field in fields.items():
        own = list(_pairs(inputs, name, field))
        result.flag(_flags(field, own), f"Field {name}")
        pairs += own
    result.labels("field", list(fields))
    result.add("snapshots", [field.snapshots for field in fields.values()], "field")
    width = max(each.xi.size for field in fields.values() for each in field.profiles.values())
    lacking = RadialProfile(*np.empty((3, 0)))
    for quantity in QUANTITIES:
        profiles = [field.profiles.get(quantity, lacking) for field in fields.values()]
        if any(each.xi.size for each in profiles):
            _add_profiles(result, f"outside_{quantity}", profiles, "field", width)
            radii = _padded([inputs.radius * each.xi for each in profiles], width)
            result.add(f"outside_{quantity}_radius", radii, "field point")
        if of_quantity := [pair for pair in pairs if pair.quantity == quantity]:
            _add_pairs(result, quantity, of_quantity, width)
    return result
