"""Photons in a NaI crystal: the rays that hit it, and the chance that all their energy stays there.

After Gupta (2002, chapter 4). Pair production and the escape of electrons are neglected.
"""

import math
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from numpy.polynomial.chebyshev import chebvander2d

from sparge.carpt.compiled import compiled
from sparge.core.arrays import Floats
from sparge.core.radiation import ELECTRON_ENERGY, MEV, NAI_XCOM, Isotope, attenuation

_ELECTRON = ELECTRON_ENERGY / MEV
_LOWEST, _HIGHEST = 0.05, 1.5  # MeV; a softer photon travels a third of a millimetre
# NIST XCOM (Berger et al.) for NaI at 3667 kg/m³, in 1/m by MeV. `NAI_XCOM` starts at 0.2 MeV.
_PHOTOELECTRIC = {0.05: 3690, 0.1: 536.1, 0.15: 168.4} | dict(NAI_XCOM[:, ::2].tolist())
_SOFT_COMPTON = {0.05: 42.41, 0.1: 41.95, 0.15: 39.28, 0.2: 36.68}
_HISTORIES = 100_000  # at each point of the table of peak-to-total ratios
_DEGREES = (2, 4)


@dataclass(frozen=True)
class Rays:
    """Rays that hit a crystal, which spans 0 to `length` along z.

    `entry` and `direction` are (ray, 3); `travel` is from the source to the entry, `chord` from
    there on, and `share` is the part of all directions that the ray would stand for alone.
    """

    radius: float
    length: float
    entry: Floats
    direction: Floats
    travel: Floats
    chord: Floats
    share: Floats


def aim_rays(front: float, rho: float, radius: float, length: float, fractions: Floats) -> Rays:
    """Rays from a source at ``(-rho, 0, -front)``, on any side of the crystal (eqs. 4-7 to 4-11).

    `fractions` (2, ray), between 0 and 1, place each ray within the limits of azimuth and of the
    cosine of the polar angle.
    """
    widest = np.pi if rho <= radius else math.asin(radius / rho)
    azimuth = widest * (2 * fractions[0] - 1)
    half = np.sqrt(np.maximum(radius**2 - (rho * np.sin(azimuth)) ** 2, 0))
    near, far = np.maximum(rho * np.cos(azimuth) - half, 0), rho * np.cos(azimuth) + half
    corners = [np.cos(np.arctan2(s, a)) for s in (near, far) for a in (front, front + length)]
    top, bottom = np.max(corners, axis=0), np.min(corners, axis=0)
    cos = top - fractions[1] * (top - bottom)
    cos, sin = np.where(cos == 0, 1e-12, cos), np.sqrt(np.maximum(1 - cos**2, 1e-24))
    ends = np.sort([front / cos, (front + length) / cos], axis=0)
    travel = np.maximum(ends[0], near / sin)
    direction = np.column_stack([sin * np.cos(azimuth), sin * np.sin(azimuth), cos])
    return Rays(
        radius,
        length,
        entry=travel[:, None] * direction - [rho, 0, front],
        direction=direction,
        travel=travel,
        chord=np.maximum(np.minimum(ends[1], far / sin) - travel, 0),
        share=widest / np.pi * (top - bottom) / 2,
    )


def interactions(rays: Rays, energy: float, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """For each ray, the chance of any interaction, and one estimate of that of full absorption."""
    absorbed = np.zeros(len(rays.chord))
    size = (float(rays.radius), float(rays.length))
    _follow(rays.entry, rays.direction, *size, energy / MEV, _cross_sections(), rng, absorbed)
    return -np.expm1(-_coefficients(energy / MEV)[1] * rays.chord), absorbed


def peak_to_total(radius: float, length: float, isotope: Isotope, offsets: Floats) -> Floats:
    """The ratio of photopeak to total efficiency, from a smooth table made by photon transport.

    `offsets` (point, 2) are the distances from the crystal's centre, along and off its axis.
    """
    along, off = np.abs(offsets.T)
    angle, distance = np.arctan2(off, along), np.hypot(along, off)
    gap = np.maximum(distance - _surface(radius, length, angle), 0)
    design = chebvander2d(2 * radius / (radius + gap) - 1, 4 * angle / np.pi - 1, _DEGREES)
    return design @ _ratio_table(radius, length, isotope)


def _surface(radius: float, length: float, angle: Floats) -> Floats:
    """Distance from the centre to the surface, at polar angles up to a right angle."""
    return 1 / np.maximum(np.sin(angle) / radius, 2 * np.cos(angle) / length)


@lru_cache(maxsize=8)
def _ratio_table(radius: float, length: float, isotope: Isotope) -> Floats:
    """Coefficients of a polynomial in nearness and angle. The seed is fixed, so reruns agree."""
    rng, count = np.random.default_rng(0), _HISTORIES // len(isotope.lines)
    grid = np.meshgrid([0.03, 0.3, 0.6, 0.9], np.linspace(0, np.pi / 2, 9))
    nearness, angles = (each.ravel() for each in grid)
    distances = _surface(radius, length, angles) + radius * (1 / nearness - 1)
    ratios = []
    for distance, angle in zip(distances, angles, strict=True):
        front, rho = distance * np.cos(angle) - length / 2, distance * np.sin(angle)
        rays = aim_rays(front, rho, radius, length, rng.random((2, count)))
        each = np.array([interactions(rays, energy, rng) for energy in isotope.lines])
        every, peak = np.einsum("l,lkr,r->k", isotope.yields, each, rays.share)
        ratios.append(peak / every)
    design = chebvander2d(2 * nearness - 1, 4 * angles / np.pi - 1, _DEGREES)
    return np.asarray(np.linalg.lstsq(design, ratios)[0], dtype=float)


def _coefficients(energy: float) -> tuple[float, float]:
    """Photoelectric and total attenuation in 1/m, at an energy in MeV."""

    def read(table: dict[float, float]) -> float:
        x, y, at = np.log(list(table)), np.log(list(table.values())), math.log(energy)
        beyond = max(at - x[-1], 0) * (y[-1] - y[-2]) / (x[-1] - x[-2])
        return math.exp(np.interp(at, x, y) + beyond)

    photo = read(_PHOTOELECTRIC)
    return photo, photo + read(_SOFT_COMPTON) if energy < 0.2 else attenuation("nai", energy * MEV)


@cache
def _cross_sections() -> Floats:
    """The two coefficients as rows, at even steps of ln energy."""
    return np.array([_coefficients(e) for e in np.geomspace(_LOWEST, _HIGHEST, 512)]).T.copy()


@compiled()
def _follow(
    entry: Floats,
    direction: Floats,
    radius: float,
    length: float,
    start: float,
    table: Floats,
    rng: np.random.Generator,
    absorbed: Floats,
) -> None:
    """Force every photon to stay inside and to scatter; its weight undoes that bias (eq. 4-5)."""
    per_log = (table.shape[1] - 1) / math.log(_HIGHEST / _LOWEST)
    for ray in range(len(entry)):
        x, y, z = entry[ray, 0], entry[ray, 1], entry[ray, 2]
        u, v, w = direction[ray, 0], direction[ray, 1], direction[ray, 2]
        weight, energy = 1.0, start
        while weight > 1e-6 and energy > _LOWEST:
            index = int(per_log * math.log(energy / _LOWEST) + 0.5)
            photo, mu = table[0, index], table[1, index]
            flat, toward = u * u + v * v + 1e-24, x * u + y * v
            room = max(toward * toward + flat * (radius * radius - x * x - y * y), 0.0)
            to_end = (length - z if w > 0 else z) / (abs(w) + 1e-12)
            hit = 1 - math.exp(-mu * max(min((math.sqrt(room) - toward) / flat, to_end), 0.0))
            absorbed[ray] += weight * hit * photo / mu
            weight *= hit * (1 - photo / mu)
            path = -math.log(1 - rng.random() * hit) / mu
            x, y, z = x + path * u, y + path * v, z + path * w
            while True:  # Klein-Nishina by rejection; its density is at most 2
                cos = 2 * rng.random() - 1
                kept = 1 / (1 + energy / _ELECTRON * (1 - cos))
                if 2 * rng.random() < kept * (1 + kept * (kept - 1 + cos * cos)):
                    break
            energy *= kept
            u, v, w = _turned(u, v, w, cos, 2 * math.pi * rng.random())
        absorbed[ray] += weight


@compiled()
def _turned(u: float, v: float, w: float, cos: float, azimuth: float) -> tuple[float, float, float]:
    """The unit vector at the angle with that cosine from (u, v, w)."""
    sin, flat = math.sqrt(1 - cos * cos), math.sqrt(u * u + v * v)
    ex, ey = (u / flat, v / flat) if flat > 1e-9 else (1.0, 0.0)
    down, round_ = sin * math.cos(azimuth), sin * math.sin(azimuth)
    out = cos * flat + down * w
    return out * ex - round_ * ey, out * ey + round_ * ex, cos * w - down * flat
