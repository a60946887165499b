"""The outline that the two compartment models share, from a column to a result file."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from sparge.core import Flag
from sparge.core.arrays import Floats
from sparge.core.series import rise_time
from sparge.core.uncertainty import Cause, Outputs, Values
from sparge.io.netcdf import Result
from sparge.mixing import Clock
from sparge.mixing.detectors import normalised, peak_time, peak_width
from sparge.mixing.response import resampled, thinned
from sparge.steps.inputs import Inputs
from sparge.steps.liquid_profiles import ProfileSource
from sparge.steps.model_budget import Prediction, add_predictions
from sparge.steps.model_fit import Fit, add_comparison, fit_model, placed
from sparge.steps.model_inputs import given_inlet, radiotracer_levels, view_of

_RISES = {f"rise_time_{percent}": percent / 100 for percent in (10, 50, 90)}
_DIMS = {
    **dict.fromkeys(("response", "signal", "fitted_response"), "height time"),
    **dict.fromkeys(("peak_signal", "peak_time", "peak_width", *_RISES), "height"),
    **dict.fromkeys(("share_in_column", "share_in_recycle"), "time"),
    "zone_concentration": "zone height time",
    "end_zone_concentration": "end_zone time",
}


class ZoneModel(ABC):
    """A compartment model of one run. Each method takes the `values` of the model's inputs."""

    headlines: ClassVar[Sequence[str]]

    def __init__(self, inputs: Inputs, source: ProfileSource) -> None:
        self.source, self.model, self.flags = source, source.model, list[Flag]()
        self.inlet, self.view = given_inlet(inputs, self.flags), view_of(inputs)
        self.observed = radiotracer_levels(inputs, self.flags)
        self.stepping = {name: self.model[name] for name in ("time_step", "scheme")}
        self.scale = 1.0

    @abstractmethod
    def usual_cells(self, values: Values, *, coarse: bool) -> int: ...

    @abstractmethod
    def clock(self, values: Values, duration: float | None, **stepping: Any) -> Clock: ...

    @abstractmethod
    def signals(self, values: Values, heights: list[float], clock: Clock, cells: int) -> Floats: ...

    @abstractmethod
    def solve(self, values: Values, heights: list[float], duration: float) -> Any:
        """The solution, with its checks."""

    @abstractmethod
    def follow(self, values: Values, heights: list[float], clock: Clock, cells: int) -> Any:
        """The solution on a given clock and cells."""

    @abstractmethod
    def outputs(self, values: Values, solution: Any, time: Floats) -> Outputs:
        """The model's own numbers, and its own curves at `time`."""

    def add_to(self, result: Result, causes: Sequence[Cause] = ()) -> tuple[Values, Any]:
        """Fit, solve and add everything; the values and the solution that were found."""
        source, observed, fit = self.source, self.observed, self._fit()
        best, heights = source.best | (fit.estimate.values if fit else {}), self._heights()
        wanted = self.model["duration"] or self.clock(best, None).time[-1]
        duration = float(max(wanted, observed.records.time[-1] if observed else 0))
        solution = self.solve(best, heights, duration)
        rows = np.isin(heights, observed.heights if observed else [])
        time = observed.records.time if observed else solution.time[thinned(solution.time.size)]
        clock = Clock(solution.time[1], solution.time.size - 1).coarse
        cells = self._coarse_cells(best, solution.cells)

        def described(values: Values, solved: Any) -> dict[str, ArrayLike]:
            return {**self.outputs(values, solved, time), **self._curves(solved, time)}

        def rough(values: Values) -> Outputs:
            solved = self.follow(values, self._moved(values, heights), clock, cells)
            found = described(values, solved)
            if fit:
                response = fit.response(solved.time, solved.signals[rows])
                found["fitted_response"] = placed(response, rows)
            return found

        result.axis("height", heights)
        result.axis("time", time)
        result.labels("zone", list(solution.concentrations))
        found = described(best, solution)
        if fit:
            add_comparison(result, fit.estimate, "height time", rows)
            found["fitted_response"] = placed(fit.estimate.modelled, rows)
        prediction = Prediction(found, rough, _DIMS, self.headlines, causes)
        add_predictions(result, source, fit, self.inlet, prediction)
        result.add("balance_error", solution.balance_error)
        result.add("grid_change", solution.grid_change)
        result.flag([*solution.flags, *self.flags, *source.flags(best)])
        return best, solution

    def _heights(self) -> list[float]:
        """Those asked for and those measured, ascending."""
        measured = self.observed.heights if self.observed else ()
        heights = {*np.round(self.model["heights"], 9).tolist(), *measured}
        usual = np.round(self.source.best["height"] * np.array([0.25, 0.5, 0.9]), 3)
        return sorted(heights) or usual.tolist()

    def _coarse_cells(self, values: Values, cells: int) -> int:
        """Fewer than `cells`, but more than is usual if the responses needed more."""
        coarse, usual = (self.usual_cells(values, coarse=each) for each in (True, False))
        return min(cells, max(coarse, coarse * cells // usual))

    def _moved(self, values: Values, heights: list[float]) -> list[float]:
        return [self.source.level(values, z) for z in heights]

    def _fit(self) -> Fit | None:
        if not (observed := self.observed):
            return None
        clock = self.clock(self.source.best, observed.records.time[-1], **self.stepping)
        cells = self.model["cells"] or self.usual_cells(self.source.best, coarse=False)
        fewer = self._coarse_cells(self.source.best, cells)

        def signals(values: Values, coarse: bool) -> Floats:
            heights = self._moved(values, observed.heights)
            if not coarse:
                return self.signals(values, heights, clock, cells)
            curves = self.signals(values, heights, clock.coarse, fewer)
            return resampled(clock.time, clock.coarse.time, curves)

        return fit_model(self.source, observed, signals, clock, self.inlet)

    def _curves(self, solution: Any, time: Floats) -> Outputs:
        """What both models give."""
        own, signals = solution.time, solution.signals
        zones = self.scale * np.array(list(solution.concentrations.values()))
        return {
            "response": resampled(time, own, normalised(signals)),
            "signal": resampled(time, own, self.scale * signals),
            "zone_concentration": resampled(time, own, zones),
            "peak_signal": self.scale * signals.max(axis=1),
            "peak_time": [peak_time(own, curve) for curve in signals],
            "peak_width": [peak_width(own, curve) for curve in signals],
            **{n: [rise_time(own, curve, at) for curve in signals] for n, at in _RISES.items()},
        }
