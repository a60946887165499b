"""The closure checks of the runs."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from sparge.report.estimates import Estimate, StageSummary
from sparge.report.run_outcome import RunOutcome


@dataclass(frozen=True)
class Check:
    """`deviation` is in standard uncertainties, and NaN if the check could not be made."""

    name: str
    found: Estimate
    expected: Estimate
    deviation: float
    closes: bool
    is_test: bool

    @property
    def verdict(self) -> str:
        if math.isnan(self.deviation):
            return "not made"
        return ("closes" if self.is_test else "no test") if self.closes else "does not close"


def checks_of(ran: StageSummary) -> Iterator[Check]:
    """A check's name starts with its kind, and those of one kind keep their order."""
    kinds: list[str] = []
    columns = (ran.of(f"closure_{name}") for name in ("deviation", "met", "independent"))
    for deviation, met, independent in zip(*columns, strict=True):
        kind = deviation.label.partition(",")[0].replace(" ", "_")
        found, expected = (ran.of(f"{s}_{kind}")[kinds.count(kind)] for s in ("found", "expected"))
        kinds.append(kind)
        verdicts = met.value == 1, independent.value == 1
        yield Check(deviation.label, found, expected, deviation.value, *verdicts)


def by_check(runs: Sequence[RunOutcome]) -> dict[str, dict[str, Check]]:
    """By name and by run, of the checks that test something."""
    found: dict[str, dict[str, Check]] = {}
    for run in runs:
        for check in checks_of(run.stages["closure"]) if "closure" in run.stages else ():
            if check.is_test:
                found.setdefault(check.name, {})[run.name] = check
    return found
