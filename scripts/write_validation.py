"""Write docs/validation.md from the tests that record figures, and from the coverage study."""

import argparse
import json
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

from measuring import section, table
from page_parts import ONE_THREAD, ROOT, read_parts, write_parts

PAGE, PUBLIC_DATA = ROOT / "docs/validation.md", ROOT.parent / "shared/data"
PARTS = ("tests", "coverage")
OPENING = """\
# Validation

`make validation` writes this page, from tests that record what they find, and from the
[coverage study](#coverage). Each figure names its data:

- **measured**: other groups' raw records, analysed here. They come from tanks, phantoms, a stream
  and small reactors. None comes from a gassed bubble column.
- **published**: tables and curves that others worked out, from a measurement or from their own
  model. Agreeing with a model's printed results tests the code, and not the model.
- **simulated**: a planted truth, mostly in [the virtual column](simulation.md), or a separate
  computation. It tests only the imperfections that were put in.
- **exact**: a closed form or an identity.

So **the whole chain, from raw files to a joint holdup and mixing predictions, has been shown only
in simulation**, and so has each instrument's accuracy on a gassed column."""
LEGEND = "In a row, semicolons part the cases, and commas the values of one case."


@dataclass(frozen=True)
class Row:
    topic: str
    check: str
    data: str
    reference: str
    found: str
    order: int

    @property
    def kind(self) -> str:
        return self.data.split()[0]


def read_rows(report: Path) -> list[Row]:
    """The rows in a JUnit report, in the order of their tests. All those must have passed."""
    cases = list(ElementTree.parse(report).iter("testcase"))
    unfinished = [
        f"{case.get('classname')}.{case.get('name')}: {outcome.get('message')}"
        for case in cases
        for outcome in case
        if outcome.tag in ("failure", "error", "skipped") and outcome.get("type") != "pytest.xfail"
    ]
    if unfinished:
        sys.exit("\n".join(["Nothing was written, as these tests did not pass:", *unfinished]))
    rows = [
        Row(**json.loads(each.attrib["value"]))
        for case in cases
        for each in case.iter("property")
        if each.get("name") == "figure"
    ]
    return sorted(rows, key=lambda row: row.order)


def run_tests(*paths: Path) -> list[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        report = Path(scratch, "report.xml")
        options = ["-q", "-m", "figure", "-n", "2", "--dist", "loadfile", f"--junitxml={report}"]
        command = [sys.executable, "-m", "pytest", *options, *map(str, paths)]
        status = subprocess.run(command, cwd=ROOT, env=ONE_THREAD).returncode
        rows = read_rows(report) if report.exists() else []
    if status or not rows:
        sys.exit(f"Nothing was written: pytest ended with status {status} and {len(rows)} figures.")
    return rows


def merged(rows: Iterable[Row]) -> list[tuple[str, str, str, str]]:
    """One line of a table for each check, however many cases it has."""
    checks: dict[tuple[str, str], list[Row]] = {}
    for row in rows:
        checks.setdefault((row.check, row.data), []).append(row)
    lines = []
    for (check, data), cases in checks.items():
        references = [case.reference for case in cases]
        reference = "; ".join(references if len(set(references)) > 1 else references[:1])
        lines.append((check, data, reference, "; ".join(case.found for case in cases)))
    return lines


def link(topic: str) -> str:
    anchor = "".join(c for c in topic.lower() if c.isalnum() or c in " -_").replace(" ", "-")
    return f"[{topic}](#{anchor})"


def standing(topics: dict[str, list[Row]]) -> str:
    """Each topic under the strongest kind of data that has checked any part of it."""
    labels = {
        "measured": "Checked in part on measured records",
        "published": "Checked against published figures, but on no measured record",
        "": "**Shown only in simulation** or against closed forms",
    }
    groups: dict[str, list[str]] = {kind: [] for kind in labels}
    for topic, rows in topics.items():
        kinds = {row.kind for row in rows}
        groups[next((kind for kind in labels if kind in kinds), "")].append(link(topic))
    return "\n".join(f"- {labels[k]}: {', '.join(each)}." for k, each in groups.items() if each)


def tests_part(rows: Sequence[Row]) -> str:
    names = sorted({row.topic for row in rows}, key=str.casefold)
    topics = {name: [row for row in rows if row.topic == name] for name in names}
    sections = [
        section(name, table(["Check", "Data", "Reference", "Found"], merged(each)))
        for name, each in topics.items()
    ]
    return "\n\n".join([OPENING, standing(topics), LEGEND, *sections])


def coverage_part() -> tuple[str, int]:
    """The study's section and exit status. A missed target is written down, and not hidden."""
    command = [sys.executable, "scripts/coverage_study.py", "--cores", "2"]
    done = subprocess.run(
        command, cwd=ROOT, env=ONE_THREAD, stdout=subprocess.PIPE, encoding="utf-8"
    )
    if done.returncode not in (0, 1) or not done.stdout.startswith("## "):
        sys.exit("The coverage study failed, so its part of the page was left as it was.")
    return done.stdout, done.returncode


def replace_part(name: str, text: str) -> None:
    parts = read_parts(PAGE) | {name: text}
    write_parts(PAGE, "write_validation.py", {each: parts[each] for each in PARTS if each in parts})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=PARTS, help="refresh this part, and keep the other")
    only = parser.parse_args().only
    if only != "coverage":
        if not PUBLIC_DATA.is_dir():
            sys.exit("The public measurements are not in ../shared/data; see examples/README.md.")
        replace_part("tests", tests_part(run_tests()))
    if only != "tests":
        text, missed = coverage_part()
        replace_part("coverage", text)
        if missed:
            sys.exit("The page is written, and says that the coverage study missed a target.")


if __name__ == "__main__":
    main()
