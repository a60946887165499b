"""The files of a campaign's figures. Each is drawn once, and kept until what it shows changes."""

import hashlib
import json
import re
import traceback
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from matplotlib import __version__ as matplotlib_version
from matplotlib.figure import Figure

from sparge.campaign.digests import code_digest, sha256
from sparge.campaign.job import FIGURES, STATE, Job, digest
from sparge.campaign.process import in_parallel
from sparge.io.atomic import PARTIAL_FILES, replacing, write_text
from sparge.report.figures import draw_gif, stage_figure
from sparge.report.figures.rendering import render
from sparge.report.sections import SECTIONS

_KEPT = STATE / "figures"
_FIGURES_WORTH_A_PROCESS = 4
_OURS = re.compile(
    rf"({'|'.join(SECTIONS)}|instruments|checks|(trends|transition|ert_calibration|sweep)_\d+)"
    r"\.(svg|gif)"
)


@dataclass(frozen=True)
class Picture:
    """A figure to be drawn. `identity` changes with what it shows. A `job` is that of its stage."""

    path: Path
    identity: str
    draw: Callable[[], Figure]
    job: Job | None = None

    @classmethod
    def of(cls, job: Job) -> "Picture":
        identity = digest(job.fingerprint, code_digest("report/figures/__init__.py"))
        draw = partial(stage_figure, job.stage, job.output)
        return cls(FIGURES / job.run / f"{job.stage}.svg", identity, draw, job)

    @property
    def record(self) -> Path:
        return _KEPT / f"{digest(str(self.path), self.identity, matplotlib_version)}.json"


@dataclass(frozen=True)
class Drawn:
    """`png` and `gif` exist only if they were asked for, and if the figure moves."""

    svg: Path
    png: Path | None
    gif: Path | None
    shape: float
    cuts: list[float]

    @property
    def files(self) -> list[Path]:
        """Those under results/."""
        return [self.svg, *([self.gif] if self.gif else [])]


def _kept(picture: Picture, with_png: bool) -> Drawn | None:
    """The figure, if all its files are still as they were written."""
    png, gif = picture.record.with_suffix(".png"), picture.path.with_suffix(".gif")
    with suppress(OSError, ValueError, KeyError, TypeError):
        record = json.loads(picture.record.read_text(encoding="utf-8"))
        drawn = Drawn(
            picture.path,
            png if with_png else None,
            gif if len(record["sums"]) > 1 else None,
            *record["layout"],
        )
        if [sha256(path) for path in drawn.files] == record["sums"]:
            return drawn if png.is_file() or not with_png else None
    return None


def _draw(order: tuple[Picture, bool]) -> Drawn | None:
    """A figure that cannot be drawn must not cost the whole report, nor leave an older one."""
    picture, with_png = order
    png_path, gif_path = picture.record.with_suffix(".png"), picture.path.with_suffix(".gif")
    for old in (picture.path, gif_path):
        old.unlink(missing_ok=True)
    try:
        with warnings.catch_warnings(action="ignore"):  # Such as of a letter that the font lacks.
            still = render(picture.draw, with_png=with_png)
            gif = draw_gif(picture.job.stage, picture.job.output) if picture.job else None
    except Exception:
        traceback.print_exc()
        return None
    for path, content in ((picture.path, still.svg), (gif_path, gif), (png_path, still.png)):
        if content:
            with replacing(path) as unfinished:
                unfinished.write_bytes(content)
    sums = [hashlib.sha256(content).hexdigest() for content in (still.svg, gif) if content]
    layout = still.shape, still.cuts
    write_text(picture.record, json.dumps({"sums": sums, "layout": layout}))
    return Drawn(picture.path, png_path if with_png else None, gif_path if gif else None, *layout)


def _remove_stale(pictures: Sequence[Picture]) -> None:
    """Only files named as Sparge names them: a user's own, such as an edited copy, stay."""
    wanted, records = {each.path for each in pictures}, {each.record for each in pictures}
    for path in list(FIGURES.glob("*/*")):
        is_stale = _OURS.fullmatch(path.name) and path.with_suffix(".svg") not in wanted
        if is_stale or path.match(PARTIAL_FILES):
            path.unlink(missing_ok=True)
            with suppress(OSError):  # The folder goes with its last file.
                path.parent.rmdir()
    for path in _KEPT.glob("*"):
        if path.with_suffix(".json") not in records:
            path.unlink(missing_ok=True)


def draw_all(pictures: Sequence[Picture], with_png: set[Path], threads: int) -> dict[Path, Drawn]:
    """Bring results/figures up to date. A figure that could not be drawn is left out."""
    _remove_stale(pictures)
    drawn = {each.path: _kept(each, each.path in with_png) for each in pictures}
    due = [(each, each.path in with_png) for each in pictures if not drawn[each.path]]
    here, anywhere = ([o for o in due if bool(o[0].job) == has_job] for has_job in (False, True))
    workers = min(threads, len(anywhere) // _FIGURES_WORTH_A_PROCESS)
    done = [*map(_draw, here), *in_parallel(_draw, anywhere, workers)]
    return {each.svg: each for each in (*drawn.values(), *done) if each}
