"""What one cell holds, and how a column spells its numbers."""

import re
import unicodedata
from collections.abc import Sequence
from enum import Enum

from sparge.io.tables.source import TableSource
from sparge.io.tables.stamps import is_stamp
from sparge.io.units import is_table_unit, tidy

_MISSING = {"", "nan", "-nan", "na", "n/a", "n.a.", "#n/a", "#nv", "null", "none", "-", "--", "---"}
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:\{mark}\d{{3}})+") for mark in ",."}
_SPACED = re.compile(r"[-+]?[1-9]\d{0,2}(?:[ '’]\d{3})+(?:[.,]\d*)?")
_SIMPLE = re.compile(r"-?[0-9]+(?:\.[0-9]+)?")
_NUMBER = re.compile(r"[-+]?(?:\d{1,3}(?:[.,]\d{3})+|\d*)(?:[.,]\d*)?(?:[eEdD][-+]?\d+)?")
NUMBER_WITH_UNIT = re.compile(r"([-+]?[\d.,]*\d(?:[eE][-+]?\d+)?)\s*([^\d\s.,].*)")


class Kind(Enum):
    """What a cell holds. A stamp is a date, a clock time or both."""

    MISSING = 0
    NUMBER = 1
    STAMP = 2
    TEXT = 3


def _plain(cell: str) -> str:
    """The cell in ASCII digits and signs, without spaces between thousands."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-").replace("–", "-")
    cell = cell.strip()
    return re.sub(r"[ '’]", "", cell) if _SPACED.fullmatch(cell) else cell


def _is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None and re.match(r"[-+]?[.,]?\d", cell) is not None


def kind_of(cell: str) -> Kind:
    """Whether the cell is empty, a number in some locale, a date or clock time, or text."""
    if _SIMPLE.fullmatch(cell):
        return Kind.NUMBER
    plain = _plain(cell)
    if plain.casefold() in _MISSING:
        return Kind.MISSING
    if _is_number(plain):
        return Kind.NUMBER
    return Kind.STAMP if is_stamp(plain) else Kind.TEXT


def split_unit(cell: str) -> tuple[str, str]:
    """``("1.5", "cm")`` for ``1.5 cm``; any other cell comes back whole, with no unit."""
    found = None if _SIMPLE.fullmatch(cell) else NUMBER_WITH_UNIT.fullmatch(_plain(cell))
    if found and is_table_unit(found[2]):
        return found[1], tidy(found[2])
    return cell, ""


def to_number(cell: str, decimal: str) -> float | None:
    """The cell's value with `decimal` as its decimal mark: NaN if missing, None if unreadable."""
    plain = _plain(cell)
    if plain.casefold() in _MISSING:
        return float("nan")
    if not _is_number(plain):
        return None
    whole, mark, rest = plain.partition(decimal)
    thousands = "," if decimal == "." else "."
    if _GROUPED[thousands].fullmatch(whole):
        whole = whole.replace(thousands, "")
    try:
        return float((whole + ("." if mark else "") + rest).lower().replace("d", "e"))
    except ValueError:
        return None


def _proof_of_decimal(cell: str) -> str | None:
    """The decimal mark that the cell proves; "?" for one like 1,234; None with no mark."""
    marks = re.findall(r"[.,]", cell)
    if not marks:
        return None
    if len(set(marks)) == 2:
        return str(marks[-1])
    if len(marks) > 1:
        return "." if marks[0] == "," else ","
    return "?" + marks[0] if _GROUPED[marks[0]].fullmatch(cell) else str(marks[0])


def decimal_marks(
    source: TableSource, columns: Sequence[Sequence[str]], separator: str
) -> list[str]:
    """The decimal mark of each column: by its own cells if they tell, else by the file's."""
    if source.decimal:
        return [source.decimal] * len(columns)
    numbers = [
        [_plain(cell) for cell in cells if kind_of(cell) is Kind.NUMBER] for cells in columns
    ]
    proofs = [[_proof_of_decimal(cell) for cell in cells] for cells in numbers]
    own = [max(".,", key=each.count) if {".", ","} & set(each) else None for each in proofs]
    shared = {mark for mark in own if mark}
    if len(shared) == 1:
        return [mark or next(iter(shared)) for mark in own]
    for cells, proof, mark in zip(numbers, proofs, own, strict=True):
        # A lone point is a decimal point the world over, except in files with semicolons.
        for doubt in ("?,", "?.") if separator == ";" else ("?,",):
            if mark is None and doubt in proof:
                raise source.error(
                    f"the mark in '{cells[proof.index(doubt)]}' could set off decimals or "
                    "thousands. Add the reading option `decimal: ','` or `decimal: '.'`."
                )
    return [mark or "." for mark in own]
