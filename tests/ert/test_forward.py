"""The forward models on a 29 cm column with 16 plates of 10 by 20 mm, for 1 S/m and 1 A."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse
from skfem import MeshTri

from sparge.core import HoldupProfile
from sparge.ert import Electrodes, Pattern, fem, maxwell_ratio
from sparge.ert.axial import Immersion
from sparge.ert.mesh import mesh_disc
from sparge.ert.series import layered_series
from sparge.ert.solid import solid_jacobian, solve_solid, stack_disc

R = 0.145
ANGLES, ARC = Electrodes(16, 0.01).angles, 0.01 / R
ADJACENT = Pattern.adjacent(16)
COLUMN = Immersion(0.02 / R, 0.67 / R, 0.72 / R)
# The first seven readings of a drive: Fourier series in the plane, Bessel series in the column.
GAP = [0.09630, 0.04196, 0.02522, 0.01803, 0.01452, 0.01285, 0.01235]
CORE = [0.8085, 0.9971, 1.446, 1.973, 2.440, 2.755, 2.866]
BESSEL = [1.0024, 0.27149, 0.11908, 0.06738, 0.04577, 0.03643, 0.03377]


def every_drive(first_seven):
    return np.tile([*first_seven, *first_seven[-2::-1]], 16)


def complete(disc, conductivity=1.0, contact=10.0):
    return ADJACENT.read(fem.solve_complete_electrodes(disc, conductivity, contact / R).transfer)


def gap_series(core=0.0):
    """Uniform current density on each plate, round an insulating core of this radius."""
    m = np.arange(1, 20_001)
    spectrum = np.sinc(m * ARC / 2 / np.pi) ** 2 / m * (1 + core ** (2 * m)) / (1 - core ** (2 * m))
    row = np.cos(np.outer(ANGLES, m)) @ spectrum / np.pi
    return ADJACENT.read(row[np.subtract.outer(range(16), range(16))])


@pytest.fixture(scope="module")
def disc():
    return mesh_disc(ANGLES, ARC)


def test_narrow_electrodes_read_like_points(disc, figure):
    chords = 2 * np.abs(np.sin(np.subtract.outer(ANGLES, ANGLES) / 2)) + np.eye(16)
    points = ADJACENT.read(-np.log(chords) / np.pi)

    assert points[[0, 6]] == pytest.approx([0.09580, 0.01235], abs=5e-6)
    assert complete(disc, contact=1e-4) == pytest.approx(points, rel=0.015)
    figure(
        "ERT",
        "Complete electrode model in good contact: worst reading (%)",
        data="exact",
        reference="point electrodes",
        found=100 * np.abs(complete(disc, contact=1e-4) / points - 1).max(),
        digits=2,
    )


def test_poor_contact_converges_to_the_gap_series_at_nearly_second_order(disc, figure):
    truth = gap_series()
    discs = mesh_disc(ANGLES, ARC, refinement=0.5), disc, mesh_disc(ANGLES, ARC, refinement=2)
    errors = np.array([complete(each) / truth - 1 for each in discs])

    assert truth == pytest.approx(every_drive(GAP), abs=5e-6)
    assert np.abs(errors[1:]).max() < 0.005
    # The current density jumps at the edge of a plate, which costs h^2 a factor of ln h.
    orders = -np.diff(np.log2(np.linalg.norm(errors, axis=1)))
    assert orders == pytest.approx([1.8, 1.8], abs=0.25)
    figure(
        "ERT",
        "In poor contact: worst reading (%)",
        data="exact",
        reference="Fourier series",
        found=100 * np.abs(errors[1]).max(),
        digits=2,
    )
    figure("ERT", "Its order of convergence", data="exact", reference=2, found=orders, digits=2)


def test_contact_impedance_adds_its_own_drop_on_the_driven_electrodes(disc):
    drive = ADJACENT.currents[:, 0]
    low, high = (fem.solve_complete_electrodes(disc, 1.0, z).transfer for z in (10.0, 30.0))

    assert drive @ (high - low) @ drive == pytest.approx(2 * 20.0 / ARC, rel=1e-4)


def test_insulating_core_of_half_the_radius(disc, figure):
    radii = np.hypot(*disc.mesh.p)
    nearest = radii[np.abs(radii - 0.5).argmin()]
    points = disc.mesh.p * np.where(np.isclose(radii, nearest), 0.5 / nearest, 1)
    fitted = replace(disc, mesh=MeshTri(points, disc.mesh.t))  # a circle of nodes on the core

    ratio = complete(fitted, np.where(np.hypot(*fitted.centres) < 0.5, 1e-6, 1)) / complete(fitted)

    assert gap_series(0.5) / gap_series() == pytest.approx(every_drive(CORE), rel=5e-4)
    assert ratio == pytest.approx(every_drive(CORE), rel=0.01)
    figure(
        "ERT",
        "Insulating core of half the radius, finite elements: worst reading (%)",
        data="exact",
        reference="Fourier series",
        found=100 * np.abs(ratio / every_drive(CORE) - 1).max(),
        digits=2,
    )


def test_layered_series_matches_the_closed_form_with_and_without_a_core():
    series = layered_series(tuple(ANGLES), ARC, None)
    inside = series.radii < 0.5
    edge = np.sin(np.pi / 2 * inside.mean())

    assert ADJACENT.read(series.transfer()) == pytest.approx(gap_series(), rel=1e-4)
    cored = ADJACENT.read(series.transfer(np.where(inside, 1e-9, 1)))
    assert cored == pytest.approx(gap_series(edge), rel=1e-4)


def test_current_spreading_along_the_column_matches_the_bessel_series(disc, figure):
    series = ADJACENT.read(layered_series(tuple(ANGLES), ARC, COLUMN).transfer()) / R
    meshed = ADJACENT.read(fem.solve_column(disc, 1.0, COLUMN).transfer) / R

    assert series == pytest.approx(every_drive(BESSEL), rel=0.001)
    assert meshed == pytest.approx(every_drive(BESSEL), rel=0.01)
    figure(
        "ERT",
        "Current along the column: worst reading of the layered series, of the 2.5-D model (%)",
        data="exact",
        reference="Bessel series",
        found=[100 * np.abs(each / every_drive(BESSEL) - 1).max() for each in (series, meshed)],
        digits=2,
    )


def test_uniform_and_parabolic_holdup_change_the_readings_as_tabulated():
    series = layered_series(tuple(ANGLES), ARC, COLUMN)

    def change(holdup):
        gassed = series.transfer(maxwell_ratio(holdup))
        return np.log(ADJACENT.read(gassed) / ADJACENT.read(series.transfer()))

    assert change(0.04) == pytest.approx(0.06062, abs=1e-5)
    parabolic = change(HoldupProfile(0.04, 2, 1)(series.radii))
    assert parabolic[[0, 6]] == pytest.approx([0.0342, 0.0838], abs=1e-4)


@pytest.mark.parametrize(
    "model",
    [
        lambda disc, sigma: fem.solve_complete_electrodes(disc, sigma, 0.01),
        lambda disc, sigma: fem.solve_column(disc, sigma, COLUMN),
    ],
    ids=["complete electrodes", "column"],
)
def test_jacobian_is_the_derivative_of_a_reciprocal_model(model, figure):
    disc, rng = mesh_disc(ANGLES, ARC, refinement=0.4), np.random.default_rng(1)
    start, direction = rng.normal(scale=0.5, size=(2, disc.mesh.nelements))
    fields = model(disc, np.exp(start))
    jacobian = ADJACENT.read(fem.transfer_jacobian(fields, sparse.eye_array(start.size).tocsr()))
    slope = direction @ jacobian

    def moved(step):
        return ADJACENT.read(model(disc, np.exp(start + step * direction)).transfer)

    assert np.abs(fields.transfer - fields.transfer.T).max() < 1e-10
    assert np.linalg.matrix_rank(jacobian, rtol=1e-11) == 104
    central = (moved(1e-3) - moved(-1e-3)) / 2e-3
    assert np.linalg.norm(central - slope) < 1e-6 * np.linalg.norm(slope)
    here = ADJACENT.read(fields.transfer)
    remainders = [np.linalg.norm(moved(step) - here - step * slope) for step in (0.02, 0.01)]
    assert np.log2(remainders[0] / remainders[1]) == pytest.approx(2, abs=0.02)
    figure(
        "ERT",
        "Relative error of the Jacobian: plane; column",
        data="exact",
        reference="central differences",
        found=np.linalg.norm(central - slope) / np.linalg.norm(slope),
        digits=1,
    )


def test_finite_elements_converge_to_the_series_whose_plates_carry_current():
    series, profile = layered_series(tuple(ANGLES), 0.19, None), HoldupProfile(0.2, 2, 1)
    gaps, plates = series.transfers(maxwell_ratio(profile(series.radii)), [np.inf, 0.01])

    def error(refinement):
        disc = mesh_disc(ANGLES, 0.19, refinement=refinement)
        planted = maxwell_ratio(profile(np.hypot(*disc.centres)))
        meshed = fem.solve_complete_electrodes(disc, planted, 0.01).transfer
        return np.abs(ADJACENT.read(meshed) / ADJACENT.read(plates) - 1).max()

    errors = np.array([error(each) for each in (0.5, 1, 2)])

    # The current density is nearly singular at a plate's edge, so the order lies from 1 to 2.
    assert -np.diff(np.log2(errors)) == pytest.approx([1.5, 1.5], abs=0.5)
    assert errors[-1] < np.abs(ADJACENT.read(gaps) / ADJACENT.read(plates) - 1).max() / 10


def test_prisms_between_floor_and_surface_are_the_plane_model():
    disc = mesh_disc(ANGLES, ARC, refinement=0.4)
    sigma = np.random.default_rng(1).lognormal(0, 0.5, disc.mesh.nelements)

    solid = solve_solid(stack_disc(disc, [0.25], 0.5, (0, 0.5), 0.1), sigma, 0.01)

    plane = fem.solve_complete_electrodes(disc, sigma, 0.01)
    assert solid.transfer * 0.5 == pytest.approx(plane.transfer, abs=1e-9)


@pytest.mark.slow
def test_prisms_converge_to_the_bessel_series_and_to_the_complete_series(figure):
    series = layered_series(tuple(ANGLES), ARC, Immersion(0.02 / R))
    gaps, plates = (ADJACENT.read(each) for each in series.transfers(1.0, [np.inf, 0.03]))
    errors, shunts = [], []
    for refinement in (0.35, 0.7):
        disc = mesh_disc(ANGLES, ARC, refinement=refinement)
        stack = stack_disc(disc, [0.0], 0.02 / R, (-3, 3), 0.02 / refinement)
        poor, good = (ADJACENT.read(solve_solid(stack, 1.0, z).transfer) for z in (100, 0.03))
        errors.append(np.abs(poor / R / every_drive(BESSEL) - 1).max())
        shunts.append(1 - (good / poor)[::13].mean())

    assert errors[1] < min(0.01, errors[0] / 2)
    shunt = 1 - plates[0] / gaps[0]
    assert shunt < shunts[1] < shunts[0]  # Linear elements overrate the shunt, less when finer.
    figure(
        "ERT",
        "Prisms: worst reading (%)",
        data="exact",
        reference="Bessel series",
        found=100 * errors[1],
        digits=2,
    )


def test_jacobian_of_two_rings_is_the_derivative_of_a_reciprocal_model():
    disc, rng = mesh_disc(ANGLES[::2], 0.2, refinement=0.2), np.random.default_rng(2)
    stack, pattern = (
        stack_disc(disc, [0.5, 1.0], 0.2, (0, 2), 0.2),
        Pattern.adjacent(8).multiplexed(2),
    )
    along, across = (
        rng.normal(size=(stack.middles.size, 1)),
        rng.normal(size=(disc.mesh.nelements, 1)),
    )
    start = rng.normal(0, 0.3, (along.size, across.size))
    fields, up, down = (
        solve_solid(stack, np.exp(start + step * along * across.T), 0.02)
        for step in (0, 1e-4, -1e-4)
    )

    slope = solid_jacobian(fields, pattern, sparse.csr_array(across), along)[:, 0]

    assert np.abs(fields.transfer - fields.transfer.T).max() < 1e-10
    central = pattern.read(up.transfer - down.transfer) / 2e-4
    assert np.linalg.norm(central - slope) < 1e-6 * np.linalg.norm(slope)
