from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import trapezoid
from scipy.stats import norm

from sparge.core import InputError
from sparge.population_balance import Balance, Column, Inlet, Kernels, predict_decay

COLUMN = Column(0.29, 1.5, 0.01, 0.04, source_height=0.1, gravity=9.81)
INERT = Kernels(turbulence=0, buoyancy=0, breakage=0)
TIME = np.linspace(0, 8, 161)
SMALL, LARGE = 0.24154, 0.40417  # m/s by the wave law, for 4 and 32 mm


def marched(diameters, shares):
    return Balance(COLUMN, Inlet(diameters, shares, width=0.002), INERT).march(0.04)


def test_two_sizes_leave_as_two_blurred_steps():
    sizes = marched([4e-3, 32e-3], [3, 1])

    found = predict_decay(sizes, TIME, 0.9, sensor_width=0.04, dispersion=2e-3)

    width = np.sqrt(0.04**2 + 4e-3 * TIME)
    slow, fast = (norm.cdf(0.9, 0.1 + speed * TIME, width) for speed in (SMALL, LARGE))
    assert found == pytest.approx(0.03 * slow + 0.01 * fast, abs=2e-5)


def test_a_section_empties_along_a_straight_line():
    found = predict_decay(marched([4e-3], [1]), TIME, 0.5, 1.0, velocity_factor=0.8)

    edge = 0.1 + 0.8 * SMALL * TIME
    assert found == pytest.approx(0.04 * np.clip((1 - edge) / 0.5, 0, 1), abs=2e-5)


def test_the_liquid_that_runs_down_slows_the_front_by_the_gas_flux():
    found = predict_decay(marched([4e-3], [1]), TIME, 0.9, sensor_width=0.04, downflow=True)

    assert found == pytest.approx(0.04 * norm.cdf(0.9, 0.1 + 0.96 * SMALL * TIME, 0.04), abs=5e-5)


def test_the_gas_that_passes_a_plane_is_what_lay_below_it_swollen_to_its_pressure():
    """At an offset far above the rise velocities, all sizes have one speed."""
    column = replace(COLUMN, height=10.0, pressure=1e5)
    sizes = Balance(column, Inlet([4e-3]), INERT).march(0.02, offset=100)
    time = np.linspace(0, 0.1, 2001)

    found = predict_decay(sizes, time, 8.0)

    swollen = 0.02 * (1e5 + 9810 * 0.96 * 9.9) / (1e5 + 9810 * 0.96 * 2)
    assert trapezoid(found, time) * 100.245 == pytest.approx(swollen * 7.9, rel=1e-3)


def test_before_the_shut_off_the_holdup_is_the_steady_one():
    sizes = Balance(replace(COLUMN, pressure=1e5), Inlet([4e-3])).solve()

    assert predict_decay(sizes, [-1, 0], sizes.z[30]) == pytest.approx(sizes.holdup[30])
    assert predict_decay(sizes, 0, 0.1, 1.5) == pytest.approx(0.04, rel=2e-3)


@pytest.mark.slow
@pytest.mark.parametrize("inlet", [3e-3, 12e-3])
def test_the_decay_is_close_to_that_of_parcels_which_go_on_merging(swarm, inlet, figure):
    truth = swarm(inlet)
    sizes, time = Balance(truth.column, Inlet([inlet])).solve(), 0.025 * np.arange(281)

    def worst(renewal):
        rings = (0.37, 0.67, 0.93, 1.24)
        found = [predict_decay(sizes, time, z, sensor_width=0.05, renewal=renewal) for z in rings]
        return (np.sqrt(np.mean((found - truth.curves) ** 2, axis=1)) / truth.steady).max()

    check = "Decay against those parcels, worst ring, rms % of holdup: `renewal` of 0 and of 1"
    found = [100 * worst(0), 100 * worst(1)]
    figure("Population balance", check, data="simulated", found=found, digits=2)
    assert worst(1) < 0.02  # The hybrid allows so much for the model's error.
    assert worst(1) < worst(0.5) < worst(0)


@pytest.mark.parametrize(
    ("place", "keys", "cause"),
    [
        ((1.0, 0.5), {}, "lower, then upper"),
        ((90.0,), {}, "above the surface"),
        ((0.9,), {"dispersion": -1e-3}, "dispersion"),
        ((0.9,), {"renewal": 2}, "between 0 and 1"),
        ((0.9,), {"velocity_factor": 0}, "velocity.factor"),
    ],
)
def test_bad_input_is_refused_with_its_cause(place, keys, cause):
    with pytest.raises(InputError, match=cause):
        predict_decay(marched([4e-3], [1]), TIME, *place, **keys)
