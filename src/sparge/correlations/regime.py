"""Where bubbly flow gives way to churn-turbulent flow, by correlation."""

from dataclasses import dataclass

import numpy as np

from sparge.core.arrays import Booleans, Floats
from sparge.correlations.conditions import Conditions, Correlated, correlated

WILKINSON = "Wilkinson, Spek and van Dierendonck (1992)"
HIGHEST_TRANSITION_HOLDUP = 0.32
_REILLY = "Reilly et al. (1994)"
_REILLY_LIMITS = {
    "surface_tension": (0.024, 0.073),
    "liquid_density": (685.0, 1460.0),
    "gas_density": (0.16, 13.0),
}
_REILLY_RANGE = "24-73 mN/m, liquid 685-1460 kg/m3, gas 0.16-13 kg/m3"


@dataclass(frozen=True)
class Transition:
    """Gas velocity (m/s) and holdup at the end of bubbly flow, and small bubbles' rise (m/s)."""

    velocity: Correlated
    holdup: Correlated
    rise_velocity: Correlated


def reilly_transition(c: Conditions, *, cap: float = np.inf) -> Transition:
    """``eps_t = 0.59 B^1.5 sqrt(rho_G^0.96 sigma^0.12 / rho_L)`` with B = 3.85, at most `cap`.

    ``V0 = sigma^0.12 / (2.84 rho_G^0.04)`` and ``U_t = V0 eps_t (1 - eps_t)``. Gupta (2002) prints
    1.16 for the 4.457 that is 0.59 B^1.5, which would end bubbly flow in water at 0.8 cm/s.
    """
    tension = c.surface_tension**0.12
    holdup = np.minimum(
        0.59 * 3.85**1.5 * np.sqrt(c.gas_density**0.96 * tension / c.liquid_density), cap
    )
    rise = tension / (2.84 * c.gas_density**0.04)
    velocity = np.where(holdup < 1, rise * holdup * (1 - holdup), np.nan)
    outside = c.outside(_REILLY_LIMITS)
    return Transition(
        *(correlated(each, _REILLY, outside, _REILLY_RANGE) for each in (velocity, holdup, rise))
    )


def wilkinson_transition(c: Conditions) -> Transition:
    """``eps_t = 0.5 exp(-193 rho_G^-0.61 mu^0.5 sigma^0.11)`` and ``U_t = eps_t V_s``.

    ``V_s = 2.25 (sigma / mu) Mo^0.273 (rho_L / rho_G)^0.03``.
    """
    group = c.gas_density**-0.61 * c.liquid_viscosity**0.5 * c.surface_tension**0.11
    holdup = 0.5 * np.exp(-193 * group)
    capillary = c.surface_tension / c.liquid_viscosity
    rise = 2.25 * capillary * c.morton**0.273 * (c.liquid_density / c.gas_density) ** 0.03
    return Transition(*(correlated(each, WILKINSON) for each in (holdup * rise, holdup, rise)))


def working_transition(c: Conditions) -> Transition:
    """The measured transition where `c` has one, else Reilly's with its holdup capped at 0.32.

    Uncapped, Reilly's holdup runs away with gas density: at 22 kg/m³ it is 0.5.
    """
    reilly = reilly_transition(c, cap=HIGHEST_TRANSITION_HOLDUP)
    measured = ~np.isnan(c.transition_velocity)
    rise = c.transition_velocity / (c.transition_holdup * (1 - c.transition_holdup))

    def choose(given: Floats, other: Correlated) -> Correlated:
        value, citation = np.where(measured, given, other.value), f"measured, or {_REILLY}"
        return correlated(value, citation, other.outside & ~measured, other.validity)

    return Transition(
        choose(c.transition_velocity, reilly.velocity),
        choose(c.transition_holdup, reilly.holdup),
        choose(rise, reilly.rise_velocity),
    )


def is_bubbly(c: Conditions) -> Booleans:
    """Where the gas velocity does not pass the working transition."""
    return c.gas_velocity <= working_transition(c).velocity.value


def excess_velocity(c: Conditions, transition: Transition) -> Floats:
    """``U - U_t`` in m/s, the flux of the large bubbles; NaN in bubbly flow, which has none."""
    excess = c.gas_velocity - transition.velocity.value
    return np.where(excess > 0, excess, np.nan)
