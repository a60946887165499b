import re
from itertools import combinations, pairwise
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib import colormaps
from matplotlib.colors import to_rgb

from sparge.campaign.status import report_is_current
from sparge.report import figures
from sparge.report.figures.rendering import render
from sparge.report.figures.style import COLOURS, GREY, panels

# Machado, Oliveira and Fernandes (2009), at full severity, for linear RGB.
VISIONS = {
    "normal": np.eye(3),
    "protanopia": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deuteranopia": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritanopia": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}
SOURCES = {
    path.name: path.read_text("utf-8") for path in Path(figures.__file__).parent.glob("*.py")
}


def seen(colour, vision):
    """In CIELAB, where a distance of 2 can just be told, and one of 10 at a glance."""
    rgb = np.array(to_rgb(colour))
    linear = np.where(rgb < 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    to_xyz = np.array(
        [[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]]
    )
    xyz = to_xyz @ np.clip(VISIONS[vision] @ linear, 0, 1) / to_xyz.sum(axis=1)
    x, y, z = np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 16 / 116)
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


def least_distance(colours, vision):
    return min(
        np.linalg.norm(a - b) for a, b in combinations([seen(c, vision) for c in colours], 2)
    )


@pytest.mark.parametrize("vision", VISIONS)
def test_every_pair_of_colours_and_every_colour_map_can_be_read(vision):
    code = "".join(SOURCES.values())
    names = {"viridis", *re.findall(r'(?:cmap"?[=:] ?|colormaps\[)"(\w+)"', code)}

    assert least_distance([*COLOURS, GREY, "white"], vision) > 10
    for name in names:
        steps = [tuple(colour) for colour in colormaps[name](np.linspace(0, 1, 6))]
        assert least_distance(steps, vision) > 10, name
    assert "RdBu_r" in names
    assert least_distance(["tab:orange", "tab:green"], "protanopia") < 10  # The check can fail.


def test_no_figure_brings_a_colour_of_its_own():
    for name, code in SOURCES.items():
        own = re.findall(r'"(#\w{6}|tab:\w+)"|\b(?:c|\w*color)"?[=:] ?"(\w+)"', code)
        shades = {"".join(each) for each in own} - {"black", "white", "none", "#eeeeee"}
        assert name == "style.py" or not shades, name


def test_a_cloud_of_points_is_rasterised_and_its_axes_are_not():
    def draw(count):
        figure, ((axes,),) = panels(1, 1)
        axes.plot(*np.random.default_rng(1).normal(size=(2, count)), ".")
        return figure

    few, many, again = (
        render(lambda n=n: draw(n), with_png=False).svg for n in (50, 50_000, 50_000)
    )

    assert (few.count(b"<image"), many.count(b"<image"), many) == (0, 1, again)
    assert len(many) < 300_000
    assert b"xtick" in many


def test_a_tall_figure_is_cut_between_its_rows_into_pieces_that_fit_a_page():
    figure, rows = panels(9, 1)

    drawn = render(lambda: figure, with_png=False)

    assert len(drawn.cuts) == 4  # Four rows fit a page.
    assert all((to - start) * drawn.shape <= 1.25 for start, to in pairwise(drawn.cuts))
    boxes = [axes.get_position() for axes in rows.flat]
    assert not any(box.y0 < 1 - cut < box.y1 for box in boxes for cut in drawn.cuts)


def test_figures_are_drawn_once_restored_when_lost_and_removed_when_stale(stated, report):
    plan = stated({"a": "", "b": "", "figures": ""})
    folder = report() / "figures"
    a, b, c = (folder / run / "holdup.svg" for run in ("a", "b", "figures"))
    first, written = {path: path.read_bytes() for path in (a, b)}, c.stat().st_mtime_ns
    assert ElementTree.fromstring(first[a]).tag.endswith("svg")
    assert report_is_current(plan)

    a.unlink()
    b.write_text("damaged")
    assert not report_is_current(plan)
    report()
    assert {path: path.read_bytes() for path in (a, b)} == first

    mine = folder / "a/holdup for my thesis.svg"
    mine.write_text("mine")
    stated({"figures": ""})
    report()
    assert set(folder.rglob("*")) == {mine.parent, mine, c.parent, c, folder / "holdup.nc"}
    assert c.stat().st_mtime_ns == written


def test_a_figure_that_cannot_be_drawn_leaves_no_older_one(stated, report, monkeypatch):
    stated({"a": ""})
    report()
    stated({"a": "holdup: {mean: 0.3, wall_parameter: 0.5}"})
    monkeypatch.setitem(figures._DRAWINGS, "holdup", lambda data: 1 / 0)

    results = report()

    assert "could not be drawn" in (results / "report.html").read_text(encoding="utf-8")
    assert [path.name for path in results.rglob("*.[sp][vd][gf]")] == ["report.pdf"]
