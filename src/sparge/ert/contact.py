"""How much current the plates carry along the wall, judged from the reference frame."""

from dataclasses import dataclass

import numpy as np

from sparge.core.arrays import Floats
from sparge.core.fitting import covariance_from_jacobian
from sparge.ert import screening
from sparge.ert.pattern import Pattern
from sparge.ert.series import LayeredSeries

_CONTACTS = np.array([30, 3, 1, 0.3, 0.1, 0.03, 0.01, 0.001])  # times the width


@dataclass(frozen=True)
class Contact:
    """Contact `impedance` times conductivity, in radii; infinite for the gap model.

    `bounds` are the impedances one standard uncertainty either way, if it was fitted.
    """

    impedance: float
    bounds: tuple[float, ...] = ()


def fit_contact(series: LayeredSeries, arc: float, pattern: Pattern, reference: Floats) -> Contact:
    """Plates in good contact lower the large readings of a U-curve, and raise the small ones.

    The share of that tilt which the `reference` shows is found by regression. Gains that differ
    from reading to reading blur it, and the share then shrinks towards one half.
    """
    used = ~pattern.driven & np.isfinite(reference) & (reference != 0)
    if used.sum() < pattern.electrode_count:
        return Contact(np.inf)
    transfers = np.array(series.transfers(1.0, [np.inf, *(arc * _CONTACTS)]))
    models, frame = pattern.read(transfers)[:, used], reference[used]
    gap = models[0]
    scale = np.copysign(np.hypot(gap, 0.3 * np.median(np.abs(gap))), gap)
    seen = frame * screening.restore_signs(frame, gap) / screening.amplitude(frame, gap) / scale
    design = np.column_stack([gap, models[-1] - gap]) / scale[:, None]
    keep = np.abs(seen - design[:, 0]) <= np.quantile(np.abs(seen - design[:, 0]), 0.8)
    for _ in range(3):
        level, tilt = np.linalg.lstsq(design[keep], seen[keep])[0]
        misfit = np.abs(seen - design @ [level, tilt])
        keep = misfit <= 6 * np.median(misfit) + 1e-9
    variance = np.mean(misfit[keep] ** 2) * covariance_from_jacobian(design[keep])[1, 1]
    # A share spread evenly from 0 to 1 has a variance of 1/12.
    trust = 1 / (1 + 12 * variance) if level > 0.1 else 0.0
    share = 0.5 + trust * (tilt / max(level, 0.1) - 0.5)
    levels, tilts = np.linalg.lstsq(design, (models[1:] / scale).T)[0]
    shares = np.maximum.accumulate(tilts / levels)
    tried = share + np.sqrt((1 - trust) / 12) * np.array([0, -1, 1])
    impedances = arc * np.exp(np.interp(tried, shares, np.log(_CONTACTS)))
    best, *bounds = np.where(tried > shares[0], impedances, np.inf).tolist()
    return Contact(best, tuple(bounds))
