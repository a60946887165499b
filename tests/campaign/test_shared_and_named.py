"""What the settings share reaches every run, and the user's names survive a dotted key."""

from sparge.campaign.settings import load_campaign

RADIOTRACER = "{file: r.csv, isotope: Ar-41, tracer: gas, injection_time: 9 s, detectors: %s}"


def test_the_campaigns_uncertainties_reach_its_runs(campaign):
    campaign.settings("""
        uncertainty: {gas_velocity: 10 %, height: 3 %}
        runs: {a: {uncertainty: {height: 5 %}}}
    """)

    found = load_campaign().runs["a"].uncertainty

    assert (found.gas_velocity, found.height) == (0.1, 0.05)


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
