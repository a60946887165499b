"""Velocity profiles and a bubble size from the holdup profile."""

import numpy as np

from sparge.core.uncertainty import Outputs, Values, propagate
from sparge.io.netcdf import Result
from sparge.steps.budget import add_prediction, add_ranking
from sparge.steps.flow import Flows
from sparge.steps.inputs import Inputs

_NUMBERS = (
    "centre_liquid_velocity",
    "centre_gas_velocity",
    "liquid_inversion_radius",
    "gas_inversion_radius",
    "bubble_diameter",
)
_PROFILES = {
    "liquid_velocity": "liquid_velocity",
    "gas_velocity": "gas_velocity",
    "holdup_profile": "holdup",
}


def compute(inputs: Inputs) -> Result:
    flows = Flows(inputs)
    flow = flows.both(flows.best)

    def outputs(values: Values) -> Outputs:
        other = flows.both(values)
        curves = {
            n: np.interp(flow.r, other.r, getattr(other, own)) for n, own in _PROFILES.items()
        }
        return {name: getattr(other, name) for name in _NUMBERS} | curves

    budget = propagate(outputs, flows.best, flows.causes())
    result = Result("Two-fluid recirculation model")
    result.axis("r", flow.r)
    for name in _NUMBERS:
        add_prediction(result, budget, name)
    for name, own in _PROFILES.items():
        add_prediction(result, budget, name, "r", getattr(flow, own))
    add_ranking(result, budget, [*_NUMBERS, "liquid_velocity", "gas_velocity"])
    result.flag(flow.flags)
    return result
