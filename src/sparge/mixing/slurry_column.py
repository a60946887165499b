"""A column as the compartment model of liquid or catalyst sees it, and its finite volumes."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from sparge.core import Flag, HoldupProfile, InputError
from sparge.core.arrays import Floats
from sparge.core.errors import require_positive
from sparge.mixing.column import LiquidColumn, integrate_rings, weighted_profile
from sparge.mixing.detectors import View, require_inside
from sparge.mixing.ends import Ends
from sparge.mixing.network import Network, System, node_lengths

_FEWEST = 370
_BOTTOM, _TOP = 0, 1


@dataclass(frozen=True, kw_only=True)
class SlurryZones:
    """The rising core, out to the relative radius `edge`, and the sinking annulus, in SI units.

    The holdups are the liquid's share of each zone. `radial_diffusivity` is that at the edge.
    The downflow is not given: it is the upflow less the net flow.
    """

    edge: float
    up_holdup: float
    down_holdup: float
    up_velocity: float
    up_diffusivity: float
    down_diffusivity: float
    radial_diffusivity: float

    def __post_init__(self) -> None:
        require_positive(**vars(self), annulus=1 - self.edge)

    @classmethod
    def of(cls, column: LiquidColumn, *, undivided: bool = False) -> "SlurryZones":
        """Averages of a column's profiles. `undivided` diffusivities are as Gupta prints them."""
        faces = np.linspace(0, 1, 2001)
        turn = int(np.argmax(np.cumsum(integrate_rings(column, faces).flow))) + 1
        rings = integrate_rings(column, faces[[0, min(turn, faces.size - 2), -1]])
        if not (rings.flow[0] > 1e-9 and rings.flow[1] < -1e-9):
            raise InputError(
                "The compartment model needs liquid that rises in the core and sinks at the wall. "
                "Check the velocity profile and `liquid_velocity`."
            )
        edge, xi = faces[turn : turn + 1], (faces[1:] + faces[:-1]) / 2
        axial = weighted_profile(column, "axial_diffusivity", xi) / (1 - column.holdup(xi))
        integrals = np.add.reduceat(axial * np.diff(faces**2), [0, turn])
        areas = np.diff(rings.faces**2)
        radial = weighted_profile(column, "radial_diffusivity", edge) / (1 - column.holdup(edge))
        up, down = integrals if undivided else integrals / areas
        return cls(
            edge=float(edge[0]),
            up_holdup=float(rings.liquid[0] / areas[0]),
            down_holdup=float(rings.liquid[1] / areas[1]),
            up_velocity=float(rings.flow[0] / rings.liquid[0]),
            up_diffusivity=float(up),
            down_diffusivity=float(down),
            radial_diffusivity=float(radial[0]),
        )

    @property
    def shares(self) -> Floats:
        """The liquid of the core and of the annulus, over the whole section."""
        return np.array([self.up_holdup * self.edge**2, self.down_holdup * (1 - self.edge**2)])

    @property
    def upflow(self) -> float:
        return float(self.shares[0] * self.up_velocity)

    @property
    def diffusion(self) -> Floats:
        return self.shares * [self.up_diffusivity, self.down_diffusivity]

    def down_velocity(self, net_flow: float) -> float:
        return float((self.upflow - net_flow) / self.shares[1])


@dataclass(frozen=True, kw_only=True)
class SlurryColumn:
    """Slurry is fed at the bottom and leaves the annulus at `exit_height`, by default the top.

    `below` the exit the net flow is the superficial `liquid_velocity`; `above` it there is none,
    and the zones are by default the same. With a `recycle_delay` (s), `recycle_share` of what
    leaves comes back with the feed. The end zones are by default one diameter high.
    """

    radius: float
    height: float
    holdup: HoldupProfile
    below: SlurryZones
    above: SlurryZones | None = None
    liquid_velocity: float = 0.0
    exit_height: float | None = None
    recycle_delay: float | None = None
    recycle_share: float = 1.0
    bottom_zone: float | None = None
    top_zone: float | None = None

    def __post_init__(self) -> None:
        require_positive(radius=self.radius, height=self.height)
        for name in ("liquid_velocity", "recycle_delay"):
            if not 0 <= (getattr(self, name) or 0) < np.inf:
                raise InputError(f"`{name}` must be zero or more, but is {getattr(self, name):g}.")
        if not 0 <= self.recycle_share <= 1:
            raise InputError(f"The recycled share lies from 0 to 1, but is {self.recycle_share:g}.")
        if self.recycle_delay is not None and self.liquid_velocity == 0:
            raise InputError("A recycle needs a flow. Give a `liquid_velocity`, or no `recycle`.")
        if self.exit_height is not None:
            require_inside([self.exit_height], self.height, "The slurry exit")

    @property
    def ends(self) -> Ends:
        return Ends.of(self.radius, self.height, self.bottom_zone, self.top_zone)

    @property
    def exit(self) -> float:
        """The exit's height, moved to the end of the developed section if it is in an end zone."""
        ends = self.ends
        at = ends.upper if self.exit_height is None else self.exit_height
        nearest = ends.lower if at < (ends.lower + ends.upper) / 2 else ends.upper
        inside = ends.lower + 1e-3 * ends.length < at < ends.upper - 1e-3 * ends.length
        return at if inside else nearest

    @property
    def flags(self) -> list[Flag]:
        """For a short column, and for a side exit that lies in an end zone."""
        ends, given = self.ends, self.exit_height
        if (
            given is None
            or given >= self.height * (1 - 1e-9)
            or ends.lower < self.exit < ends.upper
        ):
            return ends.flags
        zone = "bottom" if self.exit == ends.lower else "top"
        flag = Flag(
            "exit_in_end_zone",
            f"The exit at {given:.3g} m lies in the well-mixed {zone} zone, so the slurry is drawn "
            f"from that whole zone, as if the exit were at {self.exit:.3g} m.",
            f"Check `exit_height`, or give a shorter `{zone}_zone`.",
        )
        return [*ends.flags, flag] if self.liquid_velocity else ends.flags

    def exchange(self, zones: SlurryZones) -> float:
        """Between core and annulus, in 1/s: diffusion over half the radius."""
        liquid = 1 - float(self.holdup(zones.edge))
        return 4 * zones.edge * zones.radial_diffusivity * liquid / self.radius**2


@dataclass(frozen=True)
class Port:
    """Where tracer enters: at a `height` (m), into the "centre" or at the "wall"."""

    height: float = 0.0
    position: Literal["centre", "wall"] = "centre"


@dataclass(frozen=True)
class SlurryCells:
    """`paths` (core, annulus) list the bottom zone's cell, the nodes at `x`, and the top zone's."""

    column: SlurryColumn
    system: System
    paths: np.ndarray
    x: Floats

    def point(self, port: Port) -> Floats:
        """Weights of the cells that give one zone's concentration, or share out an injection."""
        if port.position not in ("centre", "wall"):
            raise InputError(f"A port is at the 'centre' or the 'wall', not {port.position!r}.")
        require_inside([port.height], self.column.height, "The injection")
        reader, path = np.zeros(self.system.volume.size), self.paths[int(port.position == "wall")]
        self.column.ends.sample(reader, path, self.x, np.array([port.height]), np.ones(1))
        return reader

    def detector(self, z: float, view: View) -> Floats:
        """Weights of the cells, which add up to 1."""
        column, reader = self.column, np.zeros(self.system.volume.size)
        at, reach = view.heights(z, column.height)
        below = at <= column.exit
        for zones, part in ((column.below, below), (column.above or column.below, ~below)):
            seen = view.sensitivity(column.holdup, column.radius, [0, zones.edge, 1])[1]
            for path, weight in zip(self.paths, zones.shares * seen, strict=True):
                column.ends.sample(reader, path, self.x, at[part], weight * reach[part])
        return reader / reader.sum()


def choose_cells(column: SlurryColumn, *, coarse: bool = False) -> int:
    per_metre = column.below.upflow / column.below.diffusion.min()
    return column.ends.cells(per_metre, _FEWEST, coarse=coarse)


def discretise(column: SlurryColumn, cells: int) -> SlurryCells:
    """Vertex-centred cells with a node at the exit. The last half cells belong to the end zones."""
    if cells < 2:
        raise InputError(f"The compartment model needs at least 2 cells, not {cells}.")
    ends, net, at = column.ends, column.liquid_velocity, column.exit
    below, above = column.below, column.above or column.below
    node = round(cells * (at - ends.lower) / ends.length)
    node = int(np.clip(node, 1, cells - 1)) if ends.lower < at < ends.upper else node
    x = np.append(
        np.linspace(ends.lower, at, node + 1), np.linspace(at, ends.upper, cells - node + 1)[1:]
    )
    own = 2 + np.arange(2 * (cells - 1)).reshape(-1, 2).T
    paths = np.hstack([np.full((2, 2), _BOTTOM), own, np.full((2, 2), _TOP)])
    nodes, network = paths[:, 1:-1], Network(2 * cells)
    network.hold(_BOTTOM, ends.lower * below.shares.sum())
    network.hold(_TOP, (ends.top - ends.upper) * above.shares.sum())
    for zones, flow, first, last in ((below, net, 0, node), (above, 0.0, node, cells)):
        if last > first:
            part, spacing = nodes[:, first : last + 1], (x[last] - x[first]) / (last - first)
            lengths, flows = (
                node_lengths(last - first, spacing),
                (zones.upflow, flow - zones.upflow),
            )
            for path, share, rising, diffusion in zip(
                part, zones.shares, flows, zones.diffusion, strict=True
            ):
                network.hold(path, share * lengths)
                network.channel(path, spacing, rising, diffusion)
            network.exchange(part[0], part[1], column.exchange(zones) * lengths)
    network.carry(nodes[0, node], nodes[1, node], below.upflow - above.upflow)
    network.drain(nodes[1, node], net)
    return SlurryCells(column, network.system(), paths, x)
