"""Recognises a file by its content and hands it to the reader for that format."""

from collections.abc import Callable, Iterator

from sparge.io import limits
from sparge.io.tables.excel import excel_blocks, sheet_rows
from sparge.io.tables.labview import lvm_blocks, tdms_blocks
from sparge.io.tables.layout import Row
from sparge.io.tables.netcdf import netcdf_blocks
from sparge.io.tables.source import Reading, TableSource
from sparge.io.tables.table import Table
from sparge.io.tables.text import text_blocks, text_rows

BlockReader = Callable[[TableSource, Reading], Iterator[Table]]
_SIGNATURES: dict[tuple[bytes, ...], BlockReader] = {
    (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"): excel_blocks,
    (b"\x89HDF", b"CDF\x01", b"CDF\x02", b"CDF\x05"): netcdf_blocks,
    (b"TDSm",): tdms_blocks,
    (b"LabVIEW Measurement", b"\xef\xbb\xbfLabVIEW Measurement"): lvm_blocks,
}


def _reader_for(source: TableSource) -> BlockReader:
    start = source.first_bytes(32)
    return next(
        (read for marks, read in _SIGNATURES.items() if start.startswith(marks)), text_blocks
    )


def read_blocks(source: TableSource) -> Iterator[Table]:
    """The rows that the `rows` option keeps, a few megabytes at a time. No block is empty."""
    reading, count = Reading(), 0
    for block in _reader_for(source)(source, reading):
        kept = block.where(source.rows)
        if len(kept):
            count += len(kept)
            reading.facts |= {"columns": kept.describe_columns(), "rows": str(count)}
            yield kept
    if not count:
        wanted = " and ".join(f"'{value}' under '{name}'" for name, value in source.rows.items())
        raise source.error(f"no row has {wanted}." if wanted else "the table has no rows.")


def read_table(source: TableSource) -> Table:
    """The whole table."""
    return Table.join(list(read_blocks(source)))


def read_rows(source: TableSource) -> list[Row]:
    """The cells of a small sheet or text file, as text."""
    limits.require_file(source.path, limits.SETTINGS_BYTES)
    if _reader_for(source) is excel_blocks:
        return sheet_rows(source, Reading())
    return text_rows(source)
