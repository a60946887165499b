"""The models' uncertainties, from settings to results, against closed forms and Monte Carlo."""

import numpy as np
import pytest
from scipy.optimize import curve_fit
from scipy.stats import qmc

from sparge.campaign.settings import SettingsError
from sparge.core import HoldupProfile
from sparge.gas_mixing import GasColumn, gas_signals
from sparge.mixing import Clock, LiquidColumn, scale_up, solve_mixing
from sparge.recirculation import Fluids, compartment_parameters, solve_liquid, solve_recirculation
from sparge.report.figures import draw_png

SETTINGS = """
column: {diameter: 19 cm, height: 190 cm}
fluids:
  liquid: {density: 998 kg/m3, viscosity: 1 cP, surface_tension: 72 mN/m, diffusivity: 2e-9 m2/s}
  gas: {density: 1.2 kg/m3}
runs:
  a:
    gas_velocity: 10 cm/s
    liquid_velocity: %s cm/s
    holdup: {%s}
    uncertainty: {%s}
    models: {%s: {%s}}
"""
WATER = Fluids(998, 1e-3, 0.072, 1.2)
HOLDUP = "mean: 0.19, wall_parameter: 0.8, mean_sd: 0.01"
TRUSTED = "mixing_length: 0, radial_diffusivity: 0, axial_diffusivity: 0, mass_transfer: 0"


def run(campaign, stage, model="", *, feed=0, holdup=HOLDUP, uncertainty=""):
    campaign.settings(SETTINGS % (feed, holdup, uncertainty, stage, model))
    assert campaign.compute() == {}
    return campaign.result("a", stage)


def shares(found, quantity):
    row = found.uncertainty_share.sel(budget_quantity=quantity)
    return {str(n): v for n, v in zip(row.budget_input.values, row.values, strict=True) if v > 1e-6}


def total(found, name):
    return np.hypot(found[f"{name}_sd"], found[f"{name}_model_sd"]).values


def draws(count):
    """Of eight standard normal inputs, spread evenly so that few are needed."""
    return qmc.MultivariateNormalQMC(np.zeros(8), rng=np.random.default_rng(2)).random(count)


def liquid(holdup, level, slope, feed=0.0):
    factors = np.exp(0.25 * (level + slope)), np.exp(0.25 * (level - slope))
    return solve_liquid(
        holdup, radius=0.095, fluids=WATER, liquid_velocity=feed, length_factors=factors
    )


def test_the_liquids_mean_time_owes_its_uncertainty_to_volume_and_feed_alone(campaign):
    found = run(campaign, "compartments", feed=1, uncertainty="liquid_velocity: 0.03")

    parts = {"liquid rate": 0.03**2, "height": 0.01**2, "mean holdup": (0.01 / 0.81) ** 2}
    whole = sum(parts.values())
    assert found.mean_time_sd == pytest.approx(153.9 * whole**0.5, rel=0.02)
    assert found.mean_time_model_sd == pytest.approx(0, abs=1e-6)
    assert shares(found, "mean_time") == pytest.approx(
        {name: part / whole for name, part in parts.items()}, abs=0.01
    )
    assert found.leading_input.sel(budget_quantity="mean_time") == "liquid rate"
    assert found.leading_input.sel(budget_quantity="rise_time_50") == "axial diffusivity"
    assert found.leading_measured_input.sel(budget_quantity="variance") == "liquid rate"
    assert draw_png("compartments", campaign.folder / "results/a/compartments.nc")[1:4] == b"PNG"


@pytest.mark.parametrize("stated", [True, False])
def test_henrys_constant_is_an_input_if_its_uncertainty_is_stated(campaign, stated):
    """The gas's mean time is H (holdup + henry (1 - holdup)) / U."""
    model = "henry: 0.2, cells: 40" + ", henry_sd: 0.01" * stated

    found = run(campaign, "gas_mixing", model, uncertainty=f"{TRUSTED}, henry: 0.05")

    mean, by_henry = 19 * (0.19 + 0.2 * 0.81), 19 * 0.81 * 0.01
    others = np.linalg.norm([0.02 * mean, 0.01 * mean, 19 * 0.8 * 0.01])
    assert found.mean_time_sd == pytest.approx(np.hypot(others, by_henry * stated), rel=0.02)
    assert found.get("mean_time_model_sd", 0) == pytest.approx(by_henry * (not stated), rel=0.03)


def test_stated_uncertainties_replace_allowances_and_reach_a_batchs_conversion(campaign):
    reaction = "reaction: {rate_constant: 6 1/h, rate_constant_sd: 0.3 1/h, batch_time: 10 min}"
    given = "radial_diffusivity_sd: 3 cm2/s, tube_factor: 0.5, axial_diffusivity: 300 cm2/s"

    found = run(campaign, "compartments", f"{reaction}, {given}, axial_diffusivity_sd: 20 cm2/s")

    assert found.conversion_sd == pytest.approx(0.05 / np.e, rel=0.01)
    assert found.axial_diffusivity_sd == pytest.approx(20e-4)
    assert found.radial_diffusivity_sd == pytest.approx(1.5e-4, rel=0.02)
    assert (found.axial_diffusivity_model_sd, found.radial_diffusivity_model_sd) == (0, 0)
    assert found.open_radial_diffusivity_model_sd / found.open_radial_diffusivity == pytest.approx(
        0.2, rel=0.02
    )


def test_exact_inputs_give_no_band_and_no_ranking(campaign):
    exact = {"holdup": "mean: 0.19, wall_parameter: 0.8"}

    found = run(campaign, "recirculation", uncertainty="gas_velocity: 0, mixing_length: 0", **exact)

    assert not found.liquid_velocity_sd.any()
    assert not {"liquid_velocity_model_sd", "uncertainty_share"} & set(found.variables)
    assert draw_png("recirculation", campaign.folder / "results/a/recirculation.nc")[1:4] == b"PNG"


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ("henry_sd: 0.01", "Give `henry`"),
        ("henry: 1, henry_sd: 0.1, fit: [henry]", "Drop `henry_sd`"),
    ],
)
def test_an_uncertainty_that_would_be_ignored_is_refused(campaign, model, message):
    with pytest.raises(SettingsError, match=message):
        run(campaign, "gas_mixing", model)


def compare(found, name, solutions, figure, what):
    """A band against the scatter of the `solutions`, each as the rms along the curve."""
    ratio = np.linalg.norm(total(found, name)) / np.linalg.norm(np.std(solutions, axis=0))
    assert ratio == pytest.approx(1, abs=0.2)  # 64 draws fix a scatter to 9 % or better
    check = f"Stated uncertainty of {what}, over its scatter for random inputs"
    figure("Uncertainty", check, data="simulated", reference="1", found=f"{ratio:.2f}")


@pytest.mark.slow
def test_the_2d_models_bands_are_those_of_monte_carlo(campaign, figure):
    found = run(campaign, "liquid_mixing", feed=1)

    def solve(mean, gas, feed, height, level, slope, radial, axial):
        holdup, feed = HoldupProfile(0.19 + 0.01 * mean, 2, 0.8), 0.01 * (1 + 0.02 * feed)
        flow = liquid(holdup, level, slope, feed)
        eddies = scale_up(holdup.mean, radius=0.095, equivalent_velocity=0.1 * (1 + 0.02 * gas))
        column = LiquidColumn(
            radius=0.095,
            height=1.9 * (1 + 0.01 * height),
            holdup=holdup,
            velocity=(flow.xi, flow.velocity),
            radial_diffusivity=lambda xi: eddies.radial_profile(xi) * np.exp(0.2 * radial),
            axial_diffusivity=lambda xi: eddies.axial_profile(xi) * np.exp(0.3 * axial),
            liquid_velocity=feed,
        )
        return solve_mixing(column, rings=8, rows=24)

    solutions = [solve(*draw) for draw in draws(64)]

    curves = [np.interp(found.time, each.time, each.exit_age) for each in solutions]
    compare(found, "exit_age", curves, figure, "the 2-D model's E(t)")
    compare(found, "mixing_time", [s.mixing_time for s in solutions], figure, "the mixing time")
    assert draw_png("liquid_mixing", campaign.folder / "results/a/liquid_mixing.nc")[1:4] == b"PNG"


@pytest.mark.slow
def test_the_gas_models_bands_are_those_of_monte_carlo(campaign, figure):
    found = run(campaign, "gas_mixing", "henry: 0, heights: [1 m], duration: 10 s")
    clock = Clock(0.02, 500)

    def response(mean, gas, _, height, level, slope, radial, axial):
        holdup, gas = HoldupProfile(0.19 + 0.01 * mean, 2, 0.8), 0.1 * (1 + 0.02 * gas)
        flow = solve_recirculation(
            holdup,
            radius=0.095,
            gas_velocity=gas,
            fluids=WATER,
            liquid=liquid(holdup, level, slope),
        )
        eddies = scale_up(holdup.mean, radius=0.095)
        zones = compartment_parameters(
            flow,
            diffusivity=2e-9,
            radial_diffusivity=eddies.radial_diffusivity * np.exp(0.4 * radial),
            axial_diffusivity=eddies.axial_diffusivity * np.exp(0.5 * axial),
        )
        size = {"radius": 0.095, "height": 1.9 * (1 + 0.01 * height)}
        column = GasColumn(compartments=zones, holdup=holdup, gas_velocity=gas, henry=0, **size)
        (signal,) = gas_signals(column, [1.0], clock)
        return np.interp(found.time, clock.time, signal / signal.max())

    curves = [response(*draw) for draw in draws(64)]

    compare(found, "response", curves, figure, "the gas model's response")


@pytest.mark.slow
def test_the_allowances_span_the_profiles_that_they_were_set_by(campaign, public_data, figure):
    def table(name):
        path = public_data / "profiles/degaleesan1997_carpt_19cm" / f"{name}.csv"
        return np.loadtxt(path, delimiter=",", skiprows=1).T

    xi, fraction = table("liquid_holdup")
    shape, _ = curve_fit(lambda xi, *v: HoldupProfile(*v)(xi), xi, 1 - fraction, [0.17, 2, 0.7])
    holdup = "mean: {:f}, exponent: {:f}, wall_parameter: {:f}".format(*shape)
    mixing, flow = (
        run(campaign, "liquid_mixing", holdup=holdup),
        campaign.result("a", "recirculation"),
    )
    (xi, velocity), (r, axial, radial) = table("liquid_velocity"), table("eddy_diffusivity")

    for found, name, at, measured in [
        (flow, "liquid_velocity", 0.095 * xi, velocity / 100),
        (mixing, "axial_diffusivity", r / 100, axial / 1e4),
        (mixing, "radial_diffusivity", r / 100, radial / 1e4),
    ]:
        model, band = (np.interp(at, found.r, each) for each in (found[name], total(found, name)))
        ratio = np.sqrt(at @ (model - measured) ** 2 / (at @ band**2))
        assert 0.5 < ratio < 1.5
        figure(
            "Uncertainty",
            f"Error of the modelled {name.replace('_', ' ')} over its whole band, rms by area",
            data="measured (Degaleesan et al. 1997)",
            reference="about 1; the allowances were set with these data in view",
            found=f"{ratio:.2f}",
        )
