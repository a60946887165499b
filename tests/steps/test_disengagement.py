import shutil
from pathlib import Path

import numpy as np
import pytest
import yaml
from scipy.stats import norm

from sparge.campaign.plan import plan_campaign
from sparge.campaign.settings import SettingsError
from sparge.campaign.settings.run import Published
from sparge.campaign.simulate import simulate_campaign
from sparge.report.estimates import summarise
from sparge.report.figures import draw_png
from sparge.report.published import comparisons

CAPE_TOWN = Path(__file__).parents[2] / "examples/cape_town"
TIME = np.arange(0, 9, 0.1)
PLANES = "file: d.csv, planes: {low: 50 cm, high: 1 m}"
DENSE = """\
column: {diameter: 19 cm, height: 190 cm}
fluids: {liquid: water, gas: air}
instruments:
  disengagement: {shutoff_time: 3 s, source_height: 0 cm}
runs:
  a:
    gas_velocity: 8.6 cm/s
    truth: {classes: [{holdup: 0.07, velocity: 0.8 m/s}, {holdup: 0.13, velocity: 0.23 m/s}]}
"""
TAPS = "pressure: {file: t.csv, sections: {low: [0 m, 0.7 m], mid: [0.7 m, 1.4 m]%s}}"


def write_planes(campaign, headings="low,high", scale=1.0):
    edges = np.maximum(TIME - 2, 0)[:, None] * [0.6, 0.25]
    values = np.array([norm.cdf(z, edges, 0.04) @ [0.015, 0.025] for z in (0.5, 1.0)])
    values += np.random.default_rng(1).normal(0, 3e-4, values.shape)
    rows = (f"{t:.1f},{a:.6g},{b:.6g}\n" for t, a, b in zip(TIME, *scale * values, strict=True))
    campaign.write("d.csv", f"time [s],{headings}\n" + "".join(rows))


def settle(campaign, keys, more=""):
    test = f"{{shutoff_time: 2 s, source_height: 0 m, {keys}}}"
    campaign.settings(f"runs:\n  a:\n    disengagement: {test}\n    {more}")


def simulated(campaign, *sections):
    campaign.settings(DENSE + "".join(f"    {each}\n" for each in sections))
    simulate_campaign(1, lambda *_: None)
    assert campaign.compute() == {}
    return campaign.result("a", "disengagement")


def assert_dense(data):
    assert data.class_velocity.values == pytest.approx([0.8, 0.23], rel=0.05)
    assert data.class_holdup.values == pytest.approx([0.07, 0.13], rel=0.08)


@pytest.mark.parametrize(
    ("headings", "scale", "keys"),
    [
        ("low,high", 1, ""),
        ("low [%],high (%)", 100, ""),
        ("low [mV],high [mV]", -700, ", steady_holdup: {low: 4 %, high: 0.04}"),
    ],
)
def test_planes_need_no_column_fluids_or_gas_velocity(campaign, headings, scale, keys):
    write_planes(campaign, headings, scale)
    settle(campaign, PLANES + keys)

    assert campaign.compute() == {}

    data = campaign.result("a", "disengagement")
    assert data.class_velocity.values == pytest.approx([0.6, 0.25], rel=0.01)
    assert data.class_holdup.values == pytest.approx([0.015, 0.025], rel=0.02)
    assert data.sauter_diameter == pytest.approx(5.447e-3, rel=0.02)
    assert data.sauter_diameter_model_sd == pytest.approx(0.4 * 5.447e-3, rel=0.02)
    assert data.decay_noise.values == pytest.approx([3e-4] * 2, rel=0.4)
    assert (data.flags, data.velocity_law) == ("", "fukuma")


@pytest.mark.parametrize(
    ("headings", "scale", "keys", "cause"),
    [
        ("low [mV],high [mV]", 1, "", "is in mv, which is no holdup"),
        ("low,high", 100, "", "the unit % if it is in per cent"),
        ("low,top", 1, "", "no column 'high'"),
        ("low,high", 1, ", steady_holdup: {low: 0.04}", "no value for 'high'"),
        ("low,high", 1, ", steady_holdup: {lo: 0.04}", "names 'lo'"),
        ("low,high", 1, ", method: slope_breaks", "lower tap is at the source"),
    ],
)
def test_a_record_that_cannot_be_used_names_its_file_and_the_cause(
    campaign, headings, scale, keys, cause
):
    write_planes(campaign, headings, scale)
    settle(campaign, PLANES + keys)

    message = campaign.compute()["a", "disengagement"]

    assert cause.lower() in message.lower()
    assert "d.csv" in message


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ("from: ert", "no `ert` section"),
        ("from: gamma", "not a choice"),
        ("from: ert, file: d.csv", "either `file` or `from`"),
        ("file: d.csv", "planes: this is required"),
        ("planes: {a: 1 m}", "file: this is required"),
        (PLANES + ", steady_holdup: 4", "between 0 and 1"),
        (PLANES + ", method: two_lines", "needs a `file` with a `level`"),
        (PLANES + ", velocity_law: wave", "fluids.liquid.density"),
    ],
)
def test_settings_that_do_not_go_together_are_refused(campaign, keys, cause):
    settle(campaign, keys)

    with pytest.raises(SettingsError, match=cause):
        plan_campaign()


def test_a_level_gives_the_classes_and_can_be_drawn(campaign):
    data = simulated(campaign, "disengagement: {file: l.csv, level: surface}")

    assert_dense(data)
    assert data.clear_level == pytest.approx(1.9 * 0.8, abs=0.002)
    assert data.flags == ""
    assert draw_png("disengagement", Path("results/a/disengagement.nc")).startswith(b"\x89PNG")
    assert "a,class_velocity_2,0.23," in Path("raw_data/truth.csv").read_text()


def test_the_two_readings_of_a_level_lie_either_side_of_the_truth(campaign):
    data = simulated(campaign, "disengagement: {file: l.csv, level: H, method: two_lines}")

    assert data.vermeer_krishna_holdup < 0.13 < data.sriram_mann_holdup
    assert data.total_holdup == pytest.approx(0.2, abs=0.003)


def test_taps_give_the_classes_and_a_mean_of_the_steady_part_alone(campaign):
    data = simulated(campaign, TAPS % ", top: [1.4 m, 1.8 m]", "disengagement: {from: pressure}")

    taps = campaign.result("a", "pressure")
    assert_dense(data)
    assert (data.flags, list(data.plane.values)) == ("sensor_left_out", ["low", "mid"])
    assert taps.mean_holdup.values == pytest.approx([0.2] * 3, abs=0.005)
    assert campaign.result("a", "holdup").mean_holdup == pytest.approx(0.2, abs=0.005)
    assert taps.section_holdup_series[0, -1] == pytest.approx(0, abs=0.01)
    assert (taps.flags, float(taps.steady_until)) == ("", pytest.approx(3))


def test_slope_breaks_join_sections_and_agree_with_the_steps_of_the_fit(campaign):
    fitted = simulated(campaign, TAPS % "", "disengagement: {from: pressure}")
    text = Path("config/config.yaml").read_text()
    campaign.settings(text.replace("from: pressure", "from: pressure, method: slope_breaks"))

    assert campaign.compute() == {}

    data = campaign.result("a", "disengagement")
    assert data.class_velocity.values == pytest.approx(fitted.step_velocity.values, rel=0.05)
    assert data.class_holdup.values == pytest.approx(fitted.step_holdup.values, rel=0.08)


@pytest.mark.slow
def test_raw_voltages_give_the_classes_and_images_of_the_steady_part(campaign, figure):
    rings = ", ".join(
        f"{{height: {z} cm, reference: r{z}.csv, frames: f{z}.csv, delay: {delay} s}}"
        for z, delay in ((60, 0), (120, 0.04))
    )
    plates = "{count: 16, width: 10 mm, height: 30 mm}"
    ert = f"ert: {{electrodes: {plates}, frame_rate: 12 Hz, rings: [{rings}]}}"

    data = simulated(campaign, ert, "disengagement: {from: ert}")

    rings = campaign.result("a", "ert")
    errors = data.class_velocity / [0.8, 0.23] - 1, data.class_holdup / [0.07, 0.13] - 1
    shown = "; ".join(f"{float(abs(each).max()):.1%}" for each in errors)
    check = "From ERT voltages at 20 % holdup: worst velocity; holdup"
    figure("Disengagement", check, data="simulated", found=shown)
    assert_dense(data)
    assert (data.flags, rings.flags) == ("", "")
    assert rings.mean_holdup.values == pytest.approx([0.2, 0.2], abs=0.005)
    assert rings.holdup.mean(["x", "y"]).values == pytest.approx([0.2, 0.2], abs=0.015)
    assert rings.holdup_series[:, -1].values == pytest.approx([0, 0], abs=0.003)


@pytest.mark.slow
def test_the_cape_town_example_runs_as_it_stands_beside_the_printed_values(campaign, figure):
    for folder in ("config", "tables"):
        shutil.copytree(CAPE_TOWN / folder, campaign.folder / folder)

    assert campaign.compute() == {}

    differences = {}
    for name, run in yaml.safe_load(Path("config/config.yaml").read_text())["runs"].items():
        stages = {path.stem: summarise(path) for path in Path("results", name).glob("*.nc")}
        printed = [Published(**each | {"value": str(each["value"])}) for each in run["published"]]
        for each in comparisons(printed, stages):
            per_cent = abs(float(each.difference.removesuffix(" %")))
            differences.setdefault(each.published.quantity, []).append(per_cent)
    data, kla = (
        campaign.result("fit", "disengagement"),
        campaign.result("fit", "population_balance"),
    )
    shown = f"{1e3 * float(data.sauter_diameter):.1f} mm; {float(kla.mean_kla):.4f} 1/s"
    source, printed = "published (Adetunji 2016)", "5.64 mm (by number); 0.0124 1/s"
    figure("Disengagement", "Cape Town: d32; kLa", data=source, reference=printed, found=shown)
    assert max(differences["calibrated_holdup"]) < 0.1
    assert max(differences["class_velocity"]) < 5  # The printed times are out by up to 0.05 s.
    assert data.late_front_velocity == pytest.approx(0.30, abs=0.01)
    assert {"early_loss", "poor_fit", "calibration_borrowed"} <= set(data.flags.split())
    assert 0.0053 < kla.mean_kla < 0.0124  # The thesis's own sizes, and its printed value.
