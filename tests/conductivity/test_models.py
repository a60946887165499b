"""Mixing models against curves made another way: by SciPy's distributions and an ODE solver."""

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import solve_ivp

from sparge.conductivity import (
    analyse_plateau,
    analyse_pulse,
    dispersion_curve,
    fit_batch,
    fit_column,
    fit_models,
    fit_transfer,
    step_times,
)
from sparge.conductivity.vessels import backflow_variance, batch_curve

TIME = np.arange(-40.0, 700)


def pulse(curve, noise=0.0, seed=0):
    trace = 1 + curve / curve.max() + np.random.default_rng(seed).normal(0, noise, TIME.size)
    return analyse_pulse(TIME, trace, injection_time=0, raw=trace)


def cells_in_series(count, backflow, mean_time=80.0):
    """Each cell's concentration after an impulse into the first."""

    def change(_, c):
        flux = np.concatenate([[0], (1 + backflow) * c[:-1] - backflow * c[1:], c[-1:]])
        return -np.diff(flux) * count / mean_time

    start = np.eye(count)[0]
    solution = solve_ivp(change, (0, 700), start, dense_output=True, rtol=1e-8, atol=1e-11)
    return solution.sol(np.maximum(TIME, 0)) * (TIME >= 0)


def test_the_backflow_cells_have_their_closed_form_variance():
    found = pulse(cells_in_series(4, 0.8)[-1])

    assert found.variance / 80**2 == pytest.approx(backflow_variance(4, 0.8), rel=1e-3)


@pytest.mark.parametrize(
    ("model", "curve", "parameter", "cells"),
    [
        ("dispersion", dispersion_curve(TIME, mean_time=80, peclet=3), 3, None),
        ("tanks in series", stats.gamma.pdf(TIME, 3.5, scale=80 / 3.5), 3.5, None),
        ("backflow", cells_in_series(4, 0.8)[-1], 0.8, None),
        ("backflow", cells_in_series(6, 2.0)[-1], 2.0, 6),
    ],
)
def test_the_true_model_ranks_first_with_its_parameters(model, curve, parameter, cells, figure):
    best, *others = fit_models(TIME, pulse(curve, 1e-3), cells=cells)

    assert (best.model, [fit.rank for fit in others]) == (model, [2, 3])
    assert best.parameter.value == pytest.approx(parameter, rel=0.02)
    assert best.mean_time.value == pytest.approx(80, rel=0.005)
    assert best.support > 0.6
    figure(
        "Conductivity",
        "Parameter of the model that ranks first: dispersion; tanks in series; backflow of 4;"
        " of 6 cells",
        data="simulated",
        reference=parameter,
        found=best.parameter.value,
    )


@pytest.mark.slow
def test_the_bootstrap_intervals_hold_the_truth_and_are_no_wider_than_needed(figure):
    curve = dispersion_curve(TIME, mean_time=80, peclet=6)

    fits = [fit_column(TIME, [pulse(curve, 0.02, seed)], [1.0]) for seed in range(40)]

    for name, truth in (("parameter", 6), ("mean_time", 80)):
        found = [getattr(fit, name) for fit in fits]
        assert sum(each.low <= truth <= each.high for each in found) >= 35
        scores = [(each.value - truth) / each.sd for each in found]
        assert np.sqrt(np.mean(np.square(scores))) == pytest.approx(1, abs=0.4)
    figure(
        "Conductivity",
        "Of 40 bootstrap intervals of 95 %, those that hold the Peclet number, the mean time",
        data="simulated",
        reference=38,
        found=[
            sum(fit.parameter.low <= 6 <= fit.parameter.high for fit in fits),
            sum(fit.mean_time.low <= 80 <= fit.mean_time.high for fit in fits),
        ],
    )


def test_an_imperfect_pulse_is_taken_out_of_the_fit():
    """Tanks of one size add up: two make the inlet's pulse, and five more the vessel."""
    inlet, outlet = (pulse(stats.gamma.pdf(TIME, n, scale=15), 1e-3) for n in (2, 7))

    best = fit_models(TIME, outlet, inlet=inlet)[0]

    assert best.mean_time.value == pytest.approx(75, rel=0.005)
    assert best.exit_age == pytest.approx(stats.gamma.pdf(best.time, 5, scale=15), abs=2e-4)


def test_an_even_injection_is_taken_out_of_the_fit():
    vessel = stats.gamma(3.5, scale=20)
    outlet = pulse(vessel.cdf(TIME) - vessel.cdf(TIME - 30))

    best = fit_models(TIME, outlet, injection_duration=30, cells=3)[0]

    assert (best.parameter.value, best.mean_time.value) == pytest.approx((3.5, 70), rel=0.005)


def between(age):
    entering = stats.gamma.pdf(TIME, 2, scale=8)
    leaving = np.convolve(entering, age(np.arange(700.0)))[: TIME.size]
    return fit_transfer(TIME, pulse(entering, 1e-3), pulse(leaving, 1e-3, seed=1))


def test_deconvolution_finds_a_bypass_that_no_model_has():
    def age(time):
        return 0.3 * stats.norm.pdf(time, 40, 10) + 0.7 * stats.norm.pdf(time, 110, 22)

    found = between(age)

    assert found.exit_age.min() >= 0
    assert np.trapezoid(np.abs(found.exit_age - age(found.time)), found.time) < 0.05


def test_two_points_of_an_open_tube_give_its_peclet_number():
    fit = between(stats.invgauss(2 / 12, scale=90 * 12 / 2).pdf).dispersion

    assert (fit.parameter.value, fit.mean_time.value) == pytest.approx((12, 90), rel=0.01)


def test_two_interior_probes_give_the_whole_columns_backflow():
    stages = cells_in_series(4, 1.5)

    fit = fit_column(TIME, [pulse(stages[1]), pulse(stages[2])], [0.45, 0.7], cells=4)

    assert (fit.parameter.value, fit.mean_time.value) == pytest.approx((1.5, 80), rel=0.01)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_step_up_or_down_gives_moments_mixing_time_and_model(sign):
    vessel = stats.gamma(3.5, scale=20)
    noise = np.random.default_rng(0).normal(0, 1e-3, TIME.size)

    approach = analyse_plateau(TIME, 2 + sign * vessel.cdf(TIME) + noise, injection_time=0)
    step = step_times(approach)

    assert approach.mixing_time == pytest.approx(vessel.ppf(0.95), abs=3 * approach.mixing_time_sd)
    assert step.mean_time == pytest.approx(70, abs=3 * step.mean_time_sd)
    assert step.variance == pytest.approx(1400, abs=3 * step.variance_sd)
    assert step.variance_sd < 50
    assert (step.fits[0].model, approach.flags) == ("tanks in series", ())
    assert step.fits[0].parameter.value == pytest.approx(3.5, rel=0.01)


def test_a_batch_test_gives_its_dispersion_and_the_slowest_modes_mixing_time():
    waves = np.pi * np.arange(1, 400)[:, None] / 2.0
    modes = np.cos(0.3 * waves) * np.cos(1.8 * waves) * np.exp(-(waves**2) * 0.01 * np.abs(TIME))
    series = (1 + 2 * modes.sum(axis=0)) * (TIME > 0)
    place = {"height": 2.0, "probe": 1.8, "source": 0.3}

    approach = analyse_plateau(TIME, 1 + 0.2 * series, injection_time=0)

    assert batch_curve(TIME, dispersion=0.01, **place) == pytest.approx(series, abs=1e-9)
    amplitude = 2 * np.cos(0.15 * np.pi) * np.cos(0.1 * np.pi)
    slowest = np.log(amplitude / 0.05) * 4 / (np.pi**2 * 0.01)
    assert approach.mixing_time == pytest.approx(slowest, rel=1e-3)
    assert fit_batch(approach, **place)[0].value == pytest.approx(0.01, rel=1e-3)


@pytest.mark.parametrize(
    ("rise", "flag"),
    [
        (stats.gamma.cdf(TIME, 2, scale=130), "plateau_not_reached"),
        (stats.gamma.pdf(TIME, 2, scale=20), "no_plateau"),
        ((TIME > 0) + 0.04 * np.sin(TIME), "mixing_time_unresolved"),
    ],
)
def test_a_trace_without_a_clear_plateau_is_flagged(rise, flag):
    approach = analyse_plateau(TIME, 1 + rise, injection_time=0)

    assert flag in {each.name for each in approach.flags}
