"""How well a run's conditions are known."""

from typing import Annotated

from pydantic import Field

from sparge.campaign.settings.values import Number, Section

Share = Annotated[Number, Field(ge=0, le=0.5)]


class Uncertainty(Section):
    gas_velocity: Share = Field(0.02, description="Of the gas rate: a good rotameter's.")
    liquid_velocity: Share = Field(0.02, description="Of the liquid rate, likewise.")
    height: Share = Field(0.01, description="Of the dispersion's height, whose surface heaves.")
    height_variation: Share = Field(
        0.05, description="How much the holdup may change from bottom to top, unless more is seen."
    )
