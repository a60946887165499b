"""The unified data format of BERT and pyGIMLi (.ohm, .dat), one frame to a file."""

import re
from dataclasses import dataclass

import numpy as np

from sparge.core import InputError
from sparge.core.arrays import Floats

_COUNT = re.compile(r"(\d+)\s*(#.*)?")
_TOKENS = re.compile(r"#\s*(a\s+b\s+m\s+n|c1\s+c2\s+p1\s+p2)\b", re.IGNORECASE)
_SCALES = {"": 1.0, "v": 1.0, "mv": 1e-3, "uv": 1e-6, "a": 1.0, "ma": 1e-3, "ohm": 1.0}


@dataclass(frozen=True)
class UnifiedFrame:
    """A reading for each of the `quadruples` (a, b, m, n); `positions` is (electrode, axis)."""

    readings: Floats
    unit: str
    quadruples: Floats
    positions: Floats


def is_unified(lines: list[str]) -> bool:
    """Whether a file's first `lines` are of this format."""
    first = next((line for line in lines if line and not line.startswith("#")), "")
    return bool(_COUNT.fullmatch(first)) and any(map(_TOKENS.match, lines))


def read_unified(lines: list[str]) -> UnifiedFrame:
    """Resistances if the file gives them or the current, and otherwise voltages."""
    rows = [(n, line) for n, line in enumerate(lines, 1) if line and not line.startswith("#")]
    positions, rest = _section(rows, "electrodes")
    values, _ = _section(rest, "readings")
    tokens = next(filter(_TOKENS.match, lines)).lstrip("#").lower().split()
    if len(tokens) != values.shape[1]:
        raise InputError(f"{len(tokens)} columns are named, but the rows have {values.shape[1]}.")
    columns = {}
    for token, column in zip(tokens[4:], values.T[4:], strict=True):
        name, _, unit = token.partition("/")
        if name in ("r", "u", "i") and unit not in _SCALES:
            raise InputError(f"the unit of the column '{token}' is not known.")
        if column.any() or name == "valid":  # Unused columns are saved as zeros.
            columns[name] = column * _SCALES.get(unit, 1.0)
    readings, unit = _readings(columns)
    readings = np.where(columns.get("valid", 1), readings, np.nan)
    return UnifiedFrame(readings, unit, values[:, :4], positions)


def _section(rows: list[tuple[int, str]], name: str) -> tuple[Floats, list[tuple[int, str]]]:
    """A count and that many rows of numbers, and the rows after them."""
    count = _COUNT.fullmatch(rows[0][1]) if rows else None
    if not count:
        raise InputError(f"the number of {name} is missing. Check the count of electrodes.")
    size = int(count[1])
    body = rows[1 : size + 1]
    if not 0 < size == len(body):
        raise InputError(
            f"line {rows[0][0]} announces {size} {name}, but {len(body)} lines follow."
        )
    values: list[list[float]] = []
    for number, line in body:
        try:
            values.append([float(cell.replace(",", ".")) for cell in line.split("#")[0].split()])
        except ValueError as error:
            raise InputError(f"line {number} holds text among the {name}.") from error
        if len(values[-1]) != len(values[0]):
            raise InputError(
                f"line {number} is not as long as the other {name}. Check their count."
            )
    return np.array(values), rows[size + 1 :]


def _readings(columns: dict[str, Floats]) -> tuple[Floats, str]:
    if "r" in columns:
        return columns["r"], "ohm"
    for above, below in (("u", "i"), ("rhoa", "k")):
        if above in columns and below in columns:
            return columns[above] / np.where(columns[below], columns[below], np.nan), "ohm"
    if "u" in columns:
        return columns["u"], "V"
    raise InputError("no column holds readings. Save the file with `r`, or with `u` and `i`.")
