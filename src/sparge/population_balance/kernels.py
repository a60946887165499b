"""How fast bubbles rise, merge and break."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import beta, betainc

from sparge.core import InputError
from sparge.core.arrays import Floats
from sparge.core.bubbles import WAVE_GRAVITY, WAVE_TENSION
from sparge.core.constants import GRAVITY
from sparge.core.errors import require_positive

_CROSS_SECTIONS = {"reduced": (0.089 * np.pi, np.pi / 16), "geometric": (0.35 * np.pi, np.pi / 4)}
_FILM_THINNING = np.log(1e-4 / 1e-8)
_STRUCTURE_CONSTANT = 8.2
_BREAKAGE_CONSTANT = 0.25
# Up to 1 the formula gives a rate, but beyond 0.912 no daughters, so that gas would vanish.
_LARGEST_BREAKING_RATIO = 0.9


@dataclass(frozen=True)
class Column:
    """The conditions, in SI units. Gas enters at `source_height` and leaves at `height`.

    `holdup` is the mean between them, `gas_velocity` is superficial and `pressure` absolute, both
    at the surface; without a pressure the gas does not expand. `dissipation` is per unit mass, by
    default ``g U``. `diffusivity` is that of the solute in the liquid.
    """

    diameter: float
    height: float
    gas_velocity: float
    holdup: float
    source_height: float = 0.0
    liquid_velocity: float = 0.0
    density: float = 1000.0
    viscosity: float = 1e-3
    surface_tension: float = 0.072
    diffusivity: float = 2e-9
    pressure: float | None = None
    dissipation: float | None = None
    gravity: float = GRAVITY

    def __post_init__(self) -> None:
        may_be_zero = ("source_height", "liquid_velocity")
        require_positive(
            **{k: v for k, v in vars(self).items() if v is not None and k not in may_be_zero}
        )
        if not np.isfinite(self.liquid_velocity):
            raise InputError("The liquid velocity must be a number.")
        if self.holdup >= 0.7:
            raise InputError(
                f"A holdup of {self.holdup:g} is a foam, not a swarm of bubbles. Give the holdup "
                "as a fraction."
            )
        if not self.source_height < self.height:
            raise InputError(
                f"The gas enters at {self.source_height:g} m, which is not below the surface at "
                f"{self.height:g} m. Check `source_height` and `column.height`."
            )

    @property
    def power(self) -> float:
        """The dissipation in use."""
        return self.dissipation or self.gravity * self.gas_velocity

    @property
    def compression(self) -> float:
        """Rise of the pressure with depth, over the pressure at the surface, in 1/m."""
        weight = self.density * self.gravity * (1 - self.holdup)
        return weight / self.pressure if self.pressure else 0.0

    def relative_pressure(self, z: ArrayLike) -> Floats:
        """Pressure at the heights `z`, over that at the surface."""
        return 1 + self.compression * (self.height - np.asarray(z, float))

    def require_inside(self, z: ArrayLike) -> None:
        """Refuse heights at which there are no bubbles."""
        for height in np.ravel(z):
            if not self.source_height - 1e-9 <= height <= self.height + 1e-9:
                raise InputError(
                    f"A height of {height:g} m is outside the dispersion, which runs from "
                    f"{self.source_height:g} to {self.height:g} m."
                )

    def rise_velocity(self, diameter: ArrayLike) -> Floats:
        """The wave law, ``sqrt(2.14 sigma / (rho d) + 0.505 g d)``."""
        size = np.asarray(diameter, float)
        capillary = WAVE_TENSION * self.surface_tension / (self.density * size)
        return np.sqrt(capillary + WAVE_GRAVITY * self.gravity * size)

    @property
    def shear_rate(self) -> float:
        """``5.3 u_max / R``, with the speed on the axis from eddy viscosity ``0.0536 D^1.77``."""
        drive = (1 - 0.75 * self.holdup) / (1 - self.holdup) * self.holdup * self.gravity
        centre = drive * self.diameter**2 / (48 * 0.0536 * self.diameter**1.77)
        return float(5.3 * centre / (self.diameter / 2))

    @property
    def critical_diameter(self) -> float:
        """Below it, surface tension withstands the eddies."""
        tension = 12 * self.surface_tension / (_STRUCTURE_CONSTANT * self.density)
        return float(tension**0.6 * self.power**-0.4)


@dataclass(frozen=True)
class Kernels:
    """Multipliers on the three causes of collision, and on the rate of breakage.

    The "geometric" `cross_section` is about four times the "reduced" one, so a fitted multiplier
    holds only for its own.
    """

    turbulence: float = 1.0
    buoyancy: float = 1.0
    shear: float = 0.0
    breakage: float = 1.0
    cross_section: Literal["reduced", "geometric"] = "reduced"

    def __post_init__(self) -> None:
        if self.cross_section not in _CROSS_SECTIONS:
            raise InputError(f"The cross-section is reduced or geometric: {self.cross_section!r}.")
        for name in ("turbulence", "buoyancy", "shear", "breakage"):
            if not 0 <= getattr(self, name) < np.inf:
                raise InputError(f"The {name} multiplier must be finite, and zero or more.")


def collision_rate(first: Floats, second: Floats, column: Column, kernels: Kernels) -> Floats:
    """Volume that a pair of diameters sweeps, in m³/s (Prince and Blanch)."""
    turbulent, buoyant = _CROSS_SECTIONS[kernels.cross_section]
    eddies = np.sqrt(first ** (2 / 3) + second ** (2 / 3))
    overtaking = np.abs(column.rise_velocity(first) - column.rise_velocity(second))
    reach = first + second
    return reach**2 * (
        kernels.turbulence * turbulent * column.power ** (1 / 3) * eddies
        + kernels.buoyancy * buoyant * overtaking
        + kernels.shear * column.shear_rate / 6 * reach
    )


def coalescence_efficiency(first: Floats, second: Floats, column: Column) -> Floats:
    """``exp(-drainage time / contact time)``; both go with the harmonic mean of the radii."""
    radius = 1 / (1 / first + 1 / second)
    drainage = np.sqrt(column.density / (16 * column.surface_tension)) * _FILM_THINNING
    return np.exp(-drainage * column.power ** (1 / 3) * radius ** (3 / 2 - 2 / 3))


def breakage_rate(diameter: Floats, column: Column) -> Floats:
    """``0.25 sqrt(8.2 (e d)^(2/3) - 12 sigma / (rho d)) / d`` in 1/s (Martínez-Bazán et al.)."""
    stress = _STRUCTURE_CONSTANT * (column.power * diameter) ** (2 / 3)
    excess = stress - 12 * column.surface_tension / (column.density * diameter)
    breaks = column.critical_diameter < _LARGEST_BREAKING_RATIO * diameter
    return _BREAKAGE_CONSTANT * np.sqrt(np.where(breaks, excess, 0)) / diameter


def daughters_below(fractions: Floats, critical_ratios: Floats) -> tuple[Floats, Floats]:
    """Number and volume of the daughters under each of the `fractions` of their mother's volume.

    Rows are mothers, by the critical diameter over their own, L. The density of the fraction V is
    ``(V^(2/9) - L^(5/3)) ((1 - V)^(2/9) - L^(5/3))`` where positive, scaled to two daughters.
    """
    level = np.minimum(critical_ratios, _LARGEST_BREAKING_RATIO)[:, None] ** (5 / 3)
    least = level**4.5

    def moment(order: int) -> Floats:
        def integral(upper: Floats) -> Floats:
            def term(left: float, right: float) -> Floats:
                powers = 1 + order + left, 1 + right
                return np.asarray(beta(*powers) * betainc(*powers, upper))

            mixed = term(2 / 9, 0) + term(0, 2 / 9)
            return term(2 / 9, 2 / 9) - level * (mixed - level * upper ** (1 + order) / (1 + order))

        start, end = integral(least), integral(1 - least)
        inside = np.where(fractions < 1 - least, integral(np.minimum(fractions, 1)), end)
        return np.where(fractions > least, (inside - start) / (end - start), 0)

    return 2 * moment(0), moment(1)
