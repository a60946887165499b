"""The attenuation of the media that a `gamma` section names."""

from collections.abc import Mapping
from typing import Any

from sparge.core.radiation import ISOTOPES, MATERIALS
from sparge.gamma import Slurry, mass_attenuation
from sparge.gamma.media import energy_scaling

Settings = Mapping[str, Any]


def attenuation_of(medium: Settings, isotope: str | None) -> float:
    """The linear coefficient in 1/m. The stage has required an `isotope` wherever one is needed."""
    if medium.get("attenuation") is not None:
        return float(medium["attenuation"])
    coefficient = medium.get("mass_attenuation")
    if coefficient is None:
        coefficient = mass_attenuation(medium["composition"], ISOTOPES[str(isotope)].mean_energy)
    elif medium["measured_with"]:
        energies = (ISOTOPES[name].mean_energy for name in (medium["measured_with"], str(isotope)))
        coefficient *= energy_scaling(*energies)
    return float(
        coefficient * (medium["density"] or MATERIALS[medium["composition"].lower()].density)
    )


def operating_media(settings: Settings) -> dict[str, float]:
    """The attenuation of the operating `gas` and `liquid`; empty unless the settings give both."""
    gamma, media = settings["gamma"], {}
    for name in ("gas", "liquid"):
        fluid = settings.get("fluids", {}).get(name)
        if gamma[name]:
            media[name] = attenuation_of(gamma[name], gamma["isotope"])
        elif fluid and fluid["name"] and gamma["isotope"]:
            named = {"composition": fluid["name"], "density": fluid["density"]}
            media[name] = attenuation_of(named, gamma["isotope"])
    return media if len(media) == 2 else {}


def build_slurry(settings: Settings) -> Slurry:
    """The attenuations (1/m) of gas, liquid and solids, for `gamma.three_phase`."""
    phases, media = settings["gamma"]["three_phase"], operating_media(settings)
    solids = attenuation_of(phases["solids"], settings["gamma"]["isotope"])
    return Slurry(media["gas"], media["liquid"], solids, phases["fine"])
