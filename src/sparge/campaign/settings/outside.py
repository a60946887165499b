"""The settings of a profile or field from elsewhere."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from sparge.campaign.settings.values import (
    Diffusivity,
    Instant,
    Number,
    Position,
    Section,
    TableFile,
    Velocity,
    nearest,
    one_of,
)


class StatedErrors(Section):
    holdup: Annotated[Number, Field(ge=0, lt=1)] | None = Field(None, description="Of the holdup.")
    liquid_velocity: Velocity | None = Field(None, description="Of the liquid's velocity.")
    gas_velocity: Velocity | None = Field(None, description="Of the gas's velocity.")
    axial_diffusivity: Diffusivity | None = Field(None, description="Of the axial diffusivity.")
    radial_diffusivity: Diffusivity | None = Field(None, description="Of the radial diffusivity.")


class OutsideField(TableFile):
    vertical: Annotated[str, one_of(["x", "y", "z", "-x", "-y", "-z"])] = Field(
        "z", description="The file's axis that points up."
    )
    centre: tuple[Position, Position, Position] | None = Field(
        None, description="The file's x, y and z at the distributor's centre; by default zero."
    )
    heights: tuple[Position, Position] | None = Field(
        None, description="Between which to average; by default CARPT's, or a diameter in."
    )
    times: tuple[Instant, Instant] | None = Field(
        None, description="Between which to average; by default the whole series."
    )
    rings: Annotated[int, Field(ge=1, le=1000)] | None = Field(
        None, description="Of equal width; by default the file's radii if at most 40, else 20."
    )
    net_flow: bool = Field(
        True, description="False if the liquid's velocity lacks the feed, as a particle's does."
    )
    sd: StatedErrors = Field(
        StatedErrors(), description="Standard uncertainties, besides any in the file."
    )

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        for name in ("heights", "times"):
            if (span := getattr(self, name)) and span[0] > span[1]:
                raise ValueError(f"`{name}` ends before it starts. Write it as [START, END]")
        if self.columns:
            from sparge.io.fields.names import NAMES

            for name in self.columns.keys() - set(NAMES):
                raise ValueError(f"`columns` names '{name}'. {nearest(name, NAMES, 'names')}")
        return self
