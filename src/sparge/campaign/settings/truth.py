"""The settings of a simulated column's truth."""

from pydantic import Field

from sparge.campaign.settings.holdup import Holdup
from sparge.campaign.settings.values import Diffusivity, Duration, Number, Section, Velocity


class BubbleClass(Section):
    holdup: Number = Field(gt=0, lt=1, description="Gas holdup of the class.")
    velocity: Velocity = Field(description="Its slip against the liquid.")


class Truth(Section):
    holdup: Holdup | None = Field(
        None, description="By default the run's `holdup`, else the air-water correlation's."
    )
    centre_velocity: Velocity | None = Field(
        None, description="Liquid velocity on the axis; by default from a correlation."
    )
    axial_diffusivity: Diffusivity | None = Field(
        None, description="Uniform eddy diffusivity; by default from a correlation."
    )
    radial_diffusivity: Diffusivity | None = Field(
        None, description="Uniform eddy diffusivity; by default a tenth of the axial."
    )
    tracking_time: Duration = Field(
        "15 min", validate_default=True, description="Length of the simulated CARPT record."
    )
    classes: list[BubbleClass] = Field(
        [], description="The bubbles of a shut-off; by default one or two that carry the gas."
    )
