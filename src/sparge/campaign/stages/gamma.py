"""The stages of gamma densitometry."""

from collections.abc import Iterator
from typing import Any

from sparge.campaign.stages.stage import Stage

_SCANS = ["gamma.empty", "gamma.full", "gamma.operating"]
_MEDIA = ["gamma.gas", "gamma.liquid", "gamma.isotope"]


def _media(run: dict[str, Any]) -> list[str]:
    """The settings without which the attenuations of the run's media are unknown."""
    gamma = run["gamma"]
    others = [named["fluid"] for named in gamma["empty"] + gamma["full"] if named["fluid"]]
    others += [gamma["three_phase"]["solids"]] if gamma["three_phase"] else []
    if not (others or gamma["gas"] or gamma["liquid"]):
        return []
    named = [name for name in ("gas", "liquid") if not gamma[name] and run["fluids"][name]["name"]]
    keys = [f"fluids.{name}" if name in named else f"gamma.{name}" for name in ("gas", "liquid")]
    stated = filter(None, [*others, gamma["gas"], gamma["liquid"]])
    needs_energy = named or any(each["composition"] or each["measured_with"] for each in stated)
    return keys + (["gamma.isotope"] if needs_energy else [])


def stages(run: dict[str, Any]) -> Iterator[Stage]:
    """The analysis of the scans and, if asked for, their joining with ERT into three phases."""
    if not run["gamma"]:
        return
    keys = [f"gamma.{key}" for key in run["gamma"] if key not in ("height", "systematic_sd")]
    required = ["column.diameter", *_SCANS, *_media(run)]
    yield Stage("gamma", required, [*keys, "column.tubes", "column.wall"])
    if run["gamma"]["three_phase"]:
        allowances = ["gamma.systematic_sd", "ert.systematic_sd"]
        required = ["column.diameter", "gamma.three_phase", "ert.electrodes", *_media(run)]
        yield Stage("three_phase", required, _MEDIA + allowances, after=["gamma", "ert"])
