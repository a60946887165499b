import numpy as np
import pytest

from sparge.comparison import Balance, liquid_flux_balance, residence_balance
from sparge.comparison.closure import open_rings, slip_balance
from sparge.comparison.transit import transit_gas_flux
from sparge.core import HoldupProfile, InputError, ProfileEstimate
from sparge.virtual.column import VirtualColumn
from sparge.virtual.scintillators import gas_pulse
from sparge.virtual.tracer import pulse_response

HOLDUP = HoldupProfile(0.2, 2, 0.6)
EXACT = ProfileEstimate(HOLDUP, np.zeros((3, 3)))
COLUMN = VirtualColumn(0.095, 1.9, HOLDUP, 0.0, 0.36, 0.03, 0.003)
XI = (np.arange(8000) + 0.5) / 8000
RINGS = np.average(
    COLUMN.velocity(XI).reshape(8, -1), weights=(XI * (1 - HOLDUP(XI))).reshape(8, -1), axis=1
)
NOISE = np.full(8, 0.004)


def test_a_balance_without_a_value_or_an_uncertainty_does_not_close():
    assert Balance(10, 3, 20, 4).deviation == -2
    assert Balance(10, 3, 20, 4).closes
    assert not Balance(np.nan, 1, 0).closes
    assert not Balance(1, 0, 0).closes


def test_a_circulation_has_no_net_flux_until_the_holdup_has_the_wrong_shape():
    flat = ProfileEstimate(HoldupProfile(0.2), np.zeros((3, 3)))

    assert liquid_flux_balance(RINGS, NOISE, EXACT).found == pytest.approx(0, abs=2e-5)
    assert liquid_flux_balance(RINGS, NOISE, flat).deviation > 3


def test_the_deviations_of_sound_runs_have_unit_spread(figure):
    rng, flux, time = np.random.default_rng(1), [], []
    sd = np.array([0.005, 0.2, 0.05])
    for _ in range(300):
        seen = HoldupProfile(*rng.normal([0.2, 2, 0.6], sd))
        estimate = ProfileEstimate(seen, np.diag(sd**2))
        flux.append(liquid_flux_balance(rng.normal(RINGS, NOISE), NOISE, estimate).deviation)
        balance = residence_balance(
            (rng.normal(152, 1), 1),  # 1.9 m × 0.8 / 1 cm/s
            height=(rng.normal(1.9, 0.019), 0.019),
            holdup=(seen.mean, 0.005),
            liquid_velocity=(rng.normal(0.01, 2e-4), 2e-4),
        )
        time.append(balance.deviation)

    spreads = np.sqrt(np.mean(np.square([flux, time]), axis=1))
    assert spreads == pytest.approx(1, abs=0.12)  # 3 standard errors
    check = "Rms deviation of liquid flux and residence time, 300 draws of the inputs' errors"
    found = f"{spreads[0]:.2f} and {spreads[1]:.2f}"
    figure("Closure", check, data="simulated", reference="1", found=found)


def test_tubes_take_their_own_area_out_of_the_rings_that_they_stand_in():
    lost = open_rings(4) - open_rings(4, [(0.0, 0.1), (0.625, 0.1), (0.625, 0.1)])

    assert open_rings(4) == pytest.approx([1 / 16, 3 / 16, 5 / 16, 7 / 16])
    assert lost == pytest.approx([0.01, 0, 0.02, 0], abs=5e-5)


def slip_for(gas_velocity):
    feeds = {"gas_velocity": (gas_velocity, 0.02 * gas_velocity), "liquid_velocity": (0.01, 0)}
    return slip_balance(RINGS, NOISE, EXACT, diameter=0.19, **feeds)


def test_the_slip_is_the_one_that_carried_the_gas_and_must_be_possible():
    feed = np.mean(2 * XI * HOLDUP(XI) * (COLUMN.velocity(XI) + 0.01 / 0.8 + 0.4))

    assert slip_for(feed).found == pytest.approx(0.4, abs=0.002)
    assert slip_for(feed).closes
    assert slip_for(feed / 10).deviation < -3
    assert slip_for(feed * 10).deviation > 3


TIME = np.arange(-5, 120, 0.1)
LEVELS = np.array([0.5, 1.0, 1.5])


def transit(curves, time=TIME, noise=1, **given):
    rates = 2e4 * curves / curves.max(axis=1, keepdims=True)
    sd = np.sqrt((rates + 300) / 0.1)
    noisy = np.random.default_rng(2).normal(rates, noise * sd)
    return transit_gas_flux(LEVELS, time, noisy, sd, top=1.9, holdup=(0.2, 0.005), **given)


def test_the_transit_gives_the_gas_flux_however_late_the_injection():
    for delay in (0, 7):
        curves = gas_pulse(LEVELS, TIME - delay, velocity=0.5, dispersion=0.04)
        found, sd = transit(curves)

        assert transit(curves, noise=0)[0] == pytest.approx(0.1, rel=0.002)
        assert found == pytest.approx(0.1, abs=sd)
        assert 0.005 < sd < 0.007


def test_a_tracer_that_dissolves_is_slower_by_the_liquid_that_it_fills():
    speed = (0.1 + 0.15 * 0.01) / (0.2 + 0.15 * 0.8)
    curves = gas_pulse(LEVELS, TIME, velocity=speed, dispersion=0.04)

    assert transit(curves, henry=(0.15, 0), liquid_velocity=0.01)[0] == pytest.approx(0.1, rel=0.02)


@pytest.mark.parametrize("dispersion", [0.05, 0.2, 0.5])
def test_back_mixing_from_the_surface_stays_within_the_uncertainty(dispersion):
    closed = VirtualColumn(0.095, 1.9, HoldupProfile(0.0), 0.5, 0.5, dispersion, 1.0)

    found, sd = transit(pulse_response(closed, LEVELS, TIME))

    assert abs(found - 0.1) < 2 * sd


def test_a_record_that_ends_within_the_pulse_gives_no_flux():
    early = TIME[TIME < 2.5]

    with pytest.raises(InputError, match="whole pulse"):
        transit(gas_pulse(LEVELS, early, velocity=0.5, dispersion=0.04), early)
