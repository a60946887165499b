"""What the columns or arrays of a field are called."""

import re
from collections.abc import Mapping
from dataclasses import replace

from sparge.io.tables import Column, Table
from sparge.io.tables.headings import key

# Our name for a column: the quantity that it gives, and its unit.
QUANTITIES = {
    "gas_holdup": ("holdup", "1"),
    "liquid_holdup": ("holdup", "1"),
    "liquid_velocity": ("liquid_velocity", "m/s"),
    "gas_velocity": ("gas_velocity", "m/s"),
    "axial_diffusivity": ("axial_diffusivity", "m2/s"),
    "radial_diffusivity": ("radial_diffusivity", "m2/s"),
}
POSITIONS = ("r", "r_over_R", "x", "y", "z")
NAMES = (*POSITIONS, "time", "volume", "area", *QUANTITIES, *(f"{n}_sd" for n in QUANTITIES))
_ALSO_CALLED = {
    "r": ("radius",),
    "r_over_R": ("r/R",),
    "x": ("Points:0", "Points_0", "x-coordinate"),
    "y": ("Points:1", "Points_1", "y-coordinate"),
    "z": ("Points:2", "Points_2", "z-coordinate"),
    "time": ("t", "TimeValue"),
    "volume": ("cell-volume",),
    "gas_holdup": ("holdup", "alpha.air", "alpha.gas"),
    "liquid_holdup": ("alpha.water", "alpha.liquid"),
    "liquid_velocity": ("axial_velocity", "U.water", "U.liquid"),
    "gas_velocity": ("U.air", "U.gas"),
    "axial_diffusivity": ("Dzz",),
    "radial_diffusivity": ("Drr",),
}
_PER_SECOND = re.compile(r"(.+)_([cm]?m2?)[_/]s", re.IGNORECASE)


def _with_rate_unit(column: Column) -> Column:
    """A heading such as `Dzz_cm2_s` does not end in seconds."""
    found = _PER_SECOND.fullmatch(column.heading)
    return replace(column, name=found[1], unit=f"{found[2].lower()}/s") if found else column


def _headings(name: str, axis: str) -> list[str]:
    """ParaView saves a vector as the columns `U:0` to `U:2`, of which the vertical one is meant."""
    stem = name.removesuffix("_sd")
    words = [name, *(each + name[len(stem) :] for each in _ALSO_CALLED.get(stem, ()))]
    parts = [f"{word}{joint}{'xyz'.index(axis)}" for word in words for joint in ":_"]
    return words + parts * name.endswith("velocity")


def is_from_paraview(found: Mapping[str, Column]) -> bool:
    """Whether a table was saved from a VTK mesh, and so has no units."""
    return "x" in found and key(found["x"].heading) in ("points:0", "points 0")


def recognise(table: Table, axis: str) -> dict[str, Column]:
    """The columns that mean something to us, by our names. The option `columns` goes first.

    `axis` is the file's vertical one.
    """
    table = replace(table, columns=[_with_rate_unit(column) for column in table.columns])
    table.reading.facts["columns"] = table.describe_columns()
    found = {name: table.require(name) for name in table.source.columns}
    taken = {QUANTITIES[name][0] for name in found if name in QUANTITIES}
    taken |= {"r", "r_over_R"} if {"r", "r_over_R", "x", "y"} & found.keys() else set()
    rest = replace(table, columns=[c for c in table.columns if c not in found.values()])
    for name in NAMES:
        if name not in found and QUANTITIES.get(name, (name,))[0] not in taken:
            column = next(filter(None, map(rest.find, _headings(name, axis))), None)
            found |= {name: column} if column else {}
    if "gas_holdup" in found:
        found.pop("liquid_holdup", None)
    if not found.keys() & QUANTITIES.keys():
        remedy = f"Name one of {', '.join(QUANTITIES)}, as in `columns: {{gas_holdup: HEADING}}`."
        raise table.missing("gas_holdup", remedy)
    return found


def is_angle(name: str) -> bool:
    return key(name) in ("theta", "phi", "azimuth", "angle")
