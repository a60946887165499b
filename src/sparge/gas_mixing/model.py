"""Gupta's models of the mixing of a soluble gas, with one bubble size or distributed ones."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sparge.core import Flag, InputError
from sparge.core.arrays import Floats
from sparge.gas_mixing.cells import Cells, choose_cells, discretise
from sparge.gas_mixing.column import GasColumn
from sparge.mixing.detectors import View, require_inside
from sparge.mixing.inlet import Inlet
from sparge.mixing.network import Outlet
from sparge.mixing.response import (
    Clock,
    Scheme,
    accuracy_flags,
    choose_clock,
    gap,
    resolved,
    respond,
)

_EVEN = View()
_END_ZONES = ("gas_bottom", "gas_top", "liquid_bottom", "liquid_top")
_SMEARED = Flag(
    "front_smeared",
    "The large bubbles carry a sharp front, which made the responses oscillate, so they were "
    "solved by a bounded scheme of first order.",
    "Give a `pulse`, or ask for more `cells`.",
)


@dataclass(frozen=True)
class GasMixing:
    """The response to tracer fed with the gas, whose inlet concentration has an area of 1 s.

    `signals` (height, time) are what the detectors see, `concentrations` those of each zone at
    the same heights, and `end_zones` those of "gas_bottom", "gas_top" (the outlet),
    "liquid_bottom" and "liquid_top". After a `Step` the inlet concentration is 1.

    The `outlet` is the gas's. All is for an inert tracer but its conversion, which is that of a
    gas of the same solubility. `balance_error` is the largest share of the tracer unaccounted
    for, and `grid_change` how far half as many `cells` move a signal, over its peak.
    """

    time: Floats
    signals: Floats
    concentrations: dict[str, Floats]
    end_zones: dict[str, Floats]
    outlet: Outlet
    balance_error: float
    grid_change: float
    cells: int
    flags: tuple[Flag, ...]


def _detectors(grid: Cells, heights: Sequence[float], view: View) -> Floats:
    if len(heights) == 0:
        raise InputError("The gas mixing model needs the height of at least one detector.")
    require_inside(heights, grid.column.height)
    weights = grid.column.weights(view)
    return np.array([grid.reader(z, weights, view) for z in heights])


def gas_outlet(
    column: GasColumn, *, rate_constant: float | None = None, cells: int | None = None
) -> Outlet:
    """The `outlet` of `solve_gas_mixing`, without the curves."""
    grid = discretise(column, cells or choose_cells(column))
    way = column.gas_velocity * grid.unit(1)
    return Outlet.of(grid.system, grid.unit(0), way, grid.liquid_volume, rate_constant)


def gas_clock(
    column: GasColumn,
    inlet: Inlet = None,
    duration: float | None = None,
    time_step: float | None = None,
    scheme: Scheme = "exponential",
) -> Clock:
    """Steps that resolve the emptying of the bottom zone, by default until the tracer has left."""
    if duration is None:
        outlet = gas_outlet(column)
        delay, spread = (inlet.mean, inlet.variance) if inlet else (0, 0)
        duration = outlet.mean_time + delay + 10 * np.sqrt(abs(outlet.variance) + spread)
    rising = sum(max(zone.flow, 0) for zone in column.zones.values() if zone.phase == "gas")
    quickest = column.ends.lower * column.holdup.mean / rising
    return choose_clock(duration, quickest=quickest, inlet=inlet, step=time_step, scheme=scheme)


def gas_signals(
    column: GasColumn,
    heights: Sequence[float],
    clock: Clock,
    *,
    inlet: Inlet = None,
    view: View = _EVEN,
    cells: int | None = None,
) -> Floats:
    """The `signals` of `solve_gas_mixing` at the times of a `clock`, without its checks."""
    grid = discretise(column, cells or choose_cells(column))
    readers = column.gas_velocity * _detectors(grid, heights, view)
    return respond(grid.system, grid.unit(0), readers, clock, inlet).readings


def solve_gas_mixing(
    column: GasColumn,
    heights: Sequence[float],
    *,
    inlet: Inlet = None,
    view: View = _EVEN,
    rate_constant: float | None = None,
    duration: float | None = None,
    time_step: float | None = None,
    cells: int | None = None,
    scheme: Scheme = "exponential",
) -> GasMixing:
    """Follow a tracer from the sparger past detectors at `heights` (m). In each zone::

        w dC/dt = w D d2C/dx2 - F dC/dx + transfers

    with its share w of the section and its upward flow F (Gupta 2002, eqs. 6-1 to 6-38). The
    `rate_constant` (1/s) is of first order in the dissolved gas. The `duration` (s) is by default
    long enough for the tracer to leave. The "published" `scheme` is backward Euler.
    """
    clock, cells, change = resolved(
        lambda clock, n: gas_signals(column, heights, clock, inlet=inlet, view=view, cells=n),
        gas_clock(column, inlet, duration, time_step, scheme),
        choose_cells(column) if cells is None else cells,
        steps=inlet is None and time_step is None,  # Near an impulse, changes can be quick.
        grid=cells is None,
    )
    return follow_gas(column, heights, clock, cells, inlet, view, rate_constant, change)


def follow_gas(
    column: GasColumn,
    heights: Sequence[float],
    clock: Clock,
    cells: int,
    inlet: Inlet,
    view: View,
    rate_constant: float | None,
    grid_change: float = 0.0,
) -> GasMixing:
    """`solve_gas_mixing` with its clock and cells chosen, and their `grid_change` known."""
    grid, count, flags = discretise(column, cells), len(heights), column.ends.flags
    readers = _readers(grid, heights, view)
    response = respond(grid.system, grid.unit(0), readers, clock, inlet)
    signals = response.readings[:count]
    if "large_bubbles" in grid.paths and gap(np.maximum(signals, 0), signals) > 1e-3:
        bounded = discretise(column, cells, bounded=True).system
        response = respond(bounded, grid.unit(0), readers, clock, inlet)
        signals = response.readings[:count]
        flags.append(_SMEARED)
    outlet = gas_outlet(column, rate_constant=rate_constant, cells=cells)
    zones = response.readings[count:-4].reshape(-1, count, clock.count + 1)
    flags += accuracy_flags(grid_change, response, signals)
    return GasMixing(
        time=clock.time,
        signals=signals,
        concentrations=dict(zip(column.zones, zones, strict=True)),
        end_zones=dict(zip(_END_ZONES, response.readings[-4:], strict=True)),
        outlet=outlet,
        balance_error=max(response.balance_error, outlet.balance_error),
        grid_change=grid_change,
        cells=cells,
        flags=tuple(flags),
    )


def _readers(grid: Cells, heights: Sequence[float], view: View) -> Floats:
    """The detectors, each zone at each height, and the end zones, for a unit inlet area."""
    column = grid.column
    detectors = _detectors(grid, heights, view)
    places = [(name, z) for name in column.zones for z in heights]
    places += [(name, z) for name in ("gas_up", "liquid_up") for z in (0, column.height)]
    points = [grid.reader(z, {name: 1.0}, _EVEN) for name, z in places]
    return column.gas_velocity * np.vstack([detectors, *points])
