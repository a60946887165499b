"""The column and what is in it."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import Field, model_validator

from sparge.campaign.settings.values import (
    Density,
    Diffusivity,
    Length,
    Position,
    Section,
    one_of,
    quantity,
)
from sparge.core.fluids import MOLAR_MASSES, gas_density, water
from sparge.core.radiation import MATERIALS

if TYPE_CHECKING:
    from sparge.gamma.section import Tube


class Wall(Section):
    material: Annotated[str, one_of(MATERIALS)] = Field(description="What the wall is made of.")
    thickness: Length = Field(description="Wall thickness.")


class Tubes(Section):
    x: Position = Field(description="The tube's centre, from the axis.")
    y: Position = Field(description="The tube's centre, from the axis.")
    diameter: Length = Field(description="Outside diameter.")
    wall_thickness: Length | None = Field(None, description="Without it, the tube is a rod.")
    count: int = Field(1, ge=1, le=500, description="So many, spaced evenly round the axis.")


def placed_tubes(entries: Iterable[Mapping[str, Any]]) -> list["Tube"]:
    """Every tube of `column.tubes`."""
    from sparge.gamma.section import Tube

    return [
        tube
        for each in entries
        for tube in Tube(each["x"], each["y"], each["diameter"], each["wall_thickness"]).ring(
            each["count"]
        )
    ]


class Column(Section):
    diameter: Length | None = Field(None, description="The bore.")
    height: Length | None = Field(None, description="Height of the gassed dispersion.")
    liquid_height: Length | None = Field(None, description="Gas-free level; by default `height`.")
    wall: Wall | None = Field(None, description="The wall, which attenuates gamma rays.")
    tubes: list[Tubes] = Field(
        [], description="Vertical internals, which only gamma and CARPT allow for."
    )

    @model_validator(mode="after")
    def _tubes_fit(self) -> Self:
        if self.tubes and self.diameter:
            from sparge.gamma.section import CrossSection

            CrossSection(self.diameter / 2, placed_tubes(each.model_dump() for each in self.tubes))
        return self


class Liquid(Section):
    shorthand = "name"

    name: Annotated[str, one_of(["water"])] | None = Field(
        None, description="Gives the properties that are not stated, at `fluids.temperature`."
    )
    density: Density | None = Field(None, description="Density.")
    viscosity: Annotated[float, Field(gt=0), quantity("Pa*s", "1 mPa s")] | None = Field(
        None, description="Dynamic viscosity."
    )
    surface_tension: Annotated[float, Field(gt=0), quantity("N/m", "72 mN/m")] | None = Field(
        None, description="Surface tension."
    )
    diffusivity: Diffusivity | None = Field(
        None, description="Molecular diffusivity of the tracer, which liquid mixing neglects."
    )


class Gas(Section):
    shorthand = "name"

    name: Annotated[str, one_of(MOLAR_MASSES)] | None = Field(
        None, description="An ideal gas at `fluids.temperature` and `fluids.pressure`."
    )
    density: Density | None = Field(None, description="Density in the column.")


class Fluids(Section):
    liquid: Liquid = Field(Liquid(), description="A name or the properties.")
    gas: Gas = Field(Gas(), description="A name or the density.")
    temperature: Annotated[float, Field(gt=0), quantity("K", "20 degC")] = Field(
        "20 degC", validate_default=True, description="Temperature in the column."
    )
    pressure: Annotated[float, Field(gt=0), quantity("Pa", "1 atm")] = Field(
        "1 atm", validate_default=True, description="Absolute pressure in the column."
    )

    @model_validator(mode="after")
    def _fill_in_properties(self) -> Self:
        liquid, gas = self.liquid, self.gas
        properties = ("density", "viscosity", "surface_tension")
        unstated = [name for name in properties if not getattr(liquid, name)]
        if liquid.name and unstated:
            known = dict(zip(properties, water(self.temperature), strict=True))
            liquid = liquid.model_copy(update={name: _rounded(known[name]) for name in unstated})
        if gas.name and not gas.density:
            density = gas_density(gas.name, self.temperature, self.pressure)
            gas = gas.model_copy(update={"density": _rounded(density)})
        if liquid.density and gas.density and gas.density >= liquid.density:
            raise ValueError(
                f"the gas ({gas.density:g} kg/m3) is no lighter than the liquid "
                f"({liquid.density:g} kg/m3). Check the units"
            )
        self.__dict__.update(liquid=liquid, gas=gas)  # The model is frozen to everyone else.
        return self


def _rounded(value: float) -> float:
    """Six digits, so that another machine's last bit is no change of settings."""
    return float(f"{value:.6g}")
