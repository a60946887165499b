"""The forward model, the down-flow, the sizes and the graphical methods, against closed forms."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq

from sparge.core import InputError
from sparge.disengagement import (
    Classes,
    Decay,
    bubble_sizes,
    correct_for_downflow,
    holdup_after_shutoff,
    level_after_shutoff,
    slope_breaks,
    two_lines,
    wave_diameters,
)
from sparge.disengagement.decay import binned
from sparge.disengagement.fitting import TERMS, Problem, Trial
from sparge.disengagement.model import Fronts
from sparge.disengagement.noise import Noise, Whitener

GAS, SPEED = np.array([0.015, 0.025]), np.array([0.6, 0.25])
WATER = {"surface_tension": 0.072, "liquid_density": 997.0}


def test_the_mean_holdup_above_the_source_falls_in_straight_lines(figure):
    found = holdup_after_shutoff([0, 1, 2, 4], GAS, SPEED, lower=0, upper=1)

    error = np.abs(found - [0.04, 0.02475, 0.0125, 0]).max()
    figure("Disengagement", "Mean holdup of two classes, error", data="exact", found=f"{error:.0e}")
    assert error < 1e-12


def test_a_plane_sees_a_step_as_each_front_passes():
    time = np.arange(0, 5, 0.0106)

    steps = np.diff(holdup_after_shutoff(time, GAS, SPEED, lower=0.9))

    assert time[np.flatnonzero(steps)] == pytest.approx([1.5, 3.6], abs=0.0106)
    assert -steps[steps != 0] == pytest.approx(GAS)


def test_a_section_is_the_mean_of_its_planes():
    blur = {"source_height": 0.1, "sensor_width": 0.04, "dispersion": 0.003}
    time, heights = np.linspace(0, 4, 9), 0.5 + 0.4 * (np.arange(200) + 0.5) / 200

    planes = [holdup_after_shutoff(time, GAS, SPEED, lower=z, **blur) for z in heights]

    section = holdup_after_shutoff(time, GAS, SPEED, lower=0.5, upper=0.9, **blur)
    assert section == pytest.approx(np.mean(planes, axis=0), abs=1e-7)


@pytest.mark.parametrize("time", [0, 0.7, 2, 3.9, 5])
def test_the_level_holds_the_clear_liquid_and_the_gas_that_is_left(time):
    root = brentq(lambda h: 1 + 4 * GAS @ np.maximum(h - SPEED * time, 0) - h, 0.5, 2)

    assert level_after_shutoff(time, 4 * GAS, SPEED, clear_level=1) == pytest.approx(root)


@pytest.mark.parametrize("taps", [[(0.4, 0.4), (0.9, 0.9)], [(0.1, 0.5), (0.5, 1.1)]])
def test_the_derivatives_of_the_fit_match_differences(taps):
    time = np.arange(-1, 5, 0.047)
    values = [holdup_after_shutoff(time, GAS, SPEED, lower=a, upper=b) for a, b in taps]
    decay = Decay.of_sections(time, values, taps, shutoff_time=0, source_height=0.13)
    problem = Problem(binned(decay), Fronts(0.13), 0.05, 2, decay.duration)
    rest = np.array([0.002, 0.001, 0.01, 0.05, 0.02, 0.1, 0.001, -0.001])
    trial = Trial.of(problem, GAS, SPEED, rest, TERMS)

    for step, row in zip(1e-7 * np.eye(trial.values.size), trial.jacobian, strict=True):
        difference = (Trial(problem, trial.values + step, trial.free).curve - trial.curve) / 1e-7
        assert np.abs(difference - row).max() < 0.01 * np.abs(row).max()


def test_whitening_inverts_the_covariance_across_gaps_and_sensors(rig):
    time = np.sort(np.random.default_rng(1).uniform(-1, 6, 30))
    samples = binned(rig.decay(time, rig.clean(time, GAS, SPEED)))
    scales, curve = np.array([1, 2, 0.5, 1]), np.full(samples.since.size, 0.04)
    apart = np.abs(samples.since[:, None] - samples.since)
    covariance = (0.002**2 + 0.004**2) * np.exp(-apart / 0.3) + np.diag(0.001**2 / samples.count)
    covariance *= (samples.sensor[:, None] == samples.sensor) * scales[samples.sensor] ** 2
    covariance += 4e-5**2 * np.eye(curve.size)

    whiten = Whitener(samples, curve, Noise(0.001, 0.002, 0.1, 0.3, scales))

    assert whiten(whiten(covariance).T) == pytest.approx(np.eye(curve.size), abs=1e-9)
    assert whiten.log_determinant == pytest.approx(np.linalg.slogdet(covariance)[1])


def finite_volumes(holdup, slip, cells=3000):
    """The total holdup along 1 m, 1 s after the shut-off, by upwind differences."""
    gas, steps = np.repeat(holdup[:, None], cells, axis=1), cells
    for _ in range(steps):
        flux = gas * (slip[:, None] - slip @ gas)
        gas = gas - np.diff(flux, prepend=0, axis=1) * cells / steps
    return (np.arange(cells) + 0.5) / cells, gas.sum(axis=0)


def test_the_down_flow_correction_undoes_the_coupled_equations(figure):
    holdup, slip = np.array([0.05, 0.06, 0.09]), np.array([0.9, 0.5, 0.25])
    z, total = finite_volumes(holdup, slip)
    plateaus = np.interp([0.99, 0.6, 0.3, 0.05], z, total)
    speeds = [z[np.argmax(total > level)] for level in (plateaus[1:] + plateaus[:-1]) / 2]

    found = correct_for_downflow(-np.diff(plateaus), speeds)

    error = np.abs(np.array(found) / [holdup, slip] - 1).max()
    check = "Down-flow correction at 20 % holdup, largest error"
    reference = "upwind finite volumes"
    figure("Disengagement", check, data="exact", reference=reference, found=f"{error:.2%}")
    assert error < 0.005
    assert speeds[2] / slip[2] < 0.9  # Uncorrected, it would be far out.


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.floats(0.001, 0.08), st.floats(0.05, 2)), min_size=1, max_size=5))
def test_the_corrected_classes_keep_the_gas_and_its_flux_through_the_surface(classes):
    steps, speeds = np.transpose(classes)

    holdup, slip = correct_for_downflow(steps, speeds)

    assert holdup.min() > -1e-15
    assert holdup.sum() == pytest.approx(steps.sum())
    assert holdup @ slip * (1 - holdup.sum()) == pytest.approx(steps @ speeds)


def test_fukumas_law_gives_the_sauter_diameter_and_doubles_a_relative_error():
    one = Classes(np.array([0.04]), np.array([0.3]), np.diag([0, 0.003**2]))

    sizes, single = bubble_sizes(Classes.ordered(GAS, SPEED)), bubble_sizes(one)

    assert sizes.sauter_diameter[0] == pytest.approx(5.447e-3, abs=3e-6)
    assert sizes.interfacial_area[0] == pytest.approx(6 * 0.04 / 5.447e-3, rel=1e-3)
    assert sizes.number_density[0] @ sizes.diameter[0] ** 3 * np.pi / 6 == pytest.approx(0.04)
    assert single.sauter_diameter[1] / single.sauter_diameter[0] == pytest.approx(0.02, rel=1e-4)
    assert not sizes.flags


def test_the_wave_law_has_two_roots_above_its_minimum_and_none_below():
    small, large = wave_diameters([0.234, 0.2353, 0.3], **WATER)

    assert np.isnan([small[0], large[0]]).all()
    assert small[1] < 5.6e-3 < large[1] < 1.25 * small[1]
    for size in (small[2], large[2]):
        assert 2.14 * 0.072 / (997 * size) + 0.505 * 9.80665 * size == pytest.approx(0.09)


def test_a_diameter_that_the_law_leaves_open_is_flagged():
    def flags(speed, law, **options):
        sizes = bubble_sizes(Classes.ordered(GAS, np.array(speed)), law, **WATER, **options)
        return [flag.name for flag in sizes.flags]

    assert flags([0.6, 0.25], "wave_small") == ["diameter_ambiguous"]
    assert flags([0.6, 0.2], "wave") == ["diameter_ambiguous", "diameter_undefined"]
    assert flags([1.2, 0.2], "fukuma", column_diameter=0.1) == ["diameter_beyond_law"]
    with pytest.raises(InputError, match="surface tension"):
        bubble_sizes(Classes.ordered(GAS, SPEED), "wave")


def test_slope_breaks_give_the_classes_of_a_falling_head():
    time = np.arange(0, 6, 0.02)
    head = np.interp(time, [0, 1 / 0.6, 4], [0.04, 0.025 * (1 - 0.25 / 0.6), 0])

    found = slope_breaks(time, head, length=1, classes=2)

    assert found.holdup == pytest.approx(GAS, rel=1e-4)
    assert found.velocity == pytest.approx(SPEED, rel=1e-4)


def test_two_lines_give_both_readings_of_the_small_bubbles():
    time = np.arange(0, 8, 0.05)

    found = two_lines(time, np.interp(time, [0, 1.5, 6.5], [1.25, 1.1, 1]), clear_level=1)

    assert found.sriram_mann == pytest.approx(1 - 1 / 1.13, rel=1e-4)
    assert found.vermeer_krishna == pytest.approx(1 - 1 / 1.1, rel=1e-4)
    assert found.classes.velocity == pytest.approx([1.1 / 1.5, 1 / 6.5], rel=1e-4)
    with pytest.raises(InputError, match="no two classes"):
        two_lines(time, np.interp(time, [0, 5], [1.25, 1]), clear_level=1)
