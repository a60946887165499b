"""The methods of the tracer tests."""

from sparge.report.estimates import StageSummary
from sparge.report.methods.prose import Prose, listed, say

_FILTERS = {
    "smoother": "The liquid's signal was recovered from the dropouts that bubbles cause by a "
    "maximum-likelihood spline, which started from the filter-and-threshold envelope of @gupta2000 "
    "and learnt the density of the readings about it from held-out blocks.",
    "iterated": "The liquid's signal was recovered from the dropouts that bubbles cause by the "
    "iterated filter-and-threshold method of @gupta2000.",
    "butterworth": "The record was smoothed by a Butterworth low-pass filter, which reads low "
    "wherever bubbles touch the probe.",
}
_MODELS = {"dispersion": "axial dispersion", "backflow": "cells with backflow"}


def _rough(values: list[float]) -> list[float]:
    return [float(f"{value:.2g}") for value in values]


def conductivity(ran: StageSummary) -> Prose:
    own = ran.settings["conductivity"]
    probes, chosen = own["probes"].values(), own["filter"]
    yield say("The tracer was followed by conductivity at {} position(s).", ran.sizes["probe"])
    if own["window"]:
        yield say("The record was cropped to the part from {} s until {} s.", *own["window"])
    yield _FILTERS[chosen["method"]]
    if chosen["cutoff"]:
        yield say("The filter's cut-off was set to {} Hz.", chosen["cutoff"])
    elif cutoffs := ran.values("cutoff"):
        yield say(
            "The filter's cut-off was chosen from the record, and reached {} Hz.", _rough(cutoffs)
        )
    if lags := [1e3 * lag for lag in ran.values("probe_lag") if lag > 0]:
        sources = {
            "from dip tests": own["dip_tests"],
            "as stated": any(probe["lag"] for probe in probes),
            "found from the bubbles": not own["dip_tests"] and not any(p["lag"] for p in probes),
        }
        how = listed(words for words, used in sources.items() if used)
        yield say(f"A first-order lag of the probe of {{}} ms, {how}, was undone.", _rough(lags))
    if any(probe["gas_free_baseline"] for probe in probes):
        yield "The trace was rescaled to the probe's gas-free baseline."
    if heat := own["temperature"]:
        numbers = heat["reference"] - 273.15, 100 * heat["coefficient"]
        yield say("The signal was brought to {} °C at {} % per kelvin.", *numbers)
    if own["calibrations"]:
        yield "Concentrations came from the probe's calibration series."
    elif "tracer_concentration" in ran.variables:
        yield "Concentrations came from the probe's stated sensitivity."


def _pulse(ran: StageSummary) -> Prose:
    own = ran.settings["conductivity"]
    origin = "the injection" if own["time_origin"] == "injection" else "the peak at the inlet"
    yield (
        "The exit age distribution E(t) was taken as the response to the pulse, less its baseline "
        f"and over its area [@danckwerts1953], with time counted from {origin}."
    )
    if own["baseline"] == "fitted":
        yield (
            "The baseline joined the readings before the pulse with the asymptote of its tail, and "
            "a fitted exponential continued the tail where that was lost in noise or cut off."
        )
    else:
        yield "The baseline was the straight line from the first reading to the last."
    yield (
        "The mean residence time and the variance are the moments of E(t); their uncertainties "
        "allow for correlated noise, the baseline and any extrapolation."
    )


def _fits(ran: StageSummary) -> Prose:
    own = ran.settings["conductivity"]
    if ran.values("peclet"):
        yield (
            "A probe's Peclet number is that of the closed-closed axial dispersion model "
            "[@danckwerts1953], fitted by least squares with the probe taken for the outlet."
        )
    if best := sorted(
        {_MODELS.get(name, name) for name in ran.texts.get("best_model", ()) if name}
    ):
        yield (
            "Axial dispersion, tanks in series and cells with backflow were each fitted, and "
            "ranked by Akaike's criterion, with 95 % intervals from a wild block bootstrap."
        )
        if own["test"] == "pulse" and own["inlet"] and own["time_origin"] == "injection":
            yield "These three models were convolved with the pulse that the inlet probe recorded."
        elif own["test"] == "pulse" and own["injection_duration"]:
            duration = own["injection_duration"]
            yield say("These three models were convolved with an injection of {} s.", duration)
        yield f"First in rank came {listed(best)}."
    if ran.values("column_peclet"):
        yield (
            "The column's Peclet number and dispersion coefficient come from one closed vessel, "
            "fitted to the probes at their heights."
        )
    if ran.values("pair_mean_time"):
        yield (
            "Passage times between probes were found from the differences of their moments "
            "[@gupta2002], by a two-point dispersion fit and by non-negative deconvolution."
        )


def rtd(ran: StageSummary) -> Prose:
    test = ran.settings["conductivity"]["test"]
    if test == "pulse":
        yield from _pulse(ran)
    else:
        yield (
            f"The response to the {'step' if test == 'step' else 'pulse in the batch of liquid'} "
            "was scaled by its final rise, and the mixing time is its last exit from within 5 % of "
            "that level."
        )
    if test == "step":
        yield "The mean residence time is the integral of 1 − F(t), where F is that response."
    if ran.values("batch_dispersion"):
        yield "The dispersion coefficient was fitted with the cosine series of a closed column."
    yield from _fits(ran)
    if ran.values("tracer_recovery"):
        dose = 1e3 * ran.settings["conductivity"]["dose"]
        yield say(
            "The tracer that the probes account for was checked against a dose of {} g.", dose
        )


def radiotracer(ran: StageSummary) -> Prose:
    own = ran.settings["radiotracer"]
    isotope = own["isotope"] or "a radioactive tracer"
    yield say(
        f"The {own['tracer']} was traced with {isotope}, by {{}} detector(s) at {{}} level(s).",
        *(ran.sizes[name] for name in ("detector", "height")),
    )
    if own["dead_time"]:
        yield say("Counts were corrected for a dead time of {} µs.", 1e6 * own["dead_time"])
    if own["half_life"]:
        yield say("The half-life was taken as {} s.", own["half_life"])
    if own["protocol"] == "published":
        yield (
            "The counts were processed to the letter of @gupta2002, with decay corrected before "
            "the background was subtracted."
        )
    else:
        yield (
            "The counts were processed after @gupta2002, but with the background subtracted before "
            "decay was corrected, so that the correction does not inflate it."
        )
        if own["equalise_gains"] and ran.sizes["detector"] > ran.sizes["height"]:
            yield "The detectors of a level were averaged with their gains equalised."
    if own["background"]:
        how = {"before": "the mean before the injection", "minimum": "the record's minimum"}
        yield f"The background was taken as {how[own['background']]}."
    if own["masks"]:
        yield "Stated intervals of the record were left out."
    if own["cutoff"]:
        yield say("A zero-phase Butterworth filter was applied at {} Hz.", own["cutoff"])
    yield f"Each response was divided by its {own['normalise']}."
    if own["repeats"]:
        yield say("The responses of {} injections were averaged.", 1 + len(own["repeats"]))
