"""Bubble sizes, interfacial area and kLa along the column."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from sparge.core.uncertainty import Budget, propagate, relative
from sparge.io.netcdf import Result
from sparge.population_balance import SizeProfile
from sparge.population_balance.balance import conditions_of
from sparge.population_balance.correlated import adetunji_kla, correlations_for
from sparge.population_balance.parameters import MULTIPLIERS, solve_with
from sparge.steps.bubble_checks import judge_holdups, judge_tubes
from sparge.steps.bubble_inputs import Start, start_of
from sparge.steps.budget import add_prediction, add_ranking
from sparge.steps.hybrid import add_fit, after_fit, fitted
from sparge.steps.inputs import Inputs

# For Higbie's theory and the wave law's slip in it, on a clean surface. Dirt lowers kL far more.
_PENETRATION_SD = 0.25
_HEADLINES = ("mean_sauter_diameter", "mean_interfacial_area", "mean_kla")
_DIMENSIONS = ("", "z", "z diameter")
_COMMENT = (
    "q_sd holds the uncertainty of the kernels, of the velocity law and of penetration theory, as "
    "well as that of the measurements. Read a large one as a factor, 1 + q_sd / q, either way."
)


def _solve(start: Start, values: Mapping[str, float]) -> SizeProfile:
    changes = dict(values)
    if "offset_exponential" in changes:
        changes["velocity_offset"] = float(np.log(changes.pop("offset_exponential")))
    return solve_with(start.balance, changes)


def _predictions(sizes: SizeProfile, transfer: float) -> dict[str, ArrayLike]:
    balance, area, kla = sizes.balance, sizes.interfacial_area, transfer * sizes.kla
    return {
        "mean_sauter_diameter": sizes.mean_sauter_diameter,
        "mean_interfacial_area": area.mean(),
        "mean_kla": kla.mean(),
        "mean_holdup": sizes.holdup.mean(),
        "number_density": sizes.number_density,
        "holdup": sizes.holdup,
        "sauter_diameter": sizes.sauter_diameter,
        "arithmetic_diameter": sizes.number_mean_diameter,
        "interfacial_area": area,
        "kl": kla / area,
        "kla": kla,
        "coalescence_events": sizes.coalescence_events,
        "breakage_events": sizes.breakage_events,
        "inlet_diameter": balance.inlet.sauter_diameter,
        "inlet_width": balance.inlet.width,
        "inlet_holdup": (sizes.numbers[0] * balance.grid.volumes).sum(),
        "velocity_offset": sizes.offset,
        "solute_diffusivity": balance.column.diffusivity,
        **{f"{name}_multiplier": getattr(balance.kernels, name) for name in MULTIPLIERS},
    }


def _budget(start: Start) -> Budget:
    return propagate(
        lambda values: _predictions(_solve(start, values), values["transfer"]),
        start.values | {"transfer": 1.0},
        [*start.causes, relative("penetration theory", "transfer", _PENETRATION_SD)],
    )


def _add_correlations(result: Result, sizes: SizeProfile) -> None:
    column = replace(sizes.balance.column, holdup=float(sizes.holdup.mean()))
    found = {f"correlated_{name}": each for name, each in correlations_for(column).items()}
    holdup, size = np.asarray(column.holdup), np.asarray(sizes.mean_sauter_diameter)
    found["adetunji_kla"] = adetunji_kla(conditions_of(column), holdup, size)
    for name, each in found.items():
        result.add(name, each.value)
        attributes = result.variables[name][2]
        attributes["references"] = each.citation
        if each.outside:
            attributes["comment"] = f"Outside the correlation's range: {each.validity}."
    result.add("mixing_intensity", found["correlated_mixing_time"].value * sizes.kla.mean())


def compute(inputs: Inputs) -> Result:
    result = Result("Population balance of bubble sizes")
    record = inputs.result("disengagement") if "disengagement" in inputs.job.upstream else None
    start = start_of(inputs, record)
    if record is not None and inputs.settings["models"]["population_balance"]["fit"]:
        fit = fitted(inputs, record, start)
        add_fit(result, fit, list(record.plane_name.values))
        start = after_fit(start, fit) if fit.explains else start.distrusting_the_law()
    sizes, budget = _solve(start, start.values), _budget(start)
    result.notes.update(inlet_source=start.inlet_source, comment=_COMMENT)
    result.axis("z", sizes.z)
    result.axis("diameter", sizes.diameters)
    for name, value in budget.values.items():
        add_prediction(result, budget, name, _DIMENSIONS[value.ndim])
    add_ranking(result, budget, _HEADLINES)
    result.add("bubble_velocity", sizes.velocities, "diameter")
    result.add("critical_diameter", sizes.balance.column.critical_diameter)
    result.add("flux_drift", sizes.flux_drift)
    result.add("end_class_share", sizes.end_share)
    _add_correlations(result, sizes)
    result.flag([*start.flags, *sizes.flags, *judge_tubes(inputs), *judge_holdups(sizes, record)])
    return result
