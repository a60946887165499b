"""Result files: one writer for every stage, and the ways to open them."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sparge import __version__
from sparge.core import Flag, InputError
from sparge.io.atomic import replacing
from sparge.io.variables import VARIABLES

if TYPE_CHECKING:
    import xarray

FORMAT = 1


@dataclass
class Result:
    """Variables, flags and notes on their way to a file. Every name must be in `VARIABLES`."""

    title: str
    variables: dict[str, tuple[tuple[str, ...], NDArray[Any], dict[str, Any]]] = field(
        default_factory=dict
    )
    flags: list[Flag] = field(default_factory=list)
    notes: dict[str, str] = field(default_factory=dict)

    def add(
        self,
        name: str,
        values: ArrayLike,
        dims: str = "",
        *,
        sd: ArrayLike | None = None,
        units: str | None = None,
    ) -> None:
        """Add a variable along `dims`, separated by spaces, and its standard uncertainty."""
        described = VARIABLES[name]
        attributes = {"long_name": described.long_name}
        if units or described.units:
            attributes["units"] = units or described.units
        if sd is not None:
            uncertainty = {"long_name": f"standard uncertainty of {described.long_name}"}
            uncertainty["units"] = attributes["units"]
            attributes["ancillary_variables"] = f"{name}_sd"
        self.variables[name] = (tuple(dims.split()), np.asarray(values), attributes)
        if sd is not None:
            self.variables[f"{name}_sd"] = (tuple(dims.split()), np.asarray(sd, float), uncertainty)

    def axis(self, name: str, values: ArrayLike) -> None:
        """Add a coordinate along the dimension of the same name."""
        self.add(name, values, name)

    def labels(self, dimension: str, names: Sequence[str]) -> None:
        """Name the entries along `dimension`."""
        self.add(f"{dimension}_name", np.array(names, dtype=object), dimension)

    def flag(self, flags: Iterable[Flag], about: str = "") -> None:
        """Add each of the `flags` once, said `about` a probe, ring or section if one is named."""
        for flag in flags:
            said = flag.about(about) if about else flag
            if said not in self.flags:
                self.flags.append(said)


def _store(file: Any, name: str, dims: tuple[str, ...], values: NDArray[Any]) -> Any:
    for dimension, size in zip(dims, values.shape, strict=True):
        if dimension not in file.dimensions:
            file.createDimension(dimension, size)
    if values.dtype.kind in "OU":
        variable = file.createVariable(name, str, dims)
        variable[:] = values.astype(object)
        return variable
    kind = {"b": "i1", "i": "i4", "u": "i4"}.get(values.dtype.kind, values.dtype)
    has_gaps = values.dtype.kind == "f" and dims != (name,)  # CF allows a coordinate no fill value.
    variable = file.createVariable(
        name,
        kind,
        dims,
        fill_value=np.nan if has_gaps else False,
        compression="zlib" if 2000 < values.size < 1_000_000 else None,
        complevel=1,
    )
    variable[...] = values.astype(kind)
    return variable


def write_result(path: Path, result: Result, provenance: Mapping[str, str]) -> None:
    """Write CF NetCDF-4, whole or not at all. The file holds no date, so reruns are identical."""
    import netCDF4

    with replacing(path) as partial, netCDF4.Dataset(partial, "w", format="NETCDF4") as file:
        for name, (dims, values, attributes) in result.variables.items():
            variable = _store(file, name, dims, values)
            labels = [f"{each}_name" for each in dims if f"{each}_name" in result.variables]
            labelled = {"coordinates": " ".join(labels)} if labels and name not in labels else {}
            variable.setncatts(attributes | labelled)
        file.setncatts(
            {
                "Conventions": "CF-1.11",
                "title": result.title,
                "history": f"Written by Sparge {__version__}",
                "sparge_version": __version__,
                "sparge_format": np.int32(FORMAT),
                "flags": " ".join(dict.fromkeys(flag.name for flag in result.flags)),
                "flag_details": json.dumps([asdict(flag) for flag in result.flags]),
                **result.notes,
                **provenance,
            }
        )


def read_attributes(path: Path) -> dict[str, Any]:
    """The global attributes alone, which is quick."""
    import netCDF4

    with netCDF4.Dataset(path) as file:
        return {name: file.getncattr(name) for name in file.ncattrs()}


def flags_of(attributes: Mapping[Any, Any]) -> list[Flag]:
    """The flags that a result's global attributes record."""
    return [Flag(**each) for each in json.loads(attributes["flag_details"])]


def open_result(path: str | PathLike[str]) -> "xarray.Dataset":
    """A result file, read into memory, with probes and detectors selectable by name.

    ``open_result(path).mean_time.sel(probe="outlet")`` gives one probe's value, as does
    ``.sel(probe_name="outlet")``. Times stay plain seconds.
    """
    import xarray

    data = xarray.load_dataset(
        Path(path), engine="netcdf4", decode_times=False, decode_timedelta=False
    )
    if data.attrs.get("sparge_format", FORMAT) > FORMAT:
        raise InputError(
            f"{path} has format {data.attrs['sparge_format']}, from a later Sparge. Upgrade to "
            "open it."
        )
    for dimension in list(data.dims):
        label = f"{dimension}_name"
        if label in data.variables:
            data = data.set_coords(label).assign_coords({dimension: data[label].values})
            data = data.set_xindex(label)
    return data
