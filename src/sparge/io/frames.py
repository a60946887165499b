"""ERT frames, from a plain table, an instrument's own file, or a folder of either."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from sparge.core import Flag, InputError
from sparge.core.errors import blaming
from sparge.ert import Pattern
from sparge.io import limits
from sparge.io.arrays import as_rows, load_matlab, load_numpy, named_array
from sparge.io.folders import expand
from sparge.io.frame_tables import table_frames
from sparge.io.kuopio import is_kuopio, kuopio_frames
from sparge.io.manchester import is_manchester, read_manchester
from sparge.io.recording import Frames, join_frames
from sparge.io.sciospec import is_sciospec, read_sciospec
from sparge.io.tables import Reading, Table, TableSource, read_blocks
from sparge.io.tables.text import find_encoding
from sparge.io.unified import is_unified, read_unified

_SNIFFED = 200_000  # characters
_FOREIGN = {
    ".eit": "this is no Sciospec text file. Other makers, such as Dräger and Sentec, use .eit for "
    "binary formats that cannot be read",
    ".p2k": "ITS's .p2k format cannot be read",
}


@dataclass(frozen=True)
class Expected:
    """What the settings say of a file of frames, beyond a table's reading options.

    `fits` tells whether a frame can have so many readings, and `temperature` is a heading.
    """

    count: int
    rings: int
    fits: Callable[[int], bool]
    variable: str | None = None
    frames_in: str | None = None
    frequency: int = 1
    temperature: str | None = None


def read_frames(source: TableSource, expected: Expected) -> tuple[Frames, Reading]:
    """The frames of a file, or of a folder's or a pattern's files in order, and how they read."""
    paths = expand(source.file)
    if len(paths) > 1:  # Sciospec's folders hold a set-up file as well.
        paths = [path for path in paths if path.suffix.lower() == ".eit"] or paths
    parts: list[Frames] = []
    whole = Reading()
    for path in paths:
        try:
            frames, reading = _read_file(replace(source, file=str(path)), expected)
        except InputError as error:
            if not (parts and path is paths[-1] and path.suffix.lower() == ".eit"):
                raise
            whole.flag(_cut_short(error))
            continue
        if not parts:
            whole = reading
        for flag in reading.flags:
            whole.flag(flag)
        with blaming(f"{path} against {paths[0]}"):
            parts.append(frames.like(parts[0]) if parts else frames)
    frames = join_frames(parts)
    whole.facts["frames"] = "{} of {} readings".format(*frames.readings.shape)
    if len(paths) > 1:
        whole.facts["files"] = f"{len(parts)}, from {paths[0].name} to {paths[len(parts) - 1].name}"
    return frames, whole


def _cut_short(error: InputError) -> Flag:
    return Flag(
        "last_file_left_out",
        f"The last file of the series was left out. {error}",
        "Check whether the recording was interrupted.",
    )


def _read_file(source: TableSource, expected: Expected) -> tuple[Frames, Reading]:
    path, start = source.path, source.first_bytes(6)
    if start == b"MATLAB" or path.suffix.lower() == ".mat":
        return _arrays(source, expected, load_matlab)
    if start == b"\x93NUMPY" or path.suffix.lower() in (".npy", ".npz"):
        return _arrays(source, expected, load_numpy)
    lines = _lines(source, _SNIFFED)
    if is_sciospec(lines) or is_manchester(lines) or is_unified(lines):
        limits.require_file(path, limits.SETTINGS_BYTES)
        try:
            return _instrument_text(_lines(source, -1), expected)
        except InputError as error:
            raise source.error(str(error)) from error
    if cause := _FOREIGN.get(path.suffix.lower()):
        raise source.error(f"{cause}. Export the readings as a table.")
    return _table(read_blocks(source), expected)


def _lines(source: TableSource, characters: int) -> list[str]:
    with source.path.open(encoding=find_encoding(source), errors="replace") as file:
        return [line.strip() for line in file.read(characters).strip("\0\x1a \n").split("\n")]


def _table(blocks: Iterable[Table], expected: Expected) -> tuple[Frames, Reading]:
    frames, reading = table_frames(blocks, expected.temperature)
    rows, columns = frames.readings.shape
    lone = columns == 1 and frames.time is None and expected.fits(rows)
    if expected.frames_in == "columns" or lone:
        frames = Frames(frames.readings.T.copy(), unit=frames.unit)
    return frames, reading


def _arrays(
    source: TableSource, expected: Expected, load: Callable[[Path], dict[str, object]]
) -> tuple[Frames, Reading]:
    limits.require_file(source.path, limits.WHOLE_FILE_BYTES)
    variables, name = load(source.path), expected.variable or source.sheet
    if is_kuopio(variables) and name in (None, "Uel", "Uelref"):
        readings, pattern = kuopio_frames(source.path, variables)
        frames, about = Frames(readings, pattern=pattern), "Kuopio MATLAB, with its own pattern"
    else:
        try:
            name, array = named_array(variables, name)
            rows = as_rows(array, expected.fits, expected.frames_in, matlab=load is load_matlab)
        except InputError as error:
            raise source.error(str(error)) from error
        frames, about = Frames(rows), f"array {name} of {array.dtype}, shape {array.shape}"
        about += "; real part taken" * (array.dtype.kind == "c")
    if isinstance(source.units, str):
        frames = frames.in_volts(source.units)
    return frames, Reading({"format": about})


def _instrument_text(lines: list[str], expected: Expected) -> tuple[Frames, Reading]:
    if is_manchester(lines):
        volts, pattern = read_manchester(lines)
        about = "Manchester LCT text; in-phase volts, in its own pattern"
        return Frames(volts[None], pattern=pattern, unit="V"), Reading({"format": about})
    if is_sciospec(lines):
        read = read_sciospec(lines, expected.rings, expected.count, expected.frequency)
        pattern = Pattern.listed(read.electrodes, read.quadruples)
        frames = Frames(read.ohms[None], np.array([read.seconds]), pattern, "ohm", clocked=True)
        about = f"Sciospec; in phase at frequency {expected.frequency} of {read.frequencies}"
        return frames, Reading({"format": about})
    unified = read_unified(lines)
    pattern = Pattern.listed(len(unified.positions), unified.quadruples)
    frames = Frames(unified.readings[None], None, pattern, unified.unit, unified.positions)
    return frames, Reading({"format": "unified (BERT, pyGIMLi), with its own pattern"})
