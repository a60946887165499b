"""What the rule files ask of a plan: inputs, parameters and resources, and the event handlers."""

import gc
import inspect
import math
import os
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, TypeVar

from sparge.campaign.agenda import IS_LAUNCHED, Agenda
from sparge.campaign.digests import UNREADABLE
from sparge.campaign.job import PLACEHOLDER, RESULTS, SHARED, STATE, Job, result_path
from sparge.campaign.process import take_lock
from sparge.core import InputError
from sparge.io.atomic import PARTIAL_FILES
from sparge.io.folders import expand
from sparge.io.limits import MEGABYTE

if TYPE_CHECKING:
    from sparge.campaign.plan import Plan

T = TypeVar("T")


def step_environment(*, in_conda: bool) -> dict[str, str]:
    """Variables for the steps' shell. The interpreter's path stays out of what decides reruns."""
    if not in_conda:
        return {"STEP_PYTHON": sys.executable, "STEP_PATH": ""}
    link = STATE / "package" / "sparge"  # This package alone, not the libraries beside it.
    link.parent.mkdir(parents=True, exist_ok=True)
    if link.resolve() != Path(__file__).resolve().parents[1]:
        link.unlink(missing_ok=True)
        link.symlink_to(Path(__file__).resolve().parents[1])
    return {"STEP_PYTHON": "python", "STEP_PATH": str(link.parent.absolute())}


def _signed(function: Callable[..., T]) -> Callable[..., T]:
    """Snakemake asks for a function's signature many times for each job, so it is kept ready."""
    function.__dict__["__signature__"] = inspect.signature(function)
    return function


def _plan() -> "Plan":
    from sparge.campaign.plan import plan_campaign

    return plan_campaign()


@contextmanager
def _exiting() -> Iterator[None]:
    """End with the message of a user's error, which Snakemake would bury in a traceback."""
    try:
        yield
    except InputError as error:
        print(error, file=sys.stderr)
        raise SystemExit(2) from None


class Wiring:
    """Functions of Snakemake's wildcards, one set for each stage."""

    def __init__(self, ancient: Callable[[str], Any], config: Mapping[str, Any]) -> None:
        gc.set_threshold(100_000)  # Snakemake is about to make many objects, and keep them all.
        self.is_launched, self.ancient = IS_LAUNCHED in os.environ, ancient
        with _exiting():
            if config:
                raise InputError("--config and --configfile are not read. Edit config/config.yaml.")
            self.agenda = Agenda.load() if self.is_launched else Agenda.of(_plan())
        self.lock: IO[bytes] | None = None

    def _job(self, stage: str, wildcards: Any) -> Job:
        return self.agenda.jobs[wildcards.run, stage]

    def _dated(self, paths: list[str], is_due: bool) -> list[Any]:
        """A fingerprint covers the contents of the inputs, so their dates must redo nothing.

        Those of a job that is due stay as they are: Snakemake overlooks any job whose inputs are
        all ancient and about to be redone.
        """
        return paths if is_due else [self.ancient(path) for path in paths]

    def inputs(self, stage: str) -> Callable[[Any], list[Any]]:
        """A job's raw files and earlier results."""

        def paths(wildcards: Any) -> list[Any]:
            job = self._job(stage, wildcards)
            # A missing raw file must fail its own job, not the planning of all the others.
            raw = [n for n in job.files if Path(n).is_file() and not PLACEHOLDER.search(n)]
            results = [str(result_path(*job.source(name))) for name in job.upstream]
            return self._dated(raw + results, (job.run, stage) in self.agenda.due)

        return _signed(paths)

    def job(self, stage: str) -> Callable[[Any], str]:
        """The job as JSON, which is the argument of its step."""
        return _signed(lambda wildcards: self._job(stage, wildcards).to_json())

    def results(self) -> list[Any]:
        """The result of every job: the inputs of the report."""
        return self._dated(
            [str(job.output) for job in self.agenda.jobs.values()], not self.agenda.is_done
        )

    def overlooked(self) -> list[str]:
        """Results that are due although the report is not, and so would not ask for them."""
        is_reported = Path(self.agenda.report_stamp).exists()
        return [str(self.agenda.jobs[key].output) for key in sorted(self.agenda.due) if is_reported]

    def _megabytes(self, job: Job) -> float:
        """Size of the raw files that a job reads, directly or through earlier stages."""
        names = [name for name, sha in job.files.items() if sha != UNREADABLE]
        own = sum(path.stat().st_size for name in names for path in expand(name))
        earlier = (self._megabytes(self.agenda.jobs[job.source(name)]) for name in job.upstream)
        return own / MEGABYTE + max(earlier, default=0)

    def demand(self, stage: str, base: float, per_megabyte: float = 0) -> Callable[..., int]:
        """A resource, in the unit of `base`, that grows with the input and doubles at a retry."""

        def amount(wildcards: Any, attempt: int) -> int:
            size = self._megabytes(self._job(stage, wildcards)) if per_megabyte else 0
            return math.ceil((base + per_megabyte * size) * 2 ** (attempt - 1))

        return _signed(amount)

    def threads(self, stage: str, *, megabytes_each: float, most: int) -> Callable[[Any], int]:
        """A thread for each share of the input. Snakemake holds them to the cores allotted."""
        return lambda wildcards: min(
            1 + int(self._megabytes(self._job(stage, wildcards)) / megabytes_each), most
        )

    def start(self) -> None:
        """Before the first job: lock the folder, and clear what an interrupted run left."""
        if not self.is_launched:
            with _exiting():
                self.lock = take_lock()
        for pattern in (PARTIAL_FILES, f"*/{PARTIAL_FILES}"):
            for partial in RESULTS.glob(pattern):
                partial.unlink(missing_ok=True)
        for outdated in set(SHARED.glob("*")) - {job.shared for job in self.agenda.jobs.values()}:
            outdated.unlink(missing_ok=True)

    def after_failure(self) -> None:
        """Report on what did finish. `sparge run` does that itself."""
        if not self.is_launched:
            from sparge.steps.report import write_report

            for status in write_report(_plan()).missing:
                print(status, file=sys.stderr)
