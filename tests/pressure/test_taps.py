import numpy as np
import pytest
from scipy.signal import lfilter

from sparge.core import InputError
from sparge.pressure import holdup_from_pressure, section_holdup

WATER = {"spacing": 0.5, "liquid_density": 998.2}
HEAD = 4894.5  # Pa, by hand: 998.2 kg/m³ × 9.80665 m/s² × 0.5 m


def names(result):
    return [flag.name for flag in result.flags]


def test_both_kinds_of_transmitter_by_hand(figure):
    # A fifth of gas at 50 kg/m³: (0.8 × 998.2 + 0.2 × 50) × 9.80665 × 0.5 = 3964.63 Pa.
    dry = holdup_from_pressure(3964.63, gas_density=50, **WATER)
    wet = holdup_from_pressure(HEAD - 3964.63, gas_density=50, legs="liquid", **WATER)

    assert (dry, wet) == pytest.approx((0.2, 0.2), abs=1e-5)
    figure(
        "Pressure",
        "Holdup from dry legs, from liquid legs",
        data="exact",
        reference=0.2,
        found=[dry, wet],
        digits=5,
    )


def test_noise_on_an_ungassed_column_averages_to_zero():
    drop = HEAD + np.random.default_rng(1).normal(scale=50.0, size=10_000)

    result = section_holdup(holdup_from_pressure(drop, **WATER))

    assert result.mean == pytest.approx(0, abs=4e-4)  # Clipping would give 4e-3.
    assert result.flags == ()


def test_uncertainty_is_the_scatter_of_correlated_records_and_none_is_flagged(figure):
    noise = np.random.default_rng(2).normal(0, 0.01, (200, 1000))

    results = [section_holdup(0.1 + each) for each in lfilter([1], [1, -0.9], noise)]

    scores = [(each.mean - 0.1) / each.sd for each in results]
    assert np.std(scores) == pytest.approx(1, abs=0.15)
    assert not any(each.flags for each in results)
    figure(
        "Pressure",
        "Error over stated uncertainty, 200 correlated records",
        data="simulated",
        reference=1,
        found=np.std(scores),
    )


NOISE = np.random.default_rng(3).normal(0, 0.01, 400)


@pytest.mark.parametrize(
    ("record", "zero", "flag"),
    [
        (0.9 + NOISE, None, "impossible_holdup"),
        (NOISE - 0.1, None, "negative_holdup"),
        (np.minimum(0.1 + NOISE, 0.11), None, "pressure_clipped"),
        (0.1 * (np.arange(400) > 80) + NOISE, None, "pressure_unsteady"),
        (np.where(np.arange(400) == 5, np.nan, 0.1 + NOISE), None, "samples_left_out"),
        (0.3 + NOISE, 0.2 + NOISE, "large_zero"),
    ],
)
def test_doubtful_records_are_flagged(record, zero, flag):
    assert names(section_holdup(record, zero)) == [flag]


def test_impossible_input_is_refused():
    with pytest.raises(InputError, match="tap spacing must be positive"):
        holdup_from_pressure(1.0, spacing=0, liquid_density=998)
    with pytest.raises(InputError, match="holds no pressure"):
        section_holdup(np.full(3, np.nan))
