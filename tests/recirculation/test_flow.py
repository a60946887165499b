import numpy as np
import pytest
from scipy.integrate import quad

from sparge.core import HoldupProfile, InputError
from sparge.recirculation import Fluids, measured_liquid, solve_liquid, solve_recirculation

THESIS = "published (the model's own results in Gupta 2002, Tables 6-2 to 6-4 and 7-7)"
RUNS = ("14.6", "14.7", "14.8")
WATER = Fluids(998.2, 1e-3, 0.0728, 1.2)
G = 9.80665


def names(flow):
    return {flag.name for flag in flow.flags}


def test_inversion_radii_and_bubble_sizes_match_gupta_tables_6_2_to_6_4(laporte, figure):
    single = [laporte(run) for run in RUNS]
    spread = [laporte(run, bubbles="distributed") for run in RUNS]

    for flows, name, published in (
        (single, "liquid_inversion_radius", [17.46, 17.30, 17.66]),
        (single, "gas_inversion_radius", [19.19, 17.71, 20.08]),
        (spread, "gas_inversion_radius", [19.09, 17.55, 19.48]),
    ):
        assert [100 * getattr(flow, name) for flow in flows] == pytest.approx(published, abs=0.03)
    sizes = [1e3 * flow.bubble_diameter for flow in single + spread]
    assert sizes == pytest.approx([6.07, 0.39, 22.11, 8.05, 0.55, 32.03], rel=0.02)
    figure(
        "Recirculation",
        "LaPorte Runs 14.6, 14.7, 14.8: inversion radius of the liquid, then of the gas (cm)",
        data=THESIS,
        reference=[17.46, 17.30, 17.66, 19.19, 17.71, 20.08],
        found=[100 * each.liquid_inversion_radius for each in single]
        + [100 * each.gas_inversion_radius for each in single],
        digits=4,
    )
    figure(
        "Recirculation",
        "Their bubble size, then with distributed sizes (mm)",
        data=THESIS,
        reference=[6.07, 0.39, 22.11, 8.05, 0.55, 32.03],
        found=sizes,
        digits=4,
    )


@pytest.mark.parametrize(("run", "edge", "size"), [("16.6", 0.806, 1.59), ("16.7", 0.845, 9.40)])
def test_through_flow_matches_gupta_table_7_7(laporte, run, edge, size, figure):
    assert laporte(run).gas_inversion_radius / 0.286 == pytest.approx(edge, abs=0.005)
    assert 1e3 * laporte(run).bubble_diameter == pytest.approx(size, rel=0.03)
    figure(
        "Recirculation",
        "Runs 16.6; 16.7, with liquid feed: the gas's inversion radius over R, bubble size (mm)",
        data=THESIS,
        reference=[edge, size],
        found=[laporte(run).gas_inversion_radius / 0.286, 1e3 * laporte(run).bubble_diameter],
    )


def test_centre_velocities_and_film_match_a_separate_computation(laporte):
    flows = [laporte(run) for run in RUNS]
    others = [laporte("14.6", mixing_length=name) for name in ("joshi", "nikuradse")]

    assert [1 - flow.film_radius / 0.23 for flow in flows] == pytest.approx(
        [0.003364, 0.003475, 0.003254], rel=2e-3
    )
    assert [flow.centre_liquid_velocity for flow in flows + others] == pytest.approx(
        [1.3412, 1.1827, 1.5320, 1.849, 2.745], rel=2e-3
    )
    assert [flow.centre_gas_velocity for flow in flows] == pytest.approx(
        [1.6113, 1.2403, 2.0224], rel=2e-3
    )


def test_every_root_is_reported_and_the_largest_taken(laporte):
    flow = laporte("14.6")

    assert flow.bubble_diameter_roots == pytest.approx([1.87e-3, 2.09e-3, 6.03e-3], rel=5e-3)
    assert flow.bubble_diameter == flow.bubble_diameter_roots[-1]
    assert names(flow) == {"several_bubble_sizes"}


@pytest.mark.parametrize("run", RUNS)
def test_the_liquid_result_survives_a_gas_balance_that_cannot_close(laporte, run):
    flow = laporte(run, mixing_length="nikuradse")

    assert names(flow) == {"gas_balance_not_closed"}
    assert np.isfinite(flow.liquid_velocity).all()
    assert np.isnan([flow.bubble_diameter, flow.gas_inversion_radius, *flow.gas_velocity]).all()
    assert np.isnan([*flow.diameter, *flow.slip_velocity]).all()


@pytest.mark.parametrize(
    ("gas_velocity", "flags"),
    [
        (0.02, {"bubbly_flow"}),
        (0.10, {"slug_sized_bubbles", "no_gas_downflow"}),
        (0.50, {"gas_balance_not_closed"}),
    ],
)
def test_a_gas_rate_that_ill_suits_the_holdup_is_flagged(gas_velocity, flags):
    holdup = HoldupProfile(0.11, 2, 0.4)

    flow = solve_recirculation(holdup, radius=0.095, gas_velocity=gas_velocity, fluids=WATER)

    assert flags <= names(flow)


@pytest.mark.parametrize("seed", range(4))
def test_any_column_closes_both_balances_and_obeys_the_drag_law(seed):
    rng = np.random.default_rng(seed)
    holdup = HoldupProfile(*rng.uniform([0.08, 1, 0.2], [0.3, 8, 1]))
    radius, net, viscosity = rng.uniform([0.07, 0, 1e-3], [0.5, 0.01, 0.03])
    given = {"radius": radius, "liquid_velocity": net, "fluids": Fluids(900, viscosity, 0.04, 5)}
    liquid = solve_liquid(holdup, **given)
    dragged = np.trapezoid(2 * liquid.xi * liquid.holdup * liquid.velocity, liquid.xi)
    gas = dragged + holdup.mean * rng.uniform(0.02, 0.4)

    flow = solve_recirculation(
        holdup, gas_velocity=gas, bubbles=("single", "distributed")[seed % 2], **given
    )

    xi, eps, slip, size = flow.xi, flow.holdup, flow.slip_velocity, flow.diameter
    assert (np.diff(flow.r) > 0).all()
    assert np.trapezoid(2 * xi * (1 - eps) * flow.liquid_velocity, xi) == pytest.approx(
        net, abs=2e-5
    )
    assert np.trapezoid(2 * xi * eps * flow.gas_velocity, xi) == pytest.approx(gas, rel=1e-9)
    reynolds, eotvos = 900 * size * slip / viscosity, G * 895 * size**2 / 0.04
    drag = np.maximum(24 / reynolds * (1 + 0.15 * reynolds**0.687), 8 / 3 * eotvos / (eotvos + 4))
    force = 0.75 * drag * 900 * (1 - eps) * slip**2 / size
    assert force == pytest.approx(flow.pressure_gradient - 5 * G, rel=1e-9)


def test_velocity_matches_adaptive_quadrature_of_the_momentum_balance(figure):
    holdup, radius, nu = HoldupProfile(0.2, 3, 0.7), 0.1, 1e-3 / 998.2
    flow = solve_liquid(holdup, radius=radius, fluids=WATER, mixing_length="joshi")

    def slope(xi):
        weight = quad(lambda s: s * G * (998.2 - 997 * holdup(s)), 0, xi)[0]
        stress = radius * (flow.pressure_gradient * xi / 2 - weight / xi)
        stress /= 998.2 * (1 - holdup(xi))
        mixing = (0.16 * radius) ** 2
        if stress < 0:
            return radius * stress / nu
        return radius * (np.sqrt(nu**2 + 4 * mixing * stress) - nu) / (2 * mixing)

    edge = flow.film_radius / radius
    centre = quad(slope, 0, edge)[0] + quad(slope, edge, 1)[0]
    assert flow.centre_velocity == pytest.approx(centre, rel=1e-6)
    figure(
        "Recirculation",
        "Relative error of the centre velocity",
        data="exact",
        reference="adaptive quadrature",
        found=abs(flow.centre_velocity / centre - 1),
        digits=1,
    )


def test_bubbles_may_vanish_at_the_wall():
    flow = solve_recirculation(
        HoldupProfile(0.2, 2, 1),
        radius=0.095,
        gas_velocity=0.12,
        fluids=WATER,
        bubbles="distributed",
    )

    assert flow.gas_velocity[-1] == pytest.approx(0, abs=1e-12)
    assert flow.gas_continuity_residual == pytest.approx(0, abs=1e-10)


@pytest.mark.parametrize(
    ("profile", "options", "message"),
    [
        ((0.2, 2, 0), {}, "flat"),
        ((0.0, 2, 0.5), {}, "flat"),
        ((0.6, 2, 0.9), {}, "impossible"),
        ((0.2, 2, 0.5), {"liquid_velocity": 2.0}, "no liquid flows down"),
        ((0.037, 4, 0.9), {"radius": 0.025, "liquid_velocity": 0.1}, "no liquid flows down"),
        ((0.2, 2, 0.5), {"liquid_velocity": -2.0}, "no liquid flows up"),
        ((0.2, 2, 0.5), {"mixing_length": "prandtl"}, "kumar, nikuradse, joshi"),
        ((0.2, 2, 0.5), {"bubbles": "two"}, "distributed"),
        ((0.2, 2, 0.5), {"gas_velocity": 0}, "gas velocity must be positive"),
    ],
)
def test_a_column_that_cannot_recirculate_is_refused(profile, options, message):
    given = {"radius": 0.095, "gas_velocity": 0.1, "fluids": WATER} | options
    with pytest.raises(InputError, match=message):
        solve_recirculation(HoldupProfile(*profile), **given)


def test_swapped_densities_are_refused():
    with pytest.raises(InputError, match="lighter"):
        Fluids(1.2, 1e-3, 0.07, 998)


@pytest.mark.parametrize(
    ("radius", "gas", "net"),
    [(0.025, 0.01, 0), (0.025, 0.4, 0.1), (1.5, 0.01, 0.1), (1.5, 0.4, 0)],
)
def test_at_the_extremes_a_missing_number_always_has_its_flag(radius, gas, net):
    holdup = HoldupProfile(gas / (0.25 + 2 * gas), 4, 0.9)

    flow = solve_recirculation(
        holdup, radius=radius, gas_velocity=gas, liquid_velocity=net, fluids=WATER
    )

    flux = np.trapezoid(2 * flow.xi * (1 - flow.holdup) * flow.liquid_velocity, flow.xi)
    assert flux == pytest.approx(net, abs=2e-5)
    assert np.isnan(flow.bubble_diameter) == ("gas_balance_not_closed" in names(flow))
    explained = bool(names(flow) & {"gas_balance_not_closed", "no_gas_downflow"})
    assert np.isnan(flow.gas_inversion_radius) == explained


def test_the_models_own_velocity_taken_as_measured_gives_its_zones_back(laporte):
    flow, fluids = laporte("16.7"), Fluids(824, 2.5e-3, 0.013, 20.3)
    shared = {"radius": 0.286, "fluids": fluids, "liquid_velocity": 0.00722}
    xi = np.linspace(0, 0.99, 34)
    drifting = np.interp(xi, flow.xi, flow.liquid_velocity) + 0.03

    liquid = measured_liquid(flow.profile, xi, drifting, **shared)
    again = solve_recirculation(flow.profile, gas_velocity=0.1672, liquid=liquid, **shared)

    assert liquid.continuity_residual == pytest.approx(0, abs=1e-12)
    assert again.liquid_inversion_radius == pytest.approx(flow.liquid_inversion_radius, rel=0.01)
    assert again.gas_inversion_radius == pytest.approx(flow.gas_inversion_radius, rel=0.01)
    with pytest.raises(InputError, match="does not rise in the core"):
        measured_liquid(flow.profile, xi, -drifting, **shared)
