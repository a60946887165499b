import numpy as np
import pytest

from sparge.core import HoldupProfile, ProfileEstimate
from sparge.holdup import average_profiles, join_profiles, shape_from_image


def estimate(mean, sd=0.0, wall=0.5):
    return ProfileEstimate(HoldupProfile(mean, 2.0, wall), np.diag([sd**2, 0.0, 0.0]))


def test_instruments_are_weighted_by_their_whole_variance():
    estimates = {"gamma": estimate(0.200, 0.003), "ert": estimate(0.210, wall=0.9)}

    joined = join_profiles(estimates, {"gamma": 0.004, "ert": 0.010})

    # By hand: errors of 0.005 and 0.010 give weights of 4 to 1.
    assert joined.estimate.profile == HoldupProfile(pytest.approx(0.202), 2.0, 0.5)
    assert joined.estimate.sd[0] == pytest.approx(0.005 * np.sqrt(0.8))
    assert not joined.flags


def test_disagreement_is_flagged_and_widens_the_error():
    joined = join_profiles({"a": estimate(0.2), "b": estimate(0.3)}, {"a": 0.005, "b": 0.005})

    assert [flag.name for flag in joined.flags] == ["instruments_disagree"]
    assert joined.estimate.sd[0] == pytest.approx(0.05)


def test_an_impossible_holdup_is_kept_and_flagged():
    joined = join_profiles({"ert": estimate(-0.05)}, {"ert": 0.01})

    assert joined.estimate.profile.mean == pytest.approx(-0.05)
    assert [flag.name for flag in joined.flags] == ["impossible_holdup"]


def test_rings_that_differ_give_the_standard_error_of_their_mean():
    means = [0.18, 0.20, 0.25]

    mean = average_profiles([estimate(each, 1e-4) for each in means])

    assert mean.profile.mean == pytest.approx(0.21)
    assert mean.sd[0] == pytest.approx(np.std(means, ddof=1) / np.sqrt(3))


def test_a_parabolic_image_gives_its_wall_parameter():
    xi = np.linspace(0, 1, 30)

    found = shape_from_image(estimate(0.2, wall=np.nan), xi, 0.3 * (1 - 0.7 * xi**2))

    assert found.profile.wall_parameter == pytest.approx(0.7)
