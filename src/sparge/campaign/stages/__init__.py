"""Which stages a run asks for, and for each the settings and results that it uses.

A stage is redone when its slice of the settings changes, so each slice holds no more than its step
reads.
"""

from typing import Any

from sparge.campaign.settings import Campaign
from sparge.campaign.settings.models import Recirculation
from sparge.campaign.stages import (
    carpt,
    closure,
    disengagement,
    ert,
    gamma,
    gas_mixing,
    models,
    outside,
    population_balance,
    pressure,
    scale_up,
    tracer,
)
from sparge.campaign.stages.holdup import holdup_stage
from sparge.campaign.stages.stage import Stage


def _lookup(run: dict[str, Any], key: str) -> Any:
    value: Any = run
    for part in key.split("."):
        value = None if value is None else value[part]
    return value


def stages_of(campaign: Campaign, name: str) -> list[tuple[Stage, dict[str, Any]]]:
    """The run's stages, each after those it reads, with its slice of the settings in SI units."""
    run = campaign.runs[name].model_dump(mode="json")
    mixing = any(run["models"][model] for model in ("liquid_mixing", "gas_mixing", "compartments"))
    if mixing and not run["models"]["recirculation"]:
        run["models"]["recirculation"] = Recirculation().model_dump()
    instruments = (tracer, ert, gamma, carpt, pressure)
    stages = [stage for each in instruments for stage in each.stages(run)]
    if holdup := holdup_stage(run):
        stages.append(holdup)
    elif run["models"]["recirculation"] or run["models"]["scale_up"]:
        cause = "the models need a holdup. Add a `gamma`, `ert`, `pressure` or `holdup` section"
        raise campaign.error(name, ("models",), cause)
    for chain in (
        disengagement,
        population_balance,
        models,
        gas_mixing,
        scale_up,
        closure,
        outside,
    ):
        stages += chain.stages(run, {stage.name for stage in stages})
    if not stages:
        cause = "the run names no instrument. Add a section such as `conductivity` or `gamma`"
        raise campaign.error(name, (), cause)
    for stage in stages:
        for key in stage.required:
            if _lookup(run, key) is None:
                cause = f"the stage {stage.name} needs `{key}`, which is not given. Add it"
                raise campaign.error(name, (), cause)
    return [(stage, _slice(run, [*stage.required, *stage.optional])) for stage in stages]


def _slice(run: dict[str, Any], keys: list[str]) -> dict[str, Any]:
    sliced: dict[str, Any] = {}
    for key in keys:
        *parents, last = key.split(".")
        branch = sliced
        for parent in parents:
            branch = branch.setdefault(parent, {})
        branch[last] = _lookup(run, key)
    return sliced
