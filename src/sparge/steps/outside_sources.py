"""The run's own radial profiles, to be set against those from elsewhere."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from sparge.comparison import RadialProfile
from sparge.core.arrays import Floats
from sparge.steps.budget import whole_sd
from sparge.steps.inputs import Inputs
from sparge.steps.profiles import stored_profile

if TYPE_CHECKING:
    import xarray

_DIFFUSIVITIES = ("axial_diffusivity", "radial_diffusivity")


def _stored(data: "xarray.Dataset", name: str, xi: Floats) -> RadialProfile:
    return RadialProfile(xi, data[name].values, whole_sd(data, name))


def _shifted(profile: RadialProfile, change: float) -> RadialProfile:
    return replace(profile, values=profile.values + change)


def run_profiles(inputs: Inputs, *, net_flow: bool) -> Iterator[tuple[str, str, RadialProfile]]:
    """Quantity, source and profile. The liquid's velocity is with the `net_flow`, or without."""
    has, drift = inputs.job.upstream, inputs.settings["liquid_velocity"]
    if "holdup" in has:
        holdup, xi = stored_profile(inputs.result("holdup")), np.linspace(0, 1, 401)
        drift /= 1 - holdup.profile.mean
        yield "holdup", "holdup", RadialProfile(xi, holdup.profile(xi), holdup.sd_at(xi))
    if "carpt_flow" in has:
        flow = inputs.result("carpt_flow")
        squares = np.linspace(0, 1, flow.r.size + 1) ** 2
        xi = np.sqrt((squares[1:] + squares[:-1]) / 2)
        velocity = _stored(flow, "axial_velocity_profile", xi)
        yield "liquid_velocity", "CARPT", _shifted(velocity, drift if net_flow else 0)
        yield from ((name, "CARPT", _stored(flow, name, xi)) for name in _DIFFUSIVITIES)
    if "recirculation" in has:
        model = inputs.result("recirculation")
        xi = model.r.values / inputs.radius
        velocity = _stored(model, "liquid_velocity", xi)
        yield "liquid_velocity", "model", _shifted(velocity, 0 if net_flow else -drift)
        yield "gas_velocity", "model", _stored(model, "gas_velocity", xi)
    if "liquid_mixing" in has:
        model = inputs.result("liquid_mixing")
        for name in _DIFFUSIVITIES:
            source = "correlation" if name in model.attrs["correlated"].split() else "model"
            source = "fit" if name in model.attrs["fitted"].split() else source
            yield name, source, _stored(model, name, model.r.values / inputs.radius)
