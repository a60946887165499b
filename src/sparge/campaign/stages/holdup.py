"""The stage that gives the models their holdup."""

from typing import Any

from sparge.campaign.stages.stage import Stage

_READ = {"gamma": ["gamma.height", "gamma.exponent", "column.tubes"], "ert": ["ert.exponent"]}


def holdup_stage(run: dict[str, Any]) -> Stage | None:
    if run["holdup"] and run["holdup"]["mean"] is None and run["pressure"]:
        keys = ["column.diameter", "holdup", "pressure.systematic_sd"]
        return Stage("holdup", keys, after=["pressure"])
    if run["holdup"]:
        return Stage("holdup", ["column.diameter", "holdup", "holdup.mean"])
    if run["gamma"] and run["gamma"]["three_phase"]:
        return Stage("holdup", ["column.diameter"], after=["three_phase"])
    sources = [name for name in ("gamma", "ert", "pressure") if run[name]]
    carpt = run["carpt"] if run["carpt"] and run["carpt"]["contents"] != "empty" else None
    # A calibration may have been made at another gas rate, so it is the last resort.
    if not sources and carpt and not carpt["positions"]:
        sources = ["carpt_calibration"]
    if not sources:
        return None
    if carpt and _shows_occupancy(carpt) and not run["column"]["tubes"]:
        sources.append("carpt_flow")
    instruments = dict.fromkeys(name.partition("_")[0] for name in sources)
    required = [f"{name}.systematic_sd" for name in instruments]
    optional = ["column.diameter", "column.height", "uncertainty.height_variation"]
    for name in instruments:
        optional += _READ.get(name, [])
    return Stage("holdup", required, optional, sources)


def _shows_occupancy(carpt: dict[str, Any]) -> bool:
    """Whether the particle was tracked, and free to go wherever the liquid does."""
    return bool(carpt["flow"] and (carpt["positions"] or carpt["counts"]) and not carpt["fixed"])
