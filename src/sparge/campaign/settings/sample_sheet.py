"""Runs from a table: a row for each, with dotted keys such as `gamma.operating` as headings."""

from typing import Any

from sparge.campaign.settings.tree import Keys, SettingsError, Tree
from sparge.core import InputError
from sparge.io.tables import TableSource, read_rows
from sparge.io.tables.headings import split_heading

_NAME_HEADINGS = ("run", "name")
# The keys under which the user's own names follow, such as those of probes or headings.
_BEFORE_NAMES = (
    *("probes", "dip_tests", "calibrations", "columns", "units", "rows", "composition", "masks"),
    *("radiotracer.detectors", "pressure.sections", "disengagement.planes", "outside"),
)


def parse_heading(heading: str) -> tuple[Keys, str]:
    """Keys and unit. A number picks an entry of a list, and the user's names stay as typed."""
    name, unit = split_heading(heading) if heading.rstrip()[-1:] in ("]", ")") else (heading, "")
    keys: list[str | int] = []
    for part in (part.strip() for part in name.split(".")):
        if any(keys[-len(path) :] == path for path in (key.split(".") for key in _BEFORE_NAMES)):
            keys.append(part)
        elif part.isdigit() and 0 < int(part) <= 1000:
            keys.append(int(part) - 1)
        else:
            keys.append("_".join(part.lower().split()))
    return tuple(keys), unit


def _assign(branch: Any, keys: Keys, value: str) -> Any:
    """`branch` with `value` at `keys`; None where another heading is in the way."""
    if not keys:
        return value if not branch else None
    kind = list if isinstance(keys[0], int) else dict
    branch = kind() if branch in (None, {}) else branch
    if not isinstance(branch, kind):
        return None
    grown: Any = branch
    if isinstance(keys[0], int):
        grown.extend({} for _ in range(keys[0] + 1 - len(grown)))
    else:
        grown.setdefault(keys[0], None)
    grown[keys[0]] = _assign(grown[keys[0]], keys[1:], value)
    return None if grown[keys[0]] is None else grown


def read_sample_sheet(source: TableSource) -> Tree:
    """The runs by name, with places that point at the sheet's rows."""
    try:
        rows = [[cell.strip() for cell in row] for row in read_rows(source)]
    except InputError as error:
        raise SettingsError(str(error)) from error
    named = (i for i, row in enumerate(rows) if {cell.lower() for cell in row} & {*_NAME_HEADINGS})
    header = next(named, None)
    if header is None:
        raise SettingsError(f"{source.file}: no column is headed 'run'. Add one with the names.")
    headings = [parse_heading(heading) for heading in rows[header]]
    name_column = next(i for i, (keys, _) in enumerate(headings) if keys[0] in _NAME_HEADINGS)
    tree = Tree({})
    for number, row in enumerate(rows[header + 1 :], header + 2):
        if not any(row) or row[0].startswith("#"):
            continue
        place, name = f"{source.file}, row {number}", "".join(row[name_column : name_column + 1])
        if not name or name in tree.values:
            cause = f"the run '{name}' is given twice" if name else "the run has no name"
            raise SettingsError(f"{place}: {cause}.")
        if any(row[len(headings) :]):
            raise SettingsError(f"{place}: the row has more cells than there are headings.")
        tree.values[name], tree.places["runs", name] = {}, place
        for column, ((keys, unit), cell) in enumerate(zip(headings, row, strict=False)):
            if cell and column != name_column:
                value = f"{cell} {unit}" if unit and cell[-1].isdigit() else cell
                tree.values[name] = _assign(tree.values[name], keys, value)
                if not isinstance(tree.values[name], dict):
                    raise SettingsError(f"{place}: '{rows[header][column]}' is set twice.")
                tree.places |= {("runs", name, *keys[: n + 1]): place for n in range(len(keys))}
    return tree
