"""A model's predictions on their way into a result file, with their uncertainty and its causes."""

from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from sparge.core.arrays import Floats
from sparge.core.uncertainty import Budget, Cause, relative
from sparge.io.netcdf import Result

if TYPE_CHECKING:
    import xarray

_CONDITIONS = {"gas_velocity": "gas rate", "liquid_velocity": "liquid rate", "height": "height"}
_COMMENT = (
    "q_sd is the uncertainty that the inputs cause, and q_model_sd the allowance for the model's "
    "own error. They add in quadrature."
)


def run_conditions(
    settings: Mapping[str, Any], *names: str
) -> tuple[dict[str, float], list[Cause]]:
    """The named ones of `gas_velocity`, `liquid_velocity` and `height`, and their uncertainty."""
    values = {name: (settings["column"] if name == "height" else settings)[name] for name in names}
    return values, [relative(_CONDITIONS[n], n, settings["uncertainty"][n]) for n in names]


def add_banded(
    result: Result,
    name: str,
    value: ArrayLike,
    dims: str,
    sd: ArrayLike | None,
    model_sd: ArrayLike | None,
) -> None:
    """Add `name` with `name_sd` and, if the model has an allowance, `name_model_sd`."""
    result.add(name, value, dims, sd=sd)
    if model_sd is not None:
        along, _, attributes = result.variables[name]
        attributes["ancillary_variables"] += f" {name}_model_sd"
        described = {
            "long_name": f"allowance for the model's own error in {attributes['long_name']}",
            "units": attributes["units"],
        }
        result.variables[f"{name}_model_sd"] = (along, np.asarray(model_sd, float), described)


def stored_bands(
    data: "xarray.Dataset", name: str, move: Callable[[Floats], Floats]
) -> tuple[Floats, Floats]:
    """The `name_sd` and `name_model_sd` of a result, each brought to other points by `move`."""
    sd = data[f"{name}_sd"]
    return move(sd.values), move(data.get(f"{name}_model_sd", 0 * sd).values)


def whole_sd(data: "xarray.Dataset", name: str) -> Floats:
    """The uncertainty of a stored quantity, with any allowance for a model's own error."""
    return np.hypot(*stored_bands(data, name, np.asarray))


def add_prediction(
    result: Result, budget: Budget, name: str, dims: str = "", value: ArrayLike | None = None
) -> None:
    """Add a budget's quantity. `value` replaces its own, which may come from a coarser grid."""
    value = np.asarray(budget.values[name] if value is None else value, dtype=float)
    gaps = 0 * value
    model_sd = budget.model_sd(name) + gaps if budget.allowances else None
    add_banded(result, name, value, dims, budget.sd(name) + gaps, model_sd)


def add_ranking(result: Result, budget: Budget, headlines: Iterable[str]) -> None:
    """Rank the inputs for those of the `headlines` that the budget has, and that are uncertain."""
    result.notes.setdefault("comment", _COMMENT)
    found = {name: budget.shares(name) for name in headlines if name in budget.values}
    shares = {name: each for name, each in found.items() if sum(each.values()) > 0}
    if not shares:
        return
    rows = list(shares.values())
    inputs = sorted(rows[0], key=lambda name: -round(sum(row[name] for row in rows), 9))
    kinds = ["model" if name in budget.allowances else "input" for name in inputs]
    result.labels("budget_quantity", list(shares))
    result.labels("budget_input", inputs)
    result.add("budget_input_kind", np.array(kinds, dtype=object), "budget_input")
    table = [[row[name] for name in inputs] for row in rows]
    result.add("uncertainty_share", table, "budget_quantity budget_input")
    measured = [name for name in inputs if name not in budget.allowances]
    for variable, among in (("leading_input", inputs), ("leading_measured_input", measured)):
        leading = [
            max((n for n in among if row[n] > 0), key=row.__getitem__, default="") for row in rows
        ]
        result.add(variable, np.array(leading, dtype=object), "budget_quantity")
