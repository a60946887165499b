"""Properties of water and of ideal gases, in SI units."""

import math

from sparge.core.constants import GAS_CONSTANT
from sparge.core.errors import InputError

MOLAR_MASSES = {
    "air": 28.965e-3,
    "argon": 39.948e-3,
    "carbon dioxide": 44.010e-3,
    "helium": 4.0026e-3,
    "hydrogen": 2.0159e-3,
    "nitrogen": 28.013e-3,
    "oxygen": 31.999e-3,
}


def water(temperature: float) -> tuple[float, float, float]:
    """Density, viscosity and surface tension of water at `temperature` in K, from 0 to 100 °C.

    The formulas are Kell's (1975), Vogel's with the usual constants for water, and that of
    IAPWS (1994). They hold to 0.01, 2.5 and 0.1 %; pressure is neglected.
    """
    celsius = temperature - 273.15
    if not 0 <= celsius <= 100:
        raise InputError(
            f"water's properties are known from 0 to 100 degC, not at {celsius:.4g} degC. Give "
            "the liquid's density, viscosity and surface_tension instead"
        )
    series = (999.83952, 16.945176, -7.9870401e-3, -46.170461e-6, 105.56302e-9, -280.54253e-12)
    density = sum(c * celsius**n for n, c in enumerate(series)) / (1 + 16.879850e-3 * celsius)
    viscosity = 2.414e-5 * math.pow(10, 247.8 / (temperature - 140))
    below_critical = 1 - temperature / 647.096
    return density, viscosity, 0.2358 * below_critical**1.256 * (1 - 0.625 * below_critical)


def gas_density(name: str, temperature: float, pressure: float) -> float:
    """Density in kg/m³ of an ideal gas at `temperature` (K) and `pressure` (Pa)."""
    return pressure * MOLAR_MASSES[name] / (GAS_CONSTANT * temperature)
