"""CPU time of a 200 s gas-mixing response within 0.5 % of the peak, beside backward Euler.

Each scheme gets the cheapest cells and time step that reach that accuracy at all three detectors.
The published scheme is written out here, as plainly and as fast as SciPy allows, so that it pays
for none of the package's bookkeeping. Both start from the zones' parameters.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from measuring import section, table, timed
from scipy import sparse
from scipy.linalg.lapack import dgbtrf, dgbtrs
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.sparse.linalg import splu

from sparge.core import HoldupProfile
from sparge.gas_mixing import GasColumn, gas_signals, solve_gas_mixing
from sparge.gas_mixing.cells import discretise
from sparge.mixing import Clock, Pulse, View
from sparge.recirculation import Fluids, compartment_parameters, solve_recirculation

DURATION, ACCURACY, HEIGHTS = 200.0, 0.005, [3.0, 7.0, 11.0]
CELLS = (100, 140, 200, 280, 400)
STEPS = 0.2 * 0.85 ** np.arange(28)
PULSE = Pulse(kappa=0.06, delta=0.4, chi=0.253)
CASE = """\
200 s of LaPorte Run 14.6 at three heights, simulated, beside the published scheme. Backward Euler
and `gas_signals` each have the cheapest grid that is within 0.5 % of the peak."""
HEADINGS = ["Bubbles", "Scheme", "Cells", "Step (s)", "Error (%)", "CPU time (ms)", "Times faster"]
Curves = tuple[np.ndarray, np.ndarray]
Scheme = Callable[..., Curves]


def run_14_6(bubbles: str) -> GasColumn:
    """LaPorte, with the conditions of Gupta (2002), Tables 6-1 and 6-2."""
    holdup, size = HoldupProfile(0.39, 2, 0.8444), {"radius": 0.23, "gas_velocity": 0.2286}
    flow = solve_recirculation(
        holdup, fluids=Fluids(990, 1e-3, 0.03, 21.81), bubbles=bubbles, **size
    )
    zones = compartment_parameters(
        flow, diffusivity=9.43e-9, radial_diffusivity=45e-4, undivided_axial_diffusivity=True
    )
    return GasColumn(compartments=zones, holdup=holdup, height=13.25, henry=0.17, **size)


def ours(
    column: GasColumn, cells: int, step: float, duration: float = DURATION, tolerance: float = 1e-3
) -> Curves:
    clock = Clock(step, int(np.ceil(duration / step)), tolerance=tolerance)
    return clock.time, gas_signals(column, HEIGHTS, clock, inlet=PULSE, cells=cells)


def backward_euler(
    column: GasColumn, cells: int, step: float, duration: float = DURATION, *, banded: bool = False
) -> Curves:
    """One factorisation, by SuperLU or by LAPACK's banded routine, and one solve a step."""
    grid, times = discretise(column, cells), step * np.arange(int(np.ceil(duration / step)) + 1)
    matrix = (sparse.diags_array(grid.system.volume) - step * grid.system.matrix).tocsr()
    order = reverse_cuthill_mckee(matrix)
    matrix, volume, inlet = matrix[order][:, order], grid.system.volume[order], order.argmin()
    readers = np.array([grid.reader(z, column.weights(View()), View()) for z in HEIGHTS])[:, order]
    solve = banded_solver(matrix.tocoo()) if banded else splu(matrix.tocsc()).solve
    signals, field = np.zeros((times.size, len(HEIGHTS))), np.zeros(volume.size)
    for index, amount in enumerate(column.gas_velocity * np.diff(PULSE.injected(times)), start=1):
        field *= volume
        field[inlet] += amount
        field = solve(field)
        signals[index] = readers @ field
    return times, signals.T


def banded_solver(matrix: sparse.coo_array) -> Callable[[np.ndarray], np.ndarray]:
    width = int(np.abs(matrix.row - matrix.col).max())
    bands = np.zeros((3 * width + 1, matrix.shape[0]))
    bands[2 * width + matrix.row - matrix.col, matrix.col] = matrix.data
    factors, pivots, _ = dgbtrf(bands, width, width)
    return lambda right: dgbtrs(factors, width, width, right, pivots)[0]


def error(found: Curves, reference: Curves) -> float:
    """The largest gap at any time, between the steps too, over each detector's peak."""
    (time, signals), (fine, truths) = found, reference
    within = fine <= time[-1]
    return max(
        np.abs(np.interp(fine[within], time, signal) - truth[within]).max() / truth.max()
        for signal, truth in zip(signals, truths, strict=True)
    )


def cheapest(scheme: Scheme, column: GasColumn, reference: Curves) -> tuple[int, float]:
    """The longest accurate step of each grid, judged on the first 30 s, which hold the peaks."""

    def is_accurate(cells: int, step: float) -> bool:
        return error(scheme(column, cells, step, 30), reference) <= ACCURACY

    costs = {}
    for cells in CELLS:
        if error(ours(column, cells, 0.01, 30), reference) > ACCURACY:
            continue
        if (index := bisect_left(STEPS, True, key=partial(is_accurate, cells))) < len(STEPS):
            trial = partial(scheme, column, cells, STEPS[index], 30)
            costs[cells, STEPS[index]] = timed(trial, 0.1)[0]
    return min(costs, key=costs.__getitem__)


def compare(bubbles: str) -> Iterator[tuple[object, ...]]:
    column = run_14_6(bubbles)
    reference = ours(column, 3200, 0.005, tolerance=1e-6)
    plain, own = cheapest(backward_euler, column, reference), cheapest(ours, column, reference)
    rows = {
        "Backward Euler, sparse LU": (backward_euler, plain),
        "Backward Euler, banded LU": (partial(backward_euler, banded=True), plain),
        "`gas_signals`": (ours, own),
        "`gas_signals`, as a fit calls it": (partial(ours, tolerance=1e-5), (400, 0.05)),
    }
    runs = {name: timed(partial(scheme, column, *at), 0.4) for name, (scheme, at) in rows.items()}
    grids = {name: at for name, (_, at) in rows.items()}
    published = min(seconds for seconds, _ in list(runs.values())[:2])
    whole = partial(solve_gas_mixing, column, HEIGHTS, inlet=PULSE, duration=DURATION)
    name, (seconds, found) = "`solve_gas_mixing`, with every zone and its checks", timed(whole, 0.4)
    runs[name], grids[name] = (seconds, (found.time, found.signals)), (found.cells, found.time[1])
    for name, (seconds, curves) in runs.items():
        miss = 100 * error(curves, reference)
        yield bubbles, name, *grids[name], miss, 1e3 * seconds, published / seconds


if __name__ == "__main__":
    lines = [*compare("single"), *compare("distributed")]
    print(section("Gas mixing", CASE, table(HEADINGS, lines)))
