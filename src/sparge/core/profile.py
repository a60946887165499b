"""The power-law radial profile of gas holdup."""

from collections.abc import Callable
from dataclasses import astuple, dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from sparge.core.arrays import Floats
from sparge.core.errors import InputError
from sparge.core.quadrature import unit_gauss
from sparge.core.uncertainty import Cause, Values, correlated, propagate

_INPUTS = {
    "mean_holdup": "mean holdup",
    "exponent": "holdup shape",
    "wall_parameter": "holdup shape",
}
_SHAPE = ("exponent", "wall_parameter")
_SHAPE_STEP, _LEAST_SHAPE = 0.1, 0.01


@dataclass(frozen=True)
class HoldupProfile:
    """``holdup(xi) = mean (m + 2) / (m + 2 - 2c) (1 - c xi^m)``, with ``xi = r / R``.

    `mean` is the area average, `exponent` is m and `wall_parameter` is c (Gupta 2002, eq. 7-10).
    Any values can be held, because an estimate from bad data must be reportable;
    `require_physical` refuses those that no column can have.
    """

    mean: float
    exponent: float = 2.0
    wall_parameter: float = 0.0

    @classmethod
    def of(cls, values: Values) -> "HoldupProfile":
        """From `mean_holdup`, `exponent` and `wall_parameter`, which must be physical."""
        profile = cls(*(values[name] for name in _INPUTS))
        profile.require_physical()
        return profile

    @property
    def centre(self) -> float:
        """Holdup on the axis."""
        return self.mean * (self.exponent + 2) / (self.exponent + 2 - 2 * self.wall_parameter)

    def __call__(self, xi: ArrayLike) -> Floats:
        """Holdup at the relative radii `xi`."""
        return self.centre * (1 - self.wall_parameter * np.abs(xi) ** self.exponent)

    def chord_mean(self, offset: ArrayLike) -> Floats:
        """Mean holdup along chords that pass the axis at `offset` radii."""
        squared = np.asarray(offset, dtype=float)[..., None] ** 2
        along, weights = unit_gauss(32)
        return self(np.sqrt(squared + (1 - squared) * along**2)) @ weights

    def require_physical(self) -> None:
        """Raise `InputError` unless the holdup lies in [0, 1) at every radius."""
        if not 0 <= self.mean < 1:
            raise InputError(f"A mean holdup of {self.mean:.3g} is impossible: it lies in [0, 1).")
        if not (self.exponent > 0 and 0 <= self.wall_parameter <= 1):
            raise InputError(
                "A holdup profile needs a positive exponent and a wall parameter from 0 to 1, "
                f"but has {self.exponent:.3g} and {self.wall_parameter:.3g}."
            )
        if not self.centre < 1:
            raise InputError(
                f"A mean holdup of {self.mean:.3g} with wall parameter {self.wall_parameter:.3g} "
                f"is impossible: the holdup on the axis would be {self.centre:.3g}."
            )


@dataclass(frozen=True)
class ProfileEstimate:
    """A profile with the 3 x 3 covariance of (mean, exponent, wall parameter).

    `assumed` names the parameters that were held fixed; their rows and columns are zero.
    """

    profile: HoldupProfile
    covariance: Floats
    assumed: tuple[str, ...] = ()

    @property
    def sd(self) -> Floats:
        """Standard uncertainties of mean, exponent and wall parameter."""
        return np.sqrt(np.diag(self.covariance))

    def sd_at(self, xi: ArrayLike) -> Floats:
        """Standard uncertainty of the holdup at the relative radii `xi`, to first order."""
        values, step = np.array(astuple(self.profile)), 1e-6
        slopes = np.stack(
            [
                HoldupProfile(*(values + shift))(xi) - HoldupProfile(*(values - shift))(xi)
                for shift in step * np.eye(3)
            ],
            axis=-1,
        ) / (2 * step)
        variance = np.einsum("...i,ij,...j->...", slopes, self.covariance, slopes)
        return np.sqrt(np.maximum(variance, 0))

    @property
    def values(self) -> dict[str, float]:
        """The parameters by name, as `causes` move them and `HoldupProfile.of` reads them."""
        return dict(zip(_INPUTS, astuple(self.profile), strict=True))

    @property
    def causes(self) -> list[Cause]:
        """The uncertainty of the mean, and that of the shape at a given mean.

        The shape's steps are kept short. Where a profile is flat, the likely exponents and wall
        parameters lie along a curve, to which the covariance is only the tangent.
        """

        def shortened(cause: Cause) -> Cause:
            shifts = [abs(cause.shifts.get(name, 0.0)) for name in _SHAPE]
            sizes = [max(abs(self.values[name]), _LEAST_SHAPE) for name in _SHAPE]
            reach = max(np.divide(shifts, sizes)) / _SHAPE_STEP
            return replace(cause, step=1 / reach) if reach > 1 else cause

        return [shortened(cause) for cause in correlated(_INPUTS, self.covariance)]

    def spread(self, model: Callable[[HoldupProfile], Floats]) -> Floats:
        """Standard uncertainty that the profile gives to the results of `model`."""
        budget = propagate(
            lambda values: {"all": model(HoldupProfile.of(values))}, self.values, self.causes
        )
        return budget.sd("all")
