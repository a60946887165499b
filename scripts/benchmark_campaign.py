"""Time and memory of whole campaigns: the example, planning, and long records."""

import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from measuring import SPARGE, Usage, run_command, section, table

RUNS = 500
USUAL_ROWS = 180_000  # An hour of 30 detectors at 50 Hz.
READERS = {
    "Sparge, in blocks": "from sparge.io.tables import *\n"
    "sum(len(block) for block in read_blocks(TableSource('counts.csv')))",
    "pandas.read_csv, whole": "import pandas; pandas.read_csv('counts.csv')",
}
CASE = """\
All data are simulated. The example's first run includes compiling whatever is not cached yet. Each
of the many runs has a tracer test, a gamma scan and two models. 180,000 rows are an hour of CARPT
counts. Times are of one call, on all cores, and memory is that of the largest process."""
Cases = Iterator[tuple[str, Usage]]


def example(folder: Path) -> Cases:
    run_command([*SPARGE, "init", folder, "--example"], folder)
    yield "The example, first run", run_command([*SPARGE, "run"], folder)
    yield "The example, nothing to do", run_command([*SPARGE, "run"], folder)


def planning(folder: Path) -> Cases:
    run_command([*SPARGE, "init", folder], folder)
    run_command([*SPARGE, "simulate", folder], folder)
    settings = folder / "config/config.yaml"
    shared, run = settings.read_text().split("  run1:\n")
    for number in range(2, RUNS + 1):
        shutil.copytree(folder / "raw_data/run1", folder / f"raw_data/run{number}")
    runs = (f"  run1:\n{run}".replace("run1", f"run{n}") for n in range(1, RUNS + 1))
    settings.write_text(shared + "".join(runs))
    dry_run = [*SPARGE, "run", "--", "--dry-run"]
    yield f"{RUNS} runs, planned by a dry run", run_command(dry_run, folder)
    yield f"{RUNS} runs, `sparge check`", run_command([*SPARGE, "check"], folder)


def long_records(folder: Path) -> Cases:
    counts = np.random.default_rng(1).poisson(np.geomspace(2, 900, 30), (USUAL_ROWS // 10, 30))
    rows = "".join(",".join(map(str, row)) + "\n" for row in counts)
    for times in (1, 10):
        with (folder / "counts.csv").open("w") as file:
            file.write(",".join(f"D{n + 1}" for n in range(30)) + "\n")
            file.writelines([rows] * 10 * times)
        for reader, program in READERS.items():
            label = f"{times * USUAL_ROWS:,} rows of 30 counts: {reader}"
            yield label, run_command([sys.executable, "-c", program], folder)


def main() -> None:
    rows = []
    for case in (example, planning, long_records):
        with tempfile.TemporaryDirectory() as scratch:
            rows += [(name, u.wall, u.cpu, round(u.largest)) for name, u in case(Path(scratch))]
    headings = ["Case", "Wall time (s)", "CPU time (s)", "Memory (MiB)"]
    print(section("Campaigns", CASE, table(headings, rows)))


if __name__ == "__main__":
    main()
