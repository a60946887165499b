"""What came of a campaign: the one account behind the terminal, the table and the page."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from sparge.campaign.plan import Plan
from sparge.campaign.status import State, Status
from sparge.core import Flag
from sparge.report.across import findings
from sparge.report.across.finding import Finding
from sparge.report.estimates import KEY_RESULTS, summarise
from sparge.report.run_outcome import RunOutcome

SUMMARY_HEADINGS = ("run", "stage", "quantity", "label", "value", "sd", "unit", "flags")


@dataclass(frozen=True)
class Outcome:
    """`everything` holds the runs of the settings, and then those that their sweeps stand for."""

    everything: list[RunOutcome]

    @property
    def runs(self) -> list[RunOutcome]:
        return [run for run in self.everything if not run.variant]

    @classmethod
    def of(cls, plan: Plan, statuses: list[Status]) -> "Outcome":
        runs = {
            name: RunOutcome(name, settings, variant=plan.campaign.variants.get(name))
            for name, settings in plan.campaign.runs.items()
        }
        for status in statuses:
            if status.state is State.CURRENT:
                runs[status.job.run].stages[status.job.stage] = summarise(status.job.output)
            else:
                runs[status.job.run].missing.append(status)
        return cls(list(runs.values()))

    @cached_property
    def findings(self) -> list[Finding]:
        return findings(self.runs)

    @property
    def missing(self) -> list[Status]:
        return [status for run in self.everything for status in run.missing]

    @property
    def headings(self) -> list[str]:
        """Those of the key results that some run has."""
        present = {heading for run in self.runs for heading in run.key_results}
        return [heading for heading in KEY_RESULTS.values() if heading in present]

    @property
    def warnings(self) -> dict[str, list[tuple[str, str, Flag]]]:
        """For each flag's name, the run, stage and wording of each time that it was raised."""
        raised: dict[str, list[tuple[str, str, Flag]]] = {}
        for run in self.everything:
            for stage, summary in run.stages.items():
                for flag in summary.flags:
                    raised.setdefault(flag.name, []).append((run.name, stage, flag))
        for found in self.findings:
            for flag in found.flags:
                raised.setdefault(flag.name, []).append((found.scope, found.name, flag))
        return raised

    def summary_rows(self) -> Iterator[tuple[str | float, ...]]:
        yield SUMMARY_HEADINGS
        for run in self.everything:
            if run.variant:
                yield run.name, "sweep", run.variant.key, run.variant.written, "", "", "", ""
            for stage, summary in run.stages.items():
                flags = summary.attributes["flags"]
                for e in summary.estimates:
                    yield run.name, stage, e.quantity, e.label, e.value, e.sd, e.unit, flags
                    if e.allowance:
                        name = f"{e.quantity}_model_sd"
                        yield run.name, stage, name, e.label, e.model_sd, math.nan, e.unit, flags
        for found in self.findings:
            flags = " ".join(dict.fromkeys(flag.name for flag in found.flags))
            for e in found.estimates:
                yield found.scope, found.name, e.quantity, e.label, e.value, e.sd, e.unit, flags
