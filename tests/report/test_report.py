import csv

import numpy as np
import pytest

from sparge.campaign.plan import plan_campaign
from sparge.campaign.status import report_is_current, survey
from sparge.report import figures
from sparge.report.estimates import Estimate, printed_unit, with_error
from sparge.report.outcome import Outcome
from sparge.report.sections import SECTIONS
from sparge.steps.report import write_report


@pytest.mark.parametrize(
    ("value", "sd", "shown"),
    [
        (0.200189, 0.000547, "0.20019 ± 0.00055"),
        (19568.4, 379.4, "19570 ± 380"),
        (-0.03, 1.26, "-0.0 ± 1.3"),
        (2.1234e-6, 3.1e-8, "(2.123 ± 0.031)e-6"),
        (41.2967, float("nan"), "41.3"),
        (0.2, 0.0, "0.2"),
    ],
)
def test_a_value_is_rounded_to_two_digits_of_its_uncertainty(value, sd, shown):
    assert with_error(value, sd) == shown


@pytest.mark.parametrize(
    ("unit", "shown"),
    [("1", ""), ("m2 s-2", "m²/s²"), ("m-1", "1/m"), ("kg m-3 s-1", "kg/(m³ s)"), ("(V) s", "V s")],
)
def test_a_unit_is_printed_as_people_write_it(unit, shown):
    assert printed_unit(unit) == shown


def test_a_table_has_powers_of_ten_and_true_minus_signs():
    assert Estimate("q", "", "", "", -2.1234e-6, 3.1e-8, "m").number == "(−2.123 ± 0.031) × 10⁻⁶"


def test_every_section_has_a_figure():
    assert SECTIONS.keys() == figures._DRAWINGS.keys()


def test_a_failed_run_is_reported_beside_a_finished_one(campaign):
    campaign.settings("""\
        instruments: {conductivity: {injection_time: 20 s}}
        runs:
          good: {conductivity: {file: good.csv}, origin: published}
          lost: {conductivity: {file: lost.csv}}
        """)
    campaign.pulse("good.csv")
    campaign.compute()

    write_report(plan_campaign())

    page = (campaign.folder / "results/report.html").read_text(encoding="utf-8")
    assert page.index("lost.csv: no such file") < page.index("Key results")
    assert (page.count("<img"), page.count("From published data")) == (2, 2)
    assert not report_is_current(plan_campaign())
    with (campaign.folder / "results/summary.csv").open() as file:
        row = next(row for row in csv.DictReader(file) if row["quantity"] == "mean_time")
    rtd = campaign.result("good", "rtd")
    assert list(row) == ["run", "stage", "quantity", "label", "value", "sd", "unit", "flags"]
    assert (row["label"], row["unit"], row["flags"]) == ("outlet", "s", rtd.attrs["flags"])
    assert (float(row["value"]), float(row["sd"])) == (rtd.mean_time, rtd.mean_time_sd)


def test_runs_at_many_gas_velocities_give_the_end_of_bubbly_flow(campaign):
    """Planted: U / holdup is 0.25 (1 - holdup) up to 4 cm/s, and then rises by 2 U."""
    velocity = np.array([0.01, 0.02, 0.03, 0.06, 0.09, 0.12, 0.16])
    holdup = np.where(
        velocity < 0.04,
        (1 - np.sqrt(np.abs(1 - 16 * velocity))) / 2,
        velocity / (0.2 + 2 * (velocity - 0.04)),
    )
    campaign.settings(
        "column: {diameter: 19 cm}\nruns:\n"
        + "".join(
            f"  u{u}: {{gas_velocity: {u} m/s, holdup: {{mean: {mean}, wall_parameter: 0}}}}\n"
            for u, mean in zip(velocity, holdup, strict=True)
        )
    )
    campaign.compute()
    plan = plan_campaign()

    (found,) = Outcome.of(plan, survey(plan)).findings

    assert [each.value for each in found.estimates] == pytest.approx([0.04, 0.2], rel=0.02)
    assert figures.as_png(found.draw).startswith(b"\x89PNG")
