"""Carries the uncertainty of named inputs through any model, and says which input matters."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sparge.core.arrays import Floats
from sparge.core.errors import InputError

Values = Mapping[str, float]
Outputs = Mapping[str, ArrayLike]
Model = Callable[[Values], Outputs]

_SMALL_SHARE = 0.05
_STEP_SIZES = 0.5 ** np.arange(11)


@dataclass(frozen=True)
class Cause:
    """One independent cause of uncertainty: how far one standard deviation of it moves each value.

    Causes with the same `name` are ranked as one input. With `logarithmic` the `shifts` are those
    of the values' logarithms. An `allowance` stands for the model's own error, and is kept apart
    from what was measured. For a `linear` cause one solution of the model is enough. The model is
    solved `step` standard deviations away.
    """

    name: str
    shifts: Values
    logarithmic: bool = False
    allowance: bool = False
    linear: bool = False
    step: float = 1.0

    def moved(self, values: Values, size: float) -> dict[str, float]:
        """The `values` at `size` standard deviations."""
        return dict(values) | {
            key: float(
                values[key] * np.exp(size * by) if self.logarithmic else values[key] + size * by
            )
            for key, by in self.shifts.items()
        }


def relative(name: str, key: str, share: float, *, allowance: bool = False) -> Cause:
    """The value under `key` is known to a factor ``exp(±share)``, and so never changes sign."""
    return Cause(name, {key: share}, True, allowance, linear=share <= _SMALL_SHARE)


def correlated(
    names: Mapping[str, str], covariance: ArrayLike, *, logarithmic: bool = False
) -> list[Cause]:
    """Independent causes that give the values under the keys of `names` their `covariance`.

    They are the columns of its Cholesky factor: the first value is credited with all that moves
    with it, and each later one with what is left. The covariance may be singular.
    """
    left, causes = np.array(covariance, dtype=float), []
    rounding = 1e-12 * np.diag(left)
    for index, name in enumerate(names.values()):
        if not left[index, index] <= rounding[index]:  # NaN goes on into the results.
            step = left[index] / np.sqrt(left[index, index])
            left = left - np.outer(step, step)
            shifts = dict(zip(list(names)[index:], step[index:].tolist(), strict=True))
            causes.append(Cause(name, shifts, logarithmic))
    return causes


@dataclass(frozen=True)
class Budget:
    """A model's `values`, and for each the `variances` by input. `allowances` are the model's."""

    values: Mapping[str, Floats]
    variances: Mapping[str, Mapping[str, Floats]]
    allowances: frozenset[str] = frozenset()

    def sd(self, quantity: str) -> Floats:
        """The standard uncertainty that measured inputs and parameters cause."""
        return self._root_sum(quantity, of_model=False)

    def model_sd(self, quantity: str) -> Floats:
        """The standard uncertainty that the allowances for the model's own error add to `sd`."""
        return self._root_sum(quantity, of_model=True)

    def shares(self, quantity: str) -> dict[str, float]:
        """Each input's share of the whole variance, summed along a curve; NaN if there is none."""
        parts = {name: float(np.nansum(each)) for name, each in self.variances[quantity].items()}
        whole = sum(parts.values())
        is_exact = whole <= 1e-18 * np.nansum(self.values[quantity] ** 2)  # But for rounding.
        return {name: np.nan if is_exact else part / whole for name, part in parts.items()}

    def _root_sum(self, quantity: str, *, of_model: bool) -> Floats:
        total = 0 * self.values[quantity]  # What has no value has no uncertainty either.
        for name, variance in self.variances[quantity].items():
            if (name in self.allowances) == of_model:
                total = total + variance
        return np.sqrt(total)


def propagate(model: Model, values: Values, causes: Iterable[Cause]) -> Budget:
    """The uncertainty of every number and curve that `model` returns for the named `values`.

    The model is solved one standard deviation each way for each cause, which adds the variance
    ``(up - down)² / 4 + (up + down - 2 centre)² / 2``. That is exact for a parabola in a Gaussian
    input, so a curve's band does not close at its peak. The model refuses values outside its
    range by raising `InputError`, or gives NaN for an output that it lacks there. The step the
    other way then stands for both. If both are refused they are halved, and the change is scaled
    back up.
    """
    centre = _solved(model, values)
    variances: dict[str, dict[str, Floats]] = {quantity: {} for quantity in centre}
    allowances = set()
    for cause in causes:
        if cause.moved(values, 1.0) == dict(values):
            continue
        if cause.allowance:
            allowances.add(cause.name)
        for quantity, variance in _variances(model, values, cause, centre).items():
            variances[quantity][cause.name] = variances[quantity].get(cause.name, 0) + variance
    return Budget(centre, variances, frozenset(allowances))


def _solved(model: Model, values: Values) -> dict[str, Floats]:
    return {name: np.asarray(value, dtype=float) for name, value in model(values).items()}


def _variances(
    model: Model, values: Values, cause: Cause, centre: Mapping[str, Floats]
) -> dict[str, Floats]:
    for size in cause.step * _STEP_SIZES if np.isfinite(list(cause.shifts.values())).all() else ():
        slopes = []
        for signed in (size, -size):
            try:
                found = _solved(model, cause.moved(values, signed))
            except InputError:
                continue
            slopes.append({n: (found.get(n, np.nan) - at) / signed for n, at in centre.items()})
            if cause.linear:
                break
        if slopes:
            return {name: _variance(slopes[0][name], slopes[-1][name]) for name in centre}
    return {name: np.full_like(value, np.nan) for name, value in centre.items()}


def _variance(up: Floats, down: Floats) -> Floats:
    """From the changes per standard deviation on each side, of which one may be missing."""
    up, down = np.where(np.isnan(up), down, up), np.where(np.isnan(down), up, down)
    return (up + down) ** 2 / 4 + (up - down) ** 2 / 2
