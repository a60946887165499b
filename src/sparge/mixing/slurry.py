"""Gupta's compartment model of the mixing of liquid or catalyst, with a side exit and a recycle."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sparge.core import Flag, InputError
from sparge.core.arrays import Floats
from sparge.mixing.detectors import View, require_inside
from sparge.mixing.inlet import Inlet, Step
from sparge.mixing.network import Outlet
from sparge.mixing.response import (
    Clock,
    Loop,
    Response,
    Scheme,
    accuracy_flags,
    choose_clock,
    resolved,
    respond,
)
from sparge.mixing.slurry_column import Port, SlurryColumn, choose_cells, discretise

_EVEN, _FEED = View(), Port()


@dataclass(frozen=True)
class SlurryMixing:
    """The response to an injection; 1 is the tracer spread through all the column's liquid.

    `signals` (height, time) are what the detectors see, and `concentrations` those of "liquid_up"
    and "liquid_down" at the same heights. `inside` and `in_loop` are the shares of the tracer in
    the column and in the recycle. `plateau` is where every signal ends if no tracer is lost, and
    otherwise NaN. The `outlet` is for one pass from the feed to the exit, and None in a batch.
    `balance_error` is the largest share of the tracer unaccounted for, and `grid_change` how far
    half as many `cells` move a signal, over its peak.
    """

    time: Floats
    signals: Floats
    concentrations: dict[str, Floats]
    inside: Floats
    in_loop: Floats
    plateau: float
    outlet: Outlet | None
    balance_error: float
    grid_change: float
    cells: int
    flags: tuple[Flag, ...]


def slurry_outlet(
    column: SlurryColumn, *, rate_constant: float | None = None, cells: int | None = None
) -> Outlet:
    """The `outlet` of `solve_slurry_mixing`, without the curves."""
    if column.liquid_velocity == 0:
        raise InputError("A batch has no residence time. Give a `liquid_velocity` above zero.")
    grid = discretise(column, cells or choose_cells(column))
    system = grid.system
    return Outlet.of(system, grid.point(_FEED), system.outflow, system.volume, rate_constant)


def _returned(column: SlurryColumn) -> float:
    """The share of the tracer that a pass through the column keeps."""
    if column.liquid_velocity == 0:
        return 1.0
    return 0.0 if column.recycle_delay is None else column.recycle_share


def slurry_clock(
    column: SlurryColumn,
    inlet: Inlet = None,
    duration: float | None = None,
    time_step: float | None = None,
    scheme: Scheme = "exponential",
) -> Clock:
    """Steps that resolve the emptying of the bottom zone; by default until all is level or gone."""
    zones, kept, delay = column.below, _returned(column), column.recycle_delay or 0.0
    liquid = float(zones.shares.sum())
    if duration is None:
        dispersion = (zones.diffusion.sum() + zones.upflow**2 / column.exchange(zones)) / liquid
        duration = column.height**2 / dispersion + 4 * delay
        if kept < 1:
            outlet = slurry_outlet(column)
            one_pass = outlet.mean_time + 6 * np.sqrt(abs(outlet.variance))
            duration = (one_pass + 4 * delay) / max(1 - kept, 0.1)
        duration += inlet.mean + 8 * np.sqrt(inlet.variance) if inlet else 0
    quickest = column.ends.lower * liquid / zones.upflow / 3
    return choose_clock(duration, quickest=quickest, inlet=inlet, step=time_step, scheme=scheme)


def _respond(
    column: SlurryColumn,
    heights: Sequence[float],
    clock: Clock,
    cells: int,
    inlet: Inlet,
    view: View,
    port: Port,
    *,
    with_zones: bool = False,
) -> Response:
    if len(heights) == 0:
        raise InputError("The compartment model needs the height of at least one detector.")
    require_inside(heights, column.height)
    grid, loop = discretise(column, cells), None
    readers = [grid.detector(z, view) for z in heights]
    if with_zones:
        readers += [grid.point(Port(z, side)) for side in ("centre", "wall") for z in heights]
    if column.recycle_delay is not None:
        loop = Loop(grid.point(_FEED), column.recycle_delay, column.recycle_share)
    scaled = grid.system.volume.sum() * np.array(readers)
    return respond(grid.system, grid.point(port), scaled, clock, inlet, loop)


def slurry_signals(
    column: SlurryColumn,
    heights: Sequence[float],
    clock: Clock,
    *,
    port: Port = _FEED,
    inlet: Inlet = None,
    view: View = _EVEN,
    cells: int | None = None,
) -> Floats:
    """The `signals` of `solve_slurry_mixing` at the times of a `clock`, without its checks."""
    cells = cells or choose_cells(column)
    return _respond(column, heights, clock, cells, inlet, view, port).readings


def solve_slurry_mixing(
    column: SlurryColumn,
    heights: Sequence[float],
    *,
    port: Port = _FEED,
    inlet: Inlet = None,
    view: View = _EVEN,
    rate_constant: float | None = None,
    duration: float | None = None,
    time_step: float | None = None,
    cells: int | None = None,
    scheme: Scheme = "exponential",
) -> SlurryMixing:
    """Follow a tracer from its `port` past detectors at `heights` (m). In core and annulus::

        w dC/dt = w D d2C/dx2 - q dC/dx + K (C_other - C)

    with the zone's share w of the section and its upward flow q (Gupta 2002, eqs. 7-15 to 7-28).
    The `rate_constant` (1/s) of a first-order reaction gives the outlet's conversion, and so needs
    a flow. The "published" `scheme` is backward Euler.
    """
    clock, cells, change = resolved(
        lambda clock, n: _respond(column, heights, clock, n, inlet, view, port).readings,
        slurry_clock(column, inlet, duration, time_step, scheme),
        choose_cells(column) if cells is None else cells,
        steps=inlet is None and time_step is None,  # Near an impulse, changes can be quick.
        grid=cells is None,
    )
    return follow_slurry(column, heights, clock, cells, inlet, view, rate_constant, change, port)


def follow_slurry(
    column: SlurryColumn,
    heights: Sequence[float],
    clock: Clock,
    cells: int,
    inlet: Inlet,
    view: View,
    rate_constant: float | None,
    grid_change: float = 0.0,
    port: Port = _FEED,
) -> SlurryMixing:
    """`solve_slurry_mixing` with its clock and cells chosen, and their `grid_change` known."""
    response = _respond(column, heights, clock, cells, inlet, view, port, with_zones=True)
    signals, up, down = np.split(response.readings, 3)
    outlet, plateau = None, np.nan
    if column.liquid_velocity > 0 or rate_constant is not None:
        outlet = slurry_outlet(column, rate_constant=rate_constant, cells=cells)
    if _returned(column) == 1 and not isinstance(inlet, Step):
        volume = discretise(column, cells).system.volume.sum()
        plateau = float(volume / (volume + column.liquid_velocity * (column.recycle_delay or 0)))
    flags = accuracy_flags(grid_change, response, signals)
    return SlurryMixing(
        time=clock.time,
        signals=signals,
        concentrations={"liquid_up": up, "liquid_down": down},
        inside=response.inside,
        in_loop=response.in_loop,
        plateau=plateau,
        outlet=outlet,
        balance_error=max(response.balance_error, outlet.balance_error if outlet else 0),
        grid_change=grid_change,
        cells=cells,
        flags=tuple(column.flags + flags),
    )
