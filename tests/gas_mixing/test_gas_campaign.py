"""Simulated Ar-41 counts, from the transform solution, through the stages of a campaign."""

import numpy as np
import pytest

from sparge.core import InputError
from sparge.report.figures import draw_png

SETTINGS = """
column: {diameter: 46 cm, height: 1325 cm}
fluids:
  liquid: {density: 990 kg/m3, viscosity: 1 cP, surface_tension: 30 mN/m, diffusivity: 9.43e-9 m2/s}
  gas: {density: %s kg/m3}
runs:
  a:
    gas_velocity: %s cm/s
    holdup: {%s}
    radiotracer:
      {file: ar.csv, isotope: Ar-41, tracer: gas, injection_time: 40 s, least_repeats: 1,
       detectors: {low: 3 m, middle: 7 m, high: 11 m}, %s}
    models:
      gas_mixing: {%s}
"""
EXACT = "    uncertainty: {gas_velocity: 0, height: 0}"
RUNS = {
    "14.6": (21.81, 22.86, "mean: 0.39, wall_parameter: 0.8444"),
    "14.7": (21.81, 12.66, "mean: 0.33, wall_parameter: 0.8908"),
    "14.8": (15.10, 32.81, "mean: 0.38, wall_parameter: 0.9433"),
}
KNOWN = {
    "14.6": "radial_diffusivity: 45 cm2/s, pulse: {kappa: 600 cm2/s, delta: 40 cm, chi: 25.3 cm/s}",
    "14.7": "radial_diffusivity: 35 cm2/s, pulse: {kappa: 250 cm2/s, delta: 18 cm, chi: 14.3 cm/s}",
    "14.8": "radial_diffusivity: 42 cm2/s, pulse: {kappa: 1500 cm2/s, delta: 50 cm, chi: 36 cm/s}",
}


@pytest.fixture
def record(campaign, methanol, exact):
    def write(run, name="ar.csv", seed=0, **truth):
        column = methanol.column(run, zones={"undivided_axial_diffusivity": False}, **truth)
        time = np.arange(-40, 110, 0.25)
        signals = exact(column, [3, 7, 11], methanol.pulse(run), time)
        net = [[900], [400], [1500]] * signals / signals.max(axis=1, keepdims=True)
        counts = np.random.default_rng(seed).poisson(
            net * 0.5 ** (time / 6577) + [[60], [150], [30]]
        )
        rows = "\n".join(",".join(map(str, row)) for row in np.vstack([time + 40, counts]).T)
        campaign.write(name, "time [s],low,middle,high\n" + rows)

    return write


def analyse(campaign, run, model, *, holdup="", test="", uncertainty=EXACT):
    density, velocity, profile = RUNS[run]
    campaign.settings(SETTINGS % (density, velocity, profile + holdup, test, model) + uncertainty)
    assert campaign.compute() == {}
    return campaign.result("a", "gas_mixing")


@pytest.mark.parametrize(
    ("run", "truth", "start"),
    [
        ("14.6", 0.17, 0.65),
        pytest.param("14.7", 0.17, 1.35, marks=pytest.mark.slow),
        pytest.param("14.8", 0.12, 0.65, marks=pytest.mark.slow),
    ],
)
def test_henrys_constant_is_found_from_a_start_35_per_cent_off(
    campaign, record, run, truth, start, figure
):
    record(run)

    found = analyse(
        campaign, run, f"{KNOWN[run]}, henry: {truth * start}, fit: [henry]", uncertainty=""
    )

    check = "Henry's constant from Ar-41 counts of those three runs, from a start 35 % off"
    figure(
        "Gas mixing", check, data="simulated", reference=truth, found=float(found.henry), digits=4
    )
    assert found.henry == pytest.approx(truth, rel=0.03)
    assert abs(found.henry - truth) < 3 * found.henry_fit_sd < 0.05 * truth
    # The records fix the gas's speed, U / (holdup + henry (1 - holdup)), and U is known to 2 %.
    holdup = float(campaign.result("a", "holdup").mean_holdup)
    assert found.henry_sd == pytest.approx(0.02 * (holdup / (1 - holdup) + truth), rel=0.2)
    assert found.leading_measured_input.sel(budget_quantity="henry") == "gas rate"
    assert found.henry_lower < found.henry < found.henry_upper
    assert found.response_chi_square == pytest.approx(1, abs=0.12)
    assert found.response.shape == campaign.result("a", "radiotracer").response.shape
    assert found.attrs["flags"] == ""


@pytest.mark.slow
def test_everything_is_fitted_at_once_and_drawn(campaign, record):
    record("14.6")
    names = "henry, radial_diffusivity, axial_diffusivity, kla_multiplier, pulse"

    found = analyse(campaign, "14.6", f"henry: 0.23, fit: [{names}], reaction: 0.1 1/s")

    truth = {"henry": 0.17, "radial_diffusivity": 45e-4, "kla_multiplier": 1}
    for name, value in (truth | {"pulse_mean_time": 2.5184}).items():
        assert abs(found[name] - value) < 3 * found[f"{name}_sd"]
    assert found.henry == pytest.approx(0.17, rel=0.03)
    assert 0 < found.conversion_sd < 0.05 * found.conversion
    assert draw_png("gas_mixing", campaign.folder / "results/a/gas_mixing.nc")[1:4] == b"PNG"


@pytest.mark.slow
def test_a_third_parameter_of_the_pulse_is_undetermined_and_spoils_nothing_else(campaign, record):
    record("14.7", kla_multiplier=30)

    model = f"{KNOWN['14.7']}, henry: 0.2, fit: [henry, kla_multiplier, pulse, chi]"
    found = analyse(campaign, "14.7", model)

    assert found.attrs["flags"] == "parameter_undetermined"
    assert "determine kappa, delta, chi:" in found.attrs["flag_details"]
    assert found.henry == pytest.approx(0.17, rel=0.03)
    assert abs(found.kla_multiplier - 30) < 3 * found.kla_multiplier_sd < 15


@pytest.mark.slow
def test_the_holdups_uncertainty_enters_henrys_constant(campaign, record):
    record("14.8")
    model = f"{KNOWN['14.8']}, henry: 0.12, fit: [henry]"

    found = analyse(campaign, "14.8", model, holdup=", mean_sd: 0.005")
    settings = (campaign.folder / "config/config.yaml").read_text()
    campaign.settings(settings.replace("0.38,", "0.385,").replace(", mean_sd: 0.005", ""))
    campaign.compute()

    shifted = campaign.result("a", "gas_mixing")
    expected = np.hypot(shifted.henry - found.henry, shifted.henry_sd)
    assert found.henry_sd == pytest.approx(float(expected), rel=0.15)
    assert found.henry_sd > 2 * shifted.henry_sd


@pytest.mark.slow
def test_injections_that_disagree_widen_the_interval(campaign, record):
    for seed, (name, henry) in enumerate([("ar.csv", 0.15), ("b.csv", 0.17), ("c.csv", 0.19)]):
        record("14.6", name, seed, henry=henry)

    model = f"{KNOWN['14.6']}, henry: 0.2, fit: [henry]"
    found = analyse(campaign, "14.6", model, test="repeats: [b.csv, c.csv]")

    half_width = 4.303 * 0.02 / np.sqrt(3)  # Student's, for three values
    assert (found.henry_upper - found.henry_lower) / 2 == pytest.approx(half_width, rel=0.15)


def test_a_wrong_model_is_compared_and_flagged(campaign, record):
    record("14.7")
    density, velocity, profile = RUNS["14.7"]
    text = SETTINGS % (density, velocity, profile, "", "heights: [500 cm]")
    text = text.replace("1325 cm}", "1325 cm, tubes: [{x: 20 cm, y: 0 cm, diameter: 25 mm}]}")
    campaign.settings(text.replace("low: 3 m", "low: -1 m"))

    assert campaign.compute() == {}

    found = campaign.result("a", "gas_mixing")
    assert set(found.attrs["flags"].split()) == {
        "henry_assumed",
        "level_left_out",
        "model_misfit",
        "tubes_not_modelled",
    }
    assert list(found.height) == [5, 7, 11]
    assert np.isnan(found.response_misfit[0])
    assert found.mean_time == pytest.approx(13.25 * 0.33 / 0.1266)


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ("fit: [henri]", "Did you mean 'henry'"),
        ("reaction: 1 1/s", "Give `henry`"),
        ("step: true, fit: [pulse]", "keep one injection"),
    ],
)
def test_impossible_settings_are_refused(campaign, model, message):
    campaign.settings(SETTINGS % (*RUNS["14.6"], "", model))

    with pytest.raises(InputError, match=message):
        campaign.compute()
