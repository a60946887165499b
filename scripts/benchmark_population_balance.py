"""CPU time of a march of the population balance beside vectorised NumPy, and of a hybrid fit.

The peers solve the same fixed-pivot equations by the same Runge-Kutta pair, to the same tolerance.
They evaluate each pair of classes once, and take the kernels from the package's own NumPy code.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from measuring import section, table, timed
from scipy import sparse
from scipy.integrate import solve_ivp

from sparge.population_balance import (
    Balance,
    Column,
    DecayCurve,
    Inlet,
    SizeProfile,
    fit_hybrid,
    predict_decay,
)
from sparge.population_balance.scheme import TOLERANCE, error_floor

HOLDUP = 0.03
MARCH = Balance(Column(0.29, 1.0, 0.016, HOLDUP, gravity=9.81), Inlet.of_median(4e-3))
CASE = """\
A simulated march of 1 m on 93 size classes by the fixed-pivot scheme, with coalescence and
breakage, from 4 mm bubbles at 3 % holdup. Every time includes building the kernels. The hybrid
fits four simulated rings of 755 samples from five starts, and then again without each ring."""
HEADINGS = ["Method", "CPU time (ms)", "Over Sparge's", "Drift of gas flux", "Top d32 (mm)"]
Births = Callable[[np.ndarray], np.ndarray]


def by_bincount(lower: np.ndarray, upper: np.ndarray, weights: np.ndarray, size: int) -> Births:
    staying, rising = weights
    return lambda products: (
        np.bincount(lower, staying * products, size) + np.bincount(upper, rising * products, size)
    )


def by_matrix(lower: np.ndarray, upper: np.ndarray, weights: np.ndarray, size: int) -> Births:
    places = np.append(lower, upper), np.tile(np.arange(lower.size), 2)
    return sparse.csr_array((weights.ravel(), places), shape=(size, lower.size)).dot


def plain(gather: Callable[..., Births]) -> SizeProfile:
    balance = replace(MARCH)  # A copy has no kernels yet.
    terms, size = balance.terms, balance.grid.count
    x, speeds, kernel = terms.volumes, terms.velocities, terms.coalescence
    gaps = np.append(np.diff(x), x[-1])
    k, j = np.tril_indices(size)
    lower, rate = terms.target[k, j], kernel[k, j] * np.where(j == k, 0.5, 1)
    upper, share = np.minimum(lower + 1, size - 1), (x[j] + x[k] - x[lower]) / gaps[lower]
    staying = np.where(upper > lower, 1 - share, 1)
    births = gather(lower, upper, rate * np.array([staying, share]), size)
    count, moved = terms.daughters[0], terms.daughters[1] / gaps
    splitting = (count - moved + np.roll(moved, 1, axis=1) - np.eye(size)).T * terms.breakage

    def slopes(_: float, flux: np.ndarray) -> np.ndarray:
        n = flux / speeds
        return births(n.take(j) * n.take(k)) - n * (kernel @ n) + splitting @ n

    inlet, z = HOLDUP * balance.inlet.number_density(balance.grid) * speeds, balance.distances
    tolerances = {"rtol": TOLERANCE, "atol": TOLERANCE * error_floor(inlet, x)}
    found = solve_ivp(slopes, (0, z[-1]), inlet, "RK45", z, **tolerances)
    return SizeProfile(balance, 0.0, found.y.T / speeds)


def marches() -> Iterator[tuple[object, ...]]:
    methods: dict[str, Callable[[], SizeProfile]] = {
        "`Balance.march`": lambda: replace(MARCH).march(HOLDUP),
        "NumPy `bincount`, SciPy's RK45": partial(plain, by_bincount),
        "A sparse matrix, SciPy's RK45": partial(plain, by_matrix),
    }
    rounds = [[timed(each, 0.3) for each in methods.values()] for _ in range(3)]
    least = np.min([[seconds for seconds, _ in each] for each in rounds], axis=0)
    for name, seconds, (_, sizes) in zip(methods, least, rounds[0], strict=True):
        top = f"{1e3 * sizes.sauter_diameter_at(1.0):.5f}"
        yield name, 1e3 * seconds, seconds / least[0], f"{sizes.flux_drift:.0e}", top


def hybrid() -> tuple[object, ...]:
    column = Column(0.29, 1.4, 0.01, 0.035, source_height=0.13, pressure=1e5)
    truth, rng = Balance(column, Inlet([4e-3])).solve(), np.random.default_rng(1)
    time, decays = np.arange(0, 8, 0.0106), []
    for z in (0.37, 0.67, 0.93, 1.24):
        curve = predict_decay(truth, time, z, sensor_width=0.05, dispersion=1e-3, downflow=True)
        record = curve + rng.normal(0, 1e-3, time.size)
        decays.append(DecayCurve(time, record, z, z, curve[0], 1e-4, 1e-3, sensor_width=0.05))
    seconds, fit = timed(partial(fit_hybrid, Balance(column, Inlet([6e-3])), decays))
    return "`fit_hybrid`, whole", 1e3 * seconds, "", f"{fit.sizes.flux_drift:.0e}", ""


if __name__ == "__main__":
    print(section("Population balance", CASE, table(HEADINGS, [*marches(), hybrid()])))
