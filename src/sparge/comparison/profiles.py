"""Radial profiles from different sources, and the figures of their difference."""

import math
from dataclasses import dataclass

import numpy as np

from sparge.core.arrays import Floats


@dataclass(frozen=True)
class RadialProfile:
    """`values` at ascending relative radii `xi`; their standard uncertainty `sd` may be NaN.

    A mean over a ring belongs at the ring's rms radius, where a parabola equals its mean.
    """

    xi: Floats
    values: Floats
    sd: Floats

    def at(self, xi: Floats) -> "RadialProfile":
        """Interpolated in the squared radius, and continued to the axis but not to the wall."""
        squares, values, sd = self.xi**2, self.values, self.sd
        if squares.size > 1 and squares[0] > 0:
            slope = (values[1] - values[0]) / (squares[1] - squares[0])
            values = np.append(values[0] - slope * squares[0], values)
            squares, sd = np.append(0, squares), np.append(sd[0], sd)
        wanted = np.where(np.isclose(xi**2, squares[-1]), squares[-1], xi**2)
        found = (np.interp(wanted, squares, each, np.nan, np.nan) for each in (values, sd))
        return RadialProfile(xi, *found)


@dataclass(frozen=True)
class ProfileErrors:
    """A profile less its reference, weighted by area. All are NaN if the two share no radius.

    `largest` keeps its sign. `relative` is `rms` over the reference's rms. `factor` is the multiple
    of the reference that best matches the profile. `deviation` is the rms of the differences over
    their standard uncertainties, and NaN unless each has one.
    """

    bias: float = math.nan
    rms: float = math.nan
    largest: float = math.nan
    relative: float = math.nan
    factor: float = math.nan
    deviation: float = math.nan


def cell_widths(centres: Floats) -> Floats:
    """The stretch that each of some ascending, distinct coordinates stands for."""
    return np.gradient(centres) if centres.size > 1 else np.ones(1)


def profile_errors(profile: RadialProfile, reference: RadialProfile) -> ProfileErrors:
    """Set `profile` against `reference` at the latter's radii, each standing for a ring."""
    ours, xi = profile.at(reference.xi), reference.xi
    shared = np.isfinite(ours.values - reference.values)
    if not shared.any():
        return ProfileErrors()
    ends = xi[[0, -1]] + cell_widths(xi)[[0, -1]] * [-0.5, 0.5]
    faces = np.clip(np.concatenate([ends[:1], (xi[1:] + xi[:-1]) / 2, ends[1:]]), 0, 1)
    area = np.diff(faces**2)[shared]
    area, known = area / area.sum(), reference.values[shared]
    error = ours.values[shared] - known
    sd = np.hypot(np.nan_to_num(ours.sd), np.nan_to_num(reference.sd))[shared]
    rms, power = math.sqrt(area @ error**2), float(area @ known**2) or math.nan
    return ProfileErrors(
        bias=float(area @ error),
        rms=rms,
        largest=float(error[np.abs(error).argmax()]),
        relative=rms / math.sqrt(power),
        factor=1 + float(area @ (error * known)) / power,
        deviation=math.sqrt(area @ (error / sd) ** 2) if (sd > 0).all() else math.nan,
    )
