"""Whether a filtered trace holds a pulse at all, and roughly where."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import isotonic_regression

from sparge.conductivity.series import converter_step, white_noise
from sparge.core.arrays import Floats
from sparge.core.flags import Flag
from sparge.core.series import block_means
from sparge.core.statistics import robust_sd

_FEWEST_BLOCKS = 40
_UNFINISHED = 0.05  # of the peak's height


@dataclass(frozen=True)
class Pulse:
    """A first look at a pulse.

    `outline` is the closest curve that only rises and then only falls, less the rough baseline
    `level`, at the times `time`. `scatter` is the trace's standard deviation about it.
    """

    time: Floats
    outline: Floats
    level: float
    scatter: float

    @property
    def height(self) -> float:
        """The peak's rise above the rough baseline."""
        return float(self.outline.max())

    @property
    def peak_time(self) -> float:
        """When the outline is highest."""
        return float(self.time[self.outline.argmax()])

    @property
    def width(self) -> float:
        """The time spent above half the height, and at least one step."""
        return max(self.falls_at(0.5) - self.rises_at(0.5), float(np.median(np.diff(self.time))))

    @property
    def end_share(self) -> float:
        """The share of the height that is left at the end of the record."""
        last = self.time >= self.time[-1] - 0.1 * (self.time[-1] - self.peak_time)
        return float(np.median(self.outline[last])) / self.height

    def rises_at(self, share: float) -> float:
        """The first time at or above this share of the height."""
        return float(self.time[self.outline >= share * self.height][0])

    def falls_at(self, share: float) -> float:
        """The last time at or above this share of the height."""
        return float(self.time[self.outline >= share * self.height][-1])


def find_pulse(
    time: Floats, trace: Floats, injection_time: float | None, *, noise: float = 0.0
) -> Pulse | None:
    """The upward pulse or step that stands clear of the trace's other wiggles, if there is one.

    A narrow pulse shows in single samples and a weak one in block means, so all scales are tried.
    `noise` is a known lower limit for the trace's standard deviation.
    """
    lead = trace[time < injection_time] if injection_time is not None else trace[:0]
    if lead.size >= 3:
        rough = block_means(trace, max(trace.size // 2000, 1)) - np.median(lead)
        if -rough.min() > 3 * rough.max():
            return None
    floor = max(noise, 1e-9 * float(np.abs(trace).max()), np.finfo(float).tiny)
    if np.unique(trace).size > 2:
        floor = max(floor, 0.4 * converter_step(trace))
    elif np.sum(np.diff(trace) != 0) > 2:
        return None
    coarsest = max(trace.size // _FEWEST_BLOCKS, 1)
    sizes = sorted({max(coarsest // 3**power, 1) for power in range(14)})
    found = []
    for size in sizes:
        values = block_means(trace, size)
        pulse = _outline(block_means(time, size), values, injection_time)
        if _stands_clear(pulse, values, floor, coarsest=size == coarsest):
            found.append(pulse)
    # The coarsest view that still resolves the peak has the least noise in it.
    resolved = [p for p in found if np.sum(p.outline > p.height / 2) >= 40]
    return resolved[-1] if resolved else found[0] if found else None


def unfinished_flags(pulse: Pulse) -> list[Flag]:
    """A flag if the trace ends well above its baseline."""
    if pulse.end_share * pulse.height < max(_UNFINISHED * pulse.height, 2 * pulse.scatter):
        return []
    return [
        Flag(
            "unfinished_tail",
            f"The record ends {pulse.end_share:.0%} of the peak's height above its baseline.",
            "For residence times, record until the signal is back, and check the `window`. "
            "For a step or batch test, set `test`.",
        )
    ]


def _outline(time: Floats, values: Floats, injection_time: float | None) -> Pulse:
    top = int(values.argmax())
    rise = isotonic_regression(values[: top + 1]).x
    fall = isotonic_regression(values[top:], increasing=False).x
    outline = np.concatenate([rise[:-1], fall])
    low = outline < (outline.min() + outline.max()) / 2
    before, after = values[:top][low[:top]], values[top:][low[top:]]
    lead = before[time[:top][low[:top]] < (injection_time if injection_time is not None else 0)]
    if lead.size >= 3:
        level = np.median(lead)
    elif before.size >= 3 or (before.size and not after.size):
        level = np.median(before[: (before.size + 1) // 2])
    else:
        level = outline.min()
    return Pulse(time, outline - level, float(level), float(np.std(values - outline)))


def _stands_clear(pulse: Pulse, values: Floats, floor: float, *, coarsest: bool) -> bool:
    """The limits are beyond what simulated records of bubbles or noise alone reach."""
    height = pulse.height
    raised = pulse.outline > height / 2
    wide = raised.mean() >= 1 / 200
    # A trace that is high from its start until nearly its end has only dipped there.
    if height <= 7 * floor or (raised[0] and raised.mean() > 0.9):
        return False
    # A second hump counts as scatter about the outline, so two measures that ignore it also serve.
    return bool(
        height > (8 if wide else 16) * pulse.scatter
        or values.max() - np.median(values) > 40 * max(robust_sd(values), pulse.scatter / 8)
        or (coarsest and height > 30 * white_noise(values) and height > 3 * pulse.scatter)
    )
