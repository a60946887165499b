"""Digests of raw files and of the code behind a stage."""

import hashlib
import json
import re
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path

from sparge.campaign.job import STATE, digest
from sparge.core import InputError
from sparge.io import limits
from sparge.io.atomic import write_text
from sparge.io.folders import expand, is_many

UNREADABLE = "unreadable"
_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(r"^\s*from (sparge[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_MEMO = STATE / "digests.json"


def sha256(path: Path) -> str:
    """The SHA-256 of a file's contents, in hexadecimal."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def raw_sha256(path: Path) -> str:
    """The file's SHA-256. One that cannot be read is left for its stage to explain."""
    try:
        limits.require_file(path, limits.STREAMED_FILE_BYTES)
        return sha256(path)
    except (InputError, OSError):
        return UNREADABLE


def record_sha256(name: str, of_file: Callable[[Path], str] = raw_sha256) -> str:
    """The SHA-256 of a file; of a folder or a pattern, that of its files' names and digests."""
    if not is_many(name):
        return of_file(Path(name))
    try:
        return digest([(path.name, of_file(path)) for path in expand(name)])
    except (InputError, OSError):
        return UNREADABLE


class FileMemo:
    """Remembers what was computed from each file until the file changes.

    The test includes the inode and its change time, which no copy or `touch` can set back.
    """

    def __init__(self) -> None:
        self.known: dict[str, list[str]] = {}
        self.changed = False
        with suppress(OSError, ValueError, TypeError):
            self.known = dict(json.loads(_MEMO.read_text(encoding="utf-8")))

    def get(self, path: Path, compute: Callable[[Path], str]) -> str:
        """`compute` of the file, remembered if it is unchanged; `UNREADABLE` if it is missing."""
        try:
            stat = path.stat()
        except OSError:
            return UNREADABLE
        name = f"{compute.__name__} {path}"
        state = f"{stat.st_size} {stat.st_mtime_ns} {stat.st_ctime_ns} {stat.st_ino}"
        if self.known.get(name, [""])[0] == state:
            return self.known[name][1]
        value = compute(path)
        # A file this fresh could change again within the same tick of the file system's clock.
        if time.time() - stat.st_ctime > 2 and value != UNREADABLE:
            self.known[name], self.changed = [state, value], True
        return value

    def save(self) -> None:
        """Keep what was learnt for the next command."""
        if self.changed:
            with suppress(OSError, InputError):  # Without the memo, planning is only slower.
                write_text(_MEMO, json.dumps(self.known))
            self.changed = False


def _source_file(module: str) -> Path | None:
    base = _PACKAGE.joinpath(*module.split(".")[1:])
    return next((p for p in (base.with_suffix(".py"), base / "__init__.py") if p.is_file()), None)


@cache
def _read_source(path: Path) -> tuple[str, tuple[Path, ...]]:
    """A source file's digest, and the files of this package that it imports."""
    text = path.read_text(encoding="utf-8")
    modules = []
    for module, names in _IMPORT.findall(text) if path.suffix == ".py" else ():
        modules += [module] + [f"{module}.{name}" for name in re.findall(r"\w+", names)]
    # The package's own __init__ holds only the version, which alone changes no result.
    files = (_source_file(module) for module in modules if module != "sparge")
    return digest(text), tuple(file for file in files if file)


@cache
def code_digest(*roots: str) -> str:
    """Digest of the package's files at `roots` and of all that they import from it."""
    seen, waiting = {}, [_PACKAGE / root for root in roots]
    while waiting:
        path = waiting.pop()
        name = path.relative_to(_PACKAGE).as_posix()
        if name not in seen:
            seen[name], imported = _read_source(path)
            waiting += imported
    return digest(sorted(seen.items()))
