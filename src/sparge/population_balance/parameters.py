"""The balance's uncertain numbers by name, for fits and for carrying uncertainty through it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from sparge.population_balance.balance import Balance, SizeProfile
from sparge.population_balance.sizes import Inlet

MULTIPLIERS = ("turbulence", "buoyancy", "shear", "breakage")
_CONDITIONS = ("holdup", "gas_velocity", "diffusivity")


def values_of(balance: Balance) -> dict[str, float]:
    """`inlet_diameter` is the Sauter diameter of all the inlet's groups.

    `eddies` is a factor on the dissipation, which sets the size at which bubbles break.
    """
    return {
        "inlet_diameter": balance.inlet.sauter_diameter,
        "inlet_width": balance.inlet.width,
        "eddies": 1.0,
        **{name: getattr(balance.kernels, name) for name in MULTIPLIERS},
        **{name: getattr(balance.column, name) for name in _CONDITIONS},
    }


def solve_with(balance: Balance, changes: Mapping[str, float]) -> SizeProfile:
    """Solve with other values for any of `values_of`, and for `velocity_offset` if it is known.

    With that and an `inlet_holdup`, the mean holdup is whatever follows from them.
    """
    values: dict[str, Any] = values_of(balance) | dict(changes)
    inlet, growth = balance.inlet, values["inlet_diameter"] / balance.inlet.sauter_diameter
    column = replace(balance.column, **{name: values[name] for name in _CONDITIONS})
    if values["eddies"] != 1:
        column = replace(column, dissipation=values["eddies"] * column.power)
    changed = replace(
        balance,
        column=column,
        inlet=Inlet([growth * d for d in inlet.diameters], inlet.shares, values["inlet_width"]),
        kernels=replace(balance.kernels, **{name: values[name] for name in MULTIPLIERS}),
    )
    if "inlet_holdup" in values:
        return changed.march(values["inlet_holdup"], values["velocity_offset"])
    return changed.solve(values.get("velocity_offset"))
