"""Published correlations, a recommended holdup, the regime transition and scale-up.

The single correlations are in the modules `regime`, `holdup`, `level`, `bubbles`, `circulation`
and `transfer`. Each takes `Conditions` and further arguments in SI units, and gives SI units.
"""

from sparge.correlations.conditions import Conditions, Correlated
from sparge.correlations.prediction import Prediction, predict
from sparge.correlations.scaling import ScaledHoldup, scale_holdup
from sparge.correlations.transition import MeasuredTransition, find_transition

__all__ = [
    "Conditions",
    "Correlated",
    "MeasuredTransition",
    "Prediction",
    "ScaledHoldup",
    "find_transition",
    "predict",
    "scale_holdup",
]
