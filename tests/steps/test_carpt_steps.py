"""Particle tracking from raw files to result files."""

import shutil
from pathlib import Path

import numpy as np
import pytest

from sparge.campaign.plan import plan_campaign
from sparge.campaign.settings import SettingsError
from sparge.campaign.simulate import simulate_campaign
from sparge.io.netcdf import flags_of
from sparge.io.tables import TableSource, read_blocks, read_table, text
from sparge.io.tables.clock import Clock
from sparge.io.tracking import DetectorTable, restretch, timed_counts
from sparge.report.figures import draw_png
from sparge.steps import carpt_track
from sparge.steps.rig import build_rig
from sparge.steps.runner import run_job
from sparge.virtual.counters import detector_layout

EXAMPLES = Path(__file__).parents[2] / "examples"
COLUMN = """
column: {diameter: 19 cm, height: 150 cm, wall: {material: acrylic, thickness: 6 mm}}
fluids: {liquid: water, gas: air}
runs:
  a:
    gas_velocity: 10 cm/s
    liquid_velocity: 1 cm/s
    holdup: {mean: 0.2, wall_parameter: 0.6}
    carpt: {positions: raw_data/track.nc%s}
    models: {liquid_mixing: {%s}}
    truth: {centre_velocity: 50 cm/s, axial_diffusivity: 150 cm2/s, radial_diffusivity: 15 cm2/s,
            tracking_time: 40 min}
"""
RIG = """
column: {diameter: 19 cm, height: 30 cm, wall: {material: acrylic, thickness: 6 mm}}
fluids: {liquid: water}
runs:
  a:
    carpt:
      detectors: raw_data/detectors.csv
      crystal: {diameter: 2 in, length: 2 in, housing: {material: aluminium, thickness: 1 mm}}
      source: {isotope: Au-198, activity: 6 MBq}
      dwell_time: 20 ms
      calibration: {file: raw_data/known.csv, samples: 300, background: 50 1/s}
      counts: raw_data/counts.csv
      since_calibration: 1 day
      developed: [10 cm, 20 cm]
      method: %s
    truth: {holdup: {mean: 0.2, wall_parameter: 0.6}, tracking_time: 100 s}
"""


def simulate(campaign, settings):
    campaign.settings(settings)
    simulate_campaign(1, lambda *progress: None)


def example(campaign, name, folder):
    shutil.copytree(EXAMPLES / name / "config", campaign.folder / "config")
    shutil.copytree(folder, campaign.folder / "raw_data")


def is_drawn(run, stage):
    return draw_png(stage, Path("results") / run / f"{stage}.nc").startswith(b"\x89PNG")


@pytest.mark.parametrize("clock", ["seconds", "stamps", "none"])
def test_stretches_and_their_times_do_not_depend_on_the_readers_blocks(
    tmp_path, monkeypatch, clock
):
    seconds = np.arange(1040) + (0 if clock == "none" else 7200 * (np.arange(1040) >= 500))
    times = {"seconds": seconds + 5, "stamps": np.datetime64("2024-12-31T23:59:00") + seconds}
    rows = [f"{row},{at}\n" for row, at in enumerate(times.get(clock, seconds))]
    path = tmp_path / "counts.csv"
    path.write_text(f"A,{'other' if clock == 'none' else 'time'}\n" + "".join(rows))
    monkeypatch.setattr(text, "BLOCK_CHARACTERS", 3000)
    detectors = DetectorTable(["A"], True, np.zeros((1, 3)), np.zeros((1, 3)))

    blocks = list(read_blocks(TableSource(str(path))))
    counts, elapsed = zip(
        *restretch(timed_counts(blocks, detectors, Clock(), 1.0), 200), strict=True
    )

    assert len(blocks) > 2
    assert [len(each) for each in counts] == [200, 200, 200, 200, 240]
    assert np.array_equal(np.concatenate(counts)[:, 0], np.arange(1040))
    assert np.concatenate(elapsed) == pytest.approx(seconds)


@pytest.mark.slow
def test_counts_of_a_decayed_source_give_the_same_track_by_any_threads_and_method(
    campaign, monkeypatch
):
    faces = detector_layout(0.095, 0.3, count=10)
    campaign.write(
        "raw_data/detectors.csv", "x_m,y_m,z_m\n" + "".join(f"{x},{y},{z}\n" for x, y, z in faces)
    )
    monkeypatch.setattr(carpt_track, "_STRETCH", 1000)
    simulate(campaign, (RIG % "likelihood"))

    assert not campaign.compute()
    calibration, track = (
        campaign.result("a", f"carpt_{each}") for each in ("calibration", "track")
    )
    job = plan_campaign().jobs["a", "carpt_track"]
    alone = job.output.read_bytes()
    assert run_job(job, threads=3) == 0
    assert job.output.read_bytes() == alone

    assert not calibration.attrs["flags"] + track.attrs["flags"]
    assert track.deviance.mean() == pytest.approx(7, rel=0.05)
    assert calibration.mean_holdup == pytest.approx(0.2, abs=0.005)
    # The bound is for the source as calibrated; a day later 77 % of it is left.
    typical = np.sqrt((track.z_sd**2).mean()) * 0.77**0.5
    assert calibration.rms_resolution_z == pytest.approx(float(typical), rel=0.1)
    assert calibration.held_out_scatter_z == pytest.approx(float(typical) / 300**0.5, rel=0.3)
    assert all(is_drawn("a", f"carpt_{each}") for each in ("calibration", "track", "flow"))

    for method, within in (("chi_square", 0.4), ("distance_count", 1.5)):
        campaign.settings(RIG % method)
        assert not campaign.compute()
        other = campaign.result("a", "carpt_track")
        assert 0 < np.abs((other.x - track.x) / track.x_sd).median() < within


@pytest.mark.slow
def test_the_mixing_model_takes_the_measured_profiles(campaign, figure):
    simulate(
        campaign, COLUMN % ("", "from_carpt: [velocity, radial_diffusivity, axial_diffusivity]")
    )
    truth = read_table(TableSource("raw_data/truth.csv", rows={"quantity": "axial_dispersion"}))

    assert not campaign.compute()

    flow, mixing = campaign.result("a", "carpt_flow"), campaign.result("a", "liquid_mixing")
    assert flow.axial_velocity_variance.mean() == pytest.approx(0.015 / 0.2, rel=0.08)
    assert mixing.axial_diffusivity.mean() == pytest.approx(0.015, rel=0.15)
    assert mixing.axial_dispersion == pytest.approx(truth.numbers("value")[0], rel=0.15)
    assert 0.01 < mixing.axial_dispersion_sd / mixing.axial_dispersion < 0.1
    assert mixing.attrs["correlated"] == mixing.attrs["flags"] == flow.attrs["flags"] == ""

    campaign.settings(COLUMN % (", flow: false, ", "from_carpt: [velocity]"))
    with pytest.raises(SettingsError, match="from_carpt"):
        plan_campaign()
    found, sd = 1e4 * mixing.axial_dispersion.item(), 1e4 * mixing.axial_dispersion_sd.item()
    figure(
        "Liquid mixing",
        "Axial dispersion from the three profiles of a 40 min track (cm²/s)",
        data="simulated",
        reference=f"{1e4 * truth.numbers('value')[0]:.0f}",
        found=f"{found:.0f} ± {sd:.0f}",
    )


def test_the_columns_tubes_reach_the_rig(campaign):
    tubes = "height: 30 cm, tubes: [{x: 4 cm, y: 0 cm, diameter: 2 cm, count: 2}],"
    campaign.settings(
        (RIG % "likelihood\n      tube_material: glass").replace("height: 30 cm,", tubes)
    )
    face = np.array([[0.13, 0, 0.1]])

    settings = plan_campaign().jobs["a", "carpt_calibration"].settings
    rig = build_rig(settings, DetectorTable(["A"], True, face, face * [1, 1, 0]))

    assert [tube.x for tube in rig.tubes] == pytest.approx([0.04, -0.04])
    assert {(tube.material, tube.thickness) for tube in rig.tubes} == {("glass", None)}


def test_a_diffusivity_cannot_be_both_given_and_measured(campaign):
    campaign.settings(COLUMN % ("", "axial_diffusivity: 1 cm2/s, from_carpt: [axial_diffusivity]"))

    with pytest.raises(SettingsError, match="both given and taken from CARPT"):
        plan_campaign()


@pytest.mark.slow
def test_the_report_names_the_two_rows_of_the_measured_line_that_do_not_fit(
    campaign, public_data, figure
):
    folder = public_data / "carpt" / "polymtl_line_1det"
    example(campaign, "polymtl_line", folder)
    sides = [
        (folder / name).read_text().splitlines()
        for name in ("positions.particle", "counts.experimental")
    ]
    campaign.write(
        "raw_data/counts.txt", "".join(f"{a}\t{b}\n" for a, b in zip(*sides, strict=False))
    )

    assert not campaign.compute()

    result = campaign.result("line", "carpt_calibration")
    assert result.point_x.values[result.point_used == 0] == pytest.approx([0.12, 0.10])
    assert "point 14, 15 (" in flags_of(result.attrs)[0].detail
    assert is_drawn("line", "carpt_calibration")
    figure(
        "CARPT",
        "Line in air, one detector: rows named as not fitting",
        data="measured (the Lethe authors, Polytechnique Montréal)",
        reference=[14, 15],
        found=1 + np.flatnonzero(result.point_used.values == 0),
    )


@pytest.mark.slow
def test_a_finished_cylindrical_track_shows_its_two_cells(campaign, public_data, figure):
    example(campaign, "trajectory_115mm", public_data / "carpt" / "trajectory_115mm")

    assert not campaign.compute()

    flow = campaign.result("track", "carpt_flow")

    def mean(rings, low, high):
        part = flow.isel(r=rings).sel(z=slice(low, high))
        return float(100 * part.axial_velocity.weighted(part.visits).mean())

    found = [mean(rings, *z) for z in ((0.02, 0.08), (0.14, 0.2)) for rings in ([0, 1], [4])]
    # Plain differences within 25 mm and beyond 45 mm; the rings end at 23 and 46 mm.
    assert found == pytest.approx([-4.6, 4.5, 6.3, -2.4], abs=0.6)
    assert (flow.axial_velocity_variance < 0.75 * 0.479**2).all()
    figure(
        "CARPT",
        "A finished track: axial velocity in the core and at the wall, low and high (cm/s)",
        data="published (tgaurav7, GUI-Radioactive-Particle-Tracking; an undescribed experiment)",
        reference="-4.6, 4.5, 6.3, -2.4, by plain differences",
        found=found,
        digits=2,
    )
