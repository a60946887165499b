"""One record of counts on its way to positions, by any of the methods."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtri, xlogy

from sparge.carpt.compiled import compiled
from sparge.carpt.response import Response, Singles, counts_at, position_covariance, weights_of
from sparge.carpt.solver import solve
from sparge.carpt.starts import Starts
from sparge.core.arrays import Floats, Integers

Baseline = Callable[[Floats, float], tuple[Floats, Floats | None]]
_MOST_COUNTS = 1e12
_AMPLE = 8  # counts to spare with which a wrong minimum is sure to fit badly


@dataclass(frozen=True)
class Record:
    """Counts and results by row; NaN where a count is left out, or a row has no position.

    `seen` and `expected` are (row, padded detector). The rows of `results` are x, y, z, their
    variances and the deviance. `known` is the number of counts in a row, or 0 if all are zero.
    """

    seen: Singles
    known: Integers
    levels: Floats
    samples: float
    expected: Singles
    results: Floats

    @property
    def positions(self) -> Floats:
        """x, y and z in m, as (3, row)."""
        return self.results[:3]

    @property
    def variances(self) -> Floats:
        """Those of the `positions`, in m²."""
        return self.results[3:6]

    @property
    def deviance(self) -> Floats:
        """Twice the log-likelihood by which each row falls short of a perfect fit."""
        return self.results[6]

    def replace(self, detector: int, rows: Integers, counts: Singles | float) -> None:
        """Mask one detector's counts with NaN, or put them back."""
        self.seen[rows, detector] = counts
        left = self.seen[rows]
        self.known[rows] = np.isfinite(left).sum(axis=1) * (left > 0).any(axis=1)


@compiled()
def pack(table: Floats, columns: Integers, seen: Singles, known: Integers) -> None:
    """Copy the `columns` of a table into `seen`. `known` gets -1 for an impossible count."""
    for row in range(len(table)):
        present = positive = impossible = 0
        for d in range(len(columns)):
            count = seen[row, d] = table[row, columns[d]]
            present += count >= 0
            positive |= count > 0
            impossible |= (count < 0) | (count > _MOST_COUNTS)
        for d in range(len(columns), seen.shape[1]):
            seen[row, d] = np.nan
        known[row] = -1 if impossible else present * positive


class Locator:
    """Finds the positions of rows of a `Record`: by likelihood from `starts`, or by a baseline."""

    def __init__(self, response: Response, method: Starts | Baseline) -> None:
        self.response, self._method = response, method
        self.unknowns = 2 if response.bottom == response.top else 3
        freedom = np.arange(response.size + 1) - self.unknowns
        # A row that lacks a count needs one to spare, or nothing would show a wrong position.
        self._fewest = self.unknowns + min(freedom[-1], 1)
        self._poor_deviance = chdtri(np.maximum(freedom, 1), 1e-4)
        # With few detectors a wrong minimum can fit well, so those rows always get a wider search.
        doubtful = np.where(freedom >= _AMPLE, chdtri(np.maximum(freedom, 1), 3e-3), -1.0)
        self._limits = np.column_stack([doubtful, np.where(freedom >= 3, np.inf, -1.0)])

    def solve(self, record: Record, rows: Integers) -> None:
        """Fill in the results of those rows."""
        usable = record.known[rows] >= self._fewest
        record.results[:, rows[~usable]], record.expected[rows[~usable]] = np.nan, np.nan
        if isinstance(self._method, Starts):
            given = (record.seen, rows[usable], record.levels, record.samples, self.response)
            solve(*given, self._method, self._limits, record.results, record.expected)
        elif usable.any():
            self._by_baseline(self._method, record, rows[usable])

    def excess(self, record: Record) -> Floats:
        """Each row's deviance over that which chance gives once in 10,000 rows."""
        return record.deviance / self._poor_deviance[record.known]

    def _by_baseline(self, baseline: Baseline, record: Record, rows: Integers) -> None:
        response, levels = self.response, record.levels[rows]
        seen = record.seen[rows, : response.size].astype(float)
        positions, variances = baseline(self._undecayed(seen, levels), record.samples)
        radial = np.maximum(np.hypot(*positions[:, :2].T) / response.radius, 1)
        positions[:, :2] /= radial[:, None]
        positions[:, 2] = np.clip(positions[:, 2], response.bottom, response.top)
        means, slopes = counts_at(response, positions, levels)
        weights = weights_of(response, seen, record.samples)
        if variances is None:
            variances = np.einsum(
                "pii->pi", position_covariance(weights * means, slopes, self.unknowns)
            )
        deviance = 2 * np.nansum(weights * (xlogy(seen, seen / means) - seen + means), axis=1)
        record.results[:, rows] = np.vstack([positions.T, variances.T, deviance])
        record.expected[rows] = 1
        record.expected[rows, : response.size] = means

    def _undecayed(self, seen: Floats, levels: Floats) -> Floats:
        """The counts that the source would have given at the time of the calibration."""
        busy, background = (
            v[: self.response.size] for v in (self.response.busy, self.response.background)
        )
        true = seen / np.maximum(1 - busy * seen, 1e-3)
        true = true + np.maximum(true - background, 0) * np.expm1(-levels[:, None])
        return true / (1 + busy * true)
