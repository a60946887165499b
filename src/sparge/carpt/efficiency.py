"""Total efficiency of a cylindrical crystal for a point source in the vessel.

``T = (1 / 4 pi) integral of f_a f_d dOmega`` (Gupta 2002, eq. 4-1), where f_a is the chance of
crossing contents and wall, and f_d that of interacting in the crystal. It is averaged over the
source's gamma lines: taking Sc-46 at its mean energy would lower a fitted holdup by 0.003.

Directions are swept by half-planes through the source, parallel to the crystal's axis. Each cuts
the crystal in a rectangle, whose corners split it into three fans of rays. The chord is smooth
within a fan, so a few Gauss nodes suffice, on whichever side of the crystal the source lies.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from sparge.carpt.compiled import compiled
from sparge.carpt.obstacles import add_depths
from sparge.carpt.rig import Rig, as_points
from sparge.core import HoldupProfile, InputError
from sparge.core.arrays import Floats
from sparge.core.quadrature import unit_gauss

HOLDUP_RADII = np.linspace(0, 1, 65)  # relative radii between which the holdup is taken as linear


_ALONG_PATH = unit_gauss(6)


def total_efficiency(
    rig: Rig, positions: ArrayLike, *, holdup: HoldupProfile | None = None, nodes: int = 6
) -> Floats:
    """The chance that a photon from each position interacts in each crystal: (point, detector).

    `holdup` is the gas in the liquid, by default none. There are ``2 nodes`` half-planes of three
    fans, with `nodes` rays in a fan; the default is good to 0.2 %. The shadows of tubes or a
    collimator get three times the nodes.
    """
    if nodes < 1:
        raise InputError(f"The quadrature needs at least one node, but has {nodes}.")
    points = as_points(positions, "source positions")
    each = [integrate(rig, index, points, holdup, nodes)[0] for index in range(len(rig.faces))]
    return np.stack(each, axis=1)


def expected_counts(
    rig: Rig,
    positions: ArrayLike,
    *,
    gain: ArrayLike = 1.0,
    dead_time: ArrayLike = 0.0,
    background: ArrayLike = 0.0,
    holdup: HoldupProfile | None = None,
) -> Floats:
    """Mean counts in one dwell, (point, detector): ``dwell n / (1 + dead_time n)``.

    ``n = gain * activity * photons per decay * peak_to_total * T + background`` is the true
    rate (Gupta 2002, eq. 5-1).
    """
    points = as_points(positions, "source positions")
    factors = np.column_stack([rig.peak_factor(d, points) for d in range(len(rig.faces))])
    efficiency = factors * total_efficiency(rig, points, holdup=holdup)
    rate = np.asarray(gain) * rig.peak_rate * efficiency + np.asarray(background)
    return rig.dwell_time * rate / (1 + np.asarray(dead_time) * rate)


def integrate(
    rig: Rig,
    detector: int,
    points: Floats,
    holdup: HoldupProfile | None,
    nodes: int,
    *,
    with_slopes: bool = False,
) -> tuple[Floats, Floats]:
    """T of one detector and, if asked, the slopes of ln T with the holdup at `HOLDUP_RADII`."""
    gas = np.zeros_like(HOLDUP_RADII) if holdup is None else holdup(HOLDUP_RADII)
    place = (*rig.faces[detector], *rig.axes[detector])
    sizes = (rig.crystal_diameter / 2, rig.crystal_length, rig.radius, rig.wall_thickness)
    setup = np.array([*place, *sizes, *rig.ends(detector), rig.build_up], dtype=float)
    shares = np.divide(rig.isotope.yields, 4 * np.pi * rig.isotope.photons_per_decay)
    lines = np.column_stack([rig.coefficients(), shares])
    total = np.zeros(len(points))
    slopes = np.zeros((len(points) if with_slopes else 0, len(gas)))
    points = np.ascontiguousarray(points)
    fan = unit_gauss(3 * nodes if rig.tubes or rig.collimator else nodes)
    cylinders = rig.obstacles(detector, holdup)
    _sweep(points, setup, lines, cylinders, gas, fan, _ALONG_PATH, total, slopes)
    if with_slopes:
        slopes /= np.maximum(total, 1e-300)[:, None]
    return total, slopes


@compiled(fastmath=True)
def _sweep(
    points: Floats,
    setup: Floats,
    lines: Floats,
    cylinders: Floats,
    gas: Floats,
    fan: Floats,
    path: Floats,
    total: Floats,
    slopes: Floats,
) -> None:
    """Add every ray's share to `total`, and to `slopes` unless that has no rows.

    A row of `lines` holds the attenuation in liquid, wall and crystal, and photons per steradian.
    `setup` holds the face (0 to 2), the axis (3 to 5), the crystal's radius and length, the bore's
    radius, the wall's thickness, the heights of floor and surface (10, 11), and the build-up.
    """
    ax, ay, az, crystal, length = setup[3], setup[4], setup[5], setup[6], setup[7]
    bore, outer = setup[8], setup[8] + setup[9]
    planes, last = 2 * fan.shape[1], len(gas) - 1
    corners, places, depths = np.empty((4, 2)), np.empty(path.shape[1]), np.empty(len(lines))
    for point in range(len(points)):
        x, y, z = points[point, 0], points[point, 1], points[point, 2]
        front, rho, (ux, uy, uz) = _frame(setup[0] - x, setup[1] - y, setup[2] - z, ax, ay, az)
        vx, vy, vz = ay * uz - az * uy, az * ux - ax * uz, ax * uy - ay * ux
        for plane in range(planes):
            cos, sin, width, near, far = _half_plane((plane + 0.5) / planes, rho, crystal)
            ex, ey, ez = cos * ux + sin * vx, cos * uy + sin * vy, cos * uz + sin * vz
            _sort_corners(front, front + length, near, far, corners)
            for k in range(3):
                a0, s0, a1, s1 = corners[k, 0], corners[k, 1], corners[k + 1, 0], corners[k + 1, 1]
                spread = a0 * s1 - s0 * a1
                if spread < 1e-9:
                    continue
                for node in range(fan.shape[1]):
                    # Rays through the line between the fan's edges need no trigonometry.
                    along, out = a0 + fan[0, node] * (a1 - a0), s0 + fan[0, node] * (s1 - s0)
                    scale = 1 / math.sqrt(along * along + out * out)
                    along, out = along * scale, out * scale
                    per_along = 1 / (along if abs(along) > 1e-12 else 1e-12)
                    t0, t1 = front * per_along, (front + length) * per_along
                    enter = max(min(t0, t1), near / out)
                    chord = max(min(max(t0, t1), far / out) - enter, 0.0)
                    solid_angle = width / planes * fan[1, node] * spread * scale * scale * out

                    dx, dy, dz = along * ax + out * ex, along * ay + out * ey, along * az + out * ez
                    flat, toward, start = dx * dx + dy * dy + 1e-18, x * dx + y * dy, x * x + y * y
                    wet = min(_exit(flat, toward, start, bore), enter)
                    wall, liquid = min(_exit(flat, toward, start, outer), enter) - wet, 0.0
                    if abs(dz) > 1e-9:
                        wet = min(wet, max(((setup[11] if dz > 0 else setup[10]) - z) / dz, 0.0))
                    for step in range(path.shape[1]):
                        t = wet * path[0, step]
                        r = math.sqrt(abs(start + t * (2 * toward + t * flat)))
                        places[step] = min(r / bore, 1 - 1e-9) * last
                        cell = int(places[step])
                        local = gas[cell] + (places[step] - cell) * (gas[cell + 1] - gas[cell])
                        liquid += wet * path[1, step] * (1 - local)
                    for line in range(len(lines)):
                        depths[line] = lines[line, 0] * liquid + lines[line, 1] * wall
                    if len(cylinders):
                        add_depths(cylinders, (x, y, z), (dx, dy, dz), enter, depths)
                    by_gas = 0.0
                    for line in range(len(lines)):
                        share = math.exp(-depths[line]) * (1 - math.exp(-lines[line, 2] * chord))
                        share *= solid_angle * lines[line, 3]
                        built_up = 1 + setup[12] * depths[line]
                        total[point] += share * built_up
                        by_gas += share * (built_up - setup[12]) * lines[line, 0] * wet
                    for step in range(path.shape[1] if len(slopes) else 0):
                        cell, part = int(places[step]), by_gas * path[1, step]
                        slopes[point, cell] += part * (cell + 1 - places[step])
                        slopes[point, cell + 1] += part * (places[step] - cell)


@compiled()
def _frame(
    x: float, y: float, z: float, ax: float, ay: float, az: float
) -> tuple[float, float, tuple[float, float, float]]:
    """Split the vector to the face into its part along the axis, and a distance and a direction."""
    front = x * ax + y * ay + z * az
    x, y, z = x - front * ax, y - front * ay, z - front * az
    rho = math.sqrt(x * x + y * y + z * z)
    if rho < 1e-9:  # on the axis any normal will do
        x, y, z = (-ay, ax, 0.0) if abs(az) < 0.9 else (0.0, -az, ay)
    norm = math.sqrt(x * x + y * y + z * z)
    return front, rho, (x / norm, y / norm, z / norm)


@compiled()
def _half_plane(
    fraction: float, rho: float, crystal: float
) -> tuple[float, float, float, float, float]:
    """Cosine and sine of the azimuth, its rate with `fraction`, and where the crystal is cut."""
    if rho <= crystal:
        cos, sin = math.cos(2 * math.pi * fraction), math.sin(2 * math.pi * fraction)
        return cos, sin, 2 * math.pi, 0.0, rho * cos + math.sqrt(crystal**2 - (rho * sin) ** 2)
    # This substitution removes the square-root ends where the planes graze the crystal.
    half = crystal * math.sin(math.pi * fraction)
    sin = crystal / rho * math.cos(math.pi * fraction)
    cos = math.sqrt(1 - sin * sin)
    return cos, sin, math.pi * half / (rho * cos), rho * cos - half, rho * cos + half


@compiled()
def _sort_corners(front: float, back: float, near: float, far: float, corners: Floats) -> None:
    """Unit vectors to the rectangle's corners, in order of their angle from the axis."""
    for k in range(4):
        along, out = (front if k % 2 else back), (near if k < 2 else far)
        along = along if abs(along) > 1e-12 else 1e-12
        norm = math.sqrt(along * along + out * out)
        along, out, place = along / norm, out / norm, k
        while place > 0 and corners[place - 1, 0] < along:
            corners[place, 0], corners[place, 1] = corners[place - 1, 0], corners[place - 1, 1]
            place -= 1
        corners[place, 0], corners[place, 1] = along, out


@compiled(fastmath=True)
def _exit(flat: float, toward: float, start: float, radius: float) -> float:
    """Distance along a ray to where it leaves an upright cylinder."""
    root = math.sqrt(max(toward * toward + flat * (radius * radius - start), 0.0))
    return max((root - toward) / flat, 0.0)
