"""How noisy each reading is, judged from the residuals of a fit."""

import numpy as np

from sparge.core.arrays import Booleans, Floats
from sparge.core.statistics import robust_sd
from sparge.ert.pattern import Pattern

_FEWEST = 8  # readings in a group, below which it must stand out further


def fixed_and_relative(residuals: Floats, size: Floats) -> tuple[float, float]:
    """a and b of ``sd = hypot(a, b size)``, from the smallest third and largest sixth."""
    order = np.argsort(np.abs(size))
    small, large = order[: order.size // 3 + 1], order[-order.size // 6 :]
    low, high = (robust_sd(residuals[part], about=0) ** 2 for part in (small, large))
    least, most = (np.median(size[part] ** 2) for part in (small, large))
    relative = max(high - low, 0) / max(most - least, 1e-300)
    return float(np.sqrt(max(low - relative * least, 0))), float(np.sqrt(relative))


def noise_levels(residuals: Floats, size: Floats, pattern: Pattern, floor: float) -> Floats:
    """An sd for each reading, no less than `floor`.

    Readings on driven electrodes have a level of their own. A pair, a drive or a driven electrode
    that stands out is given its own too, and so at last is any single outlier.
    """
    sd, driven = np.full(residuals.size, floor), pattern.driven
    for part in (driven, ~driven):
        if part.any():
            fixed, relative = fixed_and_relative(residuals[part], size[part])
            sd[part] = np.maximum(np.hypot(fixed, relative * size[part]), floor)
    groups: list[Booleans] = [
        *(~driven & (pattern.pair == each) for each in np.unique(pattern.pair)),
        *(~driven & (pattern.drive == each) for each in np.unique(pattern.drive)),
        *(pattern.carrying & pattern.sensing),
    ]
    for group in groups:
        excess = robust_sd(residuals[group] / sd[group], about=0)
        if excess > (1.5 if group.sum() >= _FEWEST else 3):
            sd[group] *= excess
    return np.maximum(sd, np.abs(residuals) / 3)
