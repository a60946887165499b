import numpy as np
import pytest

from sparge.campaign.status import survey
from sparge.report.across import expectations
from sparge.report.across.trends import find_trends
from sparge.report.figures.campaign import trends
from sparge.report.outcome import Outcome

WATER = "column: {diameter: 19 cm, height: 2 m}\nfluids: {liquid: water, gas: air}\n"


def run(velocity, mean, more=""):
    holdup = f"holdup: {{mean: {mean}, wall_parameter: 0.5, mean_sd: 0.01}}"
    return f"gas_velocity: {velocity} cm/s, {holdup}, {more}"


def found_in(plan):
    return find_trends(Outcome.of(plan, survey(plan)).runs)


def joined(axes):
    return [line.get_xydata().round(9).tolist() for line in axes.lines if line.get_gid()]


def test_only_runs_of_one_column_and_one_fluid_are_joined(stated):
    wide, dense = "column: {diameter: 40 cm}", "fluids: {pressure: 5 bar}"
    runs = {"a": run(12, 0.22), "b": run(6, 0.14), "b2": run(6, 0.16)}
    runs |= {"w": run(8, 0.17, wide), "w2": run(10, 0.19, wide), "p": run(9, 0.3, dense)}

    (shown,) = found_in(stated(runs, WATER))

    (axes,) = trends(shown).axes
    assert joined(axes) == [[[6, 0.15], [12, 0.22]], [[8, 0.17], [10, 0.19]], [[9, 0.3]]]
    bar = axes.containers[2].lines[2][0].get_segments()[0]
    assert bar == pytest.approx(np.array([[9, 0.29], [9, 0.31]]))
    at_nine = [
        np.interp(0.09, shown.sets[n].span, c.value) for n, c in shown.panels[0].curves.items()
    ]
    assert at_nine[2] > 1.1 * at_nine[0]  # Each set has its own correlation, which knows pressure.


def test_many_runs_that_each_differ_are_shown_without_any_line(stated):
    runs = {f"r{n}": run(5 + n, 0.2, f"fluids: {{pressure: {n + 1} bar}}") for n in range(7)}

    (shown,) = found_in(stated(runs, WATER))

    (axes,) = trends(shown).axes
    assert (joined(axes), shown.panels[0].expected, len(shown.runs)) == ([], None, 7)


def test_no_correlation_is_drawn_for_unknown_fluids_and_no_trend_for_one_velocity(stated):
    (shown,) = found_in(stated({"a": run(6, 0.1), "b": run(9, 0.2)}))

    assert [panel.expected for panel in shown.panels] == [None]
    assert not found_in(stated({"a": run(6, 0.1), "b": run(6, 0.2)}))


def test_the_expected_residence_time_is_the_liquid_over_its_flow(stated):
    runs = stated(
        {"a": run(6, 0.1, "liquid_velocity: 2 cm/s"), "b": run(6, 0.1)}, WATER
    ).campaign.runs
    velocity = np.array([0.1])

    time = expectations.SPACE_TIME.at(runs["a"], velocity).value

    assert time == pytest.approx(100 * (1 - expectations.HOLDUP.at(runs["a"], velocity).value))
    assert expectations.SPACE_TIME.at(runs["b"], velocity) is None
