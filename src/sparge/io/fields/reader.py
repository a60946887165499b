"""Recognises each file of a field by its content, and hands it to the reader for that format."""

from collections.abc import Iterator, MutableMapping
from dataclasses import replace

import numpy as np

from sparge.comparison import Snapshot
from sparge.core import Flag
from sparge.io import limits
from sparge.io.fields.gridded import netcdf_snapshots
from sparge.io.fields.names import is_angle, is_from_paraview, recognise
from sparge.io.fields.samples import Placement, snapshots_of
from sparge.io.fields.vtk import vtk_snapshots
from sparge.io.folders import expand
from sparge.io.tables import Reading, Table, TableSource, read_table


def _repeats_itself(snapshot: Snapshot) -> bool:
    """Whether a quantity has half as many values again as places."""
    places = snapshot.across @ [1, np.pi][: snapshot.across.shape[1]]
    places = places if snapshot.z is None else places + np.e * snapshot.z
    known = (places[np.isfinite(values)] for values in snapshot.values.values())
    return any(each.size >= 1.5 * np.unique(each).size > 0 for each in known)


def _table_snapshots(table: Table, place: Placement) -> Iterator[Snapshot]:
    found = recognise(table, place.axis)
    if is_from_paraview(found):
        table.reading.facts["units"] = "SI, unless they are set"
    is_polar = any(is_angle(column.name) for column in table.columns)
    for number, each in enumerate(snapshots_of(table, found, place, in_si=is_from_paraview(found))):
        if not (number or is_polar) and _repeats_itself(each):
            detail = f"{table.source.file} has several rows for one place, and they are averaged."
            advice = "If they are of different conditions, keep one with the reading option `rows`."
            table.reading.flag(Flag("outside_repeated", detail, advice))
        yield each


def _file_snapshots(source: TableSource, place: Placement) -> tuple[Reading, Iterator[Snapshot]]:
    limits.require_file(source.path, limits.STREAMED_FILE_BYTES)
    with source.path.open("rb") as file:
        start = file.read(4096)
    is_netcdf = start.startswith((b"\x89HDF", b"CDF\x01", b"CDF\x02", b"CDF\x05"))
    if is_netcdf or start.startswith(b"# vtk DataFile") or b"<VTKFile" in start:
        if source.rows:
            raise source.error("`rows` is for tables. Choose with `heights` and `times`.")
        reading = Reading(row_word="sample")
        return reading, (netcdf_snapshots if is_netcdf else vtk_snapshots)(source, reading, place)
    limits.require_file(source.path, limits.WHOLE_FILE_BYTES)
    table = read_table(source)
    return table.reading, _table_snapshots(table, place)


def read_field(
    source: TableSource, place: Placement, readings: MutableMapping[str, Reading], label: str
) -> Iterator[Snapshot]:
    """The snapshots of a file, or of the files of a folder or pattern, one file after another.

    How the first was read is entered in `readings` under `label`, with the flags of them all.
    """
    paths = expand(source.file)
    for path in paths:
        reading, snapshots = _file_snapshots(replace(source, file=path.as_posix()), place)
        first = readings.setdefault(label, reading)
        first.facts |= {"files": str(len(paths))} if len(paths) > 1 else {}
        yield from snapshots
        for flag in reading.flags:
            first.flag(flag)
