"""What every instrument and model shares: errors, flags, the holdup profile, and numerics."""

from sparge.core.errors import InputError
from sparge.core.flags import Flag
from sparge.core.profile import HoldupProfile, ProfileEstimate

__all__ = ["Flag", "HoldupProfile", "InputError", "ProfileEstimate"]
