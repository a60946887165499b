"""Classes of bubbles, and their sizes, from the decay of the holdup after shut-off."""

import numpy as np

from sparge.core.bubbles import LAW_ALLOWANCE
from sparge.disengagement import (
    Decay,
    Disengagement,
    analyse_disengagement,
    bubble_sizes,
    wave_diameters,
)
from sparge.disengagement.baselines import Steps, by_slope_breaks, by_two_lines, by_unit_steps
from sparge.io.netcdf import Result
from sparge.steps.budget import add_banded
from sparge.steps.decays import by_sensor, from_file, read_decay, stated_holdup
from sparge.steps.inputs import Inputs

_RING_REACH = 0.48  # radii: the sd of a ring's axial sensitivity under adjacent drive


def read(inputs: Inputs) -> None:
    if not inputs.settings["disengagement"]["from"]:
        stated_holdup(inputs, from_file(inputs), Result(""))


def _analyse(inputs: Inputs, raw: Decay, result: Result) -> Disengagement:
    settings = inputs.settings["disengagement"]
    return analyse_disengagement(
        raw,
        steady_holdup=stated_holdup(inputs, raw, result),
        gas_velocity=inputs.settings["gas_velocity"],
        liquid_velocity=inputs.settings["liquid_velocity"],
        fit_start=False if settings["fit_start"] == "none" else settings["fit_start"],
        usual_width=_RING_REACH * inputs.radius if settings["from"] == "ert" else 0.0,
        **{
            name: settings[name]
            for name in (
                "sensor_width",
                "classes",
                "downflow",
                "zero_from_tail",
                "fastest_velocity",
            )
        },
    )


def _by_method(inputs: Inputs, raw: Decay, found: Disengagement) -> tuple[Disengagement, list[str]]:
    """The result with the classes of the chosen method, and their names."""
    settings, rate = inputs.settings["disengagement"], inputs.settings["gas_velocity"]
    if settings["method"] == "unit_steps":
        stated = settings["unit_steps"]
        columns = [by_sensor(stated[k], raw, f"unit_steps.{k}") for k in ("first", "count", "lag")]
        steps = [Steps(*each) for each in zip(*columns, strict=True)]
        return by_unit_steps(found, raw, stated["unit"], steps, rate)
    if settings["method"] == "slope_breaks":
        found = by_slope_breaks(found, rate)
    elif settings["method"] == "two_lines":
        found = by_two_lines(found, rate)
    return found, [f"class {number + 1}" for number in range(found.classes.holdup.size)]


def _add_record(result: Result, found: Disengagement) -> None:
    decay = found.decay
    result.axis("time", decay.time)
    result.labels("plane", decay.names)
    result.add("decay", decay.holdup, "plane time")
    result.add("decay_fit", np.where(np.isnan(decay.holdup), np.nan, found.curves), "plane time")
    result.add("plane_lower", decay.lower, "plane")
    result.add("plane_upper", decay.upper, "plane")
    result.add("plane_delay", decay.delay, "plane")
    result.add("steady_holdup", found.steady_holdup[0], "plane", sd=found.steady_holdup[1])
    result.add("decay_noise", found.noise, "plane")
    result.add("decay_misfit", found.misfit, "plane")
    result.add("early_loss", found.early_loss, "plane")
    result.add("noise_correlation_time", found.correlation_time)
    result.add("shutoff_time", decay.shutoff_time + found.fronts.delay)
    result.add("source_height", found.fronts.source_height)
    result.add("sensor_width", found.fronts.width)
    result.add("front_dispersion", found.fronts.dispersion)
    result.add("class_spread", found.fronts.spread)
    if decay.clear_level is not None:
        result.add("clear_level", decay.clear_level)


def _add_classes(result: Result, found: Disengagement) -> None:
    for prefix, classes in (("class", found.classes), ("step", found.steps)):
        result.add(f"{prefix}_holdup", classes.holdup, "bubble_class", sd=classes.holdup_sd)
        result.add(f"{prefix}_velocity", classes.velocity, "bubble_class", sd=classes.velocity_sd)
    total, sd = found.classes.estimate(lambda holdup, _: holdup.sum())
    result.add("total_holdup", total[0], sd=sd[0])
    result.add("unassigned_share", found.unassigned)
    for name, (value, error) in (
        ("late_front_velocity", found.late_front),
        ("flux_ratio", found.flux_ratio),
    ):
        if np.isfinite(value):
            result.add(name, value, sd=error)
    result.axis("rise_velocity", found.spectrum.velocity)
    result.add("spectrum_holdup", found.spectrum.holdup, "rise_velocity")
    result.add("cumulative_holdup", found.spectrum.cumulative, "rise_velocity")
    if found.small_bubbles:
        result.add("sriram_mann_holdup", found.small_bubbles[0])
        result.add("vermeer_krishna_holdup", found.small_bubbles[1])


def _add_sizes(inputs: Inputs, result: Result, found: Disengagement) -> None:
    liquid = inputs.settings["fluids"]["liquid"]
    known = {"surface_tension": liquid["surface_tension"], "liquid_density": liquid["density"]}
    sizes = bubble_sizes(
        found.classes,
        inputs.settings["disengagement"]["velocity_law"],
        column_diameter=inputs.settings["column"]["diameter"],
        **known,
    )
    result.notes["velocity_law"] = sizes.law
    size, sd = sizes.diameter
    add_banded(result, "class_diameter", size, "bubble_class", sd, LAW_ALLOWANCE * size)
    count, sd = sizes.number_density
    result.add("class_number_density", count, "bubble_class", sd=sd)
    for name, (value, error) in (
        ("sauter_diameter", sizes.sauter_diameter),
        ("number_mean_diameter", sizes.mean_diameter),
        ("interfacial_area", sizes.interfacial_area),
    ):
        add_banded(result, name, value, "", error, LAW_ALLOWANCE * value)
    if all(known.values()):
        small, large = wave_diameters(found.classes.velocity, **known)
        result.add("wave_small_diameter", small, "bubble_class")
        result.add("wave_large_diameter", large, "bubble_class")
    result.flag(sizes.flags)


def compute(inputs: Inputs) -> Result:
    result = Result("Bubble classes from gas disengagement")
    raw, flags = read_decay(inputs)
    found, names = _by_method(inputs, raw, _analyse(inputs, raw, result))
    result.labels("bubble_class", names)
    result.notes["method"] = inputs.settings["disengagement"]["method"]
    result.notes["downflow_corrected"] = "yes" if found.downflow else "no"
    result.flag([*flags, *found.flags])
    _add_record(result, found)
    _add_classes(result, found)
    _add_sizes(inputs, result, found)
    return result
