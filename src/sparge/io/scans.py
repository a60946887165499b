"""The table of a gamma scan."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from sparge.core import Flag, InputError
from sparge.core.arrays import Floats
from sparge.gamma.scans import USUAL_VIEW, Scan, fan_angles, fan_offsets
from sparge.io.counts import rate_factor, read_counted
from sparge.io.tables import Table
from sparge.io.tables.stamps import elapsed_seconds


def _fan(table: Table, row: Mapping[str, Any] | None) -> Floats | None:
    if table.find("fan_angle"):
        return table.numbers("fan_angle", "rad", complete=True)
    if not table.find("detector_position") or table.find("offset"):
        return None
    if row is None:
        raise table.source.error(
            "the scan has detector positions, so it needs `gamma.detector_row`."
        )
    position = table.numbers("detector_position", "m", complete=True)
    return fan_angles(position, distance=row["distance"], flat=row["shape"] == "flat")


def _offsets(table: Table, fan: Floats | None, source_radius: float | None) -> Floats:
    if table.find("offset") or fan is None:
        return table.numbers("offset", "m", complete=True)
    if source_radius is None:
        raise table.source.error("the scan is of a fan beam, so it needs `gamma.source_radius`.")
    table.reading.facts["geometry"] = "fan beam"
    return fan_offsets(fan, source_radius=source_radius)


def _views(table: Table, stated: float | None) -> Floats | float:
    if not table.find("view_angle"):
        return USUAL_VIEW if stated is None else stated
    if stated is not None:
        raise table.source.error("both the table and the settings give `view_angle`. Keep one.")
    views = table.numbers("view_angle", "rad", complete=True)
    if np.ptp(views) > 8 * np.pi:
        raise table.source.error(
            f"the views span {np.ptp(views) / (2 * np.pi):.0f} turns. Check their unit."
        )
    return views


def _live_time(table: Table) -> Floats | float:
    if not table.find("live_time"):
        if rate_factor(table, "counts"):
            detail = f"{table.source.file} holds rates, which were taken to be counted for 1 s."
            advice = "Add the column `live_time`: the uncertainties depend on it."
            table.reading.flag(Flag("live_time_assumed", detail, advice))
        return 1.0
    live_time = table.numbers("live_time", "s", assume="s", complete=True)
    if (live_time <= 0).any():
        raise table.source.error(
            "the live time is not positive. Correct it, or remove the row.",
            table.at(int(np.argmin(live_time))),
        )
    return live_time


def read_scan(
    table: Table,
    source_radius: float | None,
    *,
    detector_row: Mapping[str, Any] | None = None,
    view: float | None = None,
    background: float = 0.0,
) -> Scan:
    """Counts on rays given by `offset`, or by a fan beam's `fan_angle` or `detector_position`.

    A column of the table takes the place of `background`, which is a rate.
    """
    fan = _fan(table, detector_row)
    offsets, live_time = _offsets(table, fan, source_radius), _live_time(table)
    counts = read_counted(table, "counts", live_time)
    if (counts < 0).any():
        raise table.source.error(
            "the count is negative. Give raw counts, with no background taken off.",
            table.at(int((counts < 0).argmax())),
        )
    rate: Floats | float = background
    for name, unit in (("background", ""), ("background_rate", "1/s")):
        if table.find(name):
            rate = table.numbers(name, "1/s", assume=unit, complete=True)
    if np.any(rate) and not table.find("live_time"):
        raise table.missing("live_time", "A background rate cannot be taken off without it.")
    views = _views(table, view)
    return Scan(offsets, counts, live_time, views, 0.0 if fan is None else fan, rate)


def read_dates(table: Table) -> Floats | None:
    """Seconds from 1970 to each row's `date`; a row without one has that of the row above."""
    column = table.find("date")
    if column is None:
        return None
    stamps, readings = ["1970-01-01", *column.texts], []
    for order in (
        [table.source.date_order] if table.source.date_order else ["day_first", "month_first"]
    ):
        try:
            readings.append(elapsed_seconds(stamps, date_order=order, short_form="min")[0][1:])
        except InputError:
            continue
    written = np.array([bool(text) for text in stamps[1:]])
    if not readings or not written[0] or np.isnan(readings[0][written]).any():
        raise table.source.error(
            f"column '{table.label(column)}' must hold a date such as 2024-03-01, from its first "
            "row on. Correct it, or give the scan's `date` in the settings."
        )
    if not np.array_equal(readings[0], readings[-1], equal_nan=True):
        raise table.source.error(
            f"'{stamps[1]}' could have the day or the month first. Say which with the reading "
            "option `date_order`."
        )
    return readings[0][np.maximum.accumulate(np.where(written, np.arange(written.size), 0))]


def require_comparable(tables: Sequence[Table]) -> None:
    """Refuse scans whose counts cannot be compared, for want of a live time."""
    timed = [table for table in tables if table.find("live_time")]
    for table in tables:
        if timed and not table.find("live_time"):
            raise table.missing(
                "live_time", f"{timed[0].source.file} has one, so every scan needs it."
            )
        unread = table.others(map(table.find, ("offset", "counts", "live_time")))
        durations = [c for c in unread if c.unit in ("s", "ms", "min") and c.name.lower() != "time"]
        if durations and not timed:
            raise table.missing(
                "live_time",
                f"If '{durations[0].heading}' is the counting time, name it with "
                "`columns: {live_time: HEADING}`; if not, remove it.",
            )
