"""How uncertainty was carried through a model, and what was allowed for the model's own error."""

import math

from sparge.report.estimates import StageSummary
from sparge.report.methods.prose import Prose, listed, say
from sparge.steps.allowances import DIFFUSIVITIES, eddy_allowance, length_allowances

OVERALL = (
    "Uncertainty was carried through each model by solving it again with each input moved by its "
    "standard uncertainty, which also ranks the inputs by their share of the variance. An "
    "allowance for a model's own error is a judgement, given here as the standard deviation of a "
    "logarithm; it is reported apart, and adds in quadrature."
)


def _allowances(ran: StageSummary, names: list[str]) -> Prose:
    settings, shares = ran.settings, {}
    if "mixing length" in names:
        shares["the mixing length"] = max(length_allowances(settings)[0].shifts.values())
    like = ran.values("equivalent_velocity")
    by_velocity = bool(like) and math.isclose(like[0], settings["gas_velocity"], rel_tol=1e-9)
    for name in DIFFUSIVITIES:
        if name.replace("_", " ") in names:
            cause = eddy_allowance(settings, name, by_velocity=by_velocity)
            shares[f"the {cause.name}"] = max(cause.shifts.values())
    for name, words, key in (
        ("mass transfer", "the mass transfer", "mass_transfer"),
        ("Henry's constant", "Henry's constant", "henry"),
    ):
        if name in names:
            shares[words] = settings["uncertainty"][key]
    if shares:
        each = listed(f"{{}} on {words}" for words in shares)
        yield say(f"The allowance for the model's own error was {each}.", *shares.values())


def propagated(ran: StageSummary) -> Prose:
    names, kinds = (ran.texts.get(f"budget_input_{each}", []) for each in ("name", "kind"))
    inputs, allowed = (
        sorted(name for name, kind in zip(names, kinds, strict=True) if kind == wanted)
        for wanted in ("input", "model")
    )
    if inputs:
        yield f"The inputs taken as uncertain were: {listed(inputs)}."
    if allowed:
        yield from _allowances(ran, allowed)
