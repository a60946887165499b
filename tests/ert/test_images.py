"""Iterated, temporal and volume images of planted distributions, made on other meshes."""

import numpy as np
import pytest

from sparge.ert import Electrodes, Imaging, Pattern, fem, maxwell_ratio, reconstruct_volume
from sparge.ert.mesh import mesh_disc
from sparge.ert.solid import solve_solid, stack_disc

R, ADJACENT, STRIPS = 0.095, Pattern.adjacent(16), Electrodes(16, 0.01)


def patch(x, y):
    return np.where(np.hypot(x - 0.3, y + 0.2) < 0.35, 0.4, 0.0)  # mean 0.049


def error(result):
    planted = patch(*np.meshgrid(result.x / R, result.y / R))
    return np.nanmean(np.abs(result.holdup - planted))


@pytest.fixture(scope="module")
def frames():
    disc = mesh_disc(STRIPS.angles, 0.01 / R, refinement=1.4)
    return [
        ADJACENT.read(fem.solve_complete_electrodes(disc, each, 0.02).transfer)
        for each in (1.0, maxwell_ratio(patch(*disc.centres)))
    ]


@pytest.mark.slow
def test_iteration_fits_better_and_the_edge_prior_sharpens(solve, frames, figure):
    noisy = frames[1] * np.random.default_rng(1).normal(1, 0.001, 208)

    linear, iterated, edges = (
        solve(frames[0], noisy, electrodes=STRIPS, imaging=Imaging(**options))
        for options in ({"iterations": 1}, {}, {"prior": "edges"})
    )

    assert np.std(iterated.measured - iterated.fitted) < np.std(linear.measured - linear.fitted)
    assert iterated.mean_holdup == pytest.approx(0.049, rel=0.03)
    assert error(edges) < 0.6 * error(linear)
    assert np.nanmax(edges.holdup) == pytest.approx(0.4, rel=0.15)
    assert edges.mean_holdup == pytest.approx(0.049, rel=0.05)
    figure(
        "ERT",
        "Mean of a sharp patch: linear, iterated, `edges`",
        data="simulated",
        reference=0.049,
        found=[each.mean_holdup for each in (linear, iterated, edges)],
    )


@pytest.mark.parametrize("prior", ["tikhonov", "sensitivity", "correlated"])
def test_every_prior_places_the_patch(solve, frames, prior):
    imaging = Imaging(prior=prior, sensitivity_power=0.5, iterations=1)

    result = solve(*frames, electrodes=STRIPS, imaging=imaging)

    bright = result.holdup > np.nanmax(result.holdup) / 2
    x, y = np.meshgrid(result.x / R, result.y / R)
    assert (x[bright].mean(), y[bright].mean()) == pytest.approx((0.3, -0.2), abs=0.05)


def test_neighbouring_frames_quieten_the_flicker_of_a_steady_image(solve, frames):
    noisy = frames[1] * np.random.default_rng(2).normal(1, 0.02, (60, 208))

    imagings = (Imaging(neighbours=each, iterations=1) for each in (0, 3))

    alone, joined = (
        solve(frames[0], noisy, electrodes=STRIPS, frame_images=True, imaging=each)
        for each in imagings
    )

    steps = [np.diff(it.holdup_frames[:, 10:22, 10:22], axis=0).std() for it in (alone, joined)]
    assert steps[1] < 0.85 * steps[0]
    assert error(joined) <= error(alone)


@pytest.mark.slow
def test_rings_read_together_place_a_cloud_between_them():
    plates, pattern = Electrodes(16, 0.01, height=0.02), ADJACENT.multiplexed(2)
    disc = mesh_disc(plates.angles, 0.01 / R, refinement=0.5)
    stack = stack_disc(disc, [0.5 / R, 0.58 / R], 0.02 / R, (2.5, 9), 0.05)
    (x, y), z = disc.centres, stack.middles[:, None] - 0.54 / R
    cloud = 0.05 + 0.25 * np.exp(-((x + 0.4) ** 2 + (y - 0.2) ** 2 + z**2) / 0.1)
    still, gassed = (
        pattern.read(solve_solid(stack, each, 0.01).transfer)
        for each in (1.0, maxwell_ratio(cloud))
    )
    noisy = gassed * np.random.default_rng(3).normal(1, 0.005, (9, 928))

    result = reconstruct_volume(
        plates,
        pattern,
        still,
        noisy,
        radius=R,
        ring_heights=[0.5, 0.58],
        pixels=20,
        imaging=Imaging(neighbours=2),
    )

    level, row, column = np.unravel_index(np.nanargmax(result.holdup), result.holdup.shape)
    assert result.z[level] == pytest.approx(0.54, abs=0.02)
    assert ((column + 0.5) / 10 - 1, (row + 0.5) / 10 - 1) == pytest.approx((-0.4, 0.2), abs=0.11)
    planted = 0.05 + 0.025 * np.exp(-(((result.z - 0.54) / R) ** 2) / 0.1)
    assert result.series.mean() == pytest.approx(planted.mean(), rel=0.05)
    assert result.flags == ()
