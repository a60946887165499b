"""What the mixing models read besides profiles: the injection, the detectors and their records."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from sparge.core import Flag, InputError
from sparge.core.arrays import Floats
from sparge.io.tables.timing import timed_rows
from sparge.mixing import Curve, Pulse, Records, Step, View
from sparge.mixing.inlet import Inlet
from sparge.mixing.network import require_rate
from sparge.steps import radiotracer
from sparge.steps.inputs import Inputs

PULSE = ("kappa", "delta", "chi")


@dataclass(frozen=True)
class Observed:
    """The `records` of detectors at `heights`, and those of the separate `injections`."""

    heights: list[float]
    records: Records
    injections: list[Records] = field(default_factory=list)


def _model(inputs: Inputs) -> Mapping[str, Any]:
    return dict(inputs.settings["models"][inputs.job.stage])


def given_inlet(inputs: Inputs, flags: list[Flag]) -> Inlet:
    """The injection's course. A pulse that is fitted but not given starts about 2 s long."""
    model = _model(inputs)
    if model["inlet_curve"]:
        return _curve(inputs, model["inlet_curve"], flags)
    if model["pulse"]:
        return Pulse(*(model["pulse"][name] for name in PULSE))
    if {"pulse", *PULSE} & set(model["fit"]):
        speed = inputs.settings["gas_velocity"]
        return Pulse(kappa=0.5 * speed**2, delta=1.5 * speed, chi=speed)
    return Step() if model.get("step") else None


def fitted_inlet(inlet: Any, values: Mapping[str, float]) -> Any:
    changes = {name: value for name, value in values.items() if name in PULSE}
    return replace(inlet, **changes) if changes else inlet


def batch_conversion(reaction: Mapping[str, Any], rate_constant: float) -> float:
    """A reaction of first order proceeds alike everywhere, however a batch is mixed."""
    if reaction["batch_time"] is None:
        raise InputError(
            "A batch of liquid has no outlet, so its conversion needs `reaction.batch_time`."
        )
    require_rate(rate_constant)
    return float(-np.expm1(-rate_constant * reaction["batch_time"]))


def _curve(inputs: Inputs, named: Mapping[str, Any], flags: list[Flag]) -> Curve:
    table, time = timed_rows(inputs.table(named))
    return _measured_inlet(named["file"], time, table.numbers("signal", complete=True), flags)


def _measured_inlet(name: str, time: Floats, signal: Floats, flags: list[Flag]) -> Curve:
    """Samples before time zero give the background."""
    time, signal = time[np.isfinite(signal)], signal[np.isfinite(signal)]
    if (time < 0).any():
        signal = signal - np.median(signal[time < 0])
    time, signal = time[time >= 0], signal[time >= 0]
    try:
        curve = Curve(time, signal)
    except InputError as error:
        raise InputError(f"{name}: {error}") from error
    if abs(end := signal[-max(signal.size // 20, 1) :].mean() / signal.max()) > 0.02:
        flags.append(
            Flag(
                "inlet_unfinished",
                f"{name}: the inlet curve ends at {end:.0%} of its peak, and is taken as zero "
                "from there on.",
                "Record it for longer, or add rows before time zero, which give its background.",
            )
        )
    return curve


def conductivity_records(
    inputs: Inputs, placed: Collection[str], flags: list[Flag]
) -> tuple[list[str], Records, Inlet]:
    """The probes to fit, their records, and the injection as the test describes it.

    A probe that is not `placed` counts as the outlet, which a batch lacks.
    """
    data, test = inputs.result("conductivity"), inputs.settings["conductivity"]
    time = data.time.values - test["injection_time"]
    traces = dict(
        zip(map(str, data.probe.values), data.get("corrected", data.filtered).values, strict=True)
    )
    inlet: Inlet = Step() if test["test"] == "step" else None
    if test["injection_duration"]:
        inlet = Curve(np.array([0, test["injection_duration"]]), np.ones(2))
    if test["inlet"]:
        inlet = _measured_inlet(f"Probe {test['inlet']}", time, traces.pop(test["inlet"]), flags)
    unplaced = [name for name in traces if name not in placed]
    if not traces or len(unplaced) > (inputs.settings["liquid_velocity"] > 0):
        raise InputError(
            "`liquid_mixing.fit` needs the `height` of every probe but that in the outflow. "
            f"Give it under `conductivity.probes` for {', '.join(unplaced) or 'a probe'}."
        )
    return list(traces), Records(time, np.array(list(traces.values()))), inlet


def view_of(inputs: Inputs) -> View:
    detector, fluids = _model(inputs)["detector"], inputs.settings["fluids"]
    if (per_mass := detector["attenuation"]) is None:
        return View(width=detector["field_of_view"])
    liquid, gas = (per_mass * fluids[phase]["density"] for phase in ("liquid", "gas"))
    return View(liquid, gas, detector["field_of_view"])


def radiotracer_levels(inputs: Inputs, flags: list[Flag]) -> Observed | None:
    """The levels within the dispersion that saw the tracer, if the model has a test to meet."""
    if "radiotracer" not in inputs.job.upstream:
        return None
    data, top = inputs.result("radiotracer"), inputs.settings["column"]["height"]
    heights, time, rates = data.height.values, data.time.values, data.net_rate.values
    kept = (heights >= 0) & (heights <= top * (1 + 1e-9)) & np.isfinite(rates).any(axis=1)
    if not kept.any():
        raise InputError(
            f"No level of the radiotracer lies within the dispersion, from 0 to {top:g} m. Check "
            "`radiotracer.detectors` and `column.height`."
        )
    if not kept.all():
        listed = ", ".join(f"{height:g}" for height in heights[~kept])
        flags.append(
            Flag(
                "level_left_out",
                f"The detectors at {listed} m are outside the dispersion or saw no tracer, so the "
                "model is not compared with them.",
                "Check their heights and `column.height`.",
            )
        )
    records = Records(time, rates[kept], data.net_rate_sd.values[kept])
    return Observed(heights[kept].tolist(), records, _injections(inputs, kept, time[-1]))


def _injections(inputs: Inputs, kept: np.ndarray, end: float) -> list[Records]:
    """Each injection processed alone, if there is a fit to repeat on them."""
    test, found = inputs.settings.get("radiotracer", {}), []
    for named in (test, *test["repeats"]) if test else ():
        alone = test | named | {"repeats": []}
        if alone["injection_time"] is None:
            alone["injection_time"] = test["injection_time"]
        result = radiotracer.compute(Inputs(replace(inputs.job, settings={"radiotracer": alone})))
        time, rates, sd = (result.variables[n][1] for n in ("time", "net_rate", "net_rate_sd"))
        found.append(Records(time[time <= end], *(v[kept][:, time <= end] for v in (rates, sd))))
    return found
