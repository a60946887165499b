"""The single numbers in a result file, and how they are shown."""

import json
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from sparge.core import Flag
from sparge.io.netcdf import flags_of

_NUMBERED = ("", "ring", "ring_pair", "height")  # Any dimension with names is listed too.
_FACTOR = re.compile(r"([A-Za-z]+)(-?)(\d?)")
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_POWERS = {"": "", "1": "", "2": "²", "3": "³", "4": "⁴"}
# (stage, quantity): heading. A campaign's key results are those of these that it has.
KEY_RESULTS = {
    ("holdup", "mean_holdup"): "Mean gas holdup",
    ("rtd", "mean_time"): "Mean residence time",
    ("rtd", "peclet"): "Peclet number",
    ("rtd", "column_peclet"): "Peclet number of the column",
    ("rtd", "mixing_time"): "Mixing time",
    ("rtd", "batch_dispersion"): "Axial dispersion",
    ("carpt_track", "position_error"): "Position error",
    ("carpt_flow", "centre_axial_velocity"): "Centre velocity, CARPT",
    ("recirculation", "centre_liquid_velocity"): "Centre velocity, model",
    ("liquid_mixing", "axial_dispersion"): "Axial dispersion, model",
    ("liquid_mixing", "mixing_time"): "Mixing time, model",
    ("liquid_mixing", "conversion"): "Conversion, 2-D model",
    ("gas_mixing", "mean_time"): "Gas residence time, model",
    ("gas_mixing", "henry"): "Henry's constant",
    ("gas_mixing", "conversion"): "Conversion of the gas",
    ("compartments", "mean_time"): "Residence time, zones",
    ("compartments", "conversion"): "Conversion, zones",
    ("disengagement", "sauter_diameter"): "Sauter diameter, disengagement",
    ("population_balance", "mean_sauter_diameter"): "Sauter diameter, model",
    ("population_balance", "mean_kla"): "kLa",
    ("scale_up", "scaled_holdup"): "Gas holdup, scaled up",
}


def with_error(value: float, sd: float) -> str:
    """`value ± sd` to two digits of the uncertainty, or to four digits if there is none."""
    if not (0 < sd < math.inf and math.isfinite(value)):
        return f"{value:.4g}" if abs(value) < 1e4 else f"{value:.0f}"
    size = math.floor(math.log10(max(abs(value), sd)))
    places = min(1 - math.floor(math.log10(sd)), 6 - size)
    if -4 <= size <= 6:
        shown = max(places, 0)
        return f"{round(value, places):.{shown}f} ± {round(sd, places):.{shown}f}"
    shown = places + size
    return f"({value / 10**size:.{shown}f} ± {sd / 10**size:.{shown}f})e{size}"


def _printed(number: str) -> str:
    digits, _, power = number.partition("e")
    tens = f" × 10{str(int(power)).translate(_RAISED)}" if power else ""
    return digits.replace("-", "−") + tens


def printed_unit(unit: str) -> str:
    """`m2 s-1` as `m²/s`. A unit of any other form stays as it is."""
    factors = [found for word in unit.split() if (found := _FACTOR.fullmatch(word))]
    if len(factors) < len(unit.split()) or any(f[3] not in _POWERS for f in factors):
        return "" if unit == "1" else re.sub(r"^\((\w+)\) ", r"\1 ", unit)
    above, below = ([f[1] + _POWERS[f[3]] for f in factors if f[2] == sign] for sign in ("", "-"))
    under = f"({' '.join(below)})" if len(below) > 1 else "".join(below)
    return f"{' '.join(above) or '1'}/{under}" if below else " ".join(above)


@dataclass(frozen=True)
class Estimate:
    """One row of summary.csv. `label` names the probe, ring, detector, height or the like.

    `model_sd` is the allowance for a model's own error, which adds to `sd` in quadrature.
    """

    quantity: str
    meaning: str
    kind: str
    label: str
    value: float
    sd: float
    unit: str
    model_sd: float = math.nan

    @property
    def shown_unit(self) -> str:
        return printed_unit(self.unit)

    @property
    def number(self) -> str:
        """Without the unit, as it is printed."""
        if math.isnan(self.value):
            return "none"
        return _printed(with_error(self.value, self.sd))

    @property
    def allowance(self) -> str:
        """The model's, to two digits; or nothing."""
        rounded = float(f"{self.model_sd:.2g}")
        return "± " + _printed(f"{rounded:g}") if rounded > 1e-9 * abs(self.value) else ""

    @property
    def shown(self) -> str:
        if math.isnan(self.value):
            return "none"
        return f"{with_error(self.value, self.sd)} {self.shown_unit}".strip()

    @property
    def subject(self) -> str:
        return {"ring": f"ring {self.label}", "height": f"{self.label} m"}.get(
            self.kind, self.label
        )


@dataclass(frozen=True)
class StageSummary:
    estimates: list[Estimate]
    flags: list[Flag]
    attributes: dict[str, Any]
    sizes: dict[str, int]
    variables: frozenset[str]
    texts: dict[str, list[str]]

    @cached_property
    def settings(self) -> dict[str, Any]:
        """The stage's slice of the settings, as it was resolved."""
        return dict(json.loads(self.attributes["settings"]))

    def values(self, quantity: str) -> list[float]:
        """Those that exist, of all labels."""
        return [each.value for each in self.of(quantity) if math.isfinite(each.value)]

    def of(self, quantity: str) -> list[Estimate]:
        return [each for each in self.estimates if each.quantity == quantity]


def _estimates(file: Any) -> Iterator[Estimate]:
    for name, variable in file.variables.items():
        kind = " ".join(variable.dimensions)
        if not (kind in _NUMBERED or f"{kind}_name" in file.variables) or variable.dtype is str:
            continue
        if name == kind or name.endswith("_sd"):
            continue
        values = np.atleast_1d(variable[...])
        sd, model_sd = (
            np.atleast_1d(file[part][...]) if part in file.variables else values * np.nan
            for part in (f"{name}_sd", f"{name}_model_sd")
        )
        labels = file.variables.get(f"{kind}_name", file.variables.get(kind, [""]))[:]
        for label, value, error, allowance in zip(labels, values, sd, model_sd, strict=True):
            text = f"{label:.6g}" if kind == "height" else str(label)
            numbers = float(value), float(error), variable.units, float(allowance)
            yield Estimate(name, variable.long_name, kind, text, *numbers)


def summarise(path: Path) -> StageSummary:
    """What a result file holds besides its curves and fields, which are not read."""
    import netCDF4

    with netCDF4.Dataset(path) as file:
        file.set_auto_mask(False)
        attributes = {name: file.getncattr(name) for name in file.ncattrs()}
        sizes = {name: len(dimension) for name, dimension in file.dimensions.items()}
        texts = {
            name: [str(text) for text in np.ravel(variable[...])]
            for name, variable in file.variables.items()
            if variable.dtype is str
        }
        estimates, names = list(_estimates(file)), frozenset(file.variables)
        return StageSummary(estimates, flags_of(attributes), attributes, sizes, names, texts)
