"""`sparge verify`: run a campaign again from its raw files, and compare."""

import filecmp
import tempfile
from collections.abc import Iterator
from contextlib import chdir
from pathlib import Path

from sparge.campaign.agenda import Agenda
from sparge.campaign.archive import altered_files, unpack
from sparge.campaign.job import RESULTS, SUMMARY
from sparge.campaign.plan import plan_campaign
from sparge.campaign.portable import portable_inputs
from sparge.campaign.process import available_cores, take_lock, use_writable_caches
from sparge.campaign.settings import SETTINGS_FILE, SettingsError
from sparge.campaign.status import Stamp, State, Status, survey
from sparge.cli.run import run_snakemake
from sparge.cli.terminal import complain, counted, say
from sparge.io.atomic import write_text
from sparge.io.differences import result_differences, summary_differences
from sparge.io.tables.source import list_some


def _link_inputs(campaign: Path, scratch: Path) -> None:
    with chdir(campaign):
        inputs = portable_inputs(plan_campaign(remember=False))
    for place, source in inputs.files.items():
        (scratch / place).parent.mkdir(parents=True, exist_ok=True)
        (scratch / place).symlink_to(source)
    if inputs.settings:
        write_text(scratch / SETTINGS_FILE, inputs.settings)


def _differences(campaign: Path, statuses: list[Status], tolerance: float) -> Iterator[str]:
    for status in statuses:
        path = status.job.output
        if status.state is not State.CURRENT:
            yield f"In the rerun, {status}"
        elif not (campaign / path).is_file():
            yield f"{path} is missing"
        else:
            yield from (
                f"{path}: {d}" for d in result_differences(campaign / path, path, tolerance)
            )
    if SUMMARY.is_file():
        lines = summary_differences(campaign / SUMMARY, SUMMARY, tolerance)
        yield from (f"{SUMMARY}: {line}" for line in lines)
    else:
        yield f"The rerun did not get as far as {SUMMARY}"


def _compare_report(campaign: Path, stamp: Stamp) -> None:
    """Another version of Sparge or a library may word or draw it otherwise, which is no fault."""
    files = [path for path in stamp.files if path != SUMMARY and path.is_file()]
    _, different, missing = filecmp.cmpfiles(campaign, Path(), files, shallow=False)
    for names, what in ((different, "Not byte for byte as in the rerun"), (missing, "Missing")):
        if names:
            say(f"{what}, of the report's files: {list_some(names)}", "yellow")
    if not (different or missing):
        say(f"The report's {len(files)} files, figures included, are the same byte for byte.")


def verify_campaign(source: Path, cores: int | None, tolerance: float) -> int:
    """The exit status: 1 if anything differs. `source` is left as it is."""
    if not source.exists():
        raise SettingsError(f"{source}: no such folder or archive.")
    with tempfile.TemporaryDirectory(prefix="sparge-verify-") as scratch:
        rerun, unpacked = Path(scratch, "rerun"), Path(scratch, "unpacked")
        unpacked.mkdir()
        campaign = source if source.is_dir() else unpack(source, unpacked)
        problems = list(altered_files(campaign))
        for problem in problems:
            complain(problem)
        _link_inputs(campaign, rerun)
        if not any((campaign / RESULTS).glob("*/*.nc")):
            raise SettingsError(f"{source} has no results to verify. Use `sparge run` first.")
        with chdir(rerun), take_lock() as lock:
            use_writable_caches()
            plan = plan_campaign()
            run_snakemake(Agenda.of(plan), lock, cores or available_cores(), [])
            for difference in _differences(campaign, survey(plan), tolerance):
                complain(difference)
                problems.append(difference)
            if stamp := Stamp.load(plan):
                _compare_report(campaign, stamp)
    if problems:
        complain(f"Not verified: {counted(len(problems), 'difference')}.")
    else:
        within = f"within {tolerance:g}" if tolerance else "exactly"
        say(f"Verified: every number in {counted(len(plan.jobs), 'result file')} agrees {within}.")
    return int(bool(problems))
