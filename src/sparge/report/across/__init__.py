"""What only several runs together can tell."""

from collections.abc import Sequence

from sparge.report.across import calibration, transition
from sparge.report.across.finding import Finding
from sparge.report.run_outcome import RunOutcome


def findings(runs: Sequence[RunOutcome]) -> list[Finding]:
    """The findings of each set of runs that share a bore and fluids."""
    alike: dict[str, list[RunOutcome]] = {}
    for run in runs:
        column, fluids = run.settings.column, run.settings.fluids
        alike.setdefault(f"{column.diameter} {fluids.model_dump_json()}", []).append(run)
    return [
        found
        for group in alike.values()
        for kind in (transition, calibration)
        for found in kind.find(group)
    ]
