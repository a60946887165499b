from dataclasses import replace

import numpy as np
import pytest

from sparge.core import InputError
from sparge.gamma import Scan, chord_holdups, fan_offsets

R = 0.095


def test_holdup_and_error_match_the_closed_form(scans, figure):
    chords = chord_holdups(*scans(), radius=R)

    x = np.linspace(-0.95, 0.95, 21)
    assert chords.holdup == pytest.approx(0.25 * 4 / 2.4 * (1 - 0.8 * (1 + 2 * x**2) / 3), abs=1e-6)
    assert chords.holdup[10] == pytest.approx(0.30556, abs=1e-5)
    assert chords.sd[10] == pytest.approx(0.0049, abs=5e-5)
    # By hand at 0.95 radii: E, F, O = 72030, 43370, 45750 counts, A = 0.5073, holdup 0.1052.
    by_hand = np.sqrt(1 / 45750 + 0.8948**2 / 43370 + 0.1052**2 / 72030) / 0.5073
    assert chords.sd[-1] == pytest.approx(by_hand, rel=1e-3)
    assert chords.flags == ()
    figure(
        "Gamma",
        "Water in a 19 cm column, 21 chords, 10⁵ open counts: holdup on the diameter, without"
        " noise",
        data="exact",
        reference=0.30556,
        found=chords.holdup[10],
        digits=5,
    )
    figure(
        "Gamma",
        "Its standard error, and that at 0.95 radii",
        data="exact",
        reference=f"0.0049, {by_hand:.3g}",
        found=chords.sd[[10, -1]],
    )


@pytest.mark.slow
def test_stated_error_is_the_scatter_of_repeated_scans(scans, noisy, figure):
    exact, rng = scans(), np.random.default_rng(1)
    truth = chord_holdups(*exact, radius=R)

    draws = [chord_holdups(*noisy(exact, rng), radius=R) for _ in range(800)]

    scores = [(draw.holdup - truth.holdup) / draw.sd for draw in draws]
    assert np.std(scores) == pytest.approx(1, abs=0.01)  # the standard error is 0.005
    assert not any(draw.flags for draw in draws)
    figure(
        "Gamma",
        "Scatter of the chords over their stated error, 800 scans",
        data="simulated",
        reference=1,
        found=np.std(scores),
        digits=4,
    )


def test_order_rounding_live_times_and_repeats_change_nothing(scans):
    empty, full, operating = scans()
    clean = chord_holdups(empty, full, operating, radius=R)
    order, time = np.random.default_rng(2).permutation(21), np.linspace(0.1, 0.9, 21)

    untidy = chord_holdups(
        [Scan(empty.offset[order].round(4), empty.counts[order])],
        [Scan(full.offset, full.counts * part, part) for part in (time, 1 - time)],
        [Scan(np.tile(operating.offset, 2), np.tile(operating.counts / 2, 2), 0.5)],
        radius=R,
    )

    assert untidy.offset == pytest.approx(clean.offset, abs=5e-5)
    assert untidy.holdup == pytest.approx(clean.holdup)
    assert untidy.sd == pytest.approx(clean.sd)
    assert untidy.flags == ()


@pytest.mark.parametrize("reading", [0, np.nan, -5, np.inf])
def test_a_lost_reading_costs_its_chord_only_if_no_repeat_has_it(scans, names, reading):
    empty, full, operating = scans()
    clean = chord_holdups(empty, full, operating, radius=R)
    broken = replace(operating, counts=np.where(np.arange(21) == 4, reading, operating.counts))

    alone = chord_holdups(empty, full, broken, radius=R)
    repeated = chord_holdups(empty, full, [broken, operating], radius=R)

    assert np.flatnonzero(~alone.usable).tolist() == [4]
    assert np.isnan(alone.holdup[4])
    assert names(alone) == {"bad_counts", "incomplete_chords"}
    assert repeated.holdup == pytest.approx(clean.holdup)
    assert names(repeated) == {"bad_counts"}


def test_zeros_in_short_gates_are_readings(scans, names):
    empty, full, operating = scans()
    gate = 1 / 20_000
    counts = np.random.default_rng(3).poisson(np.tile(operating.counts * gate, 4000))

    chords = chord_holdups(empty, full, Scan(np.tile(full.offset, 4000), counts, gate), radius=R)

    assert chords.operating_rate == pytest.approx(operating.counts, rel=0.05)
    assert "bad_counts" not in names(chords)


def test_repeats_that_disagree_widen_the_error(scans, names):
    empty, full, operating = scans()
    drifted = replace(operating, counts=operating.counts * 1.05)

    chords = chord_holdups(empty, full, [operating, drifted], radius=R)

    half_the_difference = np.log(1.05) / 2 / np.log(87942 / 17323)
    assert names(chords) == {"repeats_disagree"}
    assert chords.sd[10] == pytest.approx(half_the_difference, rel=0.15)


def test_chords_past_or_grazing_the_wall_are_left_out(scans, names):
    chords = chord_holdups(*scans(x=[-1.3, -1.03, -0.999, -0.6, 0, 0.3, 0.8]), radius=R)

    assert chords.usable.tolist() == [False] * 3 + [True] * 4
    assert names(chords) == {"chords_outside_bore", "weak_attenuation"}


def test_values_outside_the_unit_interval_are_kept(scans, names):
    empty, full, _ = scans()
    for factor, flag in ((0.997, "holdup_out_of_range"), (0.8, "impossible_holdup")):
        chords = chord_holdups(empty, full, replace(full, counts=full.counts * factor), radius=R)

        assert (chords.holdup < 0).all()
        assert names(chords) == {flag}


def test_few_counts_are_flagged(scans, names):
    assert names(chord_holdups(*scans(counts=300), radius=R)) == {"low_counts"}


def test_swapped_or_identical_base_scans_are_refused(scans):
    empty, full, operating = scans()
    with pytest.raises(InputError, match="swapped"):
        chord_holdups(full, empty, operating, radius=R)
    with pytest.raises(InputError, match="drained and the filled"):
        chord_holdups(full, full, operating, radius=R)


@pytest.mark.parametrize("x", [None, np.linspace(0, 0.9, 8)], ids=["whole", "half"])
@pytest.mark.parametrize(
    ("scale", "origin"), [(1000, 0), (10, 0), (2, 0), (0.5, 0), (1 / 2.54, 0), (0.01, 0), (1, R)]
)
def test_offsets_that_do_not_fit_the_diameter_are_refused(scans, noisy, x, scale, origin):
    measured = noisy(scans(x=x), np.random.default_rng(4))
    with pytest.raises(InputError, match=r"column\.diameter"):
        chord_holdups(*(replace(s, offset=s.offset * scale + origin) for s in measured), radius=R)


def test_the_outer_diameter_given_for_the_bore_is_flagged(scans):
    (flag,) = chord_holdups(*scans(), radius=R + 6.4e-3).flags

    assert flag.name == "geometry_mismatch"
    assert "bore of 190 mm" in flag.detail


def test_scans_that_share_no_chord_are_refused(scans):
    empty, full, operating = scans()
    with pytest.raises(InputError, match="share their offsets"):
        chord_holdups(empty, full, replace(operating, offset=full.offset + 2e-3), radius=R)
    with pytest.raises(InputError, match="operating scan has no counts"):
        chord_holdups(empty, full, replace(operating, counts=np.zeros(21)), radius=R)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([0, 1], [5]), "2 offsets and 1 counts"),
        (([0, np.nan], [5, 5]), "Ray 2 .* no offset"),
        (([0, 1], [5, 5], [0, 1]), "Ray 1 .* live time of 0"),
    ],
)
def test_a_malformed_scan_names_its_fault(arguments, message):
    with pytest.raises(InputError, match=message):
        Scan(*arguments)


def test_fan_offset_is_the_distance_of_the_ray_to_the_left_of_the_axis():
    view, fan = np.random.default_rng(5).uniform([[0], [-0.3]], [[6.3], [0.3]], (2, 20))
    source, direction = 0.4 * np.exp(1j * view), np.exp(1j * (view + np.pi + fan))

    assert fan_offsets(fan, source_radius=0.4) == pytest.approx((source / direction).imag)
    with pytest.raises(InputError, match="unit"):
        fan_offsets([-12.0, 12.0], source_radius=0.4)
