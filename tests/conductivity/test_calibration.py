import numpy as np
import pytest

from sparge.conductivity import analyse_pulse, compensate_temperature, fit_calibration, fit_dips
from sparge.core import InputError


def dips(rate, wetting=lambda since: 1 - np.exp(-since / 0.075)):
    """Five dips that start between samples; the probe dries slowly after each."""
    time = np.arange(0, 20, 1 / rate)
    since = (time - 1.0037) % 4.0013
    share = np.where(since < 2, wetting(since), np.exp(-((np.abs(since - 2) / 0.4) ** 1.5)))
    return time, 0.02 + 0.3 * share + np.random.default_rng(0).normal(0, 1e-3, time.size)


def test_five_dips_give_the_probes_time_constant_and_corner(figure):
    response = fit_dips(*dips(100))

    assert (response.dips, response.flags) == (5, ())
    assert response.lag == pytest.approx(0.075, abs=3 * response.lag_sd)
    assert response.lag_sd < 1e-3
    assert response.corner_frequency == pytest.approx(2.1, abs=0.05)
    figure(
        "Conductivity",
        "A probe's lag from five dips (ms)",
        data="simulated",
        reference=75,
        found=1e3 * response.lag,
    )


def test_doubtful_dips_are_flagged_and_a_record_without_any_is_refused():
    slow = fit_dips(*dips(8))
    two_lags = fit_dips(*dips(100, lambda t: 1 - 0.6 * np.exp(-t / 0.01) - 0.4 * np.exp(-t / 0.3)))

    assert "dip_unresolved" in {flag.name for flag in slow.flags}
    assert "dip_not_first_order" in {flag.name for flag in two_lags.flags}
    with pytest.raises(InputError, match="no dip"):
        fit_dips(np.arange(100), np.random.default_rng(0).normal(size=100))


def test_a_bent_calibration_is_straightened_and_a_straight_one_left_alone():
    known = np.linspace(0, 2, 9)
    noise = np.random.default_rng(0).normal(0, 1e-3, 9)

    bent = fit_calibration(known, 0.3 + known - 0.05 * known**2 + noise)
    straight = fit_calibration(known, 0.3 + known + noise)

    assert bent.concentration(0.3 + 1.1 - 0.05 * 1.1**2) == pytest.approx(1.1, abs=3e-3)
    assert straight.concentration.degree() == 1
    assert straight.sensitivity == pytest.approx(1, abs=3 * straight.sensitivity_sd)
    assert [flag.name for flag in bent.range_flags(np.array([0.3, 2.6]))] == ["beyond_calibration"]
    assert fit_calibration([0, 1, 2, 3], [1, 2, 3.5, 4]).flags[0].name == "calibration_poor"
    with pytest.raises(InputError, match="rises with them"):
        fit_calibration([0, 1, 2], [3, 2, 1])


def test_a_measured_calibration_and_slug_give_the_streams_flow(public_data, figure):
    """1 ml steps of 10 g/l into 500 ml, and 100 kg of salt; D. Kovacek's course takes 12 m³/s."""
    folder = public_data / "tracer" / "stream_salt_slug"
    added, read = np.loadtxt(
        folder / "SD_cal.csv", delimiter=",", skiprows=1, usecols=(1, 4), max_rows=7
    ).T
    time, signal = np.loadtxt(folder / "SD_data.csv", delimiter=",", skiprows=1, usecols=(0, 1)).T

    calibration = fit_calibration(10 * added / (500 + added), read)
    area = analyse_pulse(time, signal, injection_time=0).area

    assert 100 * calibration.sensitivity / area == pytest.approx(12, rel=0.02)
    figure(
        "Conductivity",
        "A stream's flow, from a salt slug and its calibration (m³/s)",
        data="measured (D. Kovacek, Engineering Hydrology Notebooks)",
        reference=12,
        found=100 * calibration.sensitivity / area,
    )


def test_temperature_is_compensated_and_an_impossible_one_refused():
    assert compensate_temperature([90, 110], [293.15, 303.15]) == pytest.approx([100, 100])
    with pytest.raises(InputError, match="cannot be compensated"):
        compensate_temperature([100], [273.15 - 3259.2])
