"""The settings of electrical resistance tomography."""

from typing import Annotated, Any, Self

from pydantic import Field, ValidationError, model_validator
from pydantic_core import InitErrorDetails

from sparge.campaign.settings.values import (
    Allowance,
    Frequency,
    Instant,
    Length,
    Number,
    Position,
    Section,
    TableFile,
    one_of,
    quantity,
)

Angle = Annotated[float, quantity("rad", "90 deg")]
Temperature = Annotated[float, Field(gt=0), quantity("K", "20 degC")]
LiquidConductivity = Annotated[float, Field(gt=0), quantity("S/m", "410 uS/cm")]


class Electrodes(Section):
    count: int = Field(ge=6, le=128, description="Electrodes in a ring.")
    width: Length = Field(description="Width along the wall.")
    height: Length | None = Field(None, description="Without it they span the liquid's depth.")
    first_at: Angle = Field(
        "0 deg", validate_default=True, description="Angle of electrode 1, anticlockwise from +x."
    )
    numbering: Annotated[str, one_of(["anticlockwise", "clockwise"])] = Field(
        "anticlockwise", description="Direction in which the numbers rise, seen from above."
    )
    positions: list[Angle] | None = Field(
        None, description="For uneven spacing: each one's angle from `first_at`, as numbers rise."
    )
    contact: Length | None = Field(
        None, description="Contact impedance times conductivity; by default from the reference."
    )


class FrameFile(TableFile):
    variable: str | None = Field(None, description="The array to read from a .mat or .npz file.")
    frames_in: Annotated[str, one_of(["rows", "columns"])] | None = Field(
        None, description="Whether a frame is a row or a column, where the shape leaves it open."
    )
    frequency: int = Field(1, ge=1, description="Which of a Sciospec file's frequencies to read.")


class Ring(Section):
    height: Position | None = Field(None, description="Height above the distributor.")
    reference: FrameFile | None = Field(
        None, description="Frames of the gas-free liquid. Required, unless `absolute` is given."
    )
    frames: FrameFile = Field(description="Frames with the gas on.")
    offset: FrameFile | None = Field(None, description="Frames with no current, to subtract.")
    delay: Instant = Field(
        "0 s", validate_default=True, description="How long after a frame's time it is read."
    )


class Pattern(Section):
    shorthand = "drive"

    drive: Annotated[str, one_of(["adjacent", "opposite"])] | None = Field(
        None, description="Which electrodes carry the current; by default the reference tells."
    )
    drive_step: int | None = Field(
        None, ge=1, description="In place of `drive`: the current runs from k to k + this."
    )
    measure_step: int | None = Field(None, ge=1, description="Readings are from j to j + this.")
    rotating: bool | None = Field(
        None, description="Whether the measuring pairs rotate with the drive, or start at 1-2."
    )
    table: TableFile | None = Field(
        None, description="Any other pattern: columns a, b (drive), m, n; a row for each reading."
    )

    @model_validator(mode="after")
    def _one_drive(self) -> Self:
        if sum(map(bool, (self.drive, self.drive_step, self.table))) > 1:
            raise ValueError("give only one of `drive`, `drive_step` and `table`")
        return self


class Image(Section):
    shorthand = "prior"

    prior: Annotated[str, one_of(["correlated", "tikhonov", "sensitivity", "edges"])] = Field(
        "correlated", description="What images are expected to look like."
    )
    rule: Annotated[str, one_of(["likelihood", "cross_validation", "discrepancy"])] = Field(
        "likelihood", description="How the prior's weight is found from the data."
    )
    weight: Number | None = Field(None, gt=0, description="The prior's weight, in place of `rule`.")
    correlation_length: Number = Field(0.3, ge=0.01, le=10, description="In column radii.")
    sensitivity_power: Number | None = Field(
        None, ge=0, le=1, description="By default 0.5 for `sensitivity`, and 0 for `correlated`."
    )
    iterations: int | None = Field(
        None,
        ge=1,
        le=100,
        description="Steps on the time mean: 1; 3 if it gives the mean; 8 for `edges`.",
    )
    neighbours: int = Field(
        0, ge=0, le=50, description="Frames on either side that are imaged together with each."
    )
    memory: Number = Field(3, gt=0, description="Frames in which their correlation falls by e.")


class Mixture(Section):
    shorthand = "law"

    law: Annotated[str, one_of(["maxwell", "bruggeman"])] = Field(
        "maxwell", description="From conductivity to holdup."
    )
    contrast: Number = Field(
        0, ge=0, lt=1, description="Conductivity of the dispersed phase over that of the liquid."
    )


class Compensation(Section):
    reference_temperature: Temperature | None = Field(None, description="During the reference.")
    temperature: Temperature | None = Field(None, description="During the frames.")
    column: str | None = Field(None, description="Or: the heading of a temperature in both tables.")
    coefficient: Number = Field(
        0.02, gt=0, lt=0.1, description="Rise of conductivity per kelvin, over that at 25 degC."
    )
    reference_conductivity: LiquidConductivity | None = Field(
        None, description="Or: the liquid's own conductivity during the reference."
    )
    conductivity: LiquidConductivity | None = Field(None, description="And during the frames.")

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        kinds = [
            {"reference_temperature", "temperature"},
            {"reference_conductivity", "conductivity"},
            {"column"},
        ]
        given = self.model_fields_set - {"coefficient"}
        meant = next((kind for kind in kinds if given <= kind), None)
        if meant is None:
            raise ValueError("give two temperatures, or two conductivities, or a `column`")
        _require(*((name,) for name in sorted(meant - given)))
        return self


class Absolute(Section):
    current: Annotated[float, Field(gt=0), quantity("A", "2 mA")] = Field(
        description="The drive current, in the same measure (peak or rms) as the readings."
    )
    conductivity: LiquidConductivity = Field(description="Of the gas-free liquid.")


class Ert(Section):
    electrodes: Electrodes = Field(description="The electrodes of each ring.")
    rings: list[Ring] = Field(min_length=1, description="One entry for each ring.")
    pattern: Pattern = Field(Pattern(), description="Order of the readings, unless the file says.")
    frame_rate: Frequency | None = Field(None, description="For frames without a time column.")
    pixels: int | None = Field(
        None, ge=8, le=1024, description="Pixels across the bore: 64, or 256 with `segment`."
    )
    frame_images: bool = Field(False, description="Whether to store an image of every frame.")
    segment: bool = Field(False, description="Whether to find insulating and conducting objects.")
    volume: bool = Field(False, description="Whether to image all rings together, in 3-D.")
    velocity: bool = Field(False, description="Whether to correlate neighbouring rings.")
    image: Image = Field(Image(), description="How images are made.")
    mixture: Mixture = Field(Mixture(), description="The mixture law.")
    exponent: Number | None = Field(
        None, ge=0.6, le=25, description="Holds the exponent of the profile, which is else fitted."
    )
    compensation: Compensation | None = Field(
        None, description="For a liquid that changed between reference and frames."
    )
    absolute: Absolute | None = Field(
        None, description="Images from the voltages alone, for rings that have no reference."
    )
    systematic_sd: Allowance = 0.006

    @model_validator(mode="after")
    def _rings_are_complete(self) -> Self:
        wanted = ["reference"] * (not self.absolute) + ["height"] * (self.volume or self.velocity)
        _require(
            *(
                ("rings", index, name)
                for index, ring in enumerate(self.rings)
                for name in wanted
                if getattr(ring, name) is None
            )
        )
        return self


def _require(*missing: tuple[Any, ...]) -> None:
    """Report keys as missing, which they may be in what the runs share."""
    if missing:
        errors = [InitErrorDetails(type="missing", loc=keys, input=None) for keys in missing]
        raise ValidationError.from_exception_data("settings", errors)
