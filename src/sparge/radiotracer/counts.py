"""One detector's counts, corrected for dead time, background and decay."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from sparge.core import Flag, InputError
from sparge.core.arrays import Floats
from sparge.core.constants import DAY, HOUR
from sparge.core.radiation import ISOTOPES
from sparge.core.series import running_mean, runs, usual_interval

# In s. The first two are those of Gupta (2002), the rest the usual tabulated values.
HALF_LIVES = {
    "Ar-41": 1.8223 * HOUR,
    "Mn-56": 2.5785 * HOUR,
    "Na-24": 14.956 * HOUR,
    "Br-82": 35.282 * HOUR,
    "Kr-79": 35.04 * HOUR,
    "Kr-85": 10.728 * 365.25 * DAY,
    "Tc-99m": 6.0066 * HOUR,
    "La-140": 40.289 * HOUR,
    "I-131": 8.0249 * DAY,
    "Xe-133": 5.2474 * DAY,
    "Ba-137m": 153.1,
    **{name: isotope.half_life for name, isotope in ISOTOPES.items()},
}
SMOOTHING = 2.0  # s
_BACKGROUND_SPAN = 60.0  # s
_FEWEST_GATES = 5
_LARGEST_LOSS = 0.3


@dataclass(frozen=True)
class Injection:
    """The counts per gate (detector, time) of one injection; NaN marks a missing gate.

    `masks` gives, by a detector's name, the intervals of `time` to leave out. Times are in s.
    """

    time: Floats
    counts: Floats
    injection_time: float
    masks: Mapping[str, Sequence[tuple[float, float]]] = field(default_factory=dict)


@dataclass(frozen=True)
class Protocol:
    """How counts become responses, in SI units.

    `published` follows Gupta (2002, section 7.2) to the letter: decay before background, the
    extremes of the unsmoothed record, and the plain mean of a level's detectors. `background`
    is ``before``, ``minimum``, or None for the tracer's own rule. `gate` is the counting time,
    by default the spacing of the rows. `normalise` is ``maximum`` or ``plateau``.
    """

    half_life: float
    tracer: str = "gas"
    published: bool = False
    dead_time: float = 0.0
    gate: float | None = None
    background: str | None = None
    normalise: str = "maximum"
    equalise_gains: bool = True
    cutoff: float | None = None
    least_repeats: int | None = None

    @property
    def smoothing(self) -> float:
        """Length of the longest running mean from which extremes are taken, in s."""
        return 0.0 if self.published else SMOOTHING

    def gate_of(self, time: Floats) -> float:
        """The counting time, in s, of a record with rows at `time`."""
        return self.gate or usual_interval(time)


@dataclass(frozen=True)
class Rates:
    """Count rates in 1/s along the last axis, and their variance from counting statistics."""

    values: Floats
    variance: Floats


def true_rates(counts: Floats, gate: float, dead_time: float) -> Rates:
    """``n = m / (1 - m tau)``, the rate at a counter that cannot be paralysed.

    Its counts scatter less than Poisson's by the factor ``1 - m tau``. The variance
    is taken from neighbouring gates: a gate's own count would give low readings too much weight.
    """
    if (counts < 0).any():
        raise InputError("some counts are negative. Give them as recorded, background included.")
    busy = counts / gate * dead_time
    if (busy >= 1).any():
        raise InputError(
            f"a counter with a dead time of {dead_time:g} s cannot record "
            f"{np.nanmax(counts) / gate:.4g} counts a second. Correct `dead_time` or `gate`."
        )
    expected = np.maximum(running_mean(np.arange(counts.size, dtype=float), counts, 8), 0.5)
    return Rates(counts / gate / (1 - busy), expected / gate**2 / (1 - busy) ** 2)


def background_of(time: Floats, rates: Rates, protocol: Protocol) -> tuple[float, float, bool]:
    """The background, its variance, and whether it is the record's minimum.

    `time` counts from the injection. A detector near the port sees a liquid tracer's vial
    beforehand, and only the minimum is then free of it. A minimum is biased low, so by default
    it is taken only where it lies further below the earlier mean than noise can explain.
    """
    before = (time < 0) & (time >= -_BACKGROUND_SPAN) & np.isfinite(rates.values)
    rule = protocol.background or ("before" if protocol.tracer == "gas" else None)
    enough = before.sum() >= _FEWEST_GATES
    if rule == "before" and not enough:
        raise InputError(
            f"only {before.sum()} gates precede the injection, too few for a background. Correct "
            "`injection_time`, or set `background: minimum`."
        )
    smooth = running_mean(time, rates.values, protocol.smoothing)
    lowest = int(np.nanargmin(smooth))
    near = np.abs(time - time[lowest]) <= protocol.smoothing / 2 + 1e-9
    gates = np.isfinite(rates.values[near]).sum()
    if enough:
        mean, variance = rates.values[before].mean(), rates.variance[before].mean()
        within_noise = mean - smooth[lowest] < 4.5 * np.sqrt(variance / gates)
        if rule == "before" or (rule is None and within_noise and not protocol.published):
            return float(mean), float(variance / before.sum()), False
    return float(smooth[lowest]), float(rates.variance[lowest] / gates), True


def decay_factor(time: Floats, half_life: float) -> Floats:
    """What brings a rate at `time` (s) back to the activity at the injection."""
    return np.exp2(time / half_life)


def gate_flags(time: Floats, protocol: Protocol) -> Iterator[Flag]:
    """A flag if the rows' `time` (s) belies the one counting time that is taken for them all."""
    gate, spacing = protocol.gate_of(time), np.diff(time)
    too_close, too_wide = spacing < 0.75 * gate, spacing > 1.25 * gate
    # A stated gate may well be shorter than the spacing; and a lone wide one is a lost row.
    for odd in (too_close,) if protocol.gate else (too_close, too_wide):
        starts, stops = runs(odd)
        if (lasting := stops - starts >= _FEWEST_GATES).any():
            start, stop = starts[lasting][0], stops[lasting][0]
            yield Flag(
                "gates_uneven",
                f"From {time[start]:g} to {time[stop]:g} s the rows are "
                f"{spacing[start:stop].mean():.3g} s apart, but each was taken to count for "
                f"{gate:.3g} s.",
                "Set `gate` to the true counting time. If that changed during the record, sum the "
                "counts into equal gates.",
            )
            return


def counting_flags(time: Floats, counts: Floats, gate: float, protocol: Protocol) -> Iterator[Flag]:
    """What is doubtful in one detector's counts, with `time` counted from the injection."""
    top = np.nanmax(counts)
    if (loss := top / gate * protocol.dead_time) > _LARGEST_LOSS:
        yield Flag(
            "dead_time_large",
            f"the counter is dead for up to {loss:.0%} of the time, so the peak's height rests on "
            "the dead-time model.",
            "Inject less activity, or shield the detector.",
        )
    if (
        (held := int((counts == top).sum())) >= 5
        and top > 100
        and held > 3 * ((counts < top) & (counts >= top - 2)).sum()
    ):
        yield Flag(
            "counts_clipped",
            f"{held} gates hold exactly {top:g} counts, the largest value: the counter overflowed.",
            "Shorten the gate or inject less, and do not use this detector's peak.",
        )
    before = counts[(time < 0) & (time >= -_BACKGROUND_SPAN) & np.isfinite(counts)]
    if protocol.tracer == "gas" and before.size >= 4 * _FEWEST_GATES:
        early, late = np.split(before, [before.size - before.size // 4])
        noise = np.sqrt(max(before.mean(), np.diff(before).var() / 2, 1) * 16 / 3 / before.size)
        if abs(late.mean() - early.mean()) > 5 * noise:
            yield Flag(
                "background_unsteady",
                f"the counts go from {early.mean():.4g} to {late.mean():.4g} a gate before the "
                "injection.",
                "Correct `injection_time`, or mask the disturbance.",
            )
