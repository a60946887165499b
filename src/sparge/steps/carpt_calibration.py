"""Gains, dead times and the holdup profile from counts at known points."""

import numpy as np

from sparge.carpt import Calibration, calibrate, cross_validate, estimate_efficiency, resolution_map
from sparge.core import Flag
from sparge.core.arrays import Floats
from sparge.io.netcdf import Result
from sparge.io.tracking import DetectorTable, read_counts, read_detectors, read_points
from sparge.steps.inputs import Inputs
from sparge.steps.profiles import add_profiles
from sparge.steps.rig import build_rig

_NO_WALL = Flag(
    "wall_not_given",
    "The column has no `wall`, so its attenuation was taken as zero.",
    "Give `column.wall`: the gains absorb its mean effect, but not that on slanting rays.",
)
_STEEL_TUBES = Flag(
    "tube_material_assumed",
    "The tubes shade the detectors, and were taken to be of steel.",
    "Give `carpt.tube_material`.",
)


def read(inputs: Inputs) -> tuple[DetectorTable, Floats, Floats]:
    """The detectors, the known points (m), and the mean counts per dwell (point, detector)."""
    settings = inputs.settings["carpt"]
    detectors = read_detectors(inputs.table(settings["detectors"]))
    table = inputs.table(settings["calibration"])
    return detectors, read_points(table), read_counts(table, detectors)


def compute(inputs: Inputs) -> Result:
    """The calibration, with its held-out errors and the resolution that it allows."""
    detectors, points, counts = read(inputs)
    rig, carpt = build_rig(inputs.settings, detectors), inputs.settings["carpt"]
    options = carpt["calibration"]
    fit = calibrate(
        rig,
        points,
        counts,
        shared_holdup=options["holdup"] == "shared",
        fit_build_up=options["build_up"],
        **{name: options[name] for name in ("samples", "exponent", "background", "correction")},
    )
    result = Result("Calibration of the particle-tracking detectors")
    result.labels("detector", detectors.names)
    _add_detectors(result, fit)
    _add_efficiencies(result, fit, carpt["crystal"]["estimator"])
    _add_points(result, fit)
    if fit.can_locate:
        _add_held_out(result, fit)
        _add_maps(result, fit)
    if options["build_up"]:
        result.add("build_up_factor", fit.rig.build_up, sd=fit.build_up_sd)
    if fit.holdup:
        add_profiles(result, [fit.holdup], inputs.radius)
    if fit.holdup and options["holdup"] != "shared":
        own = np.full((2, len(fit.active)), np.nan)
        own[:, fit.active] = np.transpose([(p.profile.mean, p.sd[0]) for p in fit.profiles if p])
        result.add("detector_holdup", own[0], "detector", sd=own[1])
    result.flag(fit.flags)
    if rig.liquid_density and not rig.wall_material:
        result.flag([_NO_WALL])
    if rig.tubes and not carpt["tube_material"]:
        result.flag([_STEEL_TUBES])
    return result


def _add_detectors(result: Result, fit: Calibration) -> None:
    result.add("gain", fit.gain, "detector", sd=fit.gain_sd)
    result.add("dead_time", fit.dead_time, "detector", sd=fit.dead_time_sd)
    result.add("detector_background", fit.background, "detector", sd=fit.background_sd)
    for name in ("scatter", "held_out_scatter", "active"):
        result.add(name, getattr(fit, name), "detector")
    corrected = fit.active.copy()
    corrected[fit.active] = [each is not None for each in fit.corrections]
    result.add("correction_kept", corrected, "detector")


def _add_efficiencies(result: Result, fit: Calibration, estimator: str) -> None:
    """For a source on the axis, as level with each detector as the vessel allows."""
    rig, holdup = fit.rig, fit.holdup.profile if fit.holdup else None
    each = [
        estimate_efficiency(
            rig, [0, 0, z], detector=d, estimator=estimator, holdup=holdup, rays=6400
        )
        for d, z in enumerate(np.clip(rig.faces[:, 2], 0, rig.height))
    ]
    for name in ("solid_angle", "total", "photopeak"):
        values, sd = ([getattr(one, key) for one in each] for key in (name, f"{name}_sd"))
        result.add(f"{name}_efficiency", values, "detector", sd=sd)


def _add_points(result: Result, fit: Calibration) -> None:
    for axis, values in zip("xyz", fit.points.T, strict=True):
        result.add(f"point_{axis}", values, "point")
    result.add("point_used", fit.used.any(axis=1), "point")
    for name in ("measured_counts", "model_counts", "held_out_counts", "residuals", "rejected"):
        result.add(name, getattr(fit, name), "point detector")


def _add_held_out(result: Result, fit: Calibration) -> None:
    held_out = cross_validate(fit)
    for index, axis in enumerate("xyz"):
        result.add(f"held_out_error_{axis}", held_out.errors[:, index], "point")
        result.add(f"held_out_bias_{axis}", held_out.bias[index], sd=held_out.bias_sd[index])
        result.add(f"held_out_scatter_{axis}", held_out.scatter[index])


def _add_maps(result: Result, fit: Calibration) -> None:
    bound = resolution_map(fit.rig, fixed_z=fit.level, **fit.detectors)
    for index, axis in enumerate("xyz"):
        result.axis(axis, getattr(bound, axis))
        result.add(f"resolution_{axis}", bound.sd[..., index], "z y x")
        result.add(f"rms_resolution_{axis}", bound.rms[index])
    dims = "knot_level knot_row knot_column active_detector"
    result.add("efficiency_map", fit.efficiency_map.coefficients, dims)
