"""The stage of a gas shut-off test."""

from collections.abc import Iterator
from typing import Any

from sparge.campaign.settings import SETTINGS_FILE, SettingsError
from sparge.campaign.stages.stage import Stage

_LIQUID = ["fluids.liquid.density", "fluids.liquid.surface_tension"]
_CONDITIONS = [
    *("gas_velocity", "liquid_velocity"),
    *("column.diameter", "column.height", "column.liquid_height"),
]


def shutoff_keys(run: dict[str, Any]) -> list[str]:
    """What an instrument must know to keep a shut-off out of its time means."""
    return ["disengagement.shutoff_time", "disengagement.from"] if run["disengagement"] else []


def stages(run: dict[str, Any], present: set[str]) -> Iterator[Stage]:
    if not (test := run["disengagement"]):
        return
    after = [test["from"]] if test["from"] else []
    if not present.issuperset(after):
        raise SettingsError(
            f"{SETTINGS_FILE}: a run has `disengagement.from: {after[0]}` but no `{after[0]}` "
            "section. Add one, or give a `file`."
        )
    required, optional = ["disengagement"], _CONDITIONS + _LIQUID
    if test["velocity_law"] != "fukuma":
        required += _LIQUID
    if test["calibration"]:
        required.append("gas_velocity")
    if test["from"] == "ert" and any(ring["height"] is None for ring in run["ert"]["rings"]):
        raise SettingsError(
            f"{SETTINGS_FILE}: a run has `disengagement.from: ert`, but a ring has no `height`. "
            "Add it."
        )
    yield Stage("disengagement", required, optional, after)
