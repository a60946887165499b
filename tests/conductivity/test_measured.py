"""Measured pulses: salt in a stream (D. Kovacek), and dye in a loop reactor (photonZfeed)."""

import csv

import numpy as np
import pytest

from sparge.conductivity import analyse_pulse, filter_record
from sparge.virtual.probe import record_probe

# Area and first moment by direct summation, above the median of the first ten samples.
SLUGS = [("SD_data.csv", 17_260, 315.5), ("measured_EC_data_A.csv", 9_440, 235.5)]


def slug(public_data, name):
    path = public_data / "tracer" / "stream_salt_slug" / name
    return np.loadtxt(path, delimiter=",", skiprows=1, usecols=(0, 1), unpack=True)


def width(time, trace):
    rise = trace - np.median(trace[:100])
    return np.ptp(time[rise >= rise.max() / 2])


@pytest.mark.parametrize(("name", "area", "mean_time"), SLUGS)
def test_a_salt_slug_keeps_its_moments_and_width(
    public_data, analyse, name, area, mean_time, figure
):
    time, raw = slug(public_data, name)

    pulse, _ = analyse(time, raw, 0.0)

    assert (pulse.area, pulse.mean_time) == pytest.approx((area, mean_time), rel=0.02)
    filtered = filter_record(time, raw).filtered
    assert width(time, filtered) == pytest.approx(width(time, raw), rel=0.15)
    if analyse.method == "smoother":
        figure(
            "Conductivity",
            "Mean time of two salt slugs in a stream, against direct summation (s)",
            data="measured (D. Kovacek, Engineering Hydrology Notebooks)",
            reference=mean_time,
            found=pulse.mean_time,
            digits=4,
        )


@pytest.mark.parametrize(("name", "area", "mean_time"), SLUGS)
def test_a_salt_slug_survives_simulated_bubbles(public_data, analyse, name, area, mean_time):
    time, liquid = slug(public_data, name)
    rng = np.random.default_rng(0)
    raw = record_probe(liquid, sample_rate=1, holdup=0.12, rng=rng, noise=0.5, resolution=1)

    pulse, _ = analyse(time, raw, 0.0)

    assert pulse.mean_time == pytest.approx(mean_time, abs=3 * pulse.mean_time_sd)
    assert pulse.area == pytest.approx(area, abs=3 * pulse.area_sd)
    filtered = filter_record(time, raw).filtered
    assert width(time, filtered) == pytest.approx(width(time, liquid), rel=0.15)


@pytest.mark.parametrize(("flow", "published"), [("05", 174.05), ("10", 119.29), ("40", 73.21)])
def test_a_loop_that_keeps_its_tracer_is_flagged_and_gives_its_authors_mean_time(
    public_data, flow, published, figure
):
    path = public_data / "tracer" / "loop_photoreactor_two_point" / f"{flow} mL per min.csv"
    rows = list(csv.reader(path.read_text().splitlines()))[1:]
    columns = [[float(cell.replace(",", ".")) for cell in row[1:]] for row in rows]
    time, _, _, outlet, inlet = np.transpose(columns)
    known = {"injection_time": time[inlet.argmax()], "raw": outlet}
    filtered = filter_record(time, outlet).filtered

    ours, theirs = (
        analyse_pulse(time, filtered, baseline=rule, **known) for rule in ("fitted", "end_points")
    )

    assert theirs.mean_time == pytest.approx(published, rel=0.02)
    for pulse in (ours, theirs):
        assert "unfinished_tail" in {flag.name for flag in pulse.flags}
    figure(
        "Conductivity",
        "Mean time in a loop reactor at three flows, by its authors' rules; each is flagged "
        "`unfinished_tail` (s)",
        data="measured (photonZfeed, FallingFilmLoopingPhotoreactor; optical)",
        reference=published,
        found=theirs.mean_time,
        digits=4,
    )
