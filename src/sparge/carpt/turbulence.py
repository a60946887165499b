"""Reynolds stresses, Lagrangian autocorrelations and eddy diffusivities, free of position noise."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sparge.carpt import memory
from sparge.carpt.cells import Cells, Estimate, jackknife, ratio, without_each
from sparge.carpt.confinement import Confinement
from sparge.carpt.fluctuations import sum_products
from sparge.carpt.moves import Steps
from sparge.core import Flag
from sparge.core.arrays import Booleans, Floats

DIRECTIONS = ("radial", "azimuthal", "axial")
_MEMORIES = 5.0  # integral times over which the autocovariance is integrated
_OWN_PART = 0.4  # of that time, in which a ring's own axial autocovariance is used
_MOST_LAGS = 1000
_STILL = 1e-10  # m²/s²; less is rounding error


@dataclass(frozen=True, kw_only=True)
class Turbulence:
    """Statistics of the velocity about its local mean, with components in the `DIRECTIONS`.

    `stress` (z, r, 3, 3) is the covariance in m²/s² and `energy` (z, r) half its trace. The rest
    are over the developed height: their `_profile`s (r); `autocorrelation` (r, 3, lag) at the
    times `lag`; and the eddy diffusivities (r) in m²/s. Those are integrals of the autocovariance
    up to `radial_window` and `axial_window` (s), corrected for the vessel's walls; the `apparent_`
    ones are not corrected.
    """

    stress: Estimate
    stress_profile: Estimate
    energy: Estimate
    energy_profile: Estimate
    lag: Floats
    autocorrelation: Estimate
    radial_diffusivity: Estimate
    axial_diffusivity: Estimate
    apparent_radial_diffusivity: Estimate
    apparent_axial_diffusivity: Estimate
    radial_window: float
    axial_window: float
    flags: tuple[Flag, ...]


def measure_turbulence(steps: Steps, cells: Cells, longest_lag: float) -> Turbulence:
    """The turbulence of a track, with autocorrelations up to `longest_lag` (s).

    See `sparge.carpt.memory` for how the noise is removed. Every array here has a first axis for
    the whole record, then for each block left out.
    """
    interval = steps.interval
    lags = int(np.clip(round(longest_lag / interval), 4, _MOST_LAGS))
    sums = sum_products(steps, cells, lags)
    wide, visits = without_each(sums.wide), without_each(sums.visits)
    widening = cells.widening(sums.visits)
    by_ring = _Rings(
        np.einsum("brii->bri", wide[:, -1]),
        visits[:, -1, :, None],
        without_each(sums.lagged),
        without_each(sums.pairs),
    )
    # No wall shortens the memory in the inner rings. They hold few steps, so they share theirs.
    inner = np.arange(cells.rings) < max(cells.rings / 2, 1)
    core, whole = by_ring.pooled(inner), by_ring.pooled(inner | ~inner)
    decay = np.where(inner[:, None] | (np.arange(3) == 0), core.decay(), by_ring.decay())

    integrals = interval * by_ring.integrals()
    wall = Confinement.radial(steps.radius, cells.rings)
    ends = Confinement.axial(steps.height, cells.developed, cells.rings)
    shown = memory.wide_correlation(decay)
    shown[..., 0] *= wall.share(integrals[:, :, 0, :1], interval)
    rounding = np.where(np.arange(3) == 2, whole.rounding(), core.rounding())
    scale = (shown * rounding)[:, None] ** -0.5
    stress = ratio(wide, visits[..., None, None]) * scale[..., None] * scale[..., None, :]
    stresses = jackknife(stress, widening[..., None, None])
    energies = jackknife(np.einsum("...ii->...", stress) / 2, widening)
    variance = np.einsum("brii->bri", stress[:, -1])
    correlation = ratio(ratio(by_ring.lagged, by_ring.pairs), variance[..., None])
    correlation[..., 0] = 1
    correlation[..., 1] = np.minimum(rounding * (shown - memory.correlation(decay, 0)) / 2, 1)

    radial, axial = core.window(0), whole.window(2)
    across = integrals[:, :, 0, :radial]
    along = _with_common_tail(integrals[:, :, 2, :axial], whole.integrals()[:, :, 2, :axial])
    return Turbulence(
        stress=stresses[:-1],
        stress_profile=stresses[-1],
        energy=energies[:-1],
        energy_profile=energies[-1],
        lag=interval * np.arange(lags + 1, dtype=float),
        autocorrelation=jackknife(correlation, widening[-1, :, None, None]),
        radial_diffusivity=jackknife(across[..., -1] / wall.share(across, interval), widening[-1]),
        axial_diffusivity=jackknife(along[..., -1] / ends.share(along, interval), widening[-1]),
        apparent_radial_diffusivity=jackknife(across[..., -1], widening[-1]),
        apparent_axial_diffusivity=jackknife(along[..., -1], widening[-1]),
        radial_window=(radial + 0.5) * interval,
        axial_window=(axial + 0.5) * interval,
        flags=tuple(_flags(core.decay()[0, 0], max(radial, axial) == lags, interval, lags)),
    )


@dataclass(frozen=True)
class _Rings:
    """The `sparge.carpt.fluctuations.Products` of the developed height, (block, ring, 3, ...)."""

    wide: Floats
    visits: Floats
    lagged: Floats
    pairs: Floats

    def pooled(self, rings: Booleans) -> "_Rings":
        return _Rings(*(sums[:, rings].sum(axis=1, keepdims=True) for sums in vars(self).values()))

    def decay(self) -> Floats:
        second = ratio(self.lagged[..., 2], self.pairs[..., 2])
        return memory.find_decay(ratio(self.wide, self.visits), second)

    def rounding(self) -> Floats:
        second, third = np.moveaxis(ratio(self.lagged[..., 2:4], self.pairs[..., 2:4]), -1, 0)
        return memory.rounding(self.decay(), second, third)

    def integrals(self) -> Floats:
        """The integral of the autocovariance, in intervals, up to the lags 1.5, 2.5, and so on."""
        first, later = ratio(self.wide, self.visits) / 2, ratio(self.lagged, self.pairs)[..., 2:]
        return np.cumsum(np.concatenate([first[..., None], later], axis=-1), axis=-1)

    def window(self, axis: int) -> int:
        """The lags up to the integral's first peak, or to several integral times if sooner."""
        integral = self.integrals()[0, 0, axis]
        variance = 2 * integral[0] / memory.wide_correlation(self.decay()[0, 0, axis])
        done = (np.arange(len(integral)) + 1.5) * variance >= _MEMORIES * integral
        done[:-1] |= ~(np.diff(integral) > _STILL)
        return int(done.argmax()) + 1 if done.any() else len(integral)


def _with_common_tail(own: Floats, common: Floats) -> Floats:
    """Each ring's running integral, continued in proportion to that of the whole section.

    By then the particle has left its ring, so the ring's own later lags add little but noise.
    """
    last = int(_OWN_PART * own.shape[-1])
    growth = ratio(common[..., last:], common[..., last, None])
    return np.concatenate(
        [own[..., :last], own[..., last, None] * np.nan_to_num(growth, nan=1)], -1
    )


def _flags(decay: Floats, unfinished: bool, interval: float, lags: int) -> Iterator[Flag]:
    fast = decay >= 0.999 * memory.FASTEST_DECAY
    if fast.any():
        yield Flag(
            "turbulence_unresolved",
            f"The {' and '.join(np.array(DIRECTIONS)[fast])} velocity is forgotten within about "
            f"one interval of {interval:.3g} s, so its variance is a lower bound.",
            "Sample faster. Errors that last for several samples have the same effect.",
        )
    if unfinished:
        yield Flag(
            "diffusivity_unconverged",
            f"The velocity is still correlated after {lags * interval:.3g} s, so an eddy "
            "diffusivity is a lower bound.",
            "Raise `carpt.longest_lag`, and check that the flow was steady.",
        )
