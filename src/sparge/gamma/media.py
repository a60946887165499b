"""The attenuation of process and stand-in fluids, from their density and composition."""

import re
from collections.abc import Mapping

from sparge.core import InputError
from sparge.core.elements import ELEMENTS
from sparge.core.errors import require_positive
from sparge.core.radiation import MATERIALS, MEV, attenuation

_NAMED = {
    "air": "N1.562O0.42Ar0.0093",
    "argon": "Ar",
    "carbon dioxide": "CO2",
    "helium": "He",
    "hydrogen": "H2",
    "nitrogen": "N2",
    "oxygen": "O2",
}
_ATOMS = re.compile(r"([A-Z][a-z]?)(\d+\.?\d*)?")


def _is_light(symbol: str) -> bool:
    """Whether an element is known, and light enough to absorb little but by scattering."""
    return symbol in ELEMENTS and ELEMENTS[symbol][0] <= ELEMENTS["Zn"][0]


def _electrons_per_mass(formula: str) -> float:
    atoms = _ATOMS.findall(formula)
    if not atoms or _ATOMS.sub("", formula) or not all(_is_light(symbol) for symbol, _ in atoms):
        raise InputError(
            f"'{formula}' is neither a known material nor a formula such as C30H62 of elements up "
            "to zinc. Correct it, or give the medium's `mass_attenuation`."
        )
    electrons, mass = (
        sum(ELEMENTS[symbol][part] * float(number or 1) for symbol, number in atoms)
        for part in (0, 1)
    )
    return electrons / mass


def mass_attenuation(composition: str | Mapping[str, float], energy: float) -> float:
    """Mass attenuation coefficient in m²/kg at `energy` (J), from 0.5 to 1.5 MeV.

    `composition` is a formula such as ``C30H62``, the name of a gas or material, or several with
    their mass fractions. A formula's coefficient is that of water scaled by its electrons per
    kilogram, which leaves out photoelectric absorption: 2 % of the whole in iron at 662 keV.
    """
    parts = {composition: 1.0} if isinstance(composition, str) else composition
    if abs(sum(parts.values()) - 1) > 0.01 or min(parts.values()) < 0:
        raise InputError(f"Mass fractions must add up to 1, but give {sum(parts.values()):.3g}.")
    if energy < 0.4 * MEV:
        raise InputError("Below 0.4 MeV composition does not give attenuation. State it instead.")
    per_electron = attenuation("water", energy, density=1.0) / _electrons_per_mass("H2O")
    total = 0.0
    for name, fraction in parts.items():
        if name.lower() in MATERIALS:
            total += fraction * attenuation(name, energy, density=1.0)
        else:
            total += fraction * per_electron * _electrons_per_mass(_NAMED.get(name.lower(), name))
    return total / sum(parts.values())


def energy_scaling(measured_at: float, energy: float) -> float:
    """Factor that takes a light medium's coefficient to another energy (Gupta 2002, eq. 7-9)."""
    return mass_attenuation("N2", energy) / mass_attenuation("N2", measured_at)


def equivalent_holdup(fluid: float, *, gas: float, liquid: float) -> float:
    """The holdup at which a mixture of `gas` and `liquid` attenuates as `fluid` does (all 1/m)."""
    require_positive(liquid_attenuation=liquid)
    if not gas < liquid:
        raise InputError(
            f"The gas ({gas:.4g} /m) must attenuate less than the liquid ({liquid:.4g} /m). "
            "Check `gamma.gas` and `gamma.liquid`."
        )
    return (liquid - fluid) / (liquid - gas)
