"""Timing, and tables in Markdown, for the benchmarks and the pages that scripts write."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import psutil

SPARGE = (sys.executable, "-m", "sparge")
T = TypeVar("T")
# On Linux a child's peak memory starts at its parent's, so a small process has to start it.
_LAUNCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
status = subprocess.run(sys.argv[1:], stdout=sys.stderr).returncode
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(time.perf_counter() - start, used.ru_utime + used.ru_stime, used.ru_maxrss / 1024)
sys.exit(bool(status))
"""


def timed(work: Callable[[], T], budget: float = 1.0) -> tuple[float, T]:
    """The least CPU time of a call, and its result. It is repeated for `budget` seconds."""
    times: list[float] = []
    while True:
        start = time.process_time()
        result = work()
        times.append(time.process_time() - start)
        if sum(times) >= budget or len(times) == 200:
            return min(times), result


@dataclass(frozen=True)
class Usage:
    """Seconds, and the peak MiB of the largest process and of all together."""

    wall: float
    cpu: float
    largest: float
    together: float


def run_command(command: Sequence[str | Path], folder: Path) -> Usage:
    """What a command and its children use. If it fails, the script ends with its output."""
    with tempfile.TemporaryFile("w+", errors="replace") as log:
        launch, together = [sys.executable, "-c", _LAUNCHER, *command], 0
        with psutil.Popen(launch, cwd=folder, stdout=subprocess.PIPE, stderr=log) as process:
            while process.poll() is None:
                with suppress(psutil.Error):
                    family = process.children(recursive=True)
                    together = max(together, sum(each.memory_info().rss for each in family))
                time.sleep(0.1)
            printed = process.stdout.read()
        if process.returncode:
            log.seek(0)
            sys.exit(f"`{' '.join(map(str, command))}` failed:\n{log.read()}")
    wall, cpu, largest = map(float, printed.split())
    return Usage(wall, cpu, largest, max(largest, together / 2**20))


def cell(value: object) -> str:
    """Text that cannot break a table, a whole number in full, or else three significant digits."""
    if isinstance(value, float):
        return f"{float(f'{value:.3g}'):,.12g}"
    if isinstance(value, int):
        return f"{value:,}"
    return " ".join(str(value).split()).replace("|", "\\|")


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join(f"| {' | '.join(map(cell, line))} |" for line in lines)


def section(title: str, *paragraphs: str) -> str:
    return "\n\n".join([f"## {title}", *paragraphs])
