"""A ring of ERT electrodes on the virtual column, with uneven gains and noise.

The voltages come from finite volumes on a cylindrical grid, which the analysis does not use.
They follow the adjacent pattern, the measuring pair rotating with the drive, without the readings
on driven electrodes.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.fft import dct, rfft
from scipy.interpolate import CubicSpline

from sparge.core.arrays import Floats
from sparge.core.errors import InputError, require_positive
from sparge.ert import Electrodes, Pattern
from sparge.virtual.column import VirtualColumn

_CURRENT = 2e-3  # A
_CONDUCTIVITY = 0.041  # S/m, a weak brine
_SHELLS = 70
_CELLS_PER_PITCH = 24
_MEMORY = 0.5  # correlation of the holdup from one frame to the next


def draw_gains(electrodes: Electrodes, rng: np.random.Generator, *, spread: float = 0.03) -> Floats:
    """A gain for each reading, to be shared by all recordings of one ring."""
    return 1 + spread * rng.standard_normal(Pattern.adjacent(electrodes.count).reading_count)


def record_reference(
    column: VirtualColumn,
    electrodes: Electrodes,
    *,
    ring_height: float,
    frames: int,
    gains: Floats,
    rng: np.random.Generator,
    liquid_height: float | None = None,
    noise: float = 0.005,
) -> Floats:
    """Volts (frame, reading) without gas, at `liquid_height` or else the height of the column."""
    require_positive(frames=frames)
    depth = column.height if liquid_height is None else liquid_height
    volts = _voltages(column, electrodes, ring_height, depth, 0.0)
    return gains * volts * (1 + noise * rng.standard_normal((frames, volts.size)))


def record_gassed(
    column: VirtualColumn,
    electrodes: Electrodes,
    *,
    ring_height: float,
    frames: int,
    gains: Floats,
    rng: np.random.Generator,
    fluctuation: float = 0.03,
    noise: float = 0.005,
) -> Floats:
    """Volts (frame, reading) with gas, whose amount wanders with relative sd `fluctuation`."""
    require_positive(frames=frames)
    wander = rng.standard_normal(frames)
    for frame in range(1, frames):
        wander[frame] = _MEMORY * wander[frame - 1] + np.sqrt(1 - _MEMORY**2) * wander[frame]
    sizes = 1 + fluctuation * wander
    knots = np.linspace(sizes.min() - 0.01, sizes.max() + 0.01, 4)
    if knots[-1] * column.holdup.centre >= 1:
        raise InputError("The fluctuating holdup would reach 1 on the axis. Lower it.")
    solve = partial(_voltages, column, electrodes, ring_height, column.height)
    if sizes.min() == sizes.max():
        volts = np.tile(solve(sizes[0]), (frames, 1))
    else:
        volts = CubicSpline(knots, [solve(knot) for knot in knots])(sizes)
    return gains * volts * (1 + noise * rng.standard_normal(volts.shape))


def record_shutoff(
    column: VirtualColumn,
    electrodes: Electrodes,
    seen: Callable[[float], Floats],
    *,
    ring_height: float,
    gains: Floats,
    rng: np.random.Generator,
    noise: float = 0.005,
) -> Floats:
    """Volts (frame, reading) while the gas leaves; `seen(width)` is the holdup round the ring.

    Each reading takes the voltage of a uniform column at the holdup within its own axial reach,
    which grows from 0.2 radii for a pair beside the drive to 0.7 for one across from it.
    """
    count = electrodes.count
    apart = np.tile(np.arange(2, count - 1), count)
    reach = column.radius * (0.7 * np.sin(np.pi * apart / count) ** 1.2).round(6)
    holdups = {width: seen(width) for width in set(reach.tolist())}
    sizes = np.column_stack([holdups[width] for width in reach.tolist()]) / column.holdup.mean
    knots = np.linspace(0, 1.1, 4)
    solve = partial(_voltages, column, electrodes, ring_height, column.height)
    cubic = np.polynomial.polynomial.polyfit(knots, [solve(knot) for knot in knots], 3)
    volts = np.polynomial.polynomial.polyval(sizes, cubic, tensor=False)
    return np.asarray(gains * volts * (1 + noise * rng.standard_normal(volts.shape)))


def record_ring(
    column: VirtualColumn,
    electrodes: Electrodes,
    *,
    ring_height: float,
    frames: int,
    rng: np.random.Generator,
    liquid_height: float | None = None,
) -> tuple[Floats, Floats]:
    """As many reference as gassed frames, in volts, through one set of gains."""
    gains = draw_gains(electrodes, rng)
    reference = record_reference(
        column,
        electrodes,
        ring_height=ring_height,
        frames=frames,
        gains=gains,
        rng=rng,
        liquid_height=liquid_height,
    )
    return reference, record_gassed(
        column, electrodes, ring_height=ring_height, frames=frames, gains=gains, rng=rng
    )


def _voltages(
    column: VirtualColumn, electrodes: Electrodes, ring_height: float, depth: float, size: float
) -> Floats:
    """One flawless frame for `size` times the column's holdup.

    Fourier transforms in angle and height diagonalise the grid's equations exactly, and leave a
    ladder of conductances along the radius, which is reduced from the axis outwards.
    """
    around, angular = _angular_modes(electrodes, column.radius)
    along, axial = _axial_modes(electrodes, column.radius, ring_height, depth)
    nodes = column.radius * np.expm1(np.linspace(0, -3, _SHELLS + 1))[1:] / np.expm1(-3)
    faces = np.concatenate([[nodes[0] / 2], (nodes[1:] + nodes[:-1]) / 2, nodes[-1:]])

    def conductivity(radius: float) -> float:
        holdup = size * float(column.holdup(radius / column.radius))
        return _CONDUCTIVITY * (1 - holdup) / (1 + holdup / 2)

    ladder = np.full((around.size, along.size), np.inf)  # these modes vanish on the axis
    for inner, outer, step in zip(faces[:-1], faces[1:], np.diff(nodes, prepend=0), strict=True):
        sideways = np.add.outer(around * np.log(outer / inner), along * (outer**2 - inner**2) / 2)
        ladder = 1 / (1 / ladder + step / (inner * conductivity(inner)))
        ladder += conductivity((inner + outer) / 2) * sideways
    apart = np.subtract.outer(electrodes.angles, electrodes.angles)[..., None]
    transfer = np.cos(apart * np.arange(1, around.size + 1)) @ (angular * ((1 / ladder) @ axial))
    return _CURRENT * Pattern.adjacent(electrodes.count).read(transfer)


def _angular_modes(electrodes: Electrodes, radius: float) -> tuple[Floats, Floats]:
    """Eigenvalues of the second difference in angle, and each mode's share of a plate."""
    cells = _CELLS_PER_PITCH * electrodes.count
    step = 2 * np.pi / cells
    cover = _cover(
        step * np.arange(cells + 1, dtype=float), np.pi + step / 2, electrodes.arc(radius)
    )
    shares = np.abs(rfft(cover)[1:]) ** 2 / np.pi
    shares[-1] /= 2
    return (2 / step * np.sin(np.arange(1, shares.size + 1) * step / 2)) ** 2, shares


def _axial_modes(
    electrodes: Electrodes, radius: float, ring_height: float, depth: float
) -> tuple[Floats, Floats]:
    """The same along the height, between an insulating floor and the surface."""
    plate = electrodes.height
    if plate is None:
        return np.zeros(1), np.array([1 / depth])
    if not plate / 2 <= ring_height <= depth - plate / 2:
        raise InputError(
            f"A ring at a height of {ring_height:g} m is not wholly in liquid {depth:g} m deep."
        )
    cells = int(np.ceil(3 * electrodes.count * depth / radius))
    step = depth / cells
    cover = _cover(step * np.arange(cells + 1, dtype=float), ring_height, plate)
    rates = 2 / step * np.sin(np.pi * np.arange(cells) / (2 * cells))
    return rates**2, dct(cover, norm="ortho") ** 2 / step


def _cover(edges: Floats, centre: float, length: float) -> Floats:
    """The share of a plate that lies on each cell."""
    return np.diff(np.clip(edges, centre - length / 2, centre + length / 2)) / length
