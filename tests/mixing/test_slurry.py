from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from sparge.core import HoldupProfile, InputError
from sparge.core.series import rise_time
from sparge.mixing import (
    Clock,
    LiquidColumn,
    Port,
    Pulse,
    SlurryColumn,
    SlurryZones,
    scale_up,
    slurry_signals,
    solve_slurry_mixing,
)
from sparge.mixing.response import gap
from sparge.mixing.slurry import slurry_outlet
from sparge.mixing.slurry_column import discretise
from sparge.recirculation import Fluids, solve_liquid

APART = "simulated (the reference by a separate computation)"
HEIGHTS = 0.572 + 5.186 * np.array([0.25, 0.5, 0.9])
NAMES = ("edge", "up_holdup", "down_holdup", "up_velocity", "up_diffusivity", "down_diffusivity")
# Gupta (2002), Table 7-5, below and above the exit: the values of NAMES, and the downflow.
TABLE = {
    "16.6": [
        (0.739, 0.458, 0.564, 0.336, 0.0624, 0.0606, 0.301),
        (0.730, 0.457, 0.562, 0.331, 0.0604, 0.0624, 0.307),
    ],
    "16.7": [
        (0.742, 0.478, 0.607, 0.362, 0.0601, 0.0573, 0.322),
        (0.734, 0.476, 0.605, 0.357, 0.0585, 0.0590, 0.328),
    ],
}


def run_16_7(radial=55e-4, divided=False, **changes):
    def zones(row):
        edge, values = row[0], dict(zip(NAMES, row, strict=False))
        if divided:
            values["up_diffusivity"] /= edge**2
            values["down_diffusivity"] /= 1 - edge**2
        at_edge = radial * (0.1653 + 5.0717 * edge - 5.0929 * edge**2)
        return SlurryZones(radial_diffusivity=at_edge, **values)

    below, above = map(zones, TABLE["16.7"])
    usual = {"liquid_velocity": 0.00722, "exit_height": 3.165, "recycle_delay": 60.0}
    profile = HoldupProfile(0.464, 2, 0.435)
    return SlurryColumn(
        radius=0.286, height=6.33, holdup=profile, below=below, above=above, **usual | changes
    )


def half_times(time, signals):
    return [rise_time(time, curve, 0.5) for curve in signals]


@pytest.mark.parametrize(
    ("run", "profile", "fluids", "feed"),
    [
        ("16.6", HoldupProfile(0.494, 2, 0.351), Fluids(795, 2.5e-3, 0.013, 19.2), 0.00727),
        ("16.7", HoldupProfile(0.464, 2, 0.435), Fluids(824, 2.5e-3, 0.013, 20.3), 0.00722),
    ],
)
def test_the_zones_are_those_of_gupta_table_7_5(run, profile, fluids, feed):
    eddies = scale_up(profile.mean, radius=0.286)
    for net_flow, printed in zip((feed, 0), TABLE[run], strict=True):
        flow = solve_liquid(profile, radius=0.286, fluids=fluids, liquid_velocity=net_flow)
        column = LiquidColumn(
            radius=0.286,
            height=6.3,
            holdup=profile,
            velocity=(flow.xi, flow.velocity),
            radial_diffusivity=eddies.radial_profile,
            axial_diffusivity=eddies.axial_profile,
            liquid_velocity=net_flow,
        )

        zones = SlurryZones.of(column, undivided=True)

        found = [*(getattr(zones, name) for name in NAMES), zones.down_velocity(net_flow)]
        tolerance = [0.002, 0.001, 0.001, 0.0015, 6e-4, 6e-4, 0.0015]  # 1 %: the edge moves D
        assert (np.abs(np.subtract(found, printed)) < tolerance).all()


def test_run_16_7_matches_a_separate_computation(figure):
    found = solve_slurry_mixing(run_16_7(), HEIGHTS, duration=400)

    assert half_times(found.time, found.signals) == pytest.approx([2.69, 7.12, 23.3], rel=0.02)
    assert found.signals.max(axis=1) / found.plateau == pytest.approx([1.90, 1.13, 1], abs=0.02)
    assert found.signals[:, -1] == pytest.approx(339.2 / (339.2 + 60 * 0.722), abs=5e-4)
    assert found.inside[-1] == pytest.approx(0.887, abs=5e-4)
    assert found.inside + found.in_loop == pytest.approx(1, abs=1e-10)
    assert found.flags == ()
    figure(
        "Gas mixing",
        "Slurry, Run 16.7: time to half the maximum at three heights (s)",
        data=APART,
        reference=[2.69, 7.12, 23.3],
        found=half_times(found.time, found.signals),
    )
    figure(
        "Gas mixing",
        "Its maxima over the plateau, and the share of tracer in the column at 400 s",
        data=APART,
        reference=[1.90, 1.13, 1, 0.887],
        found=[*found.signals.max(axis=1) / found.plateau, found.inside[-1]],
    )


@pytest.mark.parametrize(
    ("change", "expected"),
    [({"divided": True}, [2.05, 5.6, 18.2]), ({"radial": 146e-4}, [3.55, 10.8, 38.0])],
)
def test_the_diffusivities_move_the_half_times_as_in_a_separate_computation(change, expected):
    clock = Clock(0.05, 8000)

    signals = slurry_signals(run_16_7(**change), HEIGHTS, clock)

    assert half_times(clock.time, signals) == pytest.approx(expected, rel=0.03)


@pytest.mark.parametrize(("exit_height", "zone"), [(0.1, "bottom"), (6.2, "top")])
def test_an_exit_in_an_end_zone_is_flagged(exit_height, zone):
    (flag,) = solve_slurry_mixing(
        run_16_7(exit_height=exit_height), [3], cells=40, duration=5
    ).flags[:1]

    assert flag.name == "exit_in_end_zone"
    assert f"{zone} zone" in flag.detail
    assert not any(run_16_7(exit_height=usual).flags for usual in (None, 3.0, 6.33))


@pytest.mark.parametrize("exit_height", [None, 0.1, 0.6, 3.0, 6.33])
def test_a_uniform_field_stays_uniform_and_leaves_after_the_hydraulic_time(exit_height):
    column = run_16_7(exit_height=exit_height)

    system = discretise(column, 40).system

    balance = system.matrix.sum(axis=1) + 0.00722 * np.eye(80)[0]
    assert system.matrix.sum(axis=0) == pytest.approx(-system.outflow, abs=1e-13)
    assert balance == pytest.approx(0, abs=1e-13)
    assert slurry_outlet(column).mean_time == pytest.approx(6.33 * 0.536 / 0.00722, rel=1e-3)


@pytest.mark.parametrize("delay", [0, 7.33])
def test_a_partial_recycle_matches_the_method_of_steps(delay):
    column = run_16_7(liquid_velocity=0.05, recycle_delay=delay, recycle_share=0.6)
    grid, port, pulse = discretise(column, 12), Port(3, "wall"), Pulse(0.06, 0.4, 0.253)
    system, feed, source = grid.system, grid.point(Port()), grid.point(port)
    matrix, pieces, field = system.matrix.toarray(), [], np.zeros(24)

    def rates(t, now):
        entering = np.diff(pulse.injected(t + np.array([-1e-5, 1e-5])))[0] / 2e-5
        earlier = (pieces[-1](t - delay) if pieces else 0 * now) if delay else now
        returning = 0.6 * system.outflow @ earlier
        return (matrix @ now + entering * source + returning * feed) / system.volume

    for start in np.arange(0, 29, delay or 29.32):
        span = (start, start + (delay or 29.32))
        solved = solve_ivp(rates, span, field, dense_output=True, rtol=1e-7, atol=1e-10)
        pieces, field = [*pieces, solved.sol], solved.y[:, -1]

    found = slurry_signals(column, [0], Clock(0.02, 1466), port=port, inlet=pulse, cells=12)
    assert found[0, -1] == pytest.approx(system.volume.sum() * field[0], rel=1e-4)


def test_tracer_from_the_wall_sinks_and_from_the_centre_rises():
    column, clock = run_16_7(liquid_velocity=0, recycle_delay=None), Clock(0.01, 200)

    wall, centre = (
        slurry_signals(column, [2.5, 3.5], clock, port=Port(3, side))[:, -1]
        for side in ("wall", "centre")
    )

    assert wall[0] > 1.5 * wall[1]
    assert centre[1] > 1.5 * centre[0]


def test_both_schemes_agree_at_small_steps():
    def signals(scheme):
        column = run_16_7(recycle_delay=5)
        return slurry_signals(column, HEIGHTS, Clock(0.01, 2000, scheme), cells=40)

    assert gap(signals("published"), signals("exponential")) < 3e-3


@pytest.mark.parametrize("peclet", [0.01, 5, 50])
def test_conversion_without_recirculation_is_that_of_the_dispersion_model(peclet, figure):
    spread = 0.02 * 2 / peclet
    zones = SlurryZones(
        **dict(zip(NAMES, (0.5**0.5, 0.5, 0.5, 0.02, spread, spread), strict=True)),
        radial_diffusivity=1,
    )
    size = {"radius": 0.1, "height": 2, "bottom_zone": 1e-5, "top_zone": 1e-5}
    column = SlurryColumn(holdup=HoldupProfile(0.5), below=zones, liquid_velocity=0.01, **size)

    found = slurry_outlet(column, rate_constant=0.02)

    a = np.sqrt(1 + 4 * 2 / peclet)  # Wehner and Wilhelm's solution, for a Damköhler number of 2
    left = (
        4 * a * np.exp(peclet * (1 - a) / 2) / ((1 + a) ** 2 - (1 - a) ** 2 * np.exp(-a * peclet))
    )
    assert found.conversion == pytest.approx(1 - left, rel=1e-4)
    figure(
        "Gas mixing",
        "Conversion of slurry without recirculation at Pe = 0.01; 5; 50, against Wehner and "
        "Wilhelm",
        data="exact",
        reference=1 - left,
        found=found.conversion,
        digits=6,
    )


def test_impossible_input_is_refused():
    column = run_16_7()
    for change, message in [
        ({"liquid_velocity": 0}, "recycle needs a flow"),
        ({"exit_height": 7}, "slurry exit at a height of 7 m"),
        ({"recycle_share": 1.1}, "from 0 to 1"),
    ]:
        with pytest.raises(InputError, match=message):
            replace(column, **change)
    with pytest.raises(InputError, match="injection at a height of -1 m"):
        solve_slurry_mixing(column, [1], port=Port(-1))
