"""The methods of the instruments that measure holdup, and of the profile that joins them."""

from sparge.report.estimates import StageSummary
from sparge.report.methods.prose import Prose, listed, say

_INSTRUMENTS = {"gamma": "gamma", "ert": "ERT", "pressure": "the pressure taps", "carpt": "CARPT"}
_DATA = {
    "gamma": "the gamma data",
    "ert": "the ERT readings",
    "pressure": "the pressure taps",
    "carpt": "the CARPT data",
}
_LAW = "ε(ξ) = ε₀ (1 − c ξᵐ)".replace(" ", "\u00a0") + ", with ξ = r/R"
_RECONSTRUCTIONS = {
    "penalised": "maximising the Poisson likelihood of the counts, less a penalty on curvature",
    "alternating": "alternating minimisation [@osullivan2007]",
    "em": "expectation maximisation [@lange1984]",
}
_PRIORS = {
    "correlated": "a prior of exponential spatial correlation",
    "tikhonov": "Tikhonov regularisation",
    "sensitivity": "a prior scaled by the sensitivity",
    "edges": "a total-variation prior",
}
_RULES = {
    "likelihood": "marginal likelihood",
    "cross_validation": "cross-validation",
    "discrepancy": "the discrepancy principle",
}
_MEANS = {
    "profile": f"a fit of the power law {_LAW}, to the readings themselves",
    "image": "the image",
    "outlines": "the area of the insulating objects",
}


def _gamma_corrections(ran: StageSummary) -> Prose:
    own = ran.settings["gamma"]
    if own["background"]:
        yield say("A background of {} counts per second was subtracted.", own["background"])
    if own["dead_time"]:
        yield say("Counts were corrected for a dead time of {} µs.", 1e6 * own["dead_time"])
    if any(scan["fluid"] for scan in (*own["empty"], *own["full"])):
        yield "Base scans in stand-in fluids were converted to the operating media [@gupta2002]."
    if own["beam_hardening"]:
        yield "Beam hardening was corrected by a cubic fitted to the base scans."
    if shifted := ran.sizes.get("shifted_scan"):
        yield say("The counts of {} shifted scan(s) were moved to common chords.", shifted)
    if ran.settings["column"]["tubes"]:
        yield "The listed tubes were taken out of each ray's path."


def gamma(ran: StageSummary) -> Prose:
    own = ran.settings["gamma"]
    source = f" from {own['isotope']}" if own["isotope"] else ""
    yield (
        f"The holdup along each gamma ray{source} was found as ln(O/F) / ln(E/F), from the count "
        "rates through the empty (E), the liquid-filled (F) and the operating (O) column "
        "[@gupta2002], with its uncertainty from counting statistics."
    )
    if len(own["operating"]) > 1:
        yield say("There were {} operating scans.", len(own["operating"]))
    yield from _gamma_corrections(ran)
    if "holdup" in ran.variables:
        yield say(
            "An image of {} pixels across the bore was reconstructed from {} rays by "
            f"{_RECONSTRUCTIONS[own['method']]}.",
            ran.sizes["x"],
            ran.sizes["ray"],
        )
        if own["method"] == "penalised" and own["resolution"]:
            yield say("The penalty was set for a resolution of {} mm.", 1e3 * own["resolution"])
        elif own["method"] == "penalised":
            yield "The penalty's strength was the one that best predicted held-out rays."
        template = f"The power law {_LAW}, was fitted to the averages in {{}} annuli."
        yield say(template, ran.sizes["annulus"])
    else:
        yield say(
            f"The power law {_LAW}, was fitted by weighted least squares to those of the {{}} "
            "chords that lie within 0.95 R of the axis.",
            ran.sizes["chord"],
        )
    if held := ran.attributes.get("assumed_parameters", "").split():
        yield f"The fit held its {listed(name.replace('_', ' ') for name in held)} fixed."
    if own["exponent"]:
        yield say("The exponent m was set to {}.", own["exponent"])
    yield "The mean holdup is the profile's area average; an Abel inversion checks its shape."


def three_phase(ran: StageSummary) -> Prose:
    yield (
        "The fractions of gas, liquid and solids were solved for at each radius from the gamma "
        "attenuation and the electrical conductivity, by Maxwell's law with gas and solids as "
        "insulators."
    )
    if ran.settings["gamma"]["three_phase"]["fine"]:
        yield "The solids being much finer than the bubbles, the law was applied twice."
    yield say(
        "Both instruments' covariances were propagated, with systematic allowances of {} for "
        "gamma and {} for ERT.",
        *(ran.settings[name]["systematic_sd"] for name in ("gamma", "ert")),
    )


def _ert_image(ran: StageSummary) -> Prose:
    own = ran.settings["ert"]
    image, mixture = own["image"], own["mixture"]
    model = "three" if own["electrodes"]["height"] else "two"
    yield (
        f"Images of the conductivity were made by Gauss-Newton inversion of a {model}-dimensional "
        f"model of the field [@adetunji2016], under {_PRIORS[image['prior']]}."
    )
    if image["prior"] == "correlated":
        yield say("The correlation length was {} column radii.", image["correlation_length"])
    if image["weight"]:
        yield say("The prior's weight was set to {}.", image["weight"])
    else:
        yield f"The prior's weight was chosen by {_RULES[image['rule']]}."
    if image["neighbours"]:
        yield say("Each frame was imaged with {} neighbour(s) on either side.", image["neighbours"])
    yield f"{mixture['law'].capitalize()}'s law turned conductivity into holdup in each frame."
    if mixture["contrast"]:
        yield say(
            "The dispersed phase conducted {} times as well as the liquid.", mixture["contrast"]
        )


def ert(ran: StageSummary) -> Prose:
    own = ran.settings["ert"]
    yield say(
        "Resistance tomography used {} ring(s) of {} electrodes, each {} mm wide, and {} frame(s).",
        ran.sizes["ring"],
        own["electrodes"]["count"],
        1e3 * own["electrodes"]["width"],
        ran.sizes["time"],
    )
    if own["absolute"]:
        yield "The readings were referred to the stated current and conductivity of the liquid."
    else:
        yield "Each reading was referred to that in the gas-free liquid, so that its gain cancels."
    if own["compensation"]:
        yield "The frames were scaled for the change in the liquid's conductivity since then."
    yield from _ert_image(ran)
    if own["segment"]:
        yield "The section was divided into liquid, insulating and conducting objects."
    for source in sorted({name.partition("_")[0] for name in ran.texts["mean_from"]}):
        yield f"A ring's mean holdup came from {_MEANS[source]}."
    if own["exponent"]:
        yield say("The exponent m was set to {}.", own["exponent"])
    yield "The uncertainty of the mean allows for noise and for autocorrelation between frames."
    if "volume_holdup" in ran.variables:
        yield "All rings were also inverted together, to a coarse image of the volume."
    if "wave_velocity" in ran.variables:
        yield "The speed of waves of holdup is the rings' spacing over their best-correlating lag."


def pressure(ran: StageSummary) -> Prose:
    own = ran.settings["pressure"]
    legs = "dry" if own["legs"] == "dry" else "liquid-filled"
    yield say(
        "The mean holdup of {} section(s) between wall taps followed from the hydrostatic balance "
        f"[@adetunji2016], for {legs} legs, with wall friction and acceleration neglected.",
        ran.sizes["section"],
    )
    if own["zero"]:
        yield "What a gas-free record read as holdup was subtracted."
    if own["window"]:
        yield say("The mean was taken from {} s until {} s.", *own["window"])
    if ran.sizes.get("time", 0) > 1:
        yield (
            "The uncertainty of each time mean allows for autocorrelation by the initial positive "
            "sequence of @geyer1992."
        )


def _joined(ran: StageSummary) -> Prose:
    levels, shapes = ran.texts["instrument_name"], ran.texts.get("shape_source_name", [])
    used = list(dict.fromkeys(name.split()[0] for name in (*levels, *shapes)))
    if ran.sizes["station"] > 1:
        data = listed(_DATA[name] for name in used)
        yield (
            f"One profile, {_LAW}, was fitted by generalised least squares to {data}, with weak "
            "priors on m and c."
        )
        yield say(
            "Each instrument's offset and a trend with height were random terms of the fit; the "
            "holdup was expected to change by {} % of its value from bottom to top.",
            100 * ran.settings["uncertainty"]["height_variation"],
        )
    else:
        yield f"The models' holdup profile rests on {_INSTRUMENTS[levels[0]]} alone."
    each = listed(f"{{}} for {_INSTRUMENTS[name]}" for name in used)
    allowances = (ran.settings[name]["systematic_sd"] for name in used)
    yield say(f"The systematic standard uncertainty was taken as {each}.", *allowances)
    flags = {flag.name for flag in ran.flags}
    for name in (name for name in _INSTRUMENTS if f"{name}_disagrees" in flags):
        yield f"The data of {_INSTRUMENTS[name]} disagreed with the others, and were left out."
    if flags & {"instruments_disagree", "shapes_disagree"}:
        yield "The instruments disagreed, so the uncertainty was widened to hold them all."
    if "shape_assumed" in flags:
        yield "No instrument saw the profile's shape, which was assumed."


def holdup(ran: StageSummary) -> Prose:
    stated = ran.settings.get("holdup")
    if "instrument_holdup" in ran.variables:
        yield from _joined(ran)
    elif not stated:
        yield "The models' holdup profile is that of the gas in the three-phase solution."
    else:
        mean = "that of the pressure taps" if stated["mean"] is None else "stated"
        template = f"The holdup was taken to follow {_LAW}, with m = {{}}; its mean was {mean}."
        yield say(template, stated["exponent"])
        if stated["gauge"] is None:
            yield say("The wall parameter c was stated as {}.", ran.values("wall_parameter"))
        else:
            yield say("A gauge that read {} along a diameter fixed c.", stated["gauge"])
        if stated["mean_sd"]:
            yield say("The mean's standard uncertainty was stated as {}.", stated["mean_sd"])
        elif stated["mean"] is not None:
            yield "The stated profile was treated as exact."
