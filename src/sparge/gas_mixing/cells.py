"""The finite volumes of the gas mixing model.

The liquid's unknown is its concentration over Henry's constant, which makes mass transfer a plain
exchange and the equilibrium a uniform field. An insoluble tracer has no liquid cells.
"""

from dataclasses import dataclass

import numpy as np

from sparge.core import InputError
from sparge.core.arrays import Floats
from sparge.gas_mixing.column import GasColumn, Zone
from sparge.mixing.detectors import View
from sparge.mixing.network import Network, System, node_lengths

_FEWEST = 430


@dataclass(frozen=True)
class Cells:
    """`paths` gives each zone's cells: its phase's bottom zone, its nodes at `x`, the top zone."""

    column: GasColumn
    system: System
    paths: dict[str, np.ndarray]
    x: Floats
    liquid_volume: Floats

    def unit(self, cell: int) -> Floats:
        return np.eye(1, self.system.volume.size, cell)[0]

    def reader(self, z: float, weights: dict[str, float], view: View) -> Floats:
        """The sum over zones of weight times concentration, as seen from the height `z`."""
        reader, (at, reach) = np.zeros(self.system.volume.size), view.heights(z, self.column.height)
        for name, weight in weights.items():
            if name in self.paths:
                scale = self.column.henry if name.startswith("liquid") else 1.0
                self.column.ends.sample(
                    reader, self.paths[name], self.x, at, scale * weight * reach
                )
        return reader


def choose_cells(column: GasColumn, *, coarse: bool = False) -> int:
    zones = column.zones.values()
    per_metre = max(abs(z.flow) / (z.share * z.diffusivity) for z in zones if z.diffusivity > 0)
    return column.ends.cells(per_metre, _FEWEST, coarse=coarse)


def discretise(column: GasColumn, cells: int, *, bounded: bool = False) -> Cells:
    """Vertex-centred cells. `bounded` gives the large bubbles first-order upwind fluxes."""
    if cells < 2:
        raise InputError(f"The gas mixing model needs at least 2 cells, not {cells}.")
    ends, scale = column.ends, {"gas": 1.0, "liquid": column.henry}
    zones = {name: zone for name, zone in column.zones.items() if scale[zone.phase] > 0}
    paths = _number(zones, cells, column.boundary)
    size, spacing = 1 + max(int(path.max()) for path in paths.values()), ends.length / cells
    network, lengths, liquid = Network(size), node_lengths(cells, spacing), np.zeros(size)
    for name, zone in zones.items():
        path, factor = paths[name], scale[zone.phase]
        volumes = factor * zone.share * np.r_[ends.lower, lengths, ends.top - ends.upper]
        network.hold(path, volumes)
        np.add.at(liquid, path, volumes * (zone.phase == "liquid"))
        flow, diffusion = factor * zone.flow, factor * zone.share * zone.diffusivity
        network.carry(path[[0, -2]], path[[1, -1]], flow)
        if zone.diffusivity == 0 and bounded:
            diffusion = abs(flow) * spacing / 2
        network.channel(path[1:-1], spacing, flow, diffusion)
        if diffusion == 0:
            network.damp(path[1:-1], flow)
    for (first, second), rate in column.transfers.items():
        if first in paths and second in paths:
            network.exchange(paths[first][1:-1], paths[second][1:-1], rate * lengths)
    network.drain(paths["gas_up"][-1], column.gas_velocity)
    if "liquid_up" in paths:
        gas, slurry = (paths[name][[0, -1]] for name in ("gas_up", "liquid_up"))
        kla = column.henry * column.kla_multiplier * column.compartments.exchange["end_zone"].kla
        network.exchange(gas, slurry, kla * np.array([ends.lower, ends.top - ends.upper]))
        network.drain(slurry[1], column.henry * column.liquid_velocity)
    x = np.linspace(ends.lower, ends.upper, cells + 1)
    return Cells(column, network.system(), paths, x, liquid)


def _number(zones: dict[str, Zone], cells: int, boundary: str) -> dict[str, np.ndarray]:
    """With Dirichlet's condition a diffusing zone's last half cells belong to the end zones."""
    paths, used = {}, 2 * len({zone.phase for zone in zones.values()})
    for name, zone in zones.items():
        bottom, top = (0, 1) if zone.phase == "gas" else (2, 3)
        repeats = 2 if boundary == "dirichlet" and zone.diffusivity > 0 else 1
        own = used + np.arange(cells + 3 - 2 * repeats)
        paths[name] = np.concatenate([[bottom] * repeats, own, [top] * repeats])
        used += own.size
    return paths
