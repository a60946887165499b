"""Sciospec's text files (.eit), each of which is one frame."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np

from sparge.core import InputError
from sparge.core.arrays import Floats, Integers

_FIRST_VERSION = 9  # header lines, with no line for the version
_STAMP = re.compile(r"(\d{4})\.(\d\d?)\.(\d\d?)\.? +(\d\d?):(\d\d):(\d\d(?:[.,]\d+)?)")


@dataclass(frozen=True)
class SciospecFrame:
    """`ohms` for each of the `quadruples` (a, b, m, n), with electrodes counted from 1."""

    ohms: Floats
    quadruples: Integers
    electrodes: int
    seconds: float
    frequencies: int


def is_sciospec(lines: list[str]) -> bool:
    """Whether a file's first `lines` are of this format."""
    return lines[0].isdigit() and any(_STAMP.fullmatch(line) for line in lines[2:4])


def read_sciospec(lines: list[str], rings: int, count: int, frequency: int) -> SciospecFrame:
    """The in-phase readings at the `frequency` of this number, between neighbouring electrodes.

    The header's channels are shared equally among the `rings`. Where it lists none, or more than
    are driven, the first `count` for each ring are taken.
    """
    size = int(lines[0])
    header = lines[1 if size == _FIRST_VERSION else 2 : size]
    if len(header) < 8:
        raise InputError("the header is cut short. Save the file again.")
    frequencies, current = int(_number(header[5])), _number(header[6])
    mode = int(_number(header[11])) if len(header) > 11 else 1
    if mode not in (1, 2) or not current > 0 or not 1 <= frequency <= frequencies:
        raise InputError(
            f"the header states mode {mode}, {current:g} A and {frequencies} frequencies. Only "
            f"modes 1 and 2 are read, and frequency number {frequency} was asked for."
        )
    drives, volts = _body([line for line in lines[size:] if line], frequencies, frequency)
    channels = _channels(header, drives, rings * count, volts.shape[1])
    numbers = np.arange(len(channels)).reshape(rings if len(channels) == rings * count else 1, -1)
    following = np.roll(numbers, -1, axis=1).ravel()
    used = volts[:, np.array(channels) - 1]
    readings = used - used[:, following] if mode == 1 else used
    quadruples = [
        (channels.index(a), channels.index(b), m, n)
        for a, b in drives
        for m, n in enumerate(following)
    ]
    ohms, seconds = readings.ravel() / current, _seconds(header[1])
    return SciospecFrame(ohms, np.array(quadruples) + 1, len(channels), seconds, frequencies)


def _number(text: str) -> float:
    with suppress(ValueError):
        if np.isfinite(value := float(text.replace(",", "."))):
            return value
    raise InputError(f"the header holds '{text[:30]}' where a number belongs.")


def _seconds(text: str) -> float:
    if found := _STAMP.fullmatch(text):
        year, month, day, hour, minute = map(int, found.groups()[:5])
        with suppress(ValueError):
            start = datetime(year, month, day, hour, minute, tzinfo=UTC)
            return start.timestamp() + _number(found[6])
    return np.nan


def _body(lines: list[str], frequencies: int, frequency: int) -> tuple[list[list[int]], Floats]:
    try:
        if not lines or len(lines) % (frequencies + 1):
            raise ValueError("a drive lacks its readings")
        drives = np.array([line.split() for line in lines[:: frequencies + 1]], dtype=int)
        chosen = lines[frequency :: frequencies + 1]
        values = np.array([line.replace(",", ".").split() for line in chosen], dtype=float)
        if drives.shape[1] != 2 or values.shape[1] % 2 or len(lines[-1].split()) != values.shape[1]:
            raise ValueError("a line has the wrong number of values")
    except ValueError as error:
        raise InputError("the readings are cut short or damaged. Save the file again.") from error
    return drives.tolist(), values[:, ::2]


def _channels(header: list[str], drives: list[list[int]], wanted: int, held: int) -> list[int]:
    listed = next((line for line in header if line.startswith("MeasurementChannels:")), "")
    channels = list(map(int, re.findall(r"\d+", listed))) or list(range(1, held + 1))
    driven = set(np.ravel(drives))
    if driven <= set(channels[:wanted]):
        channels = channels[:wanted]
    if not driven <= set(channels) or not set(channels) <= set(range(1, held + 1)):
        raise InputError("the drives or the readings do not match the header's list of channels.")
    return channels
