"""A run's holdup at another diameter and pressure, and the mixing that goes with it."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from sparge.core import Flag, InputError
from sparge.core.arrays import Floats
from sparge.core.constants import GAS_CONSTANT
from sparge.core.uncertainty import Budget, Cause, Outputs, Values, propagate, relative
from sparge.correlations.conditions import Conditions
from sparge.correlations.prediction import MEMBERS
from sparge.correlations.scaling import scale_holdup
from sparge.io.netcdf import Result
from sparge.mixing.diffusivity import ScaleUp, scale_up
from sparge.steps.allowances import DIFFUSIVITIES, eddy_allowance
from sparge.steps.budget import add_prediction, add_ranking, run_conditions
from sparge.steps.inputs import Inputs

_MIXING = ("radial_diffusivity", "axial_diffusivity", "recirculation_velocity")
_MOLAR_MASSES = (0.0015, 0.2)  # kg/mol, from hydrogen to beyond sulphur hexafluoride
_POINTS = 41
_UPFLOW_ALLOWANCE = 0.4  # It rests on the same equivalent velocity as the diffusivities.


def _target_density(settings: Mapping[str, Any]) -> float:
    fluids, wanted = settings["fluids"], settings["models"]["scale_up"]
    density = fluids["gas"]["density"]
    if not wanted["pressure"]:
        return float(wanted["gas_density"] or density)
    molar_mass = density * GAS_CONSTANT * fluids["temperature"] / fluids["pressure"]
    if not _MOLAR_MASSES[0] < molar_mass < _MOLAR_MASSES[1]:
        raise InputError(
            f"No gas has {density:g} kg/m3 at the run's {fluids['pressure'] / 1e5:.3g} bar, so it "
            "cannot be scaled to another pressure. State the run's `fluids.pressure`, or give "
            "`models.scale_up.gas_density`."
        )
    return float(density * wanted["pressure"] / fluids["pressure"])


def _mixing(holdup: float, radius: float) -> ScaleUp | None:
    try:
        return scale_up(holdup, radius=radius)
    except InputError:
        return None


def _mixing_flags(mixing: ScaleUp | None) -> list[Flag]:
    if mixing is None:
        detail = "The correlation for eddy diffusivities gives no value at the target."
        return [Flag("scale_up_no_mixing", detail, "Use the scaled holdup alone.")]
    advice = "Take the scaled diffusivities as rough."
    return [Flag(flag.name, flag.detail, advice).about("The target") for flag in mixing.flags]


def _way(settings: Mapping[str, Any], gas_velocity: float) -> tuple[Conditions, dict[str, Floats]]:
    """The run's conditions, and those that change on the way to the target."""
    wanted, liquid = settings["models"]["scale_up"], settings["fluids"]["liquid"]
    start = {
        "diameter": settings["column"]["diameter"],
        "gas_density": settings["fluids"]["gas"]["density"],
        "gas_velocity": gas_velocity,
    }
    end = {name: wanted[name] or value for name, value in start.items()}
    end["gas_density"] = _target_density(settings)
    measured = Conditions.of(
        **start,
        liquid_velocity=settings["liquid_velocity"],
        liquid_density=liquid["density"],
        liquid_viscosity=liquid["viscosity"],
        surface_tension=liquid["surface_tension"],
    )
    return measured, {name: np.geomspace(start[name], end[name], _POINTS) for name in start}


def _outputs(settings: Mapping[str, Any], values: Values) -> Outputs:
    """The value `trend` is the error of the correlations' trends, in standard deviations."""
    measured, path = _way(settings, values["gas_velocity"])
    along = scale_holdup(values["mean_holdup"], measured=measured, target=measured.changed(**path))
    holdup = along.holdup + values["trend"] * along.holdup_sd
    mixing = _mixing(float(holdup[-1]), float(path["diameter"][-1]) / 2)
    scaled = {f"scaled_{n}": getattr(mixing, n, np.nan) * values[f"{n}_factor"] for n in _MIXING}
    return {"scaled_holdup": holdup[-1], **scaled, "path_holdup": holdup}


def _budget(settings: Mapping[str, Any], holdup: float, sd: float) -> Budget:
    values, causes = run_conditions(settings, "gas_velocity")
    values |= {"mean_holdup": holdup, "trend": 0.0} | {f"{name}_factor": 1.0 for name in _MIXING}
    causes += [
        Cause("mean holdup", {"mean_holdup": sd}),
        Cause("trend of the holdup", {"trend": 1.0}),
        *(eddy_allowance(settings, name, by_velocity=False) for name in DIFFUSIVITIES),
        relative(
            "recirculation", "recirculation_velocity_factor", _UPFLOW_ALLOWANCE, allowance=True
        ),
    ]
    return propagate(partial(_outputs, settings), values, causes)


def compute(inputs: Inputs) -> Result:
    settings, data = inputs.settings, inputs.result("holdup")
    holdup = float(data.mean_holdup), float(data.mean_holdup_sd)
    measured, path = _way(settings, settings["gas_velocity"])
    end = {name: float(values[-1]) for name, values in path.items()}
    scaled = scale_holdup(*holdup, measured=measured, target=measured.changed(**end))
    along = scale_holdup(*holdup, measured=measured, target=measured.changed(**path))

    result, budget = Result("Scale-up of the measured holdup"), _budget(settings, *holdup)
    for name in budget.values:
        add_prediction(result, budget, name, "path" * (name == "path_holdup"))
    add_ranking(result, budget, [name for name in budget.values if name != "path_holdup"])
    result.flag([*scaled.flags, *_mixing_flags(_mixing(float(scaled.holdup), end["diameter"] / 2))])
    result.labels("correlation", list(MEMBERS))
    result.axis("path", np.linspace(0, 1, _POINTS))
    for name, values in path.items():
        result.add(f"target_{name}", end[name])
        result.add(f"path_{name}", values, "path")
    result.add("correlation_holdup", along.by_correlation, "correlation path")
    return result
