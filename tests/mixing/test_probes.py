from dataclasses import replace

import numpy as np
import pytest
from scipy.special import j0, jn_zeros

from sparge.core import HoldupProfile, InputError
from sparge.mixing import (
    Clock,
    LiquidColumn,
    Probe,
    Pulse,
    View,
    liquid_outlet,
    probe_signals,
    solve_mixing,
)

STILL = LiquidColumn(
    radius=0.1,
    height=2,
    holdup=HoldupProfile(0.2),
    velocity=0,
    radial_diffusivity=1e-3,
    axial_diffusivity=0.02,
)
FLOWING = replace(STILL, velocity=lambda xi: 0.425 - 0.8 * xi**2, liquid_velocity=0.02)
SMALL = {"rings": 8, "rows": 24}


def test_an_injection_on_the_axis_spreads_as_the_diffusion_equation_says(figure):
    clock, roots, modes = Clock(0.05, 40), jn_zeros(1, 20), np.pi * np.arange(1, 60) / 2

    found = probe_signals(
        STILL, [Probe(1.3, 0.075)], clock, injection=Probe(1, 0), rows=100, end_zone=0.01
    )

    time = clock.time[20:, None]
    across = 1 + np.sum(j0(0.75 * roots) / j0(roots) ** 2 * np.exp(-0.1 * roots**2 * time), axis=1)
    waves = np.cos(modes) * np.cos(1.3 * modes) * np.exp(-0.02 * modes**2 * time)
    series = across * (1 + 2 * waves.sum(axis=1))
    assert found[0, 20:] == pytest.approx(series, rel=5e-3)
    figure(
        "Liquid mixing",
        "An injection on the axis, by diffusion alone: worst error (%)",
        data="exact",
        reference="Fourier-Bessel series",
        found=100 * np.abs(found[0, 20:] / series - 1).max(),
        digits=2,
    )


def test_a_pulse_adds_its_moments_to_those_of_an_impulse():
    pulse, probes = Pulse(kappa=0.03, delta=0.8, chi=0.1), [Probe(1, 0.09), Probe(2)]

    plain, shaped = (
        solve_mixing(FLOWING, probes=probes, inlet=each, **SMALL) for each in (None, pulse)
    )

    mean = np.trapezoid(shaped.responses * shaped.time, shaped.time)
    assert mean == pytest.approx(plain.probe_mean_time + 11, rel=1e-3)
    assert shaped.probe_mean_time == pytest.approx(mean, rel=1e-3)
    assert shaped.mean_time == pytest.approx(2 * 0.8 / 0.02)
    assert shaped.balance_error < 1e-9


def test_a_batch_mixes_sooner_from_mid_height():
    from_the_end, from_the_middle = (
        solve_mixing(STILL, probes=[Probe(2)], injection=each, end_zone=0.02, rings=4, rows=60)
        for each in (None, Probe(1))
    )

    assert from_the_middle.mixing_time == pytest.approx(from_the_end.mixing_time / 4, rel=0.01)
    assert from_the_middle.responses[0, -1] == pytest.approx(1, abs=1e-3)


def test_conversion_is_the_transform_of_the_exit_age(figure):
    found = solve_mixing(FLOWING, rate_constant=0.02, **SMALL)

    left = np.trapezoid(found.exit_age * np.exp(-0.02 * found.time), found.time)
    assert found.conversion == pytest.approx(1 - left, rel=1e-3)
    assert 1 - 1 / 2.6 < found.conversion < 1 - np.exp(-1.6)  # A stirred tank, and plug flow.
    assert liquid_outlet(FLOWING, 0.02, **SMALL).balance_error < 1e-11
    with pytest.raises(InputError, match="batch has no outlet"):
        liquid_outlet(STILL, 0.02)
    figure(
        "Liquid mixing",
        "Conversion, against the Laplace transform of E(t)",
        data="simulated",
        reference=f"{1 - left:.4g}",
        found=found.conversion,
        digits=4,
    )


def test_a_detector_sees_the_section_or_weights_a_diameter():
    xi = (np.arange(8) + 0.5) / 8
    detectors = [Probe(1), Probe(1, view=View()), Probe(1, view=View(attenuation=20))]

    mean, inventory, chord, *rings = probe_signals(
        FLOWING, [*detectors, *(Probe(1, 0.1 * x) for x in xi)], Clock(0.1, 100), **SMALL
    )

    weights = np.cosh(20 * 0.8 * 0.1 * xi)
    assert inventory == pytest.approx(mean, abs=1e-9)
    assert chord == pytest.approx(weights @ rings / weights.sum(), abs=1e-4)
