"""The decay of holdup after the gas is shut off, from the steady sizes."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from sparge.core import InputError
from sparge.core.arrays import Floats
from sparge.core.errors import require_positive
from sparge.population_balance.balance import SizeProfile

_NEGLIGIBLE = 1e-9  # share of the gas in a class that is not worth following


def predict_decay(
    sizes: SizeProfile,
    elapsed: ArrayLike,
    lower: float,
    upper: float | None = None,
    *,
    sensor_width: ArrayLike = 0.0,
    dispersion: float = 0.0,
    velocity_factor: float = 1.0,
    downflow: bool = False,
    renewal: float = 0.0,
) -> Floats:
    """Holdup at the plane `lower`, or from there to `upper`, at times `elapsed` since shut-off.

    Each class keeps its steady profile and moves up at ``W u_j``, with no gas behind it:
    ``eps_j(z, t) = eps_j(z - W u_j t, 0) P(z - W u_j t) / P(z)``. W is the `velocity_factor`. The
    profile is blurred by a normal curve of variance ``sensor_width^2 + 2 dispersion t``.

    With `downflow`, the liquid that replaces the gas slows every class by the gas's flux. That is
    exact for one class, and holds while the classes rise at nearly one speed.

    Real bubbles go on merging and breaking as they leave. At a `renewal` of 1 they do so as before
    the shut-off, and so often that all the gas has the steady mean speed of each height it passes.
    Between 0 and 1 the speeds lie between.
    """
    if upper is not None and upper < lower:
        raise InputError("Give the heights of a section as lower, then upper.")
    require_positive(velocity_factor=velocity_factor)
    if not dispersion >= 0:
        raise InputError(f"The dispersion coefficient is {dispersion:g}. It cannot be negative.")
    if not 0 <= renewal <= 1:
        raise InputError(f"The renewal is {renewal:g}. It lies between 0 and 1.")
    column, knots = sizes.balance.column, sizes.balance.distances
    if (highest := lower if upper is None else upper) > column.height:
        raise InputError(
            f"The sensor at {highest:g} m is above the surface, at {column.height:g} m. Check its "
            "height and `column.height`."
        )
    pressure = column.relative_pressure(column.source_height + knots)
    gas = sizes.numbers * sizes.balance.grid.volumes * pressure[:, None]
    kept = gas.max(axis=0) > _NEGLIGIBLE * gas.max()
    gas, time = gas[:, kept], np.maximum(np.atleast_1d(np.asarray(elapsed, float)), 0)
    travelled, ratios = _mean_speeds(sizes, (lower + highest) / 2 - column.source_height)
    gas *= ratios[:, None] ** renewal
    speeds = (1 - renewal) * sizes.velocities[kept] + renewal * travelled
    speeds -= downflow * sizes.mean_speed * sizes.holdup.mean()
    risen = column.source_height + velocity_factor * np.outer(time, np.maximum(speeds, 0))
    width = np.sqrt(np.square(sensor_width) + 2 * dispersion * time + 1e-24)[:, None]
    if upper is None or upper == lower:
        return _blurred(knots, gas, lower - risen, width) / column.relative_pressure(lower)
    layers = np.diff(knots)[:, None] * (gas[1:] + gas[:-1]) / 2
    below = np.vstack([np.zeros(gas.shape[1]), np.cumsum(layers, axis=0)])
    top, bottom = (_blurred(knots, below, edge - risen, width) for edge in (upper, lower))
    return (top - bottom) / ((upper - lower) * column.relative_pressure((lower + upper) / 2))


def _mean_speeds(sizes: SizeProfile, distance: float) -> tuple[float, Floats]:
    """The gas's speed over the way to `distance`, and that at each knot over that at its end."""
    knots, gas = sizes.balance.distances, sizes.numbers * sizes.balance.grid.volumes
    local = gas @ sizes.velocities / gas.sum(axis=1)
    way = np.interp(np.linspace(0, distance, knots.size), knots, local)
    return float(1 / np.mean(1 / way)), local / way[-1]


def _blurred(knots: Floats, curves: Floats, places: Floats, width: Floats) -> Floats:
    """Sum over the classes of their `curves`, which are zero below 0, blurred, at `places`.

    The share of the blur that lies above 0 multiplies the curve at the centroid of that share,
    which is exact for a straight line. Above the last knot the curve goes straight on.
    """
    score = np.maximum(places / width, -30)
    share = ndtr(score)
    centroid = width * (score + np.exp(-(score**2) / 2) / (np.sqrt(2 * np.pi) * share))
    left = np.clip(np.searchsorted(knots, centroid) - 1, 0, knots.size - 2)
    along = (centroid - knots[left]) / np.diff(knots)[left]
    classes = np.arange(curves.shape[1])
    values = (1 - along) * curves[left, classes] + along * curves[left + 1, classes]
    return np.asarray((share * values).sum(axis=1))
