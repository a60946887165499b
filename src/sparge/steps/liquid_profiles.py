"""The profiles that a mixing model rests on, measured or correlated, and their uncertainty."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from sparge.core import Flag, HoldupProfile, InputError
from sparge.core.arrays import Floats
from sparge.core.errors import require_positive
from sparge.core.uncertainty import Budget, Cause, Values, propagate
from sparge.mixing import LiquidColumn, ScaleUp, scale_up
from sparge.mixing.column import integrate_rings, profile_flags
from sparge.recirculation import Fluids
from sparge.steps.allowances import DIFFUSIVITIES, eddy_allowance
from sparge.steps.budget import run_conditions
from sparge.steps.flow import Flows
from sparge.steps.inputs import Inputs


def _is_ambient_air_water(fluids: Fluids) -> bool:
    """Whether the properties are those of air and water near 1 atm, from about 10 to 40 °C."""
    return (
        990 < fluids.liquid_density < 1003
        and 0.64e-3 < fluids.liquid_viscosity < 1.35e-3
        and 0.068 < fluids.surface_tension < 0.076
        and 1.0 < fluids.gas_density < 1.4
    )


def _from_carpt(inputs: Inputs, name: str) -> tuple[Floats, Floats]:
    """A profile's ring means, and their standard errors."""
    setting = f"{inputs.job.stage}.from_carpt"
    flow, stored = inputs.result("carpt_flow"), name.replace("velocity", "axial_velocity_profile")
    values, sd = flow[stored].values, flow[f"{stored}_sd"].values
    unusable = ~(np.isfinite(values) if name == "velocity" else values > sd)
    if unusable.any():
        raise InputError(
            f"CARPT gives no usable {name.replace('_', ' ')} at r = "
            f"{flow.r.values[unusable][0]:.3g} m. Record for longer, lower "
            f"`carpt.radial_cells`, or take `{name}` out of `{setting}`."
        )
    return values, sd


def _ring_table(values: Floats, *, to_wall: bool) -> tuple[Floats, Floats]:
    """Ring means as a profile, level at the axis and, unless sloping `to_wall`, at the wall."""
    xi = np.concatenate([[0], (np.arange(len(values)) + 0.5) / len(values), [1]])
    wall = values[-1] + to_wall * (values[-1] - values[-2]) / 2
    return xi, np.concatenate([values[:1], values, [wall]])


def _area_shares(rings: int) -> Floats:
    return np.diff(np.linspace(0, 1, rings + 1) ** 2)


class ProfileSource:
    """Builds a model's profiles from the `best` values of its inputs, or from others near them.

    Values may also hold fitted diffusivities. In a model of the `gas`, even air and water take
    their equivalent velocity from the holdup.
    """

    def __init__(self, inputs: Inputs, *, gas: bool = False) -> None:
        self.settings, self.radius, self.flows = inputs.settings, inputs.radius, Flows(inputs)
        self.model: Mapping[str, Any] = inputs.settings["models"][inputs.job.stage]
        self._by_velocity = _is_ambient_air_water(self.flows.fluids) and not gas
        self._gas = gas
        self._carpt = {name: _from_carpt(inputs, name) for name in self.model["from_carpt"]}
        self.best = self.flows.best | run_conditions(self.settings, "height")[0]
        self.best |= {f"{name}_factor": 1.0 for name in DIFFUSIVITIES}
        for name, (means, _) in self._carpt.items():
            self.best |= {f"{name}_{ring}": mean for ring, mean in enumerate(means.tolist())}
        if self.model["reaction"]:
            self.best["rate_constant"] = self.model["reaction"]["rate_constant"]

    def causes(self, fitted: Collection[str]) -> list[Cause]:
        """What makes the `best` values uncertain, other than a fit."""
        causes = self.flows.causes(modelled="velocity" not in self._carpt, gas=self._gas)
        causes += run_conditions(self.settings, "height")[1] + self._carpt_causes()
        eddies = self.eddies(self.best)
        for name in DIFFUSIVITIES:
            if sd := self.model[f"{name}_sd"]:
                tubes = self.model["tube_factor"] if name == "radial_diffusivity" else 1
                shifts = {f"{name}_factor": sd * tubes / getattr(eddies, name)}
                causes.append(Cause(name.replace("_", " "), shifts))
            elif name in eddies.correlated and name not in fitted:
                causes.append(eddy_allowance(self.settings, name, by_velocity=self._by_velocity))
        if sd := self.model["reaction"] and self.model["reaction"]["rate_constant_sd"]:
            causes.append(Cause("rate constant", {"rate_constant": sd}))
        return causes

    def _carpt_causes(self) -> list[Cause]:
        """The rings' velocities count as independent, and a diffusivity's as moving together."""
        causes = []
        for name, (_, errors) in self._carpt.items():
            shifts = {f"{name}_{ring}": sd for ring, sd in enumerate(errors.tolist())}
            groups = [{key: sd} for key, sd in shifts.items()] if name == "velocity" else [shifts]
            label = f"CARPT's {name.replace('_', ' ')}"
            causes += [Cause(label, each, linear=True) for each in groups]
        return causes

    def measured(self, values: Values, name: str) -> Floats | None:
        """CARPT's ring means of a profile, if it is taken from there."""
        if name not in self._carpt:
            return None
        return np.array([values[f"{name}_{ring}"] for ring in range(self._carpt[name][0].size)])

    def _correlation(self, values: Values, **given: Any) -> ScaleUp:
        velocity = values["gas_velocity"] if self._by_velocity else None
        return scale_up(
            values["mean_holdup"], radius=self.radius, equivalent_velocity=velocity, **given
        )

    def eddies(self, values: Values) -> ScaleUp:
        """The coefficients: fitted, given, correlated, or a measured profile's area mean."""
        given = {}
        for name in DIFFUSIVITIES:
            means = self.measured(values, name)
            known = self.model[name] if means is None else means @ _area_shares(means.size)
            given[name] = values.get(name, known)
        tubes = 1.0 if "radial_diffusivity" in values else self.model["tube_factor"]
        eddies = self._correlation(values, tube_factor=tubes, **given)
        scaled = {name: getattr(eddies, name) * values[f"{name}_factor"] for name in DIFFUSIVITIES}
        require_positive(**scaled)
        return replace(eddies, **scaled)

    def open_column(self) -> Budget:
        """The correlation's `open_radial_diffusivity`, to set beside a given one; NaN if none."""

        def model(values: Values) -> Values:
            try:
                found = self._correlation(values).radial_diffusivity
            except InputError:
                found = np.nan
            return {"open_radial_diffusivity": found * values["radial_diffusivity_factor"]}

        own = eddy_allowance(self.settings, "radial_diffusivity", by_velocity=self._by_velocity)
        return propagate(model, self.best, [*self.flows.causes(modelled=False), own])

    def diffusivities(self, values: Values) -> dict[str, Callable[[Floats], Floats]]:
        """Each as a function of the relative radius. A fit scales a profile and keeps its shape."""
        eddies = self.eddies(values)

        def profile(name: str) -> Callable[[Floats], Floats]:
            if (means := self.measured(values, name)) is None:
                return eddies.radial_profile if name.startswith("radial") else eddies.axial_profile
            scale = getattr(eddies, name) / (means @ _area_shares(means.size))
            return lambda xi: np.interp(xi, *_ring_table(scale * means, to_wall=False))

        return {name: profile(name) for name in DIFFUSIVITIES}

    def velocity(self, values: Values) -> tuple[Floats, Floats]:
        """The liquid's axial velocity at some relative radii."""
        if (means := self.measured(values, "velocity")) is None:
            flow = self.flows.liquid(values)
            return flow.xi, flow.velocity
        # The particle cannot leave, so it lacks the net flow.
        through = values["liquid_velocity"] / (1 - values["mean_holdup"])
        return _ring_table(means + through, to_wall=True)

    def column(self, values: Values) -> LiquidColumn:
        return LiquidColumn(
            radius=self.radius,
            height=values["height"],
            holdup=HoldupProfile.of(values),
            velocity=self.velocity(values),
            liquid_velocity=values["liquid_velocity"],
            **self.diffusivities(values),
        )

    def level(self, values: Values, z: float) -> float:
        """The height `z`, which moves with the surface if it is there."""
        top = self.best["height"]
        return z * (values["height"] / top) if z >= top * (1 - 1e-9) else z

    def closes(self, correction: float) -> bool:
        """Whether a measured velocity carries the net flow to within its error."""
        if "velocity" not in self._carpt:
            return False
        _, sd = self._carpt["velocity"]
        return bool(abs(correction) < 3 * np.linalg.norm(sd * _area_shares(sd.size)))

    def flags(self, values: Values) -> list[Flag]:
        """For correlations out of their range or blind to tubes, and for an unclosed velocity."""
        column, eddies = self.column(values), self.eddies(values)
        rings = integrate_rings(column, np.linspace(0, 1, 33))
        flags = [] if self.closes(rings.correction) else profile_flags(column, rings)
        as_if_open = "radial_diffusivity" in eddies.correlated and self.model["tube_factor"] == 1
        if as_if_open and self.settings["column"]["tubes"]:
            flags.append(
                Flag(
                    "tubes_not_modelled",
                    "The column has tubes, but the radial diffusivity is that of an open one.",
                    "Give the model a `tube_factor` or a `radial_diffusivity`, or fit that.",
                )
            )
        return [*eddies.flags, *flags]

    @property
    def notes(self) -> dict[str, str]:
        return {
            "from_carpt": " ".join(self._carpt),
            "correlated": " ".join(self.eddies(self.best).correlated),
        }
