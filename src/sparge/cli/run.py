"""`sparge run`: bring the results up to date, and say what came of it."""

from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import IO

from sparge.campaign import launch
from sparge.campaign.agenda import Agenda
from sparge.campaign.job import FIGURES, METHODS, PDF, REFERENCES, REPORT
from sparge.campaign.plan import Plan, plan_campaign
from sparge.campaign.process import available_cores, take_lock
from sparge.campaign.status import Stamp, State, all_is_current, leftovers, survey
from sparge.cli.terminal import complain, counted, progress_bar, say
from sparge.core import InputError
from sparge.io.atomic import disk_is_full
from sparge.io.tables.source import list_some
from sparge.report.estimates import Estimate
from sparge.report.outcome import Outcome

_MOST_RUNS, _MOST_OF_A_FLAG, _LOG_LINES = 12, 3, 15
_USAGE_ERROR = 2


def _said(estimate: Estimate) -> str:
    allowance = estimate.allowance and f"{estimate.allowance} for the model"
    notes = ", ".join(filter(None, [estimate.label and estimate.subject, allowance]))
    return f"{estimate.shown} ({notes})" if notes else estimate.shown


def _show_results(outcome: Outcome) -> None:
    for run in outcome.runs[:_MOST_RUNS]:
        say(f"{run.name} ({run.origin} data)", "bold")
        width = max(map(len, run.key_results), default=0) + 2
        for heading, estimates in run.key_results.items():
            say(f"  {heading:<{width}}{list_some([_said(each) for each in estimates], 4)}")
    if len(outcome.runs) > _MOST_RUNS:
        say(f"... and {counted(len(outcome.runs) - _MOST_RUNS, 'more run')}, in the report.")
    for name, raised in outcome.warnings.items():
        say(f"Warning: {name}", "yellow")
        for run_name, stage, flag in raised[:_MOST_OF_A_FLAG]:
            say(f"  {run_name}, {stage}: {flag.detail}")
        if len(raised) > _MOST_OF_A_FLAG:
            say(f"  ... and {len(raised) - _MOST_OF_A_FLAG} more, in the report.")


def show_leftovers(plan: Plan) -> None:
    if files := leftovers(plan):
        say(f"Not asked for by the settings, and not kept up to date: {list_some(files)}", "yellow")


def _show_failures(outcome: Outcome) -> None:
    for status in outcome.missing:
        complain(status)
    if not any(status.state is State.FAILED for status in outcome.missing):
        log = launch.SNAKEMAKE_LOG
        lines = (
            log.read_text(encoding="utf-8", errors="replace").splitlines() if log.exists() else []
        )
        complain("\n".join([f"Snakemake did not finish. The end of {log}:", *lines[-_LOG_LINES:]]))


def run_snakemake(
    agenda: Agenda, lock: IO[bytes], cores: int, arguments: Sequence[str], *, shown: bool = False
) -> int:
    """Snakemake's exit status. With `shown` it writes to the terminal, in place of a bar."""
    agenda.save()
    stale = [job.output for key, job in agenda.jobs.items() if key in agenda.due]
    command = launch.snakemake_command(cores, [p for p in stale if p.exists()], arguments)
    with nullcontext() if shown else progress_bar() as progress:
        return launch.launch(command, lock, progress)


def _report_failure(plan: Plan, cores: int) -> Outcome:
    from sparge.steps.report import write_report

    if disk_is_full(Path()):
        raise InputError(f"{Path.cwd()}: the disk is full. Free some space and repeat the command.")
    return write_report(plan, cores)


def run_campaign(cores: int | None, profile: str | None, passed_on: Sequence[str]) -> int:
    """Run the campaign in the working directory; the exit status."""
    cores, plan = cores or available_cores(), plan_campaign()
    arguments = [*(launch.profile_arguments(profile) if profile else ()), *passed_on]
    with take_lock() as lock:
        statuses, status = survey(plan), 0
        if all_is_current(plan, statuses) and not passed_on:
            say("Nothing to be done: every result is up to date.")
        else:
            agenda = Agenda.of(plan, statuses)
            status = run_snakemake(agenda, lock, cores, arguments, shown=bool(passed_on))
            if passed_on and status in (0, _USAGE_ERROR):
                return status  # Perhaps a dry run, or one target: Snakemake has said what it did.
            if plan_campaign().fingerprint != plan.fingerprint:
                raise InputError("The settings or raw files changed during the run. Repeat it.")
            statuses = survey(plan)
        stamp = Stamp.load(plan)
        is_done = all_is_current(plan, statuses) or (stamp and stamp.problem and not status)
        if stamp and stamp.problem:
            complain(stamp.problem)
        outcome = Outcome.of(plan, statuses) if is_done else _report_failure(plan, cores)
    _show_results(outcome)
    show_leftovers(plan)
    if outcome.missing:
        _show_failures(outcome)
    beside = [PDF] * PDF.is_file() + [METHODS, REFERENCES] + [FIGURES] * FIGURES.is_dir()
    say(f"Beside the report: {', '.join(path.name + '/' * path.is_dir() for path in beside)}")
    say(f"Report: {REPORT.absolute()}")
    return int(bool(outcome.missing or (passed_on and status) or not PDF.is_file()))
