"""Variables of the compartment models, and of fits of any mixing model."""

from sparge.io.variables.variable import Variable

_DIFFUSIVITY, _SPEED = "m2 s-1", "m s-1"
_FITTED = {
    "henry": Variable("Henry's constant, liquid over gas concentration"),
    "kla_multiplier": Variable("factor on the transfer between gas and liquid"),
    "kappa": Variable("spreading of the inlet pulse", _DIFFUSIVITY),
    "delta": Variable("length of the inlet pulse's way", "m"),
    "chi": Variable("velocity of the inlet pulse", _SPEED),
    "radial_coefficient": Variable("coefficient of the radial diffusivity", _DIFFUSIVITY),
    "axial_coefficient": Variable("coefficient of the axial diffusivity", _DIFFUSIVITY),
}
_BOUNDED = _FITTED | {
    f"{way}_diffusivity": Variable(f"{way} eddy diffusivity", _DIFFUSIVITY)
    for way in ("radial", "axial")
}
_LIQUID_ZONES = {
    "core_radius": Variable("radius of the rising liquid, over the column's"),
    "liquid_up_holdup": Variable("liquid's share of its rising core"),
    "liquid_down_holdup": Variable("liquid's share of its sinking annulus"),
    "liquid_up_velocity": Variable("mean velocity of the rising liquid", _SPEED),
    "liquid_down_velocity": Variable("mean velocity of the sinking liquid, downwards", _SPEED),
    "up_axial_diffusivity": Variable("axial eddy diffusivity of the core", _DIFFUSIVITY),
    "down_axial_diffusivity": Variable("axial eddy diffusivity of the annulus", _DIFFUSIVITY),
}

VARIABLES = {
    "signal": Variable("predicted signal of a detector, not normalised"),
    "zone_name": Variable("name of the zone", ""),
    "zone_concentration": Variable("predicted concentration in the zone"),
    "end_zone_name": Variable("name of the phase and its end zone", ""),
    "end_zone_concentration": Variable("predicted concentration in the end zone"),
    "peak_width": Variable("width of the response at half its height", "s"),
    "peak_signal": Variable("maximum of the predicted signal"),
    "plateau_signal": Variable("signal at which a closed loop ends"),
    "share_in_column": Variable("tracer in the column, over the amount injected"),
    "share_in_recycle": Variable("tracer in the recycle, over the amount injected"),
    "gas_recovery": Variable("share of the tracer that leaves with the gas"),
    "conversion": Variable("share of the reactant that a first-order reaction consumes"),
    "open_radial_diffusivity": Variable(
        "correlated radial diffusivity without tubes", _DIFFUSIVITY
    ),
    "pulse_mean_time": Variable("mean time of the injection", "s"),
    "pulse_variance": Variable("variance in time of the injection", "s2"),
    "record_name": Variable("name of the probe or level that the model is compared with", ""),
    "record_time": Variable("time of the record since the injection", "s"),
    "measured_response": Variable("record less its fitted offset, over its fitted peak"),
    "fitted_response": Variable("normalised prediction, averaged over each sample of the record"),
    "response_difference": Variable("rms difference of record and model, over the peak"),
    "response_misfit": Variable("the part of that difference which is not noise"),
    "response_chi_square": Variable("reduced chi-square of the records about the model"),
    **_FITTED,
    **{
        f"{name}_{end}": Variable(f"{end} end of the 95 % interval of {row.long_name}", row.units)
        for name, row in _BOUNDED.items()
        for end in ("lower", "upper")
    },
    **{
        f"{name}_fit_sd": Variable(
            f"records' part of the uncertainty of {row.long_name}", row.units
        )
        for name, row in _BOUNDED.items()
    },
    **_LIQUID_ZONES,
    **{
        f"{name}_above": Variable(f"{row.long_name}, above the exit", row.units)
        for name, row in _LIQUID_ZONES.items()
    },
    "gas_core_radius": Variable("radius of the rising gas, over the column's"),
    "gas_up_holdup": Variable("holdup of the gas core, without large bubbles"),
    "gas_down_holdup": Variable("holdup of the gas annulus"),
    "large_bubble_holdup": Variable("large bubbles' share of the gas core"),
    "overlap_holdup": Variable("rising gas inside sinking liquid, as a share of the gas core"),
    "gas_up_velocity": Variable("mean velocity of the rising gas, without large bubbles", _SPEED),
    "gas_down_velocity": Variable("mean velocity of the gas annulus, downwards", _SPEED),
    "large_bubble_velocity": Variable("velocity of the large bubbles", _SPEED),
    "mean_slip_velocity": Variable("slip velocity, averaged over the gas", _SPEED),
    "mean_bubble_diameter": Variable("diameter of as many equal bubbles", "m"),
    "core_interfacial_area": Variable("area between rising gas and rising liquid", "m-1"),
    "end_zone_interfacial_area": Variable("interfacial area in the end zones", "m-1"),
    "developed_kla": Variable("kLa of the developed section", "s-1"),
    "end_zone_kla": Variable("kLa of the end zones", "s-1"),
}
