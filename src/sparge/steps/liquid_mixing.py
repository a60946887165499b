"""The liquid's response to a pulse of tracer by the 2-D model, fitted if that is asked for."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sparge.core import Flag, InputError
from sparge.core.arrays import Floats
from sparge.core.uncertainty import Outputs, Values
from sparge.io.netcdf import Result
from sparge.mixing import Probe, Step, axial_dispersion, liquid_outlet, probe_signals, solve_mixing
from sparge.mixing.inlet import Inlet
from sparge.mixing.model import follow_liquid
from sparge.mixing.probes import probe_clock
from sparge.mixing.response import resampled
from sparge.mixing.transport import RINGS, Grid, choose_grid
from sparge.steps.allowances import DIFFUSIVITIES
from sparge.steps.inputs import Inputs
from sparge.steps.liquid_profiles import ProfileSource
from sparge.steps.model_budget import Prediction, add_predictions
from sparge.steps.model_fit import Fit, add_comparison, fit_model
from sparge.steps.model_inputs import (
    Observed,
    batch_conversion,
    conductivity_records,
    fitted_inlet,
    given_inlet,
    radiotracer_levels,
    view_of,
)
from sparge.steps.profiles import XI

_HEADLINES = (
    *("mixing_time", "axial_dispersion", "mean_time", "variance", "conversion"),
    *("exit_age", "probe_concentration"),
)
_DIMS = {
    "exit_age": "time",
    "fitted_response": "record record_time",
    **dict.fromkeys(DIFFUSIVITIES, "r"),
    **dict.fromkeys(("probe_exit_age", "probe_concentration"), "probe time"),
    **dict.fromkeys(("probe_mean_time", "probe_variance"), "probe"),
}
# The diffusivities' own names belong to their profiles.
_COEFFICIENTS = {name: name.replace("diffusivity", "coefficient") for name in DIFFUSIVITIES}


@dataclass(frozen=True)
class _Test:
    """What was `observed` by some named `probes` after an injection with the course `inlet`."""

    probes: dict[str, Probe]
    observed: Observed
    inlet: Inlet


def _probes(settings: Any) -> dict[str, Probe]:
    named = (settings["conductivity"]["probes"] or {}) | settings["models"]["liquid_mixing"][
        "probes"
    ]
    return {
        name: Probe(each["height"], each.get("radius"))
        for name, each in named.items()
        if each["height"] is not None
    }


def _injection(settings: Any) -> Probe | None:
    if place := settings["models"]["liquid_mixing"]["injection"]:
        return Probe(place["height"], place["radius"])
    height = settings["conductivity"]["injection_height"]
    return Probe(height) if height else None


def _test(inputs: Inputs, inlet: Inlet, flags: list[Flag]) -> _Test | None:
    """The run's liquid radiotracer or else, for a fit, its conductivity probes."""
    if observed := radiotracer_levels(inputs, flags):
        detectors = {f"{z:.6g} m": Probe(z, view=view_of(inputs)) for z in observed.heights}
        return _Test(detectors, observed, inlet)
    if "conductivity" not in inputs.job.upstream:
        return None
    placed, outlet = _probes(inputs.settings), Probe(inputs.settings["column"]["height"])
    names, records, stated = conductivity_records(inputs, placed, flags)
    if inlet and stated:
        raise InputError(
            "`conductivity` describes the injection, so `liquid_mixing` cannot give or fit one."
        )
    probes = {name: placed.get(name, outlet) for name in names}
    return _Test(probes, Observed([each.z for each in probes.values()], records), inlet or stated)


def _places(
    source: ProfileSource, values: Values, probes: dict[str, Probe]
) -> tuple[list[Probe], Probe | None]:
    """The probes and the injection, of which those at the surface move with it."""

    def moved(probe: Probe) -> Probe:
        return replace(probe, z=source.level(values, probe.z))

    injection = _injection(source.settings)
    return [moved(each) for each in probes.values()], injection and moved(injection)


def _grids(source: ProfileSource, values: Values) -> tuple[Grid, Grid]:
    """The grid for the results, and a coarse one for the differences that give their bands."""
    grid = choose_grid(source.column(values), RINGS, None, None)
    return grid, grid.coarse


def _fit(source: ProfileSource, test: _Test) -> Fit:
    clock = probe_clock(test.observed.records.time[-1], test.inlet)
    grids = _grids(source, source.best)

    def signals(values: Values, coarse: bool) -> Floats:
        probes, injection = _places(source, values, test.probes)
        return probe_signals(
            source.column(values),
            probes,
            clock,
            injection=injection,
            inlet=fitted_inlet(test.inlet, values),
            rings=grids[coarse].rings,
            rows=grids[coarse].rows,
        )

    return fit_model(source, test.observed, signals, clock, test.inlet)


def _steady_outputs(source: ProfileSource, values: Values, grid: Grid) -> dict[str, ArrayLike]:
    """What needs no steps in time."""
    column, reaction = source.column(values), source.model["reaction"]
    found: dict[str, ArrayLike] = {"axial_dispersion": axial_dispersion(column)}
    if column.liquid_velocity > 0:
        outlet = liquid_outlet(
            column, values.get("rate_constant"), rings=grid.rings, rows=grid.rows
        )
        names = ["mean_time", "variance", *["conversion"] * bool(reaction)]
        found |= {name: getattr(outlet, name) for name in names}
    elif reaction:
        found["conversion"] = batch_conversion(reaction, values["rate_constant"])
    found |= {name: profile(XI) for name, profile in source.diffusivities(values).items()}
    return found | {"equivalent_velocity": source.eddies(values).equivalent_velocity}


def _curves(
    exit_age: Floats | None, responses: Floats, mean_time: Floats, variance: Floats
) -> dict[str, ArrayLike]:
    """By their names in the file. A batch has no `exit_age`; the rest is of the probes."""
    if exit_age is None:
        return {"probe_concentration": responses}
    probes = {"probe_exit_age": responses, "probe_mean_time": mean_time, "probe_variance": variance}
    return {"exit_age": exit_age, **(probes if len(responses) else {})}


def _add_probes(result: Result, probes: dict[str, Probe]) -> None:
    result.labels("probe", list(probes))
    result.add("probe_height", [each.z for each in probes.values()], "probe")
    if any(each.r is not None for each in probes.values()):
        radii = [float("nan") if each.r is None else each.r for each in probes.values()]
        result.add("probe_radius", radii, "probe")


def compute(inputs: Inputs) -> Result:
    source, flags, probes = ProfileSource(inputs), list[Flag](), _probes(inputs.settings)
    inlet = given_inlet(inputs, flags)
    test = _test(inputs, inlet, flags)
    fit = _fit(source, test) if test else None
    best = source.best | (fit.estimate.values if fit else {})
    column, (fine, coarse) = source.column(best), _grids(source, best)
    if test and not isinstance(test.inlet, Step):
        inlet = test.inlet
    if not (probes or column.liquid_velocity > 0):
        heights = {"bottom": 0.0, "middle": column.height / 2, "top": column.height}
        probes = {name: Probe(height) for name, height in heights.items()}
    places, injection = _places(source, best, probes)
    mixing = solve_mixing(
        column, probes=places, injection=injection, inlet=fitted_inlet(inlet, best)
    )

    def rough(values: Values) -> Outputs:
        course, mean, variance, mixing_time = follow_liquid(
            source.column(values),
            coarse,
            *_places(source, values, probes),
            fitted_inlet(inlet, values),
        )
        curves = resampled(mixing.time, course.time, course.readings)
        exit_age = None if mixing.exit_age is None else curves[0]
        found = _steady_outputs(source, values, coarse) | {"mixing_time": mixing_time}
        if fit:
            found["fitted_response"] = fit.response(fit.clock.time, fit.signals(values, True))
        return found | _curves(exit_age, curves[1:], mean[1:], variance[1:])

    result = Result("Liquid mixing by the 2-D convection-diffusion model")
    result.axis("time", mixing.time)
    result.axis("r", inputs.radius * XI)
    if probes:
        _add_probes(result, probes)
    found = _steady_outputs(source, best, fine) | {"mixing_time": mixing.mixing_time}
    found |= _curves(
        mixing.exit_age, mixing.responses, mixing.probe_mean_time, mixing.probe_variance
    )
    if test and fit:
        result.labels("record", list(test.probes))
        result.axis("record_time", test.observed.records.time)
        add_comparison(result, fit.estimate, "record record_time", np.ones(len(test.probes), bool))
        found["fitted_response"] = fit.estimate.modelled
    prediction = Prediction(found, rough, _DIMS, _HEADLINES, renamed=_COEFFICIENTS)
    add_predictions(result, source, fit, inlet, prediction)
    for name in ("balance_error", "grid_change"):
        result.add(name, getattr(mixing, name))
    # A measured velocity misses the net flow by its own error, which says nothing is wrong.
    expected = ["continuity_corrected"] * source.closes(mixing.continuity_correction)
    result.flag(
        flag for flag in (*flags, *source.flags(best), *mixing.flags) if flag.name not in expected
    )
    return result
