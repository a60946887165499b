"""The classes that disengagement found, as an inlet for the balance."""

from dataclasses import dataclass

import numpy as np

from sparge.core.arrays import Floats
from sparge.population_balance.balance import SizeProfile
from sparge.population_balance.sizes import USUAL_WIDTH, Inlet


@dataclass(frozen=True)
class MeasuredClasses:
    """Holdups, and speeds with the diameters that some velocity law gives them."""

    holdup: Floats
    velocity: Floats
    diameter: Floats

    def inlet(self, width: float = USUAL_WIDTH) -> Inlet:
        """The rear edge of a class is the last gas to leave the sparger, so it stands for that."""
        return Inlet(self.diameter.tolist(), self.holdup.tolist(), width)

    def speed_mismatch(self, sizes: SizeProfile) -> float:
        """Rms log ratio, by holdup, of the measured speeds to the model's for those diameters."""
        model = sizes.balance.column.rise_velocity(self.diameter) + sizes.offset
        return float(np.sqrt(np.average(np.log(self.velocity / model) ** 2, weights=self.holdup)))
