"""The end of bubbly flow, from the holdups at five or more gas velocities."""

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from sparge.core import Flag, InputError
from sparge.core.arrays import Floats
from sparge.report.across.finding import Finding
from sparge.report.estimates import Estimate
from sparge.report.run_outcome import RunOutcome

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from sparge.correlations.transition import MeasuredTransition

_VELOCITIES_FOR_A_TRANSITION = 5
_CAPTION = "The runs' joint holdups, with the two regimes where a break between them was found."


def _holdup(run: RunOutcome) -> Estimate:
    return run.stages["holdup"].of("mean_holdup")[0]


def _draw(points: Floats, transition: "MeasuredTransition | None") -> "Figure":
    from sparge.report.figures.style import ORANGE, panels

    figure, ((axes,),) = panels(1, 1, height=3.2)
    velocity, holdup, sd, _ = points
    axes.errorbar(100 * velocity, holdup, sd, fmt="o", label="runs")
    if transition and math.isfinite(transition.velocity):
        axes.plot(100 * transition.curve[0], transition.curve[1], color=ORANGE, label="two regimes")
        axes.axvline(100 * transition.velocity, color=ORANGE, linestyle=":", label="transition")
    axes.set(xlabel="Superficial gas velocity (cm/s)", ylabel="Mean gas holdup (–)")
    axes.set(xlim=(0, None), ylim=(0, None))
    axes.legend(loc="lower right")
    return figure


def _transition(points: Floats) -> tuple["MeasuredTransition | None", Sequence[Flag]]:
    from sparge.correlations import find_transition

    try:
        found = find_transition(points[0], points[1], points[2], liquid_velocity=points[3])
    except InputError as error:
        return None, [Flag("transition_misfit", str(error), "Check the runs' velocities.")]
    return found, found.flags


def find(alike: Sequence[RunOutcome]) -> Iterator[Finding]:
    gassed = [run for run in alike if run.settings.gas_velocity and "holdup" in run.stages]
    runs = [run for run in gassed if 0 < _holdup(run).value < 1]
    if len({run.settings.gas_velocity for run in runs}) < _VELOCITIES_FOR_A_TRANSITION:
        return
    points = np.array(
        [
            (r.settings.gas_velocity, _holdup(r).value, _holdup(r).sd, r.settings.liquid_velocity)
            for r in runs
        ]
    ).T
    found, flags = _transition(points)
    estimates = []
    for name, meaning, unit in (("velocity", "gas velocity", "m s-1"), ("holdup", "holdup", "1")):
        if found:
            numbers = float(getattr(found, name)), float(getattr(found, f"{name}_sd"))
            meaning += " at the end of bubbly flow"
            estimates.append(Estimate(f"transition_{name}", meaning, "", "", *numbers, unit))
    title = "The end of bubbly flow"
    yield Finding(
        "transition", title, _CAPTION, runs, estimates, flags, lambda: _draw(points, found)
    )
