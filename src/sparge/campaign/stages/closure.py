"""The stage that checks a run's balances."""

from collections.abc import Iterator
from typing import Any

from sparge.campaign.stages.stage import SIZE, Stage

_CONDITIONS = [*SIZE, "column.tubes", "gas_velocity", "liquid_velocity", "uncertainty"]
_TRACER = [
    "column.liquid_height",
    *(f"conductivity.{key}" for key in ("probes", "inlet", "injection_duration")),
    *(f"conductivity.{key}" for key in ("flow_direction", "flow_rate", "mean_holdup")),
]
_EXPANSION = ["fluids.pressure", "fluids.liquid.density"]


def _roams_the_liquid(carpt: dict[str, Any]) -> bool:
    return carpt["contents"] != "empty" and not carpt["fixed"]


def _has_space_time(run: dict[str, Any], present: set[str]) -> bool:
    """Whether a tracer passed through a known amount of liquid at a known rate."""
    test, column = run["conductivity"], run["column"]
    if "rtd" not in present or test["test"] == "batch":
        return False
    flows = run["liquid_velocity"] or (test["flow_rate"] and column["diameter"])
    has_holdup = "holdup" in present or test["mean_holdup"] is not None or run["gas_velocity"] == 0
    return bool(flows and (column["liquid_height"] or (column["height"] and has_holdup)))


def _has_transit(run: dict[str, Any], present: set[str]) -> bool:
    test = run["radiotracer"]
    if not (test and test["tracer"] == "gas" and "holdup" in present and run["gas_velocity"]):
        return False
    top = run["column"]["height"] or float("inf")
    return len({round(z, 9) for z in test["detectors"].values() if 0 <= z <= top}) > 1


def stages(run: dict[str, Any], present: set[str]) -> Iterator[Stage]:
    """It reads only what its checks use, and requires no setting.

    The model's own gas balance tests nothing, so it is no reason for the stage.
    """
    after, keys = [], list(_CONDITIONS)
    if {"carpt_flow", "holdup"} <= present and _roams_the_liquid(run["carpt"]):
        after.append("carpt_flow")
    if _has_space_time(run, present):
        after.append("rtd")
        keys += _TRACER
    if "tracer_comparison" in present:
        after += ["tracer_comparison", "liquid_mixing"]
    if "disengagement" in present and run["gas_velocity"]:
        after.append("disengagement")
        keys += _EXPANSION
    if _has_transit(run, present):
        after.append("radiotracer")
        keys += [*_EXPANSION, *(f"models.gas_mixing.{key}" for key in ("henry", "henry_sd", "fit"))]
    if after:
        after += [name for name in ("holdup", "recirculation") if name in present]
        yield Stage("closure", optional=keys, after=after)
