"""The report on a simulated campaign whose settings leave the usual paths."""

import re

import pytest

from sparge.campaign.plan import plan_campaign
from sparge.campaign.simulate import simulate_campaign
from sparge.campaign.status import survey
from sparge.report.blocks import Table, walk
from sparge.report.contents import compose
from sparge.report.figures.campaign import checks
from sparge.report.outcome import Outcome

SETTINGS = """\
column: {diameter: 19 cm, height: 190 cm}
fluids: {liquid: water, gas: air}
runs:
  plant:
    gas_velocity: 12 cm/s
    liquid_velocity: 1 cm/s
    uncertainty: {mixing_length: 0.33}
    gamma: {empty: e.csv, full: f.csv, operating: o.csv, systematic_sd: 0.004}
    pressure: {file: taps.csv, sections: {low: [20 cm, 90 cm], high: [90 cm, 160 cm]}}
    radiotracer:
      {file: ar.csv, isotope: Ar-41, tracer: gas, injection_time: 20 s, protocol: published,
       detectors: {D1: 60 cm, D2: 150 cm}}
    outside: {theirs: {file: profile.csv}}
    models:
      gas_mixing: {henry: 0.03, boundary: danckwerts}
      compartments: {recycle: 60 s}
      scale_up: {diameter: 50 cm}
  shutoff:
    gas_velocity: 3.57 cm/s
    disengagement:
      {file: planes.csv, planes: {a: 60 cm, b: 120 cm}, shutoff_time: 3 s, source_height: 0 cm}
    models: {population_balance: {breakage: 0.5, scheme: cell_average}}
    truth:
      holdup: {mean: 0.11, wall_parameter: 0.5}
      classes: [{holdup: 0.03, velocity: 55 cm/s}, {holdup: 0.08, velocity: 24 cm/s}]
"""
SAID = {
    "Radiotracer": ["Ar-41, by 2 detectors at 2 levels", "to the letter of Gupta (2002)"],
    "Holdup profile": ["gamma data and the pressure taps", "0.004 for gamma"],
    "Recirculation model": ["0.33 on the mixing length"],
    "Gas mixing model": ["Danckwerts conditions", "set to 0.03", "0.4 on the radial diffusivity"],
    "Compartment model": ["100 % came back after 60 s", "0.2 on the radial diffusivity"],
    "Scale-up": ["0.5 m wide"],
    "Gas disengagement": ["at 2 planes", "2 velocity groups", "Fukuma et al. (1987)"],
    "Population balance": ["cell-average", "Breakage was multiplied by 0.5"],
    "Closure checks": ["the flux of gas, against the feed"],
    "Outside fields": ["1 outside field,", "For the holdup,"],
}


@pytest.mark.slow
def test_the_methods_follow_the_settings_and_a_wrong_feed_shows_in_the_campaign_view(campaign):
    campaign.settings(SETTINGS)
    campaign.write("profile.csv", "r/R,gas_holdup\n0,0.28\n0.3,0.27\n0.6,0.22\n0.9,0.14\n")
    simulate_campaign(1, lambda *_: None)
    campaign.settings(SETTINGS.replace("3.57 cm/s", "9 cm/s"))
    assert not campaign.compute()
    plan = plan_campaign()
    outcome = Outcome.of(plan, survey(plan))

    report = compose(plan, outcome)

    for title, phrases in SAID.items():
        for words in phrases:
            assert words in report.methods.paragraphs[title]
    assert not re.search(r"could not be written|\bnan\b|[{}@]|\(s\)", report.methods.markdown)
    assert "kumar1996" not in report.methods.cited
    (part,) = (part for part in report.parts if part.anchor == "checks")
    (table,) = (block for block in walk([part]) if isinstance(block, Table))
    rows = [["".join(span.text for span in cell) for cell in row] for row in table.rows]
    assert {row[0]: (row[1], row[3]) for row in rows} == {
        "Gas flux, radiotracer": ("1 of 1", "–"),
        "Gas flux, disengagement": ("0 of 1", "shutoff"),
    }
    crosses = [line for line in checks(outcome.runs).axes[0].lines if line.get_marker() == "X"]
    assert [len(line.get_xdata()) for line in crosses] == [0, 1]
    allowance = [
        row for row in outcome.summary_rows() if row[2] == "centre_liquid_velocity_model_sd"
    ]
    stored = campaign.result("plant", "recirculation").centre_liquid_velocity_model_sd
    assert [row[4] for row in allowance] == [stored.item()]
