"""Whether the joint profile is one that the models can use."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from sparge.core import Flag, InputError, ProfileEstimate

_STEEP = 0.3  # of the mean, from bottom to top
_CHANCE_OF_THREE_SD = 0.0027


def height_flags(mean: float, trend: float, trend_sd: float, chance: float) -> Iterator[Flag]:
    """A flag for a steep `trend`, or for a scatter about it that has little `chance`."""
    steep = abs(trend) > max(3 * trend_sd, _STEEP * abs(mean))
    if steep or chance < _CHANCE_OF_THREE_SD:
        how = (
            f"changes by {trend:+.3f} ± {trend_sd:.3f} from bottom to top"
            if steep
            else "differs from one height to the next by more than a steady trend"
        )
        yield Flag(
            "varies_with_height",
            f"The holdup {how}. The joint mean allows for that, but the models take the holdup "
            "as the same at all heights.",
            "Leave out rings and taps near the distributor or the foam. If the column should be "
            "uniform, check each one's reference or zero.",
        )


def bounded(estimate: ProfileEstimate) -> tuple[ProfileEstimate, list[Flag]]:
    """With the wall parameter in [0, 1], and a flag if it lay outside by more than chance."""
    wall = estimate.profile.wall_parameter
    kept = float(np.clip(wall, 0, 1))
    within = replace(estimate, profile=replace(estimate.profile, wall_parameter=kept))
    if abs(wall - kept) <= 2 * estimate.sd[2]:
        return within, []
    flag = Flag(
        "profile_on_bound",
        f"The data ask for a wall parameter of {wall:.2f} ± {estimate.sd[2]:.2f}. It was set to "
        f"{kept:g}, the nearest that the models accept; the mean holdup is not affected.",
        "Distrust modelled velocities: the power law cannot rise towards the wall, or fall below "
        "zero there.",
    )
    return within, [flag]


def impossible(estimate: ProfileEstimate) -> Iterator[Flag]:
    """A flag if no column can have this profile."""
    try:
        estimate.profile.require_physical()
    except InputError as error:
        yield Flag(
            "impossible_holdup",
            str(error),
            "No model can use this profile. Unless the vessel held no gas, check that the "
            "reference and gassed files are not swapped.",
        )
