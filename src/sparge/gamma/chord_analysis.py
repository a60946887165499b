"""The whole analysis of scans from one or a few directions."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace

import numpy as np

from sparge.core import Flag
from sparge.gamma.abel import AbelProfile, abel_inversion
from sparge.gamma.alignment import Alignment, Shift, align_scans
from sparge.gamma.chords import Chords, chord_holdups
from sparge.gamma.diagnostics import count_distances
from sparge.gamma.pooling import by_state
from sparge.gamma.power_law import ProfileFit, fit_profile
from sparge.gamma.repeats import Reproducibility, reproducibility
from sparge.gamma.scans import Scan, Scans
from sparge.gamma.section import Tube


@dataclass(frozen=True)
class ChordAnalysis:
    """Chords, both radial profiles, the shifts that were corrected, and the flags of them all.

    `repeats` is None where no state was scanned twice.
    """

    chords: Chords
    fit: ProfileFit
    abel: AbelProfile
    shifts: list[Shift]
    repeats: Reproducibility | None
    flags: tuple[Flag, ...]


def analyse_chords(
    empty: Scans,
    full: Scans,
    operating: Scans,
    *,
    radius: float,
    tubes: Sequence[Tube] = (),
    wall_thickness: float | None = None,
    align: bool = True,
    beam_hardening: bool = False,
    exponent: float | None = None,
    lowest: float = 0.0,
) -> ChordAnalysis:
    """Align the scans, then give chordal holdups, the power law and the Abel inversion.

    `wall_thickness` (m) helps the alignment, which otherwise fits it. The other arguments are
    those of `chord_holdups` and `fit_profile`.
    """

    def chords_of(states: Sequence[Sequence[Scan]]) -> Chords:
        return chord_holdups(
            *states, radius=radius, tubes=tubes, beam_hardening=beam_hardening, lowest=lowest
        )

    states = by_state(empty, full, operating)
    chords, aligned = chords_of(states), Alignment(states, [], [], ())
    if align:
        aligned = align_scans(states, chords.section, wall_thickness)
        chords = chords_of(aligned.states)
    fit = fit_profile(chords, exponent=exponent)
    terms = min(3, count_distances(chords.offset[fit.used] / radius))
    abel, estimate = abel_inversion(chords, terms=terms), fit.estimate
    for variant in aligned.variants:
        # Only the holdups move, so that no chord enters or leaves the fit.
        moved = chords_of(variant).holdup
        varied = replace(chords, holdup=np.where(np.isfinite(moved), moved, chords.holdup))
        held = estimate.profile.exponent if "exponent" in estimate.assumed else None
        other = fit_profile(varied, exponent=held).estimate.profile
        change = np.subtract(astuple(other), astuple(estimate.profile))
        estimate = replace(estimate, covariance=estimate.covariance + np.outer(change, change))
        abel = abel.widened(abel_inversion(varied, terms=terms).coefficients - abel.coefficients)
    fit = replace(fit, estimate=estimate)
    repeats = None
    if max(map(len, states)) > 1:
        repeats = reproducibility(aligned.states, chords, fit, beam_hardening)
    flags = (*aligned.flags, *chords.flags, *fit.flags)
    return ChordAnalysis(chords, fit, abel, aligned.shifts, repeats, flags)
