"""The two models of the liquid, from settings to results. All records are simulated."""

import numpy as np
import pytest

from sparge.campaign.settings import SettingsError
from sparge.campaign.simulate import simulate_campaign
from sparge.core import HoldupProfile
from sparge.mixing import (
    LiquidColumn,
    Port,
    Probe,
    Pulse,
    SlurryColumn,
    SlurryZones,
    scale_up,
    solve_mixing,
    solve_slurry_mixing,
)
from sparge.recirculation import Fluids, solve_liquid
from sparge.report.figures import draw_png

SETTINGS = """
column: {diameter: 19 cm, height: 190 cm}
fluids:
  liquid: {density: 998 kg/m3, viscosity: 1 cP, surface_tension: 72 mN/m}
  gas: {density: 1.2 kg/m3}
runs:
  a:
    gas_velocity: 12 cm/s
    liquid_velocity: %s cm/s
    holdup: {mean: 0.19, wall_parameter: 0.8}
    models: {%s}
    %s
"""
AT_THE_WALL = "injection: {height: 80 cm, position: wall}"
HOLDUP = HoldupProfile(0.19, 2, 0.8)


def column(feed, radial, axial=0.03):
    flow = solve_liquid(
        HOLDUP, radius=0.095, fluids=Fluids(998, 1e-3, 0.072, 1.2), liquid_velocity=feed
    )
    eddies = scale_up(0.19, radius=0.095, radial_diffusivity=radial, axial_diffusivity=axial)
    return LiquidColumn(
        radius=0.095,
        height=1.9,
        holdup=HOLDUP,
        velocity=(flow.xi, flow.velocity),
        radial_diffusivity=eddies.radial_profile,
        axial_diffusivity=eddies.axial_profile,
        liquid_velocity=feed,
    )


def write(campaign, name, time, **signals):
    rows = (",".join(map(str, row)) for row in np.vstack([time, *signals.values()]).T)
    campaign.write(name, "\n".join([",".join(["time [s]", *signals]), *rows]))


def run(campaign, feed, stage, model, instrument=""):
    campaign.settings(SETTINGS % (feed, f"{stage}: {{{model}}}", instrument))
    assert campaign.compute() == {}
    return campaign.result("a", stage)


def test_the_compartments_give_the_hydraulic_time_the_plateau_and_a_conversion(campaign):
    model = f"exit_height: 1 m, recycle: 20 s, reaction: 1e-6 1/s, {AT_THE_WALL}"

    found = run(campaign, 1, "compartments", model)

    assert found.mean_time == pytest.approx(153.9)
    assert found.conversion == pytest.approx(153.9e-6, rel=1e-3)
    assert found.signal[:, -1].values == pytest.approx(153.9 / 173.9, rel=1e-3)
    assert found.plateau_signal == pytest.approx(153.9 / 173.9)
    assert found.attrs["flags"] == ""


def test_a_batch_reacts_for_its_batch_time(campaign):
    found = run(campaign, 0, "compartments", "reaction: {rate_constant: 6 1/h, batch_time: 10 min}")
    campaign.settings(SETTINGS % (0, "compartments: {reaction: 6 1/h}", ""))

    assert found.conversion == pytest.approx(1 - 1 / np.e)
    assert "reaction.batch_time" in campaign.compute()["a", "compartments"]


def test_an_inlet_curve_is_freed_of_its_background_and_must_end(campaign):
    time = np.arange(-5, 12, 0.1)
    write(campaign, "in.csv", time, signal=7 + np.interp(time, [0, 3, 6], [0, 1, 0]))
    write(campaign, "cut.csv", time, signal=7 + np.interp(time, [0, 3, 60], [0, 1, 0]))

    whole, cut = (run(campaign, 0, "compartments", f"inlet_curve: {n}.csv") for n in ("in", "cut"))

    assert (whole.pulse_mean_time, whole.pulse_variance) == pytest.approx((3, 1.5), rel=0.01)
    assert (whole.attrs["flags"], cut.attrs["flags"]) == ("", "inlet_unfinished")


def test_a_fit_needs_a_test(campaign):
    campaign.settings(SETTINGS % (0, "compartments: {fit: [radial_diffusivity]}", ""))

    with pytest.raises(SettingsError, match="nothing to fit it to"):
        campaign.compute()


def test_the_2d_model_takes_probes_anywhere_a_reaction_and_an_uncertain_diffusivity(campaign):
    places = "probes: {core: {height: 1 m, radius: 0 cm}, wall: {height: 1 m, radius: 9 cm}}"
    given = "radial_diffusivity: 20 cm2/s, radial_diffusivity_sd: 0.2 cm2/s, reaction: 1e-6 1/s"

    found = run(campaign, 1, "liquid_mixing", f"{places}, {given}, axial_diffusivity: 1e-2 m2/s")

    assert found.probe_mean_time.sel(probe="core") < found.probe_mean_time.sel(probe="wall")
    assert found.conversion == pytest.approx(153.9e-6, rel=1e-3)
    liquid = found.r * (1 - HOLDUP(found.r / 0.095))
    by_eddies = np.average(found.axial_diffusivity, weights=liquid)  # The profile's is not 0.01.
    by_shear = float(found.axial_dispersion) - by_eddies  # which goes as 1 / D_rr
    assert found.axial_dispersion_sd == pytest.approx(0.01 * by_shear, rel=0.003)


@pytest.mark.slow
def test_the_compartments_find_the_radial_diffusivity_from_counts(campaign):
    slurry = SlurryColumn(
        radius=0.095, height=1.9, holdup=HOLDUP, below=SlurryZones.of(column(0, 15e-4))
    )
    truth = solve_slurry_mixing(
        slurry,
        [0.3, 1.7],
        port=Port(0.8, "wall"),
        duration=60,
        scheme="published",
        time_step=0.004,
        cells=90,
    )
    time = np.arange(-20, 60, 0.2)
    rates = [np.interp(time, truth.time, each, left=0) for each in truth.signals]
    counts = np.random.default_rng(3).poisson([[2000], [900]] * np.array(rates) + 80)
    write(campaign, "mn.csv", time, low=counts[0], high=counts[1])
    test = (
        "radiotracer: {file: mn.csv, isotope: Mn-56, tracer: liquid, injection_time: 0 s, "
        "detectors: {low: 30 cm, high: 1.7 m}}"
    )
    model = "fit: [radial_diffusivity], axial_diffusivity: 300 cm2/s, " + AT_THE_WALL

    found = run(campaign, 0, "compartments", model, test)

    assert found.radial_diffusivity == pytest.approx(15e-4, rel=0.03)
    assert found.attrs["flags"] == ""
    assert draw_png("compartments", campaign.folder / "results/a/compartments.nc")[1:4] == b"PNG"


@pytest.mark.slow
def test_the_2d_model_finds_both_diffusivities_from_conductivity(campaign):
    probes = [Probe(0.7, 0.01), Probe(0.7, 0.085), Probe(1.6)]
    truth = solve_mixing(column(0, 15e-4), probes=probes, rings=20)
    time = np.arange(-10, 80, 0.1)
    noise = np.random.default_rng(4).normal(0, 1e-3, (3, time.size))
    signals = 1 + noise + [np.interp(time, truth.time, each, left=0) for each in truth.responses]
    write(campaign, "k.csv", time, core=signals[0], wall=signals[1], top=signals[2])
    heights = "{core: {height: 70 cm}, wall: {height: 70 cm}, top: {height: 160 cm}}"
    test = f"conductivity: {{file: k.csv, injection_time: 0 s, test: batch, probes: {heights}}}"
    places = "probes: {core: {height: 70 cm, radius: 1 cm}, wall: {height: 70 cm, radius: 85 mm}}"

    model = f"fit: [radial_diffusivity, axial_diffusivity], {places}"
    found = run(campaign, 0, "liquid_mixing", model, test)

    assert found.radial_coefficient == pytest.approx(15e-4, rel=0.03)
    assert found.axial_coefficient == pytest.approx(0.03, rel=0.03)
    assert found.attrs["flags"] == ""
    assert draw_png("liquid_mixing", campaign.folder / "results/a/liquid_mixing.nc")[1:4] == b"PNG"


@pytest.mark.slow
def test_the_compartment_models_take_the_profiles_of_a_simulated_track(campaign):
    measured = "{from_carpt: [velocity, radial_diffusivity, axial_diffusivity]"
    instruments = """carpt: {positions: raw_data/track.nc}
    truth: {centre_velocity: 40 cm/s, axial_diffusivity: 150 cm2/s, radial_diffusivity: 20 cm2/s}"""
    models = f"gas_mixing: {measured}, henry: 0}}, compartments: {measured}}}"
    campaign.settings(SETTINGS % (0, models, instruments))
    simulate_campaign(1, lambda *progress: None)

    assert campaign.compute() == {}

    gas, slurry = (campaign.result("a", stage) for stage in ("gas_mixing", "compartments"))
    assert gas.liquid_up_velocity == pytest.approx(float(slurry.liquid_up_velocity), rel=0.01)
    assert gas.mean_time == pytest.approx(1.9 * 0.19 / 0.12)
    for found in (gas, slurry):
        assert found.up_axial_diffusivity == pytest.approx(0.015, rel=0.2)
        assert found.radial_diffusivity == pytest.approx(0.002, rel=0.2)
        assert 0 < found.liquid_up_velocity_sd < 0.1 * found.liquid_up_velocity
        assert found.attrs["correlated"] == ""
        assert "CARPT's velocity" in found.budget_input
        assert not {"mixing length", "axial diffusivity"} & set(found.budget_input.values)


@pytest.mark.slow
def test_the_2d_model_meets_a_radiotracer_or_an_inlet_probe(campaign):
    pulse, time = Pulse(kappa=0.01, delta=0.4, chi=0.1), np.arange(-20, 400, 0.5)
    truth = solve_mixing(column(0.01, 15e-4), probes=[Probe(1.9)], inlet=pulse, rings=16)
    outlet = np.interp(time, truth.time, truth.responses[0], left=0)
    entering = pulse.injected(time + 0.01) - pulse.injected(time - 0.01)
    write(campaign, "k.csv", time, feed=1 + 100 * entering, out=1 + 100 * outlet)
    write(campaign, "mn.csv", time, top=np.random.default_rng(5).poisson(50 + 1e6 * outlet))
    given = "radial_diffusivity: 15 cm2/s, pulse: {kappa: 100 cm2/s, delta: 40 cm, chi: 10 cm/s}"
    counters = "isotope: Co-60, tracer: liquid, injection_time: 0 s, detectors: {top: 1.9 m}"
    probes = "conductivity: {file: k.csv, injection_time: 0 s, inlet: feed}"

    model = f"{given}, axial_diffusivity: 300 cm2/s"
    compared = run(
        campaign, 1, "liquid_mixing", model, f"radiotracer: {{file: mn.csv, {counters}}}"
    )
    model = "fit: [radial_diffusivity], axial_diffusivity: 300 cm2/s"
    fitted = run(campaign, 1, "liquid_mixing", model, probes)

    assert compared.response_chi_square == pytest.approx(1, abs=0.2)
    assert fitted.radial_coefficient == pytest.approx(15e-4, rel=0.05)
    assert list(fitted.record.values) == ["out"]
