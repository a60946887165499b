"""What one instrument saw at one height, as linear equations for the radial profile."""

from dataclasses import astuple, dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import solve_triangular

from sparge.core import HoldupProfile, InputError, ProfileEstimate
from sparge.core.arrays import Floats
from sparge.core.fitting import covariance_from_jacobian
from sparge.core.quadrature import unit_gauss
from sparge.core.statistics import principal_errors

_XI, _SPANS = unit_gauss(32)
_AREAS = 2 * _SPANS * _XI
_LEAST_SD = 1e-7  # A record without noise would otherwise have an infinite weight.


@dataclass(frozen=True)
class Station:
    """Where an `instrument` looked: from `lower` to `upper`, in m, or NaN if that is not known."""

    instrument: str
    name: str = ""
    lower: float = np.nan
    upper: float = np.nan


@dataclass(frozen=True)
class Observation:
    """``kernel @ holdup(xi) = data``, up to independent errors of 1, with ``xi = r / R``.

    Pressure taps have no `shape`: they see the mean alone. A particle's occupancy has no `level`.
    """

    station: Station
    xi: Floats
    kernel: Floats
    data: Floats
    level: bool = True
    shape: bool = True

    def widened(self, changes: Floats) -> Self:
        """With further errors: each row of `changes` is one's effect on the holdup at `xi`."""
        effects = self.kernel @ changes.T
        root = np.linalg.cholesky(np.eye(self.data.size) + effects @ effects.T)
        kernel, data = (solve_triangular(root, a, lower=True) for a in (self.kernel, self.data))
        return replace(self, kernel=kernel, data=data)

    def no_better_than(self, estimate: ProfileEstimate) -> Self:
        """With any errors that the instrument's own `estimate` has beyond those of these data."""
        free = _free(estimate)
        slopes = _slopes(estimate.profile, self.xi)[:, free]
        beyond = estimate.covariance[np.ix_(free, free)] - covariance_from_jacobian(
            self.kernel @ slopes
        )
        sd = estimate.sd[free]
        return self.widened(principal_errors(beyond / np.outer(sd, sd)) * sd @ slopes.T)


def radial_waves(xi: Floats) -> Floats:
    """Zernike's first two radial polynomials (2, xi): changes of shape that keep the mean."""
    squared = xi**2
    return np.array([2 * squared - 1, 6 * squared * (squared - 1) + 1])


def observe_mean(station: Station, mean: float, sd: float) -> Observation:
    """A holdup averaged over the section, with its statistical uncertainty."""
    if not (np.isfinite(mean) and sd >= 0):
        raise InputError(f"The holdup by {station.instrument} is {mean} ± {sd}, which is no value.")
    sd = max(sd, _LEAST_SD)
    return Observation(station, _XI, _AREAS[None] / sd, np.array([mean / sd]), shape=False)


def observe_averages(
    station: Station, xi: ArrayLike, weights: ArrayLike, holdup: ArrayLike, sd: ArrayLike
) -> Observation:
    """Holdups averaged along paths, such as gamma chords.

    Path k averages the profile at the relative radii ``xi[k]`` with ``weights[k]``.
    """
    nodes = np.sin(np.linspace(0, np.pi / 2, 161))  # closer at the wall, where profiles bend
    place = np.interp(np.asarray(xi, float), nodes, np.arange(nodes.size))
    below, errors = np.minimum(place.astype(int), nodes.size - 2), np.asarray(sd, float)
    kernel, rows = np.zeros((errors.size, nodes.size)), np.arange(errors.size)[:, None]
    np.add.at(kernel, (rows, below), np.asarray(weights) * (below + 1 - place))
    np.add.at(kernel, (rows, below + 1), np.asarray(weights) * (place - below))
    return Observation(station, nodes, kernel / errors[:, None], np.asarray(holdup) / errors)


def observe_occupancy(
    station: Station, edges: Floats, occupancy: Floats, sd: Floats, mean: float
) -> Observation:
    """The time that a particle spent in the rings between `edges` (radii), over their volume.

    A particle that follows the liquid is found in proportion to ``1 - holdup``. That gives each
    ring's departure from the average, once the `mean` holdup is roughly known. Neighbouring rings
    are visited together, so their errors `sd` are taken to amount to two independent values.
    """
    count, inner = occupancy.size, edges[:-1, None] + np.diff(edges)[:, None] * _XI
    shares = _SPANS * inner / np.sum(_SPANS * inner, axis=1, keepdims=True)
    rings = (np.eye(count)[..., None] * shares).reshape(count, -1)
    areas = np.diff(edges**2) / (edges[-1] ** 2 - edges[0] ** 2)
    relative, average = occupancy / (areas @ occupancy), areas @ rings
    # relative (1 - average) = 1 - ring, where average = mean + (average - the section's average)
    kernel = np.hstack(
        [np.outer(relative, average) - rings, np.outer(1 - relative, _AREAS)],
    )
    errors = np.maximum(sd / (areas @ occupancy) * (1 - mean) * np.sqrt(count / 2), _LEAST_SD)
    data = (relative - 1) * (1 - mean) / errors
    return Observation(station, np.append(inner, _XI), kernel / errors[:, None], data, level=False)


def observe_estimate(station: Station, estimate: ProfileEstimate) -> Observation:
    """A profile that was fitted before, as one radial moment for each of its free parameters."""
    free = _free(estimate)
    if len(free) < 2:
        return observe_mean(station, estimate.profile.mean, float(estimate.sd[0]))
    moments = np.vstack([_AREAS, _AREAS * radial_waves(_XI)])[: len(free)]
    slopes = moments @ _slopes(estimate.profile, _XI)[:, free]
    covariance = slopes @ estimate.covariance[np.ix_(free, free)] @ slopes.T
    root = np.linalg.cholesky(covariance + _LEAST_SD**2 * np.eye(len(free)))
    kernel = solve_triangular(root, moments, lower=True)
    return Observation(station, _XI, kernel, kernel @ estimate.profile(_XI))


def _free(estimate: ProfileEstimate) -> list[int]:
    return [index for index, sd in enumerate(estimate.sd) if sd > 0]


def _slopes(profile: HoldupProfile, xi: Floats) -> Floats:
    """d holdup / d (mean, exponent, wall parameter), as (xi, 3)."""
    values, step = np.array(astuple(profile)), 1e-6
    return np.column_stack(
        [
            HoldupProfile(*(values + shift))(xi) - HoldupProfile(*(values - shift))(xi)
            for shift in step * np.eye(3)
        ]
    ) / (2 * step)
