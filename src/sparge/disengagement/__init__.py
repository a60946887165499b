"""Classes of bubbles from the decay of the holdup after the gas is shut off."""

from sparge.disengagement.analysis import Disengagement, analyse_disengagement
from sparge.disengagement.breaks import slope_breaks, two_lines
from sparge.disengagement.classes import Classes
from sparge.disengagement.crossing import front_velocity
from sparge.disengagement.decay import Decay
from sparge.disengagement.downflow import correct_for_downflow
from sparge.disengagement.model import holdup_after_shutoff, level_after_shutoff
from sparge.disengagement.sizes import (
    Sizes,
    bubble_sizes,
    fukuma_diameter,
    mean_diameters,
    pore_bubble_diameter,
    wave_diameters,
)
from sparge.disengagement.unit_steps import count_bubbles, unit_steps

__all__ = [
    "Classes",
    "Decay",
    "Disengagement",
    "Sizes",
    "analyse_disengagement",
    "bubble_sizes",
    "correct_for_downflow",
    "count_bubbles",
    "front_velocity",
    "fukuma_diameter",
    "holdup_after_shutoff",
    "level_after_shutoff",
    "mean_diameters",
    "pore_bubble_diameter",
    "slope_breaks",
    "two_lines",
    "unit_steps",
    "wave_diameters",
]
