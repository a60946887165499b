"""Bubble sizes along a column, and the area and kLa that follow from them."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from sparge.core import Flag, InputError
from sparge.core.arrays import Floats
from sparge.core.errors import require_positive
from sparge.correlations import Conditions
from sparge.correlations.transfer import higbie_kl
from sparge.population_balance.checks import judge_sizes
from sparge.population_balance.kernels import (
    Column,
    Kernels,
    breakage_rate,
    coalescence_efficiency,
    collision_rate,
    daughters_below,
)
from sparge.population_balance.scheme import Scheme, discretise, march
from sparge.population_balance.sizes import Inlet, SizeGrid, sauter_mean
from sparge.population_balance.stepping import Terms

_SLOWEST = 0.25  # The offset leaves the slowest class at least this share of its rise velocity.


@dataclass(frozen=True)
class Balance:
    """All that decides the sizes. Results are for the centres of `cells` equal slices."""

    column: Column
    inlet: Inlet
    kernels: Kernels = field(default_factory=Kernels)
    grid: SizeGrid = field(default_factory=SizeGrid)
    scheme: Scheme = "fixed_pivot"
    cells: int = 50

    @property
    def distances(self) -> Floats:
        """From the inlet: itself, the centres of the slices, and the surface."""
        require_positive(cells=self.cells)
        shares = np.concatenate([[0], (np.arange(self.cells) + 0.5) / self.cells, [1]])
        return shares * (self.column.height - self.column.source_height)

    @property
    def least_offset(self) -> float:
        return -(1 - _SLOWEST) * float(self.column.rise_velocity(self.grid.diameters).min())

    @cached_property
    def terms(self) -> Terms:
        """The discrete balance, for bubbles that rise through still liquid."""
        column, d = self.column, self.grid.diameters
        collisions = collision_rate(d[:, None], d, column, self.kernels)
        return discretise(
            self.grid,
            velocities=column.rise_velocity(d),
            coalescence=collisions * coalescence_efficiency(d[:, None], d, column),
            breakage=self.kernels.breakage * breakage_rate(d, column),
            daughters=lambda parts, sizes: daughters_below(parts, column.critical_diameter / sizes),
            scheme=self.scheme,
            decompression=column.compression
            / column.relative_pressure(column.source_height).item(),
        )

    def march(self, inlet_holdup: float, offset: float = 0.0) -> "SizeProfile":
        """The sizes that follow from a holdup at the inlet, with `offset` added to every speed."""
        require_positive(inlet_holdup=inlet_holdup)
        if inlet_holdup >= 1:
            raise InputError(f"The inlet's holdup is {inlet_holdup:g}. Give it as a fraction.")
        terms = self.terms._replace(velocities=self.terms.velocities + offset)
        if not terms.velocities.min() > 0:
            raise InputError(f"With a velocity offset of {offset:g} m/s some bubbles do not rise.")
        inlet = inlet_holdup * self.inlet.number_density(self.grid)
        return SizeProfile(self, offset, march(terms, inlet, self.distances))

    def solve(self, offset: float | None = None) -> "SizeProfile":
        """The sizes at the column's mean holdup.

        Without an `offset`, it is the one at which that holdup carries the column's gas rate.
        """
        from scipy.optimize import root

        column, (smallest, largest) = self.column, self.grid.diameters[[0, -1]]
        if not smallest / 10 < (size := self.inlet.sauter_diameter) < largest * 10:
            raise InputError(
                f"The inlet's bubbles, of {size:.3g} m, lie far outside the classes, which run "
                f"from {smallest:.3g} to {largest:.3g} m. Give diameters in metres."
            )

        def marched(values: Floats) -> SizeProfile:
            speed = max(values[1], self.least_offset) if offset is None else offset
            at_inlet = column.holdup * float(np.exp(np.clip(values[0], -3, 3)))
            return self.march(min(at_inlet, 0.99), speed)

        def gaps(values: Floats) -> list[float]:
            sizes = marched(values)
            lag = (sizes.gas_flux[-1] - column.gas_velocity) / column.holdup
            wanted = max(sizes.offset - lag, self.least_offset) if offset is None else 0.0
            return [np.log(sizes.holdup.mean() / column.holdup), values[1] - wanted]

        rise = column.rise_velocity(self.inlet.sauter_diameter)
        start = [0.0, column.gas_velocity / column.holdup - float(rise)]
        found = root(gaps, start, options={"xtol": 1e-7, "eps": 1e-6})
        if not np.abs(found.fun).max() < 1e-4:
            raise InputError(
                f"No distribution of sizes gives a holdup of {column.holdup:.3g} at "
                f"{column.gas_velocity:.3g} m/s. Check both, and the multipliers."
            )
        return marched(found.x)


@dataclass(frozen=True)
class SizeProfile:
    """A solved balance. `numbers` holds the densities at each of `balance.distances`."""

    balance: Balance
    offset: float
    numbers: Floats

    @property
    def z(self) -> Floats:
        return self.balance.column.source_height + self.balance.distances[1:-1]

    @property
    def diameters(self) -> Floats:
        return self.balance.grid.diameters

    @property
    def velocities(self) -> Floats:
        """Of each class, against the wall."""
        return self.balance.terms.velocities + self.offset

    @property
    def mean_speed(self) -> float:
        """Of all the gas in the column, against the wall."""
        gas = self.number_density.sum(axis=0) * self.balance.grid.volumes
        return float(np.average(self.velocities, weights=gas))

    @property
    def number_density(self) -> Floats:
        """Bubbles of each class in a cubic metre of dispersion (z, diameter)."""
        return self.numbers[1:-1]

    @property
    def holdup(self) -> Floats:
        return (self.number_density * self.balance.grid.volumes).sum(axis=1)

    @property
    def number_mean_diameter(self) -> Floats:
        return (self.number_density * self.diameters).sum(axis=1) / self.number_density.sum(axis=1)

    @property
    def sauter_diameter(self) -> Floats:
        return sauter_mean(self.diameters, self.number_density)

    def sauter_diameter_at(self, z: ArrayLike) -> Floats:
        """At any heights from the inlet to the surface."""
        self.balance.column.require_inside(z)
        along = np.asarray(z, float) - self.balance.column.source_height
        sizes = sauter_mean(self.diameters, self.numbers)
        return np.asarray(np.interp(along, self.balance.distances, sizes))

    @property
    def mean_sauter_diameter(self) -> float:
        """Of all the bubbles in the column."""
        return float(sauter_mean(self.diameters, self.number_density.sum(axis=0)))

    @property
    def class_areas(self) -> Floats:
        """Surface of each class in a cubic metre of dispersion (z, diameter)."""
        return np.pi * self.number_density * self.diameters**2

    @property
    def interfacial_area(self) -> Floats:
        return self.class_areas.sum(axis=1)

    @property
    def kla(self) -> Floats:
        """Each class's area times Higbie's kL at its own rise velocity."""
        slip = self.balance.terms.velocities
        transfer = higbie_kl(conditions_of(self.balance.column), self.diameters, slip)
        return (self.class_areas * transfer.value).sum(axis=1)

    @property
    def gas_flux(self) -> Floats:
        """Superficial velocity at the surface's pressure, at each of `balance.distances`."""
        column = self.balance.column
        pressure = column.relative_pressure(column.source_height + self.balance.distances)
        return pressure * (self.numbers * self.velocities * self.balance.grid.volumes).sum(axis=1)

    @property
    def flux_drift(self) -> float:
        return float(np.abs(self.gas_flux / self.gas_flux[0] - 1).max())

    @property
    def end_share(self) -> float:
        """The largest share of the gas that the smallest or the largest class holds anywhere."""
        gas = self.numbers * self.balance.grid.volumes
        return float((gas[:, [0, -1]] / gas.sum(axis=1, keepdims=True)).max())

    @property
    def coalescence_events(self) -> Floats:
        """Mergers per m³ and second: each is one birth and two deaths."""
        numbers = self.number_density
        return np.einsum("zj,jk,zk->z", numbers, self.balance.terms.coalescence, numbers) / 2

    @property
    def breakage_events(self) -> Floats:
        """Breakages per m³ and second: each is one death and two births."""
        return (self.number_density * self.balance.terms.breakage).sum(axis=1)

    @property
    def flags(self) -> tuple[Flag, ...]:
        return tuple(judge_sizes(self))


def conditions_of(column: Column) -> Conditions:
    """For the correlations, of which those used here do not depend on the gas's density."""
    return Conditions.of(
        diameter=column.diameter,
        height=column.height - column.source_height,
        gas_velocity=column.gas_velocity,
        liquid_density=column.density,
        liquid_viscosity=column.viscosity,
        surface_tension=column.surface_tension,
        gas_density=1e-3 * column.density,
        diffusivity=column.diffusivity,
        gravity=column.gravity,
    )
