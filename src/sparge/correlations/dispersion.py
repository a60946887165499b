"""Axial dispersion of the liquid."""

from sparge.correlations.conditions import Conditions, Correlated, correlated


def baird_rice(c: Conditions) -> Correlated:
    """``0.35 D^(4/3) (g U)^(1/3)``, from isotropic turbulence with eddies as wide as the column."""
    value = 0.35 * c.diameter ** (4 / 3) * (c.gravity * c.gas_velocity) ** (1 / 3)
    return correlated(value, "Baird and Rice (1975)")
