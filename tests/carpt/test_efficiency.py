import numpy as np
import pytest
from scipy.integrate import quad

from sparge.carpt import expected_counts, total_efficiency
from sparge.core import HoldupProfile, InputError
from sparge.core.radiation import MEV, Isotope, attenuation

ENERGY = 1.005 * MEV
ONE_LINE = Isotope((ENERGY,), (2.0,), 1.0)
BARE = {"liquid_density": None, "wall_thickness": 0.0}
STEEL = {"radius": 0.08076, "wall_material": "steel", "wall_thickness": 0.003375}
POINTS = np.array([[0, 0, 0], [7, 0, 0], [0, 7, 0], [4, 4, 5], [0, 0, 30]]) / 100


@pytest.mark.parametrize("distance", [0.02, 0.1, 1.0])
def test_on_the_axis_it_is_the_one_dimensional_integral(make_rig, distance, figure):
    mu, radius, length = attenuation("nai", ENERGY), 0.0254, 0.0508
    rear, front = np.arctan(radius / (distance + length)), np.arctan(radius / distance)

    def ring(angle):
        leave = min((distance + length) / np.cos(angle), radius / np.sin(angle))
        return (1 - np.exp(-mu * (leave - distance / np.cos(angle)))) * np.sin(angle) / 2

    rig = make_rig([[distance, 0, 0]], radius=0.01, isotope=ONE_LINE, **BARE)

    found = total_efficiency(rig, [0, 0, 0]).item()

    integral = quad(ring, 0, front, points=[rear])[0]
    assert found == pytest.approx(integral, rel=1e-4)
    figure(
        "CARPT",
        "Total efficiency on the axis at 2; 10; 100 cm: relative error",
        data="exact",
        reference="a single integral",
        found=abs(found / integral - 1),
        digits=1,
    )


@pytest.mark.parametrize("axis", [(1, 0, 0), (0, 0, 1), (0, 1, 0), (1, 2, -3)])
def test_a_thin_distant_crystal_counts_by_its_volume_however_it_is_turned(make_rig, axis):
    size = {"crystal_diameter": 4e-5, "crystal_length": 3e-5}
    rig = make_rig([[0.02, 0, 0]], axes=[axis], radius=0.01, isotope=ONE_LINE, **size, **BARE)
    volume, distance = np.pi * 2e-5**2 * 3e-5, np.linalg.norm(rig.centres)

    found = total_efficiency(rig, [0, 0, 0]).item()

    thin = attenuation("nai", ENERGY) * volume / (4 * np.pi * distance**2)
    assert found == pytest.approx(thin, rel=1e-3)  # it absorbs 3e-4 of its own photons


@pytest.mark.parametrize("rise", [0.0, 0.25])
def test_contents_and_wall_attenuate_by_beers_law_along_a_slanting_ray(make_rig, rise):
    small = {"crystal_diameter": 1e-3, "crystal_length": 1e-3, "isotope": ONE_LINE}
    full, bare = (make_rig([[0.3, 0, rise]], **small, **state) for state in ({}, BARE))
    gas = HoldupProfile(0.3, 2, 0.8)  # 0.5 (1 - 0.8 xi^2), so 0.5 (1 - 0.8 / 3) along a radius
    depth = attenuation("water", ENERGY) * 0.095 * (1 - 0.5 * (1 - 0.8 / 3))
    depth += attenuation("acrylic", ENERGY) * 0.0064

    ratio = total_efficiency(full, [0, 0, 0], holdup=gas) / total_efficiency(bare, [0, 0, 0])

    assert ratio.item() == pytest.approx(np.exp(-depth * np.hypot(1, rise / 0.3005)), rel=1e-4)


def test_a_detector_above_the_surface_looks_through_the_liquid_over_the_source_only(make_rig):
    small = {"crystal_diameter": 1e-3, "crystal_length": 1e-3, "isotope": ONE_LINE}
    full, bare = (make_rig([[0, 0, 0.5]], axes=[[0, 0, 1]], **small, **s) for s in ({}, BARE))

    ratio = total_efficiency(full, [0, 0, 0.2]) / total_efficiency(bare, [0, 0, 0.2])

    assert ratio.item() == pytest.approx(np.exp(-0.1 * attenuation("water", ENERGY)), rel=1e-4)


@pytest.mark.parametrize(
    ("state", "gas", "reference"),
    [
        (BARE, None, [7.338e-3, 4.268e-2, 5.575e-3, 1.0240e-2, 1.1056e-3]),
        ({}, None, [3.537e-3, 3.323e-2, 2.378e-3, 5.751e-3, 1.693e-4]),
        ({}, HoldupProfile(0.3, 2, 0.8), [4.362e-3, 3.364e-2, 2.740e-3, 6.199e-3, 2.890e-4]),
    ],
)
def test_guptas_steel_column_matches_separate_ray_tracing(make_rig, state, gas, reference, figure):
    rig = make_rig([[0.1, 0, 0]], isotope=ONE_LINE, **STEEL | state)

    found = total_efficiency(rig, POINTS, holdup=gas)[:, 0]

    assert found == pytest.approx(reference, rel=2e-3)
    figure(
        "CARPT",
        "Total efficiency in Gupta's steel column, bare; with water; gassed: worst of 5 points (%)",
        data="simulated",
        reference="separate ray tracing",
        found=100 * np.abs(found / reference - 1).max(),
        digits=1,
    )


def test_two_lines_are_averaged_by_their_yields(make_rig):
    low, high = 0.3 * MEV, 1.3 * MEV
    sources = [((low,), (1.0,)), ((high,), (1.0,)), ((low, high), (0.3, 0.9))]

    soft, hard, both = (
        total_efficiency(make_rig([[0.13, 0, 0]], isotope=Isotope(*source, 1.0)), POINTS)
        for source in sources
    )

    assert both == pytest.approx(0.25 * soft + 0.75 * hard, rel=1e-12)


def test_the_default_quadrature_has_converged_with_the_face_on_the_wall(make_rig, holdup):
    rig = make_rig([[0.1014, 0, 0.15]])
    points = np.random.default_rng(1).uniform([0, -0.03, 0.1], [0.09, 0.03, 0.2], (100, 3))
    *rough, fine = (total_efficiency(rig, points, holdup=holdup, nodes=n) for n in (3, 6, 24))

    coarse, usual = (np.abs(each / fine - 1).max() for each in rough)

    assert usual < min(2e-3, coarse / 4)


def test_counts_with_dead_time_match_a_separate_calculation(make_rig):
    faces = [[0.127, 0, 0.125], [-0.127, 0, 0.125]]
    rig = make_rig(faces, radius=0.09487, wall_thickness=0.00673, activity=95 * 3.7e4)

    counts = expected_counts(rig, [0.057, 0, 0.1], dead_time=2e-6)

    assert counts[0] == pytest.approx([404.4, 39.3], rel=5e-3)


@pytest.mark.parametrize(
    ("faces", "changes", "message"),
    [
        ([[0.05, 0, 0.1]], {}, "inside the vessel"),
        ([[0.13, 0, 0.1]], {"axes": [[-1, 0, 0]]}, "points at the vessel"),
        ([[0.13, 0, 0.1]], {"axes": [[0, 0, 0]]}, "no direction"),
        ([[0, 0, 0.5]], {}, "no radial direction"),
        ([[0.13, np.nan, 0.1]], {}, "lack a coordinate in row 1"),
        ([[0.13, 0, 0.1]], {"wall_material": "oak"}, "Unknown material"),
        ([[0.13, 0, 0.1]], {"dwell_time": 0}, "dwell.time"),
    ],
)
def test_an_impossible_rig_is_refused(make_rig, faces, changes, message):
    with pytest.raises(InputError, match=message):
        make_rig(faces, **changes)


@pytest.mark.parametrize(
    ("material", "density", "published"),
    [("water", 998.2, (0.06323, 0.05754)), ("carbon steel", 7850, (0.05350, 0.04883))],
)
def test_attenuation_holds_up_to_1_5_mev(material, density, published, figure):
    """NIST's cm²/g for water and iron at 1.25 and 1.5 MeV include coherent scattering and pairs."""
    found = [10 * attenuation(material, energy * MEV) / density for energy in (1.25, 1.5)]

    assert found == pytest.approx(published, rel=0.015)
    figure(
        "CARPT",
        "Mass attenuation at 1.25, 1.5 MeV of water; of iron (cm²/g)",
        data="published (NIST)",
        reference=published,
        found=found,
        digits=4,
    )
