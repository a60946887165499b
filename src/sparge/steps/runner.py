"""Runs one job, and leaves either its result or the cause of its failure."""

import json
import sys
import traceback
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from types import ModuleType

from sparge.campaign.job import Job
from sparge.campaign.process import end_with_parent, use_writable_caches
from sparge.core import InputError
from sparge.io.atomic import write_text
from sparge.io.netcdf import write_result
from sparge.steps.inputs import Inputs
from sparge.steps.sharing import SHARED_STAGES, write_shared


def step_module(stage: str) -> ModuleType:
    """The module whose `compute` makes the result of a stage."""
    return import_module(f"sparge.steps.{stage}")


def explain(error: Exception, job: Job) -> str:
    """A failure as a message that names the files concerned."""
    if isinstance(error, InputError):
        named = not job.files or any(name in str(error) for name in job.files)
        return str(error) if named else f"{error} (From {', '.join(job.files)}.)"
    if isinstance(error, MemoryError):
        return "The stage ran out of memory. Use fewer cores, or a machine with more memory."
    if isinstance(error, OSError):
        return f"{error.filename or job.output}: {error.strerror or error}."
    return (
        f"Sparge met a case it does not handle ({type(error).__name__}: {error}), on "
        f"{', '.join(job.files) or 'earlier results'}. Please report it, with {job.log}."
    )


def _compute(job: Job, threads: int, path: Path, identity: dict[str, str]) -> None:
    inputs = Inputs(job, threads)
    result = step_module(job.stage).compute(inputs)
    result.flag(inputs.flags)
    write_result(path, result, inputs.provenance() | identity)


def run_job(job: Job, threads: int = 1) -> int:
    """Compute and write the job's result; the exit status."""
    job.failure.unlink(missing_ok=True)
    try:
        if job.stage in SHARED_STAGES:
            write_shared(job, lambda path: _compute(job, threads, path, {}))
        else:
            _compute(job, threads, job.output, job.identity)
    except Exception as error:
        if not isinstance(error, InputError):
            traceback.print_exc()
        cause = explain(error, job)
        with suppress(OSError, InputError):  # The disk may be full.
            write_text(job.failure, f"{job.fingerprint}\n{cause}")
            print(cause, file=sys.stderr)
        return 1
    return 0


def main(threads: int, argument: str) -> int:
    """Run the step that a rule names, by a job as JSON or the word `report`; the exit status."""
    end_with_parent()
    use_writable_caches()
    if argument == "report":
        return int(step_module("report").main(threads))
    return run_job(Job(**json.loads(argument)), threads)
