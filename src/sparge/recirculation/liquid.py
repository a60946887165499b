"""The liquid's velocity profile, from the momentum balance (Gupta 2002, eqs. 6-57 to 6-68)."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.optimize import brentq

from sparge.core import HoldupProfile, InputError
from sparge.core.arrays import Floats
from sparge.core.constants import GRAVITY
from sparge.core.errors import require_positive
from sparge.recirculation.fluids import Fluids
from sparge.recirculation.radial import area_integral, first_reversal, gas_within

MixingLength = Literal["kumar", "nikuradse", "joshi"]

_MIXING_LENGTHS: dict[str, Callable[[Floats], Floats]] = {
    "kumar": lambda xi: 7.85 * (1 - xi) / (xi + 1.197) ** 3.078 - 3.809 * (1 - xi) ** 2.862,
    "nikuradse": lambda xi: 0.14 - 0.08 * xi**2 - 0.06 * xi**4,
    "joshi": lambda xi: np.full_like(xi, 0.16),
}
_FLAT = 1e-3
# The core's points crowd at its edge, where the slope behaves like a square root.
_CORE = (1 - np.cos(np.linspace(0, np.pi, 601))) / 2
_FILM = np.linspace(0, 1, 81)[1:]
_GAUSS = (1 + np.array([[-1.0], [1.0]]) / np.sqrt(3)) / 2


@dataclass(frozen=True)
class LiquidFlow:
    """The liquid's time-mean axial velocity (m/s, up is positive) on ascending `r` (m).

    `r` runs from the axis to the wall and resolves the wall film, so it is not evenly spaced.
    `film_radius` is that of zero shear and fastest downflow. `pressure_gradient` is -dp/dz in
    Pa/m. `continuity_residual` (m/s) is the net flux of these arrays by the trapezoid rule,
    minus the superficial velocity.
    """

    r: Floats
    holdup: Floats
    velocity: Floats
    centre_velocity: float
    inversion_radius: float
    film_radius: float
    pressure_gradient: float
    continuity_residual: float

    @property
    def xi(self) -> Floats:
        """`r` over the column's radius."""
        return self.r / self.r[-1]


def solve_liquid(
    holdup: HoldupProfile,
    *,
    radius: float,
    fluids: Fluids,
    liquid_velocity: float = 0.0,
    mixing_length: MixingLength = "kumar",
    length_factors: tuple[float, float] = (1.0, 1.0),
) -> LiquidFlow:
    """The developed liquid flow that a holdup profile drives; the gas velocity plays no part.

    The shear stress follows from the profile and one unknown, the radius at which it vanishes.
    Inside that radius it is carried by a mixing length, outside by a laminar film. The radius is
    chosen so that the net flux is the superficial `liquid_velocity` (m/s). The two
    `length_factors` multiply the mixing length on the axis and at the wall, and their logarithm
    goes with the area in between.
    """
    _check(holdup, radius, liquid_velocity, mixing_length)
    on_axis, at_wall = length_factors
    require_positive(length_factor=min(length_factors))
    m, nu = holdup.exponent, fluids.kinematic_viscosity
    drive = (1 - fluids.density_ratio) * holdup.wall_parameter * holdup.centre / (m + 2)

    def march(edge: float) -> tuple[Floats, Floats, float]:
        """The grid, the fall of velocity over each of its intervals, and the net flux."""
        xi = np.concatenate([edge * _CORE, 1 - (1 - edge) * (1 - _FILM)])
        width = np.diff(xi)
        at = xi[:-1] + _GAUSS * width
        stress = GRAVITY * radius * drive * at * (edge**m - at**m) / (1 - holdup(at))
        length = _MIXING_LENGTHS[mixing_length](at) * on_axis * (at_wall / on_axis) ** at**2
        eddies = 4 * length**2 * radius**2 * np.maximum(stress, 0)
        fall = radius * stress / (nu + np.sqrt(nu**2 + eddies)) * width
        # Integrated by parts, the flux needs only the slope and the liquid's area inside.
        return xi, fall.sum(axis=0), float(np.sum(fall * (at**2 - gas_within(holdup, at))))

    most = march(1.0)[2]
    if liquid_velocity >= most:
        raise InputError(
            f"At a liquid velocity of {liquid_velocity:.3g} m/s no liquid flows down: this holdup "
            f"profile drives a downflow only below {most:.3g} m/s, and the recirculation model "
            "needs one. Check `liquid_velocity` and the profile's wall parameter."
        )
    no_upflow = InputError(
        f"At a liquid velocity of {liquid_velocity:.3g} m/s no liquid flows up, so there is no "
        "recirculation to model. Check `liquid_velocity`; up is positive."
    )
    if liquid_velocity <= march(0.0)[2]:
        raise no_upflow
    edge = brentq(lambda edge: march(edge)[2] - liquid_velocity, 0.0, 1.0, xtol=1e-14)
    xi, fall, _ = march(edge)
    velocity = np.append(np.cumsum(fall[::-1])[::-1], 0.0)
    if velocity[0] <= 0:
        raise no_upflow
    weight = 1 - (1 - fluids.density_ratio) * float(gas_within(holdup, edge)) / edge**2
    return LiquidFlow(
        r=radius * xi,
        holdup=holdup(xi),
        velocity=velocity,
        centre_velocity=float(velocity[0]),
        inversion_radius=radius * first_reversal(xi, velocity),
        film_radius=radius * edge,
        pressure_gradient=fluids.liquid_density * GRAVITY * weight,
        continuity_residual=area_integral(xi, (1 - holdup(xi)) * velocity) - liquid_velocity,
    )


def measured_liquid(
    holdup: HoldupProfile,
    xi: Floats,
    velocity: Floats,
    *,
    radius: float,
    fluids: Fluids,
    liquid_velocity: float = 0.0,
) -> LiquidFlow:
    """A `velocity` (m/s) measured at ascending relative radii `xi`, in the model's place.

    It is held level beyond its ends, and shifted evenly to carry the superficial
    `liquid_velocity`. The pressure gradient is the dispersion's weight.
    """
    holdup.require_physical()
    if not (xi.size > 1 and (np.diff(xi) > 0).all() and np.isfinite(velocity).all()):
        raise InputError("A measured velocity needs a number at each of several ascending radii.")
    fine = np.linspace(0, 1, 801)
    liquid, closed = 1 - holdup(fine), np.interp(fine, xi, velocity)
    closed += (liquid_velocity - area_integral(fine, liquid * closed)) / area_integral(fine, liquid)
    inversion = first_reversal(fine, closed)
    if not inversion < fine[-3]:
        raise InputError(
            "The measured liquid does not rise in the core and sink at the wall, as the "
            "compartments need. Check the measurement, or use the modelled profiles."
        )
    weight = 1 - (1 - fluids.density_ratio) * holdup.mean
    return LiquidFlow(
        r=radius * fine,
        holdup=holdup(fine),
        velocity=closed,
        centre_velocity=float(closed[0]),
        inversion_radius=radius * inversion,
        film_radius=radius * fine[-2],
        pressure_gradient=fluids.liquid_density * GRAVITY * weight,
        continuity_residual=area_integral(fine, liquid * closed) - liquid_velocity,
    )


def _check(holdup: HoldupProfile, radius: float, liquid_velocity: float, length: str) -> None:
    holdup.require_physical()
    require_positive(radius=radius)
    if not np.isfinite(liquid_velocity):
        raise InputError(f"The liquid velocity must be a number, but is {liquid_velocity}.")
    if length not in _MIXING_LENGTHS:
        raise InputError(
            f"There is no mixing length {length!r}. Choose from {', '.join(_MIXING_LENGTHS)}."
        )
    if holdup.wall_parameter < _FLAT or holdup.mean == 0:
        raise InputError(
            f"The holdup profile is flat (mean {holdup.mean:.3g}, wall parameter "
            f"{holdup.wall_parameter:.2g}), so nothing drives a recirculation. Measure the radial "
            "profile, or give `holdup.wall_parameter` or `holdup.gauge`."
        )
