"""The stages of the compartment models, and what any mixing model reads."""

from collections.abc import Iterator
from typing import Any

from sparge.campaign.settings import SETTINGS_FILE, SettingsError
from sparge.campaign.stages.stage import SIZE, Stage

FLOW = [
    "gas_velocity",
    "liquid_velocity",
    "fluids.liquid.density",
    "fluids.liquid.viscosity",
    "fluids.liquid.surface_tension",
    "fluids.gas.density",
    "models.recirculation",
    "uncertainty.gas_velocity",
    "uncertainty.liquid_velocity",
]
EDDY_ALLOWANCES = ["uncertainty.radial_diffusivity", "uncertainty.axial_diffusivity"]


def mixing_stage(name: str, run: dict[str, Any], present: set[str], *optional: str) -> Stage:
    """A model reads CARPT if it is asked to, and a radiotracer test of its own phase."""
    model, test = run["models"][name], run["radiotracer"]
    required, after = [*SIZE, *FLOW, f"models.{name}"], ["holdup", "recirculation"]
    if model["from_carpt"]:
        if "carpt_flow" not in present:
            raise SettingsError(
                f"{SETTINGS_FILE}: a run has `models.{name}.from_carpt` but no velocity field. "
                "Give it `carpt.counts` or `carpt.positions`, with `carpt.flow` left on."
            )
        after.append("carpt_flow")
    if test and (test["tracer"] == "gas") == (name == "gas_mixing"):
        after.append("radiotracer")
        if model["fit"] and test["repeats"]:
            required.append("radiotracer")
    elif model["fit"] and name == "liquid_mixing" and "conductivity" in present:
        after.append("conductivity")
        required += ["conductivity.injection_time", "conductivity.test"]
        optional += ("conductivity.inlet", "conductivity.injection_duration")
    elif model["fit"]:
        phase = "gas" if name == "gas_mixing" else "liquid"
        raise SettingsError(
            f"{SETTINGS_FILE}: a run has `models.{name}.fit` but nothing to fit it to. Give it a "
            f"`radiotracer` with `tracer: {phase}`"
            + ", or `conductivity`" * (name == "liquid_mixing")
            + "."
        )
    doubts = ["uncertainty.height", "uncertainty.mixing_length", *EDDY_ALLOWANCES]
    return Stage(name, required, ["column.tubes", *doubts, *optional], after)


def stages(run: dict[str, Any], present: set[str]) -> Iterator[Stage]:
    if run["models"]["gas_mixing"]:
        allowances = ("uncertainty.henry", "uncertainty.mass_transfer")
        yield mixing_stage("gas_mixing", run, present, "fluids.liquid.diffusivity", *allowances)
    if run["models"]["compartments"]:
        yield mixing_stage("compartments", run, present)
