"""Sizes and rise velocities of bubbles, drops and particles."""

from typing import Literal

import numpy as np

from sparge.core.arrays import Floats
from sparge.core.drag import sphere_reynolds
from sparge.correlations.conditions import Conditions, Correlated, correlated
from sparge.correlations.regime import (
    WILKINSON,
    excess_velocity,
    is_bubbly,
    wilkinson_transition,
    working_transition,
)

KRISHNA = "Krishna (2000)"
OHIO_STATE = "Ohio State, in DOE quarterly report 17 (1999)"
CHURN = "churn-turbulent flow"
_ISHII_ZUBER = "Ishii and Zuber (1979)"


def krishna_diameter(c: Conditions) -> Correlated:
    """Diameter of the large bubbles, in m: ``0.069 (U - U_t)^0.376``."""
    excess = excess_velocity(c, working_transition(c))
    return correlated(0.069 * excess**0.376, KRISHNA, validity=CHURN)


def krishna_velocity(c: Conditions) -> Correlated:
    """Rise of the large bubbles, in m/s: one's own, times factors for wall, wakes and gas."""
    excess, size = excess_velocity(c, working_transition(c)), krishna_diameter(c).value
    ratio = size / c.diameter
    wall = np.select(
        [ratio <= 0.125, ratio <= 0.6], [1.0, 1.13 * np.exp(-ratio)], 0.496 / np.sqrt(ratio)
    )
    cap = 0.71 * np.sqrt(c.gravity * size) * wall
    free = np.sqrt(2 * c.surface_tension / (c.liquid_density * size) + c.gravity * size / 2)
    wave = free * np.where(ratio < 1, 1 - ratio**2, np.nan) ** 1.5
    wakes = np.where(c.liquid_viscosity < 3e-3, 2.73 + 4.505 * excess, 2.25 + 4.09 * excess)
    single = np.where(c.eotvos(size) > 40, cap, wave)
    return correlated(single * wakes * np.sqrt(1.29 / c.gas_density), KRISHNA, validity=CHURN)


def largest_stable_diameter(c: Conditions) -> Correlated:
    """``k sqrt(sigma / (g rho_G))`` in m, with k = 2.53 in a liquid and 3.27 in a slurry."""
    factor = np.where(c.solids_fraction > 0, 3.27, 2.53)
    size = factor * np.sqrt(c.surface_tension / (c.gravity * c.gas_density))
    return correlated(
        size, OHIO_STATE, size > c.diameter, "high pressure; narrower than the column"
    )


def largest_stable_velocity(c: Conditions) -> Correlated:
    """Rise of the largest stable bubble, in m/s: ``sqrt(2.8 sigma / (rho_sl d) + g d / 2)``."""
    size = largest_stable_diameter(c)
    squared = 2.8 * c.surface_tension / (c.slurry_density * size.value) + c.gravity * size.value / 2
    return correlated(np.sqrt(squared), OHIO_STATE, size.outside, size.validity)


def wilkinson_diameter(c: Conditions) -> Correlated:
    """Bubble size in m: ``3 g^-0.44 sigma^0.34 mu^0.22 rho_L^-0.45 rho_G^-0.11 U^-0.02``."""
    liquid = c.surface_tension**0.34 * c.liquid_viscosity**0.22 * c.liquid_density**-0.45
    gas = c.gas_density**-0.11 * c.gas_velocity**-0.02
    return correlated(3 * c.gravity**-0.44 * liquid * gas, "Wilkinson et al., in Gupta (2002)")


def wilkinson_velocity(c: Conditions) -> Correlated:
    """Rise velocity of the large bubbles, in m/s.

    ``V_s + 2.4 (sigma/mu) Ca^0.757 (Mo rho_L/rho_G)^0.077``, with ``Ca = mu (U - U_t) / sigma``.
    `wilkinson_transition` gives the small bubbles' V_s.
    """
    transition, capillary = wilkinson_transition(c), c.surface_tension / c.liquid_viscosity
    excess = excess_velocity(c, transition)
    fluids = (c.morton * c.liquid_density / c.gas_density) ** 0.077
    gain = 2.4 * capillary * (excess / capillary) ** 0.757 * fluids
    return correlated(transition.rise_velocity.value + gain, WILKINSON)


def calderbank_diameter(c: Conditions, holdup: Floats) -> Correlated:
    """Bubble size in m: ``4.15 sigma^0.6 eps^0.5 / ((U rho_L g)^0.4 rho_L^0.2) + 0.0009``."""
    power = c.gas_velocity * c.liquid_density * c.gravity
    size = 4.15 * c.surface_tension**0.6 * holdup**0.5 / (power**0.4 * c.liquid_density**0.2)
    return correlated(size + 9e-4, "Calderbank and Moo-Young (1961)")


def _sphere_velocity(
    c: Conditions, size: Floats, buoyancy: Floats, factor: float, power: float
) -> Floats:
    """Terminal velocity under ``Cd = 24 (1 + factor Re^power) / Re``."""
    stokes = c.galileo(size) * buoyancy / (18 * c.liquid_density)
    return sphere_reynolds(stokes, factor, power) * c.kinematic_viscosity / size


def tomiyama_velocity(c: Conditions, size: Floats) -> Correlated:
    """Rise velocity in m/s of one bubble of diameter `size` (m).

    The drag is ``Cd = max(24 (1 + 0.15 Re^0.687) / Re, 8 Eo / (3 (Eo + 4)))``.
    """
    spherical = _sphere_velocity(c, size, c.density_difference, 0.15, 0.687)
    weight = c.gravity * size * c.density_difference / c.liquid_density
    deformed = np.sqrt(weight * (1 + 4 / c.eotvos(size)) / 2)
    citation = "Tomiyama et al. (1995)"
    return correlated(np.minimum(spherical, deformed), citation, validity="a single bubble")


def _capillary_velocity(c: Conditions) -> Floats:
    return (c.gravity * c.surface_tension * c.density_difference / c.liquid_density**2) ** 0.25


def _reduced_radius(c: Conditions, size: Floats, buoyancy: Floats) -> tuple[Floats, Floats]:
    """Ishii and Zuber's r*, and their function psi of it."""
    radius = (c.galileo(size / 2) * buoyancy / c.liquid_density) ** (1 / 3)
    return radius, 0.55 * np.expm1(4 / 7 * np.log1p(0.08 * radius**3)) ** 0.75


def distorted_drift(
    c: Conditions, holdup: Floats, size: Floats, *, exponent: float = 1.75
) -> Correlated:
    """Drift velocity ``sqrt(2) (g sigma drho / rho_L^2)^0.25 (1 - eps)^n`` of distorted bubbles.

    n is 1.75 for bubbles, 2 for equal viscosities and 2.25 for drops in a gas. The `size` only
    decides whether the bubbles are distorted.
    """
    length = np.sqrt(c.surface_tension / (c.gravity * c.density_difference))
    viscosity_number = c.liquid_viscosity / np.sqrt(c.liquid_density * c.surface_tension * length)
    _, psi = _reduced_radius(c, size, c.density_difference)
    spherical = viscosity_number < 0.11 * (1 + psi) / psi ** (8 / 3)
    drift = np.sqrt(2) * _capillary_velocity(c) * (1 - holdup) ** exponent
    return correlated(drift, _ISHII_ZUBER, spherical, "distorted bubbles")


def churn_drift(
    c: Conditions, holdup: Floats, *, of: Literal["bubbles", "drops"] = "bubbles"
) -> Correlated:
    """Drift velocity in m/s: ``k (g sigma drho / rho_L^2)^0.25 (1 - eps)^0.25``.

    k is sqrt(2) for bubbles, and pi/2 for drops.
    """
    factor = {"bubbles": np.sqrt(2), "drops": np.pi / 2}[of]
    drift = factor * _capillary_velocity(c) * (1 - holdup) ** 0.25
    return correlated(drift, _ISHII_ZUBER, is_bubbly(c), CHURN)


def viscous_drift(
    c: Conditions, fraction: Floats, size: Floats, *, density: Floats, viscosity: float = np.inf
) -> Correlated:
    """Drift speed of undistorted spheres of a `density` and `viscosity`; by default solid ones.

    ``u_t (1 - e)^2 (1 + psi) / (h (1 + psi (sqrt(1 - e) / h)^(6/7)))``, with h the mixture's
    viscosity over the liquid's and u_t from ``Cd = 24 (1 + 0.1 Re^0.75) / Re``.
    """
    is_solid, buoyancy = np.isinf(viscosity), np.abs(density - c.liquid_density)
    packing = 0.62 if is_solid else 1.0
    mobility = 1 - 0.6 * c.liquid_viscosity / (viscosity + c.liquid_viscosity)
    room = np.where(fraction < packing, 1 - fraction / packing, np.nan)
    thickening = room ** (-2.5 * packing * mobility)
    radius, psi = _reduced_radius(c, size, buoyancy)
    psi = np.where(is_solid & (radius >= 34.65), 17.67, psi)
    crowding = thickening * (1 + psi * (np.sqrt(1 - fraction) / thickening) ** (6 / 7))
    single = _sphere_velocity(c, size, buoyancy, 0.1, 0.75)
    drift = single * (1 - fraction) ** 2 * (1 + psi) / crowding
    return correlated(drift, _ISHII_ZUBER, validity="below the densest packing")
