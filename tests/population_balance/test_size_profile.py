from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import trapezoid

from sparge.core import InputError
from sparge.population_balance import Balance, Column, Inlet, Kernels, SizeGrid

TOPIC = "Population balance"
COLUMN = Column(0.29, 1.0, 0.016, 0.03, gravity=9.81)
MARCH = Balance(COLUMN, Inlet.of_median(4e-3, 0.6))
INERT = Kernels(turbulence=0, buoyancy=0, breakage=0)
SCHEMES = ("fixed_pivot", "cell_average")


def rise(d):
    return np.sqrt(2.14 * 0.072 / (1000 * d) + 0.505 * 9.81 * d)


@pytest.mark.parametrize(("breakage", "wanted"), [(0, 6.917), (1, 6.74)])
def test_a_metre_of_column_gives_the_same_sizes_on_any_grid(breakage, wanted, figure):
    marches = [
        replace(MARCH, kernels=Kernels(breakage=breakage), grid=grid, scheme=scheme).march(0.03)
        for grid in (SizeGrid(count=47, per_doubling=2), SizeGrid(), SizeGrid(0.5e-3, 185, 8))
        for scheme in SCHEMES
    ]

    inlet, top = 1e3 * np.array([each.sauter_diameter_at([0, 1]) for each in marches]).T

    check = "d32 after 1 m (mm), least and most on 47 to 185 pivots by both schemes"
    found, data = [top.min(), top.max()], "simulated (a separate NumPy code)"
    title = f"{check}; without breakage, then with"
    figure(TOPIC, title, data=data, reference=wanted, found=found, digits=4)
    drift = max(each.flux_drift for each in marches)
    figure(TOPIC, "Drift of the gas flux in those marches", data="exact", found=drift, digits=1)
    assert inlet == pytest.approx(4.42, rel=0.01)
    assert top == pytest.approx(wanted, rel=0.01)
    assert drift < 1e-10


@pytest.mark.parametrize("seed", range(8))
def test_the_gas_is_conserved_whatever_the_kernels_and_the_grid(seed):
    rng = np.random.default_rng(seed)
    column = replace(COLUMN, height=3.0, pressure=1e5, dissipation=rng.uniform(0.05, 3))
    grid = SizeGrid.spanning(rng.uniform(5e-4, 3e-3), rng.uniform(0.01, 0.1), rng.integers(1, 4))
    inlet, kernels = Inlet([rng.uniform(3e-3, 9e-3)]), Kernels(*rng.uniform(0, 3, 4))

    sizes = Balance(column, inlet, kernels, grid, SCHEMES[seed % 2]).march(0.05, 0.02)

    assert sizes.flux_drift < 1e-10
    assert sizes.numbers.min() >= 0


@pytest.mark.parametrize("scheme", SCHEMES)
def test_bubbles_that_neither_merge_nor_break_swell_by_boyles_law(scheme, figure):
    """Ten metres of water double the volume of each bubble, and leave their number flux alone."""
    column = replace(COLUMN, height=10.0, pressure=1e5)
    sizes = Balance(column, Inlet([5e-3]), INERT, scheme=scheme).march(0.02)

    depth = 10 - sizes.z
    growth = (1e5 + 9810 * 0.97 * 10) / (1e5 + 9810 * 0.97 * depth)
    scores = np.linspace(-7, 7, 401)
    born = 5e-3 * np.exp(0.2 * scores - 2.5 * 0.2**2)
    count = np.exp(-(scores**2) / 2)
    count *= 0.02 / (count @ (np.pi / 6 * born**3))
    d = born * np.cbrt(growth)[:, None]
    numbers = count * rise(born) / rise(d)
    holdup, area = (numbers * np.pi / 6 * d**3).sum(axis=1), (numbers * np.pi * d**2).sum(axis=1)

    worst = [
        np.abs(sizes.holdup / holdup - 1).max(),
        np.abs(sizes.interfacial_area / area - 1).max(),
    ]
    check = "Expansion over 10 m: worst % error of holdup and area; fixed pivot, then cell average"
    figure(TOPIC, check, data="exact", found=100 * np.array(worst), digits=2)
    passing = sizes.number_density @ sizes.velocities
    assert passing == pytest.approx(passing[0], rel=1e-6)
    assert passing[0] == pytest.approx(count @ rise(born), rel=1e-3)
    # Moving between pivots adds ln 2 times their spacing, 0.12, to the variance of ln(volume),
    # which takes a ninth of that from the area.
    assert worst[0] < 0.005
    assert worst[1] < 0.12 / 9 + 0.005


def test_bubbles_of_one_size_have_the_area_and_kla_of_spheres():
    sizes = Balance(COLUMN, Inlet([4e-3], width=0.02), INERT).solve()

    # By hand: they slip at 0.24154 m/s, so Higbie's kL is 3.9213e-4 m/s.
    assert sizes.interfacial_area == pytest.approx(6 * 0.03 / 4e-3, rel=1e-3)
    assert sizes.kla == pytest.approx(45 * 3.9213e-4, rel=1e-3)
    assert sizes.number_mean_diameter == pytest.approx(4e-3, rel=1e-3)
    assert sizes.offset == pytest.approx(0.016 / 0.03 - 0.24154, abs=1e-4)


@pytest.mark.parametrize(("gas_velocity", "holdup"), [(0.002, 0.01), (0.03, 0.11), (0.2, 0.3)])
def test_a_solved_balance_has_the_holdup_and_carries_the_gas(gas_velocity, holdup):
    column = Column(0.3, 2.0, gas_velocity, holdup, source_height=0.2, pressure=1e5)

    sizes = Balance(column, Inlet([4e-3])).solve()

    assert sizes.holdup.mean() == pytest.approx(holdup, rel=1e-5)
    assert sizes.gas_flux == pytest.approx(gas_velocity, rel=1e-5)
    assert sizes.mean_sauter_diameter == pytest.approx(6 * holdup / sizes.interfacial_area.mean())


def test_each_merger_takes_one_bubble_and_each_breakage_adds_one():
    sizes = replace(MARCH, inlet=Inlet([9e-3]), cells=400).march(0.03)

    passing = sizes.number_density @ sizes.velocities
    gained = trapezoid(sizes.breakage_events - sizes.coalescence_events, sizes.z)

    assert gained == pytest.approx(passing[-1] - passing[0], rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("inlet", [3e-3, 12e-3])
def test_the_march_agrees_with_parcels_that_merge_and_break_at_random(swarm, inlet, figure):
    truth = swarm(inlet)

    sizes = Balance(truth.column, Inlet([inlet]), cells=40).solve()

    worst = np.abs(sizes.sauter_diameter / truth.sauter - 1).max()
    check = "Worst % difference of d32 along the column from random parcels; inlets of 3 and 12 mm"
    figure(TOPIC, check, data="simulated", found=100 * worst, digits=2)
    assert worst < 0.03
    assert sizes.offset == pytest.approx(0.03, abs=0.005)


@pytest.mark.parametrize(
    ("flag", "column", "changes"),
    [
        (None, {}, {}),
        ("sizes_beyond_grid", {}, {"grid": SizeGrid.spanning(1e-3, 6e-3)}),
        ("small_bubbles", {}, {"inlet": Inlet([1.1e-3], width=0.3), "kernels": INERT}),
        ("slugs", {"diameter": 0.012}, {}),
        ("speed_unexplained", {"gas_velocity": 0.02}, {}),
        ("dense_swarm", {"gas_velocity": 0.045, "holdup": 0.16}, {}),
        ("viscous_liquid", {"viscosity": 0.02}, {}),
        ("dense_gas", {"pressure": 1e6}, {}),
    ],
)
def test_each_doubt_raises_its_own_flag_and_no_other(flag, column, changes):
    usual = replace(COLUMN, **{"gas_velocity": 0.009} | column)

    sizes = replace(MARCH, column=usual, **changes).solve()

    assert [each.name for each in sizes.flags] == ([flag] if flag else [])


def test_a_stated_offset_that_does_not_carry_the_gas_is_flagged():
    assert [each.name for each in MARCH.solve(offset=0.0).flags] == ["gas_rate_unmatched"]


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: replace(COLUMN, holdup=3.0), "as a fraction"),
        (lambda: replace(COLUMN, holdup=np.nan), "holdup"),
        (lambda: replace(COLUMN, gas_velocity=0), "gas.velocity"),
        (lambda: replace(COLUMN, source_height=1.0), "not below the surface"),
        (lambda: replace(COLUMN, liquid_velocity=np.nan), "liquid.velocity"),
        (lambda: Kernels(turbulence=-1), "turbulence multiplier"),
        (lambda: Kernels(cross_section="full"), "reduced or geometric"),
        (lambda: Inlet([4e-3, 8e-3]), "one share"),
        (lambda: Inlet([-4e-3]), "inlet.diameter"),
        (lambda: Inlet.of_counts([4e-3, 4e-3]), "two sizes"),
        (lambda: SizeGrid.spanning(0.1, 0.01), "3 to 1000"),
        (lambda: replace(MARCH, scheme="upwind").march(0.03), "fixed_pivot or cell_average"),
        (lambda: replace(MARCH, inlet=Inlet([4.0])).solve(), "outside the classes"),
        (lambda: MARCH.march(0.03, offset=-0.3), "do not rise"),
        (lambda: MARCH.march(3.0), "as a fraction"),
        (lambda: MARCH.march(0.03).sauter_diameter_at(50), "outside the dispersion"),
    ],
)
def test_bad_input_is_refused_with_its_cause(make, cause):
    with pytest.raises(InputError, match=cause):
        make()
