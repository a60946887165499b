"""The settings of a known holdup."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from sparge.campaign.settings.values import Number, Section
from sparge.core import HoldupProfile


class Holdup(Section):
    mean: Number | None = Field(
        None, description="Gas holdup averaged over the section; with `gauge`, else `pressure`'s."
    )
    exponent: Number = Field(2.0, description="The profile's exponent m.")
    wall_parameter: Number | None = Field(None, description="The profile's c, from 0 to 1.")
    gauge: Number | None = Field(None, description="Holdup along a diameter, which fixes c.")
    gauge_sd: Annotated[Number, Field(gt=0)] = Field(
        0.01, description="Standard uncertainty of `gauge`, where the mean is that of `pressure`."
    )
    mean_sd: Annotated[Number, Field(ge=0)] | None = Field(
        None, description="Standard uncertainty of `mean`; without it the profile counts as exact."
    )

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if self.mean is None:
            if self.gauge is None or self.wall_parameter is not None:
                raise ValueError("give the `mean` holdup, or a `gauge` alone beside `pressure`")
            return self
        HoldupProfile(self.mean, self.exponent, self.wall_parameter or 0).require_physical()
        if (self.wall_parameter is None) == (self.gauge is None):
            raise ValueError("give either `wall_parameter` or `gauge` with the mean holdup")
        if self.gauge is not None:
            from sparge.gamma import profile_from_gauge

            profile_from_gauge(self.mean, self.gauge, exponent=self.exponent)
        return self
