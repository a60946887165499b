"""Size of the report, and time to write it and to open it in Chromium, for 3 and for 100 runs."""

import os
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import chdir
from pathlib import Path

import netCDF4
import yaml
from chromium import Tab, chromium

from sparge.campaign.plan import plan_campaign
from sparge.campaign.status import survey
from sparge.report.contents import compose
from sparge.report.outcome import Outcome
from sparge.report.pictures import Picture
from sparge.steps.report import write_report

RUNS = 100
_PAINTED = """new Promise(done => requestAnimationFrame(() => setTimeout(() => done(
    performance.now()))))"""


def cpu_time() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def multiply(example: Path, folder: Path) -> None:
    """The example's runs over and over. Results and figures are copied, not computed."""
    settings = yaml.safe_load((example / "config/config.yaml").read_text(encoding="utf-8"))
    names = [name for name, run in settings["runs"].items() if "carpt" in run]
    originals = {f"run{n + 1}": names[n % len(names)] for n in range(RUNS)}
    settings["runs"] = {name: settings["runs"][original] for name, original in originals.items()}
    (folder / "config").mkdir(parents=True)
    (folder / "config/config.yaml").write_text(yaml.safe_dump(settings), encoding="utf-8")
    (folder / "raw_data").symlink_to(example / "raw_data")
    with chdir(example):
        drawn = {key: Picture.of(job) for key, job in plan_campaign().jobs.items()}
    with chdir(folder):
        for job in plan_campaign().jobs.values():
            theirs, ours = drawn[originals[job.run], job.stage], Picture.of(job)
            assert theirs.job
            copies = {theirs.job.output: job.output, theirs.record: ours.record}
            copies |= {
                theirs.path.with_suffix(s): ours.path.with_suffix(s) for s in (".svg", ".gif")
            }
            for source, target in copies.items():
                if (example / source).exists():
                    target.parent.mkdir(parents=True, exist_ok=True)
                    shutil.copyfile(example / source, target)
            with netCDF4.Dataset(job.output, "a") as file:
                file.setncatts(job.identity)


def opening(tab: Tab, page: Path) -> tuple[float, float]:
    """The least of three: seconds until the page is loaded and painted, and its CPU time."""
    found = []
    tab.ask("Performance.enable", timeDomain="threadTicks")
    for _ in range(3):
        tab.open(page, 1400)
        wall = tab.evaluate(_PAINTED) / 1e3
        metrics = {
            each["name"]: each["value"] for each in tab.ask("Performance.getMetrics")["metrics"]
        }
        found.append((wall, metrics["TaskDuration"]))
    tab.ask("Performance.disable")
    return min(wall for wall, _ in found), min(cpu for _, cpu in found)


def measure(folder: Path) -> Iterator[tuple[str, str]]:
    with chdir(folder):
        plan, start = plan_campaign(), cpu_time()
        write_report(plan)
        spent = cpu_time() - start
        report = compose(plan, Outcome.of(plan, survey(plan)))
    results = folder / "results"
    yield "Runs", str(sum(part.is_run for part in report.parts))
    yield "Figures", str(len(report.pictures))
    for name in ("report.html", "report.pdf"):
        yield f"`{name}` (MB)", f"{(results / name).stat().st_size / 1e6:.1f}"
    yield (
        "`figures/` (MB)",
        f"{sum(p.stat().st_size for p in results.glob('figures/*/*')) / 1e6:.0f}",
    )
    yield "Writing the report, its runs' figures kept: CPU time (s)", f"{spent:.1f}"
    with chromium() as tab:
        wall, cpu = opening(tab, results / "report.html")
    yield "Opening the page: wall time (s)", f"{wall:.2f}"
    yield "Opening the page: CPU time of its main thread (s)", f"{cpu:.2f}"


def main() -> None:
    """A finished example may be named, to save running it."""
    with tempfile.TemporaryDirectory() as scratch:
        example, large = Path(scratch, "example"), Path(scratch, "large")
        if sys.argv[1:]:
            example = Path(sys.argv[1]).absolute()
        else:
            for command in (["init", os.fspath(example), "--example"], ["run", os.fspath(example)]):
                sparge = [sys.executable, "-m", "sparge", *command]
                subprocess.run(sparge, check=True, stdout=subprocess.DEVNULL)
        small = dict(measure(example))
        multiply(example, large)
        many = dict(measure(large))
    print("## Report\n")
    print(
        f"The simulated example, and {RUNS} copies of its runs. Headless Chromium opens the page "
        "from the disk, 1400 pixels wide.\n"
    )
    print("| | The example | A large campaign |\n| --- | --- | --- |")
    for name, value in small.items():
        print(f"| {name} | {value} | {many[name]} |")


if __name__ == "__main__":
    main()
