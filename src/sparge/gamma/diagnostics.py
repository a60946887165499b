"""What both radial inversions share: the choice of chords, and the tests of the residuals."""

import numpy as np
from scipy.special import chdtrc

from sparge.core import Flag, InputError
from sparge.core.arrays import Booleans, Floats
from sparge.gamma.chords import Chords
from sparge.gamma.rays import SAME_CHORD
from sparge.gamma.scans import distinct_offsets, list_offsets

_STRAY_SHARE = 0.2


def choose_chords(chords: Chords, max_offset: float) -> tuple[Booleans, list[Flag]]:
    """The chords to invert: usable, clear of the wall and not an isolated impossible value."""
    x = chords.offset / chords.radius
    used = chords.usable & (np.abs(x) <= max_offset + SAME_CHORD)
    if not used.any():
        raise InputError(
            f"No usable chord passes within {max_offset:g} radii of the axis, so there is no "
            "profile to fit. Check `column.diameter` and the offsets."
        )
    flags = []
    if (chords.usable & ~used).any():
        flags.append(
            Flag(
                "wall_chords_not_fitted",
                f"Chords beyond {max_offset:g} radii were not fitted, "
                f"at {list_offsets(chords.offset[chords.usable & ~used])}.",
                "Nothing: so near the wall, a small error of position outweighs the signal.",
            )
        )
    impossible = used & chords.impossible
    if impossible.any():
        stray = impossible.sum() <= _STRAY_SHARE * used.sum()
        outcome = "were not fitted" if stray else "the profile is meaningless"
        flags.append(
            Flag(
                "impossible_holdup",
                f"{impossible.sum()} of {used.sum()} chords have an impossible holdup, "
                f"and {outcome}.",
                "Check the scans' files and live times before using this profile.",
            )
        )
        if stray:
            used &= ~impossible
    return used, flags + coverage_flags(x[used])


def count_distances(x: Floats) -> int:
    """How many clearly different distances from the axis the offsets `x` (radii) have."""
    return distinct_offsets(np.abs(x), 0.02).size


def is_two_sided(x: Floats) -> bool:
    """Whether chords at the offsets `x` (radii) reach well to both sides of the axis."""
    return bool(x.min() < -0.25 and x.max() > 0.25)


def coverage_flags(x: Floats) -> list[Flag]:
    """Flags for chords, at the offsets `x` (radii), that leave part of the profile unseen."""
    flags = []
    if not is_two_sided(x):
        flags.append(
            Flag(
                "symmetry_untested",
                "The chords do not cover both sides of the axis, so symmetry is assumed.",
                "Scan both sides to expose a lopsided flow or a shifted scan.",
            )
        )
    nearest, furthest = np.abs(x).min(), np.abs(x).max()
    if nearest > 0.4 or furthest < 0.7:
        flags.append(
            Flag(
                "profile_extrapolated",
                f"The chords pass only {nearest:.2f} to {furthest:.2f} radii from the axis; "
                "the rest of the profile follows from its assumed form.",
                "Scan from the axis to 0.9 radii, and check the unit of the offsets.",
            )
        )
    return flags


def excess_variance(residuals: Floats, parameters: int) -> float:
    """The reduced chi-square if chance gives one so large less than once in 100, otherwise 1."""
    freedom, chi_square = residuals.size - parameters, float(residuals @ residuals)
    return chi_square / freedom if freedom > 0 and chdtrc(freedom, chi_square) < 0.01 else 1.0


def misfit_flags(residuals: Floats, parameters: int) -> list[Flag]:
    """A flag for excess scatter. `residuals` are in standard errors."""
    excess = excess_variance(residuals, parameters)
    if excess == 1:
        return []
    return [
        Flag(
            "poor_profile_fit",
            f"The data scatter about the profile {np.sqrt(excess):.3g} times as much as "
            "their errors allow; the uncertainties were widened by that factor.",
            "Look at the residuals for a shifted scan, a faulty chord or a profile of "
            "another shape.",
        )
    ]
