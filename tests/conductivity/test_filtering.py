import numpy as np
import pytest
from scipy.signal import butter, sosfiltfilt

from sparge.conductivity import filter_record
from sparge.core import InputError
from sparge.virtual.probe import record_probe


def published_iteration(raw, cutoff, rate):
    """Gupta's section 3.4 with his stopping rule, on SciPy's filter instead of ours."""
    sections, trace = butter(2, cutoff, fs=rate, output="sos"), raw
    while True:
        lifted = np.maximum(sosfiltfilt(sections, trace, padtype="even", padlen=500), trace)
        if np.linalg.norm(lifted - trace) / raw.size < 5e-6:
            return lifted
        trace = lifted


def iterated(time, raw, **options):
    return filter_record(time, raw, **{"method": "iterated", **options})


def names(record):
    return {flag.name for flag in record.flags}


def test_the_plain_filter_is_a_second_order_butterworth_run_both_ways(curves):
    time, raw = curves["brief"].time, curves["brief"].record(0.12)

    record = filter_record(time, raw, method="butterworth", cutoff=0.5)

    expected = sosfiltfilt(butter(2, 0.5, fs=100, output="sos"), raw)
    assert record.filtered[1000:-1000] == pytest.approx(expected[1000:-1000], abs=1e-8)
    assert record.passes == 0
    assert "dropouts_averaged" in names(record)


@pytest.mark.parametrize(
    ("name", "holdup", "by_hand", "plain_error", "published_error"),
    [
        ("flat", 0.12, 0.5, 8.2, 1.1),
        ("brief", 0.12, 0.5, 11.0, 2.4),
        ("brief", 0.35, 0.5, 31.0, 9.3),
        ("washout", 0.05, 0.1, 11.4, 0.7),
        ("washout", 0.12, 0.1, 27.0, 2.2),
        ("washout", 0.20, 0.1, 44.5, 5.9),
    ],
)
def test_a_cutoff_from_the_record_does_as_well_as_one_picked_by_hand(
    curves, name, holdup, by_hand, plain_error, published_error, figure
):
    """The two errors, in per cent, are from a separate simulation of the same probe."""
    curve, errors, passes = curves[name], [], []
    for seed in range(2):
        raw = curve.record(holdup, seed)
        automatic, picked, plain = (
            iterated(curve.time, raw, injection_time=curve.injection, **options)
            for options in ({}, {"cutoff": by_hand}, {"cutoff": by_hand, "method": "butterworth"})
        )
        published = published_iteration(raw, by_hand, 1 / curve.time[1])
        traces = automatic.filtered, picked.filtered, plain.filtered, published
        errors.append([curve.error(trace) for trace in traces])
        passes.append(automatic.passes)
    automatic, picked, plain, published = np.mean(errors, axis=0)

    assert plain == pytest.approx(plain_error, rel=0.1)
    assert published == pytest.approx(published_error, rel=0.15)
    assert automatic <= 1.25 * min(picked, published, published_error)
    if holdup == 0.12:
        assert all(row[0] <= min(3.0, row[2] / 3) for row in errors)
        assert max(passes) < 50
    if holdup == 0.12:
        figure(
            "Conductivity",
            "Rms error of `iterated`, of `butterworth` at a holdup of 0.12: no tracer; a brief "
            "pulse; a washout (% of the rise)",
            data="simulated",
            found=[automatic, plain],
            digits=2,
        )


def test_without_bubbles_the_trace_does_not_ride_on_the_noise(curves):
    curve = curves["washout"]

    record = filter_record(curve.time, curve.record(0.0))

    assert (record.dropouts, record.passes, record.flags) == (False, 0, ())
    assert np.mean(record.filtered - curve.liquid) == pytest.approx(0, abs=5e-5)  # 4 errors


def test_unit_offset_and_clock_origin_do_not_change_the_trace(vessel):
    time, raw = vessel().time, vessel().record(0.12)

    volts = iterated(time, raw, injection_time=60)
    other = iterated(time + 1.7e9, 1000 * raw - 300, injection_time=60 + 1.7e9)

    assert (other.filtered + 300) / 1000 == pytest.approx(volts.filtered, abs=1e-9)


def test_a_step_is_filtered_and_flagged(vessel):
    curve = vessel()
    step = type(curve)(curve.time, 0.1 * np.cumsum(curve.rise) / curve.rise.sum(), 60.0)

    record = filter_record(step.time, step.record(0.12), injection_time=60)

    assert step.error(record.filtered) < 3
    assert names(record) == {"unfinished_tail"}


@pytest.mark.slow
def test_a_spike_does_not_lift_its_surroundings(vessel):
    time, raw = vessel().time, vessel().record(0.12)
    spiked = raw + 0.3 * (time == 500)

    clean, record = (filter_record(time, each, cutoff=0.05) for each in (raw, spiked))

    assert record.filtered == pytest.approx(clean.filtered, abs=1e-3)
    assert names(record) == {"spikes_removed"}


def test_too_few_passes_are_flagged(vessel):
    record = iterated(vessel().time, vessel().record(0.2), max_passes=5)

    assert (record.passes, names(record)) == (5, {"pass_cap"})


@pytest.mark.slow
@pytest.mark.parametrize(
    ("stamp", "flag"),
    [
        (np.floor, "repeated_times"),
        (lambda time: time + 0.2 * np.sin(2.5 * np.arange(time.size)), "uneven_time"),
    ],
)
def test_a_poor_clock_is_flagged_and_costs_little(vessel, stamp, flag):
    curve = vessel()

    record = filter_record(stamp(curve.time), curve.record(0.12), injection_time=60)

    assert flag in names(record)
    assert curve.error(record.filtered) < 3


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"time": np.arange(100.0)[::-1]}, "backwards"),
        ({"time": np.arange(99.0)}, "one length"),
        ({"time": np.zeros(100)}, "Every sample has the time"),
        ({"time": np.append(np.arange(99.0), np.nan)}, "Sample 100 has no time"),
        ({"signal": np.full(100, np.nan)}, "0 readings"),
        ({"cutoff": 0.6}, "half the sample rate"),
        ({"cutoff": -1.0}, "cutoff"),
        ({"method": "median"}, "no filter 'median'"),
        ({"injection_time": 200.0}, "outside the record"),
    ],
)
def test_bad_input_is_refused_with_its_cause(change, cause):
    with pytest.raises(InputError, match=cause):
        filter_record(**{"time": np.arange(100.0), "signal": np.ones(100), **change})


def shape_error(trace, curve):
    """RMS error in per cent of the rise, once gain and offset are fitted."""
    line = np.polynomial.Polynomial.fit(trace, curve.rise, 1)
    return 100 * np.std(line(trace) - curve.rise) / curve.rise.max()


@pytest.mark.parametrize(
    "holdup", [0.12, *(pytest.param(each, marks=pytest.mark.slow) for each in (0.2, 0.3))]
)
@pytest.mark.parametrize(("name", "by_hand"), [("washout", 0.1), ("brief", 0.5)])
def test_the_smoother_has_under_0_35_of_the_published_filters_shape_error(
    curves, name, by_hand, holdup, figure
):
    curve = curves[name]
    raw = curve.record(holdup, seed=7)

    record = filter_record(curve.time, raw, injection_time=curve.injection)

    published = published_iteration(raw, by_hand, 1 / curve.time[1])
    assert shape_error(record.filtered, curve) <= 0.35 * shape_error(published, curve)
    assert curve.error(record.filtered) < 1.5  # The level is right too.
    assert record.lag == pytest.approx(0.075, rel=0.05)
    assert record.flags == ()
    rate = 1 / curve.time[1]
    figure(
        "Conductivity",
        f"Shape error of the smoother, of Gupta's filter tuned by hand, {name} curve at "
        f"{rate:.0f} Hz, holdup 0.12; 0.2; 0.3 (% of the rise)",
        data="simulated",
        found=[shape_error(each, curve) for each in (record.filtered, published)],
        digits=2,
    )
    if name == "washout":
        figure(
            "Conductivity",
            "The probe's lag from the bubbles, washout at those holdups (ms)",
            data="simulated",
            reference=75,
            found=1e3 * record.lag,
        )


@pytest.mark.slow
@pytest.mark.parametrize("holdup", [0.12, 0.2, 0.3])
def test_the_smoother_still_gains_on_a_front_of_only_twenty_samples(curves, holdup, figure):
    brief = curves["brief"]
    curve, errors = type(brief)(brief.time[::10], brief.rise[::10], brief.injection), []
    for seed in range(1000, 1004):
        raw = curve.record(holdup, seed)
        ours = filter_record(curve.time, raw, injection_time=curve.injection).filtered
        errors.append(
            [shape_error(each, curve) for each in (ours, published_iteration(raw, 0.5, 10))]
        )

    smoother, published = np.mean(errors, axis=0)

    assert smoother < 0.6 * published
    figure(
        "Conductivity",
        "Shape error of the smoother, of Gupta's filter tuned by hand, brief curve at 10 Hz, "
        "holdup 0.12; 0.2; 0.3 (% of the rise)",
        data="simulated",
        found=[smoother, published],
        digits=2,
    )


@pytest.mark.parametrize("name", ["washout", "brief"])
def test_a_clean_record_passes_through_undistorted(curves, name, figure):
    curve = curves[name]

    exact, noisy = (
        filter_record(curve.time, each, injection_time=curve.injection)
        for each in (
            curve.liquid,
            curve.liquid + np.random.default_rng(0).normal(0, 1e-3, curve.time.size),
        )
    )

    assert exact.filtered == pytest.approx(curve.liquid, abs=1e-4)
    assert np.abs(noisy.filtered - curve.liquid).max() < 4e-3  # the noise's own extremes
    assert np.std(noisy.filtered - curve.liquid) < 0.5e-3
    assert exact.flags == noisy.flags == ()
    figure(
        "Conductivity",
        "Largest change of a record without bubbles or noise: washout; brief pulse (mV)",
        data="simulated",
        reference=0,
        found=1e3 * np.abs(exact.filtered - curve.liquid).max(),
        digits=1,
    )


@pytest.mark.slow
def test_the_smoother_keeps_a_stirred_tanks_jump_wherever_the_meters_zero_is():
    time = np.arange(1500) / 10
    rise = 100 * (time > 30) * np.exp(-(time - 30) / 25)
    rng = np.random.default_rng(0)
    raw = record_probe(300 + rise, sample_rate=10, holdup=0.15, rng=rng, noise=1) - 300

    record = filter_record(time, raw, injection_time=30)

    assert record.filtered == pytest.approx(rise, abs=3)


@pytest.mark.slow
def test_a_probe_that_is_never_wet_is_flagged_and_reads_low_by_a_common_factor(vessel):
    curve = vessel()
    rng = np.random.default_rng(0)
    raw = record_probe(curve.liquid, sample_rate=2, holdup=0.35, rng=rng, contact_time=0.012)

    record = filter_record(curve.time, raw, injection_time=60)

    assert names(record) == {"probe_never_wet"}
    ratio = record.filtered / curve.liquid
    assert ratio.mean() < 0.95
    assert ratio.std() < 0.02
