"""A run's recirculation, for the best values of its inputs or for others near them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from sparge.core import HoldupProfile
from sparge.core.arrays import Floats
from sparge.core.uncertainty import Cause, Values
from sparge.recirculation import (
    Fluids,
    LiquidFlow,
    Recirculation,
    measured_liquid,
    solve_liquid,
    solve_recirculation,
)
from sparge.steps.allowances import LENGTH_FACTORS, length_allowances
from sparge.steps.budget import run_conditions
from sparge.steps.inputs import Inputs
from sparge.steps.profiles import stored_profile


def build_fluids(settings: Mapping[str, Any]) -> Fluids:
    liquid, gas = settings["fluids"]["liquid"], settings["fluids"]["gas"]
    return Fluids(liquid["density"], liquid["viscosity"], liquid["surface_tension"], gas["density"])


class Flows:
    """Solves each flow once, since most inputs of a mixing model leave it as it is."""

    def __init__(self, inputs: Inputs) -> None:
        self.settings, self.radius = inputs.settings, inputs.radius
        self.fluids, holdup = build_fluids(self.settings), stored_profile(inputs.result("holdup"))
        rates, rate_causes = run_conditions(self.settings, "gas_velocity", "liquid_velocity")
        self.best = holdup.values | rates | dict.fromkeys(LENGTH_FACTORS, 1.0)
        self._causes = holdup.causes + rate_causes
        self._liquids: dict[tuple[float, ...], LiquidFlow] = {}
        self._both: dict[tuple[Any, ...], Recirculation] = {}

    def causes(self, *, modelled: bool = True, gas: bool = True) -> list[Cause]:
        """The mixing length counts only where the liquid's velocity is `modelled`.

        The `gas` is far from linear even in small errors, through the bubble size that closes its
        balance. For the liquid one step each is enough.
        """
        causes = [replace(cause, linear=not gas) for cause in self._causes]
        return causes + length_allowances(self.settings) * modelled

    def liquid(self, values: Values) -> LiquidFlow:
        key = tuple(values[name] for name in self.best if name != "gas_velocity")
        if key not in self._liquids:
            self._liquids[key] = solve_liquid(
                HoldupProfile.of(values),
                radius=self.radius,
                fluids=self.fluids,
                liquid_velocity=values["liquid_velocity"],
                mixing_length=self.settings["models"]["recirculation"]["mixing_length"],
                length_factors=(values[LENGTH_FACTORS[0]], values[LENGTH_FACTORS[1]]),
            )
        return self._liquids[key]

    def both(self, values: Values, measured: tuple[Floats, Floats] | None = None) -> Recirculation:
        """Liquid and gas. A `measured` velocity at some relative radii replaces the liquid's."""
        key = (*(values[name] for name in self.best), measured and measured[1].tobytes())
        if key not in self._both:
            holdup, shared = HoldupProfile.of(values), dict[str, Any](radius=self.radius)
            shared |= {"fluids": self.fluids, "liquid_velocity": values["liquid_velocity"]}
            liquid = (
                measured_liquid(holdup, *measured, **shared) if measured else self.liquid(values)
            )
            self._both[key] = solve_recirculation(
                holdup,
                gas_velocity=values["gas_velocity"],
                liquid=liquid,
                **shared,
                **self.settings["models"]["recirculation"],
            )
        return self._both[key]
