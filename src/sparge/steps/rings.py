"""What the rings of an ERT result say of the holdup profile."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from sparge.core import Flag, ProfileEstimate
from sparge.holdup import Observation, Station, average_profiles, observe_mean, shape_from_image
from sparge.io.netcdf import Result
from sparge.steps.profiles import stored_profile

if TYPE_CHECKING:
    import xarray

_IMAGE_ALLOWANCE = 0.1  # of the mean, which an image of a sharp patch can read low by
_FROM_IMAGE = Flag(
    "shape_from_image",
    "No ring gave a radial profile, so the shape is a parabola fitted to the ERT images.",
    "Treat the shape, and any velocity modelled from it, as rough; or add a gamma scan.",
)


def add_equations(result: Result, rings: Sequence[Observation | None]) -> None:
    """Store each ring's readings as equations for its profile; NaN where it has none."""
    if not (seen := [ring for ring in rings if ring]):
        return
    size = seen[0].xi.size
    kernels, data = np.full((len(rings), size, size), np.nan), np.full((len(rings), size), np.nan)
    for index, ring in enumerate(rings):
        if ring:
            kernels[index, : ring.data.size], data[index, : ring.data.size] = ring.kernel, ring.data
    result.add("node_place", seen[0].xi, "node")
    result.add("profile_kernel", kernels, "ring combination node")
    result.add("profile_data", data, "ring combination")


def ring_observations(data: "xarray.Dataset") -> Iterator[Observation]:
    """Each ring's equations, or its mean alone where no radial profile suits its readings."""
    for number in data.ring.values:
        ring = data.sel(ring=number)
        station = Station("ert", f"ring {number}", *[float(ring.ring_height)] * 2)
        if "profile_data" in ring and (held := np.isfinite(ring.profile_data.values)).any():
            equations = ring.profile_kernel.values[held], ring.profile_data.values[held]
            yield Observation(station, ring.node_place.values, *equations)
        else:
            yield observe_mean(station, float(ring.mean_holdup), float(ring.mean_holdup_sd))


def image_allowance(data: "xarray.Dataset") -> float:
    """The further uncertainty of the rings' mean holdup, for those that have it from an image."""
    from_images = np.mean([str(source).startswith("image") for source in data.mean_from.values])
    return float(_IMAGE_ALLOWANCE * from_images * abs(data.mean_holdup.values.mean()))


def rings_profile(data: "xarray.Dataset", radius: float) -> tuple[ProfileEstimate, list[Flag]]:
    """The rings' mean profile, and a flag if its shape had to come from their images."""
    estimate = average_profiles([stored_profile(data.sel(ring=ring)) for ring in data.ring])
    blur = image_allowance(data)
    estimate = replace(estimate, covariance=estimate.covariance + np.diag([blur**2, 0, 0]))
    if np.isfinite(estimate.profile.exponent):
        return estimate, []
    xi = np.hypot(*np.meshgrid(data.x.values, data.y.values)) / radius
    return shape_from_image(estimate, xi, data.holdup.values.mean(axis=0)), [_FROM_IMAGE]
