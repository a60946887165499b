"""The balance on pivots, for any kernels, by a scheme that keeps number and volume."""

from collections.abc import Callable
from typing import Literal

import numpy as np

from sparge.core import InputError
from sparge.core.arrays import Floats
from sparge.population_balance.sizes import SizeGrid
from sparge.population_balance.stepping import Terms, advance, slopes

Scheme = Literal["fixed_pivot", "cell_average"]
Daughters = Callable[[Floats, Floats], tuple[Floats, Floats]]
TOLERANCE = 1e-7
_MOST_EXPLICIT_STEPS = 3000


def discretise(
    grid: SizeGrid,
    *,
    velocities: Floats,
    coalescence: Floats,
    breakage: Floats,
    daughters: Daughters,
    scheme: Scheme = "fixed_pivot",
    decompression: float = 0.0,
) -> Terms:
    """The terms for a symmetric `coalescence` kernel in m³/s and `breakage` rates in 1/s.

    ``daughters(fractions, mothers)`` gives, for each diameter of `mothers`, the number and the
    share of the volume in daughters below each fraction of the mother's volume.

    Sharing a newborn between two pivots is linear in its volume, so the fixed-pivot scheme is
    the cell average over bins that run from one pivot to the next. The cell average's own bins
    end midway between the pivots' logarithms.
    """
    if scheme not in ("fixed_pivot", "cell_average"):
        raise InputError(f"The scheme is fixed_pivot or cell_average, not {scheme!r}.")
    x, classes = grid.volumes, np.arange(grid.count)
    start = 1.0 if scheme == "fixed_pivot" else grid.ratio**-0.5  # of a bin, over its pivot
    # On a geometric grid, how far a merger moves up depends only on the gap between the partners.
    smaller = grid.ratio**-classes
    jump = np.floor(np.log2((1 + smaller) / start) * grid.per_doubling + 1e-12).astype(np.int64)
    gap = np.maximum(classes[:, None] - classes, 0)
    target = np.minimum(classes[:, None] + jump[gap], grid.count - 1)
    stays = np.maximum(classes + 1 - max(int(np.count_nonzero(jump)), 1), 0)

    pooled = np.zeros((2, grid.count, grid.count))
    if (mothers := np.flatnonzero(breakage)).size:
        rows = np.arange(mothers.size)[:, None]
        number, share = daughters(start * np.append(grid.ratio, smaller), grid.diameters[mothers])
        edge = np.maximum(mothers[:, None] + 1 - np.arange(grid.count + 1), 0)
        volume = share[rows, edge] * x[mothers, None]
        count = np.diff(number[rows, edge])
        pooled[:, mothers] = count, np.diff(volume) - count * x
        pooled[0, mothers, 0] += volume[:, 0] / x[0]
    kernel = np.ascontiguousarray(coalescence, float)
    speeds, rates = np.array(velocities, float), np.array(breakage, float)
    return Terms(x, speeds, kernel, target, stays, rates, pooled, float(decompression))


def error_floor(flux: Floats, volumes: Floats) -> Floats:
    """A number flux so small that it matters neither to the count nor to the gas."""
    return 1e-3 * np.minimum(flux.sum(), flux @ volumes / volumes)


def march(terms: Terms, inlet: Floats, z: Floats) -> Floats:
    """Number densities (z, class) at the ascending distances `z` from those of the `inlet`."""
    flux, heights = inlet * terms.velocities, np.array(z, float)
    floor = error_floor(flux, terms.volumes)
    work, states = np.empty((13, flux.size)), np.empty((heights.size, flux.size))
    work[0] = flux
    if not advance(terms, heights, floor, TOLERANCE, _MOST_EXPLICIT_STEPS, work, states):
        states = _stiff_march(terms, flux, heights, floor)
    # An empty class comes out within the solver's tolerance of zero, on either side. Raising it
    # to zero must add no gas.
    kept = np.maximum(states, 0)
    kept *= (states @ terms.volumes / (kept @ terms.volumes))[:, None]
    return kept / np.outer(1 - terms.decompression * heights, terms.velocities)


def _stiff_march(terms: Terms, flux: Floats, z: Floats, floor: Floats) -> Floats:
    from scipy.integrate import solve_ivp

    work = np.empty((4, flux.size))

    def derivative(height: float, scaled: Floats) -> Floats:
        out = np.empty(flux.size)
        slopes(float(height), scaled * floor, terms, work, out)
        return out / floor

    tolerances = {"rtol": TOLERANCE, "atol": 1e-3 * TOLERANCE}
    found = solve_ivp(derivative, (0, z[-1]), flux / floor, "LSODA", z, **tolerances)
    if not found.success or not np.isfinite(found.y).all():
        raise InputError(
            "The population balance cannot be integrated at these rates. Check the multipliers "
            "and the dissipation."
        )
    return np.asarray(found.y.T * floor)
