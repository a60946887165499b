"""The report as a page that needs no network, no server and no script."""

import base64
from collections.abc import Mapping
from pathlib import Path
from urllib.parse import quote

import jinja2

from sparge.campaign.job import RESULTS
from sparge.report.contents import Report
from sparge.report.pictures import Drawn


def _held(path: Path) -> str:
    return f"data:image/{path.suffix[1:]};base64,{base64.b64encode(path.read_bytes()).decode()}"


def _linked(path: Path) -> str:
    return quote(path.relative_to(RESULTS).as_posix())


def render_page(report: Report, drawn: Mapping[Path, Drawn], problem: str = "") -> str:
    """A figure with a PNG is held in the page, and any other is fetched when it is looked at."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "held": _held,
        "linked": _linked,
        "kind": lambda block: type(block).__name__,
    }
    page = environment.get_template("page.html.j2")
    return page.render(report=report, drawn=drawn, problem=problem)
