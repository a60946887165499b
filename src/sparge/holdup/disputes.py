"""Whether the instruments agree, and if not, which one is to blame."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

from scipy.special import chdtrc

from sparge.core import Flag

LEVEL_CHANCE = 0.0124  # of 2.5 standard deviations
SHAPE_CHANCE = 0.0027  # of 3
_CLEARLY = 2.0  # the lead in chi-square that singles one instrument out: odds of e to 1
_REMEDIES = {
    "gamma": "Check that scanner and column did not move between the scans, and the live times.",
    "ert": "Check that the reference had the same liquid at the same temperature: 1 K reads as "
    "0.013. Check the liquid's level too.",
    "pressure": "Check the zero, the heights of the taps, the liquid's density, and the legs for "
    "bubbles.",
    "carpt": "Check that the particle is neutrally buoyant, and the column's diameter.",
}


@dataclass(frozen=True)
class Verdict:
    """`culprit` is empty if the instruments agree, or if none can be singled out."""

    disputed: bool = False
    culprit: str = ""

    @classmethod
    def of(cls, gains: Mapping[str, float], freedom: int, chance: float) -> Self:
        """`gains` say by how much chi-square falls when each instrument may go its own way."""
        ranked = sorted(gains, key=gains.__getitem__, reverse=True)
        if len(ranked) < 2 or chdtrc(freedom, max(gains[ranked[0]], 0)) >= chance:
            return cls()
        alone = len(ranked) > 2 and gains[ranked[0]] - gains[ranked[1]] > _CLEARLY
        return cls(True, ranked[0] if alone else "")


def outvoted(instrument: str, finding: str) -> Flag:
    """The flag that names one instrument."""
    return Flag(
        f"{instrument}_disagrees",
        finding,
        _REMEDIES.get(instrument, "Check its reference.")
        + " If it is known to be this rough, raise its `systematic_sd`.",
    )


def means_differ(listing: str) -> Flag:
    return Flag(
        "instruments_disagree",
        f"The mean holdups differ by more than their errors allow: {listing}. No one instrument "
        "can be blamed, so the joint interval was widened to hold them all.",
        "Check each instrument's reference, and that all saw the same run. Give their heights. A "
        "third instrument can decide between two.",
    )


def shapes_differ(listing: str) -> Flag:
    return Flag(
        "shapes_disagree",
        f"The radial profiles differ by more than their errors allow; the holdup on the axis over "
        f"the mean is {listing}. The uncertainty of the joint shape was widened.",
        "Check that all instruments looked where the flow is developed, and the bore's centre.",
    )
