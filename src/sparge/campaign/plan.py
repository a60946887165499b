"""The jobs that a campaign asks for."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from sparge import __version__
from sparge.campaign.digests import FileMemo, code_digest, raw_sha256, record_sha256
from sparge.campaign.job import REPORT_STAMPS, Job, digest
from sparge.campaign.settings import Campaign, load_campaign
from sparge.campaign.settings.run import Conditions
from sparge.campaign.settings.values import TableFile
from sparge.campaign.stages import stages_of

REPORT_CODE = (
    "steps/report.py",
    *(f"report/{name}" for name in ("page.html.j2", "page.css", "report.typ", "typeset.py")),
)
_REPORTED = {*Conditions.model_fields, "gas_velocity", "liquid_velocity", "sweep", "published"}


@dataclass(frozen=True)
class Plan:
    """`jobs` maps (run, stage) to the job, each after those that it reads."""

    campaign: Campaign
    jobs: dict[tuple[str, str], Job]

    @cached_property
    def fingerprint(self) -> str:
        """Changes exactly when the report may change."""
        return digest(
            __version__,
            self.campaign.name,
            self.campaign.notes,
            [run.model_dump(include=_REPORTED) for run in self.campaign.runs.values()],
            [job.fingerprint for job in self.jobs.values()],
            code_digest(*REPORT_CODE),
        )

    @property
    def report_stamp(self) -> Path:
        return REPORT_STAMPS / self.fingerprint


def named_files(settings: Any) -> Iterator[str]:
    """The path of every file in a slice of the settings."""
    if isinstance(settings, dict):
        is_file = isinstance(settings.get("file"), str)
        if is_file:
            yield settings["file"]
        options = TableFile.model_fields if is_file else ()  # A heading may be called "file".
        yield from named_files([each for key, each in settings.items() if key not in options])
    elif isinstance(settings, list):
        for each in settings:
            yield from named_files(each)


def plan_campaign(*, remember: bool = True) -> Plan:
    """The plan for the campaign in the working directory. Without `remember` nothing is written."""
    campaign, memo = load_campaign(), FileMemo()
    remembered = partial(memo.get, compute=raw_sha256)
    jobs: dict[tuple[str, str], Job] = {}
    hashes: dict[str, str] = {}
    for run in campaign.runs:
        base = campaign.variants[run].base if run in campaign.variants else run
        for stage, settings in stages_of(campaign, run):
            names = list(named_files(settings))
            hashes |= {n: record_sha256(n, remembered) for n in names if n not in hashes}
            borrowed = {name: base for name in stage.after if (run, name) not in jobs}
            job = Job(
                run=run,
                stage=stage.name,
                settings=settings,
                files={name: hashes[name] for name in names},
                upstream={n: jobs[borrowed.get(n, run), n].fingerprint for n in stage.after},
                code=code_digest(f"steps/{stage.name}.py"),
                borrowed=borrowed,
            )
            if (base, stage.name) not in jobs or jobs[base, stage.name].shared != job.shared:
                jobs[run, stage.name] = job
    if remember:
        memo.save()
    return Plan(campaign, jobs)
