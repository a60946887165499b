"""Where the header, the units and the numbers are, judged from the top of a sheet of cells."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from sparge.io import limits
from sparge.io.tables.cells import Kind, decimal_marks, kind_of, split_unit
from sparge.io.tables.headings import split_heading
from sparge.io.tables.source import TableSource
from sparge.io.units import is_table_unit, tidy

Row = list[str]
_SHEET_ERROR = re.compile(r"#(N/A|NV|[A-Z/0]+[!?])")
_VALUES = (Kind.NUMBER, Kind.STAMP)


@dataclass(frozen=True)
class Field:
    """One column of the file. `cell_unit` is a unit typed into each cell, as in ``1.5 cm``."""

    heading: str
    name: str
    unit: str
    kind: Kind
    decimal: str = "."
    cell_unit: str = ""


@dataclass(frozen=True)
class Layout:
    """The columns, the index of the header's row if there is one, and of the body's first."""

    fields: list[Field]
    header: int | None
    body: int


def is_comment(row: Row) -> bool:
    """Whether a row starts with #, % or //. A spreadsheet's error, such as #N/A, is no comment."""
    first = row[0].lstrip() if row else ""
    return first.startswith(("#", "%", "//")) and not _SHEET_ERROR.match(first)


def _kinds(row: Row) -> list[Kind]:
    """The kinds of the cells, without the empty ones that a trailing separator leaves."""
    if is_comment(row):
        return []
    kinds = [kind_of(split_unit(cell)[0]) for cell in row]
    while kinds and not row[len(kinds) - 1].strip():
        kinds.pop()
    return kinds


def _column_kinds(source: TableSource, kinds: list[list[Kind]]) -> list[Kind]:
    """The usual kind in each column, among the rows of the width that holds most values."""
    weight: Counter[int] = Counter()
    for row in kinds:
        weight[len(row)] += sum(kind in _VALUES for kind in row)
    if not weight or not max(weight.values()):
        raise source.error("no rows of numbers were found. Check that this is the right file.")
    width = max(weight, key=lambda each: (weight[each], each))
    if width > limits.COLUMNS:
        raise source.error(f"{width} columns are past the limit of {limits.COLUMNS}.")
    rows = [row for row in kinds if len(row) == width and any(kind in _VALUES for kind in row)]
    usual = []
    for column in zip(*rows, strict=True):
        seen = Counter(kind for kind in reversed(column) if kind is not Kind.MISSING)
        usual.append(seen.most_common(1)[0][0] if seen else Kind.MISSING)
    return usual


def _is_data(row: list[Kind], usual: list[Kind]) -> bool:
    wanted = [index for index, kind in enumerate(usual) if kind in _VALUES]
    found = [row[index] if index < len(row) else Kind.MISSING for index in wanted]
    matching = sum(kind is usual[index] for index, kind in zip(wanted, found, strict=True))
    return Kind.TEXT not in found and 2 * matching > len(wanted)


def _counts_off(row: Row) -> bool:
    """Whether a row is 1, 2, 3, ... or 0, 1, 2, ...: headings, though they are numbers."""
    cells = [cell.strip() for cell in row if cell.strip()]
    return len(cells) > 3 and any(
        cells == [str(start + step) for step in range(len(cells))] for start in (0, 1)
    )


def _is_units(row: Row) -> bool:
    cells = [cell.strip() for cell in row if kind_of(cell) is not Kind.MISSING]
    if cells and cells[0].casefold().rstrip("s:") in ("unit", "einheit"):
        return True
    units = sum(is_table_unit(cell) or (cell[0] in "[(" and cell[-1] in "])") for cell in cells)
    return 2 * units > len(cells) or (2 * units == len(cells) > 0 and tidy(cells[0]) == "s")


def _uncommented(row: Row) -> Row:
    return [row[0].lstrip().lstrip("#%/").strip(), *row[1:]] if is_comment(row) else row


def _find_header(above: Sequence[Row], usual: list[Kind]) -> int | None:
    """The row that names most columns; of equals the lowest, but rather no comment or units."""
    used = [index for index, kind in enumerate(usual) if kind is not Kind.MISSING]
    ranked = []
    for index, original in enumerate(above):
        row = _uncommented(original)
        named = [row[column] for column in used if column < len(row) and row[column].strip()]
        words = sum(kind_of(split_unit(cell)[0]) is Kind.TEXT for cell in named)
        numbered = _counts_off(named) or all(cell.strip().isdigit() for cell in named[words:])
        if 2 * len(named) >= len(used) and (2 * words > len(named) or (named and numbered)):
            if is_comment(original) and len(named) < len(used) - 1:
                continue
            plain = not is_comment(original)
            ranked.append((not _is_units(named), len(named), plain, words == len(named), index))
    return max(ranked)[-1] if ranked else None


def _find_units(above: Sequence[Row], header: int) -> int | None:
    for index in (header + 1, header - 1, header + 2, header - 2, header - 3):
        if 0 <= index < len(above) and _is_units(_uncommented(above[index])):
            return index
    return None


def _cell(row: Row, index: int) -> str:
    return row[index].strip() if index < len(row) else ""


def find_layout(source: TableSource, rows: Sequence[Row], separator: str) -> Layout:
    """Infer the layout from the first rows of a file, cut at `separator`."""
    kinds = [_kinds(row) for row in rows]
    usual = _column_kinds(source, kinds)
    data = [index for index, row in enumerate(kinds) if _is_data(row, usual)]
    if len(data) > 1 and _counts_off(rows[data[0]]) and not _counts_off(rows[data[1]]):
        data.pop(0)
    if not data:
        raise source.error("no complete row of numbers was found.")
    header = _find_header(rows[: data[0]], usual)
    headings: Row = []
    units: Row = []
    body = data[0]
    if header is not None:
        unit_row = _find_units(rows[: data[0]], header)
        headings = _uncommented(rows[header])
        units = [] if unit_row is None else _uncommented(rows[unit_row])
        body = max(header, unit_row or 0) + 1
    named = max((index + 1 for index, cell in enumerate(headings) if cell.strip()), default=0)
    width = max(named, len(usual)) if header is not None else max(len(kinds[i]) for i in data)
    if header is not None and any(kind in _VALUES for kind in usual[len(headings) :]):
        raise source.error(
            f"the rows hold {len(usual)} values, but the header names {named}. If the numbers "
            "have decimal commas, save the file with semicolons or tabs between the columns."
        )
    columns = [[split_unit(_cell(rows[row], index)) for row in data] for index in range(width)]
    marks = decimal_marks(source, [[number for number, _ in each] for each in columns], separator)
    fields = []
    for index, (cells, mark) in enumerate(zip(columns, marks, strict=True)):
        heading = " ".join(_cell(headings, index).split())
        name, unit = split_heading(heading)
        if kind_of(_cell(units, index)) is Kind.TEXT and _cell(units, index).lower()[:4] != "unit":
            unit = tidy(_cell(units, index))
        cell_unit = Counter(typed for _, typed in cells).most_common(1)[0][0]
        kind = usual[index] if index < len(usual) else Kind.MISSING
        if kind is Kind.MISSING:  # Empty so far: numbers may yet come, or remarks.
            remarks = any(kind_of(cell) is Kind.TEXT for cell, _ in cells)
            kind = Kind.TEXT if remarks else Kind.MISSING
        fields.append(Field(heading, name, cell_unit or unit, kind, mark, cell_unit))
    return Layout(fields, header, body)
