"""The stage that gives the models their holdup."""

from typing import Any

from sparge.campaign.stages.stage import Stage


def holdup_stage(run: dict[str, Any]) -> Stage | None:
    if run["holdup"] and run["holdup"]["mean"] is None and run["pressure"]:
        keys = ["column.diameter", "holdup", "pressure.systematic_sd"]
        return Stage("holdup", keys, after=["pressure"])
    if run["holdup"]:
        return Stage("holdup", ["column.diameter", "holdup", "holdup.mean"])
    if run["gamma"] and run["gamma"]["three_phase"]:
        return Stage("holdup", ["column.diameter"], after=["three_phase"])
    if sources := [name for name in ("gamma", "ert", "pressure") if run[name]]:
        allowances = [f"{name}.systematic_sd" for name in sources]
        if sources == ["pressure"]:  # Taps give a holdup whatever the bore.
            return Stage("holdup", allowances, ["column.diameter"], sources)
        return Stage("holdup", ["column.diameter", *allowances], after=sources)
    # A calibration may have been made at another gas rate, so it is the last resort.
    if run["carpt"] and not run["carpt"]["positions"] and run["carpt"]["contents"] != "empty":
        return Stage(
            "holdup", ["column.diameter", "carpt.systematic_sd"], after=["carpt_calibration"]
        )
    return None
