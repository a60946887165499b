"""The radial profile of holdup, fitted to the readings themselves."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import make_interp_spline

from sparge.core import HoldupProfile, ProfileEstimate
from sparge.core.arrays import Floats
from sparge.core.fitting import fit_least_squares
from sparge.core.statistics import principal_errors
from sparge.ert.mixture import MixtureLaw
from sparge.holdup import Observation, Station

_USUAL_EXPONENT = 2.0
_EXPONENT_SPREAD = 0.6  # sd of its logarithm: from 0.6 to 6.6 at two sd
_HOLDUP_RANGE = (-1.5, 0.98)
NODES = np.sin(np.linspace(0, np.pi / 2, 14))  # radii; closer at the wall, where a ring sees most


def _holdup(values: Floats, xi: Floats) -> Floats:
    mean, bulge, exponent = values[0], values[1], np.exp(values[2])
    return mean + bulge * (1 - (exponent + 2) / 2 * xi**exponent)


@dataclass(frozen=True)
class RadialModel:
    """``holdup = mean + b (1 - (m + 2) / 2 xi^m)``, for the parameters (mean, b, ln m).

    This is the power law of `HoldupProfile` with b, centre minus mean, in place of the wall
    parameter, which loses its meaning when there is no gas. `predict` gives the data for the
    conductivity ratio at `radii`.
    """

    radii: Floats
    predict: Callable[[Floats], Floats]
    law: MixtureLaw

    def holdup(self, values: Floats) -> Floats:
        """Holdup at `radii`."""
        return _holdup(values, self.radii)

    def holds(self, values: Floats) -> bool:
        """Whether the profile stays within the range that the model can represent."""
        holdup = self.holdup(values)
        return bool(holdup.min() > _HOLDUP_RANGE[0] and holdup.max() < _HOLDUP_RANGE[1])

    def ratio(self, values: Floats) -> Floats:
        """The conductivity ratio at `radii`."""
        return self.law.ratio(np.clip(self.holdup(values), *_HOLDUP_RANGE))

    def __call__(self, values: Floats) -> Floats:
        return self.predict(self.ratio(values))


@dataclass(frozen=True)
class RadialFit:
    """Fitted (mean, b, ln m) with their covariance; `gains` is d values / d data.

    `data` have the errors `sd`, whose effect alone is `noise_covariance`.
    """

    model: RadialModel
    values: Floats
    covariance: Floats
    fitted: Floats
    gains: Floats
    sound: bool
    data: Floats
    sd: Floats
    noise_covariance: Floats

    @property
    def gain(self) -> Floats:
        """d mean / d data."""
        return self.gains[0]

    def mean_of_departure(self) -> Callable[[Floats], Floats]:
        """Mean holdup of a frame as a function of ``gain @ (its data - the time mean)``.

        That is one Gauss-Newton step from the time mean, straightened so as to be exact for a
        profile that grows and shrinks in proportion, as it does when the gas is shut off.
        """
        (mean, bulge, _), law = self.values, self.model.law
        direction = np.array([1, bulge * mean / (mean**2 + 0.01**2), 0])
        steps = np.array([0.01, 0.03, 0.06, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.7])
        levels = np.log(law.ratio(mean)) + np.concatenate([steps[::-1], [0], -steps])
        trials = self.values + np.outer(law.holdup(np.exp(levels)) - mean, direction)
        keep = np.array([self.model.holds(trial) for trial in trials])
        keep[steps.size - 1 : steps.size + 2] = True
        departures = np.array([self.gain @ (self.model(it) - self.fitted) for it in trials[keep]])
        rising = departures >= np.maximum.accumulate(departures)
        line = make_interp_spline(departures[rising], levels[keep][rising], k=1)
        return lambda departure: law.holdup(np.exp(np.minimum(line(departure), 30)))

    def estimate(self, mean: float, mean_sd: float) -> ProfileEstimate | None:
        """The fitted shape with the series' mean and its sd; None if no gas shows on the axis."""
        own_mean, bulge, exponent = self.values[0], self.values[1], np.exp(self.values[2])
        centre = own_mean + bulge
        if min(mean, own_mean, centre) < max(3 * np.sqrt(self.covariance[0, 0]), 1e-4):
            return None
        half = (exponent + 2) / 2
        wall_slopes = [-half * bulge, half * own_mean, exponent / 2 * bulge * centre]
        slopes = np.array([[1, 0, 0], [0, 0, exponent], np.divide(wall_slopes, centre**2)])
        covariance = slopes @ self.covariance @ slopes.T
        covariance[0, 0] = max(mean_sd**2, covariance[0, 0])
        profile = HoldupProfile(mean, float(exponent), float(half * bulge / centre))
        return ProfileEstimate(profile, covariance)

    def observation(self, mean: float, mean_sd: float) -> Observation:
        """The readings as equations for the holdup at `NODES`, for a fit with other instruments.

        They are linearised about this fit, and compressed to as many as there are nodes without
        loss. They are moved to the series' `mean`, and have all the errors that it has.
        """
        model, step = self.model, 1e-5
        holdup = np.clip(model.holdup(self.values), *_HOLDUP_RANGE)
        bumps = make_interp_spline(NODES, np.eye(NODES.size), k=3)(model.radii).T
        changed = np.array([model.predict(model.law.ratio(holdup + step * it)) for it in bumps])
        basis, kernel = np.linalg.qr(((changed - self.fitted) / (step * self.sd)).T)
        own = _holdup(self.values, NODES)
        data = basis.T @ ((self.data - self.fitted) / self.sd) + kernel @ (
            own + mean - self.values[0]
        )
        slopes = (
            np.array([_holdup(self.values + it, NODES) - own for it in step * np.eye(3)]) / step
        )
        doubts = principal_errors(self.covariance - self.noise_covariance) @ slopes
        wander = np.sqrt(max(mean_sd**2 - self.covariance[0, 0], 0)) * own / own.mean()
        return Observation(Station("ert"), NODES, kernel, data).widened(np.vstack([doubts, wander]))


def fit_radial(
    model: RadialModel, data: Floats, sd: Floats, exponent: float | None = None
) -> RadialFit:
    """Weighted least squares, with a weak prior that holds the exponent near 2.

    Readings at the wall say little about the exponent, but fixing it would bias the mean of a
    flatter profile and hide that from its uncertainty. An `exponent` that is given is held.
    """
    usual = np.log(exponent or _USUAL_EXPONENT)
    exponent_spread = 1e-6 if exponent else _EXPONENT_SPREAD

    def residuals(values: Floats) -> Floats:
        return np.append((model(values) - data) / sd, (values[2] - usual) / exponent_spread)

    start = np.array([np.clip(model.law.holdup(np.exp(-np.median(data))), -0.9, 0.9), 0, usual])
    lower, upper = np.array([-1, -1, np.log(0.5)]), np.array([0.95, 1, np.log(30)])
    fit = fit_least_squares(residuals, start, lower=lower, upper=upper)
    gains = (fit.covariance @ fit.jacobian.T)[:, :-1] / sd
    sound = fit.converged and not fit.at_bound[:2].any() and model.holds(fit.values)
    fitted = model(fit.values)
    return RadialFit(
        model, fit.values, fit.covariance, fitted, gains, sound, data, sd, fit.covariance
    )
