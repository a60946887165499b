"""A generated page in named parts, each of which can be replaced while the others are kept."""

import os
import re
from collections.abc import Mapping
from pathlib import Path

ROOT = Path(__file__).parents[1]
# A library's own threads would blur CPU times, and compete with the other worker.
ONE_THREAD = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "PYTHONUTF8": "1"}


def read_parts(page: Path) -> dict[str, str]:
    text = page.read_text(encoding="utf-8") if page.exists() else ""
    _, *pieces = re.split(r"^<!-- part: (\w+) -->$", text, flags=re.MULTILINE)
    return {name: part.strip() for name, part in zip(pieces[::2], pieces[1::2], strict=True)}


def write_parts(page: Path, writer: str, parts: Mapping[str, str]) -> None:
    body = "\n".join(f"<!-- part: {name} -->\n{part.strip()}\n" for name, part in parts.items())
    draft = page.with_name(f".{page.name}")
    draft.write_text(f"<!-- Written by scripts/{writer}. -->\n{body}", encoding="utf-8")
    draft.replace(page)
