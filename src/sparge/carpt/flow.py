"""The time-averaged flow of a track."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sparge.carpt.balance import balance_flags, liquid_by_ring
from sparge.carpt.cells import Cells, Estimate, jackknife, ratio, without_each
from sparge.carpt.compiled import compiled
from sparge.carpt.moves import DURATION, cut_track
from sparge.carpt.turbulence import Turbulence, measure_turbulence
from sparge.core import Flag, HoldupProfile, InputError
from sparge.core.arrays import Booleans, Floats, Integers
from sparge.core.errors import require_positive


@dataclass(frozen=True, kw_only=True)
class FlowField:
    """Mean velocities in m/s with their standard errors, NaN where the visits are too few.

    `r` and `z` are ascending cell centres in m. The fields are (z, r); the profiles are (r), over
    the heights `developed`. A visit is one step from a sample to the next. `occupancy` is the time
    spent in a cell over its share of the volume. `net_flux` (m/s) is the area mean of velocity
    times liquid fraction, and `liquid_occupancy` (r) what the holdup would give; both are None
    without a holdup. `centre_velocity` is the profile's value on the axis. `flags` include those of
    the `turbulence`.
    """

    r: Floats
    z: Floats
    axial_velocity: Floats
    axial_velocity_sd: Floats
    radial_velocity: Floats
    radial_velocity_sd: Floats
    azimuthal_velocity: Floats
    azimuthal_velocity_sd: Floats
    visits: Integers
    axial_velocity_profile: Floats
    axial_velocity_profile_sd: Floats
    profile_visits: Integers
    centre_velocity: Estimate
    occupancy: Estimate
    occupancy_profile: Estimate
    liquid_occupancy: Floats | None
    net_flux: Estimate | None
    turbulence: Turbulence
    developed: tuple[float, float]
    flags: tuple[Flag, ...]


def mean_flow(
    time: ArrayLike,
    positions: ArrayLike,
    *,
    radius: float,
    height: float,
    holdup: HoldupProfile | None = None,
    radial_cells: int = 8,
    axial_cells: int | None = None,
    developed: tuple[float, float] | None = None,
    min_visits: int = 20,
    longest_lag: float = 3.0,
) -> FlowField:
    """Average the steps of an unsmoothed track, `positions` (sample, 3) at `time`, round the axis.

    A step belongs to the cell of its midpoint, because the noise of the midpoint is uncorrelated
    with that of the step; binning by the start would show a flow towards the crowded cells. No
    step spans a NaN or more than 1.5 usual intervals. Standard errors come from the scatter
    between stretches of the record, as successive steps are not independent.

    Cells are by default half a radius high. `developed`, the lower and upper height of the
    profiles, defaults to one diameter from each end. `holdup` serves only to check the result.
    Autocorrelations go up to `longest_lag` (s).
    """
    require_positive(column_radius=radius, column_height=height, radial_cells=radial_cells)
    levels = max(round(2 * height / radius), 4) if axial_cells is None else axial_cells
    require_positive(axial_cells=levels, min_visits=min_visits, longest_lag=longest_lag)
    steps, flags = cut_track(time, positions, radius, height)
    developed, height_flags = _developed_height(developed, radius, height)
    cells = Cells.of(steps, levels, radial_cells, developed, min_visits)
    sums: Floats = np.zeros((steps.blocks, (levels + 1) * radial_cells, 5))
    _add_steps(steps.table, steps.block, cells.of_step, cells.in_profile, radial_cells, sums)
    sums = sums.reshape(steps.blocks, levels + 1, radial_cells, 5)

    totals, widening = without_each(sums), cells.widening(sums[..., 4])
    spent, visits = totals[..., 0], totals[0, ..., 4].astype(np.int64)
    velocities = ratio(totals[..., 1:4], spent[..., None])
    velocity = jackknife(velocities, widening[..., None])
    overall = cells.widening(sums[:, :-1, :, 4].sum(axis=(1, 2)))
    field = ratio(spent[:, :-1], spent[:, :-1].mean(axis=1).sum(axis=1)[:, None, None])
    profile = ratio(spent[:, -1], spent[:, -1].sum(axis=1, keepdims=True))
    occupancy_profile = jackknife(profile / cells.areas, overall)
    turbulence = measure_turbulence(steps, cells, longest_lag)
    missing = np.isnan(velocity.value[..., 2])
    flags += [*height_flags, *_sparse_flags(missing[:-1], missing[-1]), *turbulence.flags]

    flux = even = None
    if holdup is not None:
        liquid = liquid_by_ring(holdup, radial_cells)
        fluxes, even = (
            velocities[:, -1, :, 2] * liquid * cells.areas,
            liquid / (liquid @ cells.areas),
        )
        flux = jackknife(fluxes.sum(axis=1), overall)
        flags += balance_flags(flux, fluxes[0], occupancy_profile, even)
    return FlowField(
        r=(np.arange(radial_cells) + 0.5) * radius / radial_cells,
        z=(np.arange(levels) + 0.5) * height / levels,
        axial_velocity=velocity.value[:-1, :, 2],
        axial_velocity_sd=velocity.sd[:-1, :, 2],
        radial_velocity=velocity.value[:-1, :, 0],
        radial_velocity_sd=velocity.sd[:-1, :, 0],
        azimuthal_velocity=velocity.value[:-1, :, 1],
        azimuthal_velocity_sd=velocity.sd[:-1, :, 1],
        visits=visits[:-1],
        axial_velocity_profile=velocity.value[-1, :, 2],
        axial_velocity_profile_sd=velocity.sd[-1, :, 2],
        profile_visits=visits[-1],
        centre_velocity=jackknife(_on_axis(velocities[:, -1, :, 2], missing[-1]), widening[-1, 0]),
        occupancy=jackknife(field / cells.areas, overall),
        occupancy_profile=occupancy_profile,
        liquid_occupancy=even,
        net_flux=flux,
        turbulence=turbulence,
        developed=developed,
        flags=tuple(flags),
    )


def _on_axis(profiles: Floats, missing: Booleans) -> Floats:
    """The innermost ring's mean, carried to the axis, for each of the `profiles` (profile, ring).

    The curvature is that of a parabola through the rings within half the radius. The parabola's own
    value on the axis would scatter less, but read low wherever the profile is more pointed.
    """
    rings = np.flatnonzero(~missing[: max(missing.size // 2, 2)])
    if rings.size < 2:
        return profiles[:, 0]
    areas, squares = 2 * rings + 1, (rings**2 + (rings + 1) ** 2) / 2  # in widths of a ring
    offsets = squares - np.average(squares, weights=areas)
    slopes = profiles[:, rings] @ (areas * offsets) / (areas @ offsets**2)
    return profiles[:, 0] - slopes / 2


@compiled()
def _add_steps(
    table: NDArray[np.float32],
    block: NDArray[np.int32],
    cell: NDArray[np.int32],
    in_profile: Booleans,
    rings: int,
    sums: Floats,
) -> None:
    """By block and cell: the time, the three distances and the visits."""
    for k in range(len(table)):
        for copy in range(1 + in_profile[k]):
            place = sums.shape[1] - rings + cell[k] % rings if copy else cell[k]
            sums[block[k], place, 4] += 1
            for part in range(4):
                sums[block[k], place, part] += table[k, DURATION + part]


def _developed_height(
    developed: tuple[float, float] | None, radius: float, height: float
) -> tuple[tuple[float, float], list[Flag]]:
    if developed is not None:
        low, high = developed
        if not 0 <= low < high <= height:
            raise InputError(
                f"The developed height must be a rising range within 0 to {height:g} m, but is "
                f"{low:g} to {high:g} m."
            )
        return (float(low), float(high)), []
    if height >= 5 * radius:
        return (2 * radius, height - 2 * radius), []
    flag = Flag(
        "short_column",
        f"The column is only {height / (2 * radius):.1f} diameters high, so the velocity profile "
        "is taken over its middle third, where the flow may not be developed.",
        "Rely on the velocity field, and take care in comparing the profiles with a model.",
    )
    return (height / 3, 2 * height / 3), [flag]


def _sparse_flags(cells: Booleans, rings: Booleans) -> Iterator[Flag]:
    if cells.mean() > 0.2 or rings.any():
        yield Flag(
            "sparse_flow",
            f"{cells.sum()} of {cells.size} cells, and {rings.sum()} of the profile's {rings.size} "
            "rings, were visited too seldom to have a velocity.",
            "Record for longer, and check that the particle reaches the whole column.",
        )
