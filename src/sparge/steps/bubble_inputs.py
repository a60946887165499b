"""What the population balance starts from, and how well that is known."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from sparge.core import Flag, InputError
from sparge.core.uncertainty import Cause, relative
from sparge.population_balance import Balance, Column, Inlet, Kernels, SizeGrid
from sparge.population_balance.classes import MeasuredClasses
from sparge.population_balance.correlated import correlations_for
from sparge.population_balance.parameters import MULTIPLIERS, solve_with, values_of
from sparge.steps.bubble_checks import judge_classes
from sparge.steps.budget import run_conditions
from sparge.steps.inputs import Inputs

if TYPE_CHECKING:
    from xarray import Dataset

OXYGEN_IN_WATER = 2e-9
_WATER_VISCOSITIES = (0.75e-3, 1.35e-3)  # From 9 to 33 degC.
# Standard uncertainties, of logarithms.
_CALIBRATION_SD = 0.05
_STATED_DIFFUSIVITY_SD, _USUAL_DIFFUSIVITY_SD = 0.05, 0.2
_STATED_INLET_SD, _GUESSED_INLET_SD, _WIDTH_SD = 0.2, 0.7, 0.4


@dataclass(frozen=True)
class Start:
    """`values` are the balance's uncertain numbers by name, and `causes` say how they may move."""

    balance: Balance
    values: dict[str, float]
    causes: list[Cause]
    flags: list[Flag]
    inlet_source: str

    def distrusting_the_law(self) -> "Start":
        """With a size that was read from velocities taken as no better than a guess."""
        wider = [
            replace(cause, shifts={k: max(by, _GUESSED_INLET_SD) for k, by in cause.shifts.items()})
            if cause.name == "velocity law"
            else cause
            for cause in self.causes
        ]
        return replace(self, causes=[replace(cause, linear=False) for cause in wider])


def _holdup(inputs: Inputs, record: "Dataset | None") -> tuple[float, Cause]:
    if record is None or "holdup" in inputs.job.upstream:
        data = inputs.result("holdup")
        mean, sd = float(data.mean_holdup), float(np.nan_to_num(data.mean_holdup_sd))
    else:
        gassed = record.plane_lower.values >= float(record.source_height)
        steady, errors = record.steady_holdup.values[gassed], record.steady_holdup_sd.values[gassed]
        mean = float(steady.mean() if steady.size else record.class_holdup.sum())
        scatter = steady.var(ddof=1) if steady.size > 1 else 0.0
        variance = max(scatter, np.nansum(errors**2) / max(steady.size, 1)) / max(steady.size, 1)
        sd = float(np.hypot(np.sqrt(variance), _CALIBRATION_SD * mean))
    if not mean > 0:
        raise InputError(f"The holdup is {mean:.3g}, so there are no bubbles to follow.")
    return mean, relative("holdup", "holdup", sd / mean)


def _column(inputs: Inputs, record: "Dataset | None", holdup: float) -> Column:
    settings = inputs.settings
    model, liquid = settings["models"]["population_balance"], settings["fluids"]["liquid"]
    source = model["source_height"]
    if source is None:
        source = 0.0 if record is None else float(record.source_height)
    return Column(
        settings["column"]["diameter"],
        settings["column"]["height"],
        settings["gas_velocity"],
        holdup,
        source,
        settings["liquid_velocity"],
        **liquid | {"diffusivity": liquid["diffusivity"] or OXYGEN_IN_WATER},
        pressure=settings["fluids"]["pressure"] if model["expansion"] else None,
        dissipation=model["dissipation"],
    )


def _diffusivity(stated: float | None, viscosity: float) -> tuple[Cause, list[Flag]]:
    spread, flags = _STATED_DIFFUSIVITY_SD if stated else _USUAL_DIFFUSIVITY_SD, []
    if not stated and not _WATER_VISCOSITIES[0] <= viscosity <= _WATER_VISCOSITIES[1]:
        spread = float(np.hypot(spread, np.log(viscosity / 1e-3)))  # Stokes and Einstein's change.
        detail = (
            f"kLa is for a diffusivity of {OXYGEN_IN_WATER:g} m2/s, that of oxygen in water at "
            f"room temperature, but this liquid's viscosity is {1e3 * viscosity:.3g} mPa s."
        )
        flags.append(Flag("solute_assumed", detail, "Give `fluids.liquid.diffusivity`."))
    return relative("diffusivity", "diffusivity", spread), flags


def _classes(record: "Dataset | None") -> MeasuredClasses | None:
    """None unless every class that holds gas has a diameter."""
    if record is None or "class_diameter" not in record:
        return None
    held = record.class_holdup.values > 0
    columns = [record[f"class_{name}"].values[held] for name in ("holdup", "velocity", "diameter")]
    return MeasuredClasses(*columns) if held.any() and np.all(np.array(columns) > 0) else None


def _grid(inputs: Inputs, inlet: Inlet) -> SizeGrid:
    model, room = inputs.settings["models"]["population_balance"], 3 * np.exp(inlet.width)
    smallest = model["smallest"] or min(0.5e-3, min(inlet.diameters) / room)
    largest = model["largest"] or max(0.1, max(inlet.diameters) * room / 2)
    if not smallest < inlet.sauter_diameter < largest:
        raise InputError(
            f"The inlet's bubbles, of {1e3 * inlet.sauter_diameter:.3g} mm, lie outside the "
            f"classes from {1e3 * smallest:.3g} to {1e3 * largest:.3g} mm. Widen `smallest` and "
            "`largest`."
        )
    return SizeGrid.spanning(smallest, largest, model["classes_per_doubling"])


def _inlet(
    inputs: Inputs, record: "Dataset | None", column: Column
) -> tuple[str, Inlet, list[Cause]]:
    model = inputs.settings["models"]["population_balance"]
    width, causes = model["inlet_width"], [relative("inlet width", "inlet_width", _WIDTH_SD)]
    if model["inlet_diameter"]:
        source, inlet = "settings", Inlet([model["inlet_diameter"]], width=width)
        spread = (
            _STATED_INLET_SD if model["inlet_uncertainty"] is None else model["inlet_uncertainty"]
        )
    elif record is not None and (classes := _classes(record)):
        source, inlet = "disengagement", classes.inlet(width)
        spread = float(np.nan_to_num(record.sauter_diameter_sd / record.sauter_diameter))
        causes.append(relative("velocity law", "inlet_diameter", model["velocity_law_uncertainty"]))
    else:
        size = float(correlations_for(column)["sauter_diameter"].value)
        source, inlet, spread = "correlation", Inlet([size], width=width), _GUESSED_INLET_SD
    return source, inlet, [relative("inlet size", "inlet_diameter", min(spread, 1.0)), *causes]


def start_of(inputs: Inputs, record: "Dataset | None") -> Start:
    """The balance as the settings, the disengagement `record` and the holdup give it."""
    settings, model = inputs.settings, inputs.settings["models"]["population_balance"]
    holdup, holdup_cause = _holdup(inputs, record)
    column = _column(inputs, record, holdup)
    source, inlet, causes = _inlet(inputs, record, column)
    solute, flags = _diffusivity(settings["fluids"]["liquid"]["diffusivity"], column.viscosity)
    causes += [holdup_cause, solute, *run_conditions(settings, "gas_velocity")[1]]
    for name in (*MULTIPLIERS, "eddies"):
        label = {"breakage": "breakage", "eddies": "dissipation"}.get(name, "coalescence")
        causes.append(relative(label, name, model["kernel_uncertainty"]))
    kernels = Kernels(**{name: model[name] for name in (*MULTIPLIERS, "cross_section")})
    balance = Balance(column, inlet, kernels, _grid(inputs, inlet), model["scheme"])
    values = values_of(balance)
    if model["velocity_offset"] is not None:
        values["velocity_offset"] = model["velocity_offset"]
    if source == "correlation":
        detail = (
            f"Nothing gives the bubbles' size at the inlet, so it is taken as Akita and Yoshida's "
            f"{1e3 * inlet.sauter_diameter:.2g} mm, uncertain by a factor of 2."
        )
        advice = "Give `inlet_diameter`, or a `disengagement` record whose classes have diameters."
        flags.append(Flag("inlet_assumed", detail, advice))
    start = Start(balance, values, causes, flags, source)
    if source != "disengagement" or record is None or not (classes := _classes(record)):
        return start
    doubts = judge_classes(classes, solve_with(balance, values), record.attrs["flags"].split())
    return replace(start.distrusting_the_law(), flags=flags + doubts) if doubts else start
