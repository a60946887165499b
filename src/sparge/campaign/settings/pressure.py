"""The settings of pressure taps."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from sparge.campaign.settings.values import Allowance, Instant, Position, TableFile, one_of


class Pressure(TableFile):
    shorthand = None

    sections: dict[str, tuple[Position, Position]] = Field(
        min_length=1, description="A column's heading: the heights of its lower and upper tap."
    )
    legs: Annotated[str, one_of(["dry", "liquid"])] = Field(
        "dry", description="`dry` reads the true difference; `liquid` reads zero without gas."
    )
    zero: TableFile | None = Field(None, description="A gas-free record, to correct the zero by.")
    window: tuple[Instant, Instant] | None = Field(
        None, description="Start and end of the steady part, over which the mean is taken."
    )
    systematic_sd: Allowance = 0.005

    @model_validator(mode="after")
    def _spans_run_forward(self) -> Self:
        for name, (lower, upper) in self.sections.items():
            if lower >= upper:
                raise ValueError(f"write the taps of '{name}' as [LOWER, UPPER], at two heights")
        if self.window and self.window[0] >= self.window[1]:
            raise ValueError("write the window as [START, END], with the earlier time first")
        return self
