"""What the user says about a file, and what the reader finds out about it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from sparge.core import Flag, InputError
from sparge.io import limits

SIMULATED_MARK = "Simulated by Sparge"


@dataclass(frozen=True)
class TableSource:
    """A file and its reading options, as the settings give them."""

    file: str
    columns: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] | str = field(default_factory=dict)
    sheet: str | None = None
    rows: Mapping[str, str] = field(default_factory=dict)
    encoding: str | None = None
    decimal: str | None = None
    date_order: str | None = None

    @classmethod
    def of(cls, settings: Mapping[str, Any]) -> "TableSource":
        """From the resolved settings of a file, or of a section that names one."""
        return cls(
            **{each.name: settings[each.name] for each in fields(cls) if each.name in settings}
        )

    @property
    def path(self) -> Path:
        """The file, from the campaign folder."""
        return Path(self.file)

    def first_bytes(self, count: int) -> bytes:
        """The start of the file, by which its format is known. A missing file is refused."""
        limits.require_file(self.path, limits.STREAMED_FILE_BYTES)
        try:
            with self.path.open("rb") as file:
                return file.read(count)
        except OSError as error:
            raise self.error(f"the file cannot be opened ({error.strerror}).") from error

    def error(self, message: str, where: str = "") -> InputError:
        """An error that names this file, and the place in it."""
        return InputError(f"{self.file}{', ' if where else ''}{where}: {message}")


@dataclass
class Reading:
    """How a file was read. `facts` and `skipped` are routine; `flags` say that data were lost."""

    facts: dict[str, str] = field(default_factory=dict)
    skipped: dict[str, list[int]] = field(default_factory=dict)
    flags: list[Flag] = field(default_factory=list)
    simulated: bool = False
    row_word: str = "line"

    def skip(self, reason: str, line: int) -> None:
        """Note a line that holds no data; `reason` completes "3 rows ..."."""
        self.skipped.setdefault(reason, []).append(line)

    def flag(self, flag: Flag) -> None:
        """Raise a flag, once."""
        if flag not in self.flags:
            self.flags.append(flag)

    def describe(self) -> dict[str, str]:
        """The facts, with the skipped rows put into words."""
        skipped = [
            f"{len(lines)} {reason} ({self.row_word} {list_some(lines)})"
            for reason, lines in self.skipped.items()
        ]
        return self.facts | {"rows skipped": "; ".join(skipped) or "none"}


def list_some(items: list[Any], most: int = 5) -> str:
    """The first few items, for a message."""
    return ", ".join(map(str, items[:most])) + (", ..." if len(items) > most else "")
