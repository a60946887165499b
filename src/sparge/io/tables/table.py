"""A table that has been read, and the ways of asking it for columns."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sparge.core import Flag, InputError
from sparge.core.arrays import Booleans, Floats, Integers
from sparge.io.tables.headings import key, split_heading
from sparge.io.tables.source import Reading, TableSource, list_some
from sparge.io.units import convert, tidy


def rows_per_block(width: int) -> int:
    """How many rows of a binary file make a block of about two million values."""
    return max(1, 2_000_000 // max(width, 1))


@dataclass(frozen=True, eq=False)
class Column:
    """Numbers or texts under one heading. `unreadable` maps a line to the text found there."""

    heading: str
    name: str
    unit: str
    values: NDArray[Any]
    unreadable: Mapping[int, str] = field(default_factory=dict)
    holds_stamps: bool = False

    @property
    def is_numeric(self) -> bool:
        """Whether the values are numbers, and not texts."""
        return self.values.dtype != object

    @property
    def texts(self) -> list[str]:
        """The cells as text, whole numbers without a point."""
        return [f"{value:.15g}" if self.is_numeric else str(value) for value in self.values]


@dataclass(frozen=True)
class Table:
    """Columns of equal length, with the line of the file that each row came from."""

    source: TableSource
    columns: list[Column]
    lines: Integers
    reading: Reading

    def __len__(self) -> int:
        return self.lines.size

    @classmethod
    def join(cls, blocks: Sequence["Table"]) -> "Table":
        """The blocks of one file, end to end."""
        columns = [
            replace(
                parts[0],
                values=np.concatenate([part.values for part in parts]),
                unreadable={line: text for p in parts for line, text in p.unreadable.items()},
            )
            for parts in zip(*(block.columns for block in blocks), strict=True)
        ]
        return replace(blocks[0], columns=columns, lines=np.concatenate([b.lines for b in blocks]))

    def take(self, keep: Booleans) -> "Table":
        """The rows for which `keep` holds."""
        if keep.all():
            return self
        lines = self.lines[keep]
        columns = []
        for column in self.columns:
            unread = np.intersect1d(list(column.unreadable), lines).astype(int).tolist()
            unreadable = {line: column.unreadable[line] for line in unread}
            columns.append(replace(column, values=column.values[keep], unreadable=unreadable))
        return replace(self, columns=columns, lines=lines)

    def where(self, wanted: Mapping[str, str]) -> "Table":
        """The rows that have the wanted value under each heading."""
        keep = np.ones(len(self), dtype=bool)
        for heading, value in wanted.items():
            column = self.require(heading)
            if column.is_numeric and re.fullmatch(r"[-+]?\d+\.?\d*", value):
                keep &= column.values == float(value)
            else:
                keep &= np.array([key(text) == key(value) for text in column.texts], dtype=bool)
        return self.take(keep)

    def label(self, column: Column) -> str:
        """What to call a column: its name, else its heading, else its number."""
        return column.name or column.heading or str(self.columns.index(column) + 1)

    def at(self, row: int) -> str:
        """The place of a row in the file, for a message."""
        return f"{self.reading.row_word} {self.lines[row]}"

    def find(self, name: str) -> Column | None:
        """The column that we call `name`, under the `columns` option, or None."""
        heading = self.source.columns.get(name, name)
        bare, unit = split_heading(heading)
        for matches in (
            [each for each in self.columns if each.heading == heading],
            [each for each in self.columns if each.name == heading],
            [each for each in self.columns if key(each.heading) == key(heading)],
            [each for each in self.columns if key(each.name) == key(heading)],
            [
                each
                for each in self.columns
                if unit and (key(each.name), each.unit) == (key(bare), unit)
            ],
        ):
            if len(matches) > 1:
                raise self.source.error(
                    f"{len(matches)} columns answer to '{heading}'. Rename one, or give its full "
                    "heading with the reading option `columns`."
                )
            if matches:
                return matches[0]
        headless = not any(column.heading for column in self.columns)
        if headless and heading.isdigit() and 1 <= int(heading) <= len(self.columns):
            return self.columns[int(heading) - 1]
        if name in self.source.columns:
            raise self.missing(heading, "Correct it in the reading option `columns`.")
        return None

    def require(self, name: str) -> Column:
        """The column that we call `name`; an error says what the file has instead."""
        column = self.find(name)
        if column is None:
            raise self.missing(name, f"Name it with `columns: {{{name}: HEADING}}`.")
        return column

    def require_distinct(self, names: Iterable[str]) -> None:
        """Refuse two of the `names` that mean one column, as `N1` and `n1` may."""
        seen: dict[Column, str] = {}
        for name in names:
            if (other := seen.setdefault(self.require(name), name)) != name:
                raise self.source.error(
                    f"'{other}' and '{name}' in the settings mean the same column. Keep one."
                )

    def missing(self, name: str, remedy: str) -> InputError:
        """The error for a column that is not there."""
        headings = [column.heading for column in self.columns if column.heading]
        if not headings:
            return self.source.error(
                f"there is no column '{name}', as no header was found. Add one, or give the "
                f"column's number, as in `columns: {{{name}: 1}}`."
            )
        close = get_close_matches(key(name), [key(each) for each in headings], n=1, cutoff=0.75)
        hint = f" Did you mean '{close[0]}'?" if close else ""
        found = list_some([f"'{each}'" for each in headings], 12)
        return self.source.error(f"there is no column '{name}'; it has {found}.{hint} {remedy}")

    def others(self, taken: Iterable[Column | None]) -> list[Column]:
        """The columns of numbers that are not `taken`, in order, without unnamed empty ones."""
        used = list(taken)
        has_header = any(column.heading for column in self.columns)
        return [
            column
            for column in self.columns
            if column.is_numeric
            and not any(column is each for each in used)
            and (column.heading or not has_header)
        ]

    def unit_of(self, column: Column, name: str, *, shared: bool = False) -> str:
        """The column's unit, from the `units` option or else from the file.

        A single unit given for the whole file applies where `shared` says that it can.
        """
        units = self.source.units
        if isinstance(units, str):
            return column.unit or (tidy(units) if shared else "")
        known_as = {key(name), key(column.heading), key(column.name)}
        stated = next((tidy(unit) for each, unit in units.items() if key(each) in known_as), "")
        if stated and column.unit and stated != column.unit:
            self.reading.facts[f"unit of {name}"] = f"{stated} as set, not the file's {column.unit}"
        return stated or column.unit

    def values(self, column: Column) -> Floats:
        """A column's numbers. A word such as OVER becomes NaN and a flag; a slip is an error."""
        label = self.label(column)
        if not column.is_numeric:
            raise self.source.error(
                f"column '{label}' holds text such as '{column.values[0][:40]}', not numbers."
            )
        for line, text in column.unreadable.items():
            if re.match(r"[-+.,]?\d|\w\d+$", text) or len(column.unreadable) > len(self) / 4:
                raise self.source.error(
                    f"'{text[:40]}' in column '{label}' is not a number. Correct it, or leave the "
                    "cell empty.",
                    f"{self.reading.row_word} {line}",
                )
        if column.unreadable:
            self.reading.flag(
                Flag(
                    "unreadable_cells",
                    f"{self.source.file}, {self.reading.row_word} "
                    f"{list_some(list(column.unreadable))}: column '{label}' holds "
                    f"'{next(iter(column.unreadable.values()))[:40]}' in place of a number, and "
                    "counts as missing there.",
                    "Check the instrument's range, or correct the cells.",
                )
            )
        return np.asarray(column.values, dtype=float)

    def matrix(self, columns: Sequence[Column]) -> Floats:
        """Several columns side by side, one row for each row of the file."""
        return np.stack([self.values(column) for column in columns], axis=1)

    def numbers(
        self, name: str, target: str | None = None, *, assume: str = "", complete: bool = False
    ) -> Floats:
        """Column `name` in the unit `target`, if any. With `complete`, a gap is an error."""
        column = self.require(name)
        values = self.values(column)
        if complete and np.isnan(values).any():
            raise self.source.error(
                f"column '{self.label(column)}' has no number. Fill it in, or remove the row.",
                self.at(int(np.isnan(values).argmax())),
            )
        if target is None:
            return values
        unit = self.unit_of(column, name, shared=target == "m") or assume
        if not unit:
            raise self.source.error(
                f"column '{self.label(column)}' has no unit. Head it '{name} [{target}]', or add "
                f"the reading option `units: {{{name}: {target}}}`, with the unit that it is in."
            )
        try:
            return convert(values, unit, target)
        except InputError as error:
            raise self.source.error(
                f"in column '{column.heading or name}', {error}. Correct the heading, or add the "
                f"reading option `units: {{{name}: UNIT}}`."
            ) from error

    def describe_columns(self) -> str:
        """The columns' names and units, as they were understood."""
        named = [
            self.label(column) + (f" [{column.unit}]" if column.unit else "")
            for column in self.columns[:13]
        ]
        return list_some(named, 12) + (f" ({len(self.columns)} in all)" if len(named) > 12 else "")
