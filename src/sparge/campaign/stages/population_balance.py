"""The stage that follows bubble sizes up the column."""

from collections.abc import Iterator
from typing import Any

from sparge.campaign.settings import SETTINGS_FILE, SettingsError
from sparge.campaign.stages.stage import SIZE, Stage

_LIQUID = [f"fluids.liquid.{name}" for name in ("density", "viscosity", "surface_tension")]
_OPTIONAL = [
    "column.tubes",
    "fluids.liquid.diffusivity",
    "fluids.pressure",
    "liquid_velocity",
    "uncertainty.gas_velocity",
]


def stages(run: dict[str, Any], present: set[str]) -> Iterator[Stage]:
    if not (model := run["models"]["population_balance"]):
        return
    has_record = "disengagement" in present
    source = model["holdup_from"] or ("disengagement" if has_record else "holdup")
    if model["fit"] and not has_record:
        lack = "`fit` but nothing to fit it to. Give it a `disengagement` section"
    elif source == "disengagement" and not has_record:
        lack = "`holdup_from: disengagement`, but no such section. Add it"
    elif source not in present:
        sections = "`disengagement`, " * (not has_record) + "`gamma`, `ert`, `pressure` or `holdup`"
        lack = f"no holdup. Add a {sections} section"
    else:
        after = ["disengagement"] * has_record + ["holdup"] * (source == "holdup")
        required = [*SIZE, "gas_velocity", *_LIQUID, "models.population_balance"]
        yield Stage("population_balance", required, _OPTIONAL, after)
        return
    raise SettingsError(f"{SETTINGS_FILE}: a run has `models.population_balance` with {lack}.")
