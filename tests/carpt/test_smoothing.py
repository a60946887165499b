import numpy as np
import pytest

from sparge.carpt import smooth_track
from sparge.core import HoldupProfile, InputError
from sparge.virtual.column import VirtualColumn
from sparge.virtual.particle import wander

pytestmark = pytest.mark.slow
TIME = 0.02 * np.arange(40_000)


@pytest.fixture(scope="module")
def path():
    column = VirtualColumn(1e3, 1e4, HoldupProfile(0.0), 0, 0, 0.02, 0.002)
    return wander(column, samples=len(TIME), dwell_time=0.02, rng=np.random.default_rng(1))


def test_noise_is_measured_and_lessened_and_what_is_left_is_as_stated(path, figure):
    noise = np.array([0.002, 0.003, 0.005])

    smooth = smooth_track(TIME, path + np.random.default_rng(2).normal(0, noise, path.shape))

    assert smooth.noise == pytest.approx(noise, rel=0.03)
    assert ((smooth.positions - path).std(axis=0) < 0.7 * noise).all()
    assert ((smooth.positions - path) / smooth.sd).std(axis=0) == pytest.approx(1, abs=0.04)
    figure(
        "CARPT",
        "Error of the smoothed track over the noise, which is 2, 3, 5 mm in x, y, z",
        data="simulated",
        found=(smooth.positions - path).std(axis=0) / noise,
        digits=2,
    )


def test_stated_errors_weigh_the_samples(path):
    rng = np.random.default_rng(3)
    sd = rng.choice([0.001, 0.008], path.shape)
    noisy = rng.normal(path, sd)

    weighed, even = smooth_track(TIME, noisy, sd), smooth_track(TIME, noisy)

    assert (weighed.positions - path).std() < 0.7 * (even.positions - path).std()
    assert ((weighed.positions - path) / weighed.sd).std() == pytest.approx(1, abs=0.06)


def test_nothing_is_carried_across_a_gap_and_no_position_is_made_up(path):
    noisy, time = np.random.default_rng(4).normal(path, 0.002), TIME + 5 * (TIME[20_000] <= TIME)
    noisy[[0, 100, 101, 19_999, -1]] = np.nan
    jumped = noisy + (TIME[20_000] <= TIME)[:, None]

    plain, shifted = smooth_track(time, noisy), smooth_track(time, jumped)

    assert np.array_equal(np.isnan(plain.positions), np.isnan(noisy))
    assert np.nanmax(np.abs(shifted.positions - jumped - plain.positions + noisy)) < 1e-9
    assert np.nanmax(np.abs(plain.positions - path)) < 0.01


def test_a_coordinate_that_is_held_stays_as_it_is(path):
    flat = path * [1, 1, 0] + [0, 0, 0.3]

    assert smooth_track(TIME, flat).positions[:, 2] == pytest.approx(0.3, abs=1e-9)
    with pytest.raises(InputError, match="shape"):
        smooth_track(TIME, flat, [0.001])
