"""Fields in NetCDF: on a grid of coordinates, or as a list of samples."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from sparge.comparison import Snapshot
from sparge.io.fields.names import POSITIONS, is_angle, recognise
from sparge.io.fields.samples import Placement, snapshots_of
from sparge.io.tables import Column, Reading, Table, TableSource
from sparge.io.tables.headings import key, split_heading
from sparge.io.tables.source import SIMULATED_MARK
from sparge.io.units import tidy

if TYPE_CHECKING:
    import xarray


def _described(data: "xarray.Dataset") -> Iterator[Column]:
    """A column, as yet empty, for each variable of numbers."""
    for heading, variable in data.variables.items():
        if variable.dtype.kind in "fiu":
            name, unit = split_heading(str(heading))
            stated = str(variable.attrs.get("units", unit)).partition(" since ")[0]
            yield Column(str(heading), name, tidy(stated), np.empty(0))


def _series_dimension(
    source: TableSource, data: "xarray.Dataset", found: Mapping[str, Column]
) -> str | None:
    """The dimension along which the snapshots follow each other. Any stray one is an error."""

    def dimensions(*names: str) -> set[str]:
        return {str(d) for n in names if n in found for d in data[found[n].heading].dims}

    placed, used = dimensions(*POSITIONS), dimensions(*found)
    timed = dimensions("time") or {each for each in used if key(each) in ("time", "t", "frame")}
    for name in sorted(used - placed - timed):
        if data.sizes[name] > 1 and not is_angle(name):
            raise source.error(
                f"the field varies along '{name}', which is no position, angle or time. Name its "
                "coordinate with `columns`; or save each component as a variable of its own, all "
                "on one grid."
            )
    return min(timed - placed, default=None)


def netcdf_snapshots(source: TableSource, reading: Reading, place: Placement) -> Iterator[Snapshot]:
    """The field, of which one time is in memory at once."""
    import xarray

    try:
        with xarray.open_dataset(
            source.path, engine="netcdf4", decode_times=False, decode_timedelta=False, cache=False
        ) as data:
            reading.facts["format"] = "NetCDF"
            reading.simulated = SIMULATED_MARK in str(data.attrs.get("source", ""))
            headings = Table(source, list(_described(data)), np.empty(0, int), reading)
            found = recognise(headings, place.axis)
            series = _series_dimension(source, data, found)
            variables = [data[column.heading].variable for column in found.values()]
            for step in range(data.sizes[series] if series else 1):
                now = [each.isel({series: step}, missing_dims="ignore") for each in variables]
                sizes = {name: size for each in now for name, size in each.sizes.items()}
                filled = {
                    name: replace(column, values=each.set_dims(sizes).values.astype(float).ravel())
                    for (name, column), each in zip(found.items(), now, strict=True)
                }
                lines = 1 + np.arange(np.prod(list(sizes.values()), dtype=int))
                if lines.size:
                    yield from snapshots_of(Table(source, [], lines, reading), filled, place)
    except (OSError, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise source.error(f"the NetCDF file is damaged ({cause}). Save it again.") from error
