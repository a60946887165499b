import numpy as np
import pytest
from scipy.stats import norm

RIG = """\
column: {diameter: 29 cm, height: 150 cm}
fluids: {liquid: water, gas: air}
runs:
  a:
    gas_velocity: 1 cm/s
"""
HEIGHTS = {"low": 0.5, "mid": 0.85, "high": 1.2}
SHUTOFF = "disengagement: {file: d.csv, shutoff_time: 2 s, source_height: 0 m, planes: %s}"
INERT = "turbulence: 0, buoyancy: 0, breakage: 0, expansion: false"


def settle(campaign, model, *, gains=(1, 1, 1), speed=0.25):
    """4 % of gas in one class, as three planes see it leave."""
    time = np.arange(0, 9, 0.05)
    values = [norm.cdf(z, speed * np.maximum(time - 2, 0), 0.04) for z in HEIGHTS.values()]
    values = 0.04 * np.transpose(values) * gains
    values += np.random.default_rng(1).normal(0, 3e-4, values.shape)
    rows = (",".join(f"{v:.6g}" for v in row) for row in np.column_stack([time, values]))
    campaign.write("d.csv", "\n".join([",".join(["time [s]", *HEIGHTS]), *rows]))
    planes = "{" + ", ".join(f"{name}: {z} m" for name, z in HEIGHTS.items()) + "}"
    lines = [SHUTOFF % planes, f"models: {{population_balance: {{{model}}}}}"]
    campaign.settings(RIG + "".join(f"    {line}\n" for line in lines))


def solved(campaign, *arguments, **keys):
    settle(campaign, *arguments, **keys)
    assert campaign.compute() == {}
    return campaign.result("a", "population_balance")


def test_the_inlet_and_the_holdup_are_those_of_the_disengagement(campaign):
    data = solved(campaign, "")

    assert data.inlet_source == "disengagement"
    assert data.inlet_diameter == pytest.approx(0.59 * 0.25**2 / 9.81, rel=0.1)
    assert data.holdup.mean() == pytest.approx(0.04, rel=0.01)
    assert data.number_density.dims == ("z", "diameter")
    assert data.interfacial_area.values == pytest.approx(6 * data.holdup / data.sauter_diameter)
    assert (np.diff(data.sauter_diameter) > 0).all()
    assert data.flux_drift < 1e-10
    assert 0.25 < data.mean_kla_sd / data.mean_kla < 1


def test_inert_bubbles_of_a_stated_size_have_higbies_kla_and_its_uncertainty(campaign):
    data = solved(campaign, f"inlet_diameter: 4 mm, inlet_width: 0.02, {INERT}")

    # By hand: a is 60 /m, and kL 3.92e-4 m/s. The errors are 25 % for the theory, half of 20 % for
    # the diffusivity, 1.5 times 20 % for the size, and 5 % for the holdup.
    assert data.kla.values == pytest.approx(60 * 3.92e-4, rel=0.01)
    wanted = np.linalg.norm([0.25, 0.1, 0.3, 0.05])
    assert data.mean_kla_sd / data.mean_kla == pytest.approx(wanted, rel=0.1)
    assert data.flags == ""


@pytest.mark.parametrize(
    ("flag", "keys"),
    [
        ("holdup_unexplained", {"gains": (0.6, 1, 1.4)}),
        ("sizes_unexplained", {"speed": 0.6}),
    ],
)
def test_a_record_that_the_balance_cannot_bear_out_is_flagged(campaign, flag, keys):
    assert flag in solved(campaign, "", **keys).flags.split()


def test_without_a_shut_off_it_takes_the_stated_holdup_and_flags_what_it_assumes(campaign):
    campaign.settings("""\
        column: {diameter: 29 cm, height: 150 cm, tubes: [{x: 0 cm, y: 0 cm, diameter: 2 cm}]}
        fluids:
          liquid: {density: 1000 kg/m3, viscosity: 2 mPa s, surface_tension: 72 mN/m}
          gas: air
        runs:
          a:
            gas_velocity: 1 cm/s
            holdup: {mean: 0.04, wall_parameter: 0.5}
            models: {population_balance: {}}
    """)

    assert campaign.compute() == {}

    data = campaign.result("a", "population_balance")
    bond, galileo = 9.81 * 0.29**2 * 1000 / 0.072, 9.81 * 0.29**3 / 2e-6**2
    akita = 26 * 0.29 * bond**-0.5 * (galileo * 0.01 / (9.81 * 0.29) ** 0.5) ** -0.12
    assert data.inlet_diameter == pytest.approx(akita, rel=1e-3)
    assert data.holdup.mean() == pytest.approx(0.04, rel=1e-4)
    assert set(data.flags.split()) == {"inlet_assumed", "solute_assumed", "kernels_without_tubes"}


@pytest.mark.slow
def test_a_fit_to_measured_sizes_narrows_the_band(campaign):
    free = solved(campaign, "").load()
    probes = "[{height: 30 cm, diameter: 4.5 mm}, {height: 130 cm, diameter: 6 mm}]"

    data = solved(campaign, f"fit: true, probe_sizes: {probes}")

    assert (data.hybrid, data.inlet_source) == ("accepted", "fit")
    found = np.interp([0.3, 1.3], data.z, data.sauter_diameter)
    assert found == pytest.approx([4.5e-3, 6e-3], rel=0.1)
    assert data.left_out_misfit.max() < 0.05  # The record itself has no merging in it.
    assert data.mean_sauter_diameter_sd < free.mean_sauter_diameter_sd / 2


@pytest.mark.slow
def test_a_rejected_fit_is_shown_but_not_used(campaign):
    data = solved(campaign, "fit: [turbulence]", gains=(0.6, 1, 1.4))

    assert "hybrid_rejected" in data.flags.split()
    assert data.turbulence_multiplier == 1
    assert "hybrid_decay" in data


def test_an_inlet_outside_the_classes_fails_that_stage_alone(campaign):
    settle(campaign, "inlet_diameter: 40 mm, largest: 20 mm")

    ((stage, cause),) = campaign.compute().items()

    assert stage == ("a", "population_balance")
    assert "Widen `smallest` and `largest`" in cause
