"""Correlations for the liquid's circulation and eddy diffusivities."""

import numpy as np

from sparge.core.air_water import mean_diffusivities, mean_upflow
from sparge.core.arrays import Floats
from sparge.correlations.bubbles import CHURN
from sparge.correlations.conditions import Conditions, Correlated, correlated
from sparge.correlations.holdup import DEGALEESAN, unlike_air_water


def recirculation_velocity(c: Conditions) -> Correlated:
    """Mean upflow of the liquid in m/s, from ``2.2 (D U)^0.4`` in cm and s."""
    value = mean_upflow(c.diameter, c.gas_velocity)
    return correlated(value, DEGALEESAN, unlike_air_water(c), f"ambient air and water, {CHURN}")


def eddy_diffusivities(c: Conditions) -> tuple[Correlated, Correlated]:
    """The radial and the axial eddy diffusivity, in m²/s.

    In cm and s they are ``13 (D U)^0.3 - 350 / D^0.8`` and ``106.6 (D U)^0.3 - 2325 / D^0.8``.
    `sparge.mixing.scale_up` carries them over to other fluids.
    """
    radial, axial = mean_diffusivities(c.diameter, c.gas_velocity)
    outside = unlike_air_water(c) | c.outside({"diameter": (0.14, 0.6), "gas_velocity": (0.1, 1)})
    source = (DEGALEESAN, outside, "ambient air and water, 0.14-0.6 m, 0.1-1 m/s")
    return correlated(radial, *source), correlated(axial, *source)


def ueyama_miyauchi(
    c: Conditions, holdup: Floats, xi: Floats, *, eddy_viscosity: Floats
) -> Correlated:
    """Liquid velocity ``(u0 + uw) (1 - xi^2)^2 - uw`` at the relative radius `xi`.

    ``u0 = (A (4 - 3 eps) + U_L) / (1 - eps)``, ``uw = (A (2 - 3 eps) - U_L) / (1 - eps)`` and
    ``A = g D^2 eps / (192 nu_t)``. The holdup on the axis is twice the mean.
    """
    drive = c.gravity * c.diameter**2 * holdup / (192 * eddy_viscosity)
    centre = (drive * (4 - 3 * holdup) + c.liquid_velocity) / (1 - holdup)
    wall = (drive * (2 - 3 * holdup) - c.liquid_velocity) / (1 - holdup)
    value = (centre + wall) * (1 - xi**2) ** 2 - wall
    validity = "a parabolic holdup that vanishes at the wall"
    return correlated(value, "Ueyama and Miyauchi (1979)", holdup >= 0.5, validity)


def anderson_rice(c: Conditions, holdup: Floats, *, pressure_gradient: Floats) -> Correlated:
    """Peak downflow ``g R^2 eps (s^2 - 1 - 2 s^2 ln s) / (4 nu s^2)``, negative.

    It lies at the relative radius ``s = sqrt(eps / (1 - p'))``, where p' is the
    `pressure_gradient` over that of the gas-free liquid.
    """
    squared = holdup / (1 - pressure_gradient)
    scale = c.gravity * (c.diameter / 2) ** 2 * holdup / (4 * c.kinematic_viscosity)
    value = scale * (1 - 1 / squared - np.log(squared))
    validity = "a laminar wall layer without bubbles"
    return correlated(value, "Anderson and Rice (1989)", squared > 1, validity)
