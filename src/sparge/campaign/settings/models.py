"""The settings of the models."""

from typing import Annotated

from pydantic import Field

from sparge.campaign.settings.gas_mixing import Compartments, GasMixing, MixingModel
from sparge.campaign.settings.population_balance import PopulationBalance
from sparge.campaign.settings.scale_up import ScaleUp
from sparge.campaign.settings.values import (
    Number,
    Position,
    Section,
    one_of,
)


class Recirculation(Section):
    mixing_length: Annotated[str, one_of(["kumar", "nikuradse", "joshi"])] = Field(
        "kumar", description="Closure for the turbulent shear stress."
    )
    bubbles: Annotated[str, one_of(["single", "distributed"])] = Field(
        "single", description="One bubble size, or one that falls towards the wall."
    )
    size_exponent: Annotated[Number, Field(gt=0)] = Field(
        1.0, description="Distributed sizes go with this root of the holdup: 1, or over 2."
    )
    root: Annotated[str, one_of(["largest", "smallest"])] = Field(
        "largest", description="Which bubble size to take, if several close the gas balance."
    )


class Place(Section):
    shorthand = "height"

    height: Position = Field(description="Above the distributor.")
    radius: Position | None = Field(None, description="From the axis; by default all the section.")


class LiquidMixing(MixingModel):
    probes: dict[str, Place] = Field(
        {}, description="Where to predict, by name; replaces the place of a conductivity probe."
    )
    injection: Place | None = Field(None, description="By default into the bottom zone.")


class Models(Section):
    recirculation: Recirculation | None = Field(None, description="Two-fluid recirculation.")
    liquid_mixing: LiquidMixing | None = Field(None, description="2-D liquid mixing.")
    gas_mixing: GasMixing | None = Field(None, description="Mixing of a soluble gas tracer.")
    compartments: Compartments | None = Field(None, description="Liquid or catalyst, by zones.")
    population_balance: PopulationBalance | None = Field(None, description="Bubble sizes and kLa.")
    scale_up: ScaleUp | None = Field(None, description="The run at another size and pressure.")
