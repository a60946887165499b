"""Measurements set against models, against each other, and against fields from elsewhere."""

from sparge.comparison.averaging import FieldAverage, Snapshot, average_field
from sparge.comparison.closure import Balance, liquid_flux_balance, residence_balance
from sparge.comparison.curves import (
    TracerComparison,
    VelocityComparison,
    compare_tracer,
    compare_velocity,
)
from sparge.comparison.profiles import ProfileErrors, RadialProfile, profile_errors

__all__ = [
    "Balance",
    "FieldAverage",
    "ProfileErrors",
    "RadialProfile",
    "Snapshot",
    "TracerComparison",
    "VelocityComparison",
    "average_field",
    "compare_tracer",
    "compare_velocity",
    "liquid_flux_balance",
    "profile_errors",
    "residence_balance",
]
