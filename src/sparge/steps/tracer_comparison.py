"""The mixing model's E(t) against that of each probe."""

from typing import TYPE_CHECKING

import numpy as np

from sparge.comparison import compare_tracer
from sparge.core.arrays import Floats
from sparge.io.netcdf import Result
from sparge.steps.budget import add_banded, stored_bands
from sparge.steps.inputs import Inputs

if TYPE_CHECKING:
    import xarray


def _prediction(model: "xarray.Dataset", probe: str) -> "xarray.Dataset":
    """`exit_age` with its bands, `mean_time` and `variance` at the probe, or else the outlet."""
    wanted = ("exit_age", "exit_age_sd", "exit_age_model_sd", "mean_time", "variance")
    names = [name for name in wanted if name in model]
    if "probe" not in model.dims or probe not in model.probe.values:
        return model[names]
    renamed = {f"probe_{name}": name for name in names}
    return model[list(renamed)].sel(probe=probe).rename(renamed)


def compute(inputs: Inputs) -> Result:
    model, measured = inputs.result("liquid_mixing"), inputs.result("rtd")
    names = [str(name) for name in measured.probe_name.values]
    predictions = [_prediction(model, name) for name in names]
    compared = [
        compare_tracer(
            measured.time.values,
            curve,
            model_time=model.time.values,
            model_exit_age=predicted.exit_age.values,
        )
        for curve, predicted in zip(measured.exit_age.values, predictions, strict=True)
    ]
    result = Result("Modelled against measured residence times")
    result.axis("time", measured.time.values)
    result.labels("probe", names)
    result.add("measured_exit_age", measured.exit_age.values, "probe time")

    def resample(values: Floats) -> Floats:
        return np.asarray(np.interp(measured.time.values, model.time.values, values, right=0.0))

    bands = zip(*(stored_bands(each, "exit_age", resample) for each in predictions), strict=True)
    add_banded(result, "model_exit_age", [each.model for each in compared], "probe time", *bands)
    result.add("exit_age_difference", [each.difference for each in compared], "probe")
    for name in ("mean_time", "variance"):
        ratio = [float(each[name]) for each in predictions] / measured[name].values
        result.add(f"{name}_ratio", ratio, "probe")
    for name, each in zip(names, compared, strict=True):
        result.flag(each.flags, f"Probe {name}")
    return result
