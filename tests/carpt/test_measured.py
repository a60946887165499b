"""Measurements of the Lethe authors: Mirakhori et al., Nucl. Instrum. Methods A 1055, 168504."""

import numpy as np
import pytest

from sparge.carpt import Tracker, calibrate

GRID = "measured (the Lethe authors, Polytechnique Montréal)"
SLIPPED_X, TRUE_X = -0.030227, -0.03227  # as published, and as the 10 mm pitch of the grid gives


@pytest.fixture(scope="module")
def grid(public_data, make_rig):
    folder = public_data / "carpt" / "polymtl_grid_4det"
    detectors = np.loadtxt(folder / "positions.detector", skiprows=1)
    table = np.loadtxt(folder / "counts.csv", delimiter=",", skiprows=1, dtype=str)
    rig = make_rig(
        detectors[:, :3],
        axes=detectors[:, 3:] - detectors[:, :3],
        crystal_diameter=0.0762,
        crystal_length=0.0762,
        radius=0.15,
        height=0.1,
        activity=7e6,
        dwell_time=0.01,
        liquid_density=None,
        wall_thickness=0.0,
    )
    return rig, table[:, 1:4].astype(float), table[:, 4:8].astype(float), table[:, 8] == "check"


def corrected(points):
    return np.where(points == SLIPPED_X, TRUE_X, points)


def locate(grid, left_out, **options):
    """Errors and stated sd in the plane, of points located by a calibration on the others."""
    rig, points, counts, _ = grid
    fit = calibrate(rig, points[~left_out], counts[~left_out], samples=1200, **options)
    track = Tracker.of(fit, fixed_z=0.0201).locate(counts[left_out], samples=1200)
    return (track.positions - corrected(points)[left_out])[:, :2], track.sd[:, :2]


def mean_size(errors):
    return np.linalg.norm(errors, axis=1).mean()


@pytest.mark.slow
def test_check_points_are_found_within_0_6_mm_and_the_correction_earns_that(grid, figure):
    (errors, sd), (physical, _) = (locate(grid, grid[3], correction=on) for on in (True, False))

    assert mean_size(errors) <= 0.6e-3 < mean_size(physical) < 1.02e-3
    assert 0.7 < np.sqrt(np.mean((errors / sd) ** 2)) < 1.4
    figure(
        "CARPT",
        "Grid in air, z fixed: mean error of the 36 check points, with and without the "
        "correction (mm)",
        data=GRID,
        reference="1.02, by Lethe on all its points",
        found=[1e3 * mean_size(each) for each in (errors, physical)],
        digits=2,
    )


@pytest.mark.slow
def test_every_point_is_found_within_0_6_mm_with_the_slip_left_in_the_calibration(grid, figure):
    folds = [locate(grid, np.arange(85) % 5 == fold) for fold in range(5)]

    errors, sd = (np.concatenate(part) for part in zip(*folds, strict=True))

    assert mean_size(errors) <= 0.6e-3
    assert 0.7 < np.sqrt(np.mean((errors / sd) ** 2)) < 1.4
    figure(
        "CARPT",
        "Grid: mean error of all 85 points in five folds (mm)",
        data=GRID,
        found=1e3 * mean_size(errors),
        digits=2,
    )
    figure(
        "CARPT",
        "Grid: rms error over stated uncertainty in those folds",
        data=GRID,
        reference=1,
        found=np.sqrt(np.mean((errors / sd) ** 2)),
    )


@pytest.mark.slow
def test_the_36_points_that_hold_the_slip_calibrate_the_other_49(grid, figure):
    error = mean_size(locate(grid, ~grid[3])[0])

    assert error <= 0.6e-3
    figure(
        "CARPT",
        "Grid: mean error of the other 49 points, calibrated on the 36 (mm)",
        data=GRID,
        found=1e3 * error,
        digits=2,
    )


@pytest.mark.slow
def test_exactly_the_mistyped_points_are_left_out(grid, figure):
    rig, points, counts, _ = grid

    as_published, mended = (
        calibrate(rig, each, counts, samples=1200) for each in (points, corrected(points))
    )

    assert np.array_equal(as_published.rejected.any(axis=1), points[:, 0] == SLIPPED_X)
    assert "calibration_outliers" in {flag.name for flag in as_published.flags}
    assert not mended.rejected.any()
    named, slipped = as_published.rejected.any(axis=1), points[:, 0] == SLIPPED_X
    figure(
        "CARPT",
        "Grid: points named as listed 2 mm from their place, sound points named",
        data=GRID,
        reference=[slipped.sum(), 0],
        found=[named[slipped].sum(), named[~slipped].sum()],
    )
