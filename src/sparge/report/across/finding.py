"""One result of several runs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from sparge.core import Flag
from sparge.io.tables.source import list_some
from sparge.report.estimates import Estimate
from sparge.report.run_outcome import RunOutcome

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def origin_of(runs: Sequence[RunOutcome]) -> str:
    return " and ".join(sorted({run.origin for run in runs}))


@dataclass(frozen=True)
class Finding:
    """`name` takes the place of a stage's in the summary and the warnings."""

    name: str
    title: str
    caption: str
    runs: Sequence[RunOutcome]
    estimates: list[Estimate]
    flags: Sequence[Flag]
    draw: Callable[[], "Figure"]

    @property
    def scope(self) -> str:
        return "runs " + list_some([run.name for run in self.runs], 3)

    @property
    def origin(self) -> str:
        return origin_of(self.runs)
