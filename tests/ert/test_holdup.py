from dataclasses import astuple, replace

import numpy as np
import pytest
from scipy.signal import lfilter

from sparge.core import HoldupProfile, InputError
from sparge.core.statistics import variance_of_mean
from sparge.ert import Electrodes, Imaging, MixtureLaw, Pattern, fem, maxwell_ratio
from sparge.ert.axial import Immersion
from sparge.ert.mesh import mesh_disc
from sparge.ert.radial import RadialModel, fit_radial
from sparge.ert.series import layered_series
from sparge.ert.solid import solve_solid, stack_disc

R = 0.095
ADJACENT = Pattern.adjacent(16)
STRIPS = Electrodes(16, 0.01)


def names(result):
    return [flag.name for flag in result.flags]


@pytest.mark.parametrize("profile", [(0.04, 2, 1), (0.15, 1, 0.9), (0.24, 5, 0.9)])
def test_flawless_ring_gives_back_the_planted_profile(solve, exact, profile):
    result = solve(*exact(profile))

    assert result.mean_holdup == pytest.approx(profile[0], rel=0.001)
    assert astuple(result.profile.profile) == pytest.approx(profile, rel=0.01)
    assert np.nanmean(result.holdup) == pytest.approx(profile[0], rel=0.03)
    assert (result.mean_from, result.flags) == ("profile_3d", ())


def test_imperfect_ring_lands_near_the_planted_mean(clean):
    # 3 % fluctuation with a memory of 0.5 over 50 frames: 0.15 * 0.03 * sqrt(3 / 50) = 0.0011.
    assert clean.mean_holdup == pytest.approx(0.15, abs=0.0025)
    assert clean.mean_holdup_sd == pytest.approx(0.0011, rel=0.4)
    assert clean.holdup == pytest.approx(clean.holdup_frames.mean(axis=0), abs=1e-4, nan_ok=True)
    assert clean.flags == ()


@pytest.mark.slow
def test_stated_uncertainty_is_the_scatter_of_repeats(solve, exact):
    reference, gassed = exact((0.15, 2, 0.7), STRIPS)
    rng = np.random.default_rng(2)

    def score(frames, shared):
        """Each reading has its own noise, and each frame some that all its readings share."""
        own = 0.005 * rng.standard_normal((2, frames, 208))
        noise = 1 + own + shared * rng.standard_normal((2, frames, 1))
        result = solve(reference * noise[0], gassed * noise[1], electrodes=STRIPS, pixels=8)
        assert result.flags == ()
        return (result.mean_holdup - 0.15) / result.mean_holdup_sd

    scores = np.array([[score(1, 0.0), score(30, 0.002)] for _ in range(12)])

    assert np.sqrt(np.mean(scores**2)) == pytest.approx(1, abs=0.25)  # the standard error is 0.14


@pytest.mark.slow
def test_noise_on_the_small_readings_does_not_bias_a_long_record(solve, exact):
    frames = np.array(exact((0.15, 2, 0.7), STRIPS))[:, None]
    noise = 0.1 * np.median(frames[0]) * np.random.default_rng(5).standard_normal((2, 1000, 208))

    result = solve(*(frames + noise), electrodes=STRIPS)

    assert result.mean_holdup == pytest.approx(0.15, abs=3e-4)  # plain logarithms lose 0.0015
    assert result.data_kind == "log_ratio"


def test_variance_of_the_mean_allows_for_memory():
    series = lfilter([0.6], [1, -0.8], np.random.default_rng(3).standard_normal(20_000))

    assert variance_of_mean(series) == pytest.approx((1 + 0.8) / (1 - 0.8) / 20_000, rel=0.2)


def test_uniform_holdup_is_exact_in_every_pixel_whatever_the_weight(solve, exact):
    reference, _ = exact((0, 2, 0), STRIPS)

    result = solve(reference, reference * 2.04 / 1.92, electrodes=STRIPS, regularisation=100.0)

    assert result.measured == pytest.approx(0.06062, abs=1e-5)
    assert result.holdup[np.isfinite(result.holdup)] == pytest.approx(0.04, abs=1e-6)


@pytest.mark.slow
def test_pixel_mean_of_a_noisy_frame_and_a_weight_that_follows_the_noise(solve, exact):
    reference, gassed = exact((0.04, 2, 1), STRIPS)
    noise = np.random.default_rng(4).standard_normal(208)

    quiet, loud = (
        solve(reference, gassed * (1 + sd * noise), electrodes=STRIPS) for sd in (0.005, 0.02)
    )

    assert np.nanmean(quiet.holdup) == pytest.approx(0.04, rel=0.1)
    options = {"regularisation": "cross_validation", "imaging": Imaging(prior="sensitivity")}
    scaled = solve(reference, gassed * (1 + 0.005 * noise), electrodes=STRIPS, **options)
    assert np.nanmean(scaled.holdup) == pytest.approx(0.04, rel=0.1)
    assert loud.regularisation / quiet.regularisation == pytest.approx(4, rel=0.5)


@pytest.mark.slow
def test_series_follows_the_gas_down_to_nothing(solve):
    series, means = (
        layered_series(tuple(STRIPS.angles), 0.01 / R, Immersion(0.02 / R)),
        np.linspace(0.2, 0, 9),
    )
    ratios = [maxwell_ratio(HoldupProfile(mean, 2, 0.8)(series.radii)) for mean in means]
    frames = [ADJACENT.read(series.transfer(ratio)) for ratio in ratios]

    assert solve(frames[-1], frames).holdup_series == pytest.approx(means, abs=0.001)


@pytest.mark.slow
def test_swell_above_a_high_ring_is_corrected_and_flagged(solve, exact):
    frames = exact((0.1, 2, 0.7), ring_height=0.5, height=0.62, liquid_height=0.56)

    result = solve(*frames, ring_height=0.5, liquid_height=0.56, dispersion_height=0.62)

    assert result.mean_holdup == pytest.approx(0.1, rel=0.005)
    assert names(result) == ["near_free_surface"]
    assert solve(*frames).mean_holdup < 0.08


def test_swell_along_spanning_electrodes_is_corrected_and_flagged(solve, exact):
    frames = exact((0.1, 2, 0.7), STRIPS, height=1.0, liquid_height=0.9)

    result = solve(*frames, electrodes=STRIPS, liquid_height=0.9, dispersion_height=1.0)

    assert result.mean_holdup == pytest.approx(0.1, rel=0.001)
    assert names(result) == ["depth_changed"]


@pytest.mark.slow
@pytest.mark.parametrize(("width", "gap_bias"), [(0.01, 0.012), (0.018, 0.035)])
def test_metal_plates_in_good_contact_do_not_bias_the_mean(solve, width, gap_bias):
    electrodes = Electrodes(16, width)
    disc = mesh_disc(electrodes.angles, width / R, refinement=1.5)
    gassed = maxwell_ratio(HoldupProfile(0.15, 2, 0.7)(np.hypot(*disc.centres)))
    frames = [
        ADJACENT.read(fem.solve_complete_electrodes(disc, each, 1e-3).transfer)
        for each in (1.0, gassed)
    ]

    result = solve(*frames, electrodes=electrodes)
    as_gaps = solve(*frames, electrodes=replace(electrodes, contact=1e3))

    # The mesh's own plates carry too much current, by about a seventh at this size.
    assert result.mean_holdup == pytest.approx(0.15, rel=gap_bias / 5)
    assert as_gaps.mean_holdup == pytest.approx(0.15 * (1 - gap_bias), rel=0.003)
    assert result.flags == ()


@pytest.mark.slow
@pytest.mark.parametrize(("width", "height"), [(0.01, 0.02), (0.018, 0.04)])
def test_tall_column_of_finite_elements_gives_the_mean_to_two_per_cent(solve, width, height):
    electrodes, rng = Electrodes(16, width, height=height), np.random.default_rng(6)
    disc = mesh_disc(electrodes.angles, width / R, refinement=0.55)
    stack, gains = stack_disc(disc, [0.0], height / R, (-3, 3), 0.04), rng.normal(1, 0.03, 208)

    def record(profile):
        ratio = maxwell_ratio(HoldupProfile(*profile)(np.hypot(*disc.centres)))
        volts = ADJACENT.read(solve_solid(stack, ratio, 1e-4).transfer)
        return gains * volts * rng.normal(1, 0.005, (20, 208))

    reference = record((0, 2, 0))
    for profile in [(0.03, 2, 0.8), (0.1, 4, 1), (0.2, 2, 0.8)]:
        result = solve(reference, record(profile), electrodes=electrodes)
        assert result.mean_holdup == pytest.approx(profile[0], rel=0.02)
        assert (result.mean_from, result.flags) == ("profile_3d", ())


def test_reference_rig_needs_the_third_dimension():
    plates, column = Electrodes(16, 0.01, height=0.02), Immersion(0.02 / 0.145)
    series = layered_series(tuple(plates.angles), 0.01 / 0.145, column)
    gassed = maxwell_ratio(HoldupProfile(0.04, 2, 1)(series.radii))
    still, frame = (ADJACENT.read(series.transfer(each)) for each in (1.0, gassed))

    def fitted(immersion):
        model = layered_series(tuple(plates.angles), 0.01 / 0.145, immersion)
        base = ADJACENT.read(model.transfer())
        radial = RadialModel(
            model.radii, lambda s: np.log(ADJACENT.read(model.transfer(s)) / base), MixtureLaw()
        )
        return fit_radial(radial, np.log(frame / still), np.full(208, 0.005), exponent=2.0)

    tall, plane = fitted(column), fitted(None)

    assert tall.values[:2] == pytest.approx([0.04, 0.04], rel=0.005)
    assert np.sqrt(np.diag(tall.covariance))[:2] == pytest.approx([0.0002, 0.0008], abs=1e-4)
    assert plane.values[:2] == pytest.approx([0.0374, 0.0325], abs=2e-4)


@pytest.mark.slow
def test_unevenly_spaced_electrodes(solve, exact):
    shifts = np.random.default_rng(7).uniform(-0.1, 0.1, 16)
    uneven = Electrodes(16, 0.01, height=0.02, positions=STRIPS.angles + shifts)
    frames = exact((0.1, 2, 0.9), uneven)

    result = solve(*frames, electrodes=uneven)

    assert result.mean_holdup == pytest.approx(0.1, rel=0.002)
    assert np.nanmean(result.holdup) == pytest.approx(0.1, rel=0.03)
    assert result.flags == ()
    assert "reference_mismatch" in names(solve(*frames))


def test_bruggemans_law_reads_its_own_mixture(solve, exact):
    reference, _ = exact((0, 2, 0), STRIPS)

    result = solve(reference, reference / 0.8**1.5, electrodes=STRIPS, law=MixtureLaw("bruggeman"))

    assert result.mean_holdup == pytest.approx(0.2, abs=1e-4)
    assert np.nanmean(result.holdup) == pytest.approx(0.2, abs=1e-4)


@pytest.mark.slow
def test_plume_is_imaged_where_it_is_however_the_electrodes_are_numbered(solve):
    electrodes = Electrodes(16, 0.01, height=0.02, first_at=np.pi / 2, clockwise=True)
    disc = mesh_disc(np.radians(90 - 22.5 * np.arange(16)), 0.01 / R, refinement=0.6)
    x, y = disc.centres
    plume = maxwell_ratio(0.6 * np.exp(-((x - 0.45) ** 2 + (y + 0.2) ** 2) / 0.05))  # mean 0.03
    frames = (fem.solve_column(disc, each, Immersion(0.02 / R)).transfer for each in (1.0, plume))

    result = solve(*map(ADJACENT.read, frames), electrodes=electrodes)

    row, column = np.unravel_index(np.nanargmax(result.holdup), result.holdup.shape)
    assert (result.x[column] / R, result.y[row] / R) == pytest.approx((0.45, -0.2), abs=1 / 16)
    assert result.mean_holdup == pytest.approx(0.03, rel=0.03)
    assert (result.mean_from, names(result)) == ("image_3d", ["not_axisymmetric"])


@pytest.mark.slow
def test_sign_unit_type_and_driven_readings_change_nothing(solve, recorded, clean):
    full = Pattern.adjacent(16, driven=True)
    counts = np.full((2, 50, 256), 32767, dtype=np.int16)
    counts[..., ~full.driven] = np.round(np.array(recorded) * -3e4 / recorded[1].max())

    result = solve(*counts, pattern=full)

    assert result.mean_holdup == pytest.approx(clean.mean_holdup, abs=1e-5)
    assert result.flags == ()


@pytest.mark.parametrize("pattern", [Pattern.opposite(16), Pattern.adjacent(16, reciprocals=False)])
def test_other_patterns_recorded_as_magnitudes(solve, pattern):
    series = layered_series(tuple(STRIPS.angles), 0.01 / R, None)
    gassed = maxwell_ratio(HoldupProfile(0.15, 2, 0.7)(series.radii))
    frames = (np.abs(pattern.read(series.transfer(each))) for each in (1.0, gassed))

    result = solve(*frames, electrodes=STRIPS, pattern=pattern)

    assert result.mean_holdup == pytest.approx(0.15, rel=0.001)
    assert result.flags == ()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"ring_height": 2.0, "liquid_height": 1.5}, "not wholly in the liquid"),
        ({"liquid_height": 0.2}, "Give the height of the ring"),
        ({"pattern": Pattern.adjacent(8)}, "from 8 electrodes"),
        ({"pattern": Pattern.opposite(16)}, "192 readings in a frame"),
    ],
)
def test_inconsistent_settings_are_refused(solve, recorded, options, cause):
    with pytest.raises(InputError, match=cause):
        solve(*recorded, **options)
