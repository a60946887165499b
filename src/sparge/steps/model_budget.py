"""The uncertainty of all that a mixing model predicts, fitted or not."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from sparge.core.uncertainty import Budget, Cause, Model, Outputs, Values, correlated, propagate
from sparge.io.netcdf import Result
from sparge.mixing.inlet import Inlet, Step
from sparge.steps.budget import add_prediction, add_ranking
from sparge.steps.liquid_profiles import ProfileSource
from sparge.steps.model_fit import Fit
from sparge.steps.model_inputs import fitted_inlet

_FIT = "fit to the records"
_NUDGE = 5e-3  # of a fitted value, whose own uncertainty may be without bound


@dataclass(frozen=True)
class Prediction:
    """What a model `found`, and a `rough` model of the same for other values of its inputs.

    `dims` are those of all but single numbers, and `headlines` what the inputs are ranked for.
    `causes` are of the model's own parameters. A fitted value may be `renamed` in the file.
    """

    found: Outputs
    rough: Model
    dims: Mapping[str, str]
    headlines: Sequence[str]
    causes: Sequence[Cause] = ()
    renamed: Mapping[str, str] = field(default_factory=dict)


def add_predictions(
    result: Result, source: ProfileSource, fit: Fit | None, inlet: Inlet, prediction: Prediction
) -> None:
    """Add the predictions, the inlet's moments and the fitted values, and rank their inputs.

    A fit is redone for each input, since it takes up a part of that input's error.
    """
    fitted = fit.estimate.values if fit else {}
    best, stored = source.best | fitted, {n: prediction.renamed.get(n, n) for n in fitted}
    causes, refit = [*source.causes(fitted), *prediction.causes], None
    if fit and fitted:
        causes, refit = causes + _fit_causes(fit), fit.refitter(best)

    def parameters(values: Values) -> Values:
        found, course = {stored[name]: values[name] for name in fitted}, fitted_inlet(inlet, values)
        if course and not isinstance(course, Step):
            found |= {"pulse_mean_time": course.mean, "pulse_variance": course.variance}
        return found

    def model(values: Values) -> Outputs:
        if refit:
            values = {**values, **{name: values[name] * by for name, by in refit(values).items()}}
        return {**prediction.rough(values), **parameters(values)}

    budget = propagate(model, best, causes)
    for name, value in {**prediction.found, **parameters(best)}.items():
        add_prediction(result, budget, name, prediction.dims.get(name, ""), value)
    if fit:
        _add_intervals(result, budget, fit, stored)
    add_prediction(result, source.open_column(), "open_radial_diffusivity")
    add_ranking(result, budget, dict.fromkeys([*stored.values(), *prediction.headlines]))
    result.notes |= source.notes | {"fitted": " ".join(fitted)}


def _add_intervals(result: Result, budget: Budget, fit: Fit, stored: Mapping[str, str]) -> None:
    for name, own in stored.items():
        others = np.maximum(budget.sd(own) ** 2 - budget.variances[own][_FIT], 0)
        lower, upper = fit.estimate.interval(name, float(np.sqrt(others)))
        result.add(f"{own}_lower", lower)
        result.add(f"{own}_upper", upper)
        result.add(f"{own}_fit_sd", fit.estimate.sd(name))


def _fit_causes(fit: Fit) -> list[Cause]:
    names = dict.fromkeys(fit.estimate.values, _FIT)
    return [
        replace(cause, linear=True, step=_NUDGE / max(map(abs, cause.shifts.values())))
        for cause in correlated(names, fit.estimate.covariance, logarithmic=True)
    ]
