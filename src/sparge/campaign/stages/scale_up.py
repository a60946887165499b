"""The stage that carries a run over to another column."""

from collections.abc import Iterator
from typing import Any

from sparge.campaign.stages.gas_mixing import EDDY_ALLOWANCES
from sparge.campaign.stages.stage import Stage


def stages(run: dict[str, Any], present: set[str]) -> Iterator[Stage]:
    """`present` names the run's other stages, among which must be `holdup`."""
    if run["models"]["scale_up"] and "holdup" in present:
        liquid = [f"fluids.liquid.{name}" for name in ("density", "viscosity", "surface_tension")]
        gas = ["fluids.gas.density", "fluids.pressure", "fluids.temperature"]
        flow = ["column.diameter", "gas_velocity", "liquid_velocity", "uncertainty.gas_velocity"]
        yield Stage(
            "scale_up", [*flow, *liquid, *gas, "models.scale_up"], EDDY_ALLOWANCES, ["holdup"]
        )
