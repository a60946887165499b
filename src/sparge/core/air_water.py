"""Degaleesan's correlations for ambient air and water (Gupta 2002, eqs. A-9 to A-13).

They are dimensional fits in cm and s. These functions take and give SI units.
"""

from typing import TypeVar

from sparge.core.arrays import Floats

HOLDUP_AT_1_CM_S = 0.07
Size = TypeVar("Size", float, Floats)
_CM = 0.01


def velocity_exponent(diameter: Size) -> Size:
    """The n of ``holdup = 0.07 U^n``, with U in cm/s, for a column's `diameter` in m."""
    return 0.474 - 0.0626 * diameter


def mean_upflow(diameter: Size, gas_velocity: Size) -> Size:
    """The liquid's recirculation velocity in m/s, from ``2.2 (D U)^0.4``."""
    return 2.2 * (diameter * gas_velocity / _CM**2) ** 0.4 * _CM


def mean_diffusivities(diameter: Size, gas_velocity: Size) -> tuple[Size, Size]:
    """The radial and the axial eddy diffusivity in m²/s; negative in a narrow, calm column.

    They are ``13 (D U)^0.3 - 350 / D^0.8`` and ``106.6 (D U)^0.3 - 2325 / D^0.8``.
    """
    stirring, wall = (diameter * gas_velocity / _CM**2) ** 0.3, (diameter / _CM) ** -0.8
    return (13 * stirring - 350 * wall) * _CM**2, (106.6 * stirring - 2325 * wall) * _CM**2
