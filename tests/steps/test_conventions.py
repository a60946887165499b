"""The kinds of result that the example lacks pass the CF checker too, and can be drawn."""

import subprocess
import sys
from pathlib import Path

import pytest

from sparge.campaign.plan import plan_campaign
from sparge.campaign.simulate import simulate_campaign
from sparge.report.sections import SECTIONS
from sparge.steps.report import write_report

IN_THE_EXAMPLE = {
    *("conductivity", "rtd", "carpt_calibration", "carpt_track", "carpt_flow", "liquid_mixing"),
    *("velocity_comparison", "tracer_comparison"),
}
SETTINGS = """\
column: {diameter: 19 cm, height: 190 cm}
fluids: {liquid: water, gas: air}
runs:
  plant:
    gas_velocity: 12 cm/s
    liquid_velocity: 1 cm/s
    pressure: {file: taps.csv, sections: {low: [20 cm, 90 cm], high: [90 cm, 160 cm]}}
    radiotracer:
      file: argon.csv
      isotope: Ar-41
      tracer: gas
      injection_time: 20 s
      detectors: {D1: 60 cm, D2: 150 cm}
    models: {gas_mixing: {henry: 0.03}, compartments: {}, scale_up: {diameter: 50 cm}}
    outside: {theirs: {file: profile.csv}}
  hybrid:
    gas_velocity: 1 cm/s
    disengagement:
      {file: planes.csv, planes: {a: 60 cm, b: 120 cm}, shutoff_time: 3 s, source_height: 0 cm}
    models: {population_balance: {fit: true, probe_sizes: [{height: 90 cm, diameter: 5 mm}]}}
    truth: {classes: [{holdup: 0.04, velocity: 25 cm/s}]}
  slurry:
    gas_velocity: 12 cm/s
    gamma:
      {empty: e.csv, full: f.csv, operating: o.csv, isotope: Cs-137, three_phase: {solids: glass}}
    ert:
      electrodes: {count: 16, width: 10 mm, height: 30 mm}
      rings: [{height: 95 cm, reference: r.csv, frames: frames.csv}]
"""


@pytest.mark.slow
def test_every_other_kind_of_result_passes_the_cf_checker_and_is_drawn(campaign):
    campaign.settings(SETTINGS)
    campaign.write("profile.csv", "r/R,gas_holdup\n0,0.28\n0.3,0.27\n0.6,0.22\n0.9,0.14\n")
    simulate_campaign(1, lambda *_: None)
    assert not campaign.compute()
    files = sorted(campaign.folder.glob("results/*/*.nc"))

    checker = Path(sys.executable).with_name("compliance-checker")
    options = ["-t", "cf:1.11", "-s", "check_spatiotemporal_dims_have_coordinate_vars"]
    checked = subprocess.run([checker, *options, *files], capture_output=True, text=True)
    write_report(plan_campaign())

    assert {file.stem for file in files} == SECTIONS.keys() - IN_THE_EXAMPLE
    assert checked.stdout.count("All tests passed") == len(files), checked.stdout
    assert campaign.result("hybrid", "population_balance").hybrid == "accepted"
    assert "not be drawn" not in (campaign.folder / "results/report.html").read_text("utf-8")
