"""Mistyped positions that the model's own error hides.

That error varies smoothly with position, and a typing slip does not. So each detector's relative
residuals are taken as a Gaussian process, and all are asked together whether a point lies elsewhere
along an axis. Points that share a coordinate are tried as a group too: a slip is often copied down
a column, and the copies vouch for one another.
"""

from dataclasses import dataclass, field

import numpy as np

from sparge.carpt.gaussian_process import (
    FEWEST_POINTS,
    MOST_POINTS,
    Kernel,
    choose_kernel,
    seen_from,
)
from sparge.core.arrays import Booleans, Floats

_SURE = 6.0  # standard errors of the shift
_LARGEST_SHARE = 0.2  # of the points that may be slips
_TRIALS = 3


@dataclass(frozen=True)
class _Evidence:
    """One detector's telling `rows`: residuals, their noise, and their slopes with position."""

    rows: Booleans
    places: Floats
    errors: Floats
    noise: Floats
    slopes: Floats
    _kernels: dict[bytes, Kernel] = field(default_factory=dict)

    def kernel(self, trusted: Booleans) -> Kernel:
        use = self.rows & trusted
        if (key := use.tobytes()) not in self._kernels:
            self._kernels[key] = choose_kernel(self.places[use], self.errors[use], self.noise[use])
        return self._kernels[key]

    def shift_terms(self, kernel: Kernel, trusted: Booleans, moves: Floats) -> Floats:
        """Score and information for each of the `moves` (candidate, point, 3)."""
        use = self.rows & trusted
        precision = kernel.levelled_precision(self.places[use], self.noise[use])
        changes = (moves[:, use] * self.slopes[use]).sum(axis=2)
        pulls = changes @ precision
        return np.stack([pulls @ self.errors[use], (pulls * changes).sum(axis=1)])


def find_slips(
    centres: Floats, points: Floats, errors: Floats, noise: Floats, telling: Booleans
) -> Booleans:
    """The points that at least two detectors, with crystals at `centres`, place elsewhere.

    `errors` (point, detector) are relative residuals and `noise` their counting errors; only
    those marked `telling` are used.
    """
    telling = telling & (np.where(telling, noise, np.inf).argsort(0).argsort(0) < MOST_POINTS)
    telling &= telling.sum(axis=0) >= 2 * FEWEST_POINTS
    trusted, watched = np.ones(len(points), dtype=bool), telling.sum(axis=1) >= 2
    if not watched.any():
        return ~trusted
    detectors = []
    for d in np.flatnonzero(telling.any(axis=0)):
        places = seen_from(centres[d], points)
        inverse_square = -2 * places[:, :3] / np.exp(places[:, 3:])
        detectors.append(
            _Evidence(telling[:, d], places, errors[:, d], noise[:, d], inverse_square)
        )
    moves = _candidates(points, watched)
    while (slip := _next_slip(detectors, trusted, moves)) is not None:
        trusted &= ~slip
    return ~trusted


def _candidates(points: Floats, watched: Booleans) -> Floats:
    """Unit moves along an axis, (candidate, point, 3): of one point, or of all with one value."""
    moves = []
    for axis, values in enumerate(points.T):
        groups = [np.arange(len(points)) == row for row in np.flatnonzero(watched)]
        shared = (watched & (values == value) for value in np.unique(values))
        groups += [group for group in shared if group.sum() > 1]
        moves += [np.outer(group, np.arange(3) == axis) for group in groups]
    return np.array(moves)


def _next_slip(detectors: list[_Evidence], trusted: Booleans, moves: Floats) -> Booleans | None:
    """The points of the likeliest move that is sure by kernels which were chosen without them."""

    def sureness(chosen_on: Booleans, tried: Floats) -> Floats:
        able = [each for each in detectors if (each.rows & chosen_on).sum() >= FEWEST_POINTS]
        terms = [each.shift_terms(each.kernel(chosen_on), trusted, tried) for each in able]
        score, information = sum(terms, np.zeros((2, len(tried))))
        return np.abs(score) / np.sqrt(information + 1e-12)

    members = moves.any(axis=2) & trusted
    allowed = members.sum(axis=1) + (~trusted).sum() <= _LARGEST_SHARE * len(trusted)
    first = sureness(trusted, moves) * allowed
    likely = [index for index in np.argsort(-first)[:_TRIALS] if first[index] > _SURE / 2]
    second = [sureness(trusted & ~members[index], moves[[index]])[0] for index in likely]
    return members[likely[np.argmax(second)]] if max(second, default=0) > _SURE else None
