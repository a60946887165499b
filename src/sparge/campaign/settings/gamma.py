"""The settings of gamma densitometry and tomography."""

from datetime import datetime
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from sparge.campaign.settings.values import (
    Allowance,
    Density,
    Length,
    Number,
    Position,
    Section,
    TableFile,
    one_of,
    quantity,
)
from sparge.core.radiation import ISOTOPES, MATERIALS, MEV

Isotope = Annotated[str, one_of(ISOTOPES)]
Rate = Annotated[float, Field(ge=0), quantity("1/s", "12 1/s")]


class Medium(Section):
    shorthand = "composition"

    attenuation: Annotated[float, Field(ge=0), quantity("1/m", "0.0856 1/cm")] | None = Field(
        None, description="Linear attenuation coefficient, in place of all the other keys."
    )
    density: Density | None = Field(None, description="By default that of a named material.")
    composition: str | dict[str, Number] | None = Field(
        None, description="A material, gas or formula (C30H62), or several with mass fractions."
    )
    mass_attenuation: Annotated[float, Field(gt=0), quantity("m2/kg", "0.0856 cm2/g")] | None = (
        Field(None, description="Mass attenuation coefficient, in place of `composition`.")
    )
    measured_with: Isotope | None = Field(
        None, description="The source that gave `mass_attenuation`, if not `gamma.isotope`."
    )

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        ways = (self.attenuation, self.composition, self.mass_attenuation)
        if sum(way is not None for way in ways) != 1:
            raise ValueError("give one of `attenuation`, `composition` and `mass_attenuation`")
        is_material = str(self.composition).lower() in MATERIALS
        if self.attenuation is None and not (self.density or is_material):
            raise ValueError("this medium also needs its `density`")
        if self.measured_with and not self.mass_attenuation:
            raise ValueError("`measured_with` belongs to a `mass_attenuation`")
        if self.composition is not None:
            from sparge.gamma import mass_attenuation

            mass_attenuation(self.composition, MEV)
        return self


class ScanFile(TableFile):
    view_angle: Annotated[float, quantity("rad", "90 deg")] | None = Field(
        None, description="Where the source stood, if the table does not say; by default on +y."
    )
    date: datetime | None = Field(None, description="When it was made, as 2024-03-01 14:00.")
    background: Rate | None = Field(None, description="In place of `gamma.background`.")


class BaseScanFile(ScanFile):
    fluid: Medium | None = Field(None, description="The stand-in fluid that the column held.")


def _repeats(kind: type[ScanFile]) -> BeforeValidator:
    return BeforeValidator(
        lambda given: given if isinstance(given, list) else [given],
        json_schema_input_type=kind | list[kind],  # type: ignore[valid-type]
    )


BaseScanFiles = Annotated[list[BaseScanFile], Field(min_length=1), _repeats(BaseScanFile)]
ScanFiles = Annotated[list[ScanFile], Field(min_length=1), _repeats(ScanFile)]


class DetectorRow(Section):
    distance: Length = Field(description="From the source to the middle of the row.")
    shape: Annotated[str, one_of(["flat", "arc"])] = Field(
        description="A straight row, or an arc about the source."
    )


class ThreePhase(Section):
    solids: Medium = Field(description="The particles; the density is their own, not the bed's.")
    fine: bool = Field(False, description="Whether they are much smaller than the bubbles.")
    ring: Annotated[int, Field(ge=1)] | None = Field(
        None, description="The ERT ring at the scan's height; by default the mean of all."
    )


class Gamma(Section):
    empty: BaseScanFiles = Field(description="Scan of the empty column, or a list of repeats.")
    full: BaseScanFiles = Field(description="Scan of the column full of liquid, or a list.")
    operating: ScanFiles = Field(description="Scan with the gas on, or a list.")
    height: Position | None = Field(
        None, description="Of the scan above the distributor; by default near the middle."
    )
    source_radius: Length | None = Field(
        None, description="Distance of a fan beam's source from the axis."
    )
    detector_row: DetectorRow | None = Field(
        None, description="For a fan beam whose table gives `detector_position`."
    )
    isotope: Isotope | None = Field(None, description="The source, for decay and for attenuations.")
    background: Rate = Field(
        "0 1/s", validate_default=True, description="Count rate with the source shut."
    )
    dead_time: Annotated[float, Field(ge=0), quantity("s", "5 us")] = Field(
        "0 s", validate_default=True, description="Lost at each count, unless `live_time` is net."
    )
    gas: Medium | None = Field(None, description="The operating gas; by default `fluids.gas`.")
    liquid: Medium | None = Field(
        None, description="The operating liquid or slurry; by default `fluids.liquid`."
    )
    align: bool = Field(True, description="Whether to find and correct shifted chord scans.")
    beam_hardening: bool = Field(
        False, description="Whether to straighten the response by the base scans."
    )
    exponent: Annotated[Number, Field(gt=0)] | None = Field(
        None, description="Holds the profile's exponent m, which is otherwise fitted."
    )
    image: bool | None = Field(
        None, description="Whether to make an image; by default from 3 fan or 8 parallel views."
    )
    method: Annotated[str, one_of(["penalised", "alternating", "em"])] = Field(
        "penalised", description="Reconstruction: penalised Poisson, or a published baseline."
    )
    pixels: Annotated[int, Field(ge=4, le=1024)] | None = Field(
        None, description="Pixels across the bore; by default 64, or 40 for a baseline."
    )
    iterations: Annotated[int, Field(ge=1)] | None = Field(
        None, description="By default as many as needed, or 50 for a baseline."
    )
    resolution: Length | None = Field(
        None, description="Shortest wavelength in a penalised image; by default the data choose."
    )
    three_phase: ThreePhase | None = Field(
        None, description="Gas, liquid and solids from this scan and the run's ERT."
    )
    systematic_sd: Allowance = 0.005
