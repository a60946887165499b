"""The time axis of a table, in seconds, however the logger wrote it."""

import re

import numpy as np

from sparge.core import Flag, InputError
from sparge.core.arrays import Floats
from sparge.core.constants import DAY
from sparge.io.tables.headings import is_temperature, key
from sparge.io.tables.source import list_some
from sparge.io.tables.stamps import elapsed_seconds, has_clock, unwrap_midnight
from sparge.io.tables.table import Column, Table
from sparge.io.units import convert

# The first pattern that any heading answers to decides.
_HEADINGS = (
    r"time",
    r"t|zeit|temps|tiempo|elapsed.*|.*elapsed|sec(ond)?s?|(run|rel(ative)?) ?time",
    r"time ?stamp|date ?[/&-]? ?time|.*fraction.*day.*|.*day.*fraction.*|time of day|date|clock",
)


def _dates_and_clocks(table: Table) -> tuple[list[Column], list[Column]]:
    stamps = [column for column in table.columns if column.holds_stamps]
    timed = [any(map(has_clock, column.values[:5])) for column in stamps]
    return (
        [column for column, flag in zip(stamps, timed, strict=True) if not flag],
        [column for column, flag in zip(stamps, timed, strict=True) if flag],
    )


def time_columns(table: Table) -> list[Column]:
    """Every column that tells the time in some form, the one to use first."""
    usable = [
        column
        for column in table.columns
        if (column.is_numeric or column.holds_stamps)
        and not is_temperature(column.name, column.unit)
    ]
    dates, clocks = _dates_and_clocks(table)
    found = [table.require("time")] if "time" in table.source.columns else []
    for pattern in _HEADINGS:
        found += [each for each in usable if re.fullmatch(pattern, key(each.name))]
    return [each for each in dict.fromkeys(found + clocks) if each not in dates] + dates


def _from_stamps(table: Table, column: Column) -> tuple[Floats, str]:
    stamps = column.values.tolist()
    dates, _ = _dates_and_clocks(table)
    if dates and dates[0] is not column and re.match(r"\d+:", next(filter(None, stamps), "")):
        stamps = [f"{day} {clock}" for day, clock in zip(dates[0].values, stamps, strict=True)]
    last_part = table.unit_of(column, "time")
    seconds, form = elapsed_seconds(
        stamps,
        date_order=table.source.date_order,
        short_form={"mm:ss": "s", "hh:mm": "min"}.get(last_part, last_part),
    )
    for row in np.flatnonzero(np.isnan(seconds)).tolist():
        if column.values[row]:
            raise InputError(f"'{column.values[row][:40]}' on {table.at(row)} is not a time.")
    return seconds, form


def _from_numbers(table: Table, column: Column, values: Floats) -> tuple[Floats, str]:
    unit, known = table.unit_of(column, "time"), values[np.isfinite(values)]
    steps = np.diff(known)
    step = float(np.median(steps[steps > 0])) if (steps > 0).any() else np.inf
    in_days = unit in ("", "d", "day", "days")
    # Seconds in these ranges would make a record that is over within moments of a late start.
    if in_days and 20_000 < known[0] < 80_000 and step < 1e-3 and np.ptp(known) < 5:
        return np.round((values - known[0]) * DAY, 5), "spreadsheet day numbers"
    within_a_day = in_days and known.min() >= 0 and known.max() < 2
    if "fraction" in key(column.heading) or (within_a_day and 20 * step < min(known[0], 0.015)):
        return np.round(unwrap_midnight(values * DAY), 6), "fractions of a day"
    if not unit and 1e11 < known[0] < 1e13:
        return (values - known[0]) / 1e3, "milliseconds since 1970"
    seconds = convert(values, unit or "s", "s")
    if convert(known[:1], unit or "s", "s")[0] > 1e8:
        return np.round(seconds - seconds[np.isfinite(seconds)][0], 6), "seconds since an epoch"
    return (
        seconds,
        f"elapsed, in {unit}" if unit else "elapsed, taken as seconds for want of a unit",
    )


def _spread_repeats(seconds: Floats) -> Floats:
    """Share each tick of a coarse clock evenly among the rows that bear it."""
    starts = np.flatnonzero(np.diff(seconds, prepend=-np.inf) > 0)
    sizes = np.diff(starts, append=seconds.size)
    ticks = np.diff(seconds[starts])
    tick = float(np.median(ticks))
    spacing = np.minimum(np.append(ticks, tick), 1.5 * tick)
    spacing = np.where(spacing < 1.5 * tick, spacing, tick) / sizes
    place = np.arange(seconds.size) - np.repeat(starts, sizes)
    if sizes.size > 2:  # The first and last ticks are seen only in part.
        spacing[0], spacing[-1] = min(spacing[:2]), min(spacing[-2:])
    spread = seconds + place * np.repeat(spacing, sizes)
    spread[sizes[0] :] -= max(0.0, min(ticks[0], tick) - sizes[0] * spacing[0])
    return spread


def read_time(table: Table) -> Floats:
    """Strictly rising seconds, NaN for a row with none. Clock times count from the first row."""
    columns = time_columns(table)
    if not columns:
        raise table.missing("time", "Name it with `columns: {time: HEADING}`.")
    column = columns[0]
    values = None if column.holds_stamps else table.values(column)
    try:
        if values is None:
            seconds, form = _from_stamps(table, column)
        elif np.isnan(values).all():
            raise InputError("no time is given.")
        else:
            seconds, form = _from_numbers(table, column, values)
    except InputError as error:
        cause = str(error).rstrip(".")
        raise table.source.error(f"in column '{column.heading}', {cause}.") from error
    known = np.flatnonzero(np.isfinite(seconds))
    steps = np.diff(seconds[known])
    if (steps < 0).any():
        back = int((steps < 0).argmax())
        raise table.source.error(
            f"time goes back by {-steps[back]:.6g} s. Sort the rows by time, or put each test in "
            "its own file.",
            table.at(int(known[back + 1])),
        )
    if steps.size and not steps.any():
        raise table.source.error(f"column '{column.heading}' gives every row the same time.")
    if not steps.all():
        seconds[known] = _spread_repeats(seconds[known])
        form += f"; {int((steps == 0).sum())} repeated stamps spread evenly"
    table.reading.facts["time"] = f"column '{table.label(column)}': {form}"
    return seconds


def timed_rows(table: Table) -> tuple[Table, Floats]:
    """The rows that have a time, and those times."""
    seconds = read_time(table)
    for line in table.lines[np.isnan(seconds)]:
        table.reading.skip("with no time", int(line))
    untimed = table.take(np.isnan(seconds))
    readings = [column.values for column in untimed.others([])]
    if lost := untimed.lines[np.isfinite(readings).any(axis=0)].tolist() if readings else []:
        table.reading.flag(
            Flag(
                "row_skipped",
                f"{table.source.file}, {table.reading.row_word} {list_some(lost)}: the row has a "
                "reading but no time, and was left out.",
                "Fill in the time, if the reading matters.",
            )
        )
    return table.take(np.isfinite(seconds)), seconds[np.isfinite(seconds)]
