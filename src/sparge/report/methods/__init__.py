"""The methods section, written from the settings and results of the stages that ran."""

import re
import traceback
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from sparge.report.across.trends import Trends
from sparge.report.estimates import StageSummary
from sparge.report.methods import (
    bubbles,
    carpt,
    checks,
    holdup,
    models,
    overall,
    tracers,
    uncertainty,
)
from sparge.report.methods.prose import Prose, Sentence, named_runs, paragraph
from sparge.report.methods.references import WORKS, bibtex, cite, in_order
from sparge.report.outcome import Outcome
from sparge.report.sections import SECTIONS

WRITERS: dict[str, Callable[[StageSummary], Prose]] = {
    "conductivity": tracers.conductivity,
    "rtd": tracers.rtd,
    "radiotracer": tracers.radiotracer,
    "gamma": holdup.gamma,
    "three_phase": holdup.three_phase,
    "ert": holdup.ert,
    "pressure": holdup.pressure,
    "holdup": holdup.holdup,
    "carpt_calibration": carpt.calibration,
    "carpt_track": carpt.track,
    "carpt_flow": carpt.flow,
    "recirculation": models.recirculation,
    "velocity_comparison": models.velocity_comparison,
    "liquid_mixing": models.liquid_mixing,
    "gas_mixing": models.gas_mixing,
    "compartments": models.compartments,
    "tracer_comparison": models.tracer_comparison,
    "scale_up": models.scale_up,
    "disengagement": bubbles.disengagement,
    "population_balance": bubbles.population_balance,
    "closure": checks.closure,
    "outside": checks.outside,
}
# An underscore inside a word is no markup.
_MARKUP = re.compile(r"[\\`*\[\]<>&$~|#@^]|(?<![^\W_])_|_(?![^\W_])")


@dataclass(frozen=True)
class Methods:
    """`paragraphs` maps titles to plain text, and `cited` holds keys of `WORKS`."""

    paragraphs: dict[str, str]
    cited: list[str]

    @property
    def references(self) -> list[str]:
        return [str(WORKS[key]) for key in self.cited]

    @property
    def bibtex(self) -> str:
        return bibtex(self.cited)

    @property
    def markdown(self) -> str:
        parts = ["# Methods"]
        for title, texts in (
            *((title, [text]) for title, text in self.paragraphs.items()),
            ("References", self.references),
        ):
            parts += [f"## {title}", *(_MARKUP.sub(r"\\\g<0>", text) for text in texts)]
        return "\n\n".join(parts) + "\n"


def _sentences(stage: str, ran: StageSummary) -> list[Sentence | str]:
    """Text that cannot be written must not cost the whole report."""
    try:
        return list(WRITERS[stage](ran))
    except Exception:
        traceback.print_exc()
        return ["This text could not be written; see logs/report.log."]


def write_methods(outcome: Outcome, trends: Sequence[Trends]) -> Methods:
    cited: set[str] = set()
    runs = [run for run in outcome.runs if run.stages]
    opening = paragraph({run.name: overall.conditions(run) for run in runs}, cited)
    opening += f" {cite(overall.SOFTWARE, cited)}"
    if any("uncertainty_share" in ran.variables for run in runs for ran in run.stages.values()):
        opening += f" {uncertainty.OVERALL}"
    paragraphs = {"Conditions and software": opening.strip()}
    for stage, section in SECTIONS.items():
        if said := {r.name: _sentences(stage, r.stages[stage]) for r in runs if stage in r.stages}:
            scope = f" This applies to {named_runs(list(said))}." * (len(said) < len(runs))
            paragraphs[section.title] = paragraph(said, cited) + scope
    if across := paragraph({"": overall.across_runs(outcome, trends)}, cited):
        paragraphs["Across the runs"] = across
    return Methods(paragraphs, in_order(cited))
