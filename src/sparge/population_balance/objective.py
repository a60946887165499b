"""What the hybrid minimises: the misfit to decays, holdups, gas rate and probes, and priors."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from sparge.core.arrays import Floats
from sparge.core.errors import require_positive
from sparge.core.fitting import Fit, fit_least_squares
from sparge.population_balance.balance import Balance, SizeProfile
from sparge.population_balance.parameters import MULTIPLIERS, solve_with, values_of
from sparge.population_balance.records import Blocks

# Standard deviations of the priors: of the logarithm, except for the offset, which is in m/s.
PRIOR_SD = {
    "inlet_diameter": 0.7,
    "inlet_width": 0.5,
    **dict.fromkeys(MULTIPLIERS, 1.2),
    "velocity_factor": 0.2,
    "inlet_holdup": 0.5,
    "velocity_offset": 0.1,
    "dispersion": 2.0,
    "velocity_spread": 1.0,
    "renewal_odds": 1.5,
}
ALWAYS_FITTED = ("inlet_holdup", "velocity_offset", "dispersion", "velocity_spread", "renewal_odds")
_DISPERSION, _VELOCITY_SPREAD = 1e-3, 0.04
_REACH = 4.0  # The search ends so many prior deviations out.
_STEP = 1e-4


@dataclass(frozen=True)
class ProbeSize:
    """A Sauter diameter measured at a height, with its relative standard uncertainty."""

    height: float
    diameter: float
    relative_sd: float = 0.1

    def __post_init__(self) -> None:
        require_positive(probe_diameter=self.diameter, probe_uncertainty=self.relative_sd)


@dataclass(frozen=True)
class Objective:
    """A point gives each of `names` as its distance from the prior's centre, in `PRIOR_SD`."""

    balance: Balance
    names: Sequence[str]
    blocks: Sequence[Blocks]
    probes: Sequence[ProbeSize]
    gas_velocity_sd: float
    velocity_factor: float
    downflow: bool
    moved: Mapping[str, float] = field(default_factory=dict)  # Other values for what is not fitted.

    @cached_property
    def centre(self) -> dict[str, float]:
        column = self.balance.column
        return values_of(self.balance) | {
            "velocity_factor": self.velocity_factor,
            "inlet_holdup": column.holdup,
            "velocity_offset": max(column.liquid_velocity, self.balance.least_offset / 2),
            "dispersion": _DISPERSION,
            "velocity_spread": _VELOCITY_SPREAD,
            "renewal_odds": 1.0,
        }

    @cached_property
    def scales(self) -> Floats:
        return np.array([PRIOR_SD[name] for name in self.names])

    def values(self, point: Floats) -> dict[str, float]:
        values = self.centre | dict(self.moved)
        for name, shift in zip(self.names, (point * self.scales).tolist(), strict=True):
            is_linear = name == "velocity_offset"
            values[name] = values[name] + shift if is_linear else values[name] * math.exp(shift)
        return values

    def start(self, growth: float) -> Floats:
        """A point with the inlet so much larger, at the offset that closes the gas balance."""
        column, point = self.balance.column, dict.fromkeys(self.names, 0.0)
        if "inlet_diameter" in point:
            point["inlet_diameter"] = np.log(growth)
        rise = column.rise_velocity(growth * self.centre["inlet_diameter"])
        offset = column.gas_velocity / column.holdup - float(rise)
        point["velocity_offset"] = offset - self.centre["velocity_offset"]
        return np.array(list(point.values())) / self.scales

    def predict(self, point: Floats, blocks: Sequence[Blocks]) -> tuple[SizeProfile, list[Floats]]:
        values = self.values(point)
        sizes = solve_with(self.balance, values)
        return sizes, [each.predicted(sizes, values, self.downflow) for each in blocks]

    def probe_residuals(self, sizes: SizeProfile) -> Floats:
        heights, diameters, shares = (
            np.array([getattr(probe, name) for probe in self.probes])
            for name in ("height", "diameter", "relative_sd")
        )
        return np.asarray(np.log(diameters / sizes.sauter_diameter_at(heights)) / shares)

    def residuals(self, point: Floats) -> Floats:
        """Those of the data, then those of the priors."""
        sizes, curves = self.predict(point, self.blocks)
        flux = np.log(sizes.gas_flux[-1] / self.balance.column.gas_velocity) / self.gas_velocity_sd
        decays = [each.residuals(curve) for each, curve in zip(self.blocks, curves, strict=True)]
        return np.concatenate([*decays, self.probe_residuals(sizes), [flux], point])

    def minimise(self, start: Floats) -> Fit:
        def jacobian(point: Floats) -> Floats:  # The usual step would drown in the march's error.
            moved = [self.residuals(each) for each in point + _STEP * np.eye(point.size)]
            return np.transpose(moved - self.residuals(point)) / _STEP

        lower, upper = np.full(start.size, -_REACH), np.full(start.size, _REACH)
        offset = self.names.index("velocity_offset")
        slowest = self.balance.least_offset - self.centre["velocity_offset"]
        most = np.log(0.9 / self.centre["inlet_holdup"]) / PRIOR_SD["inlet_holdup"]
        upper[self.names.index("inlet_holdup")] = min(most, _REACH)
        lower[offset], upper[offset] = slowest / self.scales[offset], np.inf
        return fit_least_squares(self.residuals, start, lower=lower, upper=upper, jacobian=jacobian)

    def sensitivity(self, best: Fit, name: str) -> Floats:
        """How the `best` values, scaled as by `values`, follow the logarithm of a fixed one."""
        other = replace(self, moved={name: self.centre[name] * math.exp(_STEP)})
        change = (other.residuals(best.values) - best.residuals) / _STEP
        return np.asarray(-self.scales * (best.covariance @ best.jacobian.T @ change))
