"""Planted classes, found again in simulated records."""

import numpy as np
import pytest
from scipy.stats import norm

from sparge.core import InputError
from sparge.disengagement import Decay, analyse_disengagement
from sparge.virtual.shutoff import shut_off, wandering

GAS, SPEED = np.array([0.015, 0.025]), np.array([0.6, 0.25])
TIME = np.arange(-1.5, 6.5, 0.1)
PLANTED = {
    "one": ([0.04], [0.3]),
    "two": (GAS, SPEED),
    "three": ([0.015, 0.02, 0.025], [0.9, 0.45, 0.2]),
    "dense two": ([0.07, 0.13], [0.8, 0.25]),
    "dense three": ([0.05, 0.06, 0.09], [1.1, 0.55, 0.22]),
}


def names(found):
    return [flag.name for flag in found.flags]


def assert_planted(found, holdup=GAS, velocity=SPEED):
    assert found.classes.velocity == pytest.approx(velocity, rel=0.05)
    assert found.classes.holdup == pytest.approx(holdup, rel=0.08)


@pytest.mark.slow
def test_a_hundred_draws_of_white_noise_give_the_classes_and_the_spectrum(rig, figure):
    time, counts, errors = np.arange(0, 8, 0.0106), [], []
    for seed in range(100):
        decay = rig.decay(time, rig.two_classes(time, seed=seed, sd=0.001, memory=0))
        found = analyse_disengagement(decay, sensor_width=0.05, classes=None if seed < 30 else 2)
        counts.append(found.classes.holdup.size)
        if counts[-1] != 2:
            found = analyse_disengagement(decay, sensor_width=0.05, classes=2)
        speed, gas = found.spectrum.velocity, found.spectrum.holdup
        ratios = [found.classes.velocity / SPEED, found.classes.holdup / GAS]
        ratios += [gas.sum() / 0.04, gas @ speed / 0.01525, gas[speed > 0.39].sum() / 0.015]
        errors.append([np.abs(each - 1).max() for each in ratios])

    worst, right = np.max(errors, axis=0), counts[:30].count(2)
    for check, shown in (
        ("two classes chosen", f"{right} of 30"),
        ("worst of 100 velocities; holdups", "{:.1%}; {:.1%}".format(*worst[:2])),
        ("worst spectrum's total; flux; fast part", "{:.1%}; {:.1%}; {:.1%}".format(*worst[2:])),
    ):
        figure("Disengagement", f"White noise: {check}", data="simulated", found=shown)
    assert right >= 27
    assert (worst < [0.015, 0.03, 0.015, 0.03, 0.03]).all()


@pytest.mark.slow
def test_classes_in_correlated_noise_are_found_within_their_intervals(rig, figure):
    """Parcels in their own down-flow, blurred by a width that is not given, under 2 % of noise."""
    errors, scores, heights = [], [], [0.4, 0.7, 1.0, 1.3]
    rng = np.random.default_rng(1)
    for holdup, slip in (map(np.array, each) for each in PLANTED.values()):
        column = shut_off(holdup, slip, height=1.9, source_height=rig.source)
        for rate, memory in ((10, 0.2), (25, 0.5), (50, 0.1), (100, 0.03)):
            time = np.arange(-2, 9, 1 / rate)
            noise = [0.02 * holdup.sum() * wandering(time, memory, rng) for _ in heights]
            values = np.array([column.plane(time, z, 0.05) for z in heights]) + noise

            found = analyse_disengagement(
                rig.decay(time, values, heights), gas_velocity=holdup @ slip
            )

            assert not found.flags
            assert_planted(found, holdup, slip)
            missed = np.array([found.classes.velocity - slip, found.classes.holdup - holdup])
            errors.append(np.abs(missed / [slip, holdup]).max(axis=1))
            scores += list((missed / [found.classes.velocity_sd, found.classes.holdup_sd]).flat)
    covered = np.mean(np.abs(scores) < 1.96)
    for check, shown in (
        ("worst velocity; holdup", "{:.1%}; {:.1%}".format(*np.max(errors, axis=0))),
        ("95 % intervals that hold the truth", f"{covered:.0%}"),
    ):
        title = f"Correlated noise, 20 records of 1 to 3 classes, all counted rightly: {check}"
        figure("Disengagement", title, data="simulated", found=shown)
    assert covered > 0.85


def test_a_blur_that_is_not_stated_is_measured_and_not_taken_for_classes(rig):
    clean = rig.clean(TIME, [0.04], [0.3], width=0.1, heights=[0.9])
    values = clean + 0.0005 * rig.noise(clean.shape, 10, 0.2, 1)

    found = analyse_disengagement(rig.decay(TIME, values, [0.9]))

    assert_planted(found, [0.04], [0.3])
    assert found.fronts.width == pytest.approx(0.1, rel=0.1)
    assert not found.flags


@pytest.mark.parametrize("seed", [1, 3])
def test_three_classes_are_found_where_one_broad_class_beats_two(rig, seed):
    heights = [0.6, 1.2]
    holdup, velocity, time = [0.022, 0.024, 0.027], [0.85, 0.42, 0.225], np.arange(-2, 8, 0.02)
    clean = rig.clean(time, holdup, velocity, heights=heights)
    values = clean + 0.0015 * rig.noise(clean.shape, 50, 0.1, seed)

    assert_planted(analyse_disengagement(rig.decay(time, values, heights)), holdup, velocity)


def test_dispersion_and_a_spread_of_velocities_are_told_apart_by_several_heights(rig):
    elapsed, paths = np.maximum(TIME, 1e-9), rig.heights[:, None] - rig.source
    noise = 0.0002 * rig.noise((4, TIME.size), 10, 0, 1)

    def fronts(sd):
        values = 0.04 * norm.cdf(paths, 0.3 * elapsed, sd) + noise
        found = analyse_disengagement(rig.decay(TIME, values), sensor_width=0)
        assert_planted(found, [0.04], [0.3])
        return found.fronts.dispersion, found.fronts.spread

    assert fronts(np.sqrt(2 * 0.005 * elapsed)) == pytest.approx((0.005, 0), rel=0.1)
    assert fronts(0.15 * 0.3 * elapsed) == pytest.approx((0, 0.15), rel=0.1)


def test_sharp_steps_without_noise_are_two_classes(rig):
    found = analyse_disengagement(rig.decay(TIME, rig.clean(TIME, GAS, SPEED, width=1e-9)))

    assert_planted(found)
    assert not found.flags


def test_signals_of_any_scale_need_no_lead_in_and_no_tail(rig):
    time = TIME[TIME > 0]
    values = rig.two_classes(time) * np.array([[-400], [2], [-3e4], [90]])
    values[np.arange(time.size) > np.array([[20], [30], [40], [35]])] = np.nan

    found = analyse_disengagement(rig.decay(time, values), steady_holdup=0.04)

    assert_planted(found)
    assert found.late_front[0] == pytest.approx(0.25, rel=0.05)
    assert not found.flags


def test_a_signal_that_rises_to_a_plateau_takes_its_zero_from_there(rig):
    decay = rig.decay(TIME, 1 - 1.5 * rig.two_classes(TIME))

    found = analyse_disengagement(decay, steady_holdup=0.04)

    assert_planted(found)
    assert names(found) == ["zero_from_tail"]
    with pytest.raises(InputError, match="steady_holdup"):
        analyse_disengagement(decay)


def test_a_loggers_marks_for_lost_readings_are_left_out(rig):
    values = rig.two_classes(TIME)
    values[0, 0] = values[2, 30:32] = -9999

    found = analyse_disengagement(rig.decay(TIME, values), classes=2)

    assert_planted(found)
    assert names(found) == ["decay_spikes"]


def test_a_holdup_that_grows_with_height_is_averaged(rig):
    gains = np.array([[0.7], [0.9], [1.1], [1.3]])

    found = analyse_disengagement(rig.decay(TIME, gains * rig.two_classes(TIME)))

    assert_planted(found)
    assert found.steady_holdup[0] == pytest.approx(0.04 * gains.ravel(), rel=0.03)


def test_a_slow_valve_is_fitted_and_flagged(rig):
    found = analyse_disengagement(rig.decay(TIME, rig.two_classes(TIME - 0.3)))

    assert_planted(found)
    assert found.fronts.delay == pytest.approx(0.3, abs=0.03)
    assert names(found) == ["shutoff_moved"]


def test_the_height_of_the_source_can_be_fitted_but_not_from_one_plane(rig):
    decay = rig.decay(TIME, rig.two_classes(TIME), rig.heights + 0.1)

    found = analyse_disengagement(decay, fit_start="source")

    assert found.fronts.source_height == pytest.approx(0.23, abs=0.015)
    with pytest.raises(InputError, match="two heights"):
        analyse_disengagement(rig.decay(TIME, decay.holdup[0], [0.5]), fit_start="source")


def test_gas_that_never_leaves_and_a_wrong_gas_rate_are_flagged(rig):
    found = analyse_disengagement(rig.decay(TIME, rig.two_classes(TIME) + 0.01), gas_velocity=0.03)

    assert_planted(found)
    assert found.unassigned == pytest.approx(0.2, abs=0.02)
    assert names(found) == ["tail_missing", "holdup_unassigned", "flux_mismatch"]


def test_down_flow_is_allowed_for_in_a_dense_dispersion_unless_the_balance_closes_without(rig):
    decay = rig.decay(TIME, 5 * rig.two_classes(TIME))

    blind, told = (analyse_disengagement(decay, classes=2, gas_velocity=u) for u in (None, 0.07625))

    assert blind.downflow
    assert blind.classes.velocity[1] == pytest.approx(0.25 / (1 - 0.125), rel=0.01)
    assert_planted(told, 5 * GAS)
    assert names(told) == ["downflow_neglected"]


def test_a_record_that_cannot_be_analysed_says_why(rig):
    values = rig.two_classes(TIME)
    start = {"shutoff_time": 0, "source_height": 0.13}

    with pytest.raises(InputError, match="does not fall"):
        analyse_disengagement(rig.decay(TIME, 0.04 + 0.001 * rig.noise(values.shape, 10, 0.2, 1)))
    with pytest.raises(InputError, match="'plane 2' never changes"):
        analyse_disengagement(rig.decay(TIME, np.where([[1], [0], [1], [1]], values, 0.04)))
    with pytest.raises(InputError, match="0 values after the shut-off"):
        Decay.of_planes(TIME - 10, values, rig.heights, **start)
    with pytest.raises(InputError, match="not above the source"):
        Decay.of_planes(TIME, values, rig.heights - 0.3, **start)
    with pytest.raises(InputError, match="not above the gas-free level"):
        Decay.of_level(TIME, 1 - values[0], **start)
