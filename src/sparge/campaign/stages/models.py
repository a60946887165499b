"""The stages of the liquid's models."""

from collections.abc import Iterator
from typing import Any

from sparge.campaign.stages.gas_mixing import FLOW, mixing_stage
from sparge.campaign.stages.stage import Stage


def _is_ideal(test: dict[str, Any]) -> bool:
    """Whether a tracer test shows, as the model does, the response to an impulse from below."""
    is_spread = test["inlet"] or test["injection_duration"]
    return not is_spread and test["test"] != "batch" and test["flow_direction"] == "up"


def stages(run: dict[str, Any], measured: set[str]) -> Iterator[Stage]:
    if not run["models"]["recirculation"]:
        return
    yield Stage(
        "recirculation", ["column.diameter", *FLOW], ["uncertainty.mixing_length"], ["holdup"]
    )
    if "carpt_flow" in measured:
        yield Stage("velocity_comparison", after=["recirculation", "carpt_flow"])
    if run["models"]["liquid_mixing"]:
        probes = ("conductivity.probes", "conductivity.injection_height")
        yield mixing_stage("liquid_mixing", run, measured, *probes)
        if "rtd" in measured and run["liquid_velocity"] > 0 and _is_ideal(run["conductivity"]):
            yield Stage("tracer_comparison", after=["liquid_mixing", "rtd"])
