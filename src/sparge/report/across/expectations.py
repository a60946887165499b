"""What the correlations expect of a run's column and fluids at other gas velocities."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sparge.campaign.settings import Run
from sparge.core import InputError
from sparge.core.arrays import Floats
from sparge.correlations import Conditions, Correlated, predict
from sparge.correlations.bubbles import wilkinson_diameter
from sparge.correlations.circulation import recirculation_velocity
from sparge.correlations.conditions import REQUIRED, correlated
from sparge.correlations.holdup import ohio_state
from sparge.correlations.transfer import akita_yoshida, letzel
from sparge.population_balance.correlated import liquid_dispersion


@dataclass(frozen=True)
class Expectation:
    """`label` is for a legend, and `method` is a sentence for the methods."""

    label: str
    method: str
    of: Callable[[Conditions], Correlated]

    def at(self, run: Run, velocity: Floats) -> Correlated | None:
        """None if the run does not state all that the correlation needs."""
        liquid = run.fluids.liquid
        stated = {
            "diameter": run.column.diameter,
            "height": run.column.height,
            "liquid_velocity": run.liquid_velocity,
            "liquid_density": liquid.density,
            "liquid_viscosity": liquid.viscosity,
            "surface_tension": liquid.surface_tension,
            "diffusivity": liquid.diffusivity,
            "gas_density": run.fluids.gas.density,
        }
        known = {name: value for name, value in stated.items() if value}
        if REQUIRED.keys() - known.keys() != {"gas_velocity"}:
            return None
        try:
            with np.errstate(all="ignore"):
                found = self.of(Conditions.of(gas_velocity=velocity, **known))
        except InputError:
            return None
        return found if np.isfinite(found.value).any() else None


def _holdup(c: Conditions) -> Correlated:
    return correlated(predict(c).holdup, "recommended", ohio_state(c).outside)


def _space_time(c: Conditions) -> Correlated:
    holdup = _holdup(c)
    feed = np.where(c.liquid_velocity > 0, c.liquid_velocity, np.nan)
    return correlated(c.height * (1 - holdup.value) / feed, holdup.citation, holdup.outside)


HOLDUP_SOURCES = "@wilkinson1992, @krishna1996 and Ohio State University [@airproducts1999]"
HOLDUP = Expectation(
    "median of three correlations",
    f"Holdups were set beside the median of the correlations of {HOLDUP_SOURCES}.",
    _holdup,
)
UPFLOW = Expectation(
    "mean upflow, Degaleesan",
    "Centre-line velocities were set beside the mean upflow that @degaleesan1997 correlated for "
    "air and water, which they should exceed.",
    recirculation_velocity,
)
DISPERSION = Expectation(
    "Baird and Rice",
    "Dispersion coefficients were set beside Baird and Rice's relation, with the constant that "
    "@adetunji2016 gives.",
    liquid_dispersion,
)
SPACE_TIME = Expectation(
    "from correlated holdup",
    "Residence times were set beside the volume of liquid over its flow, at the median of the "
    f"holdups of {HOLDUP_SOURCES}.",
    _space_time,
)
BUBBLE_SIZE = Expectation(
    "Wilkinson et al.",
    "Bubble sizes were set beside the correlation of Wilkinson and others, as @gupta2002 gives it.",
    wilkinson_diameter,
)
KLA = Expectation(
    "Akita and Yoshida",
    "Values of kLa were set beside the correlation of @akita1973, at the correlated holdup.",
    lambda c: akita_yoshida(c, predict(c).holdup),
)
KLA_WITHOUT_DIFFUSIVITY = Expectation(
    "Letzel et al.",
    "Values of kLa were set beside the rule of @letzel1999, at the correlated holdup.",
    lambda c: letzel(c, predict(c).holdup),
)
