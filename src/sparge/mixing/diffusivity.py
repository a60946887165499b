"""Eddy diffusivities by Degaleesan's scale-up method (Gupta 2002, eqs. A-9 to A-13)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sparge.core import Flag, HoldupProfile, InputError
from sparge.core.air_water import (
    HOLDUP_AT_1_CM_S,
    mean_diffusivities,
    mean_upflow,
    velocity_exponent,
)
from sparge.core.arrays import Floats
from sparge.core.errors import require_positive

_CM = 0.01
_RADIAL_SHAPE = (-5.0929, 5.0717, 0.1653)
_AXIAL_SHAPE = (-3.4979, 3.2704, 0.4693, 0.005035, 0.5847)
_DIAMETERS = (14.0, 60.0)  # cm
_VELOCITIES = (10.0, 100.0)  # cm/s
_ABSURD_VELOCITY = 1000.0  # cm/s
_REMEDY = "Give measured values as the model's `radial_diffusivity` and `axial_diffusivity`."


@dataclass(frozen=True)
class ScaleUp:
    """Eddy diffusivities Dr and Dz (m²/s), and the velocities (m/s) that go with them.

    `equivalent_velocity` is the gas velocity that gives air and water the same holdup.
    `recirculation_velocity` is a correlated mean upflow, a cross-check only. Both are NaN where
    the correlation diverges. `correlated` names the diffusivities that were not given.
    """

    equivalent_velocity: float
    radial_diffusivity: float
    axial_diffusivity: float
    recirculation_velocity: float
    correlated: tuple[str, ...]
    flags: tuple[Flag, ...]

    def radial_profile(self, xi: ArrayLike) -> Floats:
        """``Dr P2(xi)`` in m²/s. P2 has an area mean of 1.000."""
        return self.radial_diffusivity * np.polyval(_RADIAL_SHAPE, np.asarray(xi, dtype=float))

    def axial_profile(self, xi: ArrayLike) -> Floats:
        """``Dz P4(xi)`` in m²/s. P4 is as published, with an area mean of 0.965."""
        return self.axial_diffusivity * np.polyval(_AXIAL_SHAPE, np.asarray(xi, dtype=float))


def scale_up(
    mean_holdup: float,
    *,
    radius: float,
    equivalent_velocity: float | None = None,
    tube_factor: float = 1.0,
    radial_diffusivity: float | None = None,
    axial_diffusivity: float | None = None,
) -> ScaleUp:
    """Diffusivities of the ambient air-water column that has this `radius` (m) and holdup.

    In cm and s, with the diameter D::

        U_ge = (mean_holdup / 0.07)^(1 / (0.474 - 0.000626 D))
        Dr = 13 (D U_ge)^0.3 - 350 / D^0.8        Dz = 106.6 (D U_ge)^0.3 - 2325 / D^0.8

    For ambient air and water pass the actual gas velocity as `equivalent_velocity`. A given
    diffusivity replaces Dr or Dz. `tube_factor` then multiplies Dr, for cooling tubes.
    """
    HoldupProfile(mean_holdup).require_physical()
    require_positive(radius=radius, tube_factor=tube_factor)
    given = {"radial_diffusivity": radial_diffusivity, "axial_diffusivity": axial_diffusivity}
    values = {name: value for name, value in given.items() if value is not None}
    require_positive(**values)
    diameter = 2 * radius / _CM
    if equivalent_velocity is None:
        velocity = _equivalent_velocity(mean_holdup, diameter)
    else:
        require_positive(equivalent_velocity=equivalent_velocity)
        velocity = equivalent_velocity / _CM

    correlated = tuple(name for name in given if name not in values)
    values = dict(zip(given, mean_diffusivities(2 * radius, velocity * _CM), strict=True)) | values
    for name in correlated:
        if not values[name] > 0:
            cause = (
                f"diverges at a holdup of {mean_holdup:.3g}"
                if math.isnan(velocity)
                else f"gives no positive {name.replace('_', ' ')} at {velocity:.3g} cm/s of gas"
            )
            raise InputError(
                f"The scale-up correlation {cause} in a column of {diameter:.3g} cm. {_REMEDY}"
            )
    return ScaleUp(
        velocity * _CM,
        tube_factor * values["radial_diffusivity"],
        values["axial_diffusivity"],
        mean_upflow(2 * radius, velocity * _CM),
        correlated,
        _range_flags(diameter, velocity) if correlated else (),
    )


def _equivalent_velocity(holdup: float, diameter: float) -> float:
    """In cm/s; NaN in columns so wide that the exponent has run away."""
    exponent = velocity_exponent(diameter * _CM)
    if exponent <= 0 or holdup / HOLDUP_AT_1_CM_S > _ABSURD_VELOCITY**exponent:
        return math.nan
    return (holdup / HOLDUP_AT_1_CM_S) ** (1 / exponent)


def _range_flags(diameter: float, velocity: float) -> tuple[Flag, ...]:
    flags = []
    if not _DIAMETERS[0] <= round(diameter, 6) <= _DIAMETERS[1]:
        flags.append(
            Flag(
                "scale_up_diameter",
                f"The eddy diffusivities are extrapolated to a column of {diameter:.3g} cm; the "
                f"correlation has been used from {_DIAMETERS[0]:g} to {_DIAMETERS[1]:g} cm.",
                _REMEDY,
            )
        )
    if not _VELOCITIES[0] <= round(velocity, 6) <= _VELOCITIES[1]:
        flags.append(
            Flag(
                "scale_up_velocity",
                "The eddy diffusivities are extrapolated to an equivalent air-water gas velocity "
                f"of {velocity:.3g} cm/s; the correlation is for churn-turbulent flow, from "
                f"{_VELOCITIES[0]:g} to {_VELOCITIES[1]:g} cm/s.",
                _REMEDY,
            )
        )
    return tuple(flags)
