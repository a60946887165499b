"""The shared estimators of scatter, against planted truths and closed forms."""

import numpy as np
import pytest
from scipy.signal import lfilter

from sparge.core.statistics import (
    principal_errors,
    robust_sd,
    samples_per_independent,
    variance_of_mean,
)


def autoregression(memory, shape, seed):
    """Unit variance, and a correlation of `memory` ** lag."""
    kicks = np.random.default_rng(seed).normal(size=shape) * np.sqrt(1 - memory**2)
    return lfilter([1], [1, -memory], kicks)


def test_robust_sd_ignores_an_offset_and_a_few_wild_values():
    values = np.random.default_rng(0).normal(7.0, 0.3, 40_000)
    values[::200] = 1e6

    assert robust_sd(values) == pytest.approx(0.3, rel=0.025)  # 3 standard errors and the 0.5 %


def test_robust_sd_about_zero_counts_an_offset_as_scatter():
    assert robust_sd(np.full(5, 2.0), about=0) == pytest.approx(2 * 1.4826, rel=1e-5)
    assert robust_sd(np.full(5, 2.0)) == robust_sd(np.array([])) == 0


@pytest.mark.parametrize("memory", [0.0, 0.5, 0.9])
def test_an_autoregression_has_its_closed_form_correlation_sum(memory):
    found = samples_per_independent(autoregression(memory, 100_000, seed=1))

    assert found == pytest.approx((1 + memory) / (1 - memory), rel=0.12)


def test_the_variance_of_a_mean_is_that_seen_over_many_records():
    records = autoregression(0.8, (600, 1000), seed=2)

    stated = np.mean([variance_of_mean(each) for each in records])

    assert stated == pytest.approx(records.mean(axis=1).var(), rel=0.18)  # 3 standard errors


def test_constant_and_missing_values_give_no_made_up_variance():
    assert variance_of_mean(np.ones(9)) == variance_of_mean(np.ones(1)) == 0
    assert np.isnan(variance_of_mean(np.array([1.0, np.nan, 2.0, 3.0])))


def test_principal_errors_add_up_to_a_covariance_with_a_held_parameter():
    covariance = np.array([[4.0, 0, -1], [0, 0, 0], [-1, 0, 9]])

    errors = principal_errors(covariance)

    np.testing.assert_allclose(errors.T @ errors, covariance, atol=1e-12)
