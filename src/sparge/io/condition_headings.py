"""The header of a table of operating conditions: where it is, and what its headings mean.

The general reader finds a header above the rows of numbers. Here any row may be faulty and must
still be kept, so the header is found by the names of the conditions instead.
"""

import re
from contextlib import suppress
from difflib import get_close_matches

import numpy as np

from sparge.core import Flag, InputError
from sparge.correlations.conditions import REQUIRED, UNITS
from sparge.io.tables import TableSource
from sparge.io.tables.cells import Kind, kind_of
from sparge.io.tables.headings import key
from sparge.io.tables.layout import Row
from sparge.io.units import convert, tidy

_NAMES = "|".join(name.replace("_", "[ _-]*") for name in UNITS)
_HEADING = re.compile(rf"[#%\s]*({_NAMES})(?![^\W_])(?:[\s_,/]+in\s+|[\s_,/]*)(.*)", re.I | re.S)
_FRACTIONS = {"": 1.0, "-": 1.0, "1": 1.0, "frac": 1.0, "%": 0.01, "vol%": 0.01, "pct": 0.01}
_HEADER_ROWS = 200


def si_factor(unit: str, name: str) -> float:
    """What turns a condition in `unit` into SI. `kg_m3`, `mPa_s` and `cm_per_s` are understood."""
    unit = tidy(unit)
    if UNITS[name] == "1" and unit.replace(" ", "") in _FRACTIONS:
        return _FRACTIONS[unit.replace(" ", "")]
    spelled = re.sub(r"(?i)(?<=pa)[-_]?s$", " s", unit).replace("_per_", "/").replace("_", "/")
    # Where the case of a heading was changed, M is milli or metre, and only here molar.
    if (unit.isupper() or unit.istitle()) and name != "ionic_strength":
        spelled = spelled.lower().replace("pa", "Pa").replace("n/", "N/").replace("cp", "cP")
    if name == "liquid_viscosity" and spelled == "cp":
        spelled = "cP"
    if UNITS[name] == "1":
        raise InputError(f"'{unit}' is no fraction by volume; use % or no unit")
    return float(convert(np.ones(1), spelled, UNITS[name])[0])


def _named(heading: str) -> tuple[str, str]:
    """The condition that a heading starts with, and the rest of it."""
    found = _HEADING.fullmatch(heading.strip())
    letters = re.sub(r"[ _-]", "", found[1].lower()) if found else ""
    name = next((each for each in UNITS if each.replace("_", "") == letters), "")
    return name, found[2].strip() if found else ""


def find_header(rows: list[Row]) -> int | None:
    """The index of the row that names most of the required conditions; None if none names two."""
    counts = [len({_named(cell)[0] for cell in row} & {*REQUIRED}) for row in rows[:_HEADER_ROWS]]
    return counts.index(max(counts)) if max(counts, default=0) > 1 else None


def _is_units(row: Row, header: Row) -> bool:
    """Whether a row gives units, and no numbers, under the conditions."""
    names = [_named(heading)[0] for heading in header]
    under = [(cell, name) for cell, name in zip(row, names, strict=False) if name in REQUIRED]
    if any(re.match(r"[-+.,]?\d", cell) for cell, _ in under):
        return False
    fitting = 0
    for cell, name in under:
        with suppress(InputError):
            fitting += bool(cell and si_factor(cell, name))
    return fitting > 1


def joined_headings(rows: list[Row], header: int) -> tuple[Row, int]:
    """The headings, joined with any row of units, and the index of the first row below them."""
    headings = [" ".join(cell.split()) for cell in rows[header]]
    headings[0] = headings[0].lstrip("#% ") or headings[0]
    for beside in (header + 1, header - 1):
        if 0 <= beside < len(rows) and _is_units(rows[beside], headings):
            for index, unit in enumerate(rows[beside][: len(headings)]):
                if kind_of(tidy(unit)) is Kind.TEXT and not headings[index].endswith(("]", ")")):
                    headings[index] += f" [{tidy(unit)}]"
            return headings, max(header, beside) + 1
    return headings, header + 1


def locate_conditions(
    source: TableSource, headings: Row
) -> tuple[dict[str, tuple[int, str]], list[Flag]]:
    """Each condition's column and unit. `diameter_of_holes` is somebody else's column."""
    found: dict[str, tuple[int, str]] = {}
    refused = {}
    for index, heading in enumerate(headings):
        name, unit = _named(heading)
        if not name:
            continue
        try:
            _ = unit and si_factor(unit, name)
        except InputError as error:
            refused[name] = f"in column '{heading}', {error}"
            continue
        if name in found:
            raise source.error(f"'{headings[found[name][0]]}' and '{heading}' both give {name}.")
        found[name] = index, unit
    for name in (*REQUIRED, "solids_fraction"):
        if name in refused and name not in found:
            raise source.error(f"{refused[name]}. Head it '{name} [{UNITS[name]}]', with its unit.")
    if missing := [name for name in REQUIRED if name not in found]:
        others = [key(each) for each in headings if _named(each)[0] not in found]
        close = get_close_matches(key(missing[0]), others, n=1)
        raise source.error(
            f"no column is headed {' or '.join(missing)}."
            + (f" Is '{close[0]}' meant?" if close else "")
            + f" The table needs {', '.join(REQUIRED)}."
        )
    advice = "Correct the heading if the column is meant to be used."
    unused = [cause for name, cause in refused.items() if name not in found]
    return found, [Flag("column_ignored", f"Not used: {cause}.", advice) for cause in unused]
