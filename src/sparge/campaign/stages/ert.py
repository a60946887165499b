"""The stages of electrical resistance tomography."""

from collections.abc import Iterator
from typing import Any

from sparge.campaign.stages.disengagement import shutoff_keys
from sparge.campaign.stages.stage import Stage


def stages(run: dict[str, Any]) -> Iterator[Stage]:
    if run["ert"]:
        keys = [f"ert.{key}" for key in run["ert"] if key != "systematic_sd"]
        column = ["column.height", "column.liquid_height", "column.tubes"]
        yield Stage("ert", ["column.diameter"], [*keys, *column, *shutoff_keys(run)])
