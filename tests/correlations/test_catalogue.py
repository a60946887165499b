"""Worked values for air and water in a 19 cm column, and Gupta's (2002) Tables 6-4 to 6-6."""

from decimal import Decimal

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

from sparge.core import InputError
from sparge.correlations import Conditions, bubbles, circulation, holdup, level, regime, transfer

W = Conditions.of(
    diameter=0.19, gas_velocity=0.12, liquid_density=998, liquid_viscosity=1e-3,
    surface_tension=0.072, gas_density=1.2, gas_viscosity=1.8e-5, diffusivity=2e-9, gravity=9.81,
)  # fmt: skip
SLURRY = W.changed(solids_fraction=0.2, solids_density=2500)
EPS, SIZE = 0.2, 5e-3
LAPORTE = W.changed(
    diameter=0.46, gas_velocity=[0.2286, 0.1266, 0.3281], gas_density=[21.81, 21.81, 15.11],
    liquid_density=990, surface_tension=0.03, diffusivity=9.43e-9,
)  # fmt: skip
MEASURED = np.array([0.39, 0.33, 0.37])
AZBEL = transfer.azbel(W, EPS, SIZE, length=0.19, pressure_drop=998 * 9.81 * (1 - EPS))
WORKED = [
    (regime.reilly_transition(W).holdup, "0.1315"),
    (regime.reilly_transition(W).rise_velocity, "0.2549"),
    (regime.reilly_transition(W).velocity, "0.0291"),
    (regime.wilkinson_transition(W).holdup, "0.0084"),
    (regime.wilkinson_transition(W).rise_velocity, "0.256"),
    (holdup.bubbly(W.changed(gas_velocity=0.02)), "0.0858"),
    (holdup.krishna(W), "0.198"),
    (holdup.krishna_ellenberger(W), "0.210"),
    (holdup.wilkinson(W), "0.204"),
    (holdup.air_water(W), "0.221"),
    (holdup.ohio_state(W), "0.214"),
    (holdup.ohio_state(SLURRY), "0.120"),
    (holdup.zuber_findlay(W, distribution=1.2, drift=0.2306), "0.320"),
    (level.bed_expansion(1.0, 1.25), "0.2000"),
    (holdup.wu_profile(W)[0], "2.94"),
    (holdup.wu_profile(W)[1], "0.526"),
    (bubbles.krishna_diameter(W), "0.0280"),
    (bubbles.krishna_velocity(W), "1.181"),
    (bubbles.largest_stable_diameter(W), "0.198"),
    (bubbles.largest_stable_diameter(SLURRY), "0.256"),
    (bubbles.largest_stable_velocity(W), "0.986"),
    (bubbles.wilkinson_diameter(W), "4.49e-3"),
    (bubbles.wilkinson_velocity(W), "0.602"),
    (bubbles.calderbank_diameter(W, EPS), "6.59e-3"),
    (bubbles.tomiyama_velocity(W, SIZE), "0.231"),
    (bubbles.distorted_drift(W, 0, SIZE), "0.2306"),
    (bubbles.distorted_drift(W, EPS, SIZE), "0.1560"),
    (bubbles.churn_drift(W, EPS), "0.2181"),
    (bubbles.viscous_drift(W, 0.0, 1e-4, density=2500), "7.57e-3"),
    (bubbles.viscous_drift(W, 0.1, 1e-4, density=2500), "4.76e-3"),
    (circulation.recirculation_velocity(W), "0.193"),
    (circulation.eddy_diffusivities(W)[0], "33.1e-4"),
    (circulation.eddy_diffusivities(W)[1], "322.9e-4"),
    (circulation.ueyama_miyauchi(W, EPS, 0, eddy_viscosity=0.003), "0.523"),
    (circulation.ueyama_miyauchi(W, EPS, 1, eddy_viscosity=0.003), "-0.215"),
    (circulation.anderson_rice(W, EPS, pressure_gradient=1 - EPS / 0.99**2), "-0.899"),
    (transfer.letzel(W, EPS), "0.100"),
    (transfer.akita_yoshida(W, EPS), "0.0559"),
    (transfer.hikita(W), "0.0582"),
    (transfer.ozturk(W, SIZE), "0.0488"),
    (transfer.fair(W, EPS, SIZE), "0.0230"),
    (transfer.nakanoh_yoshida(W), "0.0960"),
    (transfer.deckwer(W), "0.299"),
    (transfer.deckwer(W.changed(liquid_viscosity=0.05)), "0.0112"),
    (transfer.calderbank_kl(W, "small"), "1.05e-4"),
    (transfer.calderbank_kl(W, "large"), "4.02e-4"),
    (transfer.higbie_kl(W, SIZE, 0.23), "3.42e-4"),
    (transfer.sphere_area(EPS, SIZE), "240"),
    (AZBEL[0], "104.8"),
    (AZBEL[1], "5.52e-4"),
]


@pytest.mark.parametrize(("found", "printed"), WORKED, ids=[printed for _, printed in WORKED])
def test_worked_values_agree_to_the_digits_shown(found, printed):
    half_a_digit = 0.5 * 10.0 ** Decimal(printed).as_tuple().exponent

    assert found.value == pytest.approx(float(printed), abs=half_a_digit)
    assert found.citation


def test_the_slurry_viscosity_factor():
    assert holdup.slurry_viscosity_factor(SLURRY) == pytest.approx(54.9, abs=0.05)


def test_guptas_mass_transfer_coefficients(figure):
    size = bubbles.calderbank_diameter(LAPORTE, MEASURED).value
    for found, published in [
        (transfer.akita_yoshida(LAPORTE, MEASURED), [0.503, 0.418, 0.475]),
        (transfer.deckwer(LAPORTE), [0.437, 0.308, 0.540]),
        (transfer.fair(LAPORTE, MEASURED, size), [0.144, 0.082, 0.205]),
        (transfer.ozturk(LAPORTE, size), [0.265, 0.160, 0.372]),
    ]:
        assert found.value == pytest.approx(published, abs=0.001), found.citation
    assert transfer.letzel(LAPORTE, MEASURED).value.tolist() == [0.195, 0.165, 0.185]
    assert transfer.hikita(LAPORTE).value == pytest.approx([0.590, 0.377, 0.776], rel=0.01)
    nakanoh = transfer.nakanoh_yoshida(LAPORTE).value
    assert nakanoh[2] == pytest.approx(1.266, abs=0.001)
    assert nakanoh[:2] / [0.415, 0.230] == pytest.approx(2.12, abs=0.01)  # Misprinted alike.
    figure(
        "Correlations",
        "kLa of three LaPorte runs by Akita and Yoshida, then by Hikita (1/s)",
        data="published (Gupta 2002, Tables 6-4 to 6-6)",
        reference=[0.503, 0.418, 0.475, 0.590, 0.377, 0.776],
        found=[transfer.akita_yoshida(LAPORTE, MEASURED).value, transfer.hikita(LAPORTE).value],
    )
    figure(
        "Correlations",
        "The same by Nakanoh and Yoshida; the first two are printed too low by one factor",
        data="published (Gupta 2002, Tables 6-4 to 6-6)",
        reference=[0.415, 0.230, 1.266],
        found=nakanoh,
    )


def test_guptas_bubble_sizes_and_velocities(figure):
    for found, scale, published, tolerance in [
        (bubbles.calderbank_diameter(LAPORTE, MEASURED), 1000, [4.55, 5.15, 3.98], 0.01),
        (bubbles.wilkinson_diameter(LAPORTE), 1000, [2.40, 2.43, 2.48], 0.01),
        (regime.wilkinson_transition(LAPORTE).rise_velocity, 100, [20.10, 20.10, 20.32], 0.02),
        (bubbles.wilkinson_velocity(LAPORTE), 100, [57.06, 39.19, 74.83], 0.02),
    ]:
        assert scale * found.value == pytest.approx(published, abs=tolerance), found.citation
    figure(
        "Correlations",
        "Their bubble sizes by Calderbank and Moo-Young (mm)",
        data="published (Gupta 2002, Tables 6-4 to 6-6)",
        reference=[4.55, 5.15, 3.98],
        found=1000 * bubbles.calderbank_diameter(LAPORTE, MEASURED).value,
    )


def test_guptas_large_bubble_velocities_follow_from_his_diameters():
    excess = (np.array([31.91, 17.63, 40.97]) / 69) ** (1 / 0.376)
    given = LAPORTE.changed(
        transition_velocity=LAPORTE.gas_velocity - excess, transition_holdup=0.3
    )

    velocity = bubbles.krishna_velocity(given).value

    assert 100 * velocity == pytest.approx([31.97, 20.46, 50.73], abs=0.02)


def test_ranges_are_flagged_and_nothing_is_clipped():
    reilly = regime.reilly_transition(LAPORTE).holdup
    assert reilly.outside.all()
    assert reilly.value == pytest.approx([0.50, 0.50, 0.42], abs=0.01)
    speeds = W.changed(gas_velocity=[0.04, 0.05, 0.69, 0.7])
    assert holdup.ohio_state(speeds).outside.tolist() == [True, False, False, True]
    _, wall = holdup.wu_profile(W.changed(diameter=1, gas_velocity=[0.29, 0.31]))
    assert wall.outside.tolist() == (wall.value > 1).tolist() == [False, True]
    assert bubbles.largest_stable_diameter(W).outside
    assert transfer.deckwer(W).outside
    assert bubbles.distorted_drift(W, EPS, np.array([2e-4, 5e-3])).outside.tolist() == [True, False]


@pytest.mark.parametrize("size", [1e-5, 3e-4, 1e-3, 2e-2])
def test_tomiyamas_bubble_balances_its_drag(size):
    def imbalance(u):
        reynolds, eotvos = u * size * 998e3, 9.81 * 996.8 * size**2 / 0.072
        drag = max(24 * (1 + 0.15 * reynolds**0.687) / reynolds, 8 * eotvos / (3 * (eotvos + 4)))
        return u**2 * drag - 4 * 9.81 * size * 996.8 / (3 * 998)

    expected = brentq(imbalance, 1e-9, 5, xtol=1e-15)
    assert bubbles.tomiyama_velocity(W, size).value == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("net", [0.0, 0.02])
def test_ueyama_and_miyauchis_profile_carries_the_net_flow(net):
    flowing = W.changed(liquid_velocity=net)

    def flux(xi):
        velocity = circulation.ueyama_miyauchi(flowing, EPS, xi, eddy_viscosity=0.003).value
        return 2 * xi * (1 - 2 * EPS * (1 - xi**2)) * velocity

    assert quad(flux, 0, 1)[0] == pytest.approx(net, abs=1e-12)


def test_akita_and_yoshidas_holdup_solves_its_equation():
    velocity = np.geomspace(1e-4, 10, 30)
    bond, galileo = 9.81 * 0.19**2 * 998 / 0.072, 9.81 * 0.19**3 * 998e3**2
    group = 0.2 * bond**0.125 * galileo ** (1 / 12) * velocity / np.sqrt(9.81 * 0.19)

    found = holdup.akita_yoshida(W.changed(gas_velocity=velocity)).value

    assert found / (1 - found) ** 4 == pytest.approx(group, rel=1e-9)


def test_hikitas_two_branches_for_salt_meet():
    salty = transfer.hikita(W.changed(ionic_strength=[999.99, 1000])).value

    assert salty / transfer.hikita(W).value == pytest.approx(10**0.068, rel=1e-3)


def test_a_falling_level_gives_both_holdups_of_small_bubbles():
    time = np.arange(0, 9, 0.2)
    levels = np.interp(time, [0, 1.5, 6.5], [1.25, 1.10, 1.00])

    early, late = level.small_bubble_holdups(time, levels, static_height=1.0)

    assert (early.value, late.value) == pytest.approx((1 - 1 / 1.13, 1 - 1 / 1.1))
    with pytest.raises(InputError, match="no two classes"):
        level.small_bubble_holdups(time, 1.25 - 0.02 * time, static_height=1.0)


def test_impossible_conditions_are_refused_by_name():
    with pytest.raises(InputError, match=r"index 1.*gas_density is not below"):
        W.changed(gas_density=[1.2, 1200])
    with pytest.raises(InputError, match="'diamter' is none"):
        W.changed(diamter=1)
