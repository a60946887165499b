"""Air and water in a column of 29 cm at 1.6 cm/s, the case of Adetunji (2016)."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad

from sparge.population_balance import Column, Inlet, Kernels, SizeGrid
from sparge.population_balance.balance import conditions_of
from sparge.population_balance.correlated import adetunji_kla, correlations_for, gas_rate_kla
from sparge.population_balance.kernels import (
    breakage_rate,
    coalescence_efficiency,
    collision_rate,
    daughters_below,
)
from sparge.population_balance.sizes import sauter_mean

TOPIC, BY_HAND = "Population balance", "exact (worked separately from the equations)"
COLUMN = Column(0.29, 1.29, 0.016, 0.027, gravity=9.81)
PAIR = np.array(4e-3), np.array(8e-3)
# Table 2.3, which quotes the photographs of Akita and Yoshida (1974): diameter in mm, and count.
COUNTED = {
    **{0.945: 260, 1.27: 450, 1.78: 416, 2.29: 452, 2.79: 454, 3.52: 479, 4.53: 241, 5.53: 141},
    **{6.98: 145, 8.99: 58, 12.3: 40, 17.4: 18, 22.4: 3, 27.0: 1, 27.4: 1, 30.0: 1, 30.3: 1},
}
# Table 5.7: gas velocity in m/s, holdup, d32 in mm and area in 1/m.
TABLE_5_7 = np.array(
    [
        (0.005, 0.0130, 6.2, 12.54),
        (0.006, 0.0149, 6.1, 14.63),
        (0.007, 0.0175, 6.0, 17.54),
        (0.008, 0.0191, 5.9, 19.37),
        (0.009, 0.0202, 5.9, 20.63),
        (0.010, 0.0220, 5.8, 22.72),
        (0.016, 0.0270, 5.7, 28.64),
    ]
)


def only(cause, cross_section="geometric", column=COLUMN):
    multipliers = {"turbulence": 0, "buoyancy": 0, "shear": 0, cause: 1}
    return collision_rate(*PAIR, column, Kernels(**multipliers, cross_section=cross_section))


def test_bubbles_of_4_and_8_mm_collide_and_merge_as_worked_by_hand(figure):
    found = [only("turbulence"), only("buoyancy"), coalescence_efficiency(*PAIR, COLUMN)]

    wanted = [2.181e-5, 1.299e-7, 0.3506]
    check = "4 and 8 mm: collisions by turbulence and by overtaking (m³/s), and their efficiency"
    figure(TOPIC, check, data=BY_HAND, reference=wanted, found=found, digits=4)
    assert found == pytest.approx(wanted, rel=1e-3)


def test_the_reduced_cross_section_is_a_quarter_of_the_geometric():
    for cause in ("turbulence", "buoyancy"):
        assert only(cause) / only(cause, "reduced") == pytest.approx(4, rel=0.02)


def test_shear_collisions_follow_the_speed_on_the_axis():
    rate = 5.3 * 0.078 / 0.145  # 7.8 cm/s on the axis, by hand

    assert only("shear") == pytest.approx(4 / 3 * 6e-3**3 * rate, rel=0.01)


def test_breakage_is_as_worked_by_hand(figure):
    number, _ = daughters_below(np.array([0.4999, 0.5001]), np.array([0.5]))
    rate = breakage_rate(np.array(0.02), COLUMN)

    found = [1e3 * COLUMN.critical_diameter, rate, np.diff(number).item() / 2 / 2e-4]

    wanted = [8.616, 4.552, 1.2505]
    check = "Critical diameter (mm), breakage rate at 20 mm (1/s), density of equal daughters"
    figure(TOPIC, check, data=BY_HAND, reference=wanted, found=found, digits=5)
    assert found == pytest.approx(wanted, rel=1e-3)


@pytest.mark.parametrize("ratio", [0.05, 0.5, 0.89])
def test_the_daughters_are_those_of_a_quadrature_of_their_density(ratio):
    level, least, fractions = ratio ** (5 / 3), ratio**7.5, np.array([0.45, 0.55, 1.0, 1.2])

    def integral(upper, power):
        def density(v):
            return v**power * (v ** (2 / 9) - level) * ((1 - v) ** (2 / 9) - level)

        return quad(density, least, min(upper, 1 - least))[0]

    number, volume = daughters_below(fractions, np.array([ratio]))

    for power, found in enumerate([number[0], volume[0]]):
        assert found == pytest.approx([2 * integral(f, power) / integral(1, 0) for f in fractions])


def test_a_bubble_too_small_to_have_daughters_does_not_break():
    rates = breakage_rate(COLUMN.critical_diameter / np.array([2, 0.95, 0.905, 0.89]), COLUMN)

    assert (rates > 0).tolist() == [False, False, False, True]


def test_counted_bubbles_give_the_printed_log_normal(figure):
    sizes, counts = list(COUNTED), list(COUNTED.values())
    inlet = Inlet.of_counts(sizes, counts)
    median = inlet.sauter_diameter / Inlet.of_median(1, inlet.width).sauter_diameter

    found, printed = [inlet.sauter_diameter, median, inlet.width / 3], [9.24, 2.32, 0.744]

    check = "Photographed bubbles: d32, median (mm) and deviation of ln d"
    data = "published (Akita and Yoshida 1974, in Adetunji 2016, Table 2.3)"
    figure(TOPIC, check, data=data, reference=printed, found=found, digits=4)
    assert found == pytest.approx(printed, rel=2e-3)
    assert sauter_mean(sizes, counts) == pytest.approx(9.24, rel=2e-3)


@pytest.mark.parametrize("seed", range(5))
def test_any_inlet_keeps_its_gas_and_its_sauter_diameter_on_the_grid(seed):
    rng, grid = np.random.default_rng(seed), SizeGrid()
    sizes, shares = rng.uniform(2e-3, 2e-2, 3), rng.uniform(0.1, 1, 3)

    numbers = Inlet(list(sizes), list(shares), rng.uniform(0.02, 1)).number_density(grid)

    assert numbers.min() >= 0
    assert numbers @ grid.volumes == pytest.approx(1, abs=1e-12)
    wanted = shares.sum() / (shares / sizes).sum()
    assert sauter_mean(grid.diameters, numbers) == pytest.approx(wanted, rel=1e-3)


def test_the_correlated_areas_and_sizes_are_those_printed(figure):
    speed, holdup, size, area = TABLE_5_7.T
    columns = [
        replace(COLUMN, gas_velocity=u, holdup=e) for u, e in zip(speed, holdup, strict=True)
    ]

    found = np.array([correlations_for(each)["interfacial_area"].value for each in columns])

    worst = [100 * np.abs(found / area - 1).max(), np.abs(6e3 * holdup / found - size).max()]
    check = "Akita and Yoshida's area (%) and its d32 (mm): worst of seven differences"
    figure(TOPIC, check, data="published (Adetunji 2016, Table 5.7)", found=worst, digits=2)
    assert worst[0] < 1
    assert worst[1] < 0.1


def test_the_routes_to_area_and_kla_give_the_printed_values(figure):
    conditions = conditions_of(COLUMN)
    rates = conditions.changed(gas_velocity=TABLE_5_7[:, 0])

    found = [
        correlations_for(COLUMN)["sphere_area"].value,
        adetunji_kla(conditions, np.array(0.0381), np.array(13.1e-3)).value,
        gas_rate_kla(rates, 0.42).value.mean(),
    ]

    printed = [30.57, 0.0124, 0.00857]
    check = (
        "Area from the correlated d32 (1/m); kLa by the thesis's route, and by 0.42 U^0.82 (1/s)"
    )
    figure(TOPIC, check, data="published (Adetunji 2016)", reference=printed, found=found, digits=4)
    assert (np.abs(np.divide(found, printed) - 1) < [0.005, 0.03, 0.01]).all()


def test_the_mixing_correlations_are_as_worked_by_hand(figure):
    beside = correlations_for(COLUMN)

    found = [beside[name].value for name in ("liquid_dispersion", "gas_dispersion", "mixing_time")]

    wanted = [0.03552, 0.04997, 7.016]
    check = "Correlated dispersion of liquid and gas (m²/s), and mixing time (s)"
    figure(TOPIC, check, data=BY_HAND, reference=wanted, found=found, digits=4)
    assert found == pytest.approx(wanted, rel=1e-3)


def test_akita_and_yoshidas_kl_and_area_multiply_to_about_their_kla():
    beside = {name: each.value for name, each in correlations_for(COLUMN).items()}

    assert beside["kl"] * beside["interfacial_area"] == pytest.approx(beside["kla"], rel=0.15)


def test_a_correlation_says_when_it_is_out_of_range():
    usual, large = (correlations_for(each) for each in (COLUMN, Column(1.0, 5.0, 0.1, 0.2)))

    for name in ("sauter_diameter", "interfacial_area"):
        assert large[name].outside
        assert not usual[name].outside
