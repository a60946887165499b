"""The stages of a tracer test."""

from collections.abc import Iterator
from typing import Any

from sparge.campaign.stages.stage import Stage

_ANALYSIS = (
    *("test", "baseline", "inlet", "time_origin", "injection_duration", "injection_height"),
    *("flow_direction", "cells", "mean_holdup", "dose", "flow_rate"),
)


def _analysis_keys(settings: dict[str, Any]) -> Iterator[str]:
    yield from (f"conductivity.{key}" for key in _ANALYSIS)
    placed = any(each["height"] is not None for each in settings["probes"].values())
    if placed:
        yield from ("conductivity.probes", "holdup.mean")
    if placed or settings["dose"]:
        yield from ("column.height", "liquid_velocity")
    if settings["dose"]:
        yield from ("column.diameter", "column.liquid_height", "holdup.mean")


def stages(run: dict[str, Any]) -> Iterator[Stage]:
    """Those of a conductivity test and of a radiotracer test, where the run has them."""
    if run["conductivity"]:
        yield Stage("conductivity", ["conductivity"])
        optional = list(dict.fromkeys(_analysis_keys(run["conductivity"])))
        yield Stage("rtd", ["conductivity.injection_time"], optional, ["conductivity"])
    if run["radiotracer"]:
        yield Stage("radiotracer", ["radiotracer"])
