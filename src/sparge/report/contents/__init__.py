"""What the report says, and in what order: the campaign, the methods, and then each run."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from sparge import __version__
from sparge.campaign.job import digest
from sparge.campaign.plan import Plan
from sparge.report.across.trends import find_trends
from sparge.report.blocks import (
    Block,
    Fold,
    Paragraph,
    Part,
    Table,
    illustrations,
    number_all,
    text,
)
from sparge.report.contents.campaign import CampaignView
from sparge.report.contents.runs import run_part
from sparge.report.methods import Methods, write_methods
from sparge.report.methods.settings import settings_rows
from sparge.report.outcome import Outcome
from sparge.report.pictures import Picture
from sparge.report.sweeps import sweep_pictures

# A figure takes some 90 kB of the page and 70 kB of the PDF, so either can still be mailed.
MOST_FIGURES = 100
_PREFACE = (
    f"Sparge {__version__}. Each ± and each error bar is one standard uncertainty; a model's comes "
    "from its inputs, and an allowance for the model's own error stands apart. This folder "
    "holds all estimates in summary.csv, all curves and fields in each run's NetCDF files, and "
    "every figure as SVG under figures/."
)


@dataclass(frozen=True)
class Report:
    """`opening` stands under the title, before the `parts`."""

    title: str
    opening: list[Block]
    parts: list[Part]
    methods: Methods

    @cached_property
    def pictures(self) -> list[Picture]:
        return [each.picture for each in illustrations(self.parts)]

    @property
    def is_large(self) -> bool:
        return len(self.pictures) > MOST_FIGURES

    @property
    def embedded(self) -> set[Path]:
        """The figures that the page holds itself: of a large campaign, none of a single run."""
        shown = [part for part in self.parts if not (part.is_run and self.is_large)]
        return {each.picture.path for each in illustrations(shown)[:MOST_FIGURES]}


def _methods_part(methods: Methods, outcome: Outcome) -> Part:
    files = "This text is also in methods.md, and its references in references.bib."
    part = Part("methods", "Methods", [Paragraph(text(files), "quiet")])
    for number, (title, words) in enumerate(methods.paragraphs.items(), 1):
        part.blocks.append(Part(f"methods-{number}", title, [Paragraph(text(words))]))
    references: list[Block] = [Paragraph(text(each), "reference") for each in methods.references]
    part.blocks.append(Part("references", "References", references))
    settings = settings_rows({run.name: run.stages for run in outcome.runs if run.stages})
    if rows := [[text(key), text(value)] for key, value in settings]:
        caption = "The settings that the stages read, defaults included, in SI units."
        table = Table(["Key", "Value"], rows, [False, False], caption)
        part.blocks.append(Part("settings", "Settings", [Fold("Every key and its value", [table])]))
    return part


def compose(plan: Plan, outcome: Outcome) -> Report:
    finished = [[run.name, *run.stages] for run in outcome.everything]
    identity = digest(plan.fingerprint, finished)
    view, trends = CampaignView(outcome, identity), find_trends(outcome.runs)
    methods, sweeps = write_methods(outcome, trends), sweep_pictures(outcome, identity)
    notes = [Paragraph(text(plan.campaign.notes), "notes")] if plan.campaign.notes else []
    parts = [
        view.key_results(),
        view.warnings(),
        *view.trends(trends),
        *view.instruments(),
        *view.checks(),
        *view.findings(),
        _methods_part(methods, outcome),
        *(run_part(plan, r, n, sweeps[r.name]) for n, r in enumerate(outcome.runs, 1)),
    ]
    number_all(parts)
    opening = [*notes, Paragraph(text(_PREFACE), "quiet"), *view.failures()]
    return Report(plan.campaign.name, opening, parts, methods)
