"""Estimates as tables that fit a printed page."""

import math
from collections.abc import Iterator, Mapping, Sequence

from sparge.report.blocks import Span, Table, Text, text
from sparge.report.estimates import Estimate

_MOST_COLUMNS = 4  # of numbers
Grid = Mapping[str, Mapping[str, Text]]


def capitalised(words: str) -> str:
    """But a symbol such as kLa stays as it is."""
    first = words.partition(" ")[0]
    return words[:1].upper() + words[1:] if first.islower() else words


def with_unit(words: str, estimate: Estimate) -> str:
    return f"{words} ({estimate.shown_unit})" if estimate.shown_unit else words


def cell(estimates: Sequence[Estimate]) -> Text:
    """One or several estimates, each under its label if there are several."""
    spans = []
    for each in estimates:
        spans += [Span(each.subject, "label")] * (len(estimates) > 1) + [Span(each.number)]
        spans += [Span(f"{each.allowance} (model)", "label")] * bool(each.allowance)
    return spans


def transposed(grid: Grid) -> dict[str, dict[str, Text]]:
    turned: dict[str, dict[str, Text]] = {}
    for row, cells in grid.items():
        for column, each in cells.items():
            turned.setdefault(column, {})[row] = each
    return turned


def grid_tables(
    grid: Grid, corner: str, caption: str = "", names: Mapping[str, Text] | None = None
) -> Iterator[Table]:
    """Cells by row and column, in as many tables as the columns need. `names` dress the rows'."""
    columns = list(transposed(grid))
    count = math.ceil(len(columns) / _MOST_COLUMNS)
    width = math.ceil(len(columns) / max(count, 1))
    for index in range(count):
        some = columns[index * width : (index + 1) * width]
        rows = [
            [(names or {}).get(row) or text(row), *(cells.get(c) or text("–") for c in some)]
            for row, cells in grid.items()
            if cells.keys() & some
        ]
        said = f"{caption} Part {index + 1} of {count}." if caption and count > 1 else caption
        yield Table([corner, *some], rows, [False, *[True] * len(some)], said)


def estimate_tables(estimates: Sequence[Estimate]) -> Iterator[Table]:
    """A table for each kind of label. A quantity that exists for no label has no row."""
    existing = {each.quantity for each in estimates if not math.isnan(each.value)}
    grids: dict[str, dict[str, dict[str, Text]]] = {}
    for each in estimates:
        # Detectors are too many for a table; the figure shows them.
        if each.quantity in existing and each.kind != "detector":
            row = with_unit(capitalised(each.meaning), each)
            cells = grids.setdefault(each.kind, {}).setdefault(row, {})
            if each.kind:
                cells[each.subject] = cell([each])
            else:
                cells["Value"] = text(each.number)
                cells |= {"Model's allowance": text(each.allowance)} if each.allowance else {}
    for kind, grid in sorted(grids.items(), key=lambda each: bool(each[0])):
        turned = transposed(grid)
        if len(turned) > max(len(grid), _MOST_COLUMNS):
            yield from grid_tables(turned, capitalised(kind.replace("_", " ")))
        else:
            yield from grid_tables(grid, "Quantity")
