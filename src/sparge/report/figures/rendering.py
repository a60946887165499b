"""A figure as the bytes of an SVG or a PNG file, which are the same every time."""

import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import pairwise

import matplotlib
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import Collection, QuadMesh
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from PIL import Image

from sparge.report.figures.style import STYLE

_MOST_MARKS, _MOST_CELLS, _MOST_VERTICES = 400, 64, 8000  # that stay vectors
_RASTER_DPI = 200
_TALLEST = 1.25  # A piece's height over its width, so that it fits a page with its caption.


@dataclass(frozen=True)
class Rendered:
    """`shape` is height over width. A page may break the figure at the `cuts`, from 0 to 1."""

    svg: bytes
    png: bytes
    shape: float
    cuts: list[float]


@contextmanager
def styled() -> Iterator[None]:
    with matplotlib.rc_context():
        matplotlib.rcdefaults()  # A user's own style must not change the report.
        matplotlib.rcParams.update(STYLE)
        yield


def _laid_out(figure: Figure) -> Figure:
    """Place the axes once, for all the formats."""
    FigureCanvasAgg(figure)
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)
    return figure


def _is_heavy(artist: object) -> bool:
    if isinstance(artist, Line2D):
        has_marks = artist.get_marker() not in ("None", "none", "", " ", None)
        return np.size(artist.get_xdata()) > (_MOST_MARKS if has_marks else _MOST_VERTICES)
    if isinstance(artist, QuadMesh):
        return np.size(artist.get_coordinates()) > 2 * _MOST_CELLS
    if isinstance(artist, Collection):
        paths = artist.get_paths()
        marks = max(len(paths), len(np.asarray(artist.get_offsets())))
        return marks > _MOST_MARKS or sum(len(path) for path in paths) > _MOST_VERTICES
    return False


def _svg(figure: Figure) -> bytes:
    """Letters are outlines, so that no viewer needs the font."""
    for axes in figure.axes:
        for artist in (*axes.lines, *axes.collections):
            if _is_heavy(artist):
                artist.set_rasterized(True)
    svg = io.BytesIO()
    figure.savefig(svg, format="svg", dpi=_RASTER_DPI, metadata={"Date": None, "Creator": "Sparge"})
    return svg.getvalue()


def _png(figure: Figure) -> bytes:
    """In 256 colours, which makes it a third of the size."""
    canvas, png = FigureCanvasAgg(figure), io.BytesIO()
    canvas.draw()
    image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    image.quantize(method=Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(png, "png")
    return png.getvalue()


def _cuts(figure: Figure) -> list[float]:
    """As few as will do, each in a gap between rows of panels."""
    longest = _TALLEST * figure.get_figwidth() / figure.get_figheight()
    if longest >= 1:
        return [0.0, 1.0]
    boxes = filter(None, (axes.get_tightbbox() for axes in figure.axes))
    spans = sorted((1 - b.y1 / figure.bbox.height, 1 - b.y0 / figure.bbox.height) for b in boxes)
    gaps, reached = [], spans[0][1]
    for top, bottom in spans[1:]:
        if top > reached:
            gaps.append(round(float(top + reached) / 2, 5))
        reached = max(reached, bottom)
    cuts = [0.0]
    for gap, following in pairwise([*gaps, 1.0]):
        if following - cuts[-1] > longest:
            cuts.append(gap)
    return [*cuts, 1.0]


def render(draw: Callable[[], Figure], *, with_png: bool) -> Rendered:
    """Draw a figure in the report's style."""
    with styled():
        figure = _laid_out(draw())
        png, cuts = _png(figure) if with_png else b"", _cuts(figure)
        return Rendered(_svg(figure), png, figure.get_figheight() / figure.get_figwidth(), cuts)


def as_png(draw: Callable[[], Figure]) -> bytes:
    with styled():
        return _png(_laid_out(draw()))
