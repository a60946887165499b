"""The holdup between each two pressure taps."""

from collections.abc import Iterator

import numpy as np

from sparge.core import Flag, InputError
from sparge.core.arrays import Floats
from sparge.io.netcdf import Result
from sparge.io.tables.timing import time_columns, timed_rows
from sparge.io.taps import read_differences
from sparge.pressure import holdup_from_pressure, section_holdup
from sparge.steps.inputs import Inputs
from sparge.steps.shutoff import holds_shutoff, note_steady_part, steady_samples

_WEIGHTLESS = Flag(
    "gas_weight_neglected",
    "No gas is stated, so its weight was neglected. Near atmospheric pressure that lowers the "
    "holdup by about 0.1 % of its value.",
    "Give `fluids.gas`.",
)


def _records(inputs: Inputs) -> tuple[Floats | None, dict[str, Floats], dict[str, Floats]]:
    """The times, if any, and each section's differences with gas and without."""
    settings, time = inputs.settings["pressure"], None
    table = inputs.table(settings)
    if time_columns(table) or settings["window"] or holds_shutoff(inputs):
        table, time = timed_rows(table)
    sections, zero = settings["sections"], settings["zero"]
    still = read_differences(inputs.table(zero), sections) if zero else {}
    return time, read_differences(table, sections), still


def read(inputs: Inputs) -> None:
    _records(inputs)


def _steady(inputs: Inputs, time: Floats | None, result: Result) -> np.ndarray | slice:
    """The samples in the window, and before any shut-off."""
    if time is None:
        return slice(None)
    count, flags = steady_samples(inputs, time)
    result.flag(flags)
    note_steady_part(inputs, result, time)
    if (window := inputs.settings["pressure"]["window"]) is None:
        return slice(count)
    inside = np.flatnonzero((time[:count] >= window[0] - 1e-9) & (time[:count] <= window[1] + 1e-9))
    if not inside.size:
        part = "record" if count == time.size else "record before the shut-off"
        raise InputError(
            f"The window, {window[0]:g} to {window[1]:g} s, misses the {part}, which runs from "
            f"{time[0]:g} to {time[count - 1]:g} s. Correct `pressure.window`."
        )
    return inside


def _uncovered(upper: float, surface: float | None) -> Iterator[Flag]:
    if surface is not None and upper > surface + 1e-9:
        yield Flag(
            "tap_above_surface",
            f"The upper tap, at {upper:g} m, is above the dispersion, so the space over the "
            "surface counts as gas.",
            "Check column.height, or leave this section out.",
        )


def compute(inputs: Inputs) -> Result:
    settings, fluids = inputs.settings["pressure"], inputs.settings["fluids"]
    time, gassed, still = _records(inputs)
    result = Result("Gas holdup from pressure taps")
    steady, gas = _steady(inputs, time, result), fluids["gas"]["density"]
    result.flag([] if gas else [_WEIGHTLESS])
    sections, series = [], []
    for name, (lower, upper) in settings["sections"].items():
        holdup, *zero = (
            holdup_from_pressure(
                record[name],
                spacing=upper - lower,
                liquid_density=fluids["liquid"]["density"],
                gas_density=gas or 0.0,
                legs=settings["legs"],
            )
            for record in (gassed, still)
            if record
        )
        try:
            section = section_holdup(holdup[steady], *zero)
        except InputError as error:
            raise InputError(f"Section '{name}': {error}") from error
        sections.append(section)
        series.append(holdup - (np.nanmean(zero) if zero else 0))
        surface = inputs.settings["column"]["height"]
        result.flag([*section.flags, *_uncovered(upper, surface)], f"Section {name}")
    result.labels("section", list(settings["sections"]))
    taps = np.array(list(settings["sections"].values()))
    result.add("lower_tap", taps[:, 0], "section")
    result.add("upper_tap", taps[:, 1], "section")
    sd = [each.sd for each in sections]
    result.add("mean_holdup", [each.mean for each in sections], "section", sd=sd)
    if time is not None:
        result.axis("time", time)
        result.add("section_holdup_series", series, "section time")
    return result
