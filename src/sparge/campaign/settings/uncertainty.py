"""How well a run's conditions are known, and how far the models' closures are trusted."""

from typing import Annotated

from pydantic import Field

from sparge.campaign.settings.values import Number, Section

Share = Annotated[Number, Field(ge=0, le=0.5)]
Allowance = Annotated[Number, Field(ge=0, le=1.5)]


class Uncertainty(Section):
    gas_velocity: Share = Field(0.02, description="Of the gas rate: a good rotameter's.")
    liquid_velocity: Share = Field(0.02, description="Of the liquid rate, likewise.")
    height: Share = Field(0.01, description="Of the dispersion's height, whose surface heaves.")
    mixing_length: Allowance | None = Field(
        None, description="Of that closure: 0.25 for kumar, 0.45 for joshi, 1.1 for nikuradse."
    )
    radial_diffusivity: Allowance | None = Field(
        None, description="Of its correlation: 0.2 from the gas velocity, 0.4 from the holdup."
    )
    axial_diffusivity: Allowance | None = Field(None, description="Likewise: 0.3, or 0.5.")
    mass_transfer: Allowance = Field(0.5, description="Of the gas mixing model's kLa.")
    henry: Allowance = Field(0.25, description="Of a Henry's constant that has no `henry_sd`.")
    height_variation: Share = Field(
        0.05, description="How much the holdup may change from bottom to top, unless more is seen."
    )
