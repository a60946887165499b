"""What the settings share reaches every run, and the user's names survive a dotted key."""

import pytest

from sparge.campaign.settings import load_campaign

RADIOTRACER = "{file: r.csv, isotope: Ar-41, tracer: gas, injection_time: 9 s, detectors: %s}"


def test_the_campaigns_uncertainties_reach_its_runs(campaign):
    campaign.settings("""
        uncertainty: {gas_velocity: 10 %, height: 3 %}
        runs: {a: {uncertainty: {height: 5 %}}}
    """)

    found = load_campaign().runs["a"].uncertainty

    assert (found.gas_velocity, found.height) == (0.1, 0.05)


def test_a_fluid_of_another_name_has_its_own_properties(campaign):
    campaign.settings("""
        fluids:
          gas: {name: air, density: 1.3 kg/m3}
          liquid: {density: 800 kg/m3, viscosity: 3 cP, diffusivity: 1e-9 m2/s}
        runs:
          other: {fluids: {gas: {name: helium}, liquid: {name: water, viscosity: 2 cP}}}
          same: {fluids: {gas: {name: air}}}
    """)

    other, same = (run.fluids for run in load_campaign().runs.values())

    assert other.gas.density == pytest.approx(0.1664, abs=1e-4)  # p M / R T at 20 °C and 1 atm
    assert other.liquid.density == pytest.approx(998.2, abs=0.1)
    assert (other.liquid.viscosity, other.liquid.diffusivity) == pytest.approx((2e-3, 1e-9))
    assert same.gas.density == 1.3


def test_a_sweep_moves_the_detector_that_it_names(campaign):
    campaign.settings(f"""
        runs:
          a:
            radiotracer: {RADIOTRACER % "{North Top: 1 m}"}
            sweep: {{radiotracer.detectors.North Top: [2 m]}}
    """)

    _, swept = load_campaign().runs.values()

    assert swept.radiotracer.detectors == {"North Top": 2.0}


def test_a_sample_sheet_overrides_a_shared_detector_and_adds_none(campaign):
    campaign.settings(f"""
        instruments: {{radiotracer: {RADIOTRACER % "{N1: 1 m, 2: 3 m}"}}}
        sample_sheet: runs.csv
    """)
    campaign.write("runs.csv", "run,Radiotracer.Detectors.N1,radiotracer.detectors.2\na,2 m,4 m\n")

    assert load_campaign().runs["a"].radiotracer.detectors == {"N1": 2.0, "2": 4.0}
