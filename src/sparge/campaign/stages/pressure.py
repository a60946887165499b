"""The stage of the pressure taps."""

from collections.abc import Iterator
from typing import Any

from sparge.campaign.stages.disengagement import shutoff_keys
from sparge.campaign.stages.stage import Stage


def stages(run: dict[str, Any]) -> Iterator[Stage]:
    if run["pressure"]:
        keys = [f"pressure.{key}" for key in run["pressure"] if key != "systematic_sd"]
        optional = [*keys, "fluids.gas.density", "column.height", *shutoff_keys(run)]
        yield Stage("pressure", ["fluids.liquid.density"], optional)
