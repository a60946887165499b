"""How far the stated uncertainties hold when the baseline wanders."""

import numpy as np
import pytest
from scipy import stats

from sparge.conductivity import analyse_pulse, filter_record

WASHOUT = stats.gamma(168.2**2 / 11632.2, scale=11632.2 / 168.2)


def measure(curve, wander, seed):
    periods, phases = np.random.default_rng(seed).uniform([150, 0], [900, 7], (3, 2)).T
    drift = np.sin(2 * np.pi * curve.time[:, None] / periods + phases).sum(axis=1) / 1.5**0.5
    raw = type(curve)(curve.time, curve.rise + wander * drift, 60).record(0.12, 1000 + seed)
    record = filter_record(curve.time, raw, injection_time=60)
    known = {"raw": raw, "cutoff": record.cutoff, "noise_density": record.noise_density}
    return analyse_pulse(curve.time, record.filtered, injection_time=60, **known)


@pytest.mark.parametrize(("share", "stay"), [(0, 200), (0.05, 200), (0.1, 200), (0.1, 120)])
def test_a_dead_zones_tail_is_flagged_and_lies_within_the_uncertainty(share, stay):
    """A `share` of the tracer stays on for an exponential time, which adds to the mean of 40 s."""
    time = np.arange(0, 1500, 0.5)
    main = stats.gamma.pdf(time - 100, 4, scale=10)
    held = np.convolve(main, stats.expon.pdf(time, scale=stay))[: time.size] * 0.5
    raw = 1 + 30 * ((1 - share) * main + share * held)
    raw += np.random.default_rng(0).normal(0, 5e-4, time.size)

    pulse = analyse_pulse(time, raw, injection_time=100, raw=raw)

    assert ("slow_tail" in {flag.name for flag in pulse.flags}) == (share > 0)
    assert abs(pulse.mean_time - 40 - share * stay) < 2 * pulse.mean_time_sd < 10


@pytest.mark.slow
@pytest.mark.study
@pytest.mark.parametrize(
    ("baseline", "wander", "least"),
    [("steady", 0, 0.8), ("wandering by 1 % of the peak", 1e-3, 0.6)],
)
def test_most_washouts_lie_within_two_uncertainties(curves, baseline, wander, least, figure):
    curve = curves["washout"]
    truth = np.array([0.1 / WASHOUT.pdf(curve.time).max(), WASHOUT.mean(), WASHOUT.var()])

    pulses = [measure(curve, wander, seed) for seed in range(25)]

    errors = np.array([[p.area, p.mean_time, p.variance] for p in pulses]) - truth
    sd = np.array([[p.area_sd, p.mean_time_sd, p.variance_sd] for p in pulses])
    within = np.mean(np.abs(errors) < 2 * sd, axis=0)
    flagged = np.mean([any(f.name.startswith("baseline_") for f in p.flags) for p in pulses])
    assert (within >= least).all()
    for what, reference, found in (
        (
            "rms error of area, mean, variance (%)",
            "",
            100 * np.nanmean(errors**2, 0) ** 0.5 / truth,
        ),
        ("share of each within two stated uncertainties", 0.95, within),
        ("share with a baseline flag", "", flagged),
    ):
        check = f"25 washouts at a holdup of 0.12, baseline {baseline}: {what}"
        figure("Conductivity", check, data="simulated", reference=reference, found=found, digits=2)
