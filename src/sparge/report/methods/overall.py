"""The methods that belong to no one stage: the conditions, and what runs tell together."""

from collections.abc import Sequence

from sparge.report.across.trends import Trends
from sparge.report.methods.prose import Prose, say
from sparge.report.outcome import Outcome
from sparge.report.run_outcome import RunOutcome

SOFTWARE = (
    "The data were analysed with @sparge, as a Snakemake workflow [@molder2021]. Every ± and every "
    "error bar is one standard uncertainty. In an instrument's own results it is the statistical "
    "part alone."
)
_ORIGINS = {
    "measured": "The raw data were measured.",
    "published": "The data were taken from a publication.",
    "simulated": "The data were simulated, not measured.",
    "partly simulated": "Part of the raw data were simulated.",
    "stated": "No raw data were read: the models ran on stated values.",
}


def conditions(run: RunOutcome) -> Prose:
    column, fluids = run.settings.column, run.settings.fluids
    yield _ORIGINS[run.origin]
    if column.diameter and column.height:
        sizes = 100 * column.diameter, 100 * column.height
        yield say("The column's bore was {} cm, and the dispersion stood {} cm high.", *sizes)
    elif column.diameter:
        yield say("The column's bore was {} cm.", 100 * column.diameter)
    liquid = fluids.liquid
    if liquid.density and liquid.viscosity and liquid.surface_tension:
        yield say(
            f"The liquid{f', {liquid.name},' if liquid.name else ''} had a density of {{}} kg/m³, "
            "a viscosity of {} mPa s and a surface tension of {} mN/m.",
            liquid.density,
            1e3 * liquid.viscosity,
            1e3 * liquid.surface_tension,
        )
    elif liquid.density:
        yield say("The liquid had a density of {} kg/m³.", liquid.density)
    if fluids.gas.name:
        yield say(
            f"The gas was {fluids.gas.name} at {{}} °C and {{}} bar.",
            fluids.temperature - 273.15,
            fluids.pressure / 1e5,
        )
    elif fluids.gas.density:
        yield say("The gas had a density of {} kg/m³.", fluids.gas.density)
    if run.settings.gas_velocity is not None:
        yield say("The superficial gas velocity was {} cm/s.", 100 * run.settings.gas_velocity)
    if run.settings.liquid_velocity:
        yield say("The liquid was fed at {} cm/s.", 100 * run.settings.liquid_velocity)


def across_runs(outcome: Outcome, trends: Sequence[Trends]) -> Prose:
    yield from (panel.expected.method for each in trends for panel in each.panels if panel.expected)
    found = {each.name for each in outcome.findings}
    if "transition" in found:
        yield (
            "The end of bubbly flow was sought as a break in the drift-flux plot of the holdups, "
            "and accepted if it fitted better than one regime by three standard deviations."
        )
    if "ert_calibration" in found:
        yield (
            "Each ring's mean holdup was calibrated against the pressure taps by a line and by a "
            "monotone curve, with leave-one-out errors; no result was corrected by them."
        )
    if any(run.variant for run in outcome.everything):
        yield "Sensitivities were found by repeating a run with one setting changed at a time."
