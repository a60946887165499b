"""A differential pressure transmitter between two taps on the virtual column."""

import numpy as np
from scipy.signal import lfilter

from sparge.core.arrays import Floats
from sparge.core.constants import GRAVITY
from sparge.core.errors import InputError
from sparge.virtual.column import VirtualColumn

_MEMORY = 0.8  # correlation of the holdup from one sample to the next
_NOISE = 5.0  # Pa


def record_taps(
    column: VirtualColumn,
    taps: tuple[float, float],
    *,
    liquid_density: float,
    gas_density: float,
    samples: int,
    rng: np.random.Generator,
    gassed: bool = True,
    liquid_legs: bool = False,
    holdup: Floats | None = None,
) -> Floats:
    """Pa: the weight of the dispersion between the `taps`, whose holdup wanders by 5 %.

    With `liquid_legs` it is what that weight lacks of the legs' own. A `holdup` for each
    sample stands in place of the column's.
    """
    if not 0 <= taps[0] < taps[1] <= column.height:
        raise InputError(f"Taps at {taps[0]:g} and {taps[1]:g} m are not both in the dispersion.")
    xi = (np.arange(400) + 0.5) / 400
    share = gassed * np.average(column.holdup(xi), weights=xi)
    wander = lfilter([np.sqrt(1 - _MEMORY**2)], [1, -_MEMORY], rng.standard_normal(samples))
    gas = share * (1 + 0.05 * wander) if holdup is None else holdup
    density = gas * gas_density + (1 - gas) * liquid_density
    weight = (liquid_density - density if liquid_legs else density) * GRAVITY * (taps[1] - taps[0])
    return weight + rng.normal(0, _NOISE, samples)
