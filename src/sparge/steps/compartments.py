"""The response of the liquid or the catalyst, by the compartment model."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sparge.core import HoldupProfile
from sparge.core.arrays import Floats
from sparge.core.uncertainty import Outputs, Values
from sparge.io.netcdf import Result
from sparge.mixing import (
    Clock,
    Port,
    SlurryColumn,
    SlurryMixing,
    SlurryZones,
    slurry_signals,
    solve_slurry_mixing,
)
from sparge.mixing.response import resampled
from sparge.mixing.slurry import follow_slurry, slurry_clock
from sparge.mixing.slurry_column import choose_cells
from sparge.steps.allowances import DIFFUSIVITIES
from sparge.steps.inputs import Inputs
from sparge.steps.liquid_profiles import ProfileSource
from sparge.steps.model_inputs import batch_conversion, fitted_inlet
from sparge.steps.zone_model import ZoneModel


def _zone_numbers(zones: SlurryZones, net_flow: float, suffix: str = "") -> dict[str, float]:
    numbers = {
        "core_radius": zones.edge,
        "liquid_up_holdup": zones.up_holdup,
        "liquid_down_holdup": zones.down_holdup,
        "liquid_up_velocity": zones.up_velocity,
        "liquid_down_velocity": zones.down_velocity(net_flow),
        "up_axial_diffusivity": zones.up_diffusivity,
        "down_axial_diffusivity": zones.down_diffusivity,
    }
    return {name + suffix: value for name, value in numbers.items()}


class _Slurry(ZoneModel):
    headlines = ("response", "rise_time_50", "mean_time", "variance", "conversion")

    def column(self, values: Values) -> SlurryColumn:
        source, model, net_flow = self.source, self.model, values["liquid_velocity"]

        def zones(flow: float) -> SlurryZones:
            column = source.column({**values, "liquid_velocity": flow})
            return SlurryZones.of(column, undivided=model["axial_zones"] == "published")

        recycle = {f"recycle_{name}": value for name, value in (model["recycle"] or {}).items()}
        return SlurryColumn(
            radius=source.radius,
            height=values["height"],
            holdup=HoldupProfile.of(values),
            below=zones(net_flow),
            above=zones(0.0) if net_flow and model["exit_height"] is not None else None,
            liquid_velocity=net_flow,
            exit_height=model["exit_height"] and source.level(values, model["exit_height"]),
            **recycle,
            **{name: model[name] for name in ("bottom_zone", "top_zone")},
        )

    def _test(self, values: Values) -> dict[str, Any]:
        """How the tracer is injected and seen."""
        port = Port(**self.model["injection"] or {})
        port = replace(port, height=self.source.level(values, port.height))
        return {"port": port, "inlet": fitted_inlet(self.inlet, values), "view": self.view}

    def _rate(self, values: Values) -> float | None:
        """A batch has no outlet to convert at."""
        return values.get("rate_constant") if values["liquid_velocity"] > 0 else None

    def usual_cells(self, values: Values, *, coarse: bool) -> int:
        return choose_cells(self.column(values), coarse=coarse)

    def clock(self, values: Values, duration: float | None, **stepping: Any) -> Clock:
        inlet = fitted_inlet(self.inlet, values)
        return slurry_clock(self.column(values), inlet, duration, **stepping)

    def signals(self, values: Values, heights: list[float], clock: Clock, cells: int) -> Floats:
        column = self.column(values)
        return slurry_signals(column, heights, clock, cells=cells, **self._test(values))

    def solve(self, values: Values, heights: list[float], duration: float) -> SlurryMixing:
        options: dict[str, Any] = (
            self._test(values) | self.stepping | {"rate_constant": self._rate(values)}
        )
        return solve_slurry_mixing(
            self.column(values), heights, duration=duration, cells=self.model["cells"], **options
        )

    def follow(
        self, values: Values, heights: list[float], clock: Clock, cells: int
    ) -> SlurryMixing:
        options: dict[str, Any] = self._test(values) | {"rate_constant": self._rate(values)}
        return follow_slurry(self.column(values), heights, clock, cells, **options)

    def outputs(self, values: Values, solution: SlurryMixing, time: Floats) -> Outputs:
        column, eddies = self.column(values), self.source.eddies(values)
        found, reaction = dict[str, ArrayLike](), self.model["reaction"]
        if solution.outlet:
            names = ["mean_time", "variance", *["conversion"] * bool(reaction)]
            found |= {name: getattr(solution.outlet, name) for name in names}
        elif reaction:
            found["conversion"] = batch_conversion(reaction, values["rate_constant"])
        found |= {name: getattr(eddies, name) for name in (*DIFFUSIVITIES, "equivalent_velocity")}
        found |= _zone_numbers(column.below, column.liquid_velocity)
        found |= _zone_numbers(column.above, 0.0, "_above") if column.above else {}
        found |= {"plateau_signal": solution.plateau} if np.isfinite(solution.plateau) else {}
        found["share_in_column"] = resampled(time, solution.time, solution.inside)
        return found | {"share_in_recycle": resampled(time, solution.time, solution.in_loop)}


def compute(inputs: Inputs) -> Result:
    result = Result("Mixing of the liquid or the catalyst, by the compartment model")
    _Slurry(inputs, ProfileSource(inputs)).add_to(result)
    return result
