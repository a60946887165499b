"""The table of operating conditions that `sparge predict` reads.

Unlike an instrument's record, it must keep every row and every cell as typed, so it is read as
cells.
"""

import re
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from sparge.core import Flag, InputError
from sparge.core.arrays import Floats
from sparge.correlations.conditions import REQUIRED, UNITS
from sparge.io.condition_headings import find_header, joined_headings, locate_conditions, si_factor
from sparge.io.tables import TableSource, read_rows, read_table
from sparge.io.tables.cells import NUMBER_WITH_UNIT, Kind, decimal_marks, kind_of, to_number
from sparge.io.tables.headings import key
from sparge.io.tables.layout import Row, is_comment
from sparge.io.tables.text import find_encoding


@dataclass(frozen=True)
class ConditionTable:
    """The rows as typed, and the conditions among them in SI units.

    `unreadable` holds, by condition and row, the text that stands in place of a number.
    `assumed_si` names the conditions that came without a unit, and `notes` the rows of mere text.
    """

    headings: list[str]
    rows: list[list[str | float]]
    values: dict[str, Floats]
    unreadable: dict[str, dict[int, str]]
    assumed_si: list[str]
    notes: list[str]
    flags: list[Flag]


def _guessed_encoding(source: TableSource, rows: list[Row]) -> list[Flag]:
    """A flag for runs of accented letters, which is how another code page looks when misread."""
    garbled = re.search(r"[^\x00-\x7f]{2}\S*", " ".join(map(" ".join, rows)))
    is_workbook = source.first_bytes(2) in (b"PK", b"\xd0\xcf")
    if not garbled or is_workbook or source.encoding or find_encoding(source) != "windows-1252":
        return []
    detail = f"The file is not UTF-8, and was read as Windows-1252: '{garbled[0][:40]}'."
    return [Flag("encoding_guessed", detail, "If that is garbled, give `--encoding`.")]


def _cells(source: TableSource) -> tuple[list[Row], list[Flag]]:
    with suppress(InputError):  # The other formats, and the errors, are the general reader's.
        rows = read_rows(source)
        if find_header(rows) is not None:
            return [[cell.strip() for cell in row] for row in rows], _guessed_encoding(source, rows)
    table = read_table(source)
    header, columns = [], []
    for column in table.columns:
        header.append(f"{column.name} [{column.unit}]" if column.unit else column.heading)
        cells = zip(table.lines.tolist(), column.texts, strict=True)
        columns.append([column.unreadable.get(line, text) for line, text in cells])
    return [header, *map(list, zip(*columns, strict=True))], table.reading.flags


def _split(cell: str) -> tuple[str, str]:
    found = None if kind_of(cell) is not Kind.TEXT else NUMBER_WITH_UNIT.fullmatch(cell)
    return (found[1], found[2]) if found else (cell, "")


def _column(cells: Row, name: str, unit: str, mark: str) -> tuple[Floats, dict[int, str], bool]:
    """A condition in SI units, its unreadable cells, and whether any number came without a unit."""
    values, unreadable, bare = np.full(len(cells), np.nan), {}, False
    factors = {"": si_factor(unit, name) if unit else 1.0}
    for row, cell in enumerate(cells):
        text, typed = _split(cell)
        number = to_number(text, mark)
        if typed not in factors:
            with suppress(InputError):
                factors[typed] = si_factor(typed, name)
        if number is None or typed not in factors:
            unreadable[row] = cell
        else:
            values[row] = float(f"{number * factors[typed]:.14g}")
            bare |= not (unit or typed or np.isnan(number))
    return values, unreadable, bare and UNITS[name] != "1"


def _echo(cells: Row, mark: str) -> list[str | float]:
    """A column for the output: as typed, but for numbers that a spreadsheet would take for text."""
    is_numeric = 2 * sum(kind_of(cell) is Kind.TEXT for cell in cells) <= len(cells)
    echoed: list[str | float] = list(cells)
    for row, cell in enumerate(cells):
        is_foreign = cell.endswith("e0") or (is_numeric and mark == "," and "," in cell)
        if is_foreign or cell.startswith(("-", "−")):
            number = to_number(cell, mark)
            if number is not None and np.isfinite(number):
                echoed[row] = number
    return echoed


def _is_entry(row: Row, columns: list[int], labelled: bool) -> bool:
    """Whether a row is meant as conditions, however faulty, and is no note."""
    under = [row[index] for index in columns if index < len(row) and row[index]]
    if key(row[0]).rstrip(":") in ("total", "sum"):
        return False
    if is_comment(row):  # A run may be called #1.
        return labelled and bool(re.match(r"#\S", row[0])) and len(under) == len(columns)
    is_label = labelled and len(row) > max(columns)
    return is_label or len(under) > 1 or any(kind_of(cell) is Kind.NUMBER for cell in under)


def _body(
    source: TableSource, rows: list[Row], header: Row, columns: list[int]
) -> tuple[list[Row], list[str]]:
    entries, notes = [], []
    for row in filter(any, rows):
        if find_header([row]) is not None and not is_comment(row):
            if [*map(key, filter(None, row))] != [*map(key, filter(None, header))]:
                raise source.error("the header comes again with other columns. Split the file.")
        elif _is_entry(row, columns, labelled=0 not in columns):
            entries.append(row)
        else:
            notes.append(" ".join(filter(None, row)))
    if not entries:
        raise source.error("the table has no rows under its header.")
    return entries, notes


def read_conditions(source: TableSource) -> ConditionTable:
    """Every row under the header, in order. A faulty cell costs no other row."""
    rows, flags = _cells(source)
    header = find_header(rows) or 0
    headings, start = joined_headings(rows, header)
    located, ignored = locate_conditions(source, headings)
    required = [located[name][0] for name in REQUIRED]
    entries, notes = _body(source, rows[start:], rows[header], required)
    width = max(index + 1 for index, heading in enumerate(headings) if heading)
    cells = [[row[i] if i < len(row) else "" for row in entries] for i in range(width)]
    numbers = [[_split(cell)[0] for cell in cells[index][:1000]] for index, _ in located.values()]
    marks = dict(zip(located, decimal_marks(source, numbers, ""), strict=True))
    values, unreadable, assumed = {}, {}, []
    for name, (index, unit) in located.items():
        values[name], unreadable[name], bare = _column(cells[index], name, unit, marks[name])
        assumed += [name] * bare
    # Cells beyond the header mean that the others may have slipped from under their headings.
    unreadable["row"] = {
        index: " ".join(filter(None, row[width:]))
        for index, row in enumerate(entries)
        if any(kind_of(cell) is Kind.NUMBER for cell in row[width:])
    }
    for index in range(width, max(map(len, entries))):
        if any(extra := [row[index] if index < len(row) else "" for row in entries]):
            cells.append(extra)
    own = {index: marks[name] for name, (index, _) in located.items()}
    echoed = [_echo(each, own.get(index, marks["diameter"])) for index, each in enumerate(cells)]
    return ConditionTable(
        headings[:width] + [""] * (len(cells) - width),
        list(map(list, zip(*echoed, strict=True))),
        values,
        unreadable,
        assumed,
        notes,
        flags + ignored,
    )
