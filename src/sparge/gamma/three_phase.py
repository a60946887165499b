"""Gas, liquid and solids from attenuation and conductivity together.

Gas and solids both insulate, so conductivity gives the liquid; attenuation then divides the rest.
"""

from dataclasses import astuple, dataclass

import numpy as np
from numpy.typing import ArrayLike

from sparge.core import Flag, HoldupProfile, InputError, ProfileEstimate
from sparge.core.arrays import Floats
from sparge.core.fitting import fit_least_squares
from sparge.core.quadrature import unit_gauss
from sparge.core.statistics import principal_errors
from sparge.gamma.abel import AbelProfile, even_powers
from sparge.gamma.power_law import HIGHEST_SHAPE, LOWEST_SHAPE

PHASES = ("gas", "liquid", "solids")
_XI, _WEIGHTS = unit_gauss(24)
_AREAS = 2 * _XI * _WEIGHTS


@dataclass(frozen=True)
class Slurry:
    """Attenuations in 1/m. With `fine` solids, the bubbles rise in a uniform slurry."""

    gas: float
    liquid: float
    solids: float
    fine: bool = False

    def __post_init__(self) -> None:
        if not (0 <= self.gas < self.liquid and self.solids - self.gas > 0.1 * self.liquid):
            raise InputError(
                f"Liquid ({self.liquid:.3g} /m) and solids ({self.solids:.3g} /m) must both "
                f"attenuate clearly more than the gas ({self.gas:.3g} /m). Check their densities."
            )

    @property
    def lowest_apparent_holdup(self) -> float:
        """What a scan reads as holdup through the solids alone, if that is below zero."""
        return min(0.0, (self.liquid - self.solids) / (self.liquid - self.gas))

    def attenuation(self, apparent_holdup: ArrayLike) -> Floats:
        """That of a mixture which reads `apparent_holdup` against gas and clear liquid."""
        return self.liquid - (self.liquid - self.gas) * np.asarray(apparent_holdup, dtype=float)

    def fractions(self, attenuation: ArrayLike, conductivity_ratio: ArrayLike) -> Floats:
        """Volume fractions of gas, liquid and solids, along a new first axis; none is clipped.

        With k the conductivity over that of the clear liquid, Maxwell's law and the balance are::

            liquid = 3 k / (2 + k)
            solids = (mu - mu_L liquid - mu_G (1 - liquid)) / (mu_S - mu_G)

        For fine solids the law holds twice: for them in the liquid, and for the gas in that slurry.
        """
        mu, ratio = np.broadcast_arrays(np.asarray(attenuation), np.asarray(conductivity_ratio))
        liquid = 3 * ratio / (2 + ratio)
        for _ in range(200):
            solids = (mu - self.gas - (self.liquid - self.gas) * liquid) / (self.solids - self.gas)
            gas = 1 - liquid - solids
            # The product of the two laws is k = liquid / ((1 + gas / 2) (1 + loading / 2)).
            loading = solids / np.maximum(1 - gas, 1e-9)
            better = ratio * (1 + gas / 2) * (1 + loading / 2)
            if not self.fine or not (np.abs(better - liquid) > 1e-13).any():
                return np.stack([gas, liquid, solids])
            liquid = liquid + 0.5 * (better - liquid)
        raise InputError(
            "No mixture with fine solids has this attenuation and conductivity. Check the "
            "attenuation of the solids, and that both instruments saw the same run."
        )

    def errors(
        self,
        attenuation: ArrayLike,
        ratio: ArrayLike,
        attenuation_sd: ArrayLike,
        ratio_sd: ArrayLike,
    ) -> Floats:
        """Standard uncertainties of `fractions`, for independent errors of its two arguments."""
        mu, k, step = np.asarray(attenuation), np.asarray(ratio), 1e-3
        moved = (
            self.fractions(mu + step * np.asarray(attenuation_sd), k),
            self.fractions(mu, k + step * np.asarray(ratio_sd)),
        )
        return np.hypot(*(each - self.fractions(mu, k) for each in moved)) / step


@dataclass(frozen=True)
class PhaseProfiles:
    """`fractions` (phase, radius) and their area `means` (phase), in the order of `PHASES`.

    `gas` is the power law that fits the gas's profile.
    """

    fractions: Floats
    sd: Floats
    means: Floats
    means_sd: Floats
    gas: ProfileEstimate
    flags: tuple[Flag, ...]


def phase_profiles(
    gamma: AbelProfile,
    ert: ProfileEstimate,
    slurry: Slurry,
    xi: ArrayLike,
    *,
    gamma_allowance: float = 0.0,
    ert_allowance: float = 0.0,
) -> PhaseProfiles:
    """The three phases at the relative radii `xi`, with errors propagated to first order.

    Both profiles are the holdups that each instrument reads against clear liquid as if there were
    no solids; that of `gamma` may be negative. An allowance is a systematic error, the same at
    every radius.
    """
    radii, terms = np.append(xi, _XI), gamma.coefficients.size
    shown = radii.size - _XI.size

    def solve(values: Floats) -> Floats:
        apparent = even_powers(radii, terms) @ values[:terms]
        insulating = HoldupProfile(*values[terms:-1])(radii) + values[-1]
        ratio = 2 * (1 - insulating) / (2 + insulating)
        return slurry.fractions(slurry.attenuation(apparent), ratio)

    values = np.array([*gamma.coefficients, *astuple(ert.profile), 0.0])
    covariance = np.zeros((values.size, values.size))
    covariance[:terms, :terms], covariance[terms:-1, terms:-1] = gamma.covariance, ert.covariance
    covariance[0, 0] += gamma_allowance**2
    covariance[-1, -1] = ert_allowance**2
    fractions = solve(values)
    errors = principal_errors(covariance)
    changes = np.array([(solve(values + 1e-4 * each) - fractions) / 1e-4 for each in errors])
    sd = np.sqrt(np.sum(changes**2, axis=0))
    means = fractions[:, shown:] @ _AREAS
    means_sd = np.sqrt(np.sum((changes[..., shown:] @ _AREAS) ** 2, axis=0))
    gas = _power_law(fractions[0, shown:], changes[:, 0, shown:])
    flags = [
        Flag(
            "negative_fraction",
            f"The fraction of {phase} falls to {fraction.min():.3f}, below zero by more than three "
            "standard errors. It was not clipped.",
            "Check the attenuations, that both references are of clear liquid, and that gas and "
            "solids do not conduct.",
        )
        for phase, fraction, error in zip(PHASES, fractions[:, :shown], sd[:, :shown], strict=True)
        if (fraction < -3 * error - 1e-9).any()
    ]
    return PhaseProfiles(fractions[:, :shown], sd[:, :shown], means, means_sd, gas, tuple(flags))


def _power_law(gas: Floats, changes: Floats) -> ProfileEstimate:
    """The power law with the mean of `gas` and nearest to it by area, and its covariance."""
    mean, root = float(gas @ _AREAS), np.sqrt(_AREAS)

    def residuals(shape: Floats) -> Floats:
        # The last term settles the exponent of a flat profile, and is otherwise negligible.
        misfit = root * (HoldupProfile(mean, *shape)(_XI) - gas)
        return 1e3 * np.append(misfit, 3e-4 * np.log(shape[0] / 2))

    fit = fit_least_squares(residuals, [2.0, 0.5], lower=LOWEST_SHAPE, upper=HIGHEST_SHAPE)
    of_mean = changes @ _AREAS
    reshaped = changes - np.outer(of_mean, HoldupProfile(1.0, *fit.values)(_XI))
    of_shape = 1e3 * (root * reshaped) @ (fit.covariance @ fit.jacobian[:-1].T).T
    slopes = np.column_stack([of_mean, of_shape])
    return ProfileEstimate(HoldupProfile(mean, *fit.values.tolist()), slopes.T @ slopes)
