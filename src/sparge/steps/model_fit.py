"""Lays a mixing model over a run's records, and fits it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from sparge.core.arrays import Floats
from sparge.core.uncertainty import Values
from sparge.io.netcdf import Result
from sparge.mixing import Clock, Estimate, Pulse, Records, fit_responses
from sparge.mixing.detectors import normalised
from sparge.mixing.inlet import Inlet
from sparge.steps.allowances import DIFFUSIVITIES
from sparge.steps.liquid_profiles import ProfileSource
from sparge.steps.model_inputs import Observed

# The model at the records' places and a clock's times; on a coarse grid if that is asked for.
Signals = Callable[[Values, bool], Floats]


@dataclass(frozen=True)
class Fit:
    """An `estimate` from some `records`, and the `signals` on the `clock` that it was made with."""

    estimate: Estimate
    records: Records
    signals: Signals
    clock: Clock

    def refitter(self, best: Values) -> Callable[[Values], dict[str, float]]:
        """What the fit would have changed, as factors, had the inputs had other values."""
        fitted = self.estimate.values
        offset = self.signals(best, False) - self.signals(best, True)

        def factors(values: Values) -> dict[str, float]:
            found = self.estimate.refit(offset + self.signals({**values, **fitted}, True))
            return {name: found[name] / fitted[name] for name in fitted}

        return factors

    def response(self, time: Floats, signals: Floats) -> Floats:
        """Signals at the records' places, as `fitted_response` shows them."""
        return normalised(self.records.sample(time, signals))


def fit_model(
    source: ProfileSource, observed: Observed, signals: Signals, clock: Clock, inlet: Inlet
) -> Fit:
    """Fit what the settings name, from its given value.

    `pulse` stands for kappa and delta, since a third parameter adds nothing to its shape.
    """
    eddies = source.eddies(source.best)
    known = source.best | {name: getattr(eddies, name) for name in DIFFUSIVITIES}
    known |= vars(inlet) if isinstance(inlet, Pulse) else {}
    names = " ".join(source.model["fit"]).replace("pulse", "kappa delta").split()
    estimate = fit_responses(
        lambda fitted: signals({**source.best, **fitted}, False),
        clock.time,
        observed.records,
        {name: known[name] for name in names},
        observed.injections,
    )
    return Fit(estimate, observed.records, signals, clock)


def placed(values: Floats, rows: Any) -> Floats:
    """The records' `values` among all the `rows`, of which those with a record are marked."""
    whole = np.full((len(rows), *values.shape[1:]), np.nan)
    whole[rows] = values
    return whole


def add_comparison(result: Result, estimate: Estimate, dims: str, rows: Any) -> None:
    """Add the records, and how far the model is from them, at those `rows` of `dims`."""
    measured, sd = placed(estimate.measured, rows), placed(estimate.measured_sd, rows)
    result.add("measured_response", measured, dims, sd=sd)
    result.add("response_difference", placed(estimate.difference, rows), dims.split()[0])
    result.add("response_misfit", placed(estimate.misfit, rows), dims.split()[0])
    if np.isfinite(estimate.reduced_chi_square):
        result.add("response_chi_square", estimate.reduced_chi_square)
    result.flag(estimate.flags)
