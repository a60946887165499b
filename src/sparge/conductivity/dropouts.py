"""The distribution of a reading about the liquid's signal, learnt from the record.

``reading = signal - scale * depth + noise``. A wet probe has no depth, and a bubble's is a share
of the conductance, so `scale` grows with the signal while the noise does not. The density is a
mixture of normal ones, tabulated for bands of the scale.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag

from sparge.core.arrays import Floats, Integers
from sparge.core.series import block_means

_BINS = 201
_MOST_BANDS = 16
_SHALLOWEST = 4.0  # of the noise
_DEPTH_RATIO, _DEPTH_WIDTH = 1.7, 0.35
_WET_WIDTHS = 3.0 ** np.arange(5)  # of the noise; the wider ones stand for the trace's own errors
# The wet peak's place and width to try, in units of its present width.
_TRIALS = ((0, 1), (0, 0.8), (0, 0.6), (0, 1.3), (0.3, 0.8), (0.7, 0.6), (-0.3, 1.1), (-1, 1.5))
_LEAST_WEIGHT = 1e-3 / _WET_WIDTHS**0.5


@dataclass(frozen=True)
class _Grid:
    """Bins of the residual, fine near zero, for each band of the scale."""

    unit: float
    reach: float
    offsets: Integers

    @property
    def centres(self) -> Floats:
        return self.unit * np.sinh(np.linspace(-self.reach, self.reach, _BINS))

    def cells(self, residual: Floats) -> Integers:
        place = np.arcsinh(residual / self.unit) * ((_BINS - 1) / 2 / self.reach) + _BINS / 2
        return np.clip(place, 0, _BINS - 1).astype(np.intp) + self.offsets


@dataclass(frozen=True)
class Peak:
    """The wet readings scatter by ``noise scale^power``, ``lift scale`` above the last trace."""

    noise: float
    power: float = 0.0
    lift: float = 0.0


@dataclass(frozen=True)
class Dropouts:
    """The fitted density, and what follows from it, in each cell of the `grid`."""

    peak: Peak
    grid: _Grid
    log_density: Floats
    precision: Floats
    shortfall: Floats
    band_information: Floats

    def log_likelihood(self, residual: Floats) -> Floats:
        return self.log_density[self.grid.cells(residual)]

    def weigh(self, residual: Floats) -> tuple[Floats, Floats]:
        """Each reading's weight, and what bubbles are expected to have taken from it."""
        cells = self.grid.cells(residual)
        return self.precision[cells], self.shortfall[cells]

    def score(self, residual: Floats) -> Floats:
        """The derivative of each reading's log-likelihood with respect to the signal."""
        weight, shortfall = self.weigh(residual)
        return weight * (residual + shortfall)

    def information(self) -> Floats:
        """Fisher's information of each reading."""
        return self.band_information[self.grid.offsets // _BINS]


def dropout_scale(values: Floats, trace: Floats) -> Floats:
    """What a bubble's depth is proportional to, with a mean of 1.

    That is the signal itself, unless the dips show that the meter's zero has been moved.
    """
    block = max(values.size // 200, 1)
    level, depth = block_means(trace, block), block_means(trace - values, block)
    if not (depth.mean() > 0 and level.std() > 0):
        return np.ones(trace.size)
    centred, depth = level - level.mean(), depth / depth.mean()
    slope = centred @ depth / (centred @ centred)
    sd = np.linalg.norm(centred * (depth - 1 - slope * centred)) / (centred @ centred)
    if trace.min() > 0 and abs(slope - 1 / level.mean()) < max(4 * sd, 0.3 / level.mean()):
        return trace / trace.mean()
    slope = max(slope - sd, 0.0)
    return np.maximum(1 + slope * (trace - trace.mean()), 0.1)


def _components(centres: Floats, scales: Floats, peak: Peak, depths: Floats) -> tuple[Floats, ...]:
    """Each component's density, mean depth and variance, along a new last axis."""
    means = scales[..., None] * np.append(np.zeros(_WET_WIDTHS.size), depths)
    widths = peak.noise * np.append(_WET_WIDTHS, np.ones(depths.size))
    variances = (scales[..., None] ** peak.power * widths) ** 2 + (_DEPTH_WIDTH * means) ** 2
    exponent = -((centres[..., None] + means) ** 2) / (2 * variances)
    return np.exp(np.maximum(exponent, -200)) / np.sqrt(variances), means, variances


def _shapes(depths: Floats, noise: float) -> Floats:
    """The mixtures (shape, component) on offer: the wet ones, and depths spread evenly from zero.

    Their sum only falls with depth, so no bubble can stand in for the wet probe's peak.
    """
    spread = np.triu(np.tile(depths, (max(int(np.sum(depths > _SHALLOWEST * noise)), 1), 1)))
    spread[:, -1] /= 1 - 1 / _DEPTH_RATIO
    return block_diag(np.eye(_WET_WIDTHS.size), spread / spread.sum(axis=1, keepdims=True))


def _mixture_weights(
    densities: Floats, counts: Floats, start: Floats, steps: int
) -> tuple[Floats, float]:
    """Expectation-maximisation of the weights of `densities` (shape, cell); also the likelihood."""
    weights, total = start, counts.sum()
    least = np.append(_LEAST_WEIGHT, np.full(weights.size - _LEAST_WEIGHT.size, 1e-4))
    for _ in range(steps):
        shares = np.einsum("ji,i->j", densities, counts / np.einsum("ji,j->i", densities, weights))
        # Over-relaxed, since overlapping shapes trade their weights slowly.
        weights = np.maximum(weights * (shares / total) ** 1.5, least)
        weights /= weights.sum()
    return weights, float(np.sum(counts * np.log(np.einsum("ji,j->i", densities, weights))))


def _bands(scale: Floats) -> tuple[Integers, Floats]:
    """The band of each reading, and the scale of each band."""
    logs = np.log(scale / scale.min())
    count = min(int(logs.max() / 0.12) + 1, _MOST_BANDS)
    band = np.minimum((logs / (logs.max() + 1e-12) * count).astype(np.intp), count - 1)
    return band, scale.min() * np.exp((np.arange(count) + 0.5) * logs.max() / count)


def learn_dropouts(residual: Floats, scale: Floats, guess: Peak, least_noise: float) -> Dropouts:
    """The most likely mixture, with a peak near the `guess` and at least `least_noise` wide."""
    band, scales = _bands(scale)
    noise = max(guess.noise, least_noise)
    deepest = max(float(np.quantile(-residual / scale, 0.998)), 3 * noise)
    count = int(np.log(deepest * scales.max() / noise) / np.log(_DEPTH_RATIO)) + 1
    depths = deepest / _DEPTH_RATIO ** np.arange(max(count, 2))
    grid = _Grid(noise, float(np.arcsinh(2 * deepest * scales.max() / noise + 10)), band * _BINS)
    counts = np.bincount(grid.cells(residual), minlength=scales.size * _BINS).astype(float)

    shapes, cells = _shapes(depths, noise), np.flatnonzero(counts)
    at, of = grid.centres[cells % _BINS], scales[cells // _BINS]

    def fit(peak: Peak, start: Floats, steps: int) -> tuple[Floats, float]:
        densities = _components(at - peak.lift * of, of, peak, depths)[0]
        return _mixture_weights(
            np.einsum("ik,jk->ji", densities, shapes), counts[cells], start, steps
        )

    start = fit(Peak(noise, guess.power), np.append(1, np.full(len(shapes) - 1, 0.1)), 20)[0]
    peaks = [Peak(max(noise * by, least_noise), guess.power, noise * up) for up, by in _TRIALS]
    peaks += [Peak(noise, power) for power in (0, 0.5, 1) if abs(power - guess.power) == 0.5]
    fits = {peak: fit(peak, start, 8) for peak in peaks}
    peak = max(fits, key=lambda each: fits[each][1])
    return _tabulated(peak, grid, scales, depths, np.einsum("j,jk->k", fits[peak][0], shapes))


def _tabulated(
    peak: Peak, grid: _Grid, scales: Floats, depths: Floats, weights: Floats
) -> Dropouts:
    densities, means, variances = _components(grid.centres, scales[:, None], peak, depths)
    densities = densities * weights
    total = densities.sum(axis=2)
    precision = (densities / variances).sum(axis=2) / total
    shortfall = (densities * means / variances).sum(axis=2) / total / precision
    mass, score = total * np.gradient(grid.centres), precision * (grid.centres + shortfall)
    information = np.sum(mass * score**2, axis=1) / mass.sum(axis=1)
    floor = 1e-4 / depths[0] / scales.max()  # One wild reading must not decide a cross-validation.
    tables = np.log(total + floor).ravel(), precision.ravel(), shortfall.ravel()
    return Dropouts(peak, grid, *tables, information)
