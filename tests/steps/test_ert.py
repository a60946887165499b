"""ERT from settings and files to ert.nc, on the virtual ring."""

import io

import numpy as np
import pytest
import yaml
from PIL import Image
from scipy.ndimage import gaussian_filter1d

from sparge.campaign.settings import SettingsError
from sparge.core import HoldupProfile
from sparge.ert import Electrodes, Pattern, maxwell_ratio
from sparge.ert.mesh import mesh_disc
from sparge.ert.solid import solve_solid, stack_disc
from sparge.report.figures import draw_gif, draw_png
from sparge.virtual.column import VirtualColumn
from sparge.virtual.electrodes import record_gassed, record_reference

PLATES, ADJACENT = Electrodes(16, 0.01, height=0.02), Pattern.adjacent(16)
RING = {"reference": "still.csv", "frames": "gas.csv"}


@pytest.fixture(scope="module")
def volts():
    """Flawless frames for 2 mA in 0.041 S/m, without gas and with a mean holdup of 0.1."""
    column = VirtualColumn(0.095, 1.9, HoldupProfile(0.1, 2, 0.7), 0.0, 0.5, 0.01, 0.01)
    rig = {"ring_height": 0.9, "frames": 1, "gains": 1.0, "rng": np.random.default_rng(0)}
    return (
        record_reference(column, PLATES, noise=0, **rig)[0],
        record_gassed(column, PLATES, noise=0, fluctuation=0, **rig)[0],
    )


def write(campaign, name, frames, celsius=None):
    frames = np.atleast_2d(frames)
    header = [f"V{n} [V]" for n in range(frames.shape[1])] + ["liquid [degC]"] * bool(celsius)
    rows = np.column_stack([frames, celsius]) if celsius else frames
    np.savetxt(campaign.folder / name, rows, delimiter=",", header=",".join(header), comments="")


def settle(campaign, **ert):
    plates = {"count": 16, "width": "10 mm", "height": "20 mm"} | ert.pop("electrodes", {})
    ert = {"electrodes": plates, "rings": [RING], "frame_rate": "50 Hz", "pixels": 16} | ert
    settings = {"column": {"diameter": "19 cm"}, "runs": {"a": {"ert": ert}}}
    campaign.settings(yaml.safe_dump(settings))


def run(campaign, **ert):
    settle(campaign, **ert)
    assert campaign.compute() == {}
    return campaign.result("a", "ert")


@pytest.mark.parametrize(
    "compensation",
    [
        {"reference_temperature": "20 degC", "temperature": "24 degC"},
        {"reference_conductivity": "450 uS/cm", "conductivity": "0.049 S/m"},
        {"column": "liquid"},
    ],
)
def test_warming_is_compensated(campaign, volts, compensation):
    write(campaign, "still.csv", volts[0] / 0.9, [20])
    write(campaign, "gas.csv", volts[1] / 0.98, [24])

    result = run(campaign, compensation=compensation)

    assert result.mean_holdup.values == pytest.approx([0.1], rel=0.002)
    assert result.attrs["flags"] == ""


def test_warming_that_the_files_show_is_flagged(campaign, volts):
    write(campaign, "still.csv", volts[0] / 0.9, [20])
    write(campaign, "gas.csv", volts[1] / 0.92, [21])

    assert "temperature_uncompensated" in run(campaign).attrs["flags"]


def test_offsets_and_a_listed_pattern_counted_from_zero(campaign, volts):
    rng = np.random.default_rng(1)
    offset, order = rng.normal(0, np.median(volts[0]), 208), rng.permutation(208)
    for name, frame in zip(("still.csv", "gas.csv", "zero.csv"), (*volts, 0), strict=True):
        write(campaign, name, (frame + offset)[order])
    pairs = zip(ADJACENT.drive[order], ADJACENT.pair[order], strict=True)
    rows = "".join(f"{a},{(a + 1) % 16},{m},{(m + 1) % 16}\n" for a, m in pairs)
    campaign.write("pattern.csv", "A,B,M,N\n" + rows)

    result = run(campaign, rings=[RING | {"offset": "zero.csv"}], pattern={"table": "pattern.csv"})

    assert result.mean_holdup.values == pytest.approx([0.1], rel=0.002)
    assert result.attrs["flags"] == ""


@pytest.mark.slow
def test_absolute_image_needs_no_reference(campaign, volts):
    write(campaign, "gas.csv", volts[1])
    absolute = {"current": "2 mA", "conductivity": "410 uS/cm"}

    result = run(
        campaign, rings=[{"frames": "gas.csv"}], absolute=absolute, electrodes={"contact": "1 m"}
    )

    assert result.mean_holdup.values == pytest.approx([0.1], rel=0.02)
    assert float(result.mixture_conductivity.mean()) == pytest.approx(0.041 * 1.8 / 2.1, rel=0.01)
    assert result.attrs["flags"] == "computed_reference"


@pytest.mark.parametrize(
    ("ert", "cause"),
    [
        ({"rings": [{"frames": "gas.csv"}]}, "reference.*required"),
        ({"volume": True}, "height.*required"),
        ({"compensation": {"temperature": "20 degC"}}, "reference_temperature.*required"),
        ({"pattern": {"drive": "opposite", "drive_step": 3}}, "only one of"),
    ],
)
def test_incomplete_settings_are_refused(campaign, ert, cause):
    settle(campaign, **ert)

    with pytest.raises(SettingsError, match=cause):
        campaign.compute()


@pytest.mark.slow
def test_two_rings_give_a_velocity_a_volume_and_an_animation(campaign, volts):
    rng = np.random.default_rng(2)
    wave = 1 + 0.5 * gaussian_filter1d(rng.standard_normal(1025), 2)[:, None]
    write(campaign, "still.csv", volts[0])
    for name, share in (("low.npy", wave[25:]), ("high.npy", wave[:-25])):
        frames = volts[0] * (volts[1] / volts[0]) ** share * rng.normal(1, 0.005, (1000, 208))
        np.save(campaign.folder / name, frames)
    rings = [
        RING | {"height": height, "frames": {"file": name, "units": "V"}}
        for height, name in (("90 cm", "high.npy"), ("70 cm", "low.npy"))
    ]

    result = run(campaign, rings=rings, velocity=True, volume=True, image={"neighbours": 1})

    assert result.wave_velocity.values == pytest.approx([0.2 / 0.5], rel=0.01)
    assert result.slice_holdup_series.mean("time").values == pytest.approx(0.1, rel=0.15)
    assert (result.attrs["flags"], "holdup_frames" in result) == ("", False)
    path = campaign.folder / "results/a/ert.nc"
    assert Image.open(io.BytesIO(draw_gif("ert", path))).n_frames == 36
    assert draw_png("ert", path).startswith(b"\x89PNG")


@pytest.mark.slow
def test_rings_read_together_share_one_file(campaign):
    disc = mesh_disc(PLATES.angles, 0.01 / 0.095, refinement=0.5)
    stack = stack_disc(disc, [7.0, 8.0], 0.02 / 0.095, (4, 11), 0.05)
    pattern = Pattern.adjacent(16, rotating=False).multiplexed(2)
    gassed = maxwell_ratio(HoldupProfile(0.1, 2, 0.7)(np.hypot(*disc.centres)))
    for name, ratio in (("still.csv", 1.0), ("gas.csv", gassed)):
        write(campaign, name, pattern.read(solve_solid(stack, ratio, 0.01).transfer))

    result = run(campaign, rings=[RING | {"height": h} for h in ("665 mm", "76 cm")], volume=True)

    assert result.mean_holdup.values == pytest.approx([0.1, 0.1], rel=0.01)
    assert result.slice_holdup_series.values == pytest.approx(0.1, rel=0.05)
    assert result.attrs["flags"] == "order_detected"
    write(campaign, "other.csv", pattern.read(solve_solid(stack, 1.1, 0.01).transfer))
    settle(campaign, rings=[RING, RING | {"reference": "other.csv"}])
    assert "need one `reference`" in campaign.compute()["a", "ert"]
