"""Timing, and tables in Markdown, for the benchmarks and the pages that scripts write."""

import os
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
        start, together = time.perf_counter(), 0
        process = psutil.Popen(command, cwd=folder, stdout=log, stderr=subprocess.STDOUT)
        while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                together = max(together, sum(each.memory_info().rss for each in family))
            time.sleep(0.05)
        wall, (_, status, used) = time.perf_counter() - start, ended
        if status:
            log.seek(0)
            sys.exit(f"`{' '.join(map(str, command))}` failed:\n{log.read()}")
    largest = used.ru_maxrss / 1024
    return Usage(wall, used.ru_utime + used.ru_stime, largest, max(largest, together / 2**20))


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
