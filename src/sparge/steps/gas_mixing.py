"""The response to a soluble gas tracer, fitted to the run's radiotracer if that is asked for."""

from typing import Any

import numpy as np

from sparge.core import Flag, HoldupProfile
from sparge.core.arrays import Floats
from sparge.core.uncertainty import Cause, Outputs, Values, relative
from sparge.gas_mixing import GasColumn, GasMixing, gas_clock, gas_signals, solve_gas_mixing
from sparge.gas_mixing.cells import choose_cells
from sparge.gas_mixing.model import follow_gas
from sparge.io.netcdf import Result
from sparge.mixing import Clock
from sparge.mixing.response import resampled
from sparge.recirculation import Recirculation, compartment_parameters
from sparge.steps.allowances import DIFFUSIVITIES
from sparge.steps.inputs import Inputs
from sparge.steps.liquid_profiles import ProfileSource
from sparge.steps.model_inputs import fitted_inlet
from sparge.steps.zone_model import ZoneModel

_USUAL_DIFFUSIVITY = 2e-9  # m²/s, of a light gas in water
_FIRST_HENRY = 0.1
_UNCERTAIN = ("height", "gas_velocity", "liquid_velocity", "henry", "kla_multiplier")
_AS_SET = ("bubble_exchange", "boundary", "bottom_zone", "top_zone")
_SINGLE = (
    *("liquid_up_holdup", "liquid_down_holdup", "liquid_up_velocity", "liquid_down_velocity"),
    *("gas_up_holdup", "gas_down_holdup", "gas_up_velocity", "gas_down_velocity"),
    *("overlap_holdup", "mean_slip_velocity", "up_axial_diffusivity", "down_axial_diffusivity"),
)
_DISTRIBUTED = ("large_bubble_holdup", "large_bubble_velocity")


class _Gas(ZoneModel):
    headlines = ("response", "mean_time", "variance", "conversion", "developed_kla")

    def __init__(self, inputs: Inputs) -> None:
        super().__init__(inputs, ProfileSource(inputs, gas=True))
        self.diffusivity = inputs.settings["fluids"]["liquid"]["diffusivity"]
        self.source.best |= {
            "henry": self.model["henry"] or _FIRST_HENRY * ("henry" in self.model["fit"]),
            "kla_multiplier": self.model["kla_multiplier"],
        }
        if (pulse := self.model["pulse"]) and pulse["psi"]:
            self.scale = pulse["psi"] / pulse["chi"]
        self.flags[:0] = self._assumptions()

    def causes(self) -> list[Cause]:
        """Of the parameters that are given, not fitted."""
        allowances, sd = self.source.settings["uncertainty"], self.model["henry_sd"]
        henry = relative("Henry's constant", "henry", allowances["henry"], allowance=True)
        causes = {
            "henry": henry if sd is None else Cause(henry.name, {"henry": sd}),
            "kla_multiplier": relative(
                "mass transfer", "kla_multiplier", allowances["mass_transfer"], allowance=True
            ),
        }
        return [cause for name, cause in causes.items() if name not in self.model["fit"]]

    def _flow(self, values: Values) -> Recirculation:
        is_measured = "velocity" in self.model["from_carpt"]
        return self.source.flows.both(values, self.source.velocity(values) if is_measured else None)

    def column(self, values: Values) -> GasColumn:
        model, eddies = self.model, self.source.eddies(values)
        zones = compartment_parameters(
            self._flow(values),
            diffusivity=self.diffusivity or _USUAL_DIFFUSIVITY,
            radial_diffusivity=eddies.radial_diffusivity,
            axial_diffusivity=eddies.axial_diffusivity,
            axial_profile=self.source.diffusivities(values)["axial_diffusivity"],
            overlap_holdup=model["overlap_holdup"],
            halve_number_density=model["halve_number_density"],
            undivided_axial_diffusivity=model["axial_zones"] == "published",
        )
        inputs: dict[str, Any] = {name: values[name] for name in _UNCERTAIN}
        return GasColumn(
            compartments=zones,
            holdup=HoldupProfile.of(values),
            radius=self.source.radius,
            **inputs,
            **{name: model[name] for name in _AS_SET},
        )

    def _test(self, values: Values) -> dict[str, Any]:
        """How the tracer is injected and seen."""
        return {"inlet": fitted_inlet(self.inlet, values), "view": self.view}

    def usual_cells(self, values: Values, *, coarse: bool) -> int:
        return choose_cells(self.column(values), coarse=coarse)

    def clock(self, values: Values, duration: float | None, **stepping: Any) -> Clock:
        inlet = fitted_inlet(self.inlet, values)
        return gas_clock(self.column(values), inlet, duration, **stepping)

    def signals(self, values: Values, heights: list[float], clock: Clock, cells: int) -> Floats:
        return gas_signals(self.column(values), heights, clock, cells=cells, **self._test(values))

    def solve(self, values: Values, heights: list[float], duration: float) -> GasMixing:
        options: dict[str, Any] = (
            self._test(values) | self.stepping | {"rate_constant": values.get("rate_constant")}
        )
        return solve_gas_mixing(
            self.column(values), heights, duration=duration, cells=self.model["cells"], **options
        )

    def follow(self, values: Values, heights: list[float], clock: Clock, cells: int) -> GasMixing:
        options: dict[str, Any] = self._test(values) | {
            "rate_constant": values.get("rate_constant")
        }
        return follow_gas(self.column(values), heights, clock, cells, **options)

    def outputs(self, values: Values, solution: GasMixing, time: Floats) -> Outputs:
        outlet, eddies = solution.outlet, self.source.eddies(values)
        ends = self.scale * np.array(list(solution.end_zones.values()))
        return {
            "mean_time": outlet.mean_time,
            "variance": outlet.variance,
            "gas_recovery": outlet.recovery,
            **({"conversion": outlet.conversion} if self.model["reaction"] else {}),
            "henry": values["henry"],
            **{name: getattr(eddies, name) for name in DIFFUSIVITIES},
            **_zone_numbers(self.column(values)),
            "end_zone_concentration": resampled(time, solution.time, ends),
        }

    def _assumptions(self) -> list[Flag]:
        best, is_measured = self.source.best, "velocity" in self.model["from_carpt"]
        flags = list(self._flow(best).flags) if is_measured else []
        if self.model["henry"] is None and not best["henry"]:
            flags.append(
                Flag(
                    "henry_assumed",
                    "No Henry's constant is given, so the tracer is taken as insoluble. One that "
                    "dissolves arrives later.",
                    "Give `gas_mixing.henry`, which may be 0, or fit it.",
                )
            )
        if best["henry"] and not self.diffusivity:
            flags.append(
                Flag(
                    "diffusivity_assumed",
                    f"The tracer's diffusivity in the liquid is taken as {_USUAL_DIFFUSIVITY:g} "
                    "m²/s. kLa goes with its square root.",
                    "Give `fluids.liquid.diffusivity`.",
                )
            )
        return flags


def _zone_numbers(column: GasColumn) -> dict[str, float]:
    zones, factor = column.compartments, column.kla_multiplier
    names = _SINGLE + _DISTRIBUTED * (zones.large_bubble_holdup > 0)
    return {name: getattr(zones, name) for name in names} | {
        "core_radius": zones.liquid_core_area**0.5,
        "gas_core_radius": zones.gas_core_area**0.5,
        "mean_bubble_diameter": zones.mean_diameter,
        "core_interfacial_area": zones.exchange["up_up"].area,
        "end_zone_interfacial_area": zones.exchange["end_zone"].area,
        "developed_kla": factor * zones.developed_kla,
        "end_zone_kla": factor * zones.exchange["end_zone"].kla,
    }


def compute(inputs: Inputs) -> Result:
    result, model = Result("Mixing of a soluble gas, by the compartment model"), _Gas(inputs)
    best, solution = model.add_to(result, model.causes())
    result.labels("end_zone", list(solution.end_zones))
    result.flag(model.column(best).compartments.flags)
    return result
