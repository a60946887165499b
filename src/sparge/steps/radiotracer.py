"""The responses of a radioactive tracer test."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from sparge.core.errors import blaming
from sparge.io.counts import read_counted
from sparge.io.netcdf import Result
from sparge.io.tables.timing import timed_rows
from sparge.radiotracer import HALF_LIVES, Injection, Protocol, process_injections
from sparge.steps.inputs import Inputs

_AS_SET = ("dead_time", "gate", "background", "normalise", "equalise_gains", "cutoff")


def _injection(inputs: Inputs, named: Mapping[str, Any]) -> Injection:
    settings = inputs.settings["radiotracer"]
    table, time = timed_rows(inputs.table(named))
    table.require_distinct(settings["detectors"])
    # A single row has no spacing; it is refused with the other records that are too short.
    gate = _protocol(settings).gate_of(time) if time.size > 1 else 1.0
    counts = np.array([read_counted(table, name, gate) for name in settings["detectors"]])
    start = (settings if named["injection_time"] is None else named)["injection_time"]
    return Injection(time, counts, start, named["masks"])


def read(inputs: Inputs) -> list[Injection]:
    """The counts per gate of each injection, the first one first."""
    settings = inputs.settings["radiotracer"]
    return [_injection(inputs, named) for named in (settings, *settings["repeats"])]


def _protocol(settings: Mapping[str, Any]) -> Protocol:
    return Protocol(
        half_life=settings["half_life"] or HALF_LIVES[settings["isotope"]],
        tracer="gas" if settings["tracer"] == "gas" else "liquid",
        published=settings["protocol"] == "published",
        least_repeats=settings["least_repeats"],
        **{key: settings[key] for key in _AS_SET},
    )


def compute(inputs: Inputs) -> Result:
    """Each level's response, and each detector's rates (1/s), counted from the injection."""
    settings, injections = inputs.settings["radiotracer"], read(inputs)
    # Rounded, so that 70 cm and 0.7 m make one level.
    heights = {name: round(height, 9) for name, height in settings["detectors"].items()}
    protocol = _protocol(settings)
    with blaming(settings["file"]):
        found = process_injections(injections, heights, protocol)
    result = Result("Radiotracer responses, counted from the injection")
    result.axis("height", found.heights)
    result.axis("time", found.time)
    result.labels("detector", list(heights))
    result.add("response", found.response, "height time", sd=found.response_sd)
    result.add("response_spread", found.spread, "height time")
    result.add("net_rate", found.net_rate, "height time", sd=found.net_rate_sd)
    for percent, times in zip((10, 50, 90), found.rise_times.T, strict=True):
        result.add(f"rise_time_{percent}", times, "height")
    result.add("asymmetry", found.asymmetry, "height")
    result.add("detector_height", list(heights.values()), "detector")
    result.add("recorded_rate", found.count_rate, "detector time")
    result.add("detector_response", found.detector_response, "detector time")
    result.add("background_rate", found.background, "detector", sd=found.background_sd)
    result.add("relative_gain", found.gain, "detector")
    result.add("injections", len(injections))
    result.notes.update(tracer=protocol.tracer, normalised_to=protocol.normalise)
    result.flag(found.flags)
    return result
