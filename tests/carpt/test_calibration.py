from dataclasses import astuple, replace

import numpy as np
import pytest

from sparge.carpt import calibrate, expected_counts
from sparge.carpt.count_model import CountModel
from sparge.core import HoldupProfile, InputError
from sparge.virtual.counters import Counters, calibration_points

POINTS, SAMPLES = calibration_points(0.095, 0.3, count=60), 192


@pytest.fixture(scope="module")
def exact(counters, holdup):
    return counters.expected(POINTS, holdup=holdup)


def noisy(exact, seed=0):
    return np.random.default_rng(seed).poisson(SAMPLES * exact) / SAMPLES


def flags(fit):
    return {flag.name: flag.detail for flag in fit.flags}


def scores(fit, counters, holdup):
    """Errors over stated uncertainties: gains, dead times, and the profile."""
    return (
        ((fit.gain - counters.gain) / fit.gain_sd)[fit.active],
        ((fit.dead_time - counters.dead_time) / fit.dead_time_sd)[fit.active],
        np.subtract(astuple(fit.holdup.profile), astuple(holdup)) / fit.holdup.sd,
    )


def is_right(fit, counters, holdup):
    return np.abs(np.concatenate(scores(fit, counters, holdup))).max() < 4


def test_counts_without_noise_give_back_the_planted_truth(rig, counters, holdup, exact):
    fit = calibrate(rig, POINTS, exact, samples=SAMPLES)

    assert fit.gain == pytest.approx(counters.gain, rel=1e-3)
    assert fit.dead_time == pytest.approx(counters.dead_time, abs=5e-8)
    assert np.abs(scores(fit, counters, holdup)[2]).max() < 0.5
    assert not fit.flags


@pytest.mark.slow
def test_stated_uncertainties_match_the_errors_of_repeats(rig, counters, holdup, exact, figure):
    fits = [calibrate(rig, POINTS, noisy(exact, seed), samples=SAMPLES) for seed in range(20)]

    for each in zip(*(scores(fit, counters, holdup) for fit in fits), strict=True):
        assert 0.7 < np.sqrt(np.mean(np.square(each))) < 1.3  # 3 standard errors for 60 values
    assert not any(fit.flags or any(fit.corrections) or fit.background.any() for fit in fits)
    kinds = zip(*(scores(fit, counters, holdup) for fit in fits), strict=True)
    figure(
        "CARPT",
        "10 detectors, 20 calibrations: rms error over stated uncertainty of gain, dead time,"
        " profile",
        data="simulated",
        reference=1,
        found=[np.sqrt(np.mean(np.square(each))) for each in kinds],
        digits=2,
    )


def test_the_jacobian_matches_differences(rig, holdup):
    model = CountModel.about(rig, np.arange(2), POINTS[:8], holdup, vary_build_up=True)
    values = np.array([0.1, -0.2, 2, 3, 0.5, 4, 0.3, 0.2, 1, 0.6])

    slopes = [
        (model.counts(values + h) - model.counts(values - h)) / 2e-5 for h in 1e-5 * np.eye(10)
    ]

    assert model.jacobian(values) == pytest.approx(np.stack(slopes, axis=-1), rel=1e-5, abs=1e-7)


def test_plain_liquid_has_no_holdup_and_its_shape_is_assumed(rig, counters):
    fit = calibrate(rig, POINTS, noisy(counters.expected(POINTS)), samples=SAMPLES)

    assert abs(fit.holdup.profile.mean) < 3 * fit.holdup.sd[0] < 0.01
    assert "holdup_shape_assumed" in flags(fit)


@pytest.mark.parametrize("reading", [0.0, np.nan, 2.0], ids=["zero", "empty", "background"])
def test_a_dead_detector_is_named_and_left_out(rig, counters, holdup, exact, reading):
    counts = noisy(exact)
    counts[:, 3] = reading

    fit = calibrate(rig, POINTS, counts, samples=SAMPLES)

    assert "Detector D " in flags(fit)["dead_detector"]
    assert np.isnan(fit.gain[3])
    assert is_right(fit, counters, holdup)


def test_swapped_cables_are_named_and_left_out(rig, counters, holdup, exact):
    fit = calibrate(rig, POINTS, noisy(exact)[:, [0, 1, 2, 3, 5, 4, 6, 7, 8, 9]], samples=SAMPLES)

    assert np.flatnonzero(~fit.active).tolist() == [4, 5]
    assert "E, F" in flags(fit)["dead_detector"]
    assert is_right(fit, counters, holdup)


@pytest.mark.slow
def test_a_detector_whose_threshold_jumps_about_is_named_and_left_out(rig, counters, holdup, exact):
    counts = noisy(exact)
    counts[:, 4] *= np.random.default_rng(1).uniform(0.3, 1.7, len(counts))

    fit = calibrate(rig, POINTS, counts, samples=SAMPLES)

    assert "Detector E " in flags(fit)["misfit_detector"]
    assert is_right(fit, counters, holdup)


@pytest.mark.parametrize("slip", [[0.003, 0, 0], [0, 0, 0.1], [0, 0, 30]])
def test_a_mistyped_point_is_named_and_left_out(rig, counters, holdup, exact, slip):
    points = POINTS.copy()
    points[17] += slip

    fit = calibrate(rig, points, noisy(exact), samples=SAMPLES)

    assert "point 18 (" in flags(fit)["calibration_outliers"]
    assert np.array_equal(fit.used_points, np.delete(POINTS, 17, axis=0))
    assert is_right(fit, counters, holdup)


def test_a_mistyped_and_a_missing_count_spoil_nothing_else(rig, counters, holdup, exact):
    counts = noisy(exact)
    counts[4, 2] *= 10
    counts[9, 0] = np.nan

    fit = calibrate(rig, POINTS, counts, samples=SAMPLES)

    assert np.argwhere(fit.rejected).tolist() == [[4, 2]]
    assert "point 10 " in flags(fit)["missing_calibration_counts"]
    assert is_right(fit, counters, holdup)


@pytest.mark.slow
@pytest.mark.parametrize("stated", [None, 400.0])
def test_a_background_is_found_or_taken_as_stated(rig, counters, holdup, stated):
    counts = noisy(replace(counters, background=400.0).expected(POINTS, holdup=holdup))

    fit = calibrate(rig, POINTS, counts, samples=SAMPLES, background=stated)

    assert (np.abs(fit.background - 400) <= 4 * fit.background_sd + 1e-9).all()
    assert fit.background_sd.max() < 40
    assert is_right(fit, counters, holdup)
    assert not fit.flags


@pytest.mark.slow
def test_scattered_photons_are_told_from_gas(rig, counters, holdup):
    wide_open = replace(counters, rig=replace(rig, build_up=0.3))
    counts = noisy(wide_open.expected(POINTS, holdup=holdup))

    fit = calibrate(rig, POINTS, counts, samples=SAMPLES, fit_build_up=True, background=0)

    assert abs(fit.rig.build_up - 0.3) < 3 * fit.build_up_sd < 0.15
    assert is_right(fit, counters, holdup)


@pytest.mark.slow
def test_each_detector_can_have_a_holdup_of_its_own(rig, counters):
    thin, thick = (counters.expected(POINTS, holdup=HoldupProfile(m, 2, 0.8)) for m in (0.2, 0.24))
    counts = noisy(np.where(np.arange(10) < 5, thin, thick))

    fit = calibrate(rig, POINTS, counts, samples=SAMPLES, shared_holdup=False, exponent=2)

    means = [each.profile.mean for each in fit.profiles]
    assert means == pytest.approx(np.repeat([0.2, 0.24], 5), abs=0.015)
    assert fit.gain == pytest.approx(counters.gain, rel=0.02)
    assert "holdup_shape_assumed" not in flags(fit)


@pytest.mark.parametrize(
    ("count", "sd"), [(306, [0.004, 0.15e-6, 0.006, 0.03]), (27, [0.012, 0.6e-6, 0.015, 0.06])]
)
def test_one_detector_is_calibrated_within_the_reference_scatter(make_rig, holdup, count, sd):
    rig = make_rig([[0.127, 0, 0.125]], radius=0.09487, height=0.2, activity=95 * 3.7e4)
    points = calibration_points(0.09, 0.2, count=count)
    counts = noisy(expected_counts(rig, points, gain=0.9, dead_time=3e-6, holdup=holdup))

    fit = calibrate(rig, points, counts, samples=SAMPLES, exponent=2)

    found = [fit.gain[0], fit.dead_time[0], *astuple(fit.holdup.profile)[::2]]
    assert (np.abs(np.subtract(found, [0.9, 3e-6, 0.25, 0.8])) < 3 * np.array(sd)).all()


@pytest.mark.slow
def test_a_wrong_wall_is_a_poor_fit(rig, exact):
    fit = calibrate(replace(rig, wall_material="steel"), POINTS, noisy(exact), samples=SAMPLES)

    assert "poor_calibration_fit" in flags(fit)


def test_a_denser_liquid_than_stated_is_an_impossible_holdup(rig, counters):
    brine = replace(counters, rig=replace(rig, liquid_density=1200.0))

    fit = calibrate(rig, POINTS, noisy(brine.expected(POINTS)), samples=SAMPLES)

    assert fit.holdup.profile.mean == pytest.approx(1 - 1200 / 998.2, abs=0.01)
    assert "impossible_holdup" in flags(fit)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("activity", "expected"),
    [(4e7, {"high_dead_time_loss"}), (4e3, {"uncertain_gain", "dead_time_assumed"})],
)
def test_too_strong_or_weak_a_source_is_flagged(rig, holdup, activity, expected):
    rig = replace(rig, activity=activity)
    counts = Counters(rig, np.ones(10), np.full(10, 2e-6)).expected(POINTS, holdup=holdup)

    assert expected <= set(flags(calibrate(rig, POINTS, noisy(counts), samples=SAMPLES)))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda points, counts: (100 * points, counts), "outside the vessel"),
        (lambda points, counts: (points[:4], counts[:4]), "at least 5"),
        (lambda points, counts: (points, counts[:, 1:]), "10 detectors"),
        (lambda points, counts: (points, counts - 50), "negative"),
        (lambda points, counts: (points, 0 * counts), "No detector"),
    ],
)
def test_unusable_input_is_refused(rig, exact, spoil, message):
    with pytest.raises(InputError, match=message):
        calibrate(rig, *spoil(POINTS, exact), samples=SAMPLES)
