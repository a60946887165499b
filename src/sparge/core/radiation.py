"""Gamma sources, and the attenuation of their photons. Energies are in joules: use `MEV`."""

import math
from dataclasses import dataclass

import numpy as np

from sparge.core.constants import DAY
from sparge.core.elements import ELEMENTS
from sparge.core.errors import InputError, require_positive

MEV = 1.602176634e-13
_AVOGADRO = 6.02214076e23
_ELECTRON_RADIUS = 2.8179403e-15
ELECTRON_ENERGY = 0.51099895 * MEV


@dataclass(frozen=True)
class Isotope:
    """The counted gamma lines (J), the photons of each per decay, and the half-life (s)."""

    lines: tuple[float, ...]
    yields: tuple[float, ...]
    half_life: float

    @property
    def photons_per_decay(self) -> float:
        """Photons of all lines together."""
        return sum(self.yields)

    @property
    def mean_energy(self) -> float:
        """Mean energy of a photon, in J."""
        return float(np.average(self.lines, weights=self.yields))


ISOTOPES = {
    "Sc-46": Isotope((0.8893 * MEV, 1.1205 * MEV), (1.0, 1.0), 83.79 * DAY),
    "Cs-137": Isotope((0.6617 * MEV,), (0.851,), 30.08 * 365.25 * DAY),
    "Co-60": Isotope((1.1732 * MEV, 1.3325 * MEV), (0.9985, 1.0), 1925.3 * DAY),
    "Au-198": Isotope((0.4118 * MEV,), (0.956,), 2.694 * DAY),
    "Mn-54": Isotope((0.8348 * MEV,), (1.0,), 312.2 * DAY),
}


@dataclass(frozen=True)
class Material:
    """The usual density in kg/m³, and the relative number of atoms of each element."""

    density: float
    atoms: dict[str, float]


_ACRYLIC = Material(1190.0, {"C": 5, "H": 8, "O": 2})
_STAINLESS = Material(7847.0, {"Fe": 70.35, "Cr": 20.22, "Ni": 9.43})
_GLASS = Material(2230.0, {"O": 63.9, "Si": 25.5, "B": 7.0, "Na": 2.8, "Al": 0.8})  # borosilicate
_SODIUM_IODIDE = Material(3667.0, {"Na": 1, "I": 1})

MATERIALS = {
    **dict.fromkeys(("acrylic", "pmma", "plexiglas", "plexiglass", "perspex"), _ACRYLIC),
    **dict.fromkeys(("steel", "stainless steel", "stainless"), _STAINLESS),
    **dict.fromkeys(("carbon steel", "mild steel"), Material(7850.0, {"Fe": 1})),
    **dict.fromkeys(("glass", "borosilicate glass", "pyrex"), _GLASS),
    **dict.fromkeys(("aluminium", "aluminum"), Material(2699.0, {"Al": 1})),
    **dict.fromkeys(("sodium iodide", "nai"), _SODIUM_IODIDE),
    "pvc": Material(1380.0, {"C": 2, "H": 3, "Cl": 1}),
    "polycarbonate": Material(1200.0, {"C": 16, "H": 14, "O": 3}),
    "water": Material(998.2, {"H": 2, "O": 1}),
}

# NIST XCOM (Berger et al.) for NaI at 3667 kg/m³: MeV, then Compton and photoelectric in 1/m.
NAI_XCOM = np.array(
    [
        (0.2, 36.68, 74.05),
        (0.3, 32.49, 23.77),
        (0.5, 26.96, 6.175),
        (0.662, 23.98, 3.142),
        (0.889, 21.00, 1.641),
        (1.005, 19.80, 1.266),
        (1.12, 18.77, 1.012),
    ]
)
_PHOTOELECTRIC_POWER = 4.5  # of the atomic number


def attenuation(material: str, energy: float, *, density: float | None = None) -> float:
    """Linear attenuation coefficient in 1/m, without coherent scattering, at 0.2 to 1.5 MeV.

    `energy` is in J; `density`, in kg/m³, replaces the material's usual one. The Compton part is
    the Klein-Nishina cross-section times the density of electrons, less what their binding takes
    from it. That loss and the photoelectric part are those of NaI in NIST XCOM, scaled to the
    material's atomic numbers.

    For water, acrylic and steel this is within 0.5 % of XCOM from 0.5 to 1.12 MeV, and 2 % down
    to 0.2 MeV. Pair production is neglected, which makes the value low by up to about 2 % at
    1.5 MeV in NaI, and by less in lighter materials.
    """
    found = MATERIALS.get(" ".join(material.lower().replace("_", " ").split()))
    if found is None:
        raise InputError(f"Unknown material {material!r}. Use one of: {', '.join(MATERIALS)}.")
    if not 0.2 - 1e-9 <= energy / MEV <= 1.5 + 1e-9:
        raise InputError(
            f"Attenuation is known from 0.2 to 1.5 MeV, but the energy is {energy / MEV:.3g} MeV "
            f"({energy:.3g} J)."
        )
    density = found.density if density is None else density
    require_positive(density=density)
    log_energy, (log_table, _, log_photo) = math.log(energy / MEV), np.log(NAI_XCOM.T)
    compton = density * _per_kilogram(found, 1) * _klein_nishina(energy)
    crystal_electrons = _SODIUM_IODIDE.density * _per_kilogram(_SODIUM_IODIDE, 1)
    free = [crystal_electrons * _klein_nishina(each * MEV) for each in NAI_XCOM[:, 0]]
    bound = float(np.interp(log_energy, log_table, 1 - NAI_XCOM[:, 1] / free))
    compton *= 1 - bound * _binding(found) / _binding(_SODIUM_IODIDE)
    last_slope = (log_photo[-1] - log_photo[-2]) / (log_table[-1] - log_table[-2])
    in_crystal = math.exp(
        np.interp(log_energy, log_table, log_photo)
        + last_slope * max(log_energy - log_table[-1], 0)
    )
    crystal = _SODIUM_IODIDE.density * _per_kilogram(_SODIUM_IODIDE, _PHOTOELECTRIC_POWER)
    return compton + in_crystal * density * _per_kilogram(found, _PHOTOELECTRIC_POWER) / crystal


def _per_kilogram(material: Material, power: float) -> float:
    """The sum of ``Z^power`` over the atoms in one kilogram."""
    parts = [(share, *ELEMENTS[symbol]) for symbol, share in material.atoms.items()]
    total = sum(share * number**power for share, number, _ in parts)
    return _AVOGADRO * total / sum(share * grams / 1000 for share, _, grams in parts)


def _binding(material: Material) -> float:
    """The electrons' mean of ``Z^(4/3)``, as which their binding energy grows (Thomas-Fermi)."""
    return _per_kilogram(material, 7 / 3) / _per_kilogram(material, 1)


def _klein_nishina(energy: float) -> float:
    """Total scattering cross-section of a free electron, in m²."""
    k = energy / ELECTRON_ENERGY
    wide, log = 1 + 2 * k, math.log1p(2 * k)
    shape = (1 + k) / k**2 * (2 * (1 + k) / wide - log / k) + log / (2 * k) - (1 + 3 * k) / wide**2
    return 2 * math.pi * _ELECTRON_RADIUS**2 * shape
