"""Checks that the particle moved as the liquid must: with no net flux, and wherever liquid is."""

from collections.abc import Iterator

import numpy as np

from sparge.carpt.cells import Estimate
from sparge.core import Flag, HoldupProfile
from sparge.core.arrays import Floats

_FLUX = 0.15  # of the upflow
_OCCUPANCY = 0.15


def liquid_by_ring(holdup: HoldupProfile, rings: int) -> Floats:
    """The mean liquid fraction of each ring."""
    xi = ((np.arange(50 * rings) + 0.5) / (50 * rings)).reshape(rings, 50)
    return np.average(1 - holdup(xi), weights=xi, axis=1)


def balance_flags(
    flux: Estimate, ring_fluxes: Floats, occupancy: Estimate, liquid_occupancy: Floats
) -> Iterator[Flag]:
    """Flags for a net flux of liquid, and for rings that the particle favoured or shunned.

    `ring_fluxes` add up to the `flux`, in m/s. `liquid_occupancy` is the `occupancy` that the
    holdup would give.
    """
    upflow = float(np.abs(ring_fluxes).sum()) / 2
    if abs(flux.value) > max(_FLUX * upflow, 4 * float(flux.sd)):
        yield Flag(
            "net_flux",
            f"The velocity profile and the holdup give a net flux of {100 * flux.value:+.2f} ± "
            f"{100 * flux.sd:.2f} cm/s, beside an upflow of {100 * upflow:.1f} cm/s. A particle "
            "that follows the liquid, and cannot leave, has none.",
            "Check that the particle is neutrally buoyant, and that the holdup is this run's.",
        )
    change = occupancy.value / liquid_occupancy - 1
    odd = np.abs(change) > np.maximum(_OCCUPANCY, 4 * occupancy.sd / liquid_occupancy)
    if odd.any():
        ring = int(np.where(odd, np.abs(change), 0).argmax())
        yield Flag(
            "uneven_occupancy",
            f"The particle spent {change[ring]:+.0%} of time in ring {ring + 1} of {len(change)}, "
            "counted from the axis, against that ring's share of the liquid.",
            "Check the particle's buoyancy, column.diameter and the holdup profile.",
        )
