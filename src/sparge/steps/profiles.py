"""A holdup profile on its way into a result file, and out of one."""

from collections.abc import Sequence
from dataclasses import astuple
from typing import TYPE_CHECKING

import numpy as np

from sparge.core import HoldupProfile, ProfileEstimate
from sparge.io.netcdf import Result

if TYPE_CHECKING:
    import xarray

PARAMETERS = ("mean_holdup", "exponent", "wall_parameter")
XI = (np.arange(50) + 0.5) / 50


def add_profiles(
    result: Result, estimates: Sequence[ProfileEstimate], radius: float, along: str = ""
) -> None:
    """Add the parameters and the curve of one estimate, or of one for each entry `along`."""

    def gather(values: list[np.ndarray]) -> np.ndarray:
        return np.array(values if along else values[0])

    values = gather([np.array(astuple(each.profile)) for each in estimates])
    sd = gather([each.sd for each in estimates])
    for index, name in enumerate(PARAMETERS):
        result.add(name, values[..., index], along, sd=sd[..., index])
    result.axis("r", radius * XI)
    result.add(
        "holdup_profile",
        gather([each.profile(XI) for each in estimates]),
        f"{along} r",
        sd=gather([each.sd_at(XI) for each in estimates]),
    )
    result.labels("parameter", PARAMETERS)
    covariance = gather([each.covariance for each in estimates])
    result.add("profile_covariance", covariance, f"{along} parameter other_parameter")


def stored_profile(data: "xarray.Dataset") -> ProfileEstimate:
    """The estimate that `add_profiles` stored. A shape parameter without variance was assumed."""
    profile = HoldupProfile(*(float(data[name]) for name in PARAMETERS))
    covariance = data.profile_covariance.values
    assumed = tuple(PARAMETERS[index] for index in (1, 2) if covariance[index, index] == 0)
    return ProfileEstimate(profile, covariance, assumed)
