"""The view of the whole campaign, with which the report opens."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from matplotlib.figure import Figure

from sparge.campaign.job import FIGURES
from sparge.core import Flag
from sparge.report.across.checks import by_check
from sparge.report.across.finding import origin_of
from sparge.report.across.trends import Trends
from sparge.report.blocks import (
    Block,
    Box,
    Fold,
    Illustration,
    Items,
    Paragraph,
    Part,
    Span,
    Text,
    text,
)
from sparge.report.contents.closure import campaign_table
from sparge.report.contents.runs import anchor_of, status_note
from sparge.report.contents.tables import (
    cell,
    estimate_tables,
    grid_tables,
    transposed,
    with_unit,
)
from sparge.report.figures import campaign as drawings
from sparge.report.outcome import Outcome
from sparge.report.pictures import Picture
from sparge.report.run_outcome import RunOutcome
from sparge.report.sections import INSTRUMENT_LABELS

_FEW_RUNS, _MANY_RUNS, _MANY_WORDINGS = 4, 12, 6
_TRENDS = (
    "Results against gas velocity. Filled marks come from the instruments, and open ones from "
    "models, whose pale bars add the allowance for their own error. A correlation is dashed, and "
    "dotted beyond the data behind it. A line joins only runs that "
    "share column, fluids and liquid feed."
)
_CHECKS = (
    "Each run's balances. One closes inside the band, and is marked by a cross outside it; beyond "
    "the axis it is drawn at its end."
)
_INSTRUMENTS = (
    "The mean holdup by each instrument, with its systematic allowance in the bar, beside the "
    "joint value that the models use, whose uncertainty is shaded."
)


class CampaignView:
    """`identity` changes with anything that a figure of the campaign may show."""

    def __init__(self, outcome: Outcome, identity: str) -> None:
        self.outcome, self.identity = outcome, identity
        self.anchors = {run.name: anchor_of(n) for n, run in enumerate(outcome.runs, 1)}
        for run in outcome.everything:
            if run.variant:
                self.anchors[run.name] = self.anchors[run.variant.base]

    def _link(self, run: str) -> Span:
        return Span(run, link=self.anchors.get(run, ""))

    def _figure(
        self, name: str, draw: Callable[[], Figure], title: str, caption: str, origin: str
    ) -> Illustration:
        picture = Picture(FIGURES / "campaign" / f"{name}.svg", self.identity, draw)
        return Illustration(picture, title, f"{caption} From {origin} data.")

    def _by_run(self, grid: dict[str, dict[str, Text]], caption: str) -> list[Block]:
        """A table with a row for each run, which the page folds away if it is long."""
        names = {run: [self._link(run)] for run in grid}
        tables: list[Block] = list(grid_tables(grid, "Run", caption, names))
        return (
            [Fold(f"The table of {len(grid)} runs", tables)] if len(grid) > _MANY_RUNS else tables
        )

    def failures(self) -> Iterator[Block]:
        if missing := self.outcome.missing:
            items = [
                text(Span(f"{s.job.run}, {s.job.stage}: {s.state.value}.", "bold"), f" {s.cause}")
                for s in missing
            ]
            listed: list[Block] = [Items(items[:_MANY_RUNS])]
            if rest := items[_MANY_RUNS:]:
                listed.append(Fold(f"{len(rest)} more", [Items(rest)]))
            yield Box("failed", [Paragraph([Span("This report is incomplete", "bold")]), *listed])

    def key_results(self) -> Part:
        runs, grid = self.outcome.runs, {}
        results = {run.name: run.key_results for run in runs}
        for name, row in (("gas", "Gas velocity (cm/s)"), ("liquid", "Liquid velocity (cm/s)")):
            given = {run.name: getattr(run.settings, f"{name}_velocity") for run in runs}
            if any(given.values()):
                grid[row] = {
                    n: text("–" if u is None else f"{100 * u:.4g}") for n, u in given.items()
                }
        for heading in self.outcome.headings:
            found = {run: own[heading] for run, own in results.items() if heading in own}
            row = with_unit(heading, next(iter(found.values()))[0])
            grid[row] = {run: cell(estimates) for run, estimates in found.items()}
        grid["Data"] = {run.name: text(run.origin, *status_note(run, "label")) for run in runs}
        caption = "Key results of each run."
        if len(runs) <= _FEW_RUNS:
            grid = {row: {r.name: own.get(r.name, []) for r in runs} for row, own in grid.items()}
            return Part("key-results", "Key results", list(grid_tables(grid, "Run", caption)))
        turned = transposed(grid)
        by_run = {r.name: {row: turned[r.name].get(row, []) for row in grid} for r in runs}
        return Part("key-results", "Key results", self._by_run(by_run, caption))

    def _warning(self, name: str, raised: Sequence[tuple[str, str, Flag]]) -> Box:
        alike: dict[tuple[str, str], list[str]] = {}
        for run, stage, flag in raised:
            alike.setdefault((stage, flag.detail), []).append(run)
        items = [
            text(*(s for run in runs for s in (self._link(run), ", ")), f"{stage}: {detail}")
            for (stage, detail), runs in alike.items()
        ]
        listed: Block = Items(items)
        if len(items) > _MANY_WORDINGS or len(raised) > _MANY_RUNS:
            listed = Fold(f"Raised {len(raised)} times. First: {raised[0][2].detail}", [listed])
        advice = dict.fromkeys(flag.advice for _, _, flag in raised)
        remedies = [
            Paragraph(text(Span("What to do:", "italic"), " ", *_keyed(each))) for each in advice
        ]
        return Box("flag", [Paragraph([Span(name, "code")]), listed, *remedies])

    def warnings(self) -> Part:
        boxes: list[Block] = [self._warning(*each) for each in self.outcome.warnings.items()]
        return Part(
            "warnings", "Warnings", boxes or [Paragraph(text("No stage raised a warning."))]
        )

    def trends(self, found: Sequence[Trends]) -> Iterator[Part]:
        title = "Trends with gas velocity"
        figures: list[Block] = [
            self._figure(
                f"trends_{n}", partial(drawings.trends, each), title, _TRENDS, origin_of(each.runs)
            )
            for n, each in enumerate(found, 1)
        ]
        if figures:
            yield Part("trends", title, figures)

    def instruments(self) -> Iterator[Part]:
        runs = [run for run in self.outcome.runs if len(_instruments(run)) > 1]
        if runs:
            title, draw = "The instruments side by side", partial(drawings.instruments, runs)
            figure = self._figure("instruments", draw, title, _INSTRUMENTS, origin_of(runs))
            columns = dict.fromkeys(name for run in runs for name in _instruments(run))
            grid = {
                run.name: dict.fromkeys(columns, text("–"))
                | _instruments(run)
                | {"Joint": cell(run.stages["holdup"].of("mean_holdup"))}
                for run in runs
            }
            tables = self._by_run(grid, "Mean gas holdup by each instrument, with its weight.")
            yield Part("instruments", title, [figure, *tables])

    def checks(self) -> Iterator[Part]:
        if runs := [run for run in self.outcome.runs if by_check([run])]:
            title, draw = "Closure checks", partial(drawings.checks, runs)
            figure = self._figure("checks", draw, title, _CHECKS, origin_of(runs))
            yield Part("checks", title, [figure, campaign_table(runs, self._link)])

    def findings(self) -> Iterator[Part]:
        counts: Counter[str] = Counter()
        for found in self.outcome.findings:
            counts[found.name] += 1
            name = f"{found.name}_{counts[found.name]}"
            figure = self._figure(name, found.draw, found.title, found.caption, found.origin)
            yield Part(name, found.title, [figure, *estimate_tables(found.estimates)], found.scope)


def _keyed(advice: str) -> Text:
    """With the keys that it names between backticks set as code."""
    pieces = re.split(r"`([^`]+)`", advice)
    return [Span(piece, "key" if index % 2 else "") for index, piece in enumerate(pieces)]


def _instruments(run: RunOutcome) -> dict[str, Text]:
    if "holdup" not in run.stages:
        return {}
    joined = run.stages["holdup"]
    weights = {each.label: each.value for each in joined.of("instrument_weight")}
    return {
        INSTRUMENT_LABELS.get(each.label, each.label): text(
            each.number,
            Span(
                f"weight {weights[each.label]:.2f}" if weights[each.label] else "left out", "label"
            ),
        )
        for each in joined.of("instrument_holdup")
    }
