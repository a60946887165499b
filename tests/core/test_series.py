"""Means, stretches and crossings, against values worked by hand."""

import numpy as np
import pytest

from sparge.core.series import (
    block_means,
    peak_offset,
    rise_time,
    running_mean,
    runs,
    usual_interval,
)


def test_a_running_mean_goes_by_time_and_skips_what_is_missing():
    time, values = np.array([0, 0.1, 0.2, 0.3, 5.0]), np.array([1, 3, np.nan, 8, 4.0])

    np.testing.assert_allclose(running_mean(time, values, 0.2), [2, 2, np.nan, 8, 4])


def test_the_last_block_takes_the_remainder():
    np.testing.assert_allclose(block_means(np.arange(7.0), 3), [1, 4.5])


def test_runs_are_found_at_both_ends():
    starts, stops = runs(np.array([1, 1, 0, 0, 1, 0, 1], dtype=bool))

    assert (starts.tolist(), stops.tolist()) == ([0, 4, 6], [2, 5, 7])


def test_a_gaussian_reaches_half_its_height_at_the_known_time():
    time = np.linspace(0, 10, 501)

    found = rise_time(time, np.exp(-((time - 5) ** 2) / 2), 0.5)

    assert found == pytest.approx(5 - np.sqrt(2 * np.log(2)), abs=1e-4)


def test_the_usual_interval_sees_through_a_coarse_clock_and_a_gap():
    time = np.delete(np.arange(0, 20, 0.025).round(2), range(300, 400))

    assert usual_interval(time) == pytest.approx(0.025, rel=1e-3)


@pytest.mark.parametrize(("peak", "found"), [(2.3, 0.3), (1.5, -0.5), (4.0, 0.5)])
def test_the_peak_of_a_parabola_is_found_between_its_samples(peak, found):
    assert peak_offset(7 - (np.arange(5) - peak) ** 2, 2) == pytest.approx(found)
    assert peak_offset(np.ones(3), 1) == 0
