"""The sensitivity figure of each sweep."""

import math
from collections.abc import Callable, Iterator

from matplotlib.figure import Figure

from sparge.campaign.job import FIGURES, result_path
from sparge.report.estimates import KEY_RESULTS
from sparge.report.figures.sweep import SweepPoint, sensitivity
from sparge.report.outcome import Outcome
from sparge.report.pictures import Picture
from sparge.report.run_outcome import RunOutcome

_WORTH_SHOWING = {"mean_time", "variance", "conversion"} | {name for _, name in KEY_RESULTS}


def _drawing(base: RunOutcome, key: str, runs: list[RunOutcome]) -> Callable[[], Figure] | None:
    reached = list(dict.fromkeys(stage for run in runs for stage in run.stages))

    def points() -> Iterator[SweepPoint]:
        for run in runs:
            assert run.variant
            # A stage that this value does not change is the base run's own.
            lacking = {status.job.stage for status in run.missing}
            owners = {stage: run if stage in run.stages else base for stage in reached}
            owners = {s: o for s, o in owners.items() if s in o.stages and s not in lacking}
            estimates = [
                (stage, each)
                for stage, owner in owners.items()
                for each in owner.stages[stage].estimates
                if each.kind != "detector"
                and (each.quantity in _WORTH_SHOWING or not math.isnan(each.sd))
            ]
            files = [result_path(owner.name, stage) for stage, owner in owners.items()]
            value = run.variant.value_in(run.settings)
            number = value if type(value) in (int, float) else None
            yield SweepPoint(run.variant.written, number, estimates, files)

    return (lambda: sensitivity(key, list(points()))) if reached else None


def sweep_pictures(outcome: Outcome, identity: str) -> dict[str, dict[str, Picture | None]]:
    """By run and by swept key; None where the key reaches no result."""
    swept: dict[str, dict[str, list[RunOutcome]]] = {}
    for run in outcome.everything:
        if run.variant:
            swept.setdefault(run.variant.base, {}).setdefault(run.variant.key, []).append(run)
    pictures: dict[str, dict[str, Picture | None]] = {base.name: {} for base in outcome.runs}
    for base in outcome.runs:
        for number, (key, runs) in enumerate(swept.get(base.name, {}).items(), 1):
            draw, path = _drawing(base, key, runs), FIGURES / base.name / f"sweep_{number}.svg"
            pictures[base.name][key] = Picture(path, identity, draw) if draw else None
    return pictures
