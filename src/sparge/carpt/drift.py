"""Score tests for a change of gain, in one detector or in all, with every position left free."""

from dataclasses import dataclass

import numpy as np

from sparge.carpt.locating import Locator, Record
from sparge.carpt.response import counts_at, position_covariance, weights_of
from sparge.core.arrays import Floats, Integers

_SURE = 5.0  # standard errors
_FEWEST_ROWS, _PROBED_ROWS = 20, 200


@dataclass(frozen=True)
class GainTest:
    """The `score` of each detector's ln(gain) over some rows, and its `information` matrix.

    `scatter` is the model's own relative error, which does not average out over rows.
    """

    score: Floats
    information: Floats
    scatter: Floats

    @classmethod
    def of(cls, locator: Locator, record: Record, rows: Integers) -> "GainTest | None":
        """The test over the given `rows` of a solved record.

        It is None without counts to spare: then nothing tells a change of gain from one of place.
        """
        response, unknowns, size = locator.response, locator.unknowns, locator.response.size
        seen, expected = (
            each[rows, :size].astype(float) for each in (record.seen, record.expected)
        )
        weights = weights_of(response, seen, record.samples)
        working = int(weights.any(axis=0).sum())
        if working < max(unknowns + 3, 0.75 * size) or len(rows) < _FEWEST_ROWS:
            return None
        strength, some = weights * expected, slice(None, None, 1 + len(rows) // _PROBED_ROWS)
        slopes = counts_at(response, record.positions[:, rows[some]].T)[1]
        pull = slopes * strength[some, None]
        covariance = position_covariance(strength[some], slopes, unknowns)
        absorbed = np.einsum("pid,pie->de", pull, np.einsum("pij,pjd->pid", covariance, pull))
        own = strength[some].sum(axis=0) + 1e-9
        scale = np.sqrt(strength.sum(axis=0) / own)
        return cls(
            (weights * np.nan_to_num(seen - expected)).sum(axis=0),
            (np.diag(own) - absorbed) * np.outer(scale, scale),
            response.scatter[:size].astype(float),
        )

    def common_change(self, least: float) -> float:
        """The relative change of all gains together; zero unless it is sure and over `least`."""
        precision = max(self.information.sum(), 1e-9)
        change = float(self.score.sum() / precision)
        least = max(least, float(self.scatter.mean()), _SURE / np.sqrt(precision))
        return change if abs(change) > least else 0.0

    def lone_change(self, least: float) -> tuple[int, float] | None:
        """The detector whose own change explains most, and that change if sure and over `least`."""
        common = self.information.sum(axis=1)
        score = self.score - common * self.score.sum() / common.sum()
        precision = np.maximum(np.diag(self.information) - common**2 / common.sum(), 1e-9)
        worst = int((score**2 / precision).argmax())
        change = float(score[worst] / precision[worst])
        least = max(least, 3 * self.scatter[worst], _SURE / np.sqrt(precision[worst]))
        return (worst, max(change, -0.99)) if abs(change) > least else None
