"""Recognises each file of a field by its content, and hands it to the reader for that format."""

from collections.abc import Iterator, MutableMapping
from dataclasses import replace

from sparge.comparison import Snapshot
from sparge.io import limits
from sparge.io.fields.gridded import netcdf_snapshots
from sparge.io.fields.names import recognise
from sparge.io.fields.samples import Placement, snapshots_of
from sparge.io.fields.vtk import vtk_snapshots
from sparge.io.folders import expand
from sparge.io.tables import Reading, TableSource, read_table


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
    return table.reading, snapshots_of(table, recognise(table), place)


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
