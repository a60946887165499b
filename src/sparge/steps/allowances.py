"""How far the models' closures are trusted. docs/uncertainty.md gives the reasons."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from sparge.core.uncertainty import Cause, relative

DIFFUSIVITIES = ("radial_diffusivity", "axial_diffusivity")
LENGTH_FACTORS = ("length_on_axis", "length_at_wall")

_MIXING_LENGTH = {"kumar": 0.25, "joshi": 0.45, "nikuradse": 1.1}
# With the run's own gas velocity, and with one that is equivalent by its holdup.
_EDDIES = {"radial_diffusivity": (0.2, 0.4), "axial_diffusivity": (0.3, 0.5)}


def _chosen(settings: Mapping[str, Any], name: str, usual: float) -> float:
    stated = settings["uncertainty"][name]
    return usual if stated is None else float(stated)


def length_allowances(settings: Mapping[str, Any]) -> list[Cause]:
    """On the mixing length's level, and on its slope to the wall, which moves the reversal."""
    closure = settings["models"]["recirculation"]["mixing_length"]
    share, (axis, wall) = (
        _chosen(settings, "mixing_length", _MIXING_LENGTH[closure]),
        LENGTH_FACTORS,
    )
    level = Cause("mixing length", {axis: share, wall: share}, logarithmic=True, allowance=True)
    return [level, replace(level, shifts={axis: share, wall: -share}, linear=True)]


def eddy_allowance(settings: Mapping[str, Any], name: str, *, by_velocity: bool) -> Cause:
    """On the value `name_factor`, which multiplies that correlated diffusivity."""
    share = _chosen(settings, name, _EDDIES[name][not by_velocity])
    return relative(name.replace("_", " "), f"{name}_factor", share, allowance=True)
