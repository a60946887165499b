from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import expm

from sparge.core import HoldupProfile, InputError
from sparge.mixing import (
    LiquidColumn,
    Probe,
    axial_dispersion,
    residence_moments,
    scale_up,
    solve_mixing,
)
from sparge.mixing.transport import assemble, choose_grid
from sparge.recirculation import Fluids, solve_liquid

EDDIES = scale_up(0.19, radius=0.095, equivalent_velocity=0.1)
LAB = LiquidColumn(
    radius=0.095,
    height=1.9,
    holdup=HoldupProfile(0.19, 2, 0.8),
    velocity=lambda xi: 0.4332 - 0.8 * xi**2,
    radial_diffusivity=EDDIES.radial_profile,
    axial_diffusivity=EDDIES.axial_profile,
    liquid_velocity=0.01,
)
STILL = replace(
    LAB, holdup=HoldupProfile(0.2), velocity=0, axial_diffusivity=0.02, liquid_velocity=0
)


def spread(moments):
    return moments.variance / moments.mean_time**2


def closed_vessel(peclet):
    return 2 / peclet - 2 / peclet**2 * (1 - np.exp(-peclet))


def names(result):
    return {flag.name for flag in result.flags}


@pytest.fixture(scope="module")
def lab():
    return solve_mixing(LAB, probes=[Probe(0.05), Probe(0.5, 0), Probe(0.5, 0.095), Probe(1.9)])


def test_laboratory_column_matches_a_separate_computation(lab, figure):
    assert lab.mean_time == pytest.approx(1.9 * 0.81 / 0.01, rel=1e-9)
    assert spread(lab) == pytest.approx(0.822, abs=0.005)
    assert spread(residence_moments(LAB, end_zone=0.38)) == pytest.approx(0.836, abs=0.005)
    assert lab.axial_dispersion == pytest.approx(372.7e-4, rel=0.005)
    assert lab.balance_error < 1e-9
    assert residence_moments(LAB).variance == pytest.approx(lab.variance)
    assert lab.flags == ()
    figure(
        "Liquid mixing",
        "A 19 × 190 cm column fed at 1 cm/s: mean residence time (s)",
        data="exact",
        reference=1.9 * 0.81 / 0.01,
        found=lab.mean_time,
        digits=6,
    )
    figure(
        "Liquid mixing",
        "Its variance over the mean squared, and its axial dispersion (cm²/s)",
        data="simulated (the reference by a separate computation)",
        reference=[0.822, 372.7],
        found=[spread(lab), 1e4 * lab.axial_dispersion],
        digits=4,
    )
    figure(
        "Liquid mixing",
        "Its tracer unaccounted for",
        data="exact",
        reference=0,
        found=lab.balance_error,
        digits=1,
    )


def test_curves_have_unit_area_and_the_exact_moments(lab):
    curves = np.vstack([lab.exit_age, lab.responses])
    mean, variance = (
        np.r_[lab.mean_time, lab.probe_mean_time],
        np.r_[lab.variance, lab.probe_variance],
    )

    assert np.trapezoid(curves, lab.time) == pytest.approx(1, abs=1e-4)
    assert np.trapezoid(curves * lab.time, lab.time) == pytest.approx(mean, rel=1e-4)
    central = np.trapezoid(curves * (lab.time - mean[:, None]) ** 2, lab.time)
    assert central == pytest.approx(variance, rel=3e-4)
    assert (curves >= 0).all()
    assert lab.responses[3] == pytest.approx(lab.exit_age)
    assert lab.probe_mean_time[1] < lab.probe_mean_time[2]  # tracer rises in the core first


@pytest.mark.parametrize("height", [0.2, 1.9, 50])
def test_a_uniform_field_fed_alike_stays_uniform_and_keeps_all_the_tracer(height):
    column = replace(LAB, height=height)
    transport = assemble(column, choose_grid(column, 25, None, None))
    feed = np.pad(0.01 * transport.share, (0, transport.volume.size - 25))

    assert transport.matrix.sum(axis=1) + feed == pytest.approx(0, abs=1e-13)
    assert -transport.matrix.sum(axis=0)[-25:] == pytest.approx(feed[:25], abs=1e-13)
    assert transport.matrix.sum(axis=0)[:-25] == pytest.approx(0, abs=1e-13)


def test_variance_converges_at_second_order_or_better_in_each_direction(figure):
    def order(grids):
        coarse, medium, fine = (spread(residence_moments(LAB, **grid)) for grid in grids)
        return np.log2((coarse - medium) / (medium - fine))

    # The two errors have opposite signs, so refining both at once shows neither order.
    in_rows = order({"rings": 8, "rows": n} for n in (64, 128, 256))
    in_rings = order({"rings": n, "rows": 32} for n in (16, 32, 64))

    assert in_rows == pytest.approx(2, abs=0.15)
    assert in_rings > 1.85
    figure(
        "Liquid mixing",
        "Order of convergence in rows, in rings",
        data="simulated",
        reference=2,
        found=[in_rows, in_rings],
        digits=2,
    )


def test_early_signals_match_the_matrix_exponential():
    found = solve_mixing(LAB, probes=[Probe(0.4, 0.02)], rings=6, rows=12)
    transport = assemble(LAB, choose_grid(LAB, 6, 12, None))
    rates = transport.matrix.toarray() / transport.volume[:, None]
    start = np.pad(np.full(6, 0.01 / (0.81 * 0.19)), (0, 78))

    exact = [
        transport.reader(0.4, 0.02 / 0.095) @ expm(rates * t) @ start for t in found.time[::10]
    ]

    assert found.responses[0, ::10] == pytest.approx(exact, abs=1e-4 * max(exact))


def test_a_tall_column_tends_to_the_dispersion_model(figure):
    tall = replace(LAB, height=50)

    limit = closed_vessel(0.01 / 0.81 * 50 / axial_dispersion(tall))

    assert limit == pytest.approx(0.1135, abs=1e-4)
    found = spread(residence_moments(tall))
    assert found == pytest.approx(limit, rel=1e-3)
    figure(
        "Liquid mixing",
        "Variance over the mean squared at a height of 50 m, against the closed vessel",
        data="exact",
        reference=f"{limit:.4g}",
        found=found,
        digits=4,
    )


@pytest.mark.parametrize("peclet", [0.5, 10, 200])
def test_plug_flow_with_thin_end_zones_is_the_closed_vessel(peclet):
    column = replace(
        STILL, velocity=0.0125, liquid_velocity=0.01, axial_diffusivity=0.0125 * 1.9 / peclet
    )

    found = solve_mixing(column, rings=2, end_zone=1e-4)

    assert spread(found) == pytest.approx(closed_vessel(peclet), rel=2e-3)
    central = np.trapezoid(found.exit_age * (found.time - 152) ** 2, found.time)
    assert central == pytest.approx(found.variance, rel=1e-3)


def test_poiseuille_flow_gives_taylors_coefficient(figure):
    pipe = replace(
        STILL, velocity=lambda xi: 0.5 * (1 - xi**2), liquid_velocity=0.2, radial_diffusivity=1e-4
    )

    assert axial_dispersion(pipe) == pytest.approx(0.02 + (0.25 * 0.095) ** 2 / 48e-4, rel=1e-6)
    figure(
        "Liquid mixing",
        "Axial dispersion in Poiseuille flow, against Taylor's (m²/s)",
        data="exact",
        reference=0.02 + (0.25 * 0.095) ** 2 / 48e-4,
        found=axial_dispersion(pipe),
        digits=6,
    )


def test_a_still_batch_mixes_as_the_diffusion_equation_says(figure):
    found = solve_mixing(STILL, probes=[Probe(1.2)], rings=2, end_zone=1e-3)

    decay, modes = np.pi**2 * 0.02 / 1.9**2, np.arange(1, 200)[:, None]
    late = found.time > 1
    series = np.cos(modes * np.pi * 1.2 / 1.9) * np.exp(-(modes**2) * decay * found.time[late])
    assert found.responses[0, late] == pytest.approx(1 + 2 * series.sum(axis=0), abs=1e-3)
    assert found.mixing_time == pytest.approx(np.log(2 / 0.05) / decay, rel=1e-3)
    assert found.exit_age is None
    assert np.isnan([found.mean_time, found.variance, *found.probe_mean_time]).all()
    figure(
        "Liquid mixing",
        "Mixing time by diffusion alone, against the Fourier series (s)",
        data="exact",
        reference=np.log(2 / 0.05) / decay,
        found=found.mixing_time,
        digits=6,
    )


def test_mixing_time_with_through_flow_is_that_of_the_closed_column(lab):
    closed = replace(LAB, liquid_velocity=0, velocity=lambda xi: LAB.velocity(xi) - 0.01 / 0.81)

    assert solve_mixing(closed).mixing_time == pytest.approx(lab.mixing_time)


def test_laporte_batch_keeps_the_wall_film_and_mixes_like_its_dispersion_model():
    holdup, eddies = HoldupProfile(0.39, 2, 0.8444), scale_up(0.39, radius=0.23, tube_factor=0.39)
    liquid = solve_liquid(holdup, radius=0.23, fluids=Fluids(990, 1e-3, 0.03, 21.81))
    column = LiquidColumn(
        radius=0.23,
        height=13.25,
        holdup=holdup,
        velocity=(liquid.xi, liquid.velocity),
        radial_diffusivity=eddies.radial_profile,
        axial_diffusivity=eddies.axial_profile,
    )

    found = solve_mixing(column, probes=[Probe(12, 0.2)], rings=16, rows=150)

    one_dimensional = np.log(40) * 13.25**2 / (np.pi**2 * found.axial_dispersion)
    assert found.mixing_time == pytest.approx(one_dimensional, rel=0.02)
    assert found.responses[0, -1] == pytest.approx(1, abs=1e-4)
    assert abs(found.continuity_correction) < 1e-5
    assert found.balance_error < 1e-9
    assert found.flags == ()
    function = replace(column, velocity=lambda xi: np.interp(xi, liquid.xi, liquid.velocity))
    assert axial_dispersion(function) == pytest.approx(found.axial_dispersion, rel=1e-4)


@pytest.mark.parametrize(
    ("change", "flag"),
    [
        ({"height": 0.2}, "short_column"),
        ({"liquid_velocity": 0.03}, "continuity_corrected"),
        ({"axial_diffusivity": (np.array([0.1, 0.6]), np.array([0.02, 0.03]))}, "profile_extended"),
        ({"radial_diffusivity": 1e-5, "axial_diffusivity": 1e-4}, "coarse_grid"),
    ],
)
def test_doubtful_input_is_flagged_and_still_conserves_tracer(change, flag):
    column = replace(LAB, **change)

    found = solve_mixing(column, rings=12, rows=24)

    assert names(found) == {flag}
    assert found.mean_time == pytest.approx(column.height * 0.81 / column.liquid_velocity)
    assert found.balance_error < 1e-9


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ({"liquid_velocity": -0.01}, {}, "cannot be -0.01"),
        ({"radial_diffusivity": 0.0}, {}, "radial diffusivity is 0"),
        ({"velocity": ([0, 0.5, 1], [0.3, np.nan, 0])}, {}, "velocity is nan"),
        ({"velocity": ([0, 4, 9.5], [0.3, 0.1, 0])}, {}, "between 0 and 1"),
        ({}, {"probes": [Probe(1), Probe(2.5)]}, "Probe 2 .* outside the dispersion"),
        ({}, {"probes": [Probe(1, 0.2)]}, "Probe 1 .* outside the column"),
        ({}, {"end_zone": 1.0}, "leave nothing"),
    ],
)
def test_impossible_input_is_refused(change, options, message):
    with pytest.raises(InputError, match=message):
        solve_mixing(replace(LAB, **change), **options)


def test_a_batch_has_no_residence_time():
    with pytest.raises(InputError, match="batch"):
        residence_moments(STILL)


@pytest.mark.parametrize(
    ("radius", "diameters", "profile", "net"),
    [
        (0.025, 6, (0.3, 8, 1.0), 0.1),
        (0.07, 5, (0.04, 2, 0.05), 1e-4),
        (0.3, 3, (0.35, 1, 0.7), 0.05),
        (1.5, 4, (0.2, 12, 0.9), 0.01),
    ],
)
def test_any_column_lets_its_tracer_out_after_the_hydraulic_time(radius, diameters, profile, net):
    holdup, height = HoldupProfile(*profile), 2 * radius * diameters
    water = Fluids(998.2, 1e-3, 0.0728, 1.2)
    liquid = solve_liquid(holdup, radius=radius, fluids=water, liquid_velocity=net)
    column = LiquidColumn(
        radius=radius,
        height=height,
        holdup=holdup,
        velocity=(liquid.xi, liquid.velocity),
        radial_diffusivity=0.03 * radius,
        axial_diffusivity=0.3 * radius,
        liquid_velocity=net,
    )

    found = solve_mixing(column, rings=16)

    mean = np.trapezoid(found.exit_age * found.time, found.time)
    assert mean == pytest.approx(height * (1 - holdup.mean) / net, rel=2e-4)
    assert found.exit_age.min() >= 0
    assert found.flags == ()
