"""Measured responses, and how a predicted one is laid over them."""

from dataclasses import dataclass

import numpy as np

from sparge.core import InputError
from sparge.core.arrays import Booleans, Floats
from sparge.mixing.response import resampled

_FEWEST = 8


@dataclass(frozen=True)
class Records:
    """`values` (detector, time) of any gain and offset, at ascending `time` (s) from the injection.

    NaN marks a gap. `sd` is the standard uncertainty of counts, whose variance grows with their
    value; without it each detector's noise is taken as even, and found from its residuals.
    """

    time: Floats
    values: Floats
    sd: Floats | None = None

    def __post_init__(self) -> None:
        shapes = {self.values.shape, self.values.shape if self.sd is None else self.sd.shape}
        if shapes != {(len(self.values), self.time.size)} or (np.diff(self.time) <= 0).any():
            raise InputError("Each record needs one value for each of the ascending times.")
        for number, usable in enumerate(self.usable, start=1):
            if np.count_nonzero(usable & (self.time > 0)) < _FEWEST:
                raise InputError(
                    f"Record {number} has fewer than {_FEWEST} usable samples after the "
                    "injection. Check `injection_time`, or leave that detector out."
                )

    @property
    def usable(self) -> Booleans:
        return np.isfinite(self.values + (0 if self.sd is None else self.sd))

    def sample(self, time: Floats, curves: Floats) -> Floats:
        """The mean of `curves`, which start at time zero, over each sample's interval."""
        gate = float(np.median(np.diff(self.time)))
        if gate <= time[1] - time[0]:
            return resampled(self.time, time, curves)
        # The curves hold their last value, so that the last gate is whole.
        time, curves = np.append(time, time[-1] + gate), np.hstack([curves, curves[:, -1:]])
        areas = np.cumsum(np.diff(time) * (curves[:, 1:] + curves[:, :-1]) / 2, axis=1)
        edges = self.time + gate / 2 * np.array([[-1], [1]])
        means = [np.diff(np.interp(edges, time, np.append(0, area)), axis=0)[0] for area in areas]
        return np.array(means) / gate

    def weights(self, fitted: Floats | None) -> Floats:
        """One over each sample's variance, given the curves `fitted` so far; zero in a gap.

        The variance of counts is taken at the fitted rate, as Poisson's likelihood has it. Taken
        at the measured one, it would favour the samples that fell low.
        """
        weights = np.zeros_like(self.values)
        for row, usable in enumerate(self.usable):
            values = self.values[row, usable]
            if self.sd is None:
                level = values.mean() if fitted is None else fitted[row, usable]
                floor = 1e-8 * np.ptp(values) ** 2
                variance = np.full(values.size, max(np.mean((values - level) ** 2), floor))
            else:
                stated = self.sd[row, usable] ** 2
                variance = np.full(values.size, stated.mean())
                if fitted is not None and np.ptp(values) > 0:
                    slope = max(np.cov(values, stated)[0, 1] / np.var(values, ddof=1), 0)
                    variance += slope * (fitted[row, usable] - values.mean())
                    variance = np.maximum(
                        variance, max(np.quantile(stated, 0.1), 1e-3 * stated.mean())
                    )
            weights[row, usable] = 1 / np.maximum(variance, 1e-100)
        return weights

    def scales(self, curves: Floats, weights: Floats) -> tuple[Floats, Floats]:
        """Each detector's gain and offset, as columns, that lay `curves` over its record."""
        values, share = np.where(weights > 0, self.values, 0), weights / weights.sum(1)[:, None]

        def mean(of: Floats) -> Floats:
            return np.sum(share * of, axis=1, keepdims=True)

        centred = curves - mean(curves)
        gain = mean(centred * values) / np.maximum(mean(centred**2), 1e-200)
        return gain, mean(values) - gain * mean(curves)
