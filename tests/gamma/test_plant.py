from dataclasses import astuple, replace

import numpy as np
import pytest

from sparge.core import HoldupProfile, InputError
from sparge.core.radiation import MEV
from sparge.gamma import (
    Scan,
    Tube,
    analyse_chords,
    chord_holdups,
    correct_scan,
    equivalent_holdup,
    fan_angles,
    fit_gauges,
    fit_hardening,
    fit_profile,
    mass_attenuation,
    mean_from_pressure_drop,
)
from sparge.gamma.media import energy_scaling
from sparge.gamma.section import CrossSection
from sparge.virtual.scanner import Vessel, count, scan_section

R, PROFILE = 0.095, HoldupProfile(0.25, 2, 0.8)
STEEL = Vessel(0.2, 0.01, 57.8, 8.56)
TUBES = Tube(0.118, 0.024, 0.0267, 0.0039).ring(7)


def traverse(x, shifts=(0, 0, 0), *, vessel=STEEL, holdup=PROFILE, views=np.pi / 2, beam=3e-3):
    rig = {"views": views, "offsets": vessel.radius * x, "beam_width": beam, "open_counts": 1e6}
    return [
        scan_section(vessel, state, shift=shift, rng=None, **rig)
        for state, shift in zip((1.0, 0.0, holdup), shifts, strict=True)
    ]


def test_background_dead_time_decay_and_live_times_are_undone(scans):
    clean, raw = scans(), []
    for scan, time, years in zip(clean, (3.0, 10.0, 7.0), (0, 0.5, 2), strict=True):
        arriving = scan.counts * 0.5 ** (years / 5.27) + 900
        counted = Scan(scan.offset, time * arriving / (1 + 4e-6 * arriving), time, background=900)
        raw.append(correct_scan(counted, dead_time=4e-6, half_life=5.27, age=years))

    found = chord_holdups(*raw, radius=R)

    assert found.holdup == pytest.approx(chord_holdups(*clean, radius=R).holdup, abs=1e-12)
    assert found.flags == ()


def test_stated_error_holds_with_background_dead_time_and_a_stand_in_fluid():
    rng, offsets = np.random.default_rng(1), np.zeros(4000)
    rates = {1.0: 4e4, 0.3: 4e4 * np.exp(-0.7 * 2), 0.2: 4e4 * np.exp(-0.8 * 2)}
    made = []
    for level, rate in rates.items():  # Each of 4000 views is an independent trial.
        scan = Scan(offsets, offsets + rate, view=np.arange(4000) * 1.5e-3, background=6e3)
        counted = correct_scan(count(scan, 6e3, 1e-5, rng), dead_time=1e-5)
        made.append(replace(counted, stands_for=level))

    found = chord_holdups(*made, radius=R)

    scores = (found.holdup - 0.2) / found.sd
    assert scores.mean() == pytest.approx(0, abs=0.06)  # 4 standard errors
    assert scores.std() == pytest.approx(1, abs=0.045)


def test_impossible_counter_settings_are_refused(scans, names):
    empty, full, operating = scans()
    with pytest.raises(InputError, match="dead_time"):
        correct_scan(empty, dead_time=1e-4)
    with pytest.raises(InputError, match="no more than the background"):
        chord_holdups(empty, replace(full, background=5e4), operating, radius=R)
    faint = replace(operating, background=np.where(np.arange(21) == 3, 1e5, 0))
    assert "below_background" in names(chord_holdups(empty, full, faint, radius=R))


def test_a_source_that_faded_shows_on_rays_past_the_wall(scans, names):
    empty, full, operating = scans(x=np.linspace(-1.3, 1.3, 27))

    found = chord_holdups(empty, full, replace(operating, counts=0.98 * operating.counts), radius=R)

    assert "open_beam_differs" in names(found)


def test_attenuation_from_composition_matches_nist():
    # XCOM, in cm²/g: water 0.0632 and dry air 0.0569 at 1.25 MeV; polyethylene 0.0726 at 1 MeV.
    assert mass_attenuation("H2O", 1.25 * MEV) == pytest.approx(0.00632, rel=3e-3)
    assert mass_attenuation("air", 1.25 * MEV) == pytest.approx(0.00569, rel=3e-3)
    assert mass_attenuation({"C": 0.8563, "H2": 0.1437}, MEV) == pytest.approx(0.00726, rel=3e-3)
    assert mass_attenuation("water", 0.662 * MEV) == pytest.approx(0.00856, rel=1e-3)
    assert energy_scaling(0.662 * MEV, 1.25 * MEV) == pytest.approx(0.737, abs=1e-3)
    for wrong in ("oil", "Pb", {"N2": 0.5}):
        with pytest.raises(InputError, match=r"formula|add up"):
            mass_attenuation(wrong, MEV)


def test_eight_calibrations_match_the_published_conversion_ray_by_ray(scans, noisy):
    rng, gas, slurry = np.random.default_rng(2), 0.15, 8.56
    empty, _, operating = scans()
    path = 2 * np.sqrt(R**2 - empty.offset**2)
    fluids = [0.0093, 0.0093], [7.2, 7.2, 6.0, 6.0]
    nitrogen, oil = (
        noisy(
            [
                Scan(
                    empty.offset,
                    empty.counts * np.exp((0.0093 - mu) * path),
                    stands_for=equivalent_holdup(mu, gas=gas, liquid=slurry),
                )
                for mu in state
            ],
            rng,
        )
        for state in fluids
    )

    found = analyse_chords(nitrogen, oil, operating, radius=R, align=False)

    pairs = []
    for n, mu_n in zip(nitrogen, fluids[0], strict=True):
        for o, mu_o in zip(oil, fluids[1], strict=True):
            d = np.log(n.counts / o.counts) / (mu_o - mu_n)
            e, f = n.counts * np.exp(-(gas - mu_n) * d), o.counts * np.exp(-(slurry - mu_o) * d)
            pairs.append(np.log(operating.counts / f) / np.log(e / f))
    assert found.repeats.holdup[0] == pytest.approx(np.mean(pairs, axis=0))
    assert found.repeats.spread[0] == pytest.approx(2 * np.std(pairs, axis=0, ddof=1))
    truth = 0.25 * (slurry - 0.0093) / (slurry - gas)
    assert found.fit.estimate.profile.mean == pytest.approx(truth, abs=3 * found.fit.estimate.sd[0])
    assert found.chords.attenuation / (slurry - gas) == pytest.approx(path, rel=0.03)
    assert found.flags == ()


def test_resampling_shows_the_scatter_between_repeats(scans):
    means = [0.22, 0.24, 0.25, 0.27, 0.29]
    repeats = [scans(HoldupProfile(mean, 2, 0.8))[2] for mean in means]

    found = analyse_chords(*scans()[:2], repeats, radius=R, align=False)

    assert found.repeats.bootstrap_sd == pytest.approx(np.std(means, ddof=1) / np.sqrt(5), rel=0.12)


def test_short_gates_expose_and_remove_the_bias_of_a_fluctuating_holdup(scans, names):
    empty, full, operating = scans()
    rng, truth = np.random.default_rng(3), chord_holdups(empty, full, operating, radius=R)
    swing = rng.normal(size=(2000, 21))
    swing = 0.1 * (swing - swing.mean(axis=0)) / swing.std(axis=0)
    counts = rng.poisson(operating.counts / 100 * np.exp(truth.attenuation * swing))

    found = chord_holdups(
        empty, full, Scan(np.tile(full.offset, 2000), counts.ravel(), 0.01), radius=R
    )

    assert found.fluctuation_bias[10] == pytest.approx(0.008, abs=6e-4)
    assert np.mean(found.holdup - truth.holdup) == pytest.approx(0, abs=1e-3)
    assert "fluctuating_holdup" in names(found)


def test_listed_tubes_leave_the_profile_exact_and_unlisted_ones_are_flagged(names):
    scans = traverse(
        np.linspace(-0.9, 0.9, 25), vessel=replace(STEEL, tubes=TUBES), views=[0, 1], beam=0
    )

    listed = chord_holdups(*scans, radius=0.2, tubes=TUBES)
    unlisted = chord_holdups(*scans, radius=0.2)

    assert astuple(fit_profile(listed).estimate.profile) == pytest.approx(
        astuple(PROFILE), rel=1e-3
    )
    assert listed.attenuation / 8.5507 == pytest.approx(listed.section.fluid_path(listed.rays))
    assert listed.flags == ()
    assert names(unlisted) == {"undeclared_internals"}


def test_tubes_that_cannot_be_there_are_refused():
    with pytest.raises(InputError, match="Tube 1 reaches outside"):
        CrossSection(0.1, [Tube(0.095, 0, 0.02)])
    with pytest.raises(InputError, match="Tubes 1 and 2 overlap"):
        CrossSection(0.1, Tube(0.01, 0, 0.02).ring(4))


@pytest.mark.parametrize(
    ("extra", "flags"),
    [
        (lambda x, y: 0, set()),
        (lambda x, y: 0.1 * y, {"asymmetric_holdup"}),
        (lambda x, y: x**2 - y**2, {"directions_differ"}),
    ],
)
def test_two_directions_tell_a_tilt_from_an_oval(noisy, names, extra, flags):
    def holdup(x, y):
        return PROFILE(np.hypot(x, y) / 0.2) + extra(x, y)

    exact = traverse(np.linspace(-0.9, 0.9, 19), holdup=holdup, views=[0, np.pi / 2], beam=0)

    found = fit_profile(chord_holdups(*noisy(exact, np.random.default_rng(4)), radius=0.2))

    assert names(found.symmetry) == flags
    assert found.estimate.profile.mean == pytest.approx(0.25, abs=0.002)
    if flags == {"asymmetric_holdup"}:  # From +x, the left is -y.
        assert found.symmetry.side_difference[0] < -0.015
        assert abs(found.symmetry.side_difference[1]) < 3 * found.symmetry.side_difference_sd[1]


@pytest.mark.parametrize(
    ("reach", "shift", "seed"),
    [
        (1.1, 2e-3, 0),
        *(
            pytest.param(reach, shift, seed, marks=pytest.mark.slow)
            for reach in (0.95, 1.1)
            for shift in (2e-3, -2e-3)
            for seed in (1, 2, 3)
        ),
    ],
)
def test_half_a_steel_column_scanned_2_mm_off_gives_its_profile(
    noisy, names, reach, shift, seed, figure
):
    exact = traverse(np.arange(0, reach + 0.01, 0.025), (0, 0, shift))
    scans = noisy(exact, np.random.default_rng(seed))

    found = analyse_chords(*scans, radius=0.2)

    profile, raw = found.fit.estimate.profile, analyse_chords(*scans, radius=0.2, align=False)
    assert profile.mean == pytest.approx(0.25, abs=0.004)
    assert profile.wall_parameter == pytest.approx(0.8, abs=0.03)
    assert [(s.state, s.shift) for s in found.shifts] == [
        ("operating", pytest.approx(shift, abs=4e-4))
    ]
    assert "scan_misaligned" in names(found)
    if seed == 1 and shift > 0:
        figure(
            "Gamma",
            "Half a 40 cm steel column to 0.95; 1.1 radii, one scan 2 mm off: mean, c, and c "
            "uncorrected",
            data="simulated",
            reference=[0.25, 0.8],
            found=[profile.mean, profile.wall_parameter, raw.fit.estimate.profile.wall_parameter],
        )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("shifts", "tubes"), [((8e-3,) * 3, ()), ((2e-3, -3e-3, 6e-3), ()), ((0, 0, 2e-3), TUBES)]
)
def test_each_scans_own_shift_is_found(noisy, shifts, tubes):
    exact = traverse(np.linspace(-1.1, 1.1, 45), shifts, vessel=replace(STEEL, tubes=tubes))

    found = analyse_chords(*noisy(exact, np.random.default_rng(5)), radius=0.2, tubes=tubes)

    assert [each.shift for each in found.shifts] == pytest.approx(
        list(filter(None, shifts)), abs=2e-4
    )
    off = np.subtract(astuple(found.fit.estimate.profile), astuple(PROFILE))
    assert (np.abs(off) < 3.5 * found.fit.estimate.sd).all()


@pytest.mark.slow
def test_a_true_tilt_or_plume_is_not_taken_for_a_shift(noisy):
    rng, x = np.random.default_rng(6), np.linspace(-0.95, 0.95, 21)
    for holdup in (
        PROFILE,
        lambda x, y: 0.25 + 0.5 * x,
        lambda x, y: 0.25 + 0.2 * np.exp(-((x - 0.12) ** 2 + y**2) / (2 * 0.04**2)),
    ):
        exact = traverse(x, holdup=holdup)
        for _ in range(4):
            assert analyse_chords(*noisy(exact, rng), radius=0.2).shifts == []


def test_hardening_of_a_two_line_spectrum_is_inverted():
    path = np.linspace(0, 0.19, 30)
    depth = -np.log((np.exp(-6 * path) + np.exp(-16 * path)) / 2)

    assert fit_hardening(path, depth).path(depth) == pytest.approx(path, abs=2e-4)
    with pytest.raises(InputError, match="axis to the wall"):
        fit_hardening(path[25:], depth[25:])
    with pytest.raises(InputError, match="no smooth"):
        fit_hardening(path, depth * (1 - 0.4 * (np.arange(30) % 2)))


def test_the_angle_at_which_the_laporte_beam_is_lost():
    assert np.degrees(fan_angles(1.3125, distance=28)) == pytest.approx(2.7, abs=0.05)  # eq. 7-2
    assert fan_angles(np.pi / 4, distance=1, flat=False) == pytest.approx(fan_angles(1, distance=1))


def test_pressure_drop_and_one_gauge_give_run_16_7_with_its_sensitivity(names):
    drop = 9.80665 * 2 * (0.536 * 820 + 0.464 * 20)
    mean = mean_from_pressure_drop(drop, tap_spacing=2, liquid_density=820, gas_density=20)

    found = fit_gauges(mean, 0.507, mean_sd=1e-5, gauge_sd=0.01)

    assert astuple(found.estimate.profile) == pytest.approx((0.464, 2, 0.435), abs=1e-3)
    assert found.estimate.sd[2] == pytest.approx(0.085, abs=0.006)
    q = 0.507 / 0.464
    assert found.alternative.wall_parameter == pytest.approx(20 * (q - 1) / (8 * q - 5), abs=1e-4)
    assert names(found) == {"exponent_assumed"}
    with pytest.raises(InputError, match="must read"):
        fit_gauges(0.3, 0.28, mean_sd=0.01, gauge_sd=0.01)


def test_three_gauges_give_the_exponent():
    x = np.array([0, 0.5, 0.85])
    gauges = 0.25 * (1 - 0.6 * (3 + 4 * x**2 + 8 * x**4) / 15)

    found = fit_gauges(0.2, gauges, offsets=x, mean_sd=1e-3, gauge_sd=1e-3)

    assert astuple(found.estimate.profile) == pytest.approx((0.2, 4, 0.6), rel=1e-4)
    assert found.flags == ()
