"""The course in time of an injection into any system of cells, with or without a recycle."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy import fft

from sparge.core import Flag, InputError
from sparge.core.arrays import Floats
from sparge.core.errors import require_positive
from sparge.mixing.detectors import unfinished_flags
from sparge.mixing.inlet import Inlet
from sparge.mixing.kernels import Kernels, backward_euler, projected
from sparge.mixing.network import System

Scheme = Literal["exponential", "published"]

_FEWEST_STEPS, _MOST_STEPS, _MOST_GIVEN_STEPS = 1000, 40_000, 1_000_000
_KEPT = 3000
_COARSE_STEPS, _COARSE_TOLERANCE = 8000, 1e-4
_FAINT = 1e-4  # of the strongest reading
_GRID_LIMIT, _MOST_CELLS = 0.015, 2000  # At second order the error is a third of the change.


@dataclass(frozen=True)
class Clock:
    """`count` steps of `step` seconds, by a `scheme` that stops within `tolerance` of each peak."""

    step: float
    count: int
    scheme: Scheme = "exponential"
    tolerance: float = 1e-5

    def __post_init__(self) -> None:
        require_positive(time_step=self.step, number_of_steps=self.count)
        if self.scheme not in ("exponential", "published"):
            raise InputError(f"The scheme is 'exponential' or 'published', not {self.scheme!r}.")

    @property
    def time(self) -> Floats:
        return self.step * np.arange(self.count + 1, dtype=float)

    @property
    def coarse(self) -> "Clock":
        """As long a clock that is quicker to follow, for differences between solutions."""
        stride = -(-self.count // _COARSE_STEPS)
        return Clock(stride * self.step, -(-self.count // stride), tolerance=_COARSE_TOLERANCE)


def choose_clock(
    duration: float, *, quickest: float, inlet: Inlet, step: float | None, scheme: Scheme
) -> Clock:
    """Steps that resolve the inlet and the system's `quickest` time (s), unless `step` is given."""
    require_positive(duration=duration)
    if step is None:
        wanted = min(quickest, np.sqrt(inlet.variance) if inlet and inlet.variance else np.inf) / 12
        wanted = float(np.clip(wanted, duration / _MOST_STEPS, duration / _FEWEST_STEPS))
        decade = 10.0 ** np.floor(np.log10(wanted))
        step = max(each * decade for each in (1, 2, 5) if each * decade <= wanted * (1 + 1e-9))
    require_positive(time_step=step)
    if not 2 <= duration / step <= _MOST_GIVEN_STEPS:
        raise InputError(
            f"A time step of {step:g} s makes {duration / step:.3g} steps of the {duration:g} s, "
            f"but there must be 2 to {_MOST_GIVEN_STEPS:,}. Change `time_step` or `duration`."
        )
    return Clock(step, int(np.ceil(duration / step - 1e-9)), scheme)


@dataclass(frozen=True)
class Loop:
    """A `share` of the outflow returns through `source` after `delay` seconds in plug flow."""

    source: Floats
    delay: float
    share: float


@dataclass(frozen=True)
class Response:
    """`readings` (reader, time), and the amounts that are `inside`, `in_loop` and `gone`.

    `balance_error` is the largest share of the tracer that these leave unaccounted for, and
    `change` the share of a peak by which the last refinement in time moved a reading.
    """

    time: Floats
    readings: Floats
    inside: Floats
    in_loop: Floats
    gone: Floats
    balance_error: float
    change: float


def respond(
    system: System,
    source: Floats,
    readers: Floats,
    clock: Clock,
    inlet: Inlet = None,
    loop: Loop | None = None,
) -> Response:
    """Follow one unit of tracer that enters the cells in the shares `source`, as `inlet` says."""
    sources = np.array([source, loop.source] if loop else [source])
    arguments = (system, sources, readers, clock.step, clock.count)
    injected = np.ones(clock.count + 1) if inlet is None else inlet.injected(clock.time)
    amounts = None if inlet is None else np.diff(injected)
    published = clock.scheme == "published"
    curves, change = None, 0.0
    for kernels in [backward_euler(*arguments)] if published else projected(*arguments):
        before, (curves, returned) = curves, _superpose(kernels, amounts, loop, clock.step)
        if before is not None and (change := gap(before[:-2], curves[:-2])) < clock.tolerance:
            break
    assert curves is not None
    inside, left = curves[-2:]
    gone = left * (1 - loop.share) if loop else left
    error = np.abs(inside + left - returned - injected).max() / np.abs(injected).max()
    in_loop = left - gone - returned
    return Response(clock.time, curves[:-2], inside, in_loop, gone, float(error), change)


def thinned(count: int) -> np.ndarray:
    """Of many steps, those worth keeping: all the early ones, and ever fewer later."""
    if count <= 2 * _KEPT:
        return np.arange(count)
    return np.union1d(np.arange(_KEPT), np.geomspace(_KEPT, count - 1, _KEPT).round().astype(int))


def resampled(at: Floats, time: Floats, curves: Floats) -> Floats:
    """`curves` (..., `time`) at other times: zero before they start, and level after they end."""
    return np.apply_along_axis(lambda curve: np.interp(at, time, curve, left=0), -1, curves)


def gap(first: Floats, second: Floats) -> float:
    """The largest difference between two sets of curves, as a share of each curve's peak."""
    peaks = np.abs(second).max(axis=-1)
    floor = max(_FAINT * peaks.max(), 1e-300)
    return float(np.max(np.abs(first - second).max(axis=-1) / np.maximum(peaks, floor)))


def _convolve(curves: Floats, amounts: Floats) -> Floats:
    size = fft.next_fast_len(curves.shape[-1] + amounts.size, real=True)
    return fft.irfft(fft.rfft(curves, size) * fft.rfft(amounts, size), size)[
        ..., : curves.shape[-1]
    ]


def _superpose(
    kernels: Kernels, amounts: Floats | None, loop: Loop | None, step: float
) -> tuple[Floats, Floats]:
    """The curves for the `amounts` that enter in each step, and all that the loop has returned."""
    curves = kernels.impulse[0] if amounts is None else _convolve(kernels.spread[0], amounts)
    if loop is None:
        return curves, np.zeros(curves.shape[-1])
    first_pass, next_pass = (
        loop.share * _delayed(np.diff(left), loop.delay / step)
        for left in (curves[-1], kernels.spread[1, -1])
    )
    returning = _convolve(first_pass, _all_passes(next_pass))
    return curves + _convolve(kernels.spread[1], returning), np.append(0, np.cumsum(returning))


def _delayed(amounts: Floats, steps: float) -> Floats:
    whole, part = divmod(min(steps, amounts.size), 1)
    shifted = np.concatenate([np.zeros(int(whole) + 1), amounts])
    return (1 - part) * shifted[1 : amounts.size + 1] + part * shifted[: amounts.size]


def _all_passes(one_pass: Floats) -> Floats:
    """The power series ``1 / (1 - one_pass)``, by Newton's method, which doubles its length."""
    series = -one_pass
    series[0] += 1
    inverse = 1 / series[:1]
    while inverse.size < series.size:
        defect = _convolve(series[: 2 * inverse.size], inverse)[inverse.size :]
        inverse = np.append(inverse, -_convolve(defect, inverse))
    return inverse


def resolved(
    signals: Callable[[Clock, int], Floats], clock: Clock, cells: int, *, steps: bool, grid: bool
) -> tuple[Clock, int, float]:
    """A clock and cells that resolve `signals`, and their gap to those of half as many cells.

    As far as there is room, the `steps` are halved and the cells of the `grid` doubled, if asked.
    """
    while (
        steps and 2 * clock.count <= _MOST_STEPS and step_flags(clock.step, signals(clock, cells))
    ):
        clock = replace(clock, step=clock.step / 2, count=2 * clock.count)
    coarse = signals(clock, max(cells // 2, 2))
    while True:
        fine = signals(clock, cells)
        change = gap(coarse, fine)
        if not grid or change <= _GRID_LIMIT or 2 * cells > _MOST_CELLS:
            return clock, cells, change
        cells, coarse = 2 * cells, fine


def step_flags(step: float, signals: Floats) -> list[Flag]:
    """A flag if straight lines between the steps would miss a curve by over 1 % of its peak."""
    later = signals[:, 1:]  # An impulse starts with a corner that no step resolves.
    peaks = np.maximum(np.abs(signals).max(axis=1), max(_FAINT * np.abs(signals).max(), 1e-300))
    missed = float(np.max(np.abs(np.diff(later, 2)) / peaks[:, None], initial=0)) / 8
    if missed <= 0.01:
        return []
    return [
        Flag(
            "coarse_steps",
            f"Between its time steps of {step:.3g} s a response is uncertain by about "
            f"{min(missed, 1):.0%} of its peak.",
            "Give a shorter `time_step` or `duration`, or a `pulse` in place of the impulse.",
        )
    ]


def accuracy_flags(grid_change: float, response: Response, signals: Floats) -> list[Flag]:
    """Flags if `signals` move when solved less finely, dip below zero, or outrun the clock."""
    flags, dip = step_flags(response.time[1], signals), gap(np.maximum(signals, 0), signals)
    if (change := max(grid_change, response.change)) > _GRID_LIMIT or dip > 1e-3:
        flags.append(
            Flag(
                "coarse_cells",
                f"The responses change by {change:.1%} of their peak when solved less finely, "
                f"and dip below zero by {dip:.1%}.",
                "Ask for more `cells`, and check the axial diffusivity. A detector at the very "
                "height of an ideal impulse cannot be resolved: give a `pulse`.",
            )
        )
    return flags + unfinished_flags(response.time, signals)
