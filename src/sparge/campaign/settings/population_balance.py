"""The settings of the population balance."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from sparge.campaign.settings.values import Length, Number, Position, Section, one_of, quantity
from sparge.core.bubbles import LAW_ALLOWANCE

Multiplier = Annotated[Number, Field(ge=0, le=1000)]
Spread = Annotated[Number, Field(ge=0, le=2)]
BubbleSize = Annotated[float, Field(ge=1e-5, le=0.5), quantity("m", "4 mm")]
_FITTABLE = (
    *("inlet_diameter", "inlet_width", "turbulence", "buoyancy", "shear", "breakage"),
    "velocity_factor",
)


def _usual_if_true(given: Any) -> Any:
    word = str(given).lower()
    return {"true": list(_FITTABLE[:3]), "false": []}.get(word, given)


class ProbeSize(Section):
    height: Position = Field(description="Above the distributor.")
    diameter: BubbleSize = Field(description="The Sauter diameter measured there.")
    sd: Length | None = Field(None, description="Its standard uncertainty; by default 10 %.")


class PopulationBalance(Section):
    inlet_diameter: BubbleSize | None = Field(
        None, description="Sauter diameter at the inlet; by default the disengagement's classes."
    )
    inlet_width: Annotated[Number, Field(ge=0.02, le=3)] = Field(
        0.6, description="Standard deviation of ln(volume) at the inlet, or within each class."
    )
    source_height: Position | None = Field(
        None, description="Where the gas enters; by default the disengagement's, or else 0."
    )
    holdup_from: Annotated[str, one_of(["disengagement", "holdup"])] | None = Field(
        None, description="The stage that gives the holdup; by default the first that the run has."
    )
    turbulence: Multiplier = Field(1.0, description="Multiplier on collisions by turbulence.")
    buoyancy: Multiplier = Field(1.0, description="Multiplier on collisions by overtaking.")
    shear: Multiplier = Field(0.0, description="Multiplier on collisions by the mean shear.")
    breakage: Multiplier = Field(1.0, description="Multiplier on the rate of breakage.")
    cross_section: Annotated[str, one_of(["reduced", "geometric"])] = Field(
        "reduced", description="Of a collision. The geometric one is four times as large."
    )
    dissipation: Annotated[float, Field(gt=0), quantity("m2/s3", "0.2 W/kg")] | None = Field(
        None, description="Turbulent dissipation; by default gravity times the gas velocity."
    )
    velocity_offset: Annotated[float, quantity("m/s", "5 cm/s")] | None = Field(
        None, description="Added to every rise velocity; by default what closes the gas balance."
    )
    expansion: bool = Field(True, description="Whether the gas expands as it rises.")
    scheme: Annotated[str, one_of(["fixed_pivot", "cell_average"])] = Field(
        "fixed_pivot", description="How newborn bubbles are shared among the classes."
    )
    smallest: BubbleSize | None = Field(
        None, description="Of the classes; by default 0.5 mm, or less if the inlet needs it."
    )
    largest: BubbleSize | None = Field(
        None, description="Of the classes; by default 100 mm, or more if the inlet needs it."
    )
    classes_per_doubling: int = Field(4, ge=1, le=16, description="Of a bubble's volume.")
    fit: Annotated[
        list[Annotated[str, one_of(_FITTABLE)]],
        BeforeValidator(_usual_if_true, json_schema_input_type=bool | list[str]),
    ] = Field(
        [],
        description="What to fit to the decay curves; a given value is the prior's centre. `true` "
        "stands for inlet_diameter, inlet_width and turbulence.",
    )
    velocity_factor: Annotated[Number, Field(ge=0.1, le=10)] = Field(
        1.0, description="For a fit: scales every velocity after the shut-off."
    )
    probe_sizes: list[ProbeSize] = Field([], description="For a fit: measured bubble sizes.")
    inlet_uncertainty: Spread | None = Field(
        None, description="Relative, of a stated `inlet_diameter`; by default 0.2."
    )
    kernel_uncertainty: Spread = Field(
        0.7,
        description="Of the logarithm of the dissipation, and of each multiplier that is not "
        "fitted: a factor of 2.",
    )
    velocity_law_uncertainty: Spread = Field(
        LAW_ALLOWANCE,
        description="Of the logarithm of a diameter that is read from a rise velocity.",
    )

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.smallest and self.largest and self.largest < 2 * self.smallest:
            raise ValueError("`largest` must be at least twice `smallest`")
        if not self.fit and (self.probe_sizes or self.velocity_factor != 1):
            raise ValueError("only a fit uses `probe_sizes` and `velocity_factor`. Add `fit: true`")
        if self.fit and self.velocity_offset is not None:
            raise ValueError("a fit finds the offset itself. Drop `velocity_offset`")
        if self.inlet_uncertainty is not None and not self.inlet_diameter:
            raise ValueError("`inlet_uncertainty` is that of a stated `inlet_diameter`. Give one")
        if self.inlet_uncertainty is not None and "inlet_diameter" in self.fit:
            raise ValueError(
                "a fitted `inlet_diameter` has a wide prior. Drop `inlet_uncertainty`, or give the "
                "measured size in `probe_sizes`"
            )
        for name in self.fit:
            if getattr(self, name) == 0:
                raise ValueError(f"to fit `{name}`, give it a start above zero")
        return self
