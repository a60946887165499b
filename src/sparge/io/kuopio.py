"""The MATLAB files of the University of Eastern Finland's tanks (KIT4 and KTC2023)."""

from pathlib import Path

import numpy as np

from sparge.core.arrays import Floats
from sparge.core.errors import InputError, blaming
from sparge.ert import Pattern
from sparge.io.arrays import load_matlab

# Names of the currents, the measuring pairs and the voltages.
_LAYOUTS = (
    ("CurrentPattern", "MeasPattern", "Uel"),
    ("Inj", "Mpat", "Uel"),
    ("Injref", "Mpat", "Uelref"),
)


def read_kuopio(path: Path | str) -> tuple[Floats, Pattern]:
    """The readings (frame, reading) of a file, in its own unit, and the pattern that it states.

    Readings run through every pair for the first injection, then for the second, and so on.
    """
    return kuopio_frames(Path(path), load_matlab(Path(path)))


def is_kuopio(variables: dict[str, object]) -> bool:
    """Whether a file's variables include any of those that state a Kuopio pattern."""
    return any(name in variables for names in _LAYOUTS for name in names[:2])


def kuopio_frames(path: Path, variables: dict[str, object]) -> tuple[Floats, Pattern]:
    """The readings (frame, reading) and the pattern among the `variables` of the file at `path`."""
    with blaming(path):
        currents, pairs, voltages = (_numbers(variables, name) for name in _layout(variables))
        drives, reads = currents.shape[-1], pairs.shape[-1]
        pattern = Pattern(currents, pairs, *np.divmod(np.arange(drives * reads), reads))
        return _frames(voltages, drives, reads), pattern


def _layout(variables: dict[str, object]) -> tuple[str, str, str]:
    for names in _LAYOUTS:
        if all(name in variables for name in names):
            return names
    found = ", ".join(name for name in variables if not name.startswith("__")) or "nothing"
    expected = "; or ".join(", ".join(names) for names in _LAYOUTS)
    raise InputError(f"it holds {found}, but a Kuopio file holds {expected}.")


def _numbers(variables: dict[str, object], name: str) -> Floats:
    values = np.asarray(variables[name])
    if values.dtype.kind not in "fiu" or values.ndim < 2 or not values.size:
        raise InputError(f"{name} is not a full matrix of real numbers.")
    return values.astype(float)


def _frames(voltages: Floats, drives: int, reads: int) -> Floats:
    """From (pair, injection), with frames on a third axis if any, or from a column per frame."""
    size = drives * reads
    if voltages.shape[:2] == (reads, drives) or len(voltages) == size:
        return np.ascontiguousarray(voltages.reshape(size, -1, order="F").T)
    if voltages.shape == (1, size):
        return voltages
    raise InputError(
        f"the voltages have shape {voltages.shape}, but {drives} injections read on {reads} "
        f"pairs need ({reads}, {drives}) or ({size}, 1)."
    )
