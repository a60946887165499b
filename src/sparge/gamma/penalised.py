"""Poisson reconstruction with a penalty on curvature, whose strength the data choose.

With the expected counts ``q = blank exp(-H (density v)) + background``, the image v minimises::

    sum(trust (q - y ln q)) + strength sum(v_xx^2 + 2 v_xy^2 + v_yy^2) / 2

In a cosine series the penalty is nearly diagonal, and so is the data's curvature, which falls as
one over the wavenumber. That makes a good preconditioner for conjugate gradients.

Sums are taken without BLAS, whose rounding depends on the number of threads.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.fft import dctn, idctn, next_fast_len
from scipy.sparse import csr_array
from scipy.special import xlogy

from sparge.core.arrays import Booleans, Floats
from sparge.gamma.pixels import Grid

_HELD_OUT = 0.2
_MARGIN = 1.3
_LADDER = 1.5  # ratio of one trial resolution to the next
_SETTLED = 0.05  # fall of the objective in one step, below which noise hides any gain
_CLEARLY_WORSE = 5.0  # in the deviance of the rays held out
_TRIAL_STEPS, _FINAL_STEPS = 20, 80


@dataclass(frozen=True)
class Counts:
    """What each ray `counted`, against the net `blank` counts of an image of zeros.

    The variance is `excess` times Poisson's, plus what a relative variance of the blank adds.
    """

    counted: Floats
    blank: Floats
    background: Floats | float = 0.0
    excess: Floats | float = 1.0
    blank_variance: Floats | float = 0.0

    def net(self, depth: Floats) -> Floats:
        """The expected counts without background, on rays of the given optical `depth`."""
        return self.blank * np.exp(-np.clip(depth, -50, 50))

    def trust(self, depth: Floats) -> Floats:
        """Poisson's variance over the whole variance."""
        net = self.net(depth)
        return 1 / (self.excess + self.blank_variance * net**2 / (net + self.background))

    def slopes(self, depth: Floats, trust: Floats) -> tuple[Floats, Floats]:
        """The log-likelihood's slope in each ray's depth, and its expected curvature."""
        net = self.net(depth)
        weight = trust * net / (net + self.background)
        return weight * (net + self.background - self.counted), weight * net

    def deviance(self, depth: Floats) -> Floats:
        """Each ray's Poisson deviance, which tends to its squared residual in standard errors."""
        expected = self.net(depth) + self.background
        return 2 * (expected - self.counted + xlogy(self.counted, self.counted / expected))


@dataclass(frozen=True)
class Solution:
    """A flat image, the wavelength in m that it shows at about half contrast, and its cost.

    `depth` is the optical depth that the image gives each ray.
    """

    values: Floats
    depth: Floats
    resolution: float
    steps: int
    settled: bool = True


@dataclass(frozen=True)
class _State:
    values: Floats
    depth: Floats
    steps: int = 0
    settled: bool = False


@dataclass(frozen=True)
class _Problem:
    grid: Grid
    lengths: csr_array
    density: Floats
    counts: Counts

    @cached_property
    def size(self) -> int:
        return int(next_fast_len(int(_MARGIN * self.grid.pixels) + 2, real=True))

    @cached_property
    def window(self) -> tuple[slice, slice]:
        first = (self.size - self.grid.pixels) // 2
        return (slice(first, first + self.grid.pixels),) * 2

    @cached_property
    def laplacian(self) -> Floats:
        """Minus the eigenvalues of the five-point Laplacian: wavenumbers squared, per pixel."""
        along = (2 * np.sin(np.pi * np.arange(self.size) / (2 * self.size))) ** 2
        return along[:, None] + along

    @cached_property
    def uniform_depth(self) -> Floats:
        return self.lengths @ self.density

    @cached_property
    def stencils(self) -> tuple[Booleans, Booleans, Booleans]:
        """Where v_xx, v_yy and v_xy reach no pixel outside the circle, whose edge is thus free."""
        on = self.grid.touched.reshape(self.grid.pixels, -1)
        return (
            on[:, :-2] & on[:, 2:],
            on[:-2] & on[2:],
            on[:-1, :-1] & on[1:, 1:] & on[1:, :-1] & on[:-1, 1:],
        )

    def bending(self, values: Floats) -> Floats:
        """The gradient of the penalty at unit strength."""
        image = values.reshape(self.grid.pixels, -1)
        gradient = np.zeros_like(image)
        for kept, axes, weight in zip(
            self.stencils, ((1, 1), (0, 0), (0, 1)), (1, 1, 2), strict=True
        ):
            part = weight * kept * np.diff(np.diff(image, axis=axes[0]), axis=axes[1])
            for axis in axes:
                part = np.diff(part, axis=axis, prepend=0, append=0)
            gradient += part
        return gradient.ravel()

    def filtered(self, values: Floats, gains: Floats) -> Floats:
        padded, side = np.zeros((self.size, self.size)), self.grid.pixels
        padded[self.window] = values.reshape(side, side)
        return idctn(gains * dctn(padded))[self.window].ravel() * self.grid.touched

    def start(self) -> _State:
        """The best uniform image."""
        level, path = 0.0, self.uniform_depth
        for _ in range(8):
            slope, curvature = self.counts.slopes(level * path, self.counts.trust(level * path))
            step = np.sum(slope * path) / np.sum(curvature * path**2)
            level += np.clip(step, -1 / path.max(), 1 / path.max())
            if abs(step) * path.max() < 1e-3:
                break
        return _State(np.full(self.density.size, level), level * path)

    def descend(self, state: _State, resolution: float, used: Floats | float, most: int) -> _State:
        """Up to `most` steps of conjugate gradients, with the penalty that gives `resolution`."""
        if most < 1:
            return replace(state, settled=False)
        values, depth = state.values, state.depth
        trust = self.counts.trust(depth)
        # Even views blur by C / distance, whose double integral over a disc is 16 pi C R^3 / 3.
        reach, cut_off = self.grid.pixels / 2, 2 * np.pi * self.grid.pitch / resolution
        blur = (
            3 / 8 * np.sum(self.counts.slopes(depth, trust)[1] * self.uniform_depth**2) / reach**3
        )
        strength = blur / cut_off**5
        gains = 1 / (
            blur / np.sqrt(self.laplacian + (2 / reach) ** 2) + strength * self.laplacian**2
        )
        trust, back = trust * used, self.lengths.T
        direction, last, last_size = np.zeros_like(values), np.zeros_like(values), np.inf
        for step in range(1, most + 1):
            slope, curvature = self.counts.slopes(depth, trust)
            downhill = self.density * (back @ slope) - strength * self.bending(values)
            guided = self.filtered(downhill, gains)
            size = np.sum(guided * downhill)
            memory = max(0.0, (size - np.sum(guided * last)) / last_size)
            direction, last, last_size = guided + memory * direction, downhill, size
            change = self.lengths @ (self.density * direction)
            gain = np.sum(downhill * direction)
            bend = np.sum(curvature * change**2)
            bend += strength * np.sum(direction * self.bending(direction))
            if not bend > 0:
                return _State(values, depth, state.steps + step, True)
            limit = 1 / max(np.abs(change).max(), 1e-300)  # The quadratic holds for small changes.
            length = np.clip(gain / bend, -limit, limit)
            values, depth = values + length * direction, depth + length * change
            if gain**2 / bend / 2 < _SETTLED:
                return _State(values, depth, state.steps + step, True)
        return _State(values, depth, state.steps + most)


def _choose(problem: _Problem, state: _State, budget: int) -> tuple[_State, float]:
    """Step the resolution, finer and then coarser, while a fifth of the rays, held out, gain."""
    held = np.random.default_rng(0).random(state.depth.size) < _HELD_OUT
    trust, grid = problem.counts.trust(state.depth) * held, problem.grid
    first = max(grid.radius / 2, 2 * grid.pitch)
    best, chosen, least, steps = state, first, np.inf, 0
    for resolution, ratio in ((first, 1 / _LADDER), (first * _LADDER, _LADDER)):
        state, score = best, least
        while grid.pitch < resolution < 8 * grid.radius and steps < budget:
            most = min(_TRIAL_STEPS, budget - steps)
            state = problem.descend(
                replace(state, steps=steps), resolution, np.where(held, 0.0, 1.0), most
            )
            steps, score = state.steps, np.sum(trust * problem.counts.deviance(state.depth))
            if score < least:
                best, chosen, least = state, resolution, score
            elif score > least + _CLEARLY_WORSE:
                break
            resolution *= ratio
        if chosen < first:
            break
    return replace(best, steps=steps), chosen


def penalised_poisson(
    grid: Grid,
    lengths: csr_array,
    counts: Counts,
    *,
    density: Floats | None = None,
    resolution: float | None = None,
    iterations: int | None = None,
) -> Solution:
    """The image, at the given `resolution` (m) or the one that best predicts held-out rays.

    A pixel attenuates by its value times its `density`. `iterations` limits all steps together.
    """
    density = np.ones(grid.pixels**2) if density is None else density
    problem, budget = _Problem(grid, lengths, density, counts), iterations or 10**6
    state = problem.start()
    if resolution is None:
        state, resolution = _choose(problem, state, budget)
    state = problem.descend(state, resolution, 1.0, min(_FINAL_STEPS, budget - state.steps))
    return Solution(state.values, state.depth, resolution, state.steps, state.settled)
