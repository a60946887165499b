"""Which rays of a tomographic scan can be trusted."""

import numpy as np

from sparge.core import Flag, InputError
from sparge.core.arrays import Booleans, Floats, Integers
from sparge.core.statistics import robust_sd
from sparge.gamma.chords import is_impossible, select_rays
from sparge.gamma.pooling import ZERO_IS_A_FAULT_ABOVE, Transmission
from sparge.gamma.rays import SAME_CHORD, Rays, group
from sparge.gamma.scans import list_offsets
from sparge.gamma.section import CrossSection

_FEW_COUNTS = 20
_GROSS = 0.05  # in holdup along a ray
_SPIKE = 0.015  # in holdup, of one detector against both its neighbours
_WIDEST_GAP = np.radians(20)


def dead_detectors(detector: Integers, counts: Floats, least: Floats) -> Booleans:
    """For each ray, whether its detector counted nothing where `least` counts were certain."""
    counted, certain = (np.bincount(detector, np.nan_to_num(each)) for each in (counts, least))
    return ((counted == 0) & (certain > ZERO_IS_A_FAULT_ABOVE))[detector]


def dead_flags(offset: Floats) -> list[Flag]:
    """The flag for the dead or faulty detectors at these offsets, if any."""
    flag = Flag(
        "dead_detector",
        f"The detectors at {list_offsets(offset)} count nothing, or out of line with their "
        "neighbours. Their rays were left out.",
        "Check these detectors. The image bridges the gap, with less detail at that radius.",
    )
    return [flag] if offset.size else []


def screen(
    found: Transmission, section: CrossSection, lowest: float
) -> tuple[Booleans, Floats, list[Flag]]:
    """The rays to use, the operating counts with the zeros that are readings, and the flags."""
    offset, operating = found.rays.offset, found.operating
    detector = group(offset, SAME_CHORD * section.radius)
    least = found.full.rate * operating.exposure + operating.background
    dead = dead_detectors(detector, operating.counts, least)
    for base in (found.empty, found.full):
        dead |= dead_detectors(detector, base.counts, np.full(offset.size, ZERO_IS_A_FAULT_ABOVE))
    zero = np.isnan(operating.counts) & (least < ZERO_IS_A_FAULT_ABOVE) & ~dead
    counts = np.where(zero, 0, operating.counts)
    complete = np.isfinite(found.attenuation + counts)
    usable, flags = select_rays(found, section, complete)
    # A fan is meant to reach past the bore, and so always grazes it.
    weak = complete & ~usable & (np.abs(offset) < 0.9 * section.radius)
    expected = {"chords_outside_bore"} | (set() if weak.any() else {"weak_attenuation"})
    flags = [flag for flag in flags if flag.name not in expected]
    # Choosing rays by their own noisy attenuation would bias those that stay.
    usable |= complete & (np.abs(offset) < section.radius) & ~usable & (found.attenuation_sd > 0.1)

    holdup, sd = found.holdups(usable & (found.attenuation > 0))
    dead |= _spikes(detector, holdup, sd)
    impossible = usable & ~dead & is_impossible(holdup, 1.5 * sd + _GROSS / 4, lowest)
    if impossible.sum() > usable.sum() / 2:
        raise InputError(
            "On most rays the operating scan counts less than the full column or more than the "
            "empty one. Check which file is which, the live times, and the source's decay."
        )
    usable &= ~dead & ~impossible
    flags += dead_flags(offset[dead]) + stray_flags(offset[impossible])
    few = usable & (np.fmin(found.empty.counts, found.full.counts) < _FEW_COUNTS)
    if few.sum() > 0.05 * usable.sum():
        flags.append(
            Flag(
                "low_counts",
                f"The base scans have fewer than {_FEW_COUNTS} counts on {few.sum()} rays, which "
                "biases the image.",
                "Count the empty and the full column for longer.",
            )
        )
    return usable, counts, flags


def _spikes(detector: Integers, holdup: Floats, sd: Floats) -> Booleans:
    """For each ray, whether its detector stands out from the two on either side, over all views."""
    known = np.isfinite(holdup)
    present = np.flatnonzero(np.bincount(detector[known], minlength=1) >= 3)
    weight = np.bincount(detector[known], sd[known] ** -2, 1)[present]
    mean = np.bincount(detector[known], (holdup / sd**2)[known], 1)[present] / weight
    if mean.size < 7:
        return np.zeros(detector.size, dtype=bool)
    # Each detector less the cubic through its four neighbours. One that is off by b shows as b, and
    # as -2b/3 on either side, which no edge or bend in the holdup does.
    bulge = mean[2:-2] - (4 * (mean[1:-3] + mean[3:-1]) - mean[:-4] - mean[4:]) / 6
    noise = robust_sd(bulge, about=0) + 1.4 / np.sqrt(weight[2:-2])
    own = bulge[1:-1]
    unlike = np.maximum(np.abs(bulge[:-2] + 2 * own / 3), np.abs(bulge[2:] + 2 * own / 3))
    faulty = np.abs(own) > np.maximum(np.maximum(6 * noise[1:-1], 5 * unlike), _SPIKE)
    return np.isin(detector, present[3:-3][faulty])


def outliers(residual: Floats, sd: Floats) -> Booleans:
    """Rays whose holdup is grossly off the image's, and far beyond the scatter of the others."""
    scores = np.abs(residual) / sd
    return (scores > 8 * max(1.0, robust_sd(scores, about=0))) & (np.abs(residual) > _GROSS)


def image_misfit_flags(scores: Floats) -> list[Flag]:
    """A flag if the rays scatter about the image by clearly more than their standard errors."""
    variance = float(np.mean(scores**2))
    flag = Flag(
        "poor_image_fit",
        f"The rays scatter about the image {np.sqrt(variance):.3g} times as much as counting "
        "explains; the errors of the azimuthal averages were widened by that factor.",
        "Look at the residuals of the rays. Stripes at the wall mean that the column or scanner "
        "moved between scans; sharp edges need more `gamma.pixels`.",
    )
    return [flag] if variance > 1.3 + 4 * np.sqrt(2 / scores.size) else []


def stray_flags(offset: Floats) -> list[Flag]:
    """The flag for single rays that were left out, at these offsets, if any."""
    flag = Flag(
        "stray_rays",
        f"{offset.size} rays are impossible, or disagree grossly with all the others, and were "
        f"left out, at {list_offsets(offset)}.",
        "Look at the sinogram for a faulty reading, or for internals that moved between scans.",
    )
    return [flag] if offset.size else []


def view_flags(rays: Rays, radius: float) -> list[Flag]:
    """A flag if no ray runs in some wide range of directions."""
    central = np.abs(rays.offset) <= max(0.3 * radius, np.abs(rays.offset).min())
    turned = np.sort(rays.direction[central] % np.pi)
    gap = np.diff(turned, append=turned[0] + np.pi).max()
    flag = Flag(
        "sparse_views",
        f"The views leave a gap of {np.degrees(gap):.0f} degrees. The image is smeared, and the "
        "errors of its ring averages are too small unless the column is nearly axisymmetric.",
        "Scan all round the column, at most 20 degrees apart.",
    )
    return [flag] if gap > 1.01 * _WIDEST_GAP else []
