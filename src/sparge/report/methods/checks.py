"""The methods of the closure checks, and of the comparison with outside fields."""

from sparge.report.estimates import StageSummary
from sparge.report.methods.prose import Prose, listed, say

_BALANCES = {
    "liquid_flux": "the net flux of liquid by the particle and the holdup, against zero",
    "gas_flux": "the flux of gas, against the feed",
    "gas_slip": "the slip that the gas needs to carry its feed, against what bubbles can have",
    "residence_time": "the mean residence time, against the volume of liquid over its flow",
    "tracer_misfit": "the predicted tracer curve, against the recorded one",
}


def closure(ran: StageSummary) -> Prose:
    made = [words for kind, words in _BALANCES.items() if ran.values(f"found_{kind}")]
    yield f"These balances were checked: {'; '.join(made)}." if made else "No check could be made."
    yield "A balance counts as closed within three standard uncertainties."
    shares = ran.settings["uncertainty"]
    yield say(
        "The gas rate was taken as known to {} %, the liquid rate to {} % and the height to {} %.",
        *(100 * shares[name] for name in ("gas_velocity", "liquid_velocity", "height")),
    )
    if 0 in ran.values("closure_independent"):
        yield "A check that a model was built or fitted to meet is marked as no test."


def outside(ran: StageSummary) -> Prose:
    yield say(
        "The results were compared with {} outside field(s), reduced to radial profiles by "
        "averaging over whatever time, azimuth and height they span.",
        ran.sizes["field"],
    )
    pairs = (name.removesuffix("_pair") for name in ran.sizes if name.endswith("_pair"))
    if compared := [f"the {name.replace('_', ' ')}" for name in pairs]:
        yield (
            f"For {listed(compared)}, the mean, rms and largest differences were taken at the "
            "outside radii, and nothing was fitted to them."
        )
