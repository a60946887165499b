"""The recirculation model's liquid velocity against CARPT's."""

from sparge.comparison import compare_velocity
from sparge.comparison.curves import liquid_ring_means
from sparge.io.netcdf import Result
from sparge.steps.budget import add_banded, stored_bands
from sparge.steps.inputs import Inputs


def compute(inputs: Inputs) -> Result:
    model, flow = inputs.result("recirculation"), inputs.result("carpt_flow")
    measured, sd = flow.axial_velocity_profile.values, flow.axial_velocity_profile_sd.values
    r, velocity, holdup = (model[n].values for n in ("r", "liquid_velocity", "holdup_profile"))
    compared = compare_velocity(r, velocity, holdup, measured=measured, measured_sd=sd)
    # Within a ring, the model's errors go together.
    bands = stored_bands(
        model, "liquid_velocity", lambda band: liquid_ring_means(r, band, holdup, measured.size)
    )
    result = Result("Modelled against measured liquid velocity")
    result.axis("r", flow.r.values)
    result.add("measured_velocity", measured, "r", sd=sd)
    add_banded(result, "model_velocity", compared.model, "r", *bands)
    result.add("velocity_difference", compared.difference)
    result.flag(compared.flags)
    return result
