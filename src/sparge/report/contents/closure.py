"""The closure checks as tables: those of one run, and those of all."""

import math
from collections.abc import Callable, Sequence

from sparge.report.across.checks import by_check, checks_of
from sparge.report.blocks import Span, Table, text
from sparge.report.contents.tables import capitalised
from sparge.report.estimates import StageSummary
from sparge.report.run_outcome import RunOutcome


def _signed(deviation: float) -> str:
    return "–" if math.isnan(deviation) else f"{deviation:+z.1f}".replace("-", "−")


def run_table(ran: StageSummary) -> Table:
    rows = []
    for check in checks_of(ran):
        sides = (f"{e.number} {e.shown_unit}".strip() for e in (check.found, check.expected))
        cells = (capitalised(check.name), *sides, _signed(check.deviation), check.verdict)
        rows.append(list(map(text, cells)))
    head = ["Check", "Found", "Expected", "Deviation (sd)", "Verdict"]
    return Table(head, rows, [False, True, True, True, True])


def campaign_table(runs: Sequence[RunOutcome], link: Callable[[str], Span]) -> Table:
    rows = []
    for name, checks in by_check(runs).items():
        made = {run: each for run, each in checks.items() if not math.isnan(each.deviation)}
        worst = max((each.deviation for each in made.values()), key=abs, default=math.nan)
        unmet = [s for run, each in made.items() if not each.closes for s in (", ", link(run))]
        counted = f"{sum(each.closes for each in made.values())} of {len(made)}"
        cells = map(text, (capitalised(name), counted, _signed(worst)))
        rows.append([*cells, text(*unmet[1:] or ["–"])])
    head = ["Check", "Runs that close", "Largest deviation (sd)", "Runs that do not"]
    return Table(head, rows, [False, True, True, False], "The closure checks that could be made.")
