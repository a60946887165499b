"""Chordal gas holdups from scans of the empty, full and operating column."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sparge.core import Flag, InputError
from sparge.core.arrays import Booleans, Floats
from sparge.gamma.geometry import MINIMUM_ATTENUATION, check_geometry, check_open_beam
from sparge.gamma.hardening import straighten
from sparge.gamma.pooling import Transmission, by_state, pool_states
from sparge.gamma.rays import Rays
from sparge.gamma.scans import Scans, list_offsets
from sparge.gamma.section import CrossSection, Tube

IMPOSSIBLE = 4.0  # standard errors outside [0, 1]
_FEW_COUNTS = 100
_NOTABLE_BIAS = 1e-3


@dataclass(frozen=True)
class Chords:
    """Every chord of the scans by ascending view and offset, with its net count rates (1/s).

    `holdup` and its standard error `sd` are NaN where a chord is not `usable`. `attenuation` is
    that of the operating liquid over the operating gas along the chord. `fluctuation_bias` has
    been taken off the holdup. No holdup below `lowest` is possible.
    """

    section: CrossSection
    rays: Rays
    empty_rate: Floats
    full_rate: Floats
    operating_rate: Floats
    attenuation: Floats
    holdup: Floats
    sd: Floats
    fluctuation_bias: Floats
    usable: Booleans
    lowest: float = 0.0
    flags: tuple[Flag, ...] = ()

    @property
    def radius(self) -> float:
        """That of the bore, in m."""
        return self.section.radius

    @property
    def offset(self) -> Floats:
        """Each chord's signed distance from the axis, in m."""
        return self.rays.offset

    @property
    def impossible(self) -> Booleans:
        """Whether each holdup lies further outside its range than its error explains."""
        return is_impossible(self.holdup, self.sd, self.lowest)


def chord_holdups(
    empty: Scans,
    full: Scans,
    operating: Scans,
    *,
    radius: float,
    tubes: Sequence[Tube] = (),
    beam_hardening: bool = False,
    lowest: float = 0.0,
) -> Chords:
    """Mean gas holdup along the fluid part of each chord of a column of inner `radius` (m).

    With the count rates E, F, O and their counts N (Gupta 2002, eq. 7-1)::

        A = ln(E / F)        holdup = ln(O / F) / A
        variance = (1 / N_O + (1 - holdup)^2 / N_F + holdup^2 / N_E) / A^2

    Each state is a scan or several repeats. Chords are matched by view and offset, and all readings
    of a chord are pooled. Values outside [`lowest`, 1] are flagged and not clipped; `lowest` is
    negative where solids that the full scan lacked can outweigh the gas.
    """
    section = CrossSection(radius, tubes)
    found, flags = transmission(empty, full, operating, section, beam_hardening)
    offset = found.rays.offset
    complete = np.isfinite(found.attenuation * found.operating.rate)
    usable, left_out = select_rays(found, section, complete)
    holdup, sd = found.holdups(usable)
    # A rate whose logarithm is normal has a mean that exceeds its median by this factor.
    bias = np.log1p(found.operating.fluctuation) / 2 * found.span
    bias = bias / np.where(usable, found.attenuation, np.nan)
    holdup = holdup - bias
    fewest = np.min([state.counts for state in found.states], axis=0)
    flags += left_out + _doubts(offset[usable], holdup[usable], sd[usable], fewest[usable], lowest)
    if bias[usable].max() > _NOTABLE_BIAS:
        flags.append(
            Flag(
                "fluctuating_holdup",
                "The operating counts vary from gate to gate, so that their sum would overstate "
                f"the holdup by up to {bias[usable].max():.2g}. That was taken off.",
                "Nothing, if the gates are shorter than the passage of a large bubble; otherwise "
                "some bias remains.",
            )
        )
    return Chords(
        section,
        found.rays,
        found.empty.rate,
        found.full.rate,
        found.operating.rate,
        found.attenuation / found.span,
        holdup,
        sd,
        bias,
        usable,
        lowest,
        tuple(flags),
    )


def transmission(
    empty: Scans, full: Scans, operating: Scans, section: CrossSection, beam_hardening: bool
) -> tuple[Transmission, list[Flag]]:
    """The scans pooled on common rays and checked against the `section`."""
    found = pool_states(by_state(empty, full, operating), section.radius)
    flags = check_geometry(found, section)
    if beam_hardening:
        found = straighten(found, section)[0]
        flags = check_geometry(found, section)
    return found, found.flags + flags + check_open_beam(found, section)


def is_impossible(holdup: Floats, sd: Floats, lowest: float = 0.0) -> Booleans:
    """Whether each holdup lies further outside [`lowest`, 1] than its error explains."""
    return np.maximum(lowest - holdup, holdup - 1) > IMPOSSIBLE * sd


def select_rays(
    found: Transmission, section: CrossSection, complete: Booleans
) -> tuple[Booleans, list[Flag]]:
    """The rays that give a holdup, and why the others do not."""
    offset, radius = found.rays.offset, section.radius
    inside = np.abs(offset) < radius
    faint = (found.attenuation < MINIMUM_ATTENUATION) | (section.fluid_path(found.rays) < 1e-6)
    weak = inside & complete & faint
    usable = inside & complete & ~weak
    if not usable.any():
        raise InputError(
            f"No chord inside the bore of {2e3 * radius:.4g} mm has ln(empty / full) of at least "
            f"{MINIMUM_ATTENUATION}. Check that `gamma.empty` and `gamma.full` are scans of the "
            "drained and the filled column, and check `column.diameter` and the offsets' unit."
        )
    flags = []
    if not inside.all():
        flags.append(
            Flag(
                "chords_outside_bore",
                f"Chords that miss the bore were left out, at {list_offsets(offset[~inside])}.",
                "Nothing, if the scan ran past the wall; otherwise check `column.diameter`.",
            )
        )
    if (inside & ~complete).any():
        flags.append(
            Flag(
                "incomplete_chords",
                "Chords without counts in all three scans were left out, "
                f"at {list_offsets(offset[inside & ~complete])}.",
                "Nothing, if part of the column was skipped on purpose; otherwise scan the same "
                "offsets in the empty, full and operating column.",
            )
        )
    if weak.any():
        flags.append(
            Flag(
                "weak_attenuation",
                f"Chords with ln(empty / full) below {MINIMUM_ATTENUATION} were left out, "
                f"at {list_offsets(offset[weak])}.",
                "This is usual at the wall. Elsewhere, look for internals or a faulty base scan.",
            )
        )
    return usable, flags


def _doubts(
    offset: Floats, holdup: Floats, sd: Floats, counts: Floats, lowest: float
) -> list[Flag]:
    """Flags for chords that were kept although their value is doubtful."""
    impossible = is_impossible(holdup, sd, lowest)
    outside = ((holdup < lowest) | (holdup > 1)) & ~impossible
    flags = []
    if impossible.any():
        worst = holdup[impossible][np.argmax(np.abs(holdup[impossible] - 0.5))]
        flags.append(
            Flag(
                "impossible_holdup",
                "The operating scan counts less than the full column or more than the empty one "
                f"at {list_offsets(offset[impossible])}; the worst holdup is {worst:.3g}.",
                "Check which file is which, the live times, and whether the source, detector or "
                "liquid changed between the scans.",
            )
        )
    if outside.any():
        flags.append(
            Flag(
                "holdup_out_of_range",
                f"The holdup lies outside [0, 1], but within {IMPOSSIBLE:g} standard errors of it, "
                f"at {list_offsets(offset[outside])}. The values were kept.",
                "Count for longer if these chords matter; clipping them would bias the mean.",
            )
        )
    if (counts < _FEW_COUNTS).any():
        flags.append(
            Flag(
                "low_counts",
                f"A scan has fewer than {_FEW_COUNTS} counts at "
                f"{list_offsets(offset[counts < _FEW_COUNTS])}, which biases the logarithm.",
                "Count for longer. If the file holds rates, give the counts and `live_time`.",
            )
        )
    return flags
