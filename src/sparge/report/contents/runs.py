"""The part of the report on one run."""

import json
from collections.abc import Iterator, Mapping
from typing import Literal

from sparge.campaign.plan import Plan
from sparge.report.blocks import (
    Block,
    Box,
    Fold,
    Illustration,
    Items,
    Paragraph,
    Part,
    Span,
    Table,
    Text,
    text,
)
from sparge.report.contents.closure import run_table
from sparge.report.contents.tables import capitalised, estimate_tables
from sparge.report.pictures import Picture
from sparge.report.run_outcome import RunOutcome
from sparge.report.sections import SECTIONS


def anchor_of(number: int) -> str:
    return f"run-{number}"


def status_note(run: RunOutcome, style: Literal["", "label"] = "") -> Text:
    raised = sum(len(ran.flags) for ran in run.stages.values())
    notes = [f"{raised} warning{'s' * (raised > 1)}"] * bool(raised)
    return [Span(note, style) for note in notes + ["incomplete"] * bool(run.missing)]


def _conditions(run: RunOutcome) -> Iterator[str]:
    column, settings = run.settings.column, run.settings
    for name, length in (("Bore", column.diameter), ("Height", column.height)):
        if length:
            yield f"{name} {100 * length:.4g} cm."
    if settings.gas_velocity is not None:
        gas, liquid = 100 * settings.gas_velocity, 100 * settings.liquid_velocity
        yield f"Superficial velocities: gas {gas:.4g} cm/s, liquid {liquid:.4g} cm/s."


def _published(run: RunOutcome) -> Table:
    rows = []
    for each in run.comparisons:
        theirs = each.published
        name = capitalised(each.ours.meaning) if each.ours else theirs.quantity
        name += f" ({theirs.label})" if theirs.label else ""
        cells = (theirs.value, each.shown, each.difference, theirs.note)
        rows.append([text(name, Span(theirs.stage, "label")), *map(text, cells)])
    head = ["Quantity", "Published", "Sparge", "Difference", "Note"]
    is_brief = all(len(each.difference) < 12 for each in run.comparisons)
    return Table(head, rows, [False, True, True, is_brief, False])


def _sweep(run: RunOutcome, key: str, picture: Picture | None) -> Block:
    if not picture:
        nothing = "There is nothing to show: the setting reaches no finished stage of this run."
        return Paragraph(text(nothing))
    caption = "The results that this setting reaches, with all others as in the run."
    return Illustration(picture, f"Sensitivity to {key}", f"{caption} From {run.origin} data.")


def _stage(run: RunOutcome, stage: str, picture: Picture) -> Iterator[Block]:
    section, ran = SECTIONS[stage], run.stages[stage]
    for flag in ran.flags:
        yield Box("flag", [Paragraph(text(Span(flag.name, "code"), f" {flag.detail}"))])
    caption = f"{section.caption_for(ran.variables)} From {run.origin} data."
    yield Illustration(picture, f"{section.title} of run {run.name}", caption)
    yield from [run_table(ran)] if stage == "closure" else estimate_tables(ran.estimates)
    if readings := json.loads(ran.attributes["reading"]):
        items = [
            text(Span(file, "bold"), *(Span(f"{k}: {v}", "label") for k, v in facts.items()))
            for file, facts in readings.items()
        ]
        yield Fold("How the files were read", [Items(items)], printed=False)


def run_part(
    plan: Plan, run: RunOutcome, number: int, sweeps: Mapping[str, Picture | None]
) -> Part:
    anchor, notes = anchor_of(number), [span.text for span in status_note(run)]
    part = Part(anchor, f"Run {run.name}", [], ", ".join([f"{run.origin} data", *notes]), True)
    blocks = part.blocks
    if run.settings.notes:
        blocks.append(Paragraph(text(run.settings.notes), "notes"))
    if conditions := " ".join(_conditions(run)):
        blocks.append(Paragraph(text(conditions), "quiet"))
    for status in run.missing:
        what = Span(f"{SECTIONS[status.job.stage].title}: {status.state.value}.", "bold")
        blocks.append(Box("failed", [Paragraph(text(what, f" {status.cause}"))]))
    if run.settings.published:
        blocks.append(Part(f"{anchor}-published", "Beside the published values", [_published(run)]))
    for index, (key, picture) in enumerate(sweeps.items(), 1):
        title = f"Sensitivity to {key}"
        blocks.append(Part(f"{anchor}-sweep-{index}", title, [_sweep(run, key, picture)]))
    for stage in (name for name in SECTIONS if name in run.stages):
        shown = list(_stage(run, stage, Picture.of(plan.jobs[run.name, stage])))
        blocks.append(Part(f"{anchor}-{stage}", SECTIONS[stage].title, shown))
    return part
