import csv
import shutil
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from sparge.campaign.settings import SettingsError, load_campaign
from sparge.campaign.simulate import simulate_campaign
from sparge.report.figures import tracer

COLUMN = """
    column: {{diameter: 19 cm, height: 190 cm}}
    runs:
      a:
        liquid_velocity: {velocity} cm/s
        truth:
          holdup: {{mean: {holdup}, wall_parameter: 0.5}}
          centre_velocity: 10 cm/s
          axial_diffusivity: 300 cm2/s
        conductivity: {{file: raw_data/a.csv, injection_time: 30 s, {more}}}
    """
PLAIN = "runs: {{a: {{conductivity: {{file: a.csv, injection_time: 20 s, {}}}}}}}"


def simulated(campaign, more, velocity=5, holdup=0.15):
    campaign.settings(COLUMN.format(velocity=velocity, holdup=holdup, more=more))
    simulate_campaign(1, lambda *_: None)
    assert campaign.compute() == {}
    rows = csv.reader(Path("raw_data/truth.csv").read_text().splitlines())
    truth = {row[1]: float(row[2]) for row in rows if row[0] == "a"}
    record, rtd = (campaign.result("a", stage) for stage in ("conductivity", "rtd"))
    assert (record.attrs["flags"], rtd.attrs["flags"]) == ("", "")
    assert tracer.record(record).axes
    assert tracer.residence_times(rtd).axes
    return truth, record, rtd


@pytest.mark.slow
def test_calibrated_probes_in_a_warming_column_close_the_balance_and_find_the_column(
    campaign, figure
):
    truth, record, rtd = simulated(
        campaign,
        "probes: {low: {height: 110 cm, sensitivity: 3}, top: {height: 190 cm}}, dose: 20 g, "
        "calibrations: {top: raw_data/c.csv}, dip_tests: {low: raw_data/d.csv}, temperature: T, "
        "mean_holdup: 0.15",
    )

    assert record.probe_lag.values == pytest.approx(0.075, rel=0.03)
    assert rtd.tracer_recovery.values == pytest.approx(1, abs=0.01)
    assert rtd.column_peclet.item() == pytest.approx(truth["peclet"], rel=0.01)
    assert rtd.column_dispersion.item() == pytest.approx(truth["axial_dispersion"], rel=0.01)
    top = rtd.sel(probe="top")
    assert (top.upstream_probe.item(), top.best_model.item()) == ("low", "dispersion")
    assert top.pair_area_ratio.item() == pytest.approx(3 / 2, rel=0.01)
    assert top.pair_space_time.item() == pytest.approx(0.8 * 0.85 / 0.05)
    figure(
        "Conductivity",
        "Two calibrated probes in a warming column: its Peclet number over planted, and their"
        " tracer recoveries",
        data="simulated",
        reference=1,
        found=[rtd.column_peclet.item() / truth["peclet"], *rtd.tracer_recovery.values],
        digits=4,
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("more", "name"),
    [
        ("test: step, flow_direction: down, probes: {p: {height: 60 cm}}", "column_peclet"),
        ("inlet: a, probes: {a: {}, b: {}}", "vessel_peclet"),
        ("injection_duration: 10 s, probes: {a: {height: 190 cm}}", "column_peclet"),
    ],
)
def test_each_kind_of_feed_gives_the_planted_peclet_number(campaign, more, name):
    truth, _, rtd = simulated(campaign, more)

    assert rtd[name].values.ravel()[-1] == pytest.approx(truth["peclet"], rel=0.02)


def test_a_batch_test_gives_the_planted_dispersion(campaign):
    more = "test: batch, injection_height: 40 cm, dose: 10 g, mean_holdup: 0.15, "
    more += "probes: {p: {height: 180 cm, sensitivity: 2}}"

    truth, _, rtd = simulated(campaign, more, velocity=0)

    assert rtd.batch_dispersion.item() == pytest.approx(truth["axial_dispersion"], rel=0.01)
    assert rtd.tracer_recovery.item() == pytest.approx(1, abs=0.01)


def test_lost_tracer_is_flagged_and_the_times_are_kept(campaign):
    campaign.pulse("a.csv")  # an area of 30 mS/cm s
    campaign.write("c.csv", "Concentration (mg/l);Signal (µS/cm)\n0;1000\n250;1500\n500;2000\n")
    campaign.settings(PLAIN.format("calibrations: {outlet: c.csv}, dose: 20 g, flow_rate: 1 l/s"))

    assert campaign.compute() == {}

    rtd = campaign.result("a", "rtd")
    assert rtd.tracer_recovery.item() == pytest.approx(30 / 2 / 20, rel=1e-3)
    assert "balance_not_closed" in rtd.attrs["flags"]
    assert rtd.mean_time.item() == pytest.approx(40, rel=1e-3)


def test_a_known_lag_and_gas_free_baseline_are_undone(campaign):
    time = np.arange(0, 300, 0.5)
    lagged = 0.8 * (1 + 30 * stats.gamma.pdf(time - 20, 5, scale=8))  # four tanks, and the probe
    campaign.write(
        "a.csv", "time,p\n" + "".join(f"{t},{v}\n" for t, v in zip(time, lagged, strict=True))
    )
    campaign.settings(PLAIN.format("probes: {p: {lag: 8 s, gas_free_baseline: 1}}"))

    assert campaign.compute() == {}

    rtd = campaign.result("a", "rtd")
    found = rtd.pulse_area.item(), rtd.mean_time.item(), rtd.variance.item()
    assert found == pytest.approx((30, 32, 256), rel=2e-3)


@pytest.mark.slow
def test_the_loop_reactor_example_gives_its_authors_mean_times(campaign, public_data):
    shutil.copytree(Path(__file__).parents[2] / "examples/loop_reactor/config", "config")
    shutil.copytree(public_data / "tracer/loop_photoreactor_two_point", "raw_data")

    assert campaign.compute() == {}

    for run, published in (("q05", 174.05), ("q10", 119.29), ("q40", 73.21)):
        rtd = campaign.result(run, "rtd")
        assert rtd.mean_time.sel(probe="outlet").item() == pytest.approx(published, rel=0.02)
        assert "unfinished_tail" in rtd.attrs["flags"]


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ("time_origin: inlet_peak", "needs the `inlet`"),
        ("probes: {feed: {}}, inlet: fed", "Did you mean 'feed'"),
        ("test: step, dose: 1 g", "a step has no `dose`"),
        ("injection_height: 1 m", "belongs to `test: batch`"),
    ],
)
def test_settings_that_contradict_each_other_are_refused(campaign, more, cause):
    campaign.settings(PLAIN.format(more))

    with pytest.raises(SettingsError, match=cause):
        load_campaign()
