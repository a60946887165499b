"""One holdup profile from several instruments."""

from sparge.holdup.joining import JoinedProfile, fit_jointly, join_profiles
from sparge.holdup.observations import (
    Observation,
    Station,
    observe_averages,
    observe_estimate,
    observe_mean,
    observe_occupancy,
)
from sparge.holdup.summaries import average_profiles, profile_from_sections, shape_from_image

__all__ = [
    "JoinedProfile",
    "Observation",
    "Station",
    "average_profiles",
    "fit_jointly",
    "join_profiles",
    "observe_averages",
    "observe_estimate",
    "observe_mean",
    "observe_occupancy",
    "profile_from_sections",
    "shape_from_image",
]
