import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import minimize

from sparge.ert.inversion import Weighting, build_inverse
from sparge.ert.iteration import Quadratic, TotalVariation, gauss_newton


@pytest.mark.parametrize(("readings", "nodes"), [(30, 50), (50, 30)])
def test_image_solves_the_regularised_normal_equations(readings, nodes):
    rng = np.random.default_rng(1)
    jacobian = rng.normal(size=(readings, 12)) @ rng.normal(size=(12, nodes))
    root = np.eye(nodes) + 0.1 * np.tril(rng.normal(size=(nodes, nodes)))
    uniform, size = rng.normal(1, 0.1, readings), np.geomspace(1, 100, readings)
    sample = rng.normal(size=(20, readings)) / size

    inverse = build_inverse(jacobian, uniform, root, size, sample, Weighting(3.0))

    design = np.column_stack([-uniform, jacobian]) / inverse.relative_sd[:, None]
    penalty = np.pad(9.0 * np.linalg.inv(root @ root.T), (1, 0))
    best = np.linalg.solve(design.T @ design + penalty, design.T @ (sample / inverse.relative_sd).T)
    assert inverse.image(sample) == pytest.approx((best[0] + best[1:]).T, abs=1e-10)
    assert inverse.relative_sd[0] > 3 * inverse.relative_sd[-1]


@pytest.fixture(scope="module")
def linear():
    rng = np.random.default_rng(2)
    jacobian = rng.normal(size=(40, 25)) * np.geomspace(1, 0.01, 25) @ rng.normal(size=(25, 60))
    data = rng.normal(size=60) @ jacobian.T + rng.normal(0, 0.5, (7, 40))
    return jacobian, -jacobian.sum(axis=1), rng.uniform(0.5, 1.5, 60), data


def test_temporal_filters_are_the_central_row_of_the_kronecker_solution(linear, figure):
    jacobian, uniform, root, data = linear
    inverse = build_inverse(jacobian, uniform, root, np.ones(40), data, Weighting(2.0))
    gamma = np.exp(-np.abs(np.subtract.outer(range(7), range(7))) / 3)
    # The level of each frame is free, which is to project it out of data and Jacobian.
    rest = np.eye(40) - np.outer(uniform, uniform) / (uniform @ uniform)
    spread = (rest @ jacobian * root**2).T
    system = np.kron(gamma, rest @ jacobian @ spread) + 4.0 * np.eye(280)
    shape = (np.kron(gamma, spread) @ np.linalg.solve(system, (data @ rest).ravel()))[180:240]
    level = (jacobian @ shape - data[3]) @ uniform / (uniform @ uniform)

    filtered = inverse.components(data @ inverse.projection, inverse.filters(3, 3.0))

    assert (filtered @ inverse.modes)[0] == pytest.approx(level + shape, abs=1e-9)
    figure(
        "ERT",
        "Largest error of the temporal filters",
        data="exact",
        reference="Kronecker solution",
        found=np.abs((filtered @ inverse.modes)[0] - level - shape).max(),
        digits=1,
    )


def test_cross_validation_and_discrepancy_meet_their_definitions(linear):
    jacobian, uniform, root, data = linear

    def built(weighting):
        return build_inverse(jacobian, uniform, root, np.ones(40), data, weighting)

    def score(inverse):
        misfit = ((data - inverse.fitted(data)) ** 2).sum(axis=1).mean()
        return misfit, misfit / (40 - np.trace(inverse.fitted(np.eye(40)))) ** 2

    best = built(Weighting("cross_validation", least=1e-4))
    for factor in (0.6, 1.6):
        assert score(built(Weighting(factor * best.weight)))[1] > score(best)[1]
    matched = built(Weighting("discrepancy", noise=0.25, least=1e-4))
    assert score(matched)[0] == pytest.approx(39 * 0.25, rel=0.1)


@pytest.mark.parametrize("edges", [False, True])
def test_iteration_ends_where_a_general_optimiser_does(edges):
    rng = np.random.default_rng(3)
    mixing, root = rng.uniform(0, 1, (12, 8)), rng.uniform(0.5, 1.5, 8)
    data = np.log(mixing @ np.exp(rng.normal(size=8))) + rng.normal(0, 0.01, 12)
    steps = np.diff(np.eye(8), axis=0)
    gradient = sparse.csr_array(np.vstack([steps, 0 * steps]))

    def forward(logs):
        sums = mixing @ np.exp(logs)
        return np.log(sums), lambda: mixing * np.exp(logs) / sums[:, None]

    def objective(values):
        shape = values[1:]
        rough = np.hypot(np.diff(shape), 0.1).sum() if edges else ((shape / root) ** 2).sum()
        return (((data - forward(values[0] + shape)[0]) / 0.02) ** 2).sum() + rough

    penalty = TotalVariation(gradient, 1.0, 0.1) if edges else Quadratic(root, 1.0)
    found = gauss_newton(forward, data, np.full(12, 0.02), penalty, nodes=8, steps=60, tolerance=0)

    best = minimize(objective, np.zeros(9), tol=1e-10)
    assert found.cost == pytest.approx(best.fun, rel=1e-6)
    assert found.logs == pytest.approx(best.x[0] + best.x[1:], abs=1e-3)
