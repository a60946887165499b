"""Whether the run's balances close."""

import math
from collections.abc import Iterator

from sparge.core import Flag, InputError
from sparge.io.netcdf import Result
from sparge.steps.closure_checks import Check, strike_balances
from sparge.steps.inputs import Inputs

# For each kind of balance: the flag, whose detail is filled in, and the scale of its numbers.
_UNCLOSED = {
    "liquid_flux": (
        Flag(
            "liquid_flux_unclosed",
            "The particle and the holdup give a net flux of {found} cm/s, where there can be none",
            "Check that the particle is neutrally buoyant, and check the holdup profile's shape.",
        ),
        100,
    ),
    "gas_flux": (
        Flag(
            "gas_flux_unclosed",
            "The gas flux by {route} is {found} cm/s, but the feed is {expected} cm/s",
            "Check `gas_velocity`, which is that at the column's pressure, the holdup, and the "
            "heights of the sensors. A tracer that dissolves needs `models.gas_mixing.henry`.",
        ),
        100,
    ),
    "gas_slip": (
        Flag(
            "gas_slip_impossible",
            "To carry its feed the gas would slip through the liquid at {found} cm/s, and the "
            "nearest possible slip is {expected} cm/s",
            "Check `gas_velocity` and the holdup.",
        ),
        100,
    ),
    "residence_time": (
        Flag(
            "residence_time_unclosed",
            "The mean residence time by {route} is {found} s, but height, holdup and flow give "
            "{expected} s",
            "Check `liquid_velocity`, `column.height`, the holdup and the injection time. A short "
            "time may also mean stagnant liquid or a lost tail, and a long one pipework.",
        ),
        1,
    ),
    "tracer_misfit": (
        Flag(
            "tracer_curve_unclosed",
            "At {route} the model misplaces {found} % of the tracer, against {expected} %",
            "If the residence time closes, the model's mixing is wrong: try `from_carpt` or `fit`.",
        ),
        100,
    ),
}


def _shown(value: float, sd: float) -> str:
    return f"{value:.3g}" + (f" ± {sd:.2g}" if sd else "")


def _flags(check: Check) -> Iterator[Flag]:
    balance, (flag, scale) = check.balance, _UNCLOSED[check.kind]
    if math.isnan(balance.deviation):
        if check.independent:
            detail = f"The check '{check.name}' could not be made: {check.obstacle}."
            yield Flag("check_not_made", detail, "See the flags of the stages that it rests on.")
    elif not balance.closes:
        detail = flag.detail.format(
            route=check.route,
            found=_shown(scale * balance.found, scale * balance.found_sd),
            expected=_shown(scale * balance.expected, scale * balance.expected_sd),
        )
        apart = f"{abs(balance.deviation):.1f} standard uncertainties apart"
        yield Flag(flag.name, f"{detail}: {apart}.", flag.advice)


def _add_kind(result: Result, kind: str, checks: list[Check]) -> None:
    result.labels(f"{kind}_route", [check.route for check in checks])
    for side in ("found", "expected"):
        values, sd = ([getattr(c.balance, name) for c in checks] for name in (side, f"{side}_sd"))
        result.add(f"{side}_{kind}", values, f"{kind}_route", sd=sd)


def compute(inputs: Inputs) -> Result:
    result, checks = Result("Closure checks"), strike_balances(inputs)
    if all(check.route == "model" for check in checks):
        raise InputError("The results that the run has allow no closure check.")
    result.labels("check", [check.name for check in checks])
    result.add("closure_deviation", [check.balance.deviation for check in checks], "check")
    met = [math.nan if math.isnan(c.balance.deviation) else float(c.balance.closes) for c in checks]
    result.add("closure_met", met, "check")
    result.add("closure_independent", [int(check.independent) for check in checks], "check")
    for kind in dict.fromkeys(check.kind for check in checks):
        _add_kind(result, kind, [check for check in checks if check.kind == kind])
    result.flag(flag for check in checks for flag in _flags(check))
    return result
