"""The settings of the two compartment models, and those that all mixing models share."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from sparge.campaign.settings.values import (
    Diffusivity,
    Duration,
    Length,
    Number,
    Position,
    Section,
    TableFile,
    one_of,
    quantity,
)

Rate = Annotated[float, Field(ge=0), quantity("1/s", "0.05 1/s")]
_FITTED = ["radial_diffusivity", "axial_diffusivity", "pulse", "kappa", "delta", "chi"]


class InletPulse(Section):
    kappa: Diffusivity = Field(description="Spreading of the pulse on its way to the column.")
    delta: Length = Field(description="The length of that way.")
    chi: Annotated[float, Field(gt=0), quantity("m/s", "25 cm/s")] = Field(
        description="The velocity along it."
    )
    psi: Length | None = Field(
        None, description="Scales the gas model's `signal`: the area is psi / chi, by default 1 s."
    )


class Reaction(Section):
    shorthand = "rate_constant"

    rate_constant: Rate = Field(description="Of first order, per volume of liquid.")
    rate_constant_sd: Rate | None = Field(None, description="Its standard uncertainty.")
    batch_time: Duration | None = Field(None, description="How long a batch of liquid reacts.")


class DetectorView(Section):
    attenuation: Annotated[float, Field(ge=0), quantity("m2/kg", "0.06 cm2/g")] | None = Field(
        None,
        description="Mass attenuation coefficient; makes it see one diameter, not the section.",
    )
    field_of_view: Length | None = Field(
        None, description="Standard deviation of its response to a source that moves in height."
    )


class MixingModel(Section):
    radial_diffusivity: Diffusivity | None = Field(
        None, description="Coefficient of the radial profile, in place of the correlation's."
    )
    radial_diffusivity_sd: Diffusivity | None = Field(
        None, description="Its standard uncertainty, which is carried into the results."
    )
    axial_diffusivity: Diffusivity | None = Field(
        None, description="Coefficient of the axial profile, in place of the correlation's."
    )
    axial_diffusivity_sd: Diffusivity | None = Field(None, description="Its standard uncertainty.")
    tube_factor: Annotated[Number, Field(gt=0, le=1)] = Field(
        1.0, description="Factor on the radial diffusivity, for cooling tubes."
    )
    from_carpt: list[
        Annotated[str, one_of(["velocity", "radial_diffusivity", "axial_diffusivity"])]
    ] = Field([], description="Profiles to take from the run's CARPT, not model or correlation.")
    pulse: InletPulse | None = Field(None, description="The injection; by default an impulse.")
    inlet_curve: TableFile | None = Field(
        None, description="A measured injection: `time` since it began, and `signal`."
    )
    detector: DetectorView = Field(DetectorView(), description="What a radiation detector sees.")
    reaction: Reaction | None = Field(None, description="A reaction, which gives a `conversion`.")
    fit: list[Annotated[str, one_of(_FITTED)]] = Field(
        [], description="What to fit to the run's tracer test; a given value is the start."
    )

    @model_validator(mode="after")
    def _has_one_source_for_each(self) -> Self:
        for name in self.from_carpt:
            if getattr(self, name, None):
                raise ValueError(f"`{name}` is both given and taken from CARPT. Keep one")
        if "radial_diffusivity" in self.from_carpt and self.tube_factor != 1:
            raise ValueError("a measured radial diffusivity includes the tubes. Drop `tube_factor`")
        for name in self.fit:
            if getattr(self, f"{name}_sd", None):
                raise ValueError(f"the fit finds the uncertainty itself. Drop `{name}_sd`")
        shaped = self.pulse or {"pulse", "kappa", "delta", "chi"} & set(self.fit)
        if sum(map(bool, (shaped, self.inlet_curve, getattr(self, "step", False)))) > 1:
            raise ValueError(
                "keep one injection: a `pulse`, given or fitted, `inlet_curve` or `step`"
            )
        return self


class ZoneModel(MixingModel):
    heights: list[Position] = Field(
        [], description="Where to predict, besides the radiotracer's levels; by default at three."
    )
    step: bool = Field(False, description="Feed the tracer steadily from time zero on.")
    bottom_zone: Length | None = Field(None, description="Mixed height; by default one diameter.")
    top_zone: Length | None = Field(None, description="Likewise, below the surface.")
    axial_zones: Annotated[str, one_of(["area_mean", "published"])] = Field(
        "area_mean", description="`published` zone diffusivities are about half the zones' means."
    )
    duration: Duration | None = Field(None, description="By default until the tracer has settled.")
    cells: Annotated[int, Field(ge=4, le=20_000)] | None = Field(
        None, description="Along the developed height; by default as many as are needed."
    )
    scheme: Annotated[str, one_of(["exponential", "published"])] = Field(
        "exponential", description="Exact in time, or the `published` backward Euler steps."
    )
    time_step: Duration | None = Field(None, description="By default one that resolves the pulse.")


class GasMixing(ZoneModel):
    henry: Annotated[Number, Field(ge=0)] | None = Field(
        None, description="Liquid over gas concentration at equilibrium; by default insoluble."
    )
    henry_sd: Annotated[Number, Field(ge=0)] | None = Field(
        None, description="Its standard uncertainty, in place of `uncertainty.henry`."
    )
    kla_multiplier: Annotated[Number, Field(gt=0)] = Field(
        1.0, description="Factor on all transfer between gas and liquid."
    )
    boundary: Annotated[str, one_of(["dirichlet", "danckwerts"])] = Field(
        "dirichlet", description="With `danckwerts` only the flow crosses into the end zones."
    )
    bubble_exchange: Rate = Field(
        "1 1/s", validate_default=True, description="Between small and large distributed bubbles."
    )
    overlap_holdup: Annotated[Number, Field(ge=0, lt=1)] | None = Field(
        None, description="Rising gas inside sinking liquid, to replicate Gupta's tables."
    )
    halve_number_density: bool = Field(
        False, description="Count half the distributed bubbles, as Gupta's tables do."
    )
    fit: list[Annotated[str, one_of(["henry", "kla_multiplier", *_FITTED])]] = Field(
        [], description="What to fit to the run's gas radiotracer; a given value is the start."
    )

    @model_validator(mode="after")
    def _dissolves_if_it_must(self) -> Self:
        if not (self.henry or "henry" in self.fit) and (
            self.reaction or "kla_multiplier" in self.fit
        ):
            raise ValueError("only a gas that dissolves reacts, or shows its kLa. Give `henry`")
        if self.henry_sd and not self.henry:
            raise ValueError("`henry_sd` is the uncertainty of a gas that dissolves. Give `henry`")
        return self


class InjectionPort(Section):
    shorthand = "height"

    height: Position = Field(description="Above the distributor.")
    position: Annotated[str, one_of(["centre", "wall"])] = Field(
        "centre", description="Into the rising core, or the sinking annulus."
    )


class Recycle(Section):
    shorthand = "delay"

    delay: Annotated[float, Field(ge=0), quantity("s", "60 s")] = Field(
        description="From the exit back to the feed, in plug flow."
    )
    share: Annotated[Number, Field(ge=0, le=1)] = Field(1.0, description="Share that comes back.")


class Compartments(ZoneModel):
    injection: InjectionPort | None = Field(None, description="By default into the bottom zone.")
    exit_height: Position | None = Field(None, description="Of the slurry; by default the top.")
    recycle: Recycle | None = Field(None, description="By default the slurry passes once.")
