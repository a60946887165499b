"""The text files of the University of Manchester's LCT tomograph, each of which is one frame."""

import re
from typing import Literal

import numpy as np

from sparge.core import InputError
from sparge.core.arrays import Floats
from sparge.ert import Pattern, pattern_for


def is_manchester(lines: list[str]) -> bool:
    """Whether a file's first `lines` are of this format."""
    return lines[0].upper().startswith("#MEAS")


def read_manchester(lines: list[str]) -> tuple[Floats, Pattern]:
    """The in-phase volts and their pattern. The measured current is too noisy to divide by."""
    header = "\n".join(line for line in lines if line.startswith("#"))
    length, count = (_stated(header, name) for name in ("Length", "Electrodes"))
    strategy = re.search(r"#Strategy\W*(\w+)", header, re.IGNORECASE)
    drive = strategy[1].lower() if strategy else "adjacent"
    if drive not in ("adjacent", "opposite"):
        raise InputError(f"the strategy '{drive}' is not known. Export the readings as a table.")
    rows = [(n, line) for n, line in enumerate(lines, 1) if line and not line.startswith("#")]
    if len(rows) == length + 1 and rows[-1][1] == rows[-2][1]:  # The instrument repeats its last.
        rows.pop()
    if len(rows) != length:
        raise InputError(
            f"the header announces {length} readings, but {len(rows)} follow. Save the file again."
        )
    volts = np.array([_first_number(*row) for row in rows])
    return volts, _pattern(count, length, drive)


def _stated(header: str, name: str) -> int:
    found = re.search(rf"#{name}\W*(\d{{1,6}})", header, re.IGNORECASE)
    if not found:
        raise InputError(f"the header has no line '#{name}'. Save the file again.")
    return int(found[1])


def _first_number(number: int, line: str) -> float:
    try:
        return float(line.split()[0].replace(",", "."))
    except ValueError as error:
        raise InputError(f"line {number} starts with '{line[:20]}', not a number.") from error


def _pattern(count: int, length: int, drive: str) -> Pattern:
    if not 6 <= count <= 128:
        raise InputError(f"the header states {count} electrodes, not from 6 to 128.")
    name: Literal["adjacent", "opposite"] = "adjacent" if drive == "adjacent" else "opposite"
    return pattern_for(count, length, drive=name, rotating=False)
