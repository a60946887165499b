"""One injection: each detector's counts corrected, and each level's joined and normalised."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from sparge.core import Flag, InputError
from sparge.core.arrays import Floats
from sparge.core.errors import blaming
from sparge.core.series import usual_interval
from sparge.radiotracer import levels, shape
from sparge.radiotracer.counts import (
    Injection,
    Protocol,
    Rates,
    background_of,
    counting_flags,
    decay_factor,
    gate_flags,
    true_rates,
)

_FILTER_BANDWIDTH = 1.666  # twice the noise bandwidth of `low_pass`, over its cutoff


@dataclass(frozen=True)
class Detector:
    """The `recorded` and the corrected `net` rates of one detector, and its background, in 1/s."""

    recorded: Floats
    net: Rates
    background: float
    background_variance: float
    sees_tracer: bool


@dataclass(frozen=True)
class Level:
    """The detectors at one height: their mean `net` rate (1/s), and that over its scale."""

    net: Rates
    response: Rates
    gains: Floats
    detector_responses: Floats
    asymmetry: float


def _masked(injection: Injection, name: str, counts: Floats, flags: list[Flag]) -> Floats:
    if missing := int(np.isnan(counts).sum()):
        detail = f"{missing} of {counts.size} gates have no count, and are left out."
        flags.append(Flag("gates_missing", detail, "Check the logger, if the gaps matter."))
    for start, end in injection.masks.get(name, ()):
        inside = (injection.time >= start) & (injection.time <= end)
        if not inside.any():
            raise InputError(f"the mask from {start:g} to {end:g} s holds no gate. Correct it.")
        counts = np.where(inside, np.nan, counts)
        detail = f"the counts from {start:g} to {end:g} s are masked."
        flags.append(Flag("interval_masked", detail, "Check in the figure that the spike is gone."))
    if not np.isfinite(counts[injection.time >= injection.injection_time]).any():
        raise InputError("no count is left after the injection. Remove the detector.")
    return counts


def _detector(
    injection: Injection, index: int, name: str, protocol: Protocol, flags: list[Flag]
) -> Detector:
    time = injection.time - injection.injection_time
    gate = protocol.gate_of(time)
    counts = _masked(injection, name, injection.counts[index], flags)
    flags += counting_flags(time, counts, gate, protocol)
    rates = true_rates(counts, gate, protocol.dead_time)
    decay = decay_factor(time, protocol.half_life)
    corrected = Rates(rates.values * decay, rates.variance * decay**2)
    background, variance, lowest = background_of(
        time, corrected if protocol.published else rates, protocol
    )
    if lowest and not (protocol.published or protocol.background):
        flags.append(
            Flag(
                "background_from_minimum",
                "the counts before the injection are too few, or raised by the vial, so the "
                f"background is the record's minimum, {background:.4g} counts a second.",
                "Check in the figure that the counts return to the background, and mask any spike.",
            )
        )
    net = corrected.values - background * (1 if protocol.published else decay)
    above = Rates(rates.values - background, rates.variance)
    seen = levels.sees_tracer(time, above, variance)
    if not seen:
        detail = "its counts never rise above the background, so it is left out."
        flags.append(Flag("detector_silent", detail, "Check the detector and `injection_time`."))
    recorded = injection.counts[index] / gate
    return Detector(recorded, Rates(net, corrected.variance), background, variance, seen)


def _level(
    time: Floats, detectors: Sequence[Detector], protocol: Protocol, flags: list[Flag]
) -> Level:
    live = np.array([each.sees_tracer for each in detectors])
    values = np.array([each.net.values for each in detectors])
    gains = np.full(live.size, np.nan)
    if live.any():
        gains[live] = levels.relative_gains(time, values[live], protocol)
    values = values / gains[:, None]
    variance = np.array([each.net.variance for each in detectors]) / gains[:, None] ** 2
    net = levels.average(Rates(values, variance))
    if protocol.published and protocol.tracer != "gas" and protocol.background != "before":
        # The level's own minimum, since the source averages the detectors first.
        net = Rates(net.values - np.fmin.reduce(net.values), net.variance)
    flags += levels.ending_flags(time, net, protocol)
    curve = levels.low_pass(time, net.values, protocol.cutoff) if protocol.cutoff else net.values
    scale = shape.scale_of(time, curve, protocol.normalise, protocol.smoothing)
    kept = 1.0  # the share of white noise's variance that passes the filter
    if protocol.cutoff:
        kept = min(1.0, _FILTER_BANDWIDTH * protocol.cutoff * usual_interval(time))
    response = Rates(curve / scale, kept * net.variance / scale**2)
    asymmetry = np.nan
    if (count := int(live.sum())) > 1:
        excess = (values - net.values) ** 2 * count / (count - 1) - variance
        asymmetry = np.sqrt(max(np.nanmean(excess[:, time >= 0]), 0)) / scale
    return Level(net, response, gains, values / scale, float(asymmetry))


def _require_usable(injection: Injection, detectors: int) -> None:
    time = injection.time
    if injection.counts.shape != (detectors, time.size) or np.isinf(injection.counts).any():
        raise InputError("the counts must be finite, with one row for each detector.")
    if time.size < 10 or not (np.diff(time) > 0).all():
        raise InputError("a record needs at least 10 gates, at rising times.")
    if (time >= injection.injection_time).sum() < 5:
        raise InputError(
            f"the injection, at {injection.injection_time:g} s, is at or after the end of the "
            f"record, which runs from {time[0]:g} to {time[-1]:g} s. Correct `injection_time`."
        )


@contextmanager
def _flagging(subject: str, flags: list[Flag]) -> Iterator[list[Flag]]:
    """A list for flags that then join `flags`. They, and any error, name the `subject`."""
    found: list[Flag] = []
    with blaming(subject):
        yield found
    flags += [flag.about(subject) for flag in found]


def process_injection(
    injection: Injection, heights: Mapping[str, float], protocol: Protocol
) -> tuple[list[Detector], list[Level], list[Flag]]:
    """The detectors in the order of `heights` (m), the levels from the lowest up, and the flags."""
    _require_usable(injection, len(heights))
    time, detectors, joined = injection.time - injection.injection_time, [], []
    flags = list(gate_flags(injection.time, protocol))
    for index, name in enumerate(heights):
        with _flagging(f"Detector {name}", flags) as found:
            detectors.append(_detector(injection, index, name, protocol, found))
    for height in sorted(set(heights.values())):
        here = [d for d, z in zip(detectors, heights.values(), strict=True) if z == height]
        with _flagging(f"Level {height:g} m", flags) as found:
            joined.append(_level(time, here, protocol, found))
    if not any(each.sees_tracer for each in detectors):
        raise InputError("no detector sees any tracer. Check `injection_time` and the columns.")
    return detectors, joined, flags
