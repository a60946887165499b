"""The scans of a `gamma` section, read and corrected for counter, decay and stand-in fluids."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

import numpy as np

from sparge.core import Flag, InputError
from sparge.core.arrays import Floats
from sparge.core.constants import DAY
from sparge.core.radiation import ISOTOPES
from sparge.gamma import Scan, correct_scan, equivalent_holdup
from sparge.gamma.pooling import STATES
from sparge.gamma.rays import distinct_views, spread_over
from sparge.io.scans import read_dates, read_scan, require_comparable
from sparge.io.tables import Table
from sparge.steps.inputs import Inputs
from sparge.steps.media import attenuation_of, operating_media

_NOTABLE_DECAY = 3 * DAY  # Co-60 loses a thousandth
_VIEW_ASSUMED = Flag(
    "direction_assumed",
    "A scan does not say where its source stood, so its offsets were taken as x, with the source "
    "on +y. That decides which chords meet the tubes.",
    "Give the scan's `view_angle`.",
)
_BASE_SPREAD = Flag(
    "base_views_assumed",
    "A base state was scanned from one direction, and was taken to look the same from all.",
    "Nothing, if the column is centred and has no internals; otherwise scan it in every view.",
)


def stated_date(named: Mapping[str, Any]) -> float | None:
    """Seconds from 1970 to the `date` among a scan's settings."""
    if not named["date"]:
        return None
    date = datetime.fromisoformat(named["date"])
    return (date if date.tzinfo else date.replace(tzinfo=UTC)).timestamp()


def _ages(
    files: Sequence[Mapping[str, Any]], tables: Sequence[Table], isotope: str | None
) -> tuple[list[Floats | float], list[Flag]]:
    """Seconds from the first reading of all to those of each scan."""
    dates: list[Floats | float] = []
    undated = []
    for named, table in zip(files, tables, strict=True):
        try:
            date = stated_date(named) or read_dates(table)
        except InputError:
            if isotope:
                raise
            date = None
        if date is None:
            undated.append(table)
        else:
            dates.append(date)
    first = min((np.min(date) for date in dates), default=0.0)
    span = max((np.max(date) - first for date in dates), default=0.0)
    if isotope and dates:
        if undated:
            raise undated[0].source.error(
                "the scan has no `date`, but others have, so its decay is unknown. Give it one."
            )
        if span > 20 * ISOTOPES[isotope].half_life:
            raise InputError(
                f"The scans' dates span {span / DAY:.0f} days, in which {isotope} decays to "
                "nothing. Check the dates and `gamma.isotope`."
            )
        return [date - first for date in dates], []
    flag = Flag(
        "decay_not_corrected",
        f"The scans were made over {span / DAY:.0f} days, but the source was taken as constant.",
        "Give `gamma.isotope`.",
    )
    return [0.0] * len(files), [flag] if span > _NOTABLE_DECAY else []


def _corrected(
    settings: Mapping[str, Any], named: Mapping[str, Any], table: Table, age: Floats | float
) -> Scan:
    gamma = settings["gamma"]
    scan = read_scan(
        table,
        gamma["source_radius"],
        detector_row=gamma["detector_row"],
        view=named["view_angle"],
        background=gamma["background"] if named["background"] is None else named["background"],
    )
    if gamma["dead_time"] and not table.find("live_time"):
        raise table.missing("live_time", "Dead time cannot be corrected without it.")
    if named.get("fluid"):
        fluid = attenuation_of(named["fluid"], gamma["isotope"])
        scan = replace(scan, stands_for=equivalent_holdup(fluid, **operating_media(settings)))
    half_life = ISOTOPES[gamma["isotope"]].half_life if gamma["isotope"] else np.inf
    try:
        return correct_scan(scan, dead_time=gamma["dead_time"], half_life=half_life, age=age)
    except InputError as error:
        raise table.source.error(str(error)) from error


def read_states(inputs: Inputs) -> tuple[list[list[Scan]], list[Flag]]:
    """The empty, full and operating scans, and flags for what was assumed of them."""
    gamma, has_tubes = inputs.settings["gamma"], bool(inputs.settings["column"]["tubes"])
    files = [named for state in STATES for named in gamma[state]]
    tables = [inputs.table(named) for named in files]
    ages, flags = _ages(files, tables, gamma["isotope"])
    scans = [_corrected(inputs.settings, *each) for each in zip(files, tables, ages, strict=True)]
    require_comparable(tables)
    placed = (
        n["view_angle"] is not None or t.find("view_angle")
        for n, t in zip(files, tables, strict=True)
    )
    if has_tubes and not all(placed):
        flags.append(_VIEW_ASSUMED)
    states = [[scans.pop(0) for _ in gamma[state]] for state in STATES]
    views = distinct_views(states[2])
    for index in (0, 1):
        if views.size > 1 and distinct_views(states[index]).size == 1 and not has_tubes:
            states[index] = [spread_over(scan, views) for scan in states[index]]
            flags.append(_BASE_SPREAD)
    return states, flags
