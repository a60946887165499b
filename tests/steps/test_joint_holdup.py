"""The joint holdup, from the raw files of the virtual column."""

import shutil

import numpy as np
import pandas as pd
import pytest

from sparge.campaign.simulate import simulate_campaign
from sparge.report.figures import draw_png

SETTINGS = """\
column: {diameter: 19 cm, height: 190 cm}
fluids: {liquid: water, gas: air}
instruments:
  gamma: {empty: e.csv, full: f.csv}
  ert: {electrodes: {count: 16, width: 10 mm, height: 30 mm}}
runs:
  sound: &sound
    gamma: {operating: o.csv}
    ert: {rings: [{height: 70 cm, reference: r.csv, frames: v.csv}]}
    pressure: {file: p.csv, sections: {dp: [50 cm, 140 cm]}}
    truth: {holdup: {mean: 0.2, exponent: 3, wall_parameter: 0.7}}
"""
WARM = """\
  warm:
    <<: *sound
    ert: {rings: [{height: 70 cm, reference: r.csv, frames: warm.csv}]}
  pair:
    ert: {rings: [{height: 70 cm, reference: r.csv, frames: warm.csv}]}
    pressure: {file: p.csv, sections: {dp: [50 cm, 140 cm]}}
  lone:
    ert: {rings: [{height: 70 cm, reference: r.csv, frames: v.csv}]}
"""


@pytest.mark.slow
def test_three_instruments_outvote_a_liquid_warmer_than_its_reference(campaign, figure):
    campaign.settings(SETTINGS)
    simulate_campaign(3, lambda *_: None)
    volts = pd.read_csv("v.csv", comment="#", index_col=0)
    (volts / 1.0435).to_csv("warm.csv")  # 2.2 K
    campaign.settings(SETTINGS + WARM)

    assert not campaign.compute()

    sound, warm, pair, lone = (
        campaign.result(n, "holdup") for n in ("sound", "warm", "pair", "lone")
    )
    ring = campaign.result("sound", "ert").isel(ring=0)
    off = float(campaign.result("warm", "ert").mean_holdup[0] - ring.mean_holdup)
    moved = abs(float(warm.mean_holdup - sound.mean_holdup))
    assert off == pytest.approx(-0.025, abs=0.001)
    assert [each.attrs["flags"] for each in (sound, warm, pair)] == [
        *("", "ert_disagrees", "instruments_disagree")
    ]
    assert sound.mean_holdup == pytest.approx(0.2, abs=0.002)
    assert sound.exponent == pytest.approx(3, abs=2 * float(sound.exponent_sd))
    assert sound.mean_holdup_sd <= 0.005
    assert moved < 0.006
    assert abs(pair.mean_holdup - 0.2) < 2 * pair.mean_holdup_sd
    # The stored equations are the readings: fitted again, they give the ring's own result.
    assert lone.station_holdup[0] == pytest.approx(float(ring.mean_holdup), abs=5e-4)
    assert lone.mean_holdup == ring.mean_holdup
    assert draw_png("holdup", campaign.folder / "results/warm/holdup.nc").startswith(b"\x89PNG")
    for check, reference, found in (
        ("Standard uncertainty by gamma, ERT and taps", "at most 0.005", sound.mean_holdup_sd),
        (f"Shift of the answer by an ERT that is {off:.3f} off, and flagged", "under 0.006", moved),
        ("Standard uncertainty by that ERT and the taps alone", "wider", pair.mean_holdup_sd),
    ):
        figure("Joint holdup", check, data="simulated", reference=reference, found=f"{found:.4f}")


def test_a_scan_s_height_changes_the_joint_holdup_alone(campaign):
    scans = SETTINGS.replace("    ert: {rings", "    # ").replace("  ert: {elec", "  # ")
    campaign.settings(scans)
    simulate_campaign(1, lambda *_: None)
    assert not campaign.compute()
    before = shutil.copy("results/sound/gamma.nc", "gamma.nc")

    campaign.settings(scans.replace("o.csv", "o.csv, height: 1.8 m"))
    assert not campaign.compute()

    joint = campaign.result("sound", "holdup")
    assert joint.station_lower.sel(station="gamma") == 1.8
    assert (
        np.fromfile(before, "u1").tolist() == np.fromfile("results/sound/gamma.nc", "u1").tolist()
    )
