"""Scores of the segmentation, as the Kuopio Tomography Challenge 2023 gave them."""

import numpy as np
import pytest
from scipy.io import loadmat

from sparge.ert import Electrodes, Pattern, reconstruct
from sparge.io.kuopio import read_kuopio
from sparge.virtual.tank import challenge_score, draw_prisms, record_tank

pytestmark = [pytest.mark.slow, pytest.mark.study]
RADIUS, ELECTRODES = 0.115, Electrodes(32, 0.0113, first_at=np.pi / 2)
SIDE = (2 * np.arange(256) + 1) / 256 - 1
PIXELS = SIDE + 1j * SIDE[:, None]
FIRST_SEED = 1000  # The method was tuned on seeds below 100.


def challenge_pattern():
    """Odd electrodes drive their neighbours and then four hubs; 31 adjacent pairs are read."""
    odd = range(1, 32, 2)
    drives = [(a, (a + 1) % 32 + 1) for a in odd]
    drives += [(a, hub) for hub in (1, 9, 17, 25) for a in odd if a != hub]
    return Pattern.listed(32, [(*drive, m, m + 1) for drive in drives for m in range(1, 32)])


@pytest.fixture(scope="module")
def phantoms():
    """From one to four prisms each."""
    pattern, cases = challenge_pattern(), []
    for index in range(12):
        rng = np.random.default_rng(FIRST_SEED + index)
        prisms = draw_prisms(1 + index % 4, rng)
        frames = record_tank(ELECTRODES.angles, ELECTRODES.arc(RADIUS), pattern, prisms, rng)
        cases.append((pattern, *frames, sum(each.kind * each.covers(PIXELS) for each in prisms)))
    return cases


@pytest.fixture(scope="module")
def targets(public_data):
    folder, cases = public_data / "ert/ktc2023", []
    reference, pattern = read_kuopio(folder / "voltages/ref.mat")
    for number in range(1, 5):
        frame = read_kuopio(folder / f"voltages/data{number}.mat")[0]
        truth = loadmat(folder / f"truth/true{number}.mat")["truth"][::-1]
        cases.append((pattern, reference[0], frame[0], truth))
    return cases


def judge(pattern, reference, frame, truth, missing):
    """The score, and the error of the insulating area in points."""
    lost = (pattern.sensing | pattern.carrying)[:missing].any(axis=0)
    frame, options = np.where(lost, np.nan, frame), {"pixels": 256, "segment": True}
    phase = reconstruct(
        ELECTRODES, pattern, reference, frame, radius=RADIUS, **options
    ).phases.phase
    area = 100 * abs((phase == 1).sum() - (truth == 1).sum()) / np.isfinite(phase).sum()
    return challenge_score(truth, phase), area


def record(figure, label, data, scores, areas):
    figure(
        "ERT",
        f"{label}: mean score, least score",
        data=data,
        reference=1,
        found=[scores.mean(), scores.min()],
    )
    figure(
        "ERT",
        f"{label}: mean, worst error of the insulating area (points)",
        data=data,
        found=[areas.mean(), areas.max()],
        digits=2,
    )


@pytest.mark.parametrize(("missing", "least"), [(6, 0.94), (12, 0.88)])
def test_measured_targets_are_outlined_with_electrodes_missing(targets, missing, least, figure):
    scores, areas = np.transpose([judge(*case, missing) for case in targets])

    assert scores.mean() > least
    assert areas.max() < 2
    data = "measured (Räsänen et al., Kuopio Tomography Challenge 2023)"
    record(figure, "KTC2023, four targets, 6; 12 of 32 electrodes missing", data, scores, areas)


@pytest.mark.parametrize(("missing", "least"), [(0, 0.9), (6, 0.83), (12, 0.83)])
def test_phantoms_that_tuned_nothing_are_outlined(phantoms, missing, least, figure):
    scores, areas = np.transpose([judge(*case, missing) for case in phantoms])

    assert scores.mean() > least
    assert areas.max() < 2
    record(figure, "12 unseen phantoms, 0; 6; 12 electrodes missing", "simulated", scores, areas)
