import numpy as np
import pytest

from sparge.core import HoldupProfile, InputError
from sparge.ert import Electrodes, Order, Pattern, maxwell_ratio
from sparge.ert.faults import unreciprocal_pairs
from sparge.ert.series import layered_series

ADJACENT = Pattern.adjacent(16)
READ_ON_5 = np.isin(ADJACENT.pair, [3, 4])
ANY_ON_5 = READ_ON_5 | np.isin(ADJACENT.drive, [3, 4])


def flags(result):
    return {flag.name: flag.detail for flag in result.flags}


@pytest.mark.parametrize(
    ("readings", "rows", "in_reference", "fault", "flag"),
    [
        (ANY_ON_5, slice(None), True, lambda v: 0.0, "readings_left_out"),
        (ANY_ON_5, slice(None), True, lambda v: 1e-5, "faulty_electrode"),
        (ANY_ON_5, slice(None), False, lambda v: 1e-3 * np.sin(1e7 * v), "faulty_electrode"),
        (READ_ON_5, slice(48, None), False, lambda v: 5.0, "faulty_electrode"),
        (READ_ON_5, slice(None), False, lambda v: 1.05 * v, "faulty_electrode"),
    ],
    ids=["zero", "stuck", "floating", "fails at the end", "gain drifts"],
)
def test_bad_electrode_is_named_and_does_not_move_the_mean(
    solve, recorded, clean, readings, rows, in_reference, fault, flag, figure
):
    for frames in recorded if in_reference else recorded[1:]:
        frames[rows, readings] = fault(frames[rows, readings])

    result = solve(*recorded)

    assert list(flags(result)) == [flag]
    assert "electrode 5" in flags(result)[flag]
    assert result.mean_holdup == pytest.approx(clean.mean_holdup, abs=1e-4)
    figure(
        "ERT",
        "Change of the mean holdup by an electrode that reads zero; is stuck; floats; fails "
        "at the end; drifts",
        data="simulated",
        reference=0,
        found=abs(result.mean_holdup - clean.mean_holdup),
        digits=1,
    )


def test_dead_electrode_is_found_without_reciprocals(solve, recorded, clean):
    recorded[1][:, ANY_ON_5] = 1e-5
    half = (each[:, ADJACENT.pair >= ADJACENT.drive] for each in recorded)

    result = solve(*half, pattern=Pattern.adjacent(16, reciprocals=False))

    assert list(flags(result)) == ["faulty_electrode"]
    assert result.mean_holdup == pytest.approx(clean.mean_holdup, abs=2e-4)


@pytest.mark.slow
def test_gain_fault_of_five_per_cent_is_found_without_false_alarms(exact, figure):
    reference, gassed = exact((0.04, 2, 1), Electrodes(16, 0.01))
    rng, used = np.random.default_rng(1), np.ones(208, dtype=bool)

    def found(pairs):
        noise = (1 + 0.005 * rng.standard_normal((2, 208))) * rng.normal(1, 0.03, 208)
        faulty = gassed * np.where(np.isin(ADJACENT.pair, pairs), 1.05, 1)
        named = unreciprocal_pairs(
            ADJACENT, used, reference * noise[0], faulty * noise[1], reference
        )
        return set(np.flatnonzero(named)) == set(pairs)

    caught = sum(found([trial % 16, (trial + 1) % 16]) for trial in range(500))
    passed = sum(found([]) for _ in range(500))

    assert (caught, passed) == (500, 500)
    figure(
        "ERT",
        "Gain faults of 5 % found, false alarms; 500 trials each",
        data="simulated",
        reference=[500, 0],
        found=[caught, 500 - passed],
    )


def test_clipped_readings_are_left_out(solve, recorded, clean):
    rail = np.quantile(recorded[1], 0.88)

    result = solve(*np.minimum(recorded, rail))

    assert list(flags(result)) == ["readings_clipped"]
    assert result.mean_holdup == pytest.approx(clean.mean_holdup, abs=3e-4)


def test_gas_left_in_part_of_the_reference_is_left_out(solve, recorded, clean):
    reference, frames = recorded
    reference[:15] = frames[:15]

    result = solve(reference, frames)

    assert list(flags(result)) == ["reference_unsteady"]
    assert result.mean_holdup == pytest.approx(clean.mean_holdup, abs=1e-4)


def test_lost_frames_and_values_are_reported(solve, recorded, clean):
    reference, frames = recorded
    frames[7], frames[20, 5] = np.nan, 0

    result = solve(reference, frames)

    assert set(flags(result)) == {"frames_left_out", "gaps_filled"}
    expected = np.where(np.arange(50) == 7, np.nan, clean.holdup_series)
    assert result.holdup_series == pytest.approx(expected, abs=1e-4, nan_ok=True)


def test_pairs_that_do_not_rotate_are_recognised(solve, recorded):
    order = np.lexsort((ADJACENT.pair, ADJACENT.drive))

    with pytest.raises(InputError, match="always starting from electrodes 1-2"):
        solve(*(each[:, order] for each in recorded))
    with pytest.raises(InputError, match="rotating with the drive"):
        solve(*recorded, pattern=Pattern.adjacent(16, rotating=False))


def test_file_of_zeros_is_refused(solve, recorded):
    with pytest.raises(InputError, match="Every reading of the gassed series is zero"):
        solve(recorded[0], 0 * recorded[1])


def _one_loud_frame(reference, frames):
    frames[7] *= 100
    return reference, frames


def _each_electrode_in_turn(reference, frames):
    for electrode, readings in enumerate(ADJACENT.sensing):
        frames[electrode, readings] = 1e-5
    return reference, frames


@pytest.mark.parametrize(
    ("mistake", "flag"),
    [
        pytest.param(lambda a, b: (b, a), "negative_holdup", id="swapped"),
        pytest.param(lambda a, b: (a, 10 * b), "impossible_holdup", id="ten times the current"),
        pytest.param(lambda a, b: (a, 2 * b), "high_holdup", id="twice the current"),
        pytest.param(lambda a, b: (a, 0.85 * b), "unusual_profile", id="warmer liquid"),
        pytest.param(lambda a, b: (a, np.roll(b, 1, 1)), "poor_image_fit", id="frames shifted"),
        pytest.param(lambda *ab: np.roll(ab, 1, 2), "reference_mismatch", id="both shifted"),
        pytest.param(lambda *ab: ab + np.median(ab[0]) / 10, "reference_mismatch", id="offset"),
        pytest.param(_one_loud_frame, "impossible_frames"),
        pytest.param(_each_electrode_in_turn, "erratic_electrodes"),
    ],
)
@pytest.mark.slow
def test_mistakes_are_flagged(solve, recorded, mistake, flag):
    assert flag in flags(solve(*mistake(*recorded)))


def test_forgotten_electrode_height_is_flagged(solve, recorded):
    assert "reference_mismatch" in flags(solve(*recorded, electrodes=Electrodes(16, 0.01)))


def test_noisy_electrode_is_named(solve, recorded, clean):
    recorded[1][:, READ_ON_5] *= np.random.default_rng(2).normal(1, 0.08, (50, READ_ON_5.sum()))

    result = solve(*recorded)

    assert "electrode 5 are far noisier" in flags(result)["faulty_electrode"]
    assert result.mean_holdup == pytest.approx(clean.mean_holdup, abs=2e-4)


@pytest.mark.parametrize(
    ("pattern", "sign", "words"),
    [
        (Pattern.adjacent(16, rotating=False), -1, "pairs in a fixed order; signs reversed"),
        (Pattern.opposite(16, driven=True), 1, "opposite drive with adjacent measuring pairs rot"),
        (Pattern.stepped(16, 5, 5), 1, "5-step drive with 5-step"),
    ],
)
def test_unstated_order_and_sign_are_found(solve, pattern, sign, words):
    strips = Electrodes(16, 0.01)
    series = layered_series(tuple(strips.angles), 0.01 / 0.095, None)
    gassed = maxwell_ratio(HoldupProfile(0.1, 2, 0.7)(series.radii))
    gains = sign * np.random.default_rng(3).normal(1, 0.03, pattern.reading_count)
    frames = (gains * pattern.read(series.transfer(each)) for each in (1.0, gassed))

    result = solve(*frames, electrodes=strips, pattern=Order())

    assert words in result.order
    assert list(flags(result)) == ["order_detected"]
    assert result.mean_holdup == pytest.approx(0.1, rel=0.01)
