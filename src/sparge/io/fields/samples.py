"""From a file's columns to snapshots in the column's own coordinates and in SI units."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from sparge.comparison import Snapshot
from sparge.core.arrays import Floats
from sparge.io.fields.names import QUANTITIES
from sparge.io.tables import Column, Table

_OVERSHOOT = 0.1  # by which a measured or computed holdup may leave the range from 0 to 1


@dataclass(frozen=True)
class Placement:
    """The file's `vertical` axis, such as z or -y, and the distributor's `centre` in it (m).

    `radius` (m) is the column's, and `times` (s) the part of a series to use.
    """

    radius: float
    vertical: str = "z"
    centre: tuple[float, float, float] = (0.0, 0.0, 0.0)
    times: tuple[float, float] | None = None

    @property
    def axis(self) -> str:
        return self.vertical[-1]

    @property
    def sign(self) -> float:
        return -1.0 if self.vertical.startswith("-") else 1.0


class _Samples:
    """The recognised columns of a table. With `in_si`, a column without a unit is in SI units."""

    def __init__(self, table: Table, found: Mapping[str, Column], *, in_si: bool) -> None:
        self.found, self.in_si, self.source = found, in_si, table.source
        self.table = replace(
            table,
            source=replace(table.source, columns={n: c.heading for n, c in found.items()}),
            columns=list({column.heading: column for column in found.values()}.values()),
        )

    def numbers(self, name: str, unit: str) -> Floats:
        """An uncertainty without a unit has that of its quantity."""
        own, whose = (
            self.table.unit_of(self.found[n], n) for n in (name, name.removesuffix("_sd"))
        )
        if unit != "1":
            return self.table.numbers(name, unit, assume=whose or (unit if self.in_si else ""))
        stated = own or whose
        return self.table.numbers(name) / (100 if "%" in stated or stated == "percent" else 1)

    def position(self, place: Placement) -> tuple[Floats, Floats | None]:
        moved = {
            axis: self.numbers(axis, "m") - start
            for axis, start in zip("xyz", place.centre, strict=True)
            if axis in self.found
        }
        z = place.sign * moved.pop(place.axis) if place.axis in moved else None
        self.table.reading.facts["height"] = "none" if z is None else f"along {place.vertical}"
        if len(moved) == 2 or (moved and not {"r", "r_over_R"} & self.found.keys()):
            return np.column_stack(list(moved.values())), z
        if moved and z is None:
            (axis,) = moved
            raise self.source.error(f"if '{axis}' is the height, add `vertical: {axis}`.")
        if "r_over_R" in self.found:
            return place.radius * self.numbers("r_over_R", "1")[:, None], z
        if "r" in self.found:
            return self.numbers("r", "m")[:, None], z
        remedy = "Name `r`, `r_over_R`, or `x`, `y` and `z`, as in `columns: {r: HEADING}`."
        raise self.source.error(f"nothing gives the distance from the axis. {remedy}")

    def quantities(self, sign: float) -> tuple[dict[str, Floats], dict[str, Floats]]:
        values, sd = {}, {}
        for name in filter(self.found.__contains__, QUANTITIES):
            quantity, unit = QUANTITIES[name]
            numbers = self.numbers(name, unit)
            if quantity == "holdup":
                self._require_fraction(name, numbers)
            numbers = 1 - numbers if name == "liquid_holdup" else numbers
            values[quantity] = sign * numbers if unit == "m/s" else numbers
            if f"{name}_sd" in self.found:
                sd[quantity] = np.abs(self.numbers(f"{name}_sd", unit))
        return values, sd

    def _require_fraction(self, name: str, values: Floats) -> None:
        if (odd := np.abs(values - 0.5) > 0.5 + _OVERSHOOT).any():
            row = int(odd.argmax())
            raise self.source.error(
                f"{values[row]:g} under '{self.found[name].heading}' is no holdup, which lies from "
                f"0 to 1. If it is in per cent, add `units: {{{name}: '%'}}`.",
                self.table.at(row),
            )

    def size(self) -> Floats | None:
        """Only ratios of sizes matter, so they need no unit."""
        name = next((name for name in ("volume", "area") if name in self.found), None)
        sizes = self.table.numbers(name, complete=True) if name else None
        if sizes is not None and ((sizes < 0).any() or not sizes.any()):
            raise self.source.error(f"the {name} of the samples must be positive.")
        return sizes


def _instants(samples: _Samples, place: Placement) -> Iterator[tuple[float, np.ndarray | slice]]:
    """Each time within the window, and its rows."""
    if "time" not in samples.found:
        if place.times:
            raise samples.source.error(
                "`times` is given, but the file has no time. Remove it, and name only the files "
                "that are to be averaged."
            )
        yield math.nan, slice(None)
        return
    samples.table.numbers("time", complete=True)
    time = samples.numbers("time", "s")
    order, (start, end) = np.argsort(time, kind="stable"), place.times or (-math.inf, math.inf)
    for rows in np.split(order, np.flatnonzero(np.diff(time[order])) + 1):
        if start - 1e-6 <= time[rows[0]] <= end + 1e-6:
            yield float(time[rows[0]]), rows


def snapshots_of(
    table: Table, found: Mapping[str, Column], place: Placement, *, in_si: bool = False
) -> Iterator[Snapshot]:
    """The table's rows, time by time. `found` are its columns by our names."""
    samples = _Samples(table, found, in_si=in_si)
    (across, z), size = samples.position(place), samples.size()
    values, sd = samples.quantities(place.sign)
    lost = np.isnan(across).any(axis=1) | (False if z is None else np.isnan(z))
    if lost.any():
        where = table.at(int(lost.argmax()))
        raise table.source.error("a sample has no position. Fill it in, or remove it.", where)
    table.reading.facts["taken as"] = ", ".join(f"{n}: {c.heading}" for n, c in found.items())
    for time, rows in _instants(samples, place):
        yield Snapshot(
            across=across[rows],
            z=None if z is None else z[rows],
            values={name: each[rows] for name, each in values.items()},
            sd={name: each[rows] for name, each in sd.items()},
            size=None if size is None else size[rows],
            is_volume="volume" in found,
            time=time,
        )
