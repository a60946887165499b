"""Mean velocities, turbulence and the smoothed track."""

from itertools import combinations_with_replacement

import numpy as np

from sparge.carpt import FlowField, mean_flow, smooth_track
from sparge.carpt.cells import Estimate
from sparge.carpt.turbulence import DIRECTIONS, Turbulence
from sparge.core import HoldupProfile
from sparge.core.arrays import Floats
from sparge.io.netcdf import Result
from sparge.steps.holdup import stated_profile
from sparge.steps.inputs import Inputs
from sparge.steps.profiles import stored_profile


def _holdup(inputs: Inputs) -> HoldupProfile | None:
    """The profile to check the flow against: a stated one, else the calibration's."""
    if inputs.settings["holdup"]:
        return stated_profile(inputs.settings["holdup"])
    if "carpt_calibration" in inputs.job.upstream:
        return stored_profile(inputs.result("carpt_calibration")).profile
    return None


def _add(result: Result, name: str, estimate: Estimate, dims: str = "") -> None:
    result.add(name, estimate.value, dims, sd=estimate.sd)


def _add_means(result: Result, flow: FlowField) -> None:
    result.axis("r", flow.r)
    result.axis("z", flow.z)
    for name in (f"{direction}_velocity" for direction in DIRECTIONS):
        result.add(name, getattr(flow, name), "z r", sd=getattr(flow, f"{name}_sd"))
    result.add("visits", flow.visits, "z r")
    profile = Estimate(flow.axial_velocity_profile, flow.axial_velocity_profile_sd)
    _add(result, "axial_velocity_profile", profile, "r")
    _add(result, "centre_axial_velocity", flow.centre_velocity)
    result.add("developed_from", flow.developed[0])
    result.add("developed_to", flow.developed[1])
    _add(result, "occupancy", flow.occupancy, "z r")
    _add(result, "occupancy_profile", flow.occupancy_profile, "r")
    if flow.net_flux is not None and flow.liquid_occupancy is not None:
        _add(result, "net_flux", flow.net_flux)
        result.add("liquid_occupancy", flow.liquid_occupancy, "r")


def _add_turbulence(result: Result, eddies: Turbulence) -> None:
    result.axis("velocity_lag", eddies.lag)
    for (i, first), (j, second) in combinations_with_replacement(enumerate(DIRECTIONS), 2):
        _add(result, f"stress_{first}_{second}", eddies.stress[..., i, j], "z r")
    for i, direction in enumerate(DIRECTIONS):
        _add(result, f"{direction}_velocity_variance", eddies.stress_profile[:, i, i], "r")
        _add(result, f"{direction}_autocorrelation", eddies.autocorrelation[:, i], "r velocity_lag")
    _add(result, "shear_stress_profile", eddies.stress_profile[:, 0, 2], "r")
    _add(result, "turbulent_energy", eddies.energy, "z r")
    _add(result, "turbulent_energy_profile", eddies.energy_profile, "r")
    for direction in ("axial", "radial"):
        for name in (f"{direction}_diffusivity", f"apparent_{direction}_diffusivity"):
            _add(result, name, getattr(eddies, name), "r")
        result.add(f"{direction}_window", getattr(eddies, f"{direction}_window"))


def _add_smoothed(result: Result, time: Floats, positions: Floats, sd: Floats | None) -> None:
    smooth = smooth_track(time, positions, sd)
    result.axis("time", time)
    for index, axis in enumerate("xyz"):
        result.add(f"smoothed_{axis}", smooth.positions[:, index], "time", sd=smooth.sd[:, index])
        result.add(f"position_noise_{axis}", smooth.noise[index])


def compute(inputs: Inputs) -> Result:
    track = inputs.result("carpt_track")
    time, positions = track.time.values, np.column_stack([track[axis].values for axis in "xyz"])
    if "far_off" in track:
        positions[track.far_off.values == 1] = np.nan
    size = {"radius": inputs.radius, "height": inputs.settings["column"]["height"]}
    flow = mean_flow(time, positions, holdup=_holdup(inputs), **size, **inputs.settings["carpt"])
    result = Result("Mean velocities and turbulence by particle tracking")
    _add_means(result, flow)
    _add_turbulence(result, flow.turbulence)
    sd = np.array([track[f"{axis}_sd"].values for axis in "xyz"]).T if "x_sd" in track else None
    _add_smoothed(result, time, positions, sd)
    result.flag(flow.flags)
    return result
