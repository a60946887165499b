"""A field in space and time, averaged to radial profiles."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from sparge.comparison.profiles import RadialProfile, cell_widths
from sparge.core import Flag, InputError
from sparge.core.arrays import Booleans, Floats, Integers

_WALL = 1.01  # A node on the wall may be rounded to just outside it.
_RINGS, _MOST_OWN_RINGS = 20, 40
_ROUNDING = 1e-4  # of the radius
_BLOCKS = 8
_SHORT = 30.0  # s
_PLACING = "Check the unit of length, `vertical`, `centre` and `column.diameter`."


@dataclass(frozen=True)
class Snapshot:
    """A field at one `time` (s; NaN if it has none), in SI units.

    `across` (sample, 1 or 2) is the horizontal position from the axis, and `z` the height, if
    there is one. `values` are by quantity: `holdup` is the gas's, and it weights `liquid_velocity`
    and `gas_velocity` by their phase. `size` is each sample's volume, or with `is_volume` false its
    area or length; without it, the spacing of the samples serves.
    """

    across: Floats
    z: Floats | None
    values: Mapping[str, Floats]
    sd: Mapping[str, Floats] = field(default_factory=dict)
    size: Floats | None = None
    is_volume: bool = False
    time: float = math.nan


@dataclass(frozen=True)
class FieldAverage:
    """A profile for each quantity, from so many `snapshots`."""

    profiles: dict[str, RadialProfile]
    snapshots: int
    flags: tuple[Flag, ...]


def _in_plane(across: Floats, radius: float) -> Floats | None:
    """If the samples lie in a vertical plane: their position along it, from nearest the axis."""
    if across.shape[1] == 1:
        return across[:, 0]
    centred = across - across.mean(axis=0)
    spreads, directions = np.linalg.eigh(centred.T @ centred / len(across))
    return across @ directions[:, 1] if spreads[0] < (1e-3 * radius) ** 2 else None


def _lines(coordinate: Floats) -> tuple[Floats, Integers]:
    """A relative coordinate's distinct values, whatever its rounding, and each sample's index."""
    values, index = np.unique(coordinate, return_inverse=True)
    starts = np.diff(values, prepend=-np.inf) > _ROUNDING
    line = np.cumsum(starts) - 1
    if (values - values[starts][line]).max() > 10 * _ROUNDING:  # A cloud, not lines.
        return values, index
    return values[starts], line[index]


def _grid_sizes(coordinates: list[Floats], radius: float) -> Floats | None:
    """Each sample's share of a rectilinear grid, which may have holes; None if there is no grid."""
    sizes, nodes = np.ones(coordinates[0].size), np.zeros(coordinates[0].size, dtype=np.int64)
    count = 1
    for coordinate in coordinates:
        lines, index = _lines(coordinate / radius)
        count *= lines.size
        if count > 4 * sizes.size:
            return None
        sizes, nodes = sizes * cell_widths(lines)[index], nodes * lines.size + index
    return sizes / np.bincount(nodes)[nodes]  # Several azimuths may share a node.


def _volumes(snapshot: Snapshot, radius: float) -> Floats | None:
    """The volume that each sample stands for, up to a factor; None if that cannot be told."""
    if snapshot.is_volume:
        return snapshot.size
    along, size = _in_plane(snapshot.across, radius), snapshot.size
    if size is None:
        coordinates = [*snapshot.across.T] if along is None else [along]
        size = _grid_sizes(coordinates + ([] if snapshot.z is None else [snapshot.z]), radius)
    if along is None or size is None:
        return size
    return size * np.maximum(np.abs(along), 1e-6 * radius)  # The plane is swept round the axis.


def _faces(xi: Floats, rings: int | None) -> Floats:
    """The inner faces of the rings. A field with few radii keeps each of them."""
    own = _lines(xi)[0]
    if rings is None and 4 <= own.size <= _MOST_OWN_RINGS:
        return (own[1:] + own[:-1]) / 2
    # Slightly off, so that rounding cannot part the nodes of a grid that lie on a face.
    return np.linspace(0, 1, (rings or _RINGS) + 1)[1:-1] - 1e-6


def _ring_sums(snapshot: Snapshot, xi: Floats, volumes: Floats, faces: Floats) -> dict[str, Floats]:
    """For each quantity (4, ring): the weight, and its products with xi², value and sd."""
    ring, sums = np.searchsorted(faces, xi), {}
    gas, phases = snapshot.values.get("holdup", np.full(1, np.nan)), {}
    if np.isfinite(gas).any():  # A table may give holdup and velocity at different radii.
        gas = np.where(np.isfinite(gas), gas, np.nanmean(gas))
        phases = {"liquid_velocity": 1 - gas, "gas_velocity": gas}
    for name, values in snapshot.values.items():
        weight = volumes * np.clip(phases.get(name, 1.0), 0, 1)
        used = np.isfinite(values) & (weight > 0)
        parts = (np.ones_like(xi), xi**2, values, snapshot.sd.get(name, np.zeros_like(xi)))
        sums[name] = np.array(
            [np.bincount(ring[used], (weight * p)[used], faces.size + 1) for p in parts], float
        )
    return sums


def _profile(sums: Floats) -> RadialProfile:
    """From (snapshot, 4, ring). The scatter between stretches of a series gives its error."""
    sums = sums[..., sums[:, 0].sum(axis=0) > 0]
    weight, *moments = sums.sum(axis=0)
    square, mean, sd = moments / weight
    if len(sums) >= _BLOCKS:
        blocks = np.array([each.sum(axis=0) for each in np.array_split(sums, _BLOCKS)])
        scatter = np.linalg.norm(blocks[:, 2] - mean * blocks[:, 0], axis=0) / weight
        sd = np.hypot(np.nan_to_num(sd), scatter * math.sqrt(_BLOCKS / (_BLOCKS - 1)))
    return RadialProfile(np.minimum(np.sqrt(square), 1), mean, np.where(sd > 0, sd, np.nan))


def _at_heights(snapshot: Snapshot, heights: tuple[float, float] | None) -> Booleans:
    """The samples that count."""
    z, has_value = snapshot.z, np.isfinite(list(snapshot.values.values())).sum(axis=0) > 0
    if z is None or heights is None:
        return has_value
    return has_value & (z >= heights[0] - 1e-7) & (z <= heights[1] + 1e-7)


def _nothing_left(levels: list[float], heights: tuple[float, float] | None) -> InputError:
    if not (levels and heights):
        return InputError("no sample has a value. Check `times` and `columns`.")
    return InputError(
        f"the field reaches from {min(levels):.3g} to {max(levels):.3g} m above the distributor, "
        f"and has no value from {heights[0]:.3g} to {heights[1]:.3g} m. Give its `heights`. "
        + _PLACING
    )


def _by_instant(sums: Floats, times: Floats) -> Floats:
    """In the order of time, each weighted by its duration. Parts of one instant are added."""
    if np.isnan(times).any():
        return sums
    instants, index = np.unique(times, return_inverse=True)
    joined = np.zeros((instants.size, *sums.shape[1:]))
    np.add.at(joined, index, sums)
    return joined * cell_widths(instants)[:, None, None]


def _flags(beyond: float, reach: float, times: Floats, *, weighted: bool) -> Iterator[Flag]:
    if beyond > 0:
        detail = f"{100 * beyond:.2g} % of the samples lie beyond the wall, and are left out."
        yield Flag("outside_beyond_wall", detail, f"Unless they are masked points: {_PLACING}")
    if reach < 0.7:
        detail = f"The samples reach only {reach:.0%} of the way from the axis to the wall."
        yield Flag("outside_partial", detail, f"Unless only the core was seen: {_PLACING}")
    if not weighted:
        yield Flag(
            "outside_unweighted",
            "The samples form no grid and have no size, so each counts alike within its ring.",
            "If the mesh is graded, export each cell's `volume` too.",
        )
    if 0 < np.ptp(times) < _SHORT:
        yield Flag(
            "outside_short_average",
            f"The series spans {np.ptp(times):.3g} s, and the bubble plume wanders more slowly.",
            f"Average over {_SHORT:g} s or more.",
        )


def average_field(
    snapshots: Iterable[Snapshot],
    *,
    radius: float,
    heights: tuple[float, float] | None = None,
    rings: int | None = None,
) -> FieldAverage:
    """Average over time, azimuth and `heights` (m), by volume, in `rings` of equal width.

    A sample belongs wholly to the ring of its position, and a ring's mean is placed at the rms
    radius of its samples. Only one snapshot is held at a time.
    """
    sums, times, levels, faces = [], [], [], None
    counted, beyond, reach, weighted = 0, 0, 0.0, True
    for snapshot in snapshots:
        xi, wanted = (
            np.linalg.norm(snapshot.across, axis=1) / radius,
            _at_heights(snapshot, heights),
        )
        levels += [] if snapshot.z is None else [snapshot.z.min(), snapshot.z.max()]
        used = wanted & (xi <= _WALL)
        counted, beyond = counted + int(wanted.sum()), beyond + int((wanted & ~used).sum())
        if not used.any():
            continue
        if (volumes := _volumes(snapshot, radius)) is None:
            volumes, weighted = np.ones(xi.size), False
        faces = _faces(xi[used], rings) if faces is None else faces
        sums.append(_ring_sums(snapshot, xi, used * volumes, faces))
        times.append(snapshot.time)
        reach = max(reach, float(xi[used].max()))
    if not counted:
        raise _nothing_left(levels, heights)
    if beyond > counted / 2:
        raise InputError(f"{beyond / counted:.0%} of the samples lie beyond the wall. {_PLACING}")
    if any(each.keys() != sums[0].keys() for each in sums):
        raise InputError("the files of the series do not all hold the same quantities.")
    profiles = {
        name: _profile(_by_instant(np.array([each[name] for each in sums]), np.array(times)))
        for name in sums[0]
    }
    if not any(each.xi.size for each in profiles.values()):
        raise InputError("every sample with a value has no size.")
    flags = _flags(beyond / counted, reach, np.array(times), weighted=weighted)
    return FieldAverage({n: p for n, p in profiles.items() if p.xi.size}, len(sums), tuple(flags))
