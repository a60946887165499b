"""Thirty simulated detectors round a 19 x 190 cm column, calibrated from 300 points."""

import numpy as np
import pytest

from sparge.carpt import Tracker, calibrate, mean_flow
from sparge.carpt.response import build_response, counts_at, position_covariance
from sparge.core import HoldupProfile
from sparge.virtual.column import VirtualColumn
from sparge.virtual.counters import Counters, calibration_points, detector_layout
from sparge.virtual.particle import AXIAL_MEMORY, RADIAL_MEMORY, particle_velocity, wander

pytestmark = pytest.mark.slow
SIZE, GAS = {"radius": 0.095, "height": 1.9}, HoldupProfile(0.2, 2, 0.6)
COLUMN = VirtualColumn(0.095, 1.9, GAS, 0, 0.36, 0.032, 0.0034)


@pytest.fixture(scope="module")
def counters(make_rig):
    rig = make_rig(detector_layout(**SIZE, count=30), activity=5e6, **SIZE)
    return Counters.imperfect(rig, rng=np.random.default_rng(1))


@pytest.fixture(scope="module")
def fit(counters):
    points, rng = calibration_points(**SIZE), np.random.default_rng(2)
    known = counters.mean_counts(points, samples=192, rng=rng, holdup=GAS)
    return calibrate(counters.rig, points, known, samples=192)


@pytest.fixture(scope="module")
def path():
    return wander(COLUMN, samples=360_000, dwell_time=0.02, rng=np.random.default_rng(3))


@pytest.fixture(scope="module")
def true_response(counters):
    return build_response(counters.rig, counters.gain, counters.dead_time, holdup=GAS)


def test_positions_reach_the_cramer_rao_bound_without_bias(
    counters, fit, path, true_response, figure
):
    truth = path[::24]
    counts = counters.counts(truth, rng=np.random.default_rng(4), holdup=GAS)

    track = Tracker.of(fit).locate(counts)

    errors, covariance = (
        track.positions - truth,
        position_covariance(*counts_at(true_response, truth), 3),
    )
    ratio = np.sqrt((errors**2).mean(axis=0) / np.diag(covariance.mean(axis=0)))
    assert ((ratio > 0.9) & (ratio < 1.1)).all()
    assert np.abs(errors.mean(axis=0)).max() < 0.3e-3
    assert not fit.flags + track.flags
    assert not any(fit.corrections)
    figure(
        "CARPT",
        "30 detectors round a 19 × 190 cm column, 5 MBq of Sc-46, 20 ms: rms error of x, y, z (mm)",
        data="simulated",
        found=1e3 * np.sqrt((errors**2).mean(axis=0)),
        digits=2,
    )
    figure(
        "CARPT",
        "Those errors over the Cramér-Rao bound",
        data="simulated",
        reference=1,
        found=ratio,
    )
    figure(
        "CARPT",
        "Their largest bias (mm)",
        data="simulated",
        reference=0,
        found=1e3 * np.abs(errors.mean(axis=0)).max(),
        digits=1,
    )


def test_two_hours_give_the_planted_flow(fit, path, true_response, figure):
    """The mean counts are tabulated from the true rig, as tracing two hours of rays is slow."""
    tracker, rng = Tracker.of(fit), np.random.default_rng(5)
    parts = [rng.poisson(counts_at(true_response, each)[0]) for each in np.split(path, 12)]
    positions = np.concatenate([tracker.locate(counts).positions for counts in parts])

    flow = mean_flow(0.02 * np.arange(len(path)), positions, holdup=fit.holdup.profile, **SIZE)

    errors = flow.axial_velocity_profile - particle_velocity(COLUMN, flow.r / 0.095)
    assert np.sqrt(np.mean(errors**2)) < 0.012
    variance = flow.turbulence.stress_profile.value[:, 2, 2]
    assert variance == pytest.approx(0.032 / AXIAL_MEMORY, rel=0.08)
    assert flow.turbulence.axial_diffusivity.value == pytest.approx(0.032, rel=0.15)
    assert not flow.flags
    figure(
        "CARPT",
        "Two hours in that column: rms error of a velocity profile that peaks at 36 cm/s (cm/s)",
        data="simulated",
        found=100 * np.sqrt(np.mean(errors**2)),
        digits=2,
    )
    figure(
        "CARPT",
        "Two hours: axial velocity variance over planted, from axis to wall",
        data="simulated",
        reference=1,
        found=variance * AXIAL_MEMORY / 0.032,
        digits=2,
    )
    figure(
        "CARPT",
        "Two hours: axial diffusivity over planted, from axis to wall",
        data="simulated",
        reference=1,
        found=flow.turbulence.axial_diffusivity.value / 0.032,
        digits=2,
    )
    figure(
        "CARPT",
        "Two hours: radial velocity variance over planted, from axis to wall",
        data="simulated",
        reference=1,
        found=flow.turbulence.stress_profile.value[:, 0, 0] * RADIAL_MEMORY / 0.0034,
        digits=2,
    )
    figure(
        "CARPT",
        "Two hours: radial diffusivity over planted, from axis to wall",
        data="simulated",
        reference=1,
        found=flow.turbulence.radial_diffusivity.value / 0.0034,
        digits=2,
    )
