"""The three ways to a position, on a rig assumed to be like that of Gupta's (2002) table 5-1."""

import numpy as np
import pytest

from sparge.carpt import Tracker, expected_counts, resolution_map
from sparge.carpt.efficiency_map import build_map
from sparge.core import InputError
from sparge.virtual.counters import calibration_points

pytestmark = pytest.mark.slow
RING = 0.057 * 1j ** (np.arange(8) / 2)
POINTS = np.column_stack([RING.real, RING.imag, np.full(8, 0.1)])


@pytest.fixture(scope="module")
def rig(make_rig):
    level, side = np.divmod(np.arange(16), 4)
    faces = 0.127 * np.exp(0.5j * np.pi * (side + level % 2 / 2))
    faces = np.column_stack([faces.real, faces.imag, 0.025 + 0.05 * level])
    return make_rig(faces, radius=0.09487, height=0.2, wall_thickness=0.00673, activity=95 * 3.7e4)


@pytest.fixture(scope="module")
def known(rig):
    points = calibration_points(rig.radius, rig.height, count=2646)
    return {
        "dead_time": 2e-6,
        "efficiency_map": build_map(rig, np.arange(16), [None] * 16),
        "calibrated": points,
        "calibrated_counts": expected_counts(rig, points, dead_time=2e-6),
    }


@pytest.fixture(scope="module")
def counts(rig):
    means = expected_counts(rig, POINTS, dead_time=2e-6)
    return np.random.default_rng(1).poisson(np.repeat(means, 255, axis=0)).astype(float)


@pytest.mark.parametrize(
    ("method", "scatter"),
    [
        ("likelihood", [0.151, 0.154, 0.301]),
        ("chi_square", [0.151, 0.154, 0.301]),
        ("distance_count", [0.200, 0.193, 0.298]),
    ],
)
def test_scatter_and_bias_are_as_published(rig, known, counts, method, scatter, figure):
    track = Tracker(rig, 1, method=method, **known).locate(counts)

    errors = 100 * (track.positions.reshape(8, 255, 3) - POINTS[:, None])
    assert errors.std(axis=1).mean(axis=0) == pytest.approx(scatter, rel=0.15)
    assert np.abs(errors.mean(axis=1)).max() < 0.1
    assert np.sqrt((errors**2).sum(axis=2).mean()) < 0.45
    figure(
        "CARPT",
        f"Scatter of x, y, z at Gupta's eight points by `{method}`, with an assumed layout of "
        "16 detectors (mm)",
        data="simulated (the reference is Gupta 2002, Table 5-1)",
        reference=10 * np.array(scatter),
        found=10 * errors.std(axis=1).mean(axis=0),
    )


@pytest.mark.parametrize("method", ["chi_square", "distance_count"])
def test_a_baselines_stated_error_holds_over_the_vessel(rig, known, method):
    counts = np.random.default_rng(2).poisson(known["calibrated_counts"])

    track = Tracker(rig, 1, method=method, **known).locate(counts)

    found = np.sqrt(((track.positions - known["calibrated"]) ** 2).mean(axis=0))
    assert found == pytest.approx(np.sqrt((track.sd**2).mean(axis=0)), rel=0.2)


@pytest.mark.parametrize("method", ["chi_square", "distance_count"])
def test_a_baseline_takes_a_fixed_height_a_missing_count_and_decay(rig, known, method):
    counts = expected_counts(rig, POINTS, gain=0.5, dead_time=2e-6)
    counts[:, 3] = np.nan

    tracker = Tracker(rig, 1, method=method, fixed_z=0.1, **known)
    track = tracker.locate(counts, age=rig.isotope.half_life)

    assert track.positions == pytest.approx(POINTS, abs=1.5e-3)


def test_the_cramer_rao_bound_matches_a_separate_calculation(rig, known):
    points, bounds = [[0.057, 0, 0.1], [0, 0, 0.1]], [[0.137, 0.160, 0.314], [0.189, 0.189, 0.478]]

    track = Tracker(rig, 1, **known).locate(expected_counts(rig, points, dead_time=2e-6))
    planned = resolution_map(rig, dead_time=2e-6, pixels=5)

    assert 100 * track.sd == pytest.approx(np.array(bounds), rel=0.05)
    assert (planned.x[2], planned.z[2]) == pytest.approx((0, 0.1))
    assert 100 * planned.sd[2, 2, 2] == pytest.approx(bounds[1], rel=0.05)
    assert np.isnan(planned.sd[:, 0, 0]).all()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"method": "guess"}, "likelihood, chi_square"),
        ({"method": "chi_square", "grid_spacing": 1e-4}, "too many nodes"),
        ({"method": "distance_count", "calibrated_counts": None}, "points and counts"),
    ],
)
def test_an_unusable_method_is_refused(rig, known, changes, message):
    with pytest.raises(InputError, match=message):
        Tracker(rig, 1, **known | changes)
