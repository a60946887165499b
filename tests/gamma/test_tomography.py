import os
import subprocess
import sys
from dataclasses import astuple, replace

import numpy as np
import pytest

from sparge.core import HoldupProfile, InputError
from sparge.gamma import Reconstruction, Scan, Tube, reconstruct_attenuation, reconstruct_holdup
from sparge.gamma.iterative import alternating_minimisation, expectation_maximisation
from sparge.gamma.pixels import Grid
from sparge.gamma.rays import Rays
from sparge.gamma.section import CrossSection
from sparge.virtual.scanner import Vessel, scan_section

R, PROFILE = 0.095, HoldupProfile(0.25, 2, 0.8)
COARSE = Reconstruction(pixels=32)


def parabola(x, y):
    return PROFILE(np.hypot(x, y) / R)


def errors(found, truth, tubes=()):
    x, y = np.meshgrid(found.centres, found.centres)
    return (found.holdup - truth(x, y))[CrossSection(R, tubes).holds_fluid(x, y)]


def rms(values):
    return np.sqrt(np.mean(values**2))


def with_detector(scan, detector, change, views=36):
    counts = scan.counts.reshape(views, -1).copy()
    counts[:, detector] = change(counts[:, detector])
    return replace(scan, counts=counts.ravel())


@pytest.fixture(scope="module")
def exact(fan_scans):
    return fan_scans(PROFILE)


@pytest.fixture(scope="module")
def clean(exact, noisy):
    return noisy(exact, np.random.default_rng(1))


def test_ray_lengths_match_points_counted_along_each_ray():
    rng, grid = np.random.default_rng(1), Grid(1.0, 9)
    view = np.append(rng.uniform(-7, 7, 40), np.arange(8) * np.pi / 4)
    rays = Rays(rng.uniform(-1.1, 1.1, 48), view, np.zeros(48))
    along = (np.arange(20_000) + 0.5) / 10_000 - 1

    lengths = grid.lengths(rays)

    for index, (offset, direction) in enumerate(zip(rays.offset, rays.direction, strict=True)):
        points = (along + 1j * offset) * np.exp(1j * direction)
        points = (points[np.abs(points) < 1] + 1 + 1j) * 4.5
        pixel = 9 * points.imag.astype(int) + points.real.astype(int)
        row = slice(*lengths.indptr[index : index + 2])
        counted = np.bincount(pixel, minlength=81) / 10_000
        assert lengths[[index]].toarray()[0] == pytest.approx(counted, abs=1e-4)
        in_order = lengths.indices[row][counted[lengths.indices[row]] > 0]
        assert in_order.tolist() == list(dict.fromkeys(pixel))


def test_rays_along_the_pixels_edges_keep_their_whole_length():
    offset, view = (a.ravel() for a in np.meshgrid(np.linspace(-1, 1, 9), np.arange(8) * np.pi / 4))

    lengths = Grid(1.0, 8).lengths(Rays(offset, view, 0 * view))

    lengths.check_format(full_check=True)
    assert lengths.sum(axis=1) == pytest.approx(2 * np.sqrt(1 - offset**2), abs=1e-8)


def test_one_step_of_each_published_method_is_as_worked_by_hand():
    lengths = Grid(2.0, 4).lengths(Rays(np.array([0.5]), np.array([np.pi]), np.zeros(1)))
    h, blank, counts = lengths.data, np.array([1000.0]), np.array([300.0])
    photons = 1000 * np.exp(-0.2 * np.append(0, np.cumsum(h)))
    entering, leaving = (part + 300 - photons[-1] for part in (photons[:-1], photons[1:]))

    alternating = alternating_minimisation(lengths, blank, counts, 0.2, 1)
    em = expectation_maximisation(lengths, blank, counts, 0.2, 1)

    assert lengths.indices.tolist() == [8, 9, 10, 11]
    assert alternating[8:12] == pytest.approx(np.log(1000 / 300) / np.sqrt(15))
    assert em[8:12] == pytest.approx((entering - leaving) / (0.5 * (entering + leaving) * h))
    assert (em[:8] == 0.2).all()


def test_the_published_methods_give_their_expected_errors(fan_scans, noisy, plume, figure):
    exact = fan_scans(plume, views=99, rays=65)
    scans = noisy(exact, np.random.default_rng(1))

    found = reconstruct_holdup(*scans, radius=R, how=Reconstruction("alternating"))
    em = reconstruct_holdup(*scans, radius=R, how=Reconstruction("em"))
    long = reconstruct_holdup(*exact, radius=R, how=Reconstruction("alternating", iterations=200))
    default = reconstruct_holdup(*scans, radius=R)

    xi = np.hypot(*np.meshgrid(found.centres, found.centres)) / R
    ring, error = (10 * xi[xi < 1]).astype(int), errors(found, plume)
    figures = [rms(errors(each, plume)) for each in (found, em, long, default)]
    assert figures[:3] == pytest.approx([0.010, 0.008, 0.002], abs=1e-3)
    assert np.abs(np.bincount(ring, error) / np.bincount(ring)).max() < 0.003
    assert abs(error.mean()) < 3e-4
    assert figures[3] < figures[0] / 3
    # The plume holds 0.15 x 2 pi x (15 mm)^2 of gas.
    assert default.estimate.profile.mean == pytest.approx(0.25 + 0.3 * 0.015**2 / R**2, abs=3e-4)
    figure(
        "Gamma",
        "A plume, 99 views of 65 rays: pixel rms of the default, of alternating minimisation,"
        " of EM",
        data="simulated",
        found=[figures[3], *figures[:2]],
        digits=2,
    )


def test_a_plume_is_imaged_among_unlisted_tubes_with_a_dead_detector(
    fan_scans, noisy, plume, names, figure
):
    tubes = Tube(0.054, 0.011, 0.016).ring(6)
    scans = noisy(fan_scans(plume, views=90, rays=71, tubes=tubes), np.random.default_rng(2))

    found = reconstruct_holdup(*(with_detector(s, 22, lambda _: 0, 90) for s in scans), radius=R)

    error, (x, y) = errors(found, plume, tubes), np.meshgrid(found.centres, found.centres)
    assert rms(error) <= 0.008
    assert abs(error.mean()) <= 0.002
    assert (np.isfinite(found.holdup) == (np.hypot(x, y) <= R)).all()
    assert np.nanmean(found.fluid_fraction) == pytest.approx(1 - 6 * (0.008 / R) ** 2, abs=0.01)
    assert names(found) >= {"undeclared_internals", "dead_detector", "bad_counts"}
    figure(
        "Gamma",
        "A plume among six unlisted steel rods, with a dead detector: pixel rms, bias",
        data="simulated",
        found=[rms(error), error.mean()],
        digits=2,
    )


def test_clean_scans_give_the_profile_and_no_flag(clean):
    found = reconstruct_holdup(*clean, radius=R)

    off = np.subtract(astuple(found.estimate.profile), astuple(PROFILE))
    assert (np.abs(off) < 3 * found.estimate.sd).all()
    assert found.abel.coefficients == pytest.approx([0.4167, -0.3333, 0], abs=0.01)
    assert found.flags == ()


def test_listed_tubes_raise_no_flag(fan_scans, noisy):
    tubes = Tube(0.054, 0.011, 0.016, 0.002).ring(6)
    scans = noisy(fan_scans(PROFILE, tubes=tubes), np.random.default_rng(3))

    found = reconstruct_holdup(*scans, radius=R, tubes=tubes)

    assert rms(errors(found, parabola, tubes)) < 0.005
    assert found.flags == ()


@pytest.mark.slow
def test_stated_errors_of_rings_and_profile_are_their_scatter(exact, noisy, figure):
    rng, edges = np.random.default_rng(4), np.linspace(0, 1, 11)
    truth = PROFILE.centre * (1 - 0.8 * (edges[1:] ** 2 + edges[:-1] ** 2) / 2)

    found = [reconstruct_holdup(*noisy(exact, rng), radius=R, how=COARSE) for _ in range(100)]

    rings = np.array([(each.rings.holdup - truth) / each.rings.sd for each in found])
    values = np.array([astuple(each.estimate.profile) for each in found])
    scores = (values - astuple(PROFILE)) / [each.estimate.sd for each in found]
    assert rms(rings) == pytest.approx(1, abs=0.1)
    assert np.sqrt(np.mean(scores**2, axis=0)) == pytest.approx(1, abs=0.25)  # 3.5 standard errors
    assert np.mean([bool(each.flags) for each in found]) < 0.05
    figure(
        "Gamma",
        "Error over stated uncertainty in 100 images: annuli, mean, m, c",
        data="simulated",
        reference=1,
        found=[rms(rings), *np.sqrt(np.mean(scores**2, axis=0))],
    )


@pytest.mark.parametrize(
    ("states", "change", "flag"),
    [
        ((2,), lambda counts: 0, "dead_detector"),
        ((1,), lambda counts: np.nan, "dead_detector"),
        ((2,), lambda counts: 0.9 * counts, "dead_detector"),
        ((2,), lambda counts: 3, "dead_detector"),
        (
            (0, 1, 2),
            lambda counts: np.random.default_rng(len(counts)).poisson(3, 36),
            "weak_attenuation",
        ),
        ((0, 1, 2), lambda counts: 65535, "weak_attenuation"),
        ((2,), lambda counts: counts * np.where(np.arange(36) == 5, 1.4, 1), "stray_rays"),
    ],
    ids=["dead", "missing", "gain", "dark", "always dark", "stuck", "spike"],
)
def test_a_faulty_detector_is_flagged_and_does_not_spoil_the_image(
    clean, names, states, change, flag
):
    scans = [with_detector(s, 13, change) if n in states else s for n, s in enumerate(clean)]

    found = reconstruct_holdup(*scans, radius=R, how=COARSE)

    assert flag in names(found)
    assert rms(errors(found, parabola)) < 0.004
    assert found.estimate.profile.mean == pytest.approx(0.25, abs=1e-3)


def test_a_sharp_void_is_not_taken_for_faulty_detectors(fan_scans, noisy, names):
    scans = noisy(fan_scans(lambda x, y: 1.0 * (np.hypot(x, y) < 0.03)), np.random.default_rng(5))

    found = reconstruct_holdup(*scans, radius=R, how=COARSE)

    assert found.estimate.profile.mean == pytest.approx((0.03 / R) ** 2, abs=0.003)
    assert "dead_detector" not in names(found)


def test_zero_counts_in_a_brief_scan_are_readings(exact):
    empty, full, operating = exact
    counts = np.random.default_rng(6).poisson(operating.counts / 20_000)

    found = reconstruct_holdup(
        empty, full, replace(operating, counts=counts, live_time=1 / 20_000), radius=R, how=COARSE
    )

    assert np.mean(counts == 0) > 0.1  # Dropping these would add over 0.1.
    assert found.open_area_holdup == pytest.approx(0.25, abs=0.05)


def test_a_shifted_scan_and_few_views_are_flagged(fan_scans, noisy, names):
    rng = np.random.default_rng(7)
    for options, flag in (({"shift": 2e-3}, "poor_image_fit"), ({"views": 4}, "sparse_views")):
        scans = noisy(fan_scans(PROFILE, **options), rng)

        assert flag in names(reconstruct_holdup(*scans, radius=R, how=COARSE))


def test_any_list_of_rays_in_any_order_gives_the_image(plume):
    rng, vessel = np.random.default_rng(8), Vessel(R, 6.4e-3, 9.9, 8.56)
    rays = {"views": rng.uniform(0, 7, 2000), "offsets": rng.uniform(-R, R, (2000, 1))}
    scans = [scan_section(vessel, h, open_counts=1e5, rng=rng, **rays) for h in (1.0, 0.0, plume)]
    order = rng.permutation(2000)
    last = Scan(
        scans[2].offset[order], scans[2].counts[order], view=scans[2].view[order] - 2 * np.pi
    )

    found = reconstruct_holdup(*scans[:2], last, radius=R, how=COARSE)

    assert rms(errors(found, plume)) < 0.006


def test_beam_hardening_and_stand_in_fluids_are_corrected_in_the_image(exact):
    empty, full, operating = exact
    hard = [
        replace(s, counts=empty.counts * ((t := s.counts / empty.counts) ** 0.6 + t**1.8) / 2)
        for s in (full, operating)
    ]
    oil = replace(full, counts=empty.counts * (full.counts / empty.counts) ** 0.8, stands_for=0.2)

    bent = reconstruct_holdup(empty, *hard, radius=R, how=COARSE)
    straight = reconstruct_holdup(empty, *hard, radius=R, how=COARSE, beam_hardening=True)
    converted = reconstruct_holdup(empty, oil, operating, radius=R, how=COARSE)

    assert bent.estimate.profile.mean < 0.22
    ideal = reconstruct_holdup(*exact, radius=R, how=COARSE)
    for found in (straight, converted):
        assert found.estimate.profile.mean == pytest.approx(0.25, abs=5e-4)
        assert rms(errors(found, lambda x, y: ideal.holdup)) < 0.001


def test_swapped_scans_and_bad_options_are_refused(clean):
    empty, full, operating = clean
    with pytest.raises(InputError, match="which file is which"):
        reconstruct_holdup(empty, operating, full, radius=R)
    with pytest.raises(InputError, match="Unknown method"):
        Reconstruction("fbp")
    with pytest.raises(InputError, match="Only the penalised"):
        Reconstruction("em", resolution=0.01)


def test_attenuation_is_imaged_from_one_scan_with_lost_readings(exact, names):
    empty, full, _ = exact
    counts = np.random.default_rng(9).poisson(full.counts).astype(float)
    counts[[100, 300]] = np.nan, 0
    scan = with_detector(replace(full, counts=counts), 25, lambda _: 0)

    found = reconstruct_attenuation(scan, empty.counts, radius=R, how=COARSE)

    assert np.nanmax(np.abs(found.attenuation - 8.5507)) < 0.05
    assert names(found) == {"bad_counts", "dead_detector"}


@pytest.mark.slow
def test_the_image_is_the_same_for_any_number_of_threads():
    program = """
import hashlib, numpy as np
from sparge.gamma import Reconstruction, Tube, reconstruct_holdup
from sparge.virtual.scanner import Vessel, scan_section
vessel = Vessel(0.1, 0.005, 9.9, 8.56, tubes=[Tube(0.03, 0, 0.02)])
rig = dict(views=np.arange(150) / 47, offsets=np.linspace(-0.1, 0.1, 101), open_counts=1e4, steps=1)
scans = [scan_section(vessel, h, rng=np.random.default_rng(1), **rig) for h in (1.0, 0.0, 0.2)]
found = reconstruct_holdup(*scans, radius=0.1, how=Reconstruction(pixels=112, iterations=20))
print(hashlib.sha256(found.holdup.tobytes() + found.estimate.covariance.tobytes()).hexdigest())
"""
    first, second = (
        subprocess.check_output(
            [sys.executable, "-c", program], env=os.environ | {"OPENBLAS_NUM_THREADS": threads}
        )
        for threads in "12"
    )

    assert first == second
