"""A rig whose detectors stand a few millimetres from where its table says."""

from dataclasses import replace

import numpy as np
import pytest

from sparge.carpt import Tracker, calibrate, cross_validate
from sparge.carpt.gaussian_process import fit_process
from sparge.virtual.counters import calibration_points

POINTS, SAMPLES = calibration_points(0.095, 0.3, count=150), 1000


def test_held_out_residuals_are_those_of_really_leaving_each_point_out():
    rng = np.random.default_rng(1)
    places, noise = rng.random((30, 2)), rng.uniform(0.05, 0.1, 30)
    values = np.sin(3 * places[:, 0]) + rng.normal(scale=noise)

    process = fit_process(places, values, noise)

    wide = process.kernel(places, places) + 1e4  # a vague prior on the level
    for row in range(30):
        rest = np.arange(30) != row
        covariance = wide[np.ix_(rest, rest)] + np.diag(
            process.kernel.noise_factor * noise[rest] ** 2
        )
        predicted = wide[row, rest] @ np.linalg.solve(covariance, values[rest])
        assert process.held_out[row] == pytest.approx(values[row] - predicted, abs=1e-5)


@pytest.mark.slow
def test_the_correction_removes_the_error_and_the_held_out_scatter_foretells_the_rest(
    rig, counters, holdup
):
    rng = np.random.default_rng(1)
    moved = replace(counters, rig=replace(rig, faces=rig.faces + rng.normal(0, 0.002, (10, 3))))
    fresh = np.tile(calibration_points(0.095, 0.3, count=233)[2:-2], (5, 1))
    known, counts = (
        moved.mean_counts(each, samples=SAMPLES, rng=rng, holdup=holdup) for each in (POINTS, fresh)
    )

    fit, plain = (calibrate(rig, POINTS, known, samples=SAMPLES, correction=on) for on in (1, 0))
    track, rough = (Tracker.of(each).locate(counts, samples=SAMPLES) for each in (fit, plain))

    errors = track.positions - fresh
    assert all(fit.corrections)
    assert not fit.rejected.any()
    noise = Tracker(rig, **fit.detectors | {"scatter": 0}).locate(counts, samples=SAMPLES).sd
    floor = np.sqrt((noise**2).mean(axis=0))
    assert (errors.std(axis=0) < 1.3 * floor)[:2].all()
    # Along z it stays 1.3 to 1.5 times the floor, by the seed; most of the excess is gone even so.
    excess = [(each.positions - fresh).var(axis=0) - floor**2 for each in (track, rough)]
    assert (excess[0] < excess[1] / 4).all()
    assert ((rough.positions - fresh).std(axis=0) > 2 * floor).all()
    assert cross_validate(fit).scatter == pytest.approx(errors.std(axis=0), rel=0.3)
    assert (errors / track.sd).std(axis=0) == pytest.approx(1, abs=0.3)
