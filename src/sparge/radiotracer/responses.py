"""The responses of repeated injections, aligned and averaged to one for each level."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from sparge.core import Flag
from sparge.core.arrays import Floats
from sparge.core.errors import blaming, require_positive
from sparge.core.series import running_mean, usual_interval
from sparge.radiotracer import levels, shape
from sparge.radiotracer.counts import (
    SMOOTHING,
    Injection,
    Protocol,
    Rates,
)
from sparge.radiotracer.injection import process_injection

RISE_SHARES = (0.1, 0.5, 0.9)


@dataclass(frozen=True)
class Responses:
    """Curves (height, time) averaged over the injections, with `time` counted from them.

    `net_rate` (1/s) is corrected but neither normalised nor smoothed. `spread` is the standard
    deviation of `response` over the injections, NaN for one. `rise_times` is (height, share), for
    10, 50 and 90 % of the maximum. `asymmetry` is the rms difference of a level's detectors beyond
    their noise, over its maximum. `count_rate` and `detector_response` (detector, time),
    `background` (1/s) and `gain` (detector) are means over the injections.
    """

    time: Floats
    heights: Floats
    response: Floats
    response_sd: Floats
    spread: Floats
    net_rate: Floats
    net_rate_sd: Floats
    rise_times: Floats
    asymmetry: Floats
    count_rate: Floats
    detector_response: Floats
    background: Floats
    background_sd: Floats
    gain: Floats
    flags: list[Flag]


def _aligned(
    time: Floats, injections: Sequence[Injection], curves: Sequence[Sequence[Floats]]
) -> Floats:
    """Curves (injection, curve, time), each from its nearest gate so that its noise is kept."""
    moved = []
    for injection, rows in zip(injections, curves, strict=True):
        own = injection.time - injection.injection_time
        nearest = np.searchsorted((own[1:] + own[:-1]) / 2, time)
        near = np.abs(own[nearest] - time) <= 0.75 * np.median(np.diff(own))
        moved.append(np.where(near, np.array(rows)[:, nearest], np.nan))
    return np.array(moved)


def _repeat_flags(injections: Sequence[Injection], protocol: Protocol) -> Iterator[Flag]:
    least = protocol.least_repeats or (2 if protocol.tracer == "gas" else 5)
    if len(injections) < least:
        yield Flag(
            "few_repeats",
            f"{len(injections)} of the {least} injections advised for a {protocol.tracer} tracer "
            "were made, so the uncertainties may miss the flow's own fluctuations.",
            "List further injections under `repeats`, or lower `least_repeats`.",
        )
    ends = [each.time[-1] - each.injection_time for each in injections]
    if min(ends) < 0.9 * max(ends):
        yield Flag(
            "repeats_cropped",
            f"the records last from {min(ends):g} to {max(ends):g} s after their injections, and "
            "are averaged over the shortest.",
            "Leave out the short record, if the later part matters.",
        )


def _with_scatter(time: Floats, each: Rates, protocol: Protocol) -> tuple[Floats, Floats, Floats]:
    """The mean over injections, its standard uncertainty, and their spread."""
    mean, count = levels.average(each), np.isfinite(each.values).sum(axis=0)
    squares = np.nansum((each.values - mean.values) ** 2, axis=0)
    spread = np.where(count > 1, squares / np.maximum(count - 1, 1), np.nan)
    steadied = [
        running_mean(time, variance, shape.peak_smoothing(time, curve, protocol.smoothing))
        for curve, variance in zip(mean.values, spread / np.maximum(count, 1), strict=True)
    ]
    return mean.values, np.sqrt(np.fmax(mean.variance, steadied)), np.sqrt(spread)


def process_injections(
    injections: Sequence[Injection], heights: Mapping[str, float], protocol: Protocol
) -> Responses:
    """The response at each level. `heights` (m) names the detectors in the order of the counts.

    Detectors at the same height make a level. Each injection is corrected and normalised on its
    own, and they are then averaged on the first one's gates (Gupta 2002, eqs. 7-13 and 7-14).
    """
    require_positive(
        half_life=protocol.half_life, injections=len(injections), detectors=len(heights)
    )
    detectors, joined, flags = [], [], list(_repeat_flags(injections, protocol))
    for number, injection in enumerate(injections, 1):
        with blaming(f"Injection {number}"):
            own, its_levels, found = process_injection(injection, heights, protocol)
        detectors.append(own)
        joined.append(its_levels)
        flags += [flag.about(f"Injection {number}") for flag in found] if injections[1:] else found
    time = injections[0].time - injections[0].injection_time
    time = time[time <= min(each.time[-1] - each.injection_time for each in injections) + 1e-9]

    def stacked(rates: Sequence[Sequence[Rates]]) -> Rates:
        values = _aligned(time, injections, [[r.values for r in row] for row in rates])
        return Rates(
            values, _aligned(time, injections, [[r.variance for r in row] for row in rates])
        )

    net = levels.average(stacked([[each.net for each in row] for row in joined]))
    normalised = stacked([[each.response for each in row] for row in joined])
    response, response_sd, spread = _with_scatter(time, normalised, protocol)
    given_order = np.argsort(np.argsort(list(heights.values()), kind="stable"))
    separate = [list(np.vstack([each.detector_responses for each in row])) for row in joined]
    gains = np.array([np.concatenate([each.gains for each in row]) for row in joined])
    background = np.array(
        [[(d.background, d.background_variance) for d in row] for row in detectors]
    )
    recorded = _aligned(time, injections, [[d.recorded for d in row] for row in detectors])
    return Responses(
        time=time,
        heights=np.unique(list(heights.values())),
        response=response,
        response_sd=response_sd,
        spread=spread,
        net_rate=net.values,
        net_rate_sd=np.sqrt(net.variance),
        rise_times=np.array(
            [_rise_times(time, *pair) for pair in zip(response, response_sd, strict=True)]
        ),
        asymmetry=levels.mean_of_known(np.array([[e.asymmetry for e in row] for row in joined])),
        count_rate=levels.mean_of_known(recorded),
        detector_response=levels.mean_of_known(_aligned(time, injections, separate))[given_order],
        background=background[..., 0].mean(axis=0),
        background_sd=np.sqrt(background[..., 1].sum(axis=0)) / len(injections),
        gain=levels.mean_of_known(gains)[given_order],
        flags=flags,
    )


def _rise_times(time: Floats, response: Floats, sd: Floats) -> list[float]:
    """From a running mean just long enough to bring the noise down to 1 % of the maximum."""
    gates = (np.fmax.reduce(sd[time >= 0]) / (0.01 * np.fmax.reduce(response))) ** 2
    longest = shape.peak_smoothing(time, response, SMOOTHING)
    smoothing = float(np.fmin(gates * usual_interval(time), longest))
    return [shape.rise_time(time, response, share, smoothing=smoothing) for share in RISE_SHARES]
