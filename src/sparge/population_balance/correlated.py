"""The correlations that stand beside the balance. None of them uses its result."""

import numpy as np

from sparge.core.arrays import Floats
from sparge.correlations import Conditions, Correlated
from sparge.correlations.conditions import correlated
from sparge.correlations.transfer import akita_yoshida, higbie_kl, sphere_area
from sparge.population_balance.balance import conditions_of
from sparge.population_balance.kernels import Column

_AKITA_YOSHIDA = "Akita and Yoshida, in Adetunji (2016)"
_ADETUNJI = "Adetunji (2016)"


def akita_yoshida_diameter(c: Conditions) -> Correlated:
    """``d32 = 26 D Bo^-0.5 Ga^-0.12 Fr^-0.12``."""
    groups = c.bond(c.diameter) ** -0.5 * (c.galileo(c.diameter) * c.froude(c.diameter)) ** -0.12
    outside = c.outside({"diameter": (0, 0.3), "gas_velocity": (0, 0.07)})
    return correlated(26 * c.diameter * groups, _AKITA_YOSHIDA, outside, "to 0.3 m and 0.07 m/s")


def akita_yoshida_area(c: Conditions, holdup: Floats) -> Correlated:
    """``a = Bo^0.5 Ga^0.1 eps^1.13 / (3 D)``."""
    groups = c.bond(c.diameter) ** 0.5 * c.galileo(c.diameter) ** 0.1
    value = groups * holdup**1.13 / (3 * c.diameter)
    return correlated(value, _AKITA_YOSHIDA, holdup >= 0.14, "holdup under 0.14")


def akita_yoshida_kl(c: Conditions, size: Floats) -> Correlated:
    """``kL = 0.5 g^(5/8) Dm^0.5 (rho / sigma)^(3/8) d32^0.5``."""
    liquid = c.gravity ** (5 / 8) * (c.liquid_density / c.surface_tension) ** (3 / 8)
    return correlated(0.5 * liquid * np.sqrt(c.diffusivity * size), _AKITA_YOSHIDA)


def gas_rate_kla(c: Conditions, factor: float = 0.467) -> Correlated:
    """``kLa = factor U^0.82``. Adetunji refits the factor as 0.42."""
    return correlated(factor * c.gas_velocity**0.82, f"in {_ADETUNJI}, eq. 9.14")


def adetunji_kla(c: Conditions, holdup: Floats, size: Floats) -> Correlated:
    """Higbie's kL at `size` and ``u = sqrt(g d / 0.59)``, times Akita and Yoshida's area.

    That area is not ``6 eps / d``, so the product belongs to no one set of bubbles.
    """
    area = akita_yoshida_area(c, holdup)
    transfer = higbie_kl(c, size, np.sqrt(c.gravity * size / 0.59))
    return correlated(transfer.value * area.value, _ADETUNJI, area.outside, area.validity)


def liquid_dispersion(c: Conditions) -> Correlated:
    """``0.343 D^(4/3) (g U)^(1/3)``."""
    value = 0.343 * np.cbrt(c.diameter**4 * c.gravity * c.gas_velocity)
    return correlated(value, f"in {_ADETUNJI}, eq. 9.19")


def gas_dispersion(c: Conditions) -> Correlated:
    """``20 D^1.5 U``."""
    return correlated(20 * c.diameter**1.5 * c.gas_velocity, f"in {_ADETUNJI}, eq. 9.20")


def mixing_time(c: Conditions) -> Correlated:
    """``2^(-4/3) (0.385 / 0.35) H^2 / (D^(4/3) (g U)^(1/3))``."""
    value = 0.385 / 0.35 * c.height**2 / np.cbrt(16 * c.diameter**4 * c.gravity * c.gas_velocity)
    return correlated(value, f"in {_ADETUNJI}, eq. 9.17", validity="Newtonian liquids")


def correlations_for(column: Column) -> dict[str, Correlated]:
    """Size, area, transfer and mixing from the conditions and the holdup alone."""
    c, holdup = conditions_of(column), np.asarray(column.holdup)
    size = akita_yoshida_diameter(c)
    return {
        "sauter_diameter": size,
        "interfacial_area": akita_yoshida_area(c, holdup),
        "sphere_area": sphere_area(holdup, size.value),
        "kl": akita_yoshida_kl(c, size.value),
        "kla": akita_yoshida(c, holdup),
        "gas_rate_kla": gas_rate_kla(c),
        "liquid_dispersion": liquid_dispersion(c),
        "gas_dispersion": gas_dispersion(c),
        "mixing_time": mixing_time(c),
    }
