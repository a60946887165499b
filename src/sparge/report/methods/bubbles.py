"""The methods of gas disengagement and of the population balance."""

from sparge.core.bubbles import LAW_ALLOWANCE
from sparge.report.estimates import StageSummary
from sparge.report.methods.prose import Prose, listed, say
from sparge.report.methods.uncertainty import propagated

_CLASSES = {
    "fit": "by a generalised least-squares fit of their rising rear edges to all sensors at once",
    "slope_breaks": "from the breaks in the slope of the record [@daly1992]",
    "two_lines": "from two straight lines through the falling level",
    "unit_steps": "by the method of @adetunji2016, in which each unit of the signal is a class",
}
_LAWS = {
    "fukuma": "the law d = 0.59 u²/g of @fukuma1987",
    "wave": "the larger root of the wave law [@mendelson1967]",
    "wave_small": "the smaller root of the wave law [@mendelson1967]",
}
_INLETS = {
    "settings": "as stated",
    "disengagement": "from the classes of the disengagement",
    "correlation": "from Akita and Yoshida's correlation, for want of a measurement",
    "fit": "as log-normal, with a fitted mean",
}
_PARAMETERS = {
    "inlet_diameter": "the inlet's diameter",
    "inlet_width": "the inlet's width",
    "turbulence": "coalescence by turbulence",
    "buoyancy": "coalescence by overtaking",
    "shear": "coalescence by shear",
    "breakage": "breakage",
    "velocity_factor": "a factor on all velocities",
}


def disengagement(ran: StageSummary) -> Prose:
    own = ran.settings["disengagement"]
    sensors = {"ert": "ERT ring", "pressure": "pressure section", None: "plane"}[own["from"]]
    opening = "After the gas was shut off, its disengagement [@sriram1977] was followed"
    if own["level"]:
        yield f"{opening} by the fall of the surface."
    else:
        yield say(f"{opening} at {{}} {sensors}(s).", ran.sizes["plane"])
    if own["calibration"] or own["steady_holdup"]:
        source = "a calibration at steady gas rates" if own["calibration"] else "the stated holdup"
        yield f"The signal was scaled to holdup by {source}."
    yield say(
        f"The gas was divided into {{}} velocity group(s) {_CLASSES[own['method']]}.",
        ran.sizes["bubble_class"],
    )
    if own["method"] == "fit":
        how = "stated" if own["classes"] else "chosen by Schwarz's information criterion"
        yield f"The number of groups was {how}."
    how = "fitted" if own["sensor_width"] is None else "stated"
    if widths := [round(100 * width, 1) for width in ran.values("sensor_width") if width > 0]:
        yield say(
            f"A sensor's reach in height, as {how}, was {{}} cm (standard deviation).", widths
        )
    verdict = "allowed for" if ran.attributes["downflow_corrected"] == "yes" else "neglected"
    yield f"The liquid that runs down to replace the gas was {verdict}."
    if ran.values("class_diameter"):
        yield (
            f"Velocities were turned into diameters by {_LAWS[ran.attributes['velocity_law']]}, "
            f"whose own error has an allowance of {100 * LAW_ALLOWANCE:g} %, reported apart."
        )


def _hybrid(ran: StageSummary) -> Prose:
    own = ran.settings["models"]["population_balance"]
    fitted = listed(_PARAMETERS[name] for name in own["fit"])
    yield (
        "After @adetunji2016, the balance was fitted to the disengagement curves, under priors, "
        f"for {fitted}, along with the holdup, the offset and spread of the velocities, and how "
        "far the bubbles went on merging and breaking as they left."
    )
    if own["probe_sizes"]:
        yield say("That fit also took in {} measured bubble size(s).", len(own["probe_sizes"]))
    if ran.attributes["hybrid"] != "accepted":
        yield "The fit did not explain the record, and was not used."


def population_balance(ran: StageSummary) -> Prose:
    own = ran.settings["models"]["population_balance"]
    scheme = {
        "fixed_pivot": "fixed-pivot scheme [@kumar1996]",
        "cell_average": "cell-average scheme",
    }
    yield say(
        "Bubble sizes along the column were predicted by a steady population balance "
        f"[@adetunji2016] on {{}} geometric classes, with the {scheme[own['scheme']]}.",
        ran.sizes["diameter"],
    )
    yield (
        f"Coalescence followed @prince1990, with the {own['cross_section']} cross-section of "
        "collision, and binary breakage followed @martinez2010."
    )
    for name in ("turbulence", "buoyancy", "shear", "breakage"):
        if own[name] == 0:
            yield f"{_PARAMETERS[name].capitalize()} was left out."
        elif own[name] != 1 and name not in own["fit"]:
            yield say(f"{_PARAMETERS[name].capitalize()} was multiplied by {{}}.", own[name])
    if own["dissipation"]:
        yield say("The turbulent dissipation was set to {} W/kg.", own["dissipation"])
    else:
        yield "The turbulent dissipation was gravity times the superficial gas velocity."
    yield f"The sizes at the inlet were taken {_INLETS[ran.attributes['inlet_source']]}."
    yield f"The gas's expansion was {'allowed for' if own['expansion'] else 'neglected'}."
    if "hybrid" in ran.attributes:
        yield from _hybrid(ran)
    yield say(
        "kLa is the interfacial area times the coefficient of penetration theory [@higbie1935], "
        "for a diffusivity of {} × 10⁻⁹ m²/s.",
        [1e9 * each for each in ran.values("solute_diffusivity")],
    )
    yield from propagated(ran)
    yield say(
        "The logarithms of the dissipation and of each kernel that was not fitted had a standard "
        "uncertainty of {}.",
        own["kernel_uncertainty"],
    )
