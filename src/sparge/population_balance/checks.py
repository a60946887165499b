"""Whether a solved balance stays where its grid, its kernels and its rise law hold."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from sparge.core import Flag
from sparge.core.bubbles import SLUG

if TYPE_CHECKING:
    from sparge.population_balance.balance import SizeProfile

_MOST_VISCOSITY, _MOST_PRESSURE = 3e-3, 5e5
_USUAL_SPEEDS = (0.75, 1.5)  # of the gas through the liquid, over the wave law's


def judge_sizes(sizes: "SizeProfile") -> Iterator[Flag]:
    yield from _sizes(sizes)
    yield from _speeds(sizes)
    yield from _conditions(sizes)


def _sizes(sizes: "SizeProfile") -> Iterator[Flag]:
    diameters, area = sizes.diameters, sizes.class_areas.sum(axis=0)
    if sizes.end_share > 1e-3:
        yield Flag(
            "sizes_beyond_grid",
            f"An end class of the grid, {1e3 * diameters[0]:.3g} to {1e3 * diameters[-1]:.3g} mm, "
            f"holds {sizes.end_share:.1%} of the gas.",
            "Widen `smallest` and `largest`. If bubbles outgrow them, lower `turbulence`.",
        )
    if (small := area[diameters < 1e-3].sum() / area.sum()) > 0.1:
        yield Flag(
            "small_bubbles",
            f"Bubbles under 1 mm carry {small:.0%} of the area. They rise more slowly than the "
            "wave law says, and their surface is rigid.",
            "Take kLa as an upper limit.",
        )
    gas, wide = area * diameters, diameters > SLUG * sizes.balance.column.diameter
    if (slugs := gas[wide].sum() / gas.sum()) > 0.05:
        yield Flag(
            "slugs",
            f"{slugs:.0%} of the gas is in bubbles wider than {SLUG} of the bore, where the wall "
            "sets their shape and speed.",
            "Do not quote the area or kLa: they are those of free spheres.",
        )


def _speeds(sizes: "SizeProfile") -> Iterator[Flag]:
    column = sizes.balance.column
    if abs((carried := sizes.gas_flux[-1] / column.gas_velocity) - 1) > 0.2:
        yield Flag(
            "gas_rate_unmatched",
            f"At this holdup the bubbles carry {carried:.2f} times the gas that is fed.",
            "Check the gas rate and the holdup, and leave `velocity_offset` out.",
        )
    moving, rising = sizes.mean_speed - column.liquid_velocity, sizes.mean_speed - sizes.offset
    if not _USUAL_SPEEDS[0] <= moving / rising <= _USUAL_SPEEDS[1]:
        yield Flag(
            "speed_unexplained",
            f"The gas moves through the liquid at {moving:.2f} m/s, but bubbles of these sizes "
            f"rise at {rising:.2f} m/s. The velocity offset makes up the difference.",
            "Check the gas rate and the holdup. If they are right, slower gas means fine or "
            "coated bubbles, and faster gas large bubbles or strong circulation: measure a size.",
        )


def _conditions(sizes: "SizeProfile") -> Iterator[Flag]:
    column = sizes.balance.column
    if column.holdup > 0.14:
        yield Flag(
            "dense_swarm",
            f"The holdup is {column.holdup:.2f}, and the kernels are for dilute swarms.",
            "Compare kLa with the correlations, or fit the kernels to measured sizes.",
        )
    if column.viscosity > _MOST_VISCOSITY:
        yield Flag(
            "viscous_liquid",
            f"The viscosity is {1e3 * column.viscosity:.3g} mPa s. Neither the wave law nor the "
            "kernels know of it, though it slows small bubbles and hinders breakage.",
            "Give a measured `inlet_diameter`, and take kLa as an upper limit.",
        )
    if (column.pressure or 0) > _MOST_PRESSURE:
        yield Flag(
            "dense_gas",
            f"The pressure is over {_MOST_PRESSURE / 1e5:g} bar. The kernels leave out the gas's "
            "density, which makes bubbles break sooner.",
            "Give a measured `inlet_diameter`, or fit `breakage` to measured sizes.",
        )
