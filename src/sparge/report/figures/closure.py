"""The figure of the closure checks."""

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure
from xarray import Dataset

from sparge.report.estimates import with_error
from sparge.report.figures.style import BLUE, GREY, ORANGE, panels

_EDGE = 6.0
_SHOWN = {"m s-1": (100, "cm/s"), "s": (1, "s"), "1": (100, "%")}


def _numbers(data: Dataset) -> Iterator[str]:
    """Found against expected for each check, whose name starts with its kind."""
    kinds = [str(name).partition(",")[0].replace(" ", "_") for name in data.check.values]
    for row, (kind, deviation) in enumerate(zip(kinds, data.closure_deviation.values, strict=True)):
        scale, unit = _SHOWN[data[f"found_{kind}"].units]
        route = data.isel({f"{kind}_route": kinds[:row].count(kind)})
        found, expected = (
            with_error(scale * float(route[name]), scale * float(route[f"{name}_sd"]))
            for name in (f"found_{kind}", f"expected_{kind}")
        )
        if np.isnan(deviation):
            yield "not made"
        elif kind == "gas_slip" and deviation == 0:
            yield f"{found} {unit}, which is possible"
        else:
            yield f"{found} against {expected} {unit}"


def draw(data: Dataset) -> Figure:
    deviations, rows = data.closure_deviation.values, np.arange(data.sizes["check"])
    figure, ((axes,),) = panels(1, 1, height=1.0 + 0.32 * rows.size)
    axes.axvspan(-3, 3, color=GREY, alpha=0.2, linewidth=0)
    axes.axvline(0, color="black", linewidth=0.6)
    for row, deviation in zip(rows, deviations, strict=True):
        colour = ORANGE if data.closure_met[row] == 0 else BLUE
        marker = "<" if deviation < -_EDGE else ">" if deviation > _EDGE else "o"
        face = colour if data.closure_independent[row] else "white"
        place = np.clip(deviation, -_EDGE, _EDGE)
        axes.plot(place, row, marker, color=colour, markerfacecolor=face, markersize=7)
    axes.set_yticks(rows, data.check.values)
    axes.set(xlim=(-_EDGE - 0.4, _EDGE + 0.4), ylim=(rows.size - 0.5, -0.5))
    axes.set(title="Inside the band, a balance closes")
    axes.set_xlabel("Found − expected (standard uncertainties)")
    axes.secondary_yaxis("right").set_ticks(rows, list(_numbers(data)))
    return figure
