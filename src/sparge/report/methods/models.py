"""The methods of the flow and mixing models, and of their comparison with measurements."""

from collections.abc import Mapping
from typing import Any

from sparge.report.across.expectations import HOLDUP_SOURCES
from sparge.report.estimates import StageSummary
from sparge.report.methods.prose import Prose, listed, say
from sparge.report.methods.uncertainty import propagated

_MIXING_LENGTHS = {
    "kumar": "the mixing length of @kumar1994",
    "nikuradse": "Nikuradse's mixing length for single-phase pipe flow",
    "joshi": "Joshi's constant mixing length",
}
_PARAMETERS = {
    "henry": "Henry's constant",
    "kla_multiplier": "a factor on the mass transfer",
    "radial_diffusivity": "the radial diffusivity",
    "axial_diffusivity": "the axial diffusivity",
    "velocity": "the liquid's velocity",
    "kappa": "the spreading of the inlet pulse",
    "delta": "the path length of the inlet pulse",
    "chi": "the velocity of the inlet pulse",
}


def _named(ran: StageSummary, attribute: str) -> str:
    names = ran.attributes.get(attribute, "").split()
    return listed(_PARAMETERS[name] for name in names) if names else ""


def recirculation(ran: StageSummary) -> Prose:
    own = ran.settings["models"]["recirculation"]
    yield (
        "The time-mean axial velocities of liquid and gas were predicted from the holdup profile "
        "by the one-dimensional two-fluid model of @gupta2002."
    )
    yield f"The turbulent shear stress was closed with {_MIXING_LENGTHS[own['mixing_length']]}."
    if own["bubbles"] == "single":
        yield "The bubbles were given one size."
    else:
        template = "The bubble size fell towards the wall as the holdup's root of order {}."
        yield say(template, own["size_exponent"])
    yield (
        f"The size was the {own['root']} that makes the gas flux equal the feed; it closes a "
        "balance, and is no measurement."
    )
    yield from propagated(ran)


def _profiles(ran: StageSummary, own: Mapping[str, Any]) -> Prose:
    if tracked := _named(ran, "from_carpt"):
        yield f"Particle tracking gave {tracked}."
    if correlated := _named(ran, "correlated"):
        yield f"The scale-up correlations of @degaleesan1997 gave {correlated}."
    for name in ("radial_diffusivity", "axial_diffusivity"):
        if own[name] and name not in own["fit"]:
            yield say(
                f"The coefficient of {_PARAMETERS[name]} was set to {{}} cm²/s.", 1e4 * own[name]
            )
    if own["tube_factor"] != 1:
        yield say("For internals, the radial diffusivity was multiplied by {}.", own["tube_factor"])


def _experiment(ran: StageSummary, own: Mapping[str, Any]) -> Prose:
    """How the tracer enters and is seen, and what was fitted."""
    if own["inlet_curve"]:
        yield "The tracer entered as the recorded inlet curve."
    elif own["pulse"]:
        yield "The tracer entered as a pulse that had spread on its way to the column."
    elif own.get("step"):
        yield "The tracer was fed steadily from time zero."
    if own.get("injection"):
        yield say("It was injected {} m above the distributor.", own["injection"]["height"])
    if own["detector"]["attenuation"]:
        yield "A detector was taken to see one diameter, through the attenuating dispersion."
    if width := own["detector"]["field_of_view"]:
        yield say("A detector's view in height had a standard deviation of {} cm.", 100 * width)
    if own["reaction"]:
        rate = own["reaction"]["rate_constant"]
        yield say("The conversion is that of a first-order reaction at {} per second.", rate)
    if fitted := _named(ran, "fitted"):
        yield (
            f"A weighted least-squares fit to all the tracer records at once gave {fitted}, each "
            "record having its own gain and offset."
        )
    else:
        yield "Nothing was fitted to a tracer curve."
    yield from propagated(ran)


def liquid_mixing(ran: StageSummary) -> Prose:
    own = ran.settings["models"]["liquid_mixing"]
    yield (
        "The mixing of the liquid was predicted by the two-dimensional convection-diffusion model "
        "of @degaleesan1997, solved by conservative finite volumes of second order and checked on "
        "a grid half as fine."
    )
    yield from _profiles(ran, own)
    yield "The model's axial dispersion coefficient is the Taylor-Aris limit of a long column."
    yield from _experiment(ran, own)


def _zones(ran: StageSummary, own: Mapping[str, Any]) -> Prose:
    scheme = "by the published backward Euler steps"
    scheme = scheme if own["scheme"] == "published" else "exactly in time"
    yield f"The balances were discretised by finite volumes, and solved {scheme}."
    bore = ran.settings["column"]["diameter"]
    yield say(
        "The mixed zones at the bottom and the top were {} m and {} m high.",
        *(own[end] or bore for end in ("bottom_zone", "top_zone")),
    )
    yield from _profiles(ran, own)
    if own["axial_zones"] == "published":
        yield "The zones' axial diffusivities were as published, about half their means."


def gas_mixing(ran: StageSummary) -> Prose:
    own = ran.settings["models"]["gas_mixing"]
    yield (
        "The gas tracer was followed with the compartment model of @gupta2002, whose rising and "
        "sinking zones of gas and liquid are averages of the recirculating flow."
    )
    yield from _zones(ran, own)
    yield f"The end zones were joined to them by {own['boundary'].capitalize()} conditions."
    if own["henry"] or "henry" in own["fit"]:
        yield "Mass transfer between the phases followed penetration theory [@higbie1935]."
        if "henry" not in own["fit"]:
            yield say("Henry's constant, liquid over gas, was set to {}.", own["henry"])
        if own["kla_multiplier"] != 1 and "kla_multiplier" not in own["fit"]:
            yield say("The transfer was multiplied by {}.", own["kla_multiplier"])
    else:
        yield "The tracer was taken as insoluble."
    yield from _experiment(ran, own)


def compartments(ran: StageSummary) -> Prose:
    own = ran.settings["models"]["compartments"]
    yield (
        "The liquid or slurry was followed with the compartment model of @gupta2002, in which a "
        "rising core and a sinking annulus exchange tracer by eddy diffusion."
    )
    yield from _zones(ran, own)
    if own["exit_height"]:
        yield say("It left the column at a height of {} m.", own["exit_height"])
    if back := own["recycle"]:
        yield say("Of the outflow, {} % came back after {} s.", 100 * back["share"], back["delay"])
    yield from _experiment(ran, own)


def velocity_comparison(_: StageSummary) -> Prose:
    yield (
        "The predicted liquid velocity was compared with the tracked particle's over the developed "
        "height, without any fit, and less the net flow, which a particle does not share."
    )


def tracer_comparison(_: StageSummary) -> Prose:
    yield (
        "The exit age distribution that the two-dimensional model predicts at each probe was "
        "compared with the recorded one, by their moments and by the share of the tracer that the "
        "two place differently."
    )


def scale_up(ran: StageSummary) -> Prose:
    yield say(
        "The holdup was carried to a column {} m wide, with gas of {} kg/m³ at {} m/s.",
        *(ran.values(f"target_{name}") for name in ("diameter", "gas_density", "gas_velocity")),
    )
    yield (
        "The ratio ε/(1 − ε) was multiplied by the geometric mean of the factors that the "
        f"correlations of {HOLDUP_SOURCES} give for that change."
    )
    yield (
        "The uncertainty joins that of the run's holdup, the spread of the three correlations, and "
        "half the factor's logarithm for the error that they share."
    )
    yield from propagated(ran)
