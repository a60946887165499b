"""Delimited text in any common encoding, read in blocks."""

import codecs
import csv
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache
from itertools import chain
from typing import Any

import numpy as np
from numpy.lib.recfunctions import structured_to_unstructured

from sparge.core import Flag
from sparge.io import limits
from sparge.io.tables.body import BodyReader, describe_layout
from sparge.io.tables.cells import Kind, kind_of
from sparge.io.tables.layout import Layout, Row, find_layout, is_comment
from sparge.io.tables.source import SIMULATED_MARK, Reading, TableSource
from sparge.io.tables.table import Table

BLOCK_CHARACTERS = 4 * limits.MEGABYTE
_SAMPLE_LINES, _SAMPLE_CHARACTERS = 1000, 200_000
_PLAIN_ROW = re.compile(r"[-+\d.eE,\t ]+")
_BINARY = [chr(code) for code in (*range(0x09), *range(0x0E, 0x1B))]
_SEPARATORS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma", " ": "spaces"}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def _as_windows(error: UnicodeError) -> tuple[str, int]:
    """Bytes that are no UTF-8 are read as Windows-1252, wherever in the file they turn up."""
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("sparge_windows", _as_windows)


def find_encoding(source: TableSource) -> str:
    """The stated encoding, else that of the byte-order mark, else UTF-16, UTF-8 or Windows-1252."""
    if source.encoding:
        return source.encoding
    start = source.first_bytes(65536)
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    for zeros, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if zeros.count(0) > 0.6 * len(zeros) and start.count(0) < 0.55 * len(start):
            return encoding
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeDecodeError:
        # Windows-1252 hardly ever forms a letter of UTF-8, so that one shows the bytes to be stray.
        return "windows-1252" if start.decode("utf-8", "ignore").isascii() else "utf-8"
    return "utf-8"


def read_lines(source: TableSource, reading: Reading) -> Iterator[list[str]]:
    """The file's lines in blocks. The very last is "" exactly when the file ends a line."""
    encoding = find_encoding(source)
    reading.facts["encoding"] = encoding.replace("-sig", " with byte-order mark")
    errors = "sparge_windows" if encoding.startswith("utf-8") else "replace"
    with source.path.open(encoding=encoding, errors=errors) as file:
        rest, count, text = "", 0, file.read(BLOCK_CHARACTERS)
        while text:
            following = file.read(BLOCK_CHARACTERS)
            # A logger that loses power leaves zeros, and old software a Ctrl-Z, at the end.
            text = rest + (text if following else text.rstrip("\0\x1a"))
            lines = text.split("\n")
            if binary := [text.index(code) for code in _BINARY if code in text]:
                raise source.error(
                    "the file holds binary data, so it is damaged or no table. Save it again.",
                    f"line {count + text.count(chr(10), 0, min(binary)) + 1}",
                )
            if max(map(len, lines)) > limits.LINE_CHARACTERS:
                raise source.error(
                    f"a line is past the limit of {limits.LINE_CHARACTERS} characters."
                )
            rest = lines.pop() if following else ""
            count += len(lines)
            yield lines
            text = following


def split_line(line: str, separator: str) -> Row:
    """The cells of one line, without a comment after them."""
    if "#" in line:
        line = re.sub(r"(?<=\d) +#(?![A-Z]).*", "", line)
    if separator == " ":
        # A unit in brackets and the clock time after a date stay with what they follow.
        cells = re.findall(r'"[^"]*"|^\s*[#%] *\S*(?: [\[(]\S*)?|\S+(?: [\[(]\S*| \d+:\S+)?', line)
        return [cell.strip('"') for cell in cells]
    if '"' in line:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    return line.split(separator)


def find_separator(lines: Sequence[str]) -> str:
    """The separator that is in most rows and cuts out most values."""
    if declared := re.fullmatch(r'"?sep=([\t;|,])"?\s*', lines[0]):
        return declared[1]
    rows = [line for line in lines if re.search(r"\d", line) and not is_comment([line])]
    rows = rows[len(rows) // 3 :][:60]
    scores = {}
    for separator in _SEPARATORS:
        cut = [split_line(line[:2000], separator) for line in rows]
        if 2 * sum(len(cells) > 1 for cells in cut) > len(cut):
            kinds = [kind_of(cell) for cells in cut for cell in cells]
            scores[separator] = (
                kinds.count(Kind.NUMBER) + kinds.count(Kind.STAMP),
                -kinds.count(Kind.TEXT),
            )
    if scores.keys() - {",", " "}:
        scores.pop(" ", None)
        return max(scores, key=lambda separator: scores[separator][0])
    return max(scores, key=lambda separator: scores[separator], default=",")


def _sample(lines: list[str]) -> list[str]:
    """The lines that the layout is judged from. A run of plain rows settles it early."""
    size = plain = 0
    for count, line in enumerate(lines[:_SAMPLE_LINES], 1):
        size += len(line)
        plain = plain + 1 if "." in line and _PLAIN_ROW.fullmatch(line) else 0
        if plain >= 100 or (count >= 60 and size >= _SAMPLE_CHARACTERS):
            return lines[:count]
    return lines[:_SAMPLE_LINES]


@cache
def _refuses_fractions() -> bool:
    """Whether NumPy refuses a fraction where a whole number belongs. Older releases round it."""
    try:
        with warnings.catch_warnings(action="ignore"):
            np.loadtxt(["0.5"], dtype=np.int64)
    except ValueError:
        return True
    return False


def _load(lines: list[str], separator: str) -> np.ndarray:
    options: dict[str, Any] = {"delimiter": separator.strip(" ") or None, "comments": None}
    ends = zip(*(lines[end].split(options["delimiter"]) for end in (0, -1)), strict=False)
    kinds = ["i8" if all(cell.strip().isdigit() for cell in cells) else "f8" for cells in ends]
    if 2 * kinds.count("i8") > len(kinds) > 1 and _refuses_fractions():
        with suppress(ValueError):  # Counts are read three times as fast as whole numbers.
            rows = np.loadtxt(lines, dtype=",".join(kinds), ndmin=1, **options)
            return structured_to_unstructured(rows, dtype=float)
    return np.loadtxt(lines, ndmin=2, **options)


def _plain_numbers(lines: list[str], layout: Layout, separator: str) -> np.ndarray | None:
    """The block as an array, at the speed of C, if it is nothing but finite plain numbers."""
    marks = {field.decimal for field in layout.fields}
    if any(field.kind is not Kind.NUMBER for field in layout.fields) or len(marks) > 1:
        return None
    if marks == {","}:
        if separator == "," or any("." in line for line in lines):
            return None
        lines = [line.replace(",", ".") for line in lines]
    if not lines or not lines[0].strip():
        return None
    try:
        values = _load(lines, separator)
    except ValueError:
        return None
    whole = values.shape == (len(lines), len(layout.fields)) and not np.isinf(values).any()
    return values if whole else None


def _is_cut_short(lines: list[str], separator: str) -> bool:
    """Whether a last line with no line end is a row that stops before the rows above it do."""
    last = split_line(lines[-1], separator)
    above = [split_line(line, separator) for line in lines[-50:-1]]
    above = [row for row in above if row and kind_of(row[0]) in (Kind.NUMBER, Kind.STAMP)]
    if not (above and last and last[0].strip()[:1] in tuple("0123456789-+")):
        return False
    if len(last) < min(map(len, above)):
        return True
    ends = [row[len(last) - 1].strip() for row in above]
    digits = [len(re.split(r"[.,]", cell)[-1]) for cell in ends]
    if len(ends) < 4 or any(kind_of(cell) is not Kind.NUMBER for cell in ends):
        return False
    if all(re.search(r"[.,]", cell) for cell in ends):  # Only a fixed format gives itself away.
        return len(set(digits)) == 1 and len(last[-1].strip()) < min(map(len, ends))
    return len(last[-1].strip()) < min(map(len, ends))


def _without_cut_row(
    source: TableSource, blocks: Iterator[list[str]], separator: str, reading: Reading
) -> Iterator[list[str]]:
    lines, count = next(blocks), 0
    for following in blocks:
        count += len(lines)
        yield lines
        lines = following
    if lines[-1] and _is_cut_short(lines, separator):
        reading.skip("cut short", count + len(lines))
        reading.flag(
            Flag(
                "last_row_cut",
                f"{source.file}, line {count + len(lines)}: the last row is cut short and was "
                "left out.",
                "The recording may have been interrupted; check that it is as long as you expect.",
            )
        )
        lines[-1] = ""
    yield lines if lines[-1] else lines[:-1]


def text_blocks(source: TableSource, reading: Reading) -> Iterator[Table]:
    """The file's rows as tables of a few megabytes each."""
    blocks = read_lines(source, reading)
    first = next(blocks, [""])
    sample = _sample(first)
    separator = find_separator(sample)
    layout = find_layout(source, [split_line(line, separator) for line in sample], separator)
    reading.facts |= {"format": "text", "separator": _SEPARATORS[separator]}
    reading.simulated = any(SIMULATED_MARK in line for line in sample[: layout.body])
    describe_layout(layout, range(1, len(sample) + 1), reading)
    body, count = BodyReader(source, layout, reading), 0
    for lines in _without_cut_row(source, chain([first], blocks), separator, reading):
        skipped = 0 if count else layout.body
        numbers = np.arange(count + skipped, count + len(lines)) + 1
        count += len(lines)
        values = _plain_numbers(lines[skipped:], layout, separator)
        if values is not None:
            yield body.from_numbers(values, numbers)
        else:
            rows = (split_line(line, separator) for line in lines[skipped:])
            yield body.from_rows(zip(numbers.tolist(), rows, strict=True))


def text_rows(source: TableSource) -> list[Row]:
    """Every row of a small file whose cells are words as often as numbers."""
    lines = [line for block in read_lines(source, Reading()) for line in block]
    filled = [line for line in lines if line.strip() and not is_comment([line])][:50]
    separator = max("\t;,", key=lambda mark: sum(mark in line for line in filled))
    try:
        return list(csv.reader((line + "\n" for line in lines), delimiter=separator))
    except csv.Error as error:
        raise source.error(f"the file is no readable table ({error}).") from error
