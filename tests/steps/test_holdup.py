"""The profile that reaches the models, and what several runs tell of ERT."""

import numpy as np
import pytest

from sparge.campaign.plan import plan_campaign
from sparge.campaign.settings import SettingsError
from sparge.campaign.simulate import simulate_campaign
from sparge.campaign.status import survey
from sparge.report.figures import as_png
from sparge.report.outcome import Outcome
from sparge.steps.profiles import stored_profile

GAUGED = """\
column: {diameter: 46 cm}
fluids: {liquid: {density: 1000 kg/m3}}
runs:
  a:
    pressure: {file: taps.csv, sections: {dp: [1 m, 3 m]}}
    holdup: {gauge: 0.35}
"""


def test_a_gauge_gives_the_shape_of_the_taps_holdup(campaign):
    campaign.settings(GAUGED)
    campaign.write("taps.csv", "time,dp [Pa]\n" + "".join(f"{t},13729.31\n" for t in range(9)))

    assert not campaign.compute()

    # By hand: 0.7 of 2 m of water; and on a diameter, 0.3 (1 - c / 3) / (1 - c / 2) = 0.35.
    holdup = campaign.result("a", "holdup")
    assert (holdup.mean_holdup, holdup.wall_parameter) == pytest.approx((0.3, 2 / 3), abs=2e-3)
    assert holdup.wall_parameter_sd > 0.05
    assert stored_profile(holdup).assumed == ("exponent",)


def test_a_gauge_without_taps_needs_its_mean(campaign):
    campaign.settings(GAUGED.replace("    pressure", "    # pressure"))

    with pytest.raises(SettingsError, match=r"needs `holdup\.mean`"):
        plan_campaign()


@pytest.mark.slow
def test_simulated_ert_and_taps_agree_across_runs(campaign):
    runs = (
        f"  u{u}: {{gas_velocity: {u} cm/s, pressure: {{file: p{u}.csv}}, "
        f"ert: {{rings: [{{frames: f{u}.csv}}]}}}}\n"
        for u in (3, 6, 10, 16)
    )
    campaign.settings(
        "column: {diameter: 19 cm, height: 190 cm}\nfluids: {liquid: water, gas: air}\n"
        "instruments:\n  pressure: {sections: {dp: [60 cm, 130 cm]}}\n  ert:\n"
        "    electrodes: {count: 16, width: 10 mm, height: 30 mm}\n"
        "    rings: [{height: 95 cm, reference: r.csv}]\nruns:\n" + "".join(runs)
    )
    simulate_campaign(1, lambda *_: None)
    assert not campaign.compute()
    plan = plan_campaign()

    (found,) = Outcome.of(plan, survey(plan)).findings

    intercept, slope, *errors = (each.value for each in found.estimates)
    assert (intercept, slope) == (pytest.approx(0, abs=0.01), pytest.approx(1, abs=0.06))
    assert np.max(errors) < 0.01
    assert as_png(found.draw).startswith(b"\x89PNG")
