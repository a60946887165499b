"""How the results on disk stand against the plan, and why."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum
from pathlib import Path
from typing import Any

from sparge.campaign.digests import UNREADABLE, FileMemo
from sparge.campaign.job import REPORT, RESULTS, SUMMARY, Job
from sparge.campaign.plan import Plan
from sparge.io.netcdf import read_attributes


class State(Enum):
    """How a job stands. One is blocked if a stage that it needs has no result."""

    CURRENT = "up to date"
    PENDING = "not finished"
    FAILED = "failed"
    BLOCKED = "not run"


@dataclass(frozen=True)
class Status:
    """`cause` says why a job that is not current has no result."""

    job: Job
    state: State
    cause: str = ""

    def __str__(self) -> str:
        return f"{self.job.run}, {self.job.stage}: {self.state.value}. {self.cause}"


def _attributes(path: Path) -> dict[str, Any]:
    try:
        return read_attributes(path)
    except (OSError, RuntimeError, AttributeError):
        return {}


def _stored_fingerprint(path: Path) -> str:
    return str(_attributes(path).get("fingerprint", UNREADABLE))


def _recorded_failure(job: Job) -> str | None:
    try:
        fingerprint, _, cause = job.failure.read_text(encoding="utf-8").partition("\n")
    except OSError:
        return None
    return cause if fingerprint == job.fingerprint else None


def survey(plan: Plan) -> list[Status]:
    """The status of every job. A result counts only if it bears its job's fingerprint."""
    memo = FileMemo()
    found: dict[tuple[str, str], Status] = {}
    for key, job in plan.jobs.items():
        lacking = [n for n in job.upstream if found[job.source(n)].state is not State.CURRENT]
        if memo.get(job.output, _stored_fingerprint) == job.fingerprint:
            found[key] = Status(job, State.CURRENT)
        elif lacking:
            found[key] = Status(job, State.BLOCKED, f"It needs {' and '.join(lacking)}.")
        elif cause := _recorded_failure(job):
            found[key] = Status(job, State.FAILED, cause)
        else:
            found[key] = Status(job, State.PENDING, f"It left no result; see {job.log}.")
    memo.save()
    return list(found.values())


def report_is_current(plan: Plan) -> bool:
    return all(path.is_file() for path in (REPORT, SUMMARY, plan.report_stamp))


def all_is_current(plan: Plan, statuses: list[Status]) -> bool:
    """Whether a run would find nothing to do."""
    return report_is_current(plan) and all(each.state is State.CURRENT for each in statuses)


def leftovers(plan: Plan) -> list[Path]:
    """Result files of runs and stages that the settings no longer ask for."""
    return sorted(set(RESULTS.glob("*/*.nc")) - {job.output for job in plan.jobs.values()})


def _changed_keys(old: Any, new: Any, path: str = "") -> Iterator[str]:
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        old, new = dict(enumerate(old, 1)), dict(enumerate(new, 1))
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old | new:
            yield from _changed_keys(old.get(key), new.get(key), f"{path}.{key}".lstrip("."))
        if old.keys() == new.keys() and list(old) != list(new):
            yield f"{path} (its order)"
    elif old != new:
        yield path


def reasons_to_run(job: Job) -> list[str]:
    """In plain words, why a job that is not current would run."""
    if not job.output.exists():
        return ["it failed last time" if _recorded_failure(job) else "it has no result yet"]
    stored = _attributes(job.output)
    try:
        settings, files, upstream = (
            json.loads(stored[name]) for name in ("settings", "input_sha256", "upstream")
        )
    except (KeyError, ValueError):
        return ["its result cannot be read"]
    reasons = [f"the setting {key} changed" for key in _changed_keys(settings, job.settings)]
    reasons += [
        f"the file {name} " + ("cannot be read" if now == UNREADABLE else "changed")
        for name, now in job.files.items()
        if files.get(name, now) != now
    ]
    if stored.get("code_sha256") != job.code:
        reasons.append("its code changed")
    reasons += [
        f"it uses {name}, which changes" if name in job.upstream else f"it no longer uses {name}"
        for name in job.upstream | upstream
        if upstream.get(name) != job.upstream.get(name)
    ]
    return reasons or ["its result belongs to another run"]
