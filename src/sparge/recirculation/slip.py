"""The slip velocity of bubbles (Gupta 2002, eqs. 6-46 and 6-69)."""

import numpy as np

from sparge.core.arrays import Floats
from sparge.core.constants import GRAVITY
from sparge.core.drag import sphere_reynolds
from sparge.recirculation.fluids import Fluids


def slip_velocity(diameter: Floats, buoyancy: Floats, fluids: Fluids) -> Floats:
    """``sqrt(4 d buoyancy / (3 C_D))`` in m/s, for a net force per liquid mass in m/s².

    ``C_D = max(24 / Re (1 + 0.15 Re^0.687), 8/3 Eo / (Eo + 4))``. The larger drag gives the
    smaller slip, so each branch is solved alone and the smaller slip is taken.
    """
    nu = fluids.kinematic_viscosity
    diameter = np.maximum(diameter, 1e-15)  # a distributed size can vanish at the wall
    reynolds = sphere_reynolds(buoyancy * diameter**3 / (18 * nu**2))
    deformed = np.sqrt(buoyancy * (diameter + slowest_diameter(fluids) ** 2 / diameter) / 2)
    return np.minimum(reynolds * nu / diameter, deformed)


def slowest_diameter(fluids: Fluids) -> float:
    """The size in m at which Eo = 4, where the slip of deformed bubbles has its minimum."""
    weight = GRAVITY * (fluids.liquid_density - fluids.gas_density)
    return float(np.sqrt(4 * fluids.surface_tension / weight))
