"""Why a filtered trace gives no residence times, or doubtful ones."""

import numpy as np

from sparge.conductivity.detection import Pulse, find_pulse
from sparge.core.arrays import Floats
from sparge.core.flags import Flag


def is_ramp(pulse: Pulse) -> bool:
    """Whether a straight line describes the whole record about as well as the outline does."""
    line = np.polynomial.Polynomial.fit(pulse.time, pulse.outline, 1)
    return bool(np.std(pulse.outline - line(pulse.time)) < max(pulse.scatter, 0.02 * pulse.height))


def lifts_readings(pulse: Pulse, time: Floats, raw: Floats) -> bool:
    """Whether the highest raw readings rise too, as they do not in a mere lull between bubbles."""
    share = np.interp(time, pulse.time, pulse.outline) / pulse.height
    on, off = raw[share > 0.5], raw[share < 0.2]
    if on.size == 0 or off.size < 3:
        return True
    return bool(np.quantile(on, 0.9) - np.quantile(off, 0.9) > 0.2 * pulse.height)


def no_pulse_flags(clock: Floats, trace: Floats, noise: float, *, drifts: bool) -> list[Flag]:
    """The flag for a trace without a pulse, and one for a drift or a dip that it has instead."""
    flags = [
        Flag(
            "no_pulse",
            "No rise stands clear of the record's own scatter, so there are no residence times.",
            "Check the probe's column, `injection_time` and the `window`, or use more tracer.",
        )
    ]
    dip = None if drifts else find_pulse(clock, -trace, 0.0, noise=noise)
    if drifts or (dip is not None and is_ramp(dip)):
        flags.append(
            Flag(
                "baseline_drift",
                "The signal changes at a steady rate throughout the record.",
                "Let the liquid's temperature and the meter settle before the test.",
            )
        )
    elif dip is not None and dip.width > 0.02 * np.ptp(clock):
        flags.append(
            Flag(
                "downward_pulse",
                f"The signal falls by {dip.height:.3g} instead of rising.",
                "If tracer lowers this signal, give a column that rises with it.",
            )
        )
    return flags


def sampling_flags(time: Floats, pulse: Pulse) -> list[Flag]:
    """A flag if the pulse is only a few samples wide."""
    step = float(np.median(np.diff(time)))
    if pulse.width >= 3.5 * step:
        return []
    return [
        Flag(
            "coarse_sampling",
            f"At {step:.3g} s a sample, fewer than five lie above half of the pulse's height.",
            "Sample faster. Until then, take the variance and the Peclet number as rough.",
        )
    ]


def smoothing_flags(
    time: Floats, pulse: Pulse, cutoff: float | None, *, bubbly: bool
) -> list[Flag]:
    """A flag if the pulse is hardly wider than the filter's own response to an impulse."""
    if cutoff is None or cutoff * np.median(np.diff(time)) > 0.45:
        return []
    if cutoff * pulse.width > (1.5 if bubbly else 0.7):
        return []
    return [
        Flag(
            "oversmoothed",
            f"A cut-off of {cutoff:.3g} Hz is too low for a pulse {pulse.width:.3g} s wide: the "
            "filter has changed its shape, by more than the uncertainties allow for.",
            "Raise `filter: {cutoff}`, or narrow the `window` to the pulse.",
        )
    ]


def slow_probe_flags(variance: float, lag: float) -> list[Flag]:
    """A flag if a pulse of this variance passes within five of the probe's time constants."""
    if not 2.355 * variance**0.5 < 5 * lag:
        return []
    return [
        Flag(
            "probe_too_slow",
            f"The pulse passes within five times the probe's lag of {lag:.2g} s, so its shape "
            "rests on the undoing of that lag.",
            "Use a faster probe, or take the variance and the Peclet number as rough.",
        )
    ]


def early_rise_flags(pulse: Pulse) -> list[Flag]:
    """A flag if the pulse is under way before the injection, at time zero."""
    before = pulse.outline[pulse.time < -0.5 * np.median(np.diff(pulse.time))]
    if before.size == 0 or before.max() < max(0.1 * pulse.height, 4 * pulse.scatter):
        return []
    return [
        Flag(
            "rise_before_injection",
            f"The trace reaches {before.max() / pulse.height:.0%} of its peak before the "
            "injection, and that part is left out of the moments.",
            "Check `injection_time`. If it is right, the filter has spread a sharp front: raise "
            "`filter: {cutoff}`.",
        )
    ]


def no_moments_flag() -> Flag:
    """For a trace that stays too high to extrapolate."""
    return Flag(
        "unfinished_tail",
        "The signal does not come down far enough to extrapolate, so there are no moments.",
        "For residence times, record until the signal is back, and check the `window`. "
        "For a step or batch test, set `test`.",
    )


def long_tail_flag(share: float) -> Flag:
    """For a trace that ends low, but with the `share` of its area still to come."""
    return Flag(
        "unfinished_tail",
        f"{share:.0%} of the area lies after the end of the record and was extrapolated.",
        "Record until the signal is back at its baseline, and check the `window`.",
    )


def slow_tail_flag(without: float, including: float, *, counted: bool) -> Flag:
    """For a low, slow tail that takes the mean time (s) from `without` to `including`."""
    return Flag(
        "slow_tail",
        f"A low tail outlasts the pulse. As tracer it gives a mean time of {including:.4g} s, and "
        f"as a moving baseline {without:.4g} s. It was taken as "
        f"{'tracer' if counted else 'baseline'}, and the uncertainties allow for the doubt.",
        "Look for a dead zone. To tell the two apart, repeat the test, log the `temperature`, or "
        "record a longer baseline on both sides.",
    )


def unresolved_flag() -> Flag:
    """For a pulse with too few samples on it."""
    return Flag(
        "unresolved_pulse",
        "Too few samples lie clear of the baseline, on the pulse or its tail, to give moments.",
        "Sample faster, record for longer or use more tracer.",
    )
