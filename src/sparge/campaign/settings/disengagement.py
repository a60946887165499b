"""The settings of a gas shut-off test."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Self

from pydantic import Field, create_model, field_validator, model_validator

from sparge.campaign.settings.ert import require_keys
from sparge.campaign.settings.values import (
    Instant,
    Number,
    Position,
    Section,
    TableFile,
    one_of,
    quantity,
)

Fraction = Annotated[Number, Field(gt=0, lt=1)]


class UnitSteps(Section):
    unit: Number | None = Field(
        None, gt=0, description="One step of the signal: 1, or for holdup a tenth of the steady."
    )
    first: dict[str, int] = Field({}, description="Plane: its first level, in units.")
    count: dict[str, Annotated[int, Field(ge=1)]] = Field({}, description="Plane: levels to use.")
    lag: dict[str, Instant] = Field({}, description="Plane: a time added to each of its levels.")


if TYPE_CHECKING:
    _Sourced = TableFile
else:  # `from` is a word of Python, which a class cannot have for a field.
    _ORIGIN = Field(None, description="In place of `file`: the instrument of this run to read.")
    _Sourced = create_model(
        "_Sourced",
        __base__=TableFile,
        **{
            "file": (
                TableFile.model_fields["file"].rebuild_annotation() | None,
                Field(None, description="A record of planes, or of the level."),
            ),
            "from": (Annotated[str, one_of(["ert", "pressure"])] | None, _ORIGIN),
        },
    )
    _Sourced.shorthand = None


class Disengagement(_Sourced):
    shorthand = None

    shutoff_time: Instant = Field(
        description="When the gas was stopped, on the record's time axis."
    )
    source_height: Position = Field(description="Where the gas enters.")
    planes: dict[str, Position] = Field({}, description="A column's heading in `file`: its height.")
    level: str | None = Field(None, description="Or: the heading of the surface's height.")
    sensor_width: Annotated[float, Field(ge=0), quantity("m", "5 cm")] | None = Field(
        None, description="Standard deviation of a sensor's axial reach; by default fitted."
    )
    steady_holdup: Fraction | dict[str, Fraction] | None = Field(
        None, description="Scales a signal that is not holdup: one value, or one for each plane."
    )
    calibration: TableFile | None = Field(
        None, description="Or: steady `signal` and `holdup` by `plane` and `gas_velocity`."
    )
    zero_from_tail: bool | None = Field(
        None, description="Whether the last values mean no gas; by default if far from zero."
    )
    method: Annotated[str, one_of(["fit", "slope_breaks", "two_lines", "unit_steps"])] = Field(
        "fit", description="How the classes are found."
    )
    classes: int | None = Field(None, ge=1, le=5, description="By default the data decide.")
    downflow: bool | None = Field(
        None, description="Whether to allow for the liquid's down-flow; by default as suits."
    )
    fit_start: Annotated[str, one_of(["shutoff", "source", "none"])] | None = Field(
        None, description="Fit the instant or the height of the start; by default, a clear delay."
    )
    fastest_velocity: Annotated[float, Field(gt=0), quantity("m/s", "1.5 m/s")] | None = Field(
        None, description="Of a credible front: 1.5 m/s, or 3 times gas velocity over holdup."
    )
    velocity_law: Annotated[str, one_of(["fukuma", "wave", "wave_small"])] = Field(
        "fukuma", description="From velocity to diameter. `wave` is that law's larger root."
    )
    unit_steps: UnitSteps = Field(UnitSteps(), description="For `method: unit_steps`.")

    @field_validator("steady_holdup", mode="wrap")
    @classmethod
    def _one_complaint(cls, given: object, validate: Callable[[object], object]) -> object:
        try:
            return validate(given)
        except ValueError as error:
            raise ValueError(
                "give a holdup between 0 and 1, such as 0.04 or 4 %, or one for each plane"
            ) from error

    @model_validator(mode="after")
    def _is_one_form(self) -> Self:
        instrument = getattr(self, "from")
        if instrument and self.file:
            raise ValueError("give either `file` or `from`")
        if self.steady_holdup and self.calibration:
            raise ValueError("give either `steady_holdup` or `calibration`")
        if not instrument:
            if self.planes and self.level:
                raise ValueError("give either `planes` or `level`")
            require_keys(*[("file",)] * (not self.file))
            require_keys(*[("planes",)] * (not (self.planes or self.level)))
            if self.level and (self.steady_holdup or self.calibration):
                raise ValueError("a level needs no scale. Remove `steady_holdup` or `calibration`")
        if self.method == "two_lines" and (instrument or not self.level):
            raise ValueError("`method: two_lines` needs a `file` with a `level`")
        return self
