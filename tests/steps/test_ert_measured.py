"""The public tanks, unedited, through the settings of examples/."""

from pathlib import Path

import numpy as np
import pytest
import yaml
from scipy.io import loadmat

from sparge.virtual.tank import challenge_score

KTC = "measured (Räsänen et al., Kuopio Tomography Challenge 2023)"
pytestmark = pytest.mark.slow
EXAMPLES = Path(__file__).parents[2] / "examples"


def run(campaign, example, folder, runs):
    settings = yaml.safe_load((EXAMPLES / example / "config/config.yaml").read_text())
    settings["runs"] = {name: settings["runs"][name] for name in runs}
    campaign.settings(yaml.safe_dump(settings).replace("raw_data", str(folder)))
    assert campaign.compute() == {}
    return [campaign.result(name, "ert").isel(ring=0) for name in runs]


def places(images, x):
    """The centre of the brightest part of each image, as a complex number in radii."""
    points = (x + 1j * x[:, None]) / x[-1]
    return np.array([points[each > 0.6 * np.nanmax(each)].mean() for each in images])


def test_ktc2023_scores_and_areas(campaign, public_data, figure):
    folder = public_data / "ert/ktc2023"
    results = run(campaign, "ktc2023", folder / "voltages", [f"target{n}" for n in range(1, 5)])
    truths = [loadmat(folder / f"truth/true{n}.mat")["truth"][::-1] for n in range(1, 5)]

    scores = [challenge_score(a, b.phase.values) for a, b in zip(truths, results, strict=True)]

    assert np.mean(scores) >= 0.94
    for result, share in zip(results, [0.0967, 0.0957, 0, 0.0557], strict=True):
        assert int((result.phase == 1).sum()) / 51468 == pytest.approx(share, abs=0.005)
        assert float(result.mean_holdup) == pytest.approx(share, abs=0.005)
    figure(
        "ERT",
        "KTC2023, its four training targets, which guided the noise model: mean score, least score",
        data=KTC,
        reference=1,
        found=[np.mean(scores), min(scores)],
    )
    figure(
        "ERT",
        "Their insulating shares of the area",
        data=KTC,
        reference=[0.0967, 0.0957, 0, 0.0557],
        found=[int((each.phase == 1).sum()) / 51468 for each in results],
    )


def test_manchester_objects_stand_before_electrode_1(campaign, public_data, figure):
    folder = public_data / "ert/manchester2004"

    plastic, metal, water = run(campaign, "manchester2004", folder, ["plastic", "metal", "water"])

    found = places([plastic.holdup.values, -metal.holdup.values], plastic.x.values)
    assert np.angle(found, deg=True) == pytest.approx(90, abs=12)
    assert abs(float(water.mean_holdup)) < 0.01
    figure(
        "ERT",
        "Angle of a plastic and a metal object before electrode 1 (degrees)",
        data="measured (D. Stephenson, University of Manchester, 2004)",
        reference=90,
        found=np.angle(found, deg=True),
        digits=2,
    )


def test_montreal_rod_goes_once_round_and_then_across(campaign, public_data, figure):
    circle, across = run(
        campaign, "montreal1995", public_data / "ert/montreal1995", ["circle", "across"]
    )

    path, line = (places(each.holdup_frames.values, each.x.values) for each in (circle, across))

    assert np.ptp(np.unwrap(np.angle(path))) == pytest.approx(2 * np.pi, rel=0.25)
    assert abs(line[-1] - line[0]) > 1
    assert float(circle.time[-1]) == pytest.approx(98 / 7)
    assert "in a fixed order" in str(circle.reading_order.values)
    figure(
        "ERT",
        "A rod taken round and then across: turns, and radii crossed",
        data="measured (A. Adler, G. Savoie and R. Guardo, Montréal, 1995)",
        reference="a circle, a diameter",
        found=[np.ptp(np.unwrap(np.angle(path))) / (2 * np.pi), abs(line[-1] - line[0])],
        digits=2,
    )
