"""Count records as loggers write them: rates for counts, coarse clocks, changing gates."""

import numpy as np
import pytest

from sparge.io.units import per_second
from sparge.radiotracer import Injection, Protocol, normalise, process_injections

RADIOTRACER = """
    runs:
      a:
        radiotracer: {file: r.csv, half_life: 1e9 s, tracer: gas, injection_time: 10 s,
                      least_repeats: 1, detectors: {N1: 1 m, %s}}
"""
GAMMA = """
    column: {diameter: 20 cm}
    runs: {a: {gamma: {empty: 1.0.csv, full: 0.0.csv, operating: 0.2.csv, align: false}}}
"""


def write(campaign, name, columns):
    rows = zip(*np.broadcast_arrays(*columns.values()), strict=True)
    campaign.write(name, "\n".join(",".join(map(str, row)) for row in (columns, *rows)) + "\n")


def bell(time, centre, width):
    """A Gaussian of height 1 and the full `width` at half height."""
    return 2 ** -((2 * (time - centre) / width) ** 2)


def process(time, counts, **options):
    protocol = Protocol(1e9, least_repeats=1, **options)
    return process_injections([Injection(time, counts[None], 10.0)], {"N": 1.0}, protocol)


@pytest.mark.parametrize("width", [0.3, 1.0, 3.0, 20.0])
def test_a_response_peaks_at_one_however_short_its_pulse(width, figure):
    time = np.arange(0, 140, 0.02)
    shape = bell(time, 60, width)

    found = process(time, np.random.default_rng(0).poisson(20 + 2e4 * shape) * 1.0)

    height = found.response[0] @ shape / (shape @ shape)
    assert height == pytest.approx(1, abs=0.02)  # 0.9 % from the mean, and 0.4 % of noise
    assert normalise(time - 10, shape).max() == pytest.approx(1, abs=0.012)
    assert found.rise_times[0, 1] == pytest.approx(50 - width / 2, abs=0.02 * width)
    assert found.flags == []
    if width == 1:
        check = "Height of the response to a pulse 1 s wide"
        figure("Radiotracer", check, data="simulated", reference="1", found=f"{height:.3f}")


def test_few_counts_do_not_shift_the_rise_of_a_short_pulse():
    time = np.arange(0, 30, 0.02)

    found = process(time, np.random.default_rng(0).poisson(2 + 100 * bell(time, 15, 1)) * 1.0)

    assert found.rise_times[0, 1] == pytest.approx(4.5, abs=0.08)  # A 2 s mean would give 4.0.


def test_a_clock_written_with_too_few_digits_gives_the_true_rate():
    time = np.arange(0, 60, 0.025)

    found = process(time.round(2), 0.025 * (200 + 8000 * bell(time, 30, 8)))

    assert found.net_rate.max() == pytest.approx(8000, rel=1e-3)  # The median gate is 20 % off.
    assert found.flags == []


def test_a_gate_that_changes_during_the_record_is_flagged_and_a_lost_row_is_not():
    def flags(time, **options):
        counts = np.gradient(time) * (200 + 8000 * bell(time, 25, 8))
        return {flag.name for flag in process(time, counts, **options).flags}

    even = np.arange(0, 60, 0.1)

    assert "gates_uneven" in flags(np.append(even[:300], np.arange(30, 60.0)))
    assert "gates_uneven" in flags(even, gate=1.0)
    assert "gates_uneven" not in flags(np.delete(even, [150, 151, 400])) | flags(even, gate=0.05)


@pytest.mark.parametrize(
    ("unit", "factor"),
    [("CPS", 1), ("counts/s", 1), ("s⁻¹", 1), ("kcps", 1e3), ("1/min", 1 / 60), ("cpm", 1 / 60)]
    + [(unit, None) for unit in ("", "counts", "s", "mV", "counts/gate")],
)
def test_count_rates_are_known_by_their_unit(unit, factor):
    assert per_second(unit) == factor


@pytest.mark.parametrize(("heading", "per_count"), [("N1", 1), ("N1 [cps]", 10), ("N1_cpm", 600)])
def test_a_radiotracer_logged_as_a_rate_gives_the_same_rate_and_noise(campaign, heading, per_count):
    time = np.arange(600) / 10
    campaign.settings(RADIOTRACER % "")
    write(campaign, "r.csv", {"time": time, heading: per_count * (20 + 880 * bell(time, 30, 8))})

    assert campaign.compute() == {}

    peak = campaign.result("a", "radiotracer").sel(time=20, method="nearest")
    assert peak.net_rate.item() == pytest.approx(8800, rel=1e-4)
    assert peak.net_rate_sd.item() == pytest.approx(np.sqrt(900) / 0.1, rel=0.01)


def test_two_detectors_cannot_share_a_column(campaign):
    campaign.settings(RADIOTRACER % "n1: 2 m")
    write(campaign, "r.csv", {"time": np.arange(60), "N1": 5})

    assert "mean the same column" in campaign.compute()["a", "radiotracer"]


@pytest.mark.parametrize("timed", [True, False])
def test_gamma_rates_are_not_divided_by_their_live_time_again(campaign, timed):
    offset = np.linspace(-0.09, 0.09, 13)
    campaign.settings(GAMMA)
    for holdup, live_time in ((1.0, 60), (0.0, 60), (0.2, 70)):
        rate = 1e4 * np.exp(-8.56 * (1 - holdup) * 2 * np.sqrt(0.1**2 - offset**2))
        times = {"live_time [s]": live_time} if timed else {}
        write(campaign, f"{holdup}.csv", {"offset [m]": offset, "counts [cps]": rate} | times)

    assert campaign.compute() == {}

    data = campaign.result("a", "gamma")
    assert data.chord_holdup.values == pytest.approx(0.2)
    assert ("live_time_assumed" in data.attrs["flags"]) != timed
