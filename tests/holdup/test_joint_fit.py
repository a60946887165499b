"""The joint fit against planted profiles, whose observations are made here from closed forms."""

import numpy as np
import pytest

from sparge.core import HoldupProfile, InputError
from sparge.holdup import (
    Station,
    fit_jointly,
    observe_averages,
    observe_mean,
    observe_occupancy,
)

ALLOWANCES = {"gamma": 0.005, "ert": 0.006, "pressure": 0.005, "carpt": 0.03}
TRUTH = HoldupProfile(0.2, 2.0, 0.7)
ALONG = (np.arange(200) + 0.5) / 200


def chords(profile=TRUTH, offsets=None, error=0.0, sd=0.003, name="gamma", height=np.nan):
    """A parabola's mean along a chord is its value where xi² = (1 + 2 offset²) / 3."""
    x = np.linspace(-0.9, 0.9, 19) if offsets is None else np.array(offsets)
    xi = np.sqrt(x[:, None] ** 2 + (1 - x[:, None] ** 2) * ALONG**2)
    holdup = profile(np.sqrt((1 + 2 * x**2) / 3)) + error
    station = Station(name, "", height, height)
    return observe_averages(station, xi, np.full(xi.shape, 1 / 200), holdup, np.full(x.size, sd))


def ring(mean, height=1.0):
    return observe_mean(Station("ert", "", height, height), mean, 0.0005)


def taps(mean, lower=0.5, upper=1.5):
    return observe_mean(Station("pressure", "", lower, upper), mean, 0.0005)


def occupancy(profile, sd=0.002):
    edges = np.linspace(0, 7 / 8, 8)
    liquid = 1 - profile(np.sqrt((edges[1:] ** 2 + edges[:-1] ** 2) / 2))
    return observe_occupancy(Station("carpt"), edges, liquid / 0.8, np.full(7, sd), 0.2)


def join(*observations, **options):
    return fit_jointly(observations, ALLOWANCES, **{"column_height": 2.0} | options)


def names(joined):
    return [flag.name for flag in joined.flags]


def test_exact_data_give_the_profile_and_the_inverse_variance_error():
    joined = join(chords(sd=1e-4), ring(0.2), taps(0.2), height_variation=0)

    found = joined.estimate.profile
    assert (found.mean, found.wall_parameter) == pytest.approx((0.2, 0.7), abs=2e-3)
    assert found.exponent == pytest.approx(2, abs=0.01)
    assert joined.estimate.sd[0] == pytest.approx((2 / 0.005**2 + 1 / 0.006**2) ** -0.5, rel=0.02)
    assert joined.weights == pytest.approx(np.array([36, 25, 36]) / 97, abs=0.01)
    assert not joined.flags


def test_one_chord_and_the_taps_give_the_shape_that_neither_has_alone():
    exact = {"gamma": 1e-5, "pressure": 1e-5}
    seen = [chords(offsets=[0.0], sd=1e-4), observe_mean(Station("pressure"), 0.2, 1e-4)]

    joined = fit_jointly(seen, exact, height_variation=0, exponent=2)

    assert joined.estimate.profile.wall_parameter == pytest.approx(0.7, abs=1e-3)
    assert joined.estimate.profile.mean == pytest.approx(0.2, abs=1e-4)
    assert not joined.flags


def test_a_particle_gives_the_shape_and_the_taps_the_level():
    steep = HoldupProfile(0.2, 2.0, 0.9)

    joined = join(taps(0.2), occupancy(steep), exponent=2)

    assert joined.instruments == ["pressure"]
    assert joined.estimate.profile.mean == pytest.approx(0.2, abs=1e-5)
    assert joined.estimate.profile.wall_parameter == pytest.approx(0.9, abs=0.03)
    assert joined.estimate.sd[2] < 0.08


@pytest.mark.parametrize("error", [0.025, -0.025, 0.2])
@pytest.mark.parametrize("faulty", ["gamma", "ert", "pressure"])
def test_the_odd_one_of_three_is_named_and_not_followed(faulty, error):
    off = {name: error * (name == faulty) for name in ALLOWANCES}

    joined = join(chords(error=off["gamma"]), ring(0.2 + off["ert"]), taps(0.2 + off["pressure"]))

    assert f"{faulty}_disagrees" in names(joined)
    assert joined.estimate.profile.mean == pytest.approx(0.2, abs=2e-4)
    assert joined.weights[joined.instruments.index(faulty)] == 0
    assert joined.means[joined.instruments.index(faulty)] == pytest.approx(0.2 + error, abs=1e-3)


@pytest.mark.parametrize("means", [(0.17, 0.2, 0.233), (0.2, 0.24)])
def test_without_a_majority_the_interval_holds_every_instrument(means):
    seen = [make(mean) for make, mean in zip((taps, ring), means, strict=False)]
    seen += [observe_mean(Station("gamma", "", 1, 1), mean, 0.003) for mean in means[2:]]

    joined = join(*seen)

    assert names(joined) == ["instruments_disagree"]
    assert np.abs(np.array(means) - joined.estimate.profile.mean).max() <= 2 * joined.estimate.sd[0]


def test_a_trend_with_height_is_no_disagreement_and_gives_the_middle():
    def at(z):
        return 0.2 + 0.05 * (z - 1)

    scan = chords(HoldupProfile(at(1.7), 2, 0.7), height=1.7)
    sections = [taps(at(z), z - 0.2, z + 0.2) for z in (0.3, 0.7, 1.1, 1.5)]

    joined = join(scan, ring(at(0.3), 0.3), *sections)

    assert names(joined) == ["varies_with_height"]
    assert joined.estimate.profile.mean == pytest.approx(0.2, abs=5e-4)
    assert (joined.reference_height, joined.gradient) == pytest.approx((1.0, 0.05), abs=1e-3)


def test_an_offset_at_another_height_does_not_pass_for_a_trend():
    joined = join(chords(height=1.0), taps(0.2, 0.2, 1), taps(0.2, 1, 1.8), ring(0.225, 1.7))

    assert names(joined) == ["ert_disagrees"]


def test_a_lone_instrument_is_not_extrapolated_but_its_error_grows():
    joined = join(taps(0.1, 0.0, 0.2), taps(0.13, 0.2, 0.6))

    assert joined.estimate.profile.mean == pytest.approx((0.1 + 2 * 0.13) / 3, abs=1e-4)
    assert joined.reference_height == pytest.approx(0.3)
    # The trend of 0.1 per metre would add 0.07 by the middle of the column.
    assert joined.estimate.sd[0] == pytest.approx(0.07, rel=0.1)


def test_an_odd_shape_is_outvoted_or_else_widens_the_shape():
    flat = HoldupProfile(0.2, 2, 0.0)
    rival = chords(flat, name="ert", height=1.0)

    pair, three = join(chords(), rival), join(chords(), rival, occupancy(TRUTH))

    assert (names(pair), names(three)) == (["shapes_disagree"], ["ert_disagrees"])
    wall = pair.estimate.profile.wall_parameter + 2 * pair.estimate.sd[2] * np.array([-1, 1])
    assert wall[0] < 0.01 < 0.7 < wall[1]
    assert three.estimate.profile.wall_parameter == pytest.approx(0.7, abs=0.01)


def test_a_peak_at_the_wall_is_flagged_and_keeps_its_mean():
    joined = join(chords(HoldupProfile(0.1, 2, -0.8), sd=0.001))

    assert names(joined) == ["profile_on_bound"]
    assert joined.estimate.profile.wall_parameter == 0
    assert joined.estimate.profile.mean == pytest.approx(0.1, abs=5e-4)


def test_a_column_without_gas_has_none():
    joined = join(chords(HoldupProfile(0.0)), taps(0.0))

    assert joined.estimate.profile.mean == pytest.approx(0, abs=1e-6)
    assert joined.estimate.sd[0] < 0.005


def test_data_that_give_no_level_are_refused():
    with pytest.raises(InputError, match="level"):
        join(occupancy(TRUTH))
    with pytest.raises(InputError, match="by pressure is nan"):
        taps(np.nan)
