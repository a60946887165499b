"""A column of counts, which a logger may have written as a rate."""

from sparge.core.arrays import Floats
from sparge.io.tables import Table
from sparge.io.units import per_second


def rate_factor(table: Table, name: str) -> float | None:
    """What turns column `name` into 1/s, if its unit is that of a rate; otherwise None."""
    return per_second(table.unit_of(table.require(name), name, shared=True))


def read_counted(table: Table, name: str, counting_time: Floats | float) -> Floats:
    """The counts in column `name`. A rate is multiplied by the `counting_time` (s)."""
    factor = rate_factor(table, name)
    if factor is None:
        return table.numbers(name)
    table.reading.facts["counts"] = "the file's rates times the counting time"
    return table.numbers(name) * factor * counting_time
