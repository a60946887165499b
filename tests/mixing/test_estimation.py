"""The estimator, on a curve in closed form whose parameters are planted."""

import numpy as np
import pytest
from scipy.signal import lfilter

from sparge.core import InputError
from sparge.mixing import Records, fit_responses

TIME, GATES = np.arange(0, 60, 0.1), np.arange(-9.75, 59, 0.5)
GAINS, BACKGROUNDS = np.array([[12.0], [40.0]]), np.array([[1.0], [3.0]])


def curves(values, time=TIME):
    delay = values.get("delay", 10) * values.get("twin", 1) * np.array([[1], [2]])
    return (time >= 0) * np.exp(-(((time - delay) / values.get("width", 4)) ** 2) / 2)


def counted(seed, gains=GAINS):
    counts = np.random.default_rng(seed).poisson(gains * curves({}, GATES) + BACKGROUNDS)
    return Records(GATES, counts - 0.9 * BACKGROUNDS, np.sqrt(np.maximum(counts, 1)))


def flags(estimate):
    return {flag.name for flag in estimate.flags}


@pytest.mark.slow
def test_a_few_counts_a_gate_give_no_bias_and_honest_intervals(figure):
    fits = [fit_responses(curves, TIME, counted(seed), {"width": 6}) for seed in range(100)]

    widths = np.array([each.values["width"] for each in fits])
    covered = [low < 4 < high for low, high in (each.interval("width") for each in fits)]
    assert abs(widths.mean() - 4) < 3 * widths.std() / 10
    assert 89 <= sum(covered) <= 99
    assert not any(each.flags for each in fits)
    figure(
        "Gas mixing",
        "Of 100 fits at 1 to 40 counts a gate, the 95 % intervals that hold the truth",
        data="simulated",
        reference=95,
        found=sum(covered),
    )


def test_noise_that_persists_widens_the_interval():
    errors = []
    for seed in range(40):
        noise = lfilter([0.01], [1, -0.8], np.random.default_rng(seed).normal(size=(2, GATES.size)))
        fit = fit_responses(curves, TIME, Records(GATES, curves({}, GATES) + noise), {"delay": 8})
        errors.append((fit.values["delay"] - 10) / fit.sd("delay"))

    assert 0.6 < np.std(errors) < 1.5  # Taken as independent, the samples would give 3.


def test_parameters_that_act_alike_or_not_at_all_are_undetermined():
    start = {"delay": 8, "twin": 1.1, "width": 5, "idle": 1}

    fit = fit_responses(curves, TIME, counted(1, 1000 * GAINS), start)

    assert flags(fit) == {"parameter_undetermined"}
    assert "determine delay, twin, idle:" in fit.flags[0].detail
    assert fit.interval("idle") == (0, np.inf)
    assert fit.values["width"] == pytest.approx(4, rel=0.01)


def test_gaps_are_skipped_and_a_wrong_shape_is_flagged():
    records = counted(2, 100 * GAINS)
    records.values[0, 30:40] = np.nan

    right, wrong = (
        fit_responses(lambda _, width=width: curves({"width": width}), TIME, records, {})
        for width in (4, 7)
    )

    assert right.reduced_chi_square == pytest.approx(1, abs=0.25)
    assert (flags(right), flags(wrong)) == (set(), {"model_misfit"})


def test_a_slow_gate_sees_the_mean_of_the_curve():
    records = Records(np.arange(2.5, 56, 5), np.ones((1, 11)))

    sampled = records.sample(TIME, TIME[None] ** 2)

    assert sampled[0] == pytest.approx(records.time**2 + 25 / 12, abs=2e-3)


def test_a_record_that_ends_before_the_injection_is_refused():
    with pytest.raises(InputError, match="injection_time"):
        Records(GATES - 100, np.ones((1, GATES.size)))
