"""Write docs/benchmarks.md from what each scripts/benchmark_NAME.py prints."""

import argparse
import platform
import re
import subprocess
import sys
import time
from pathlib import Path

import psutil
from page_parts import ONE_THREAD, ROOT, read_parts, write_parts

PAGE, SCRIPTS = ROOT / "docs/benchmarks.md", ROOT / "scripts"
OPENING = """\
# Benchmarks

`make benchmarks` writes this page, and `make benchmarks ONLY=ert` one section of it. Each peer runs
beside Sparge, on the same case. Unless a table says otherwise, a time is the least CPU time of a
few calls on one core, without compilation. Accuracy is under [validation](validation.md).

All times were measured on: {hardware}."""
BUSY = "Other work was running on the machine, so these times are too long."


def hardware() -> str:
    listing = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", listing.read_text() if listing.exists() else "")
    processor = " ".join(named[1].split()) if named else platform.machine()
    memory, python = psutil.virtual_memory().total / 2**30, platform.python_version()
    return (
        f"{processor}, {psutil.cpu_count()} logical cores, {memory:.0f} GiB; "
        f"{platform.system()}, Python {python}"
    )


def benchmarks() -> dict[str, Path]:
    paths = sorted(SCRIPTS.glob("benchmark_*.py"))
    return {path.stem.removeprefix("benchmark_"): path for path in paths}


def run_benchmark(script: Path) -> str | None:
    """Its section of the page, or None after saying why there is none."""
    is_busy, start = psutil.cpu_percent(interval=0.5) > 40, time.perf_counter()
    done = subprocess.run(
        [sys.executable, script], cwd=ROOT, env=ONE_THREAD, stdout=subprocess.PIPE, encoding="utf-8"
    )
    text, fault = done.stdout.strip(), None
    if done.returncode:
        fault = f"ended with status {done.returncode}"
    elif not text.startswith("## "):
        fault = "must print Markdown that starts with `## Title`"
    elif not re.search("simulated|measured|published", text, re.IGNORECASE):
        fault = "must say whether its data are simulated, measured or published"
    print(script.name, fault or f"took {time.perf_counter() - start:.0f} s", file=sys.stderr)
    return None if fault else text + f"\n\n{BUSY}" * is_busy


def write_page(only: list[str]) -> None:
    """Each section is saved when it is done, so one that fails costs no other."""
    scripts, opening = benchmarks(), OPENING.format(hardware=hardware())
    parts, failed = read_parts(PAGE), []
    if not parts.get("opening", opening).endswith(f"{hardware()}."):
        if only:
            sys.exit("The rest of the page is from another machine. Refresh it without --only.")
        parts = {}
    for name in only or scripts:
        if (text := run_benchmark(scripts[name])) is None:
            failed.append(name)
            continue
        parts[name] = text
        kept = {each: parts[each] for each in scripts if each in parts}
        write_parts(PAGE, "write_benchmarks.py", {"opening": opening} | kept)
    if failed:
        sys.exit(f"These were not refreshed: {', '.join(failed)}.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--only", nargs="+", default=[], choices=benchmarks(), help="keep the other sections"
    )
    write_page(parser.parse_args().only)
