import numpy as np
import pytest

from sparge.core import InputError
from sparge.core.uncertainty import Cause, correlated, propagate, relative


@pytest.mark.parametrize("rank", [1, 2, 4])
def test_a_linear_model_of_correlated_inputs_follows_the_law_of_propagation(rank):
    rng = np.random.default_rng(rank)
    root, slopes = rng.normal(size=(4, rank)) * [[1e-4], [1], [30], [1]], rng.normal(size=(6, 4))
    covariance, names = root @ root.T, {key: key for key in "abcd"}

    budget = propagate(
        lambda values: {"curve": slopes @ [values[key] for key in names]},
        dict.fromkeys(names, 1.0),
        correlated(names, covariance),
    )

    assert budget.sd("curve") ** 2 == pytest.approx(np.diag(slopes @ covariance @ slopes.T))
    assert len(budget.shares("curve")) == rank


def test_a_parabola_has_the_variance_of_a_noncentral_chi_square():
    centres = np.array([0.0, 0.5, 3.0])

    budget = propagate(
        lambda values: {"y": (values["x"] - centres) ** 2}, {"x": 0.0}, [Cause("x", {"x": 0.5})]
    )

    assert budget.sd("y") ** 2 == pytest.approx(4 * centres**2 * 0.5**2 + 2 * 0.5**4)


def test_a_power_law_shares_its_variance_by_its_exponents_and_keeps_allowances_apart():
    causes = [relative("a", "a", 1e-3), relative("b", "b", 1e-3, allowance=True)]

    budget = propagate(
        lambda v: {"y": v["a"] ** 2 / v["b"], "fixed": 3.0},
        {"a": 2.0, "b": 4.0, "none": 0.0},
        [*causes, relative("none", "none", 0.1)],
    )

    assert (budget.sd("y"), budget.model_sd("y")) == pytest.approx((2e-3, 1e-3), rel=2e-3)
    assert budget.shares("y") == pytest.approx({"a": 0.8, "b": 0.2}, rel=3e-3)
    assert np.isnan(list(budget.shares("fixed").values())).all()


@pytest.mark.parametrize(("start", "sd"), [(0.95, 0.1), (0.05, 0.1), (0.5, 30.0)])
def test_steps_beyond_the_range_of_a_model_still_give_its_slope(start, sd):
    def model(values):
        if not 0 <= values["x"] <= 1:
            raise InputError("out of range")
        return {"y": 3 * values["x"], "partial": values["x"] if values["x"] <= start else np.nan}

    budget = propagate(model, {"x": start}, [Cause("x", {"x": sd})])

    assert budget.sd("y") == pytest.approx(3 * sd)
    assert start < sd < 1 or budget.sd("partial") == pytest.approx(sd)


def test_an_unknown_uncertainty_is_not_taken_as_none():
    causes = correlated({"x": "x"}, [[np.nan]])

    assert np.isnan(propagate(lambda v: {"y": v["x"]}, {"x": 1.0}, causes).sd("y"))
