"""The published estimators, against the figures of Gupta (2002) and separate ray tracing."""

from dataclasses import replace

import numpy as np
import pytest

from sparge.carpt import (
    Collimator,
    Housing,
    Tube,
    estimate_efficiency,
    expected_counts,
    total_efficiency,
)
from sparge.carpt.photons import aim_rays, interactions
from sparge.core import HoldupProfile, InputError
from sparge.core.radiation import MEV, Isotope, attenuation
from sparge.virtual.counters import Counters

CLAIMED = "simulated (the reference is from Gupta 2002)"
pytestmark = pytest.mark.slow
BARE = {"liquid_density": None, "wall_thickness": 0.0}
GAS = HoldupProfile(0.3, 2, 0.8)
ACROSS = [(0, 0), (4, 0), (7, 0), (0, 4), (0, 7), (-4, 0), (-7, 0), (4, 4), (-4, 4)]
POSITIONS = np.array([(x, y, z) for x, y in ACROSS for z in (0, 2, 5, 10, 15, 20, 30)]) / 100


def line(energy):
    return Isotope((energy * MEV,), (1.0,), 1.0)


@pytest.fixture(scope="module")
def steel(make_rig):
    wall = {"wall_material": "steel", "wall_thickness": 0.003375}
    return make_rig([[0.1, 0, 0]], radius=0.08076, isotope=line(1.005), **wall)


@pytest.fixture(scope="module")
def on_axis(make_rig):
    def estimate(inches, distance, energy):
        size = {"crystal_diameter": inches * 0.0254, "crystal_length": inches * 0.0254}
        rig = make_rig([[distance, 0, 0]], isotope=line(energy), **size, **BARE)
        return estimate_efficiency(rig, [0, 0, 0], rays=40_000)

    return estimate


def everywhere(rig, positions=POSITIONS, **options):
    """Solid angle, total and photopeak efficiency, each by position."""
    found = [estimate_efficiency(rig, at, seed=k, **options) for k, at in enumerate(positions)]
    return np.array([(each.solid_angle, each.total, each.photopeak) for each in found]).T


def rms(values):
    return np.sqrt(np.mean(np.square(values), axis=-1))


@pytest.fixture(scope="module")
def fine(steel):
    return everywhere(steel, rays=200**2)


@pytest.mark.parametrize(
    ("energy", "intrinsic", "ratio"),
    [
        (0.2, 0.8724, 0.942),
        (0.3, 0.7784, 0.822),
        (0.5, 0.6663, 0.588),
        (0.662, 0.6148, 0.473),
        (1.005, 0.5451, 0.351),
    ],
)
def test_efficiencies_on_the_axis_match_separate_transport(
    on_axis, energy, intrinsic, ratio, figure
):
    large, small = on_axis(3, 0.1, energy), on_axis(2, 0.15, energy)

    assert large.solid_angle == pytest.approx((1 - 0.1 / np.hypot(0.1, 0.0381)) / 2, rel=1e-9)
    assert large.total / large.solid_angle == pytest.approx(intrinsic, rel=2e-3)
    assert small.photopeak / small.total == pytest.approx(ratio, abs=0.01)
    figure(
        "CARPT",
        "Peak-to-total ratio on the axis at 0.2; 0.3; 0.5; 0.662; 1.005 MeV",
        data="simulated (the reference by separate transport)",
        reference=ratio,
        found=small.photopeak / small.total,
    )


def test_the_same_holds_for_the_soft_photons_that_scattering_makes():
    rng = np.random.default_rng(1)
    large, small = (
        aim_rays(distance, 0, size / 2, size, rng.random((2, 400_000)))
        for distance, size in ((0.1, 0.0762), (0.15, 0.0508))
    )

    every, peak = np.mean(interactions(small, 0.1 * MEV, rng), axis=1)

    assert interactions(large, 0.1 * MEV, rng)[0].mean() == pytest.approx(0.9718, rel=2e-3)
    assert peak / every == pytest.approx(0.992, abs=0.01)


@pytest.mark.parametrize(("inches", "ratio"), [(1, 0.22), (2, 0.35), (3, 0.45)])
def test_a_larger_crystal_keeps_more_of_the_energy(on_axis, inches, ratio):
    found = on_axis(inches, 0.1, 1.0)

    assert found.photopeak / found.total == pytest.approx(ratio, abs=0.01)


def test_the_steel_column_matches_separate_ray_tracing(steel):
    points = np.array([[0, 0, 0], [7, 0, 0], [0, 7, 0], [4, 4, 5], [0, 0, 30]]) / 100

    angle, total, _ = everywhere(steel, points, holdup=GAS)

    assert angle == pytest.approx([1.5388e-2, 1.1840e-1, 1.1906e-2, 2.2191e-2, 2.3738e-3], rel=2e-3)
    assert total == pytest.approx([4.362e-3, 3.364e-2, 2.740e-3, 6.199e-3, 2.890e-4], rel=2e-3)


@pytest.mark.parametrize(("nodes", "worst"), [(10, 0.03), (20, 0.002), (40, 0.0005)])
def test_gauss_nodes_converge_as_published(steel, fine, nodes, worst, figure):
    errors = (everywhere(steel, rays=nodes**2) / fine - 1)[:2]

    assert np.abs(errors).max() < worst
    assert rms(errors).max() < 0.005
    figure(
        "CARPT",
        "Worst error of the total efficiency at 63 points, with 10²; 20²; 40² Gauss nodes (%)",
        data=CLAIMED,
        reference="0.5 with 10²",
        found=100 * np.abs(errors[1]).max(),
        digits=2,
    )


def test_100_gauss_nodes_beat_1000_random_rays(steel, fine, figure):
    gauss, random = everywhere(steel, rays=100), everywhere(steel, estimator="larachi", rays=1000)

    assert rms(gauss[1] / fine[1] - 1) < rms(random[1] / fine[1] - 1)
    assert random[2] == pytest.approx(0.35 * random[1])
    figure(
        "CARPT",
        "Rms error of the total efficiency with 100 Gauss nodes, with 1000 random rays (%)",
        data="simulated",
        found=[100 * rms(each[1] / fine[1] - 1) for each in (gauss, random)],
        digits=2,
    )


def test_1600_histories_give_the_photopeak_within_4_percent(steel, fine, figure):
    error = rms(everywhere(steel)[2] / fine[2] - 1)

    assert error < 0.04
    figure(
        "CARPT",
        "Rms error of the photopeak with 1600 histories (%)",
        data=CLAIMED,
        reference=4,
        found=100 * error,
        digits=2,
    )


@pytest.mark.parametrize("estimator", ["gupta", "beam", "larachi"])
def test_the_stated_error_is_the_scatter_between_seeds(steel, estimator):
    options = {"estimator": estimator, "rays": 400}
    found = [estimate_efficiency(steel, [0.04, 0.04, 0.05], seed=k, **options) for k in range(150)]

    scatter, stated = np.std([f.photopeak for f in found]), np.mean([f.photopeak_sd for f in found])

    assert scatter == pytest.approx(stated, rel=0.2)  # 3.5 standard errors


def test_beam_ignores_the_column(steel):
    found = estimate_efficiency(steel, [0, 0.07, 0], estimator="beam", rays=20_000)

    assert abs(found.total - 5.575e-3) < 4 * found.total_sd < 2e-4


def test_the_peak_to_total_ratio_hardly_depends_on_the_medium(steel, fine, figure):
    bare = everywhere(replace(steel, **BARE), POSITIONS[:21], rays=200**2)

    assert fine[2, :21] / fine[1, :21] == pytest.approx(bare[2] / bare[1], rel=0.025)
    figure(
        "CARPT",
        "Largest change of the peak-to-total ratio with the medium (%)",
        data=CLAIMED,
        reference="1 to 2",
        found=100 * np.abs(fine[2, :21] / fine[1, :21] * bare[1] / bare[2] - 1).max(),
        digits=1,
    )


@pytest.mark.parametrize("thickness", [0.00635, 0.003375])
def test_plexiglas_gives_13_to_22_percent_more_counts_than_steel(steel, thickness, figure):
    plastic = replace(steel, wall_material="plexiglas", wall_thickness=thickness)
    grid = np.reshape(np.meshgrid(np.arange(-8, 9), np.arange(-8, 9), [0]), (3, -1)).T / 100
    level = grid[np.hypot(*grid[:, :2].T) < steel.radius]  # the whole of the detector's plane

    ratio = np.mean(total_efficiency(plastic, level) / total_efficiency(steel, level))

    assert 1.13 < ratio < 1.22
    figure(
        "CARPT",
        "Counts through 6.35; 3.4 mm of acrylic, above those through steel (%)",
        data=CLAIMED,
        reference="15 to 20",
        found=100 * (ratio - 1),
        digits=2,
    )


@pytest.mark.parametrize("axis", [(0, 0, 1), (0, 1, 0), (0.3, 1, -2)])
def test_a_source_beside_or_behind_the_face_agrees_with_the_fans(make_rig, axis):
    rig = make_rig([[0.14, 0, 0.15]], axes=[axis])
    points = np.array([[0.05, 0.02, 0.17], [0, 0.08, 0.25], [0.08, -0.03, 0.05]])

    total = everywhere(rig, points, holdup=GAS, rays=3600)[1]

    assert total == pytest.approx(total_efficiency(rig, points, holdup=GAS)[:, 0], rel=2e-3)


def test_the_table_of_ratios_gives_the_photopeak_of_direct_transport(steel, fine, figure):
    rig = replace(steel, photon_transport=True)

    photopeak = expected_counts(rig, POSITIONS)[:, 0] / (rig.activity * rig.dwell_time)

    assert rms(photopeak / fine[2] - 1) < 0.012  # the reference itself scatters by 0.6 %
    figure(
        "CARPT",
        "Rms error of the photopeak from the table of ratios (%)",
        data="simulated",
        reference="direct transport",
        found=100 * rms(photopeak / fine[2] - 1),
        digits=1,
    )


@pytest.mark.parametrize(
    ("obstacle", "depth"),
    [
        ({"housing": Housing("aluminium", 0.002)}, {"aluminium": 0.002}),
        ({"tubes": (Tube(0.05, 0, 0.02, "steel"),)}, {"steel": 0.02, "water": -0.02}),
        ({"tubes": (Tube(0.05, 0, 0.02, "steel", 0.003),)}, {"steel": 0.006, "water": -0.02}),
        ({"tubes": (Tube(-0.05, 0, 0.02, "steel"),)}, {}),
        ({"collimator": Collimator(0.05, 0.01, 0.03, 77.0)}, {}),
    ],
)
def test_obstacles_on_a_thin_ray_attenuate_by_beers_law(make_rig, obstacle, depth):
    small = {"crystal_diameter": 1e-3, "crystal_length": 1e-3, "isotope": line(1.0)}
    clear, shaded = (make_rig([[0.3, 0, 0.1]], **small, **each) for each in ({}, obstacle))

    ratio = total_efficiency(shaded, [0, 0, 0.1]) / total_efficiency(clear, [0, 0, 0.1])

    optical = sum(attenuation(material, MEV) * length for material, length in depth.items())
    assert ratio.item() == pytest.approx(np.exp(-optical), rel=1e-3)


def test_an_opaque_collimator_leaves_the_solid_angle_of_its_opening(make_rig):
    shield = Collimator(diameter=0.1, bore=0.02, length=0.05, attenuation=1e7)
    rig = make_rig([[0.2, 0, 0.1]], isotope=line(1.0), collimator=shield, **BARE)

    total = estimate_efficiency(rig, [0, 0, 0.1], estimator="larachi", rays=100_000)

    opening = (1 - 0.2 / np.hypot(0.2, 0.01)) / 2
    by_hand = opening * (1 - np.exp(-attenuation("nai", MEV) * 0.0508))
    assert abs(total.total - by_hand) < 4 * total.total_sd < 0.04 * by_hand


def test_the_three_integrations_agree_on_a_rig_with_every_obstacle(make_rig):
    rig = make_rig(
        [[0.14, 0, 0.15]],
        housing=Housing("aluminium", 0.001),
        collimator=Collimator(0.07, 0.05, 0.01, 77.0),
        tubes=(Tube(0.04, 0.01, 0.025, "steel", 0.002),),
        build_up=0.2,
    )
    points = np.array([[0, 0, 0.15], [-0.05, 0.04, 0.2], [0.06, -0.04, 0.1]])

    fans = total_efficiency(rig, points, holdup=GAS)
    volume = Counters(rig, np.ones(1), np.zeros(1)).expected(points, holdup=GAS)

    assert everywhere(rig, points, holdup=GAS, rays=6400)[1] == pytest.approx(fans[:, 0], rel=5e-3)
    assert volume == pytest.approx(fans * rig.peak_rate * rig.dwell_time, rel=0.01)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda rig: estimate_efficiency(rig, [0, 0, 0], estimator="guess"), "gupta, larachi"),
        (lambda rig: estimate_efficiency(rig, [0, 0, 0], rays=1), "at least 4"),
        (lambda rig: replace(rig, tubes=(Tube(0.08, 0, 0.02, "steel"),)), "Tube 1 reaches"),
        (lambda rig: replace(rig, collimator=Collimator(0.03, 0.02, 0.01, 77)), "outer diameter"),
        (lambda rig: Tube(0, 0, 0.02, "steel", 0.02), "half its diameter"),
    ],
)
def test_impossible_requests_are_refused(steel, make, message):
    with pytest.raises(InputError, match=message):
        make(steel)
