"""A record of pressure differences."""

import re
from collections.abc import Collection

from sparge.core import InputError
from sparge.core.arrays import Floats
from sparge.core.constants import GRAVITY
from sparge.io.tables import Table
from sparge.io.units import convert

# A conventional head of water weighs 1000 kg/m3, whatever the liquid in the column.
_WATER_HEAD = re.compile(r"(mm|cm|m|in)(?:ch)?[ _]?(?:h2o|wc|ws|wg)", re.IGNORECASE)


def read_differences(table: Table, headings: Collection[str]) -> dict[str, Floats]:
    """The column under each of the `headings`, in Pa."""
    table.require_distinct(headings)
    return {heading: _pascals(table, heading) for heading in headings}


def _pascals(table: Table, heading: str) -> Floats:
    column = table.require(heading)
    unit = table.unit_of(column, heading, shared=True)
    if not unit:
        raise table.source.error(
            f"column '{table.label(column)}' has no unit. Head it '{heading} [Pa]', or add the "
            "reading option `units: Pa`, with the unit that it is in."
        )
    if head := _WATER_HEAD.fullmatch(unit):
        return 1000 * GRAVITY * convert(table.values(column), head[1].lower(), "m")
    try:
        return convert(table.values(column), unit, "Pa")
    except InputError as error:
        raise table.source.error(f"in column '{column.heading}', {error}.") from error
