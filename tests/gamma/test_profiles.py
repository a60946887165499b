from dataclasses import astuple, replace

import numpy as np
import pytest

from sparge.core import HoldupProfile, InputError
from sparge.gamma import (
    Scan,
    abel_inversion,
    chord_holdups,
    fan_offsets,
    fit_profile,
    profile_from_gauge,
)
from sparge.virtual.scanner import scan

R = 0.095


def fit(scans, **options):
    return fit_profile(chord_holdups(*scans, radius=R), **options)


@pytest.mark.parametrize(
    "truth", [(0.25, 2, 0.8), (0.1, 3.5, 0.6), (0.45, 1.2, 0.5), (0.2, 9, 0.9)]
)
def test_exact_chords_give_back_the_planted_profile(scans, truth):
    found = fit(scans(HoldupProfile(*truth)))

    assert astuple(found.estimate.profile) == pytest.approx(truth, rel=1e-4)
    assert np.abs(found.residuals).max() < 1e-5
    assert found.flags == ()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("counts", "draws", "expected"),
    [(1e5, 300, (0.0013, 0.2, 0.016)), (1e4, 150, (0.004, 0.7, 0.05))],
)
def test_stated_uncertainty_is_the_scatter_of_the_fits(
    scans, noisy, counts, draws, expected, figure
):
    exact, rng = scans(counts=counts), np.random.default_rng(1)

    fits = [fit(noisy(exact, rng)) for _ in range(draws)]

    values = np.array([astuple(found.estimate.profile) for found in fits])
    stated = np.sqrt(np.mean([found.estimate.sd**2 for found in fits], axis=0))
    # Two standard deviations from so many draws differ by 6 or 7 %; the figures are rounded too.
    assert values.std(axis=0) == pytest.approx(expected, rel=0.2)
    assert values.std(axis=0) == pytest.approx(stated, rel=0.15)
    assert values[:, 0].mean() == pytest.approx(0.25, abs=4 * expected[0] / np.sqrt(draws))
    covered = np.abs(values - (0.25, 2, 0.8)) <= 1.96 * np.array([f.estimate.sd for f in fits])
    assert (covered.mean(axis=0) > 0.9).all()  # 0.95 less 3 or 4 standard errors
    assert np.mean([bool(found.flags) for found in fits]) < 0.05
    figure(
        "Gamma",
        "Scatter of mean, m, c over their stated uncertainty, at 10⁵; 10⁴ counts",
        data="simulated",
        reference=1,
        found=values.std(axis=0) / stated,
        digits=2,
    )
    figure("Gamma", "Those stated uncertainties", data="simulated", found=stated, digits=2)
    figure(
        "Gamma",
        "Share of those 95 % intervals that hold the truth",
        data="simulated",
        reference=0.95,
        found=covered.mean(axis=0),
        digits=2,
    )


def test_half_a_column_gives_the_profile_and_says_so(scans, names):
    found = fit(scans(x=np.linspace(-0.98, 0, 11)))

    assert astuple(found.estimate.profile) == pytest.approx((0.25, 2, 0.8), rel=1e-4)
    assert names(found) == {"symmetry_untested", "wall_chords_not_fitted"}
    assert found.used.tolist() == [False] + [True] * 10


def test_a_flat_profile_has_no_exponent(scans, noisy, names):
    exact, rng = scans(0.2), np.random.default_rng(2)
    for _ in range(10):
        found = fit(noisy(exact, rng))

        assert found.estimate.assumed == ("exponent",)
        assert "exponent_assumed" in names(found)
        assert found.estimate.profile.mean == pytest.approx(0.2, abs=4 * found.estimate.sd[0])
        assert found.estimate.profile.wall_parameter < 4 * found.estimate.sd[2]


def test_few_chords_fit_few_parameters(scans, names):
    two, one = fit(scans(x=[-0.8, 0, 0.8])), fit(scans(x=[0]))

    assert astuple(two.estimate.profile) == pytest.approx((0.25, 2, 0.8), rel=1e-4)
    assert two.estimate.assumed == ("exponent",)
    assert one.estimate.assumed == ("exponent", "wall_parameter")
    assert {"flat_profile_assumed", "profile_extrapolated"} <= names(one)


def test_a_given_exponent_is_held(scans):
    found = fit(scans(HoldupProfile(0.2, 3, 0.6)), exponent=3)

    assert astuple(found.estimate.profile) == pytest.approx((0.2, 3, 0.6), rel=1e-4)
    assert found.estimate.sd[1] == 0


def test_a_shifted_scan_is_lopsided_and_widens_the_errors(scans, names):
    centred, shifted = fit(scans()), fit(scans(shift=2e-3))

    assert names(shifted) >= {"asymmetric_holdup", "poor_profile_fit"}
    widening = shifted.estimate.sd[0] / centred.estimate.sd[0]
    assert widening == pytest.approx(np.sqrt(shifted.reduced_chi_square), rel=0.1)


def test_gas_at_the_wall_is_flagged_and_left_to_the_abel_inversion(scans, names):
    chords = chord_holdups(*scans(), radius=R)
    chords = replace(chords, holdup=0.1 + 0.1 * (1 + 2 * (chords.offset / R) ** 2) / 3)

    assert names(fit_profile(chords)) >= {"profile_on_bound", "poor_profile_fit"}
    assert abel_inversion(chords).coefficients == pytest.approx([0.1, 0.1, 0], abs=1e-9)


@pytest.mark.parametrize("order", [(0, 2, 1), (2, 1, 0)], ids=["as full", "as empty"])
def test_an_operating_scan_taken_for_a_base_scan_gives_an_impossible_number(scans, names, order):
    made = scans()

    found = fit([made[index] for index in order])

    assert "impossible_holdup" in names(found)
    with pytest.raises(InputError, match="impossible"):
        found.estimate.profile.require_physical()


def test_one_impossible_chord_does_not_spoil_the_profile(scans, names):
    empty, full, operating = scans()
    operating.counts[7] = 500

    found = fit([empty, full, operating])

    assert astuple(found.estimate.profile) == pytest.approx((0.25, 2, 0.8), rel=1e-4)
    assert names(found) == {"impossible_holdup"}


def test_an_ungassed_column_averages_to_zero_and_is_not_called_impossible(scans, noisy, names):
    exact, rng = scans(0.0), np.random.default_rng(3)

    fits = [fit(noisy(exact, rng)) for _ in range(100)]

    means = [found.estimate.profile.mean for found in fits]
    assert not any("impossible_holdup" in names(found) for found in fits)
    assert ["holdup_out_of_range" in names(found) for found in fits] == [m < 0 for m in means]
    assert np.mean(means) == pytest.approx(0, abs=5.5e-4)  # 4 standard errors


def test_abel_inversion_matches_the_closed_form_of_a_quartic(scans):
    found = abel_inversion(chord_holdups(*scans(HoldupProfile(0.2, 4, 0.6)), radius=R))

    assert found.coefficients == pytest.approx([0.25, 0, -0.15], abs=1e-5)
    assert found.mean == pytest.approx(0.2, abs=1e-6)
    with pytest.raises(InputError, match="fewer terms"):
        abel_inversion(chord_holdups(*scans(x=[-0.5, 0, 0.5]), radius=R))


@pytest.mark.slow
def test_abel_error_is_as_stated(scans, noisy, figure):
    exact, rng, xi = scans(), np.random.default_rng(4), np.linspace(0, 0.9, 46)

    found = [abel_inversion(chord_holdups(*noisy(exact, rng), radius=R)) for _ in range(300)]

    errors = np.array([profile(xi) for profile in found]) - HoldupProfile(0.25, 2, 0.8)(xi)
    assert np.sqrt(np.mean(errors**2)) == pytest.approx(0.005, abs=7e-4)
    assert errors.std(axis=0) == pytest.approx(found[0].sd_at(xi), rel=0.15)
    assert np.std([profile.mean for profile in found]) == pytest.approx(found[0].mean_sd, rel=0.15)
    figure(
        "Gamma",
        "Abel inversion: rms error within 0.9 radii",
        data="simulated",
        found=np.sqrt(np.mean(errors**2)),
        digits=2,
    )


@pytest.mark.parametrize(
    ("mean", "gauge", "wall_parameter", "slope"),
    [(0.494, 0.529, 0.351, 0.280), (0.464, 0.507, 0.435, 0.344)],
)
def test_gauge_profile_matches_gupta_table_7_3(mean, gauge, wall_parameter, slope, figure):
    profile, xi = profile_from_gauge(mean, gauge), np.linspace(0, 1, 2001)

    assert profile.wall_parameter == pytest.approx(wall_parameter, abs=1e-3)
    assert HoldupProfile(mean, 2, wall_parameter).chord_mean(0) == pytest.approx(gauge, abs=5e-4)
    assert np.trapezoid(-2 * xi * np.gradient(profile(xi), xi), xi) == pytest.approx(
        slope, abs=1e-3
    )
    figure(
        "Gamma",
        "c from one gauge, LaPorte Runs 16.6; 16.7",
        data="published (Gupta 2002, Table 7-3)",
        reference=wall_parameter,
        found=profile.wall_parameter,
        digits=4,
    )


def test_gauge_profile_inverts_the_diameter_mean_for_any_exponent():
    truth = HoldupProfile(0.3, 3, 0.7)

    found = profile_from_gauge(0.3, float(truth.chord_mean(0)), exponent=3)

    assert astuple(found) == pytest.approx(astuple(truth))


@pytest.mark.parametrize(("mean", "gauge"), [(0.3, 0.29), (0.3, 0.41), (30, 35), (0.7, 0.9)])
def test_readings_that_no_profile_gives_are_refused(mean, gauge):
    with pytest.raises(InputError, match=r"impossible|must read"):
        profile_from_gauge(mean, gauge)


def test_a_second_empty_scan_taken_as_operating_is_impossible(scans, noisy, names):
    empty, full, _ = scans()
    rng = np.random.default_rng(5)
    for _ in range(10):
        assert "impossible_holdup" in names(fit(noisy([empty, full, empty], rng)))


def test_the_views_of_a_fan_beam_pool_into_the_planted_profile(scans, noisy):
    offsets = fan_offsets(np.radians(np.linspace(-15, 15, 65)), source_radius=0.4)
    one_view = scans(x=offsets / R, counts=1e4)
    views = [Scan(np.tile(s.offset, 99), np.tile(s.counts, 99)) for s in one_view]

    found = fit(noisy(views, np.random.default_rng(6))).estimate

    assert (np.abs(np.subtract(astuple(found.profile), (0.25, 2, 0.8))) < 3 * found.sd).all()
    assert found.sd[0] < 3e-4  # 0.004 for 21 rays, over the root of 270 times as many


@pytest.mark.parametrize("radius", [0.025, 0.095, 0.5])
@pytest.mark.parametrize("truth", [(0.04, 2, 0.1), (0.15, 8, 0.9), (0.4, 1, 0.6), (0.25, 2, 1)])
def test_an_imperfect_scanner_finds_the_mean_of_any_column(radius, truth):
    offsets, rng = radius * np.linspace(-0.9, 0.9, 19), np.random.default_rng(7)
    rig = {"wall_thickness": 5e-3, "wall_attenuation": 9.9, "liquid_attenuation": 8.56}
    made = [
        scan(offsets, radius=radius, holdup=state, open_counts=1e6, rng=rng, **rig)
        for state in (1.0, 0.0, HoldupProfile(*truth))
    ]

    found = fit_profile(chord_holdups(*made, radius=radius)).estimate

    assert found.profile.mean == pytest.approx(truth[0], abs=4 * found.sd[0])
    assert found.sd[0] < 0.01
