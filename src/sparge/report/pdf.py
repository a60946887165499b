"""The report as a PDF. typst gets the blocks as JSON, so no text of a user's is ever its markup."""

import json
import shutil
import subprocess
import sys
import tempfile
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.ft2font import FT2Font

from sparge.campaign.process import end_with_parent
from sparge.core import InputError
from sparge.io.atomic import replacing
from sparge.report.blocks import Fold, Illustration, Paragraph, Part, illustrations, text
from sparge.report.contents import MOST_FIGURES, Report
from sparge.report.pictures import Drawn

_HERE = Path(__file__).parent
_FONTS = Path(matplotlib.get_data_path()) / "fonts" / "ttf"
_FALLBACK_FONTS = [_FONTS / f"DejaVuSans{face}.ttf" for face in ("", "-Bold")]
_SECONDS, _MOST_LETTERS = 600, 8
_FOREIGN = (
    "Some letters (such as {}) need a font of the machine that wrote this document. If they show "
    "as boxes, install one that has them, delete report.pdf and run again; or see report.html."
)


def _printed(report: Report) -> list[Part]:
    """The whole view of the campaign, and as many whole runs as keep the figures few enough."""
    parts = [part for part in report.parts if not part.is_run]
    runs, count = [part for part in report.parts if part.is_run], len(illustrations(parts))
    for index, run in enumerate(runs):
        count += len(illustrations([run]))
        if index and count > MOST_FIGURES:
            said = (
                f"To keep it small, this document shows {index} of the {len(runs)} runs in full. "
                "The results, warnings and methods at its start cover them all, and report.html "
                "shows every one."
            )
            return [*parts, *runs[:index], Part("more", "The other runs", [Paragraph(text(said))])]
    return parts + runs


class _Sheaf:
    """Blocks as JSON can hold them. The figures are copied into `folder`, under plain names."""

    def __init__(self, folder: Path, drawn: Mapping[Path, Drawn]) -> None:
        self.folder, self.drawn = folder, drawn

    def _illustration(self, block: Illustration) -> dict[str, Any]:
        plain = {"title": block.title, "caption": block.caption, "number": block.number}
        if not (files := self.drawn.get(block.picture.path)):
            return plain | {"file": None}
        shutil.copyfile(files.svg, self.folder / f"{block.number}.svg")
        return plain | {"file": f"{block.number}.svg", "cuts": files.cuts, "shape": files.shape}

    def plain(self, value: Any) -> Any:
        if isinstance(value, list):
            return [self.plain(v) for v in value if not isinstance(v, Fold) or v.printed]
        if isinstance(value, Illustration):
            return self._illustration(value) | {"kind": "Illustration"}
        if is_dataclass(value):
            own = {each.name: self.plain(getattr(value, each.name)) for each in fields(value)}
            return own | {"kind": type(value).__name__}
        return value


def _foreign_letters(letters: Iterable[str]) -> list[str]:
    """Those, such as Chinese ones, that the fonts which come with Sparge do not have."""
    font = FT2Font(str(_FALLBACK_FONTS[0]))
    shown = (each for each in set(letters) if unicodedata.category(each)[0] != "C")
    return sorted(each for each in shown if not font.get_char_index(ord(each)))


def lay_out(report: Report, drawn: Mapping[Path, Drawn], folder: Path) -> bool:
    """Fill `folder` with all that typst reads. Returns whether it needs the machine's fonts."""
    sheaf, parts = _Sheaf(folder, drawn), _printed(report)
    data = {
        "title": report.title,
        "opening": sheaf.plain(report.opening),
        "parts": sheaf.plain(parts),
    }
    data["anchors"] = [part.anchor for part in parts]
    if foreign := _foreign_letters(json.dumps(data, ensure_ascii=False)):
        codes = ", ".join(f"{letter} U+{ord(letter):04X}" for letter in foreign[:_MOST_LETTERS])
        data["opening"].append(sheaf.plain(Paragraph(text(_FOREIGN.format(codes)), "quiet")))
    written = json.dumps(data, ensure_ascii=False)
    (folder / "report.json").write_text(written, encoding="utf-8", errors="replace")
    shutil.copyfile(_HERE / "report.typ", folder / "report.typ")
    (folder / "fonts").mkdir()
    for font in _FALLBACK_FONTS:
        shutil.copyfile(font, folder / "fonts" / font.name)
    return bool(foreign)


def write_pdf(path: Path, report: Report, drawn: Mapping[Path, Drawn]) -> str:
    """Write the PDF, whole or not at all. Returns why it could not be written, or nothing."""
    try:
        with tempfile.TemporaryDirectory(prefix="sparge-pdf-") as scratch:
            command = [sys.executable, "-P", str(_HERE / "typeset.py"), scratch]
            command += ["system-fonts"] if lay_out(report, drawn, Path(scratch)) else []
            done = subprocess.run(
                command, stderr=subprocess.PIPE, timeout=_SECONDS, preexec_fn=end_with_parent
            )
            if not done.returncode:
                with replacing(path) as unfinished:
                    shutil.copyfile(Path(scratch, "report.pdf"), unfinished)
                return ""
        said = done.stderr.decode(errors="replace").strip()
        print(said, file=sys.stderr)
        cause = said.rpartition("\n")[2] or f"typst ended with status {done.returncode}"
    except subprocess.TimeoutExpired:
        cause = f"typst took over {_SECONDS} s"
    except (OSError, InputError) as error:
        cause = str(error)
    return (
        f"{path.name} could not be written: {cause.rstrip('.')}. No other result is affected, and "
        "the next `sparge run` will try again."
    )
