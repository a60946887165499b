"""Outlines of sharp objects: the boundary integral, the calibration, and planted phantoms."""

import numpy as np
import pytest

from sparge.ert import Electrodes, Pattern, fem, maxwell_ratio, reconstruct
from sparge.ert.axial import Immersion
from sparge.ert.mesh import mesh_disc
from sparge.ert.objects.calibration import Instrument, calibrate, upper
from sparge.ert.objects.outline import Outline
from sparge.ert.objects.scattering import scatter
from sparge.ert.objects.tank import Tank
from sparge.virtual.tank import challenge_score, draw_prisms, record_tank

RING, ADJACENT = Electrodes(16, 0.1), Pattern.adjacent(16)
SIDE = (2 * np.arange(256) + 1) / 256 - 1
PIXELS = SIDE + 1j * SIDE[:, None]


@pytest.mark.parametrize(("kind", "sign"), [(1, 1), (2, -1)])
def test_central_disc_matches_the_closed_form(kind, sign, figure):
    tank, m = Tank(RING.angles, 0.1, np.full(16, 1e6)), np.arange(1, 60)
    echo = sign * 0.5 ** (2 * m)
    spectrum = np.sinc(m * 0.1 / 2 / np.pi) ** 2 / m * 2 * echo / (1 - echo) / np.pi
    exact = np.cos(np.subtract.outer(RING.angles, RING.angles)[..., None] * m) @ spectrum

    found = scatter(tank, [Outline.circle(kind, 0j, 0.5)])

    assert ADJACENT.read(found.change) == pytest.approx(ADJACENT.read(exact), abs=1e-8)
    figure(
        "ERT",
        "Boundary integral round an insulating; a conducting disc: worst reading (V)",
        data="exact",
        reference="Fourier series",
        found=np.abs(ADJACENT.read(found.change - exact)).max(),
        digits=1,
    )


def test_finite_elements_converge_to_the_tank_on_driven_electrodes_too():
    contacts = np.random.default_rng(1).uniform(0.01, 0.05, 16)
    every = Pattern.adjacent(16, driven=True)
    readings = every.read(Tank(RING.angles, 0.1, contacts).transfer)
    discs = (mesh_disc(RING.angles, 0.1, refinement=each) for each in (1, 2))

    meshed = [fem.solve_complete_electrodes(disc, 1.0, contacts).transfer for disc in discs]

    coarse, fine = np.abs(every.read(np.array(meshed)) / readings - 1).max(axis=1)
    assert np.log2(coarse / fine) == pytest.approx(1.5, abs=0.5)


def test_shape_derivatives_are_those_of_the_solution():
    rng, tank = np.random.default_rng(2), Tank(RING.angles, 0.1, np.full(16, 0.01))
    circles = Outline.circle(1, 0.4 + 0.2j, 0.3), Outline.circle(2, -0.4 - 0.1j, 0.25)
    start = np.array([each.values + rng.normal(0, 0.015, each.values.size) for each in circles])
    direction = rng.normal(size=start.shape)

    def solved(step):
        moved = start + step * direction
        return scatter(tank, [Outline(1, moved[0]), Outline(2, moved[1])])

    central = upper(solved(1e-6).change - solved(-1e-6).change) / 2e-6
    slope = direction.ravel() @ solved(0).slopes()
    assert np.linalg.norm(central - slope) < 2e-3 * np.linalg.norm(slope)


def test_calibration_has_true_derivatives_and_explains_a_flawed_instrument():
    rng, pattern = np.random.default_rng(3), Pattern.stepped(16, 3, driven=True)
    reference, _ = record_tank(RING.angles, 0.1, pattern, [], rng, refinement=1)

    found = calibrate(RING.angles, 0.1, pattern, -1e3 * reference)

    fitted = found.instrument
    plain = pattern.read(Tank(RING.angles, 0.1, np.full(16, 0.01)).transfer)
    before = (-1e3 * reference * found.factor - plain)[~pattern.driven]
    assert found.residuals[~pattern.driven].std() < before.std() / 10
    for name, slopes in fitted.slopes().items():
        step = 1e-6 * rng.normal(size=slopes.shape[1])
        flaws = fitted.flaws | {name: fitted.flaws[name] + step}
        change = (
            Instrument(RING.angles, 0.1, pattern, fitted.typical, flaws).readings - fitted.readings
        )
        assert np.linalg.norm(change - slopes @ step) < 0.01 * np.linalg.norm(change), name


def test_score_is_one_for_the_truth_and_halves_when_a_kind_is_missed():
    truth = (np.abs(PIXELS - 0.4) < 0.35) + 2 * (np.abs(PIXELS + 0.4) < 0.35)

    assert challenge_score(truth, truth) == pytest.approx(1)
    assert challenge_score(truth, truth % 2) == pytest.approx(0.5, abs=0.01)


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "count"), [(100, 0), (101, 2), (102, 3)])
def test_planted_prisms_are_outlined(seed, count):
    rng, pattern = np.random.default_rng(seed), Pattern.adjacent(32, driven=True)
    ring, prisms = Electrodes(32, 0.1), draw_prisms(count, rng)
    frames = record_tank(ring.angles, 0.1, pattern, prisms, rng, refinement=1.5)
    truth = sum((each.kind * each.covers(PIXELS) for each in prisms), np.zeros(PIXELS.shape))

    result = reconstruct(ring, pattern, *frames, radius=1.0, pixels=256, segment=True)

    assert challenge_score(truth, result.phases.phase) > 0.73
    assert result.mean_holdup == pytest.approx((truth == 1).sum() / 51468, abs=0.015)
    assert result.mean_from == "outlines"


@pytest.mark.slow
def test_a_smooth_dispersion_keeps_its_mean_when_segmented():
    disc = mesh_disc(RING.angles, 0.1)
    bubbly = maxwell_ratio(0.2 * (1 - (disc.centres**2).sum(axis=0)))
    frames = (fem.solve_complete_electrodes(disc, each, 0.01).transfer for each in (1.0, bubbly))

    result = reconstruct(RING, ADJACENT, *map(ADJACENT.read, frames), radius=1, segment=True)

    assert result.mean_holdup == pytest.approx(0.1, rel=0.02)
    assert result.flags


@pytest.mark.slow
def test_phases_in_a_tall_column_are_cut_from_the_image():
    disc = mesh_disc(RING.angles, 0.1, refinement=0.8)
    x, y = disc.centres
    rod = maxwell_ratio(0.95 * (np.hypot(x - 0.4, y) < 0.3))
    frames = (ADJACENT.read(fem.solve_column(disc, s, Immersion(0.2)).transfer) for s in (1.0, rod))

    result = reconstruct(Electrodes(16, 0.1, height=0.2), ADJACENT, *frames, radius=1, segment=True)

    assert result.phases.insulating == pytest.approx(0.09, rel=0.3)
    assert result.phases.conducting == 0
    assert result.x[np.nonzero(result.phases.phase == 1)[1]].mean() == pytest.approx(0.4, abs=0.05)
    assert "phases_from_image" in [flag.name for flag in result.flags]
