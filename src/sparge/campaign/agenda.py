"""All that Snakemake must know of a campaign.

`sparge run` hands it over as a file, so that neither Snakemake nor a cluster's jobs plan again.
"""

import json
from dataclasses import dataclass
from typing import TYPE_CHECKING

from sparge.campaign.job import STATE, Job
from sparge.io.atomic import write_text

if TYPE_CHECKING:
    from sparge.campaign.plan import Plan
    from sparge.campaign.status import Status

AGENDA = STATE / "agenda.json"
# Set for Snakemake by `sparge run`, which then holds the lock and has written the agenda.
IS_LAUNCHED = "SPARGE_LAUNCHED"


@dataclass(frozen=True)
class Agenda:
    """`due` holds the jobs whose results are not up to date; `is_done` covers the report too."""

    jobs: dict[tuple[str, str], Job]
    due: set[tuple[str, str]]
    report_stamp: str
    is_done: bool

    @classmethod
    def of(cls, plan: "Plan", statuses: list["Status"] | None = None) -> "Agenda":
        """From the plan, and its survey if that has been made."""
        from sparge.campaign.status import State, all_is_current, survey

        statuses = survey(plan) if statuses is None else statuses
        due = {(s.job.run, s.job.stage) for s in statuses if s.state is not State.CURRENT}
        return cls(plan.jobs, due, str(plan.report_stamp), all_is_current(plan, statuses))

    def save(self) -> None:
        """Write the agenda where `load` finds it."""
        jobs = [job.to_json() for job in self.jobs.values()]
        write_text(AGENDA, json.dumps([jobs, sorted(self.due), self.report_stamp, self.is_done]))

    @classmethod
    def load(cls) -> "Agenda":
        """The agenda that `sparge run` saved in the working directory."""
        texts, due, report_stamp, is_done = json.loads(AGENDA.read_text(encoding="utf-8"))
        jobs = {(job.run, job.stage): job for job in (Job(**json.loads(text)) for text in texts)}
        return cls(jobs, set(map(tuple, due)), report_stamp, is_done)
