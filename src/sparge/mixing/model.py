"""Degaleesan's 2-D convection-diffusion model of the mixing of the liquid."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sparge.core import Flag, InputError
from sparge.core.arrays import Floats
from sparge.mixing.column import LiquidColumn, axial_dispersion, integrate_rings, profile_flags
from sparge.mixing.ends import Ends
from sparge.mixing.inlet import Curve, Pulse
from sparge.mixing.network import Outlet
from sparge.mixing.probes import Probe, injected, place, probe_readers
from sparge.mixing.pulse import Course, follow, moments
from sparge.mixing.transport import RINGS, Grid, Transport, assemble, choose_grid

# Where convection swamps diffusion the error exceeds the change on halving, so the limit is strict.
_CONVERGED = 0.01


@dataclass(frozen=True)
class Moments:
    """Mean (s) and variance (s²) of the residence time."""

    mean_time: float
    variance: float


@dataclass(frozen=True)
class LiquidMixing:
    """The response to an injection, by default an impulse into the bottom zone, in SI units.

    `exit_age` and its moments are always those of an impulse in the feed, and `conversion` is the
    share of a steady feed that reacts: NaN without a rate constant.

    `time` ascends in uneven steps. `responses` (probe, time) have unit area with
    through-flow, and end at 1 in a batch. A batch has no `exit_age` (None), and its means and
    variances are NaN; otherwise they are exact for the grid and owe nothing to the time axis.

    `mixing_time` is when the concentration everywhere has come within 5 % of its final value;
    with through-flow, in the same column closed and with the net flow taken off its velocities.
    `balance_error` is the largest share of tracer unaccounted for, `continuity_correction` (m/s)
    the flux added to the velocity profile, and `grid_change` the relative change of the variance
    or mixing time, whichever is larger, on a grid half as fine.
    """

    time: Floats
    exit_age: Floats | None
    mean_time: float
    variance: float
    conversion: float
    responses: Floats
    probe_mean_time: Floats
    probe_variance: Floats
    mixing_time: float
    axial_dispersion: float
    balance_error: float
    continuity_correction: float
    grid_change: float
    flags: tuple[Flag, ...]


def residence_moments(
    column: LiquidColumn,
    *,
    rings: int = RINGS,
    rows: int | None = None,
    end_zone: float | None = None,
) -> Moments:
    """The moments that `solve_mixing` gives, without its time stepping."""
    if column.liquid_velocity == 0:
        raise InputError("A batch has no residence time. Give a `liquid_velocity` above zero.")
    return _outlet_moments(assemble(column, choose_grid(column, rings, rows, end_zone)))


def liquid_outlet(
    column: LiquidColumn,
    rate_constant: float | None = None,
    *,
    rings: int = RINGS,
    rows: int | None = None,
    end_zone: float | None = None,
) -> Outlet:
    """The moments, with the conversion by a first-order reaction of that `rate_constant` (1/s)."""
    if column.liquid_velocity == 0:
        raise InputError("A batch has no outlet. Give a `liquid_velocity` above zero.")
    transport = assemble(column, choose_grid(column, rings, rows, end_zone))
    system = transport.system
    return Outlet.of(system, transport.reader(0), system.outflow, system.volume, rate_constant)


def solve_mixing(
    column: LiquidColumn,
    *,
    probes: Sequence[Probe] = (),
    injection: Probe | None = None,
    inlet: Pulse | Curve | None = None,
    rate_constant: float | None = None,
    rings: int = RINGS,
    rows: int | None = None,
    end_zone: float | None = None,
) -> LiquidMixing:
    """Follow a pulse of inert tracer through the column. With the liquid fraction e::

        d(e C)/dt + div(e u C) = 1/r d(r e D_rr dC/dr)/dr + d(e D_zz dC/dz)/dz

    The flow is axial except in two end zones, each `end_zone` high (m; by default one diameter)
    and mixed over that height. Between them lie `rows` rows of cells, by default 16 to 300.
    The tracer enters at the place `injection`, with the time course `inlet`. The `rate_constant`
    (1/s) of a first-order reaction gives a conversion, and so needs a flow.
    """
    grid, flowing = choose_grid(column, rings, rows, end_zone), column.liquid_velocity > 0
    course, mean, variance, mixing_time = follow_liquid(column, grid, probes, injection, inlet)
    half = replace(grid, rings=max(grid.rings // 2, 2), rows=max(grid.rows // 2, 2))
    change = abs(_mixing_time(column, half, injection) / mixing_time - 1)
    if flowing:
        change = max(
            change, abs(_outlet_moments(assemble(column, half)).variance / variance[0] - 1)
        )
    conversion = np.nan
    if rate_constant is not None:
        conversion = liquid_outlet(
            column, rate_constant, rings=rings, rows=rows, end_zone=end_zone
        ).conversion

    section = integrate_rings(column, np.linspace(0, 1, grid.rings + 1))
    dip = float(np.max(-course.readings.min(axis=1) / course.readings.max(axis=1)))
    readings = np.maximum(course.readings, 0) if dip < 1e-6 else course.readings
    flags = profile_flags(column, section) + _grid_flags(column, grid, change, dip)
    return LiquidMixing(
        time=course.time,
        exit_age=readings[0] if flowing else None,
        mean_time=float(mean[0]),
        variance=float(variance[0]),
        conversion=conversion,
        responses=readings[1:],
        probe_mean_time=mean[1:],
        probe_variance=variance[1:],
        mixing_time=mixing_time,
        axial_dispersion=axial_dispersion(column),
        balance_error=float(course.balance_error),
        continuity_correction=section.correction,
        grid_change=float(change),
        flags=(*flags, *course.flags),
    )


def follow_liquid(
    column: LiquidColumn,
    grid: Grid,
    probes: Sequence[Probe],
    injection: Probe | None,
    inlet: Pulse | Curve | None,
) -> tuple[Course, Floats, Floats, float]:
    """The course at the outlet and then the probes, its means and variances, and the mixing time.

    This is `solve_mixing` on one `grid`, without its checks.
    """
    transport, flowing = assemble(column, grid), column.liquid_velocity > 0
    readers = np.vstack([transport.reader(np.inf), *probe_readers(column, transport, probes)])
    start = None if flowing else place(column, transport, injection)
    course = follow(transport, readers, start, grid.pace)
    mixing_time = _mixing_time(column, grid, injection) if flowing else course.mixing_time
    mean, variance = moments(transport, readers) if flowing else np.full((2, len(readers)), np.nan)
    if probes and (inlet or injection):
        source = place(column, transport, injection)
        course, mean[1:], variance[1:] = injected(transport, course, readers[1:], source, inlet)
    return course, mean, variance, mixing_time


def _outlet_moments(transport: Transport) -> Moments:
    (mean,), (variance,) = moments(transport, transport.reader(np.inf)[None])
    return Moments(float(mean), float(variance))


def _mixing_time(column: LiquidColumn, grid: Grid, injection: Probe | None) -> float:
    closed = assemble(replace(column, liquid_velocity=0.0), grid)
    source = place(column, closed, injection)
    return follow(closed, np.empty((0, closed.volume.size)), source, grid.pace).mixing_time


def _grid_flags(column: LiquidColumn, grid: Grid, change: float, dip: float) -> list[Flag]:
    flags = Ends(grid.end_zone, column.height - grid.end_zone, column.height).flags
    if change > _CONVERGED or dip > 1e-3:
        flags.append(
            Flag(
                "coarse_grid",
                f"The results change by {change:.1%} on a grid half as fine, and the responses "
                f"dip below zero by {max(dip, 0):.1%} of their peak.",
                "Check the eddy diffusivities, which are small beside the convection. "
                "From Python, ask for more `rings` and `rows`.",
            )
        )
    return flags
