"""Operating conditions as arrays, and what a correlation returns for them."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sparge.core import InputError
from sparge.core.arrays import Booleans, Floats
from sparge.core.constants import GRAVITY

Limits = Mapping[str, tuple[float, float]]
REQUIRED = {
    "diameter": "m",
    "gas_velocity": "m/s",
    "liquid_density": "kg/m3",
    "liquid_viscosity": "Pa*s",
    "surface_tension": "N/m",
    "gas_density": "kg/m3",
}
OPTIONAL = {
    "height": "m",
    "liquid_velocity": "m/s",
    "diffusivity": "m2/s",
    "gas_viscosity": "Pa*s",
    "ionic_strength": "mol/m3",
    "solids_fraction": "1",
    "solids_density": "kg/m3",
    "particle_diameter": "m",
    "transition_velocity": "m/s",
    "transition_holdup": "1",
}
UNITS = REQUIRED | OPTIONAL
_ZERO_IF_ABSENT = ("liquid_velocity", "ionic_strength", "solids_fraction")
# Tables put 0 for the solids' properties where there are no solids.
_MAY_BE_ZERO = (
    "gas_velocity",
    "ionic_strength",
    "solids_fraction",
    "solids_density",
    "particle_diameter",
)


@dataclass(frozen=True)
class Correlated:
    """A correlation's value in SI units, never clipped, with its source.

    `outside` is true where the conditions leave the range that `validity` puts into words. Where
    the source states no range, it is true only for a value that is impossible.
    """

    value: Floats
    citation: str
    outside: Booleans
    validity: str


def correlated(
    value: ArrayLike, citation: str, outside: ArrayLike = False, validity: str = "not stated"
) -> Correlated:
    """The result of a correlation. A value that does not exist counts as out of range."""
    values = np.asarray(value, dtype=float)
    return Correlated(values, citation, np.asarray(outside, bool) | ~np.isfinite(values), validity)


@dataclass(frozen=True)
class Conditions:
    """Arrays of one shape in SI units, made by `Conditions.of`. NaN stands for "not given".

    Velocities are superficial, `solids_fraction` is by volume of the gas-free slurry, `diffusivity`
    is the solute's in the liquid, and the transition's velocity and holdup are measured ones.
    """

    diameter: Floats
    gas_velocity: Floats
    liquid_density: Floats
    liquid_viscosity: Floats
    surface_tension: Floats
    gas_density: Floats
    height: Floats
    liquid_velocity: Floats
    diffusivity: Floats
    gas_viscosity: Floats
    ionic_strength: Floats
    solids_fraction: Floats
    solids_density: Floats
    particle_diameter: Floats
    transition_velocity: Floats
    transition_holdup: Floats
    gravity: Floats

    @classmethod
    def of(cls, *, gravity: ArrayLike = GRAVITY, **given: ArrayLike) -> "Conditions":
        """From numbers or arrays that broadcast. Impossible conditions raise `InputError`."""
        arrays = complete(given)
        for cause, rows in impossibilities(arrays).items():
            if rows.any():
                where = f" (first at index {rows.argmax()})" if rows.ndim else ""
                raise InputError(f"Impossible conditions{where}: {cause}.")
        return cls(**arrays, gravity=np.asarray(gravity, dtype=float))

    def changed(self, **changes: ArrayLike) -> "Conditions":
        """The same conditions but for `changes`."""
        present = {each.name: getattr(self, each.name) for each in fields(self)}
        return Conditions.of(**(present | changes))

    def beyond(self, limits: Limits) -> dict[str, Booleans]:
        """Where each named quantity lies outside its limits. One not given never does."""
        found = {}
        for name, (low, high) in limits.items():
            value = getattr(self, name)
            # 10 cm must not fall short of 0.1 m by the rounding of its conversion.
            found[name] = (value < low * (1 - 1e-9)) | (value > high * (1 + 1e-9))
        return found

    def outside(self, limits: Limits) -> Booleans:
        """Where any of the named quantities lies outside its limits, which are in SI units."""
        return np.asarray(np.any(list(self.beyond(limits).values()), axis=0))

    @property
    def kinematic_viscosity(self) -> Floats:
        """Of the liquid, in m²/s."""
        return self.liquid_viscosity / self.liquid_density

    @property
    def density_difference(self) -> Floats:
        """Liquid less gas, in kg/m³."""
        return self.liquid_density - self.gas_density

    @property
    def slurry_density(self) -> Floats:
        """Of liquid and solids together, without gas, in kg/m³."""
        excess = self.solids_fraction * (self.solids_density - self.liquid_density)
        return self.liquid_density + np.where(self.solids_fraction > 0, excess, 0)

    @property
    def slenderness(self) -> Floats:
        """Height over diameter."""
        return self.height / self.diameter

    @property
    def morton(self) -> Floats:
        """``g mu^4 / (rho_L sigma^3)`` of the clear liquid."""
        tension = self.liquid_density * self.surface_tension**3
        return self.gravity * self.liquid_viscosity**4 / tension

    @property
    def schmidt(self) -> Floats:
        """``nu / diffusivity``, of the solute in the liquid."""
        return self.kinematic_viscosity / self.diffusivity

    def bond(self, length: Floats) -> Floats:
        """``g L^2 rho_L / sigma``, for a `length` L in m."""
        return self.gravity * length**2 * self.liquid_density / self.surface_tension

    def eotvos(self, length: Floats) -> Floats:
        """``g L^2 (rho_L - rho_G) / sigma``, for a `length` L in m."""
        return self.gravity * length**2 * self.density_difference / self.surface_tension

    def galileo(self, length: Floats) -> Floats:
        """``g L^3 / nu^2``, for a `length` L in m."""
        return self.gravity * length**3 / self.kinematic_viscosity**2

    def froude(self, length: Floats) -> Floats:
        """``U / sqrt(g L)``, for a `length` L in m."""
        return self.gas_velocity / np.sqrt(self.gravity * length)


def complete(given: Mapping[str, ArrayLike]) -> dict[str, Floats]:
    """Every quantity as an array of the common shape."""
    if unknown := sorted(given.keys() - UNITS.keys()):
        raise InputError(f"'{unknown[0]}' is none of the conditions: {', '.join(UNITS)}.")
    arrays = np.broadcast_arrays(*(np.asarray(given.get(name, np.nan), float) for name in UNITS))
    return {
        name: np.where(np.isnan(values) & (name in _ZERO_IF_ABSENT), 0.0, values)
        for name, values in zip(UNITS, arrays, strict=True)
    }


def impossible_values(name: str, values: Floats) -> dict[str, Booleans]:
    """Where one quantity has a value that it cannot have, by cause."""
    found = {f"{name} is infinite": np.isinf(values)}
    if name in _MAY_BE_ZERO:
        found[f"{name} is negative"] = values < 0
    elif name != "liquid_velocity":
        found[f"{name} is not positive"] = values <= 0
    if UNITS[name] == "1":
        found[f"{name} is not below 1"] = values >= 1
    return found


def impossibilities(arrays: Mapping[str, Floats]) -> dict[str, Booleans]:
    """Where the conditions are incomplete or cannot occur, by cause."""
    found: dict[str, Any] = {f"{name} is missing": np.isnan(arrays[name]) for name in REQUIRED}
    for name, values in arrays.items():
        found |= impossible_values(name, values)
    liquid, solids = arrays["liquid_density"], arrays["solids_fraction"] > 0
    return found | {
        "gas_density is not below liquid_density": (arrays["gas_density"] >= liquid) & (liquid > 0),
        "solids_fraction needs a solids_density": solids & ~(arrays["solids_density"] > 0),
        "transition_velocity and transition_holdup must be given together": (
            np.isnan(arrays["transition_velocity"]) != np.isnan(arrays["transition_holdup"])
        ),
    }
