import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas
import pytest

from sparge.campaign.plan import plan_campaign
from sparge.campaign.simulate import simulate_campaign
from sparge.campaign.status import State, survey
from sparge.report.figures import draw_png
from sparge.steps.report import write_report
from sparge.steps.runner import run_job

COLUMN = "column: {diameter: 19 cm, height: 190 cm}\n"
HOLDUP = "holdup: {mean: 0.2, wall_parameter: 0.6, mean_sd: 0.005}"


def run_of(keys, tracer="", shared=COLUMN):
    test = f"conductivity: {{file: t.csv, injection_time: 20 s, {tracer}}}"
    return f"{shared}runs:\n  a: {{{test}, {keys}}}\n"


def deviations(data):
    return data.closure_deviation.to_series().to_dict()


@pytest.mark.parametrize(
    ("settings", "reads"),
    [
        (run_of("", shared=""), None),
        (run_of(f"liquid_velocity: 1 cm/s, {HOLDUP}", shared="column: {diameter: 1 m}\n"), None),
        (run_of("liquid_velocity: 1 cm/s, gas_velocity: 1 cm/s"), None),
        (run_of(HOLDUP), None),
        (run_of(f"liquid_velocity: 1 cm/s, {HOLDUP}", "test: batch"), None),
        (run_of("liquid_velocity: 1 cm/s", shared="column: {liquid_height: 1 m}\n"), ["rtd"]),
        (run_of(f"liquid_velocity: 1 cm/s, {HOLDUP}"), ["rtd", "holdup"]),
    ],
)
def test_it_is_planned_only_where_a_check_is_possible(campaign, settings, reads):
    campaign.settings(settings)

    job = plan_campaign().jobs.get(("a", "closure"))

    assert (job and list(job.upstream)) == reads


@pytest.mark.parametrize(
    ("settings", "found"),
    [
        (run_of(f"liquid_velocity: 3.8 cm/s, {HOLDUP}"), 40),
        (run_of("liquid_velocity: 4.75 cm/s, gas_velocity: 0 cm/s"), 40),
        (run_of("", "flow_rate: 64.645 l/min, mean_holdup: 0.2, injection_duration: 2 s"), 39),
        (run_of("liquid_velocity: 1 cm/s", shared="column: {liquid_height: 40 cm}\n"), 40),
    ],
)
def test_the_liquid_and_its_flow_may_be_known_in_several_ways(campaign, settings, found):
    campaign.pulse("t.csv", mean=40)
    campaign.settings(settings)

    assert not campaign.compute()

    data = campaign.result("a", "closure")
    assert data.found_residence_time.item() == pytest.approx(found, rel=0.005)
    assert data.expected_residence_time.item() == pytest.approx(40, rel=1e-4)
    assert data.attrs["flags"] == ""


def test_the_stated_uncertainty_of_the_flow_decides_whether_a_miss_counts(campaign):
    campaign.pulse("t.csv", mean=40)
    for share, flags in ((0.02, "residence_time_unclosed"), (0.1, "")):
        doubt = f"uncertainty: {{liquid_velocity: {share}}}"
        campaign.settings(run_of(f"liquid_velocity: 3.04 cm/s, {HOLDUP}, {doubt}"))
        campaign.compute()

        data = campaign.result("a", "closure")
        tracer = campaign.result("a", "rtd").mean_time_sd.item()
        by_hand = -10 / np.linalg.norm([50 * share, 50 * 0.01, 50 * 0.005 / 0.8, tracer])
        assert data.closure_deviation.item() == pytest.approx(by_hand, rel=0.003)
        assert data.attrs["flags"] == flags


@pytest.mark.parametrize(
    "probes",
    [
        "probes: {one: outlet, two: outlet}",
        "inlet: one, probes: {one: {column: outlet, height: 50 cm}, two: outlet}",
    ],
)
def test_a_check_that_cannot_be_made_is_flagged_and_fails_nothing(campaign, probes):
    campaign.pulse("t.csv")
    campaign.settings(run_of(f"liquid_velocity: 3.8 cm/s, {HOLDUP}", probes))

    assert not campaign.compute()

    data = campaign.result("a", "closure")
    assert data.attrs["flags"] == "check_not_made"
    assert np.isnan(data.closure_met.item())


@pytest.mark.slow
def test_a_failed_instrument_costs_only_its_own_check_until_it_is_mended(campaign):
    campaign.pulse("t.csv")
    argon = "file: lost.csv, isotope: Ar-41, tracer: gas, injection_time: 0 s"
    argon = f"radiotracer: {{{argon}, detectors: {{D1: 50 cm, D2: 1 m}}}}"
    campaign.settings(run_of(f"liquid_velocity: 3.8 cm/s, gas_velocity: 1 cm/s, {HOLDUP}, {argon}"))
    assert list(campaign.compute()) == [("a", "radiotracer")]

    outcome = write_report(plan_campaign())

    data = campaign.result("a", "closure")
    assert [each.job.stage for each in outcome.missing] == ["radiotracer"]
    assert list(deviations(data)) == ["residence time, probe outlet"]
    assert data.attrs["flags"] == "made_in_part"
    assert "closure_deviation" in (campaign.folder / "results/summary.csv").read_text("utf-8")
    assert survey(plan_campaign())[-1].state is State.BLOCKED


RUN = """\
  {name}:
    column: {{height: {height} cm}}
    gas_velocity: {gas} cm/s
    liquid_velocity: {liquid} cm/s
    holdup: {{mean: {holdup}, wall_parameter: {wall}, mean_sd: 0.005}}
"""
TRUTH = {"height": 190, "gas": 10, "liquid": 1, "holdup": 0.2, "wall": 0.6}
SHARED = "column: {diameter: 19 cm}\nfluids: {liquid: water, gas: air}\nruns:\n"
TRACER = "    conductivity: {file: tracer.csv, injection_time: 30 s}\n"
MODEL = "    models: {liquid_mixing: {}}\n"
GAS = """\
    radiotracer:
      file: argon.csv
      isotope: Ar-41
      tracer: gas
      injection_time: 20 s
      detectors: {D1: 50 cm, D2: 100 cm, D3: 150 cm}
    disengagement:
      file: shutoff.csv
      shutoff_time: 10 s
      source_height: 0 cm
      planes: {low: 70 cm, high: 140 cm}
"""
PARTICLE = "    carpt: {positions: track.csv, dwell_time: 20 ms}\n"


def runs(**faults):
    """The runs share their files, which are simulated for the first."""
    texts = (RUN.format(name=n, **TRUTH | wrong) + more for n, (wrong, more) in faults.items())
    return SHARED + "".join(texts)


@pytest.mark.slow
def test_a_sound_run_closes_and_planted_faults_do_not(campaign, figure):
    settings = runs(
        sound=({}, TRACER + MODEL + GAS + PARTICLE),
        liquid=({"liquid": 1.15}, TRACER),
        height=({"height": 210}, TRACER),
        holdup=({"holdup": 0.3}, TRACER),
        gas=({"gas": 16}, GAS),
        curve=({"liquid": 2}, TRACER + MODEL),
    )
    campaign.settings(settings)
    simulate_campaign(1, lambda *_: None)
    track = pandas.read_csv("track.csv", comment="#")
    across = track.filter(regex="^[xy]").columns
    distance = np.linalg.norm(track[across], axis=1)
    track[across] *= np.sqrt(distance / distance.max())[:, None]
    track.to_csv("bent.csv", index=False)
    bent = RUN.format(name="bent", **TRUTH) + PARTICLE.replace("track", "bent")
    campaign.settings(settings + bent)

    assert not campaign.compute()

    sound = campaign.result("sound", "closure")
    assert sound.attrs["flags"] == ""
    assert (sound.closure_met == 1).all()
    assert sound.closure_independent.to_series().to_dict() == {
        "liquid flux, CARPT": 1,
        "gas slip, CARPT": 1,
        "gas flux, disengagement": 1,
        "gas flux, radiotracer": 1,
        "gas flux, model (no independent test)": 0,
        "residence time, probe outlet": 1,
        "tracer misfit, probe outlet": 1,
    }
    for stage, name, source, along in (
        ("tracer_comparison", "model_exit_age", "liquid_mixing", "time"),
        ("velocity_comparison", "model_velocity", "recirculation", "r"),
    ):
        compared, model = campaign.result("sound", stage), campaign.result("sound", source)
        for band in ("_sd", "_model_sd"):
            own = model[("exit_age" if along == "time" else "liquid_velocity") + band]
            # The inner rings, where the band is nearly straight.
            first = compared[name + band].squeeze()[: 3 if along == "r" else None]
            assert first.values == pytest.approx(own.interp({along: first[along]}).values, rel=0.05)
    largest = f"{np.abs(sound.closure_deviation).max().item():.1f}"
    check = "Largest of a sound run's seven deviations, in standard uncertainties"
    figure("Closure", check, data="simulated", reference="under 3", found=largest)
    for run, fault, check, flag in (
        ("liquid", "Liquid rate 15 % high", "residence time", "residence_time_unclosed"),
        ("height", "Height 10 % high", "residence time", "residence_time_unclosed"),
        ("holdup", "Holdup 0.3 for 0.2", "residence time", "residence_time_unclosed"),
        ("gas", "Gas rate 60 % high", "gas flux, radiotracer", "gas_flux_unclosed"),
        ("gas", "Gas rate 60 % high", "gas flux, disengagement", "gas_flux_unclosed"),
        ("curve", "Liquid rate doubled", "tracer misfit", "tracer_curve_unclosed"),
        ("bent", "Track drawn towards the axis", "liquid flux", "liquid_flux_unclosed"),
    ):
        data = campaign.result(run, "closure")
        (deviation,) = (abs(each) for name, each in deviations(data).items() if check in name)
        assert deviation > 3
        assert flag in data.attrs["flags"].split()
        said = f"{fault}: deviation of {check}"
        figure("Closure", said, data="simulated", reference="over 3", found=f"{deviation:.1f}")

    file = campaign.folder / "results/sound/closure.nc"
    checker = Path(sys.executable).with_name("compliance-checker")
    options = ["-t", "cf:1.11", "-s", "check_spatiotemporal_dims_have_coordinate_vars"]
    checked = subprocess.run([checker, *options, file], capture_output=True, text=True)
    assert "All tests passed" in checked.stdout, checked.stdout
    assert draw_png("closure", file).startswith(b"\x89PNG")


@pytest.mark.slow
def test_the_stated_uncertainty_of_henrys_constant_reaches_the_gas_flux(campaign):
    argon, found = GAS.partition("    disengagement")[0], []
    for sd in (0, 0.05):
        model = f"    models: {{gas_mixing: {{henry: 0.03, henry_sd: {sd}}}}}\n"
        campaign.settings(runs(a=({}, argon + model)))
        if not sd:
            simulate_campaign(1, lambda *_: None)
        jobs = plan_campaign().jobs
        for stage in ("holdup", "recirculation", "radiotracer", "closure"):
            run_job(jobs["a", stage])
        found.append(campaign.result("a", "closure").sel(gas_flux_route="radiotracer"))

    # The flux is (holdup + K (1 - holdup)) / pace - K U_l.
    by_henry = 0.05 * ((found[0].found_gas_flux + 0.03 * 0.01) * 0.8 / (0.2 + 0.03 * 0.8) - 0.01)
    exact, doubtful = (each.found_gas_flux_sd.item() for each in found)
    assert doubtful == pytest.approx(np.hypot(exact, by_henry.item()))


@pytest.mark.slow
def test_a_fitted_curve_is_no_blind_prediction_and_an_inner_probe_gives_the_time(campaign):
    inner = TRACER.replace("30 s", "30 s, probes: {inner: {height: 120 cm}}")
    fitted = MODEL.replace("{}", "{fit: [axial_diffusivity]}")
    campaign.settings(runs(a=({}, inner + fitted)))
    simulate_campaign(1, lambda *_: None)

    assert not campaign.compute()

    data = campaign.result("a", "closure")
    assert (
        data.closure_independent.sel(check="tracer misfit, probe inner (no independent test)") == 0
    )
    found = data.found_residence_time.sel(residence_time_route="fit to the probes")
    assert found.item() == pytest.approx(152, rel=0.02)
    assert data.attrs["flags"] == ""
