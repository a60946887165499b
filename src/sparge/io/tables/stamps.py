"""Dates and clock times as text, turned into elapsed seconds."""

import re
from collections.abc import Sequence
from datetime import date

import numpy as np

from sparge.core import InputError
from sparge.core.arrays import Floats
from sparge.core.constants import DAY

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]*\.?"
_STAMP = re.compile(
    r"(?P<date>\d{1,4}(?P<mark>[-/.])\d{1,2}(?P=mark)\d{2,4}\.?"
    rf"|\d{{1,2}}\.?[- ]{_MONTH}[- ]\d{{2,4}}|{_MONTH} \d{{1,2}},? \d{{4}})?[T, ]*"
    r"(?:(?P<first>\d{1,3}):(?P<second>\d\d(?:[.,]\d+)?)(?::(?P<third>\d\d(?:[.,]\d+)?))?"
    r" ?(?P<half>[AP]M)? ?(?:Z|UTC|GMT)?(?:(?P<zone>[-+]\d\d):?(?P<zone_minutes>\d\d)?)?)?",
    re.IGNORECASE,
)


def is_stamp(cell: str) -> bool:
    """Whether the cell is a date, a clock time, or both."""
    found = _STAMP.fullmatch(cell)
    return found is not None and bool(found["date"] or found["first"])


def has_clock(cell: str) -> bool:
    """Whether a stamp holds a time of day."""
    return ":" in cell


def _day_number(text: str, day_first: bool) -> float:
    numbers = [int(part) for part in re.findall(r"\d+", text)]
    name = re.search(r"[a-z]{3}", text.lower())
    if name:
        day, month, year = numbers[0], _MONTHS.index(name[0]) + 1, numbers[1]
    elif re.match(r"\d{4}", text):
        year, month, day = numbers
    else:
        day, month, year = numbers if day_first else (numbers[1], numbers[0], numbers[2])
    return float(date(year + 2000 if year < 100 else year, month, day).toordinal())


def _clock_seconds(found: re.Match[str], short_form: str | None) -> float:
    if not found["first"]:
        return 0.0
    first, second = float(found["first"]), float(found["second"].replace(",", "."))
    if found["half"]:
        first = first % 12 + (12 if found["half"].upper() == "PM" else 0)
    if found["third"]:
        seconds = 3600 * first + 60 * second + float(found["third"].replace(",", "."))
    elif found["date"] or found["half"] or short_form == "min":
        seconds = 3600 * first + 60 * second
    elif short_form == "s" or len(found["second"]) > 2:
        seconds = 60 * first + second
    else:
        raise InputError(
            f"'{found[0]}' could be hours and minutes or minutes and seconds. Name the last "
            "part with the reading option `units: {time: min}` or `units: {time: s}`."
        )
    if found["zone"]:
        sign = -1 if found["zone"].startswith("-") else 1
        seconds -= 3600 * int(found["zone"]) + sign * 60 * int(found["zone_minutes"] or 0)
    return seconds


def elapsed_seconds(
    stamps: Sequence[str], *, date_order: str | None, short_form: str | None
) -> tuple[Floats, str]:
    """Seconds since the first stamp, NaN for an empty one, and in words how they were read.

    A date such as 01/02/2024 matters only where the date changes. There the two orders give a day
    or a month, and the record is taken to run forward without a month's pause.
    """
    clock, dates = np.full(len(stamps), np.nan), [""] * len(stamps)
    for row, stamp in enumerate(stamps):
        found = _STAMP.fullmatch(stamp.strip())
        if found and stamp.strip():
            clock[row], dates[row] = _clock_seconds(found, short_form), found["date"] or ""
    if not any(dates):
        return unwrap_midnight(clock), "clock times"
    readings = []
    for order in (date_order,) if date_order else ("day_first", "month_first"):
        try:
            days = {text: _day_number(text, order == "day_first") for text in set(dates) if text}
        except ValueError:
            continue
        day = np.array([days.get(text, np.nan) for text in dates])
        seconds = (day - np.nanmin(day)) * DAY + clock
        known = seconds[np.isfinite(seconds)]
        readings.append(((np.diff(known) < 0).sum(), np.ptp(known), order, seconds - known[0]))
    if not readings:
        raise InputError(
            f"the dates, which start with '{next(filter(None, dates))}', are not all on the "
            "calendar. Correct them, or the reading option `date_order`."
        )
    _, _, order, seconds = min(readings, key=lambda reading: reading[:2])
    alike = len(readings) == 2 and readings[0][:2] == readings[1][:2]
    return seconds, "dates and times" + ("" if alike else f", {order.replace('_', ' ')}")


def unwrap_midnight(seconds: Floats) -> Floats:
    """Times of day as seconds since the first, a day being added at each midnight."""
    result, known = seconds.copy(), np.isfinite(seconds)
    if known.any():
        times = seconds[known]
        result[known] = times - times[0] + DAY * np.cumsum(np.diff(times, prepend=0) < -DAY / 2)
    return result
