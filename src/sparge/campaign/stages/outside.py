"""The stage that compares a run with profiles and fields from elsewhere."""

from collections.abc import Iterator
from typing import Any

from sparge.campaign.stages.stage import Stage

_SOURCES = ("holdup", "carpt_flow", "recirculation", "liquid_mixing")


def stages(run: dict[str, Any], present: set[str]) -> Iterator[Stage]:
    if run["outside"]:
        optional = ["column.height", "carpt.developed", "liquid_velocity"]
        after = [name for name in _SOURCES if name in present]
        yield Stage("outside", ["column.diameter", "outside"], optional, after)
