from dataclasses import replace

import numpy as np
import pytest

from sparge.core import HoldupProfile, InputError
from sparge.gas_mixing import GasColumn, gas_outlet, gas_signals, solve_gas_mixing
from sparge.gas_mixing.cells import discretise
from sparge.mixing import Clock, Curve, Step, View
from sparge.mixing.detectors import normalised, peak_time, peak_width
from sparge.mixing.response import gap
from sparge.recirculation import Fluids, compartment_parameters, solve_recirculation

APART = "simulated (the reference by Laplace transform)"
RUNS, HEIGHTS, CLOCK = ["14.6", "14.7", "14.8"], [3, 7, 11], Clock(0.05, 2400, tolerance=1e-4)
DISTRIBUTED = {"bubbles": "distributed"}
# Exact, or from a separate solution by Laplace transforms, for each of the runs.
EXPECTED = {
    "pulse_peak": (1.0024, 1.0007, 1.0073),
    "pulse_mean": (2.5184, 2.4813, 2.5463),
    "mean": (28.6156, 46.4587, 18.3505),
    "insoluble_mean": (22.6050, 34.5379, 15.3459),
    "variance": (67.52, 127.88, 80.78),
    "danckwerts_variance": (67.04, 125.94, 80.63),
    "distributed_variance": (56.63, 132.77, 65.72),
    "peak_times": ((6.85, 14.58, 22.77), (10.61, 24.21, 38.08), (4.81, 9.59, 14.33)),
    "width": (14.91, 23.24, 5.99),
    "peak": (0.08423, 0.04877, 0.15889),
    "distributed_peak_time": (23.22, 37.60, 13.96),
}


@pytest.mark.parametrize("run", RUNS)
def test_the_methanol_runs_match_a_separate_solution(methanol, run, figure):
    expected = {name: values[RUNS.index(run)] for name, values in EXPECTED.items()}
    column, pulse, area = methanol.column(run), methanol.pulse(run), methanol.area(run)
    two_sizes, fine = methanol.column(run, DISTRIBUTED), np.arange(0, 20, 1e-3)

    found = solve_gas_mixing(column, HEIGHTS, inlet=pulse, duration=80)
    large = gas_signals(two_sizes, [11], CLOCK, inlet=pulse)[0]

    inlet = area * np.diff(pulse.injected(fine)) / 1e-3
    assert inlet.max() == pytest.approx(expected["pulse_peak"], abs=1e-3)
    assert pulse.mean == pytest.approx(expected["pulse_mean"], rel=1e-3)
    assert found.outlet.mean_time == pytest.approx(expected["mean"], rel=1e-4)
    insoluble = gas_outlet(replace(column, henry=0))
    assert insoluble.mean_time == pytest.approx(expected["insoluble_mean"], rel=1e-4)
    for name, each in [
        ("variance", column),
        ("danckwerts_variance", replace(column, boundary="danckwerts")),
        ("distributed_variance", two_sizes),
    ]:
        assert gas_outlet(each).variance == pytest.approx(expected[name], rel=2e-3)
    peaks = [peak_time(found.time, curve) for curve in found.signals]
    assert peaks == pytest.approx(expected["peak_times"], abs=0.03)
    assert peak_width(found.time, found.signals[2]) == pytest.approx(expected["width"], rel=2e-3)
    assert area * found.signals[2].max() == pytest.approx(expected["peak"], rel=2e-3)
    assert peak_time(CLOCK.time, large) == pytest.approx(
        expected["distributed_peak_time"], abs=0.03
    )
    assert found.balance_error < 1e-11
    assert found.flags == ()
    figure(
        "Gas mixing",
        "LaPorte Runs 14.6; 14.7; 14.8: mean time at the outlet (s)",
        data="exact",
        reference=expected["mean"],
        found=found.outlet.mean_time,
        digits=6,
    )
    figure(
        "Gas mixing",
        "Their variance at the outlet: one bubble size, distributed sizes (s²)",
        data=APART,
        reference=[expected["variance"], expected["distributed_variance"]],
        found=[found.outlet.variance, gas_outlet(two_sizes).variance],
        digits=5,
    )
    figure(
        "Gas mixing",
        "Their peak time and width at half height, at 11 m (s)",
        data=APART,
        reference=[expected["peak_times"][2], expected["width"]],
        found=[peaks[2], peak_width(found.time, found.signals[2])],
        digits=4,
    )
    figure(
        "Gas mixing",
        "Their peak signal at 11 m",
        data=APART,
        reference=expected["peak"],
        found=area * found.signals[2].max(),
        digits=4,
    )
    figure(
        "Gas mixing",
        "Their tracer unaccounted for",
        data="exact",
        reference=0,
        found=found.balance_error,
        digits=1,
    )


def test_the_curves_converge_on_the_transform_at_second_order(methanol, exact, figure):
    column, pulse, clock = methanol.column("14.6"), methanol.pulse("14.6"), Clock(0.01, 6000)
    truth = exact(column, HEIGHTS, pulse, clock.time)

    errors = [
        gap(gas_signals(column, HEIGHTS, clock, inlet=pulse, cells=n), truth) for n in (100, 400)
    ]

    assert errors[1] < 1e-3
    assert np.log(errors[0] / errors[1]) / np.log(4) == pytest.approx(2, abs=0.2)
    figure(
        "Gas mixing",
        "Order of convergence in the cells",
        data=APART,
        reference=2,
        found=np.log(errors[0] / errors[1]) / np.log(4),
        digits=2,
    )


def test_the_published_scheme_smears_the_pulse_at_first_order(methanol):
    column, pulse = methanol.column("14.6"), methanol.pulse("14.6")

    def error(step):
        clocks = (Clock(step, int(40 / step), scheme) for scheme in ("published", "exponential"))
        return gap(*(gas_signals(column, HEIGHTS, each, inlet=pulse, cells=100) for each in clocks))

    assert 0.02 < error(0.1) < 0.06
    assert error(0.1) / error(0.05) == pytest.approx(2, abs=0.15)


@pytest.mark.parametrize(
    ("change", "least", "most"),
    [
        ({"boundary": "danckwerts"}, 0.004, 0.01),
        ({"view": View(attenuation=0.006 * 990)}, 0.005, 0.03),
        ({"bottom_zone": 0.23, "top_zone": 0.23}, 0.005, 0.025),
        ({"bottom_zone": 0.92, "top_zone": 0.92}, 0.035, 0.085),
        ({"flow": DISTRIBUTED}, 0.025, 0.135),
        ({"flow": {"root": "smallest"}}, 0.23, 0.25),
        ({"zones": {"radial_diffusivity": None}}, 0.085, 0.165),
        ({"zones": {"undivided_axial_diffusivity": False}}, 0.095, 0.145),
        ({"henry": 1.25 * 0.17}, 0.025, 0.145),
    ],
)
def test_each_choice_moves_the_top_curve_as_in_a_separate_solution(methanol, change, least, most):
    def curve(view=View(), **options):  # noqa: B008
        column, pulse = methanol.column("14.6", **options), methanol.pulse("14.6")
        return normalised(gas_signals(column, [11], CLOCK, inlet=pulse, view=view))

    assert least < gap(curve(**change), curve()) < most


@pytest.mark.parametrize("seed", range(4))
def test_any_column_keeps_the_tracer_and_lets_it_out_after_the_closed_form_time(methanol, seed):
    rng = np.random.default_rng(seed)
    column = methanol.column(
        RUNS[seed % 3],
        DISTRIBUTED if seed & 1 else {},
        boundary="danckwerts" if seed & 2 else "dirichlet",
        henry=rng.uniform(0, 2),
        kla_multiplier=10 ** rng.uniform(-1, 2),
        bubble_exchange=rng.uniform(0.3, 1),
        bottom_zone=rng.uniform(0.2, 1),
    )
    gas = column.holdup.mean

    found = solve_gas_mixing(column, [0, 13.25], inlet=Step(), duration=2e4, cells=60)

    system = discretise(column, 60).system
    assert system.matrix.sum(axis=0) == pytest.approx(-system.outflow, abs=1e-11)
    held = column.height * (gas + column.henry * (1 - gas))
    assert found.outlet.mean_time == pytest.approx(held / column.gas_velocity, rel=1e-8)
    assert found.outlet.recovery == pytest.approx(1, abs=1e-9)
    assert found.balance_error < 1e-9
    for name, curves in (found.concentrations | found.end_zones).items():
        level = column.henry if name.startswith("liquid") else 1
        assert curves[..., -1] == pytest.approx(level, rel=1e-4)


def test_an_insoluble_tracer_leaves_the_liquid_empty(methanol):
    found = solve_gas_mixing(methanol.column("14.7", henry=0), [7])

    assert not found.concentrations["liquid_up"].any()
    assert np.trapezoid(found.end_zones["gas_top"], found.time) == pytest.approx(1, abs=1e-4)
    assert found.signals[0].max() > 0


def test_conversion_matches_the_transform_and_the_limit_of_a_slow_reaction(
    methanol, transform, figure
):
    column = methanol.column("14.6")

    fast, slow = (gas_outlet(column, rate_constant=k) for k in (0.3, 1e-6))

    unreacted = transform(column, [], np.zeros(1), rate_constant=0.3)[1][0].real
    assert fast.conversion == pytest.approx(1 - unreacted, rel=1e-4)
    assert slow.conversion == pytest.approx(1e-6 * 0.17 * 0.61 * 13.25 / 0.2286, rel=1e-4)
    assert fast.balance_error < 1e-11
    figure(
        "Gas mixing",
        "Conversion of a soluble gas",
        data=APART,
        reference=1 - unreacted,
        found=fast.conversion,
        digits=6,
    )


def test_a_liquid_feed_carries_off_its_share(transform):
    profile, fluids = HoldupProfile(0.464, 2, 0.435), Fluids(824, 2.5e-3, 0.013, 20.3)
    shared = {"radius": 0.286, "gas_velocity": 0.1672, "liquid_velocity": 0.00722}
    zones = compartment_parameters(
        solve_recirculation(profile, fluids=fluids, **shared), diffusivity=4.41e-9
    )
    column = GasColumn(compartments=zones, holdup=profile, height=6.33, henry=0.245, **shared)

    found = solve_gas_mixing(column, [3])

    assert found.outlet.recovery == pytest.approx(transform(column, [], np.zeros(1))[1][0].real)
    assert 0.985 < found.outlet.recovery < 0.995
    assert found.balance_error < 1e-11


def test_nothing_jumps_where_the_gas_ceases_to_sink():
    def variance(gas_velocity):
        profile, shared = (
            HoldupProfile(0.19, 2, 0.8),
            {"radius": 0.095, "gas_velocity": gas_velocity},
        )
        flow = solve_recirculation(profile, fluids=Fluids(998, 1e-3, 0.072, 1.2), **shared)
        zones = compartment_parameters(flow, diffusivity=2e-9)
        column = GasColumn(compartments=zones, holdup=profile, height=1.9, henry=0.03, **shared)
        return np.isfinite(flow.gas_inversion_radius), gas_outlet(column).variance

    low, high = 0.07, 0.16
    assert (variance(low)[0], variance(high)[0]) == (True, False)
    for _ in range(7):
        middle = (low + high) / 2
        low, high = (middle, high) if variance(middle)[0] else (low, middle)
    assert variance(low)[1] == pytest.approx(variance(high)[1], rel=0.03)


def test_a_measured_inlet_curve_acts_like_the_pulse_that_it_samples(methanol):
    column, pulse, time = (
        methanol.column("14.6"),
        methanol.pulse("14.6"),
        np.linspace(1e-6, 25, 500),
    )
    signal = np.exp(-((0.4 - 0.253 * time) ** 2) / (0.12 * time)) / np.sqrt(time)
    curve = Curve(time, 500 * signal)

    sampled, smooth = (gas_signals(column, [3], CLOCK, inlet=each) for each in (curve, pulse))

    assert gap(sampled, smooth) < 1e-3
    assert (curve.mean, curve.variance) == pytest.approx((pulse.mean, pulse.variance), rel=1e-3)


def test_a_field_of_view_averages_the_heights_that_it_covers(methanol):
    column, (nodes, weights) = methanol.column("14.7"), np.polynomial.hermite_e.hermegauss(7)

    wide = gas_signals(column, [7], CLOCK, view=View(width=0.5))

    narrow = gas_signals(column, 7 + 0.5 * nodes, CLOCK)
    assert gap(wide, weights[None] @ narrow / weights.sum()) < 1e-3


def test_doubtful_solutions_are_flagged(methanol):
    def flags(column, **options):
        return {flag.name for flag in solve_gas_mixing(column, [3], **options).flags}

    column = methanol.column("14.6")
    plug = methanol.column("14.8", DISTRIBUTED, bubble_exchange=0)

    assert flags(column, cells=30) == {"coarse_cells"}
    assert flags(column, time_step=2) == {"coarse_steps"}
    assert flags(column, duration=3) == {"prediction_unfinished"}
    assert "short_column" in flags(replace(column, bottom_zone=5, top_zone=5))
    assert "front_smeared" in flags(plug, cells=60, duration=20)


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ({"henry": -1}, {}, "henry"),
        ({"boundary": "open"}, {}, "dirichlet"),
        ({"top_zone": 13}, {}, "leave nothing"),
        ({}, {"heights": [14]}, "outside the dispersion"),
        ({}, {"heights": []}, "at least one detector"),
        ({}, {"time_step": 1e-7}, "time_step"),
        ({}, {"rate_constant": -1}, "rate constant"),
    ],
)
def test_impossible_input_is_refused(methanol, change, options, message):
    with pytest.raises(InputError, match=message):
        solve_gas_mixing(
            methanol.column("14.6", **change), **{"heights": [3], "cells": 20} | options
        )
