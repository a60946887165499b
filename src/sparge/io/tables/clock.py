"""The time of each row of a record that is read in blocks."""

from dataclasses import replace

import numpy as np

from sparge.core.arrays import Floats
from sparge.io.tables.table import Table
from sparge.io.tables.timing import read_time, time_columns


class Clock:
    """Keeps the time columns of each block, so that the rest of the block can be let go."""

    def __init__(self) -> None:
        self.parts: list[Table] = []

    def add(self, block: Table) -> None:
        """Keep the time columns of the next block."""
        columns = [replace(each, values=each.values.copy()) for each in time_columns(block)]
        self.parts.append(replace(block, columns=columns))

    def seconds(self, step: float | None) -> Floats | None:
        """The file's times, else multiples of `step`, else None."""
        table = Table.join(self.parts)
        rows = np.arange(len(table), dtype=float)
        if not table.columns:
            return None if step is None else step * rows
        seconds = read_time(table)
        known = np.isfinite(seconds)
        if not (known[0] and known[-1]):
            row = len(table) - 1 if known[0] else 0
            raise table.source.error(
                "the row has no time. Fill it in, or remove it.", table.at(row)
            )
        if not known.all():
            table.reading.facts["time"] += f"; {int((~known).sum())} missing times interpolated"
        return np.interp(rows, rows[known], seconds[known])
