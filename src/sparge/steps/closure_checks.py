"""The balances that a run's results allow, each struck from the results and settings it needs."""

import json
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from sparge.comparison.closure import (
    Balance,
    liquid_flux_balance,
    open_rings,
    residence_balance,
    slip_balance,
)
from sparge.comparison.transit import transit_gas_flux
from sparge.core import InputError
from sparge.core.arrays import Floats
from sparge.core.constants import GRAVITY
from sparge.recirculation.radial import area_integral
from sparge.steps.budget import whole_sd
from sparge.steps.inputs import Inputs
from sparge.steps.profiles import stored_profile

# Standard allowances for what each method assumes; docs/closure.md gives the reasons.
_DISENGAGEMENT, _COLUMN_FIT, _CURVE_SHAPE = 0.07, 0.05, 0.05
_UNKNOWN_HENRY = 0.035
_AT_AN_END = 0.02  # of the height
_UNKNOWN = Balance(math.nan, math.nan, math.nan)

Pair = tuple[float, float]


@dataclass(frozen=True)
class Check:
    """A `balance` of some `kind`, by one `route`. `obstacle` says why it may have no deviation."""

    kind: str
    route: str
    balance: Balance
    independent: bool = True
    obstacle: str = "a result that it needs has no value"

    @property
    def name(self) -> str:
        remark = "" if self.independent else " (no independent test)"
        return f"{self.kind.replace('_', ' ')}, {self.route}{remark}"


def _tubes(inputs: Inputs) -> list[Pair]:
    """Each tube's distance from the axis and its radius, over the column's."""
    column = inputs.settings["column"]
    return [
        (math.hypot(each["x"], each["y"]) / inputs.radius, each["diameter"] / 2 / inputs.radius)
        for each in (column["tubes"] if column["diameter"] else [])
        for _ in range(each["count"])
    ]


def _feed(inputs: Inputs, name: str, value: float | None = None) -> Pair:
    """A superficial velocity, which may have been reckoned with or without the tubes' area."""
    value = inputs.settings[name] if value is None else value
    blocked = sum(size**2 for _, size in _tubes(inputs))
    return value, value * math.hypot(inputs.settings["uncertainty"][name], blocked)


def _gas_feed(inputs: Inputs) -> Pair:
    """The gas expands as it rises, and the feed may be stated for any height."""
    fluids, (value, sd) = inputs.settings["fluids"], _feed(inputs, "gas_velocity")
    head = (fluids["liquid"]["density"] or 0) * GRAVITY * (inputs.settings["column"]["height"] or 0)
    return value, math.hypot(sd, value * head / (fluids["pressure"] + head / 2) / math.sqrt(12))


def _mean_holdup(inputs: Inputs) -> Pair:
    holdup = inputs.result("holdup")
    return float(holdup.mean_holdup), float(holdup.mean_holdup_sd)


def _particle(inputs: Inputs) -> Iterator[Check]:
    flow, joined = inputs.result("carpt_flow"), inputs.result("holdup")
    rings = flow.axial_velocity_profile.values, flow.axial_velocity_profile_sd.values
    holdup, obstacle = stored_profile(joined), "a ring has no velocity, or the holdup no value"
    if not np.isfinite(holdup.covariance).all():
        yield Check("liquid_flux", "CARPT", _UNKNOWN, obstacle=obstacle)
        return
    areas = open_rings(flow.r.size, _tubes(inputs))
    noise = float(flow.net_flux_sd) if "net_flux_sd" in flow else None
    flux = liquid_flux_balance(*rings, holdup, areas=areas, flux_sd=noise)
    # Weighted by its own occupancy, any closed track has no net flux.
    sources = json.loads(joined.attrs["upstream"]).keys()
    independent = "carpt_flow" not in sources or bool({"gamma", "ert"} & sources)
    yield Check("liquid_flux", "CARPT", flux, independent, obstacle)
    if inputs.settings["gas_velocity"]:
        slip = slip_balance(
            *rings,
            holdup,
            diameter=2 * inputs.radius,
            gas_velocity=_feed(inputs, "gas_velocity"),
            liquid_velocity=_feed(inputs, "liquid_velocity"),
            areas=areas,
        )
        yield Check("gas_slip", "CARPT", slip, obstacle=obstacle)


def _disengagement(inputs: Inputs) -> Iterator[Check]:
    """That stage sums holdup times velocity with the covariance of its classes."""
    data, feed = inputs.result("disengagement"), _gas_feed(inputs)
    flux, sd = (feed[0] * float(data.get(n, math.nan)) for n in ("flux_ratio", "flux_ratio_sd"))
    balance = Balance(flux, math.hypot(np.nan_to_num(sd), _DISENGAGEMENT * flux), *feed)
    yield Check("gas_flux", "disengagement", balance, obstacle="no class of bubbles was found")


def _henry(inputs: Inputs) -> Pair:
    """A constant that is fitted to the tracer's own curves would close the balance by itself."""
    model = inputs.settings["models"]["gas_mixing"]
    if model["henry"] is None or "henry" in (model["fit"] or ()):
        return 0.0, _UNKNOWN_HENRY
    usual = inputs.settings["uncertainty"]["henry"] * model["henry"]
    return model["henry"], usual if model["henry_sd"] is None else model["henry_sd"]


def _transit(inputs: Inputs) -> Iterator[Check]:
    data = inputs.result("radiotracer")
    try:
        found = transit_gas_flux(
            *(data[name].values for name in ("height", "time", "net_rate", "net_rate_sd")),
            top=inputs.settings["column"]["height"] or math.inf,
            holdup=_mean_holdup(inputs),
            henry=_henry(inputs),
            liquid_velocity=inputs.settings["liquid_velocity"],
        )
    except InputError as error:
        yield Check("gas_flux", "radiotracer", _UNKNOWN, obstacle=str(error))
    else:
        yield Check("gas_flux", "radiotracer", Balance(*found, *_gas_feed(inputs)))


def _model(inputs: Inputs) -> Iterator[Check]:
    flow = inputs.result("recirculation")
    carried: Floats = (flow.holdup_profile * flow.gas_velocity).values
    flux = area_integral(flow.r.values / flow.r.values[-1], carried)
    balance = Balance(flux, 0.0, *_feed(inputs, "gas_velocity"))
    yield Check("gas_flux", "model", balance, independent=False)


def _liquid(inputs: Inputs) -> dict[str, Pair] | None:
    """Height, holdup and superficial velocity, by the best that the run knows of each."""
    settings, column = inputs.settings, inputs.settings["column"]
    test, height = settings["conductivity"], column["height"]
    if height and "holdup" in inputs.job.upstream:
        holdup = _mean_holdup(inputs)
    elif height and (test["mean_holdup"] is not None or settings["gas_velocity"] == 0):
        holdup = (test["mean_holdup"] or 0.0, 0.0)
    elif column["liquid_height"]:
        height, holdup = column["liquid_height"], (0.0, 0.0)
    else:
        return None
    metered = None
    if test["flow_rate"] and column["diameter"]:
        metered = test["flow_rate"] / (math.pi * inputs.radius**2)
    return {
        "height": (height, height * settings["uncertainty"]["height"]),
        "holdup": holdup,
        "liquid_velocity": _feed(inputs, "liquid_velocity", metered),
    }


def _way(inputs: Inputs, probe: str | None) -> float:
    """A probe's share of the way from the liquid's entry to its exit; NaN if that is unknown."""
    test, top = inputs.settings["conductivity"], inputs.settings["column"]["height"]
    if (z := test["probes"].get(probe, {}).get("height")) is None or not top:
        return math.nan
    return float(1 - z / top if test["flow_direction"] == "down" else z / top)


def _outlets(inputs: Inputs, names: list[str]) -> list[str]:
    """The probes at the liquid's exit or beyond it; else the only one without a height."""
    test = inputs.settings["conductivity"]
    names = [name for name in names if name != test["inlet"]]
    placed = [name for name in names if _way(inputs, name) >= 1 - _AT_AN_END]
    unplaced = [name for name in names if test["probes"].get(name, {}).get("height") is None]
    return placed or (unplaced if len(unplaced) == 1 else [])


def _residence(inputs: Inputs) -> Iterator[Check]:
    if (liquid := _liquid(inputs)) is None:
        return
    data, test = inputs.result("rtd"), inputs.settings["conductivity"]
    if _way(inputs, test["inlet"]) > _AT_AN_END:
        obstacle = "the `inlet` probe is within the column, so it sees more than the feed"
        yield Check("residence_time", "probes", _UNKNOWN, obstacle=obstacle)
        return
    pairs = zip(data.mean_time.values, data.mean_time_sd.values, strict=True)
    times = dict(zip(map(str, data.probe.values), pairs, strict=True))
    start, start_sd = times.get(test["inlet"], ((test["injection_duration"] or 0) / 2, 0.0))
    found = {
        f"probe {name}": (times[name][0] - start, math.hypot(times[name][1], start_sd))
        for name in _outlets(inputs, list(times))
    }
    if not found and "column_mean_time" in data:
        fitted, sd = float(data.column_mean_time), float(data.column_mean_time_sd)
        found["fit to the probes"] = (fitted, math.hypot(sd, _COLUMN_FIT * fitted))
    for route, mean_time in found.items():
        balance = residence_balance(mean_time, **liquid)
        yield Check("residence_time", route, balance, obstacle="the tracer has no mean time")
    if not found:
        obstacle = "no probe is known to be at the outlet; give each probe its `height`"
        yield Check("residence_time", "probes", _UNKNOWN, obstacle=obstacle)


def _tracer_curve(inputs: Inputs) -> Iterator[Check]:
    compared, model = inputs.result("tracer_comparison"), inputs.result("liquid_mixing")
    blind = not (model.attrs["fitted"] and "conductivity" in json.loads(model.attrs["upstream"]))
    for name in compared.probe.values:
        probe = compared.sel(probe=name)
        band = np.trapezoid(np.nan_to_num(whole_sd(probe, "model_exit_age")), probe.time.values)
        doubt = math.hypot(band / 2, _CURVE_SHAPE)
        balance = Balance(float(probe.exit_age_difference), 0.0, 0.0, doubt)
        yield Check("tracer_misfit", f"probe {name}", balance, blind, "the probe has no E(t)")


_NEEDS: dict[Callable[[Inputs], Iterator[Check]], set[str]] = {
    _particle: {"carpt_flow", "holdup"},
    _disengagement: {"disengagement"},
    _transit: {"radiotracer", "holdup"},
    _model: {"recirculation"},
    _residence: {"rtd"},
    _tracer_curve: {"tracer_comparison", "liquid_mixing"},
}


def strike_balances(inputs: Inputs) -> list[Check]:
    """Every check for which the job has the results."""
    possible = [strike for strike, needs in _NEEDS.items() if needs <= inputs.job.upstream.keys()]
    with np.errstate(invalid="ignore", divide="ignore"):
        return [check for strike in possible for check in strike(inputs)]
