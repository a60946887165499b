"""From rise velocities to diameters, which only an assumed law can give."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from sparge.core import Flag
from sparge.core.arrays import Floats
from sparge.core.bubbles import SLUG, WAVE_GRAVITY, WAVE_TENSION
from sparge.core.constants import GRAVITY
from sparge.core.errors import InputError, require_positive
from sparge.disengagement.classes import Classes

Law = Literal["fukuma", "wave", "wave_small"]


@dataclass(frozen=True)
class Sizes:
    """Each quantity is (value, sd). Diameters and number densities are NaN where the law fails."""

    law: Law
    diameter: tuple[Floats, Floats]
    number_density: tuple[Floats, Floats]
    sauter_diameter: tuple[float, float]
    mean_diameter: tuple[float, float]
    interfacial_area: tuple[float, float]
    flags: tuple[Flag, ...]


def fukuma_diameter(velocity: ArrayLike) -> Floats:
    """``0.59 u^2 / g`` (Fukuma et al. 1987, as given by Adetunji 2016, eq. 2.69)."""
    return 0.59 * np.asarray(velocity, dtype=float) ** 2 / GRAVITY


def wave_diameters(
    velocity: ArrayLike, *, surface_tension: float, liquid_density: float
) -> tuple[Floats, Floats]:
    """The small and the large root of ``u^2 = 2.14 sigma / (rho d) + 0.505 g d``.

    Both are NaN below the law's least velocity (Adetunji 2016, eq. 2.90).
    """
    require_positive(surface_tension=surface_tension, liquid_density=liquid_density)
    square, capillary = np.asarray(velocity, dtype=float) ** 2, surface_tension / liquid_density
    discriminant = square**2 - 4 * WAVE_TENSION * WAVE_GRAVITY * GRAVITY * capillary
    total = square + np.sqrt(np.where(discriminant >= 0, discriminant, np.nan))
    return 2 * WAVE_TENSION * capillary / total, total / (2 * WAVE_GRAVITY * GRAVITY)


def pore_bubble_diameter(
    pore_diameter: float, *, surface_tension: float, density_difference: float
) -> float:
    """``(6 sigma d_o / (g drho))^(1/3)``, for a slow flow through each pore (eq. 5.37)."""
    require_positive(
        pore_diameter=pore_diameter,
        surface_tension=surface_tension,
        density_difference=density_difference,
    )
    return float(np.cbrt(6 * surface_tension * pore_diameter / (GRAVITY * density_difference)))


def mean_diameters(holdup: ArrayLike, diameter: ArrayLike) -> tuple[float, float]:
    """The Sauter mean ``sum eps / sum(eps / d)``, and the mean by number."""
    gas, size = np.asarray(holdup, dtype=float), np.asarray(diameter, dtype=float)
    sauter = gas.sum() / (gas / size).sum()
    return float(sauter), float((gas / size**2).sum() / (gas / size**3).sum())


def bubble_sizes(
    classes: Classes,
    law: Law = "fukuma",
    *,
    surface_tension: float | None = None,
    liquid_density: float | None = None,
    column_diameter: float | None = None,
) -> Sizes:
    """Diameters by the `law`, and their means. The uncertainties leave out that of the law.

    `wave` is the large root of the wave law, and `wave_small` its small one.
    """
    if law not in ("fukuma", "wave", "wave_small"):
        raise InputError(f"The velocity law is fukuma, wave or wave_small, not {law!r}.")

    def roots(velocity: Floats) -> tuple[Floats, Floats]:
        if surface_tension is None or liquid_density is None:
            raise InputError("The wave law needs the liquid's surface tension and density.")
        return wave_diameters(
            velocity, surface_tension=surface_tension, liquid_density=liquid_density
        )

    def size(velocity: Floats) -> Floats:
        return fukuma_diameter(velocity) if law == "fukuma" else roots(velocity)[law == "wave"]

    means, sd = classes.estimate(
        lambda gas, speed: [*mean_diameters(gas, size(speed)), 6 * (gas / size(speed)).sum()]
    )
    sauter, mean, area = zip(means.tolist(), sd.tolist(), strict=True)
    flags = [] if law == "fukuma" else _root_flags(*roots(classes.velocity), law)
    return Sizes(
        law,
        classes.estimate(lambda _, speed: size(speed)),
        classes.estimate(lambda gas, speed: gas / (np.pi / 6 * size(speed) ** 3)),
        sauter,
        mean,
        area,
        (*flags, *_slug_flags(size(classes.velocity), column_diameter)),
    )


def _root_flags(small: Floats, large: Floats, law: Law) -> list[Flag]:
    flags, solved = [], np.isfinite(small)
    if solved.any():
        pairs = zip(1e3 * small[solved], 1e3 * large[solved], strict=True)
        flags.append(
            Flag(
                "diameter_ambiguous",
                "The wave law gives two diameters for a velocity: "
                f"{'; '.join([f'{a:.2g} or {b:.3g} mm' for a, b in pairs][:5])}. The "
                f"{'larger' if law == 'wave' else 'smaller'} was taken.",
                "Decide from a photograph, and set `velocity_law` to wave or wave_small.",
            )
        )
    if not solved.all():
        flags.append(
            Flag(
                "diameter_undefined",
                f"{(~solved).sum()} of {solved.size} classes are slower than the wave law allows, "
                "so they have no diameter, and there is no Sauter mean.",
                "Use `velocity_law: fukuma`, or quote the velocities alone.",
            )
        )
    return flags


def _slug_flags(diameter: Floats, bore: float | None) -> list[Flag]:
    if not bore or not (diameter > SLUG * bore).any():
        return []
    detail = (
        f"The law gives bubbles of {1e3 * np.nanmax(diameter):.0f} mm in a bore of "
        f"{1e3 * bore:.0f} mm, where the wall would set their speed."
    )
    advice = "Quote that class by its velocity: circulation or slugs carry it."
    return [Flag("diameter_beyond_law", detail, advice)]
