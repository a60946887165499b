"""The population balance's fit to a disengagement record, and what the result file says of it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from sparge.core import InputError
from sparge.core.arrays import Floats
from sparge.core.uncertainty import correlated, relative
from sparge.io.netcdf import Result
from sparge.population_balance import DecayCurve, HybridFit, ProbeSize, fit_hybrid
from sparge.steps.bubble_inputs import Start
from sparge.steps.inputs import Inputs

if TYPE_CHECKING:
    from xarray import Dataset

_INPUTS = {
    "inlet_diameter": "inlet size",
    "inlet_width": "inlet width",
    "breakage": "breakage",
    **dict.fromkeys(("turbulence", "buoyancy", "shear"), "coalescence"),
    "inlet_holdup": "holdup",
    **dict.fromkeys(("velocity_offset", "velocity_factor"), "velocity law"),
    **dict.fromkeys(("dispersion", "velocity_spread", "renewal_odds"), "velocity law"),
}


def _decays(record: "Dataset") -> list[DecayCurve]:
    if "clear_level" in record:
        raise InputError(
            "The hybrid fits planes or sections, not the falling surface. Drop "
            "`models.population_balance.fit`."
        )
    elapsed = record.time.values + record.plane_delay.values[:, None] - float(record.shutoff_time)
    per_plane = ("plane_lower", "plane_upper", "steady_holdup", "steady_holdup_sd", "decay_noise")
    shared = [float(record[name]) for name in ("noise_correlation_time", "sensor_width")]
    return [
        DecayCurve(
            elapsed[index], curve, *(float(record[name][index]) for name in per_plane), *shared
        )
        for index, curve in enumerate(record.decay.transpose("plane", "time").values)
    ]


def fitted(inputs: Inputs, record: "Dataset", start: Start) -> HybridFit:
    model = inputs.settings["models"]["population_balance"]
    probes = [
        ProbeSize(each["height"], each["diameter"], (each["sd"] or 0) / each["diameter"] or 0.1)
        for each in model["probe_sizes"]
    ]
    return fit_hybrid(
        start.balance,
        _decays(record),
        fit=model["fit"],
        probes=probes,
        gas_velocity_sd=inputs.settings["uncertainty"]["gas_velocity"],
        velocity_factor=model["velocity_factor"],
        downflow=record.attrs["downflow_corrected"] == "yes",
    )


def after_fit(start: Start, fit: HybridFit) -> Start:
    """What was fitted takes the fit's values and covariance; the rest stays as uncertain as it was.

    The fitted values follow the errors of that rest. A calibration error that all the sensors
    share is hidden from the fit, so it stays too.
    """
    values, causes = dict(fit.values), []
    # The causes are logarithmic, and the offset may have either sign, so its exponential is used.
    values["offset_exponential"] = float(np.exp(values.pop("velocity_offset")))
    keys = {n.replace("velocity_offset", "offset_exponential"): _INPUTS[n] for n in fit.names}
    for cause in start.causes:
        ((name, by),) = cause.shifts.items()
        if name == "holdup":
            causes.append(relative("holdup", "inlet_holdup", by))
        elif name in fit.sensitivities:
            following = dict(zip(keys, (by * fit.sensitivities[name]).tolist(), strict=True))
            causes.append(replace(cause, shifts={name: by} | following))
        elif name not in fit.names:
            causes.append(cause)
    causes += correlated(keys, fit.covariance, logarithmic=True)
    flags = start.flags
    if "inlet_diameter" in fit.names:
        flags = [flag for flag in flags if flag.name not in ("inlet_assumed", "sizes_unexplained")]
    return replace(
        start,
        balance=fit.sizes.balance,
        values=values,
        causes=causes,
        flags=flags,
        inlet_source="fit" if "inlet_diameter" in fit.names else start.inlet_source,
    )


def _padded(rows: Sequence[Floats]) -> Floats:
    longest = max(row.size for row in rows)
    return np.array([np.pad(row, (0, longest - row.size), constant_values=np.nan) for row in rows])


def add_fit(result: Result, fit: HybridFit, planes: Sequence[str]) -> None:
    """The curves and the diagnostics, which a rejected fit has too."""
    result.labels("plane", planes)
    result.add("block_time", _padded([each.elapsed for each in fit.blocks]), "plane block")
    measured, noise = ([getattr(b, name) for b in fit.blocks] for name in ("holdup", "noise"))
    result.add("block_holdup", _padded(measured), "plane block", sd=_padded(noise))
    result.add("hybrid_decay", _padded(fit.fitted), "plane block")
    result.add("hybrid_misfit", fit.misfit, "plane")
    if fit.left_out:
        result.add("left_out_decay", _padded(fit.left_out), "plane block")
        result.add("left_out_misfit", fit.left_out_misfit, "plane")
        result.add("left_out_holdup", fit.steady_left_out, "plane")
    result.labels("hybrid_parameter", fit.names)
    result.add("prior_share", fit.prior_share, "hybrid_parameter")
    result.add("hybrid_correlation", fit.correlation, "hybrid_parameter other_parameter")
    result.add("singular_value", fit.singular_values, "direction")
    if fit.explains:
        sd = fit.sd
        result.add("hybrid_dispersion", fit.values["dispersion"], sd=sd["dispersion"])
        result.add("hybrid_spread", fit.values["velocity_spread"], sd=sd["velocity_spread"])
        result.add("velocity_factor", fit.values["velocity_factor"], sd=sd.get("velocity_factor"))
    result.notes["hybrid"] = "accepted" if fit.explains else "rejected, and not used"
    result.flag(fit.flags)
