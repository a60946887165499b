"""What the iterated filter does to a known pulse, measured with the record's own bubbles."""

import numpy as np

from sparge.conductivity.envelope import lowpass
from sparge.conductivity.filtering import envelope_of, even_record, samples_before
from sparge.conductivity.screening import correlation_length
from sparge.core.arrays import Floats
from sparge.core.statistics import robust_sd

_REPEATS = 16
_MOST_SAMPLES = 400_000


def filter_distortion(
    time: Floats, raw: Floats, filtered: Floats, model: Floats, *, cutoff: float, passes: int
) -> Floats:
    """The mean error that the filter would make if the liquid's signal were `model`.

    `time` counts from the injection. The record's dropouts are shuffled in blocks, laid on the
    model and filtered as the record was. The filter fills in ahead of a front, which would
    otherwise pass for dispersion.
    """
    even = even_record(time, raw, bubbly=True)
    grid, band = np.arange(even.signal.size), cutoff * even.step
    trace = lowpass(np.interp(grid, even.place, filtered), band)
    truth = np.interp(grid, even.place, model)
    # Dropouts scale with the conductance, unless the signal's zero has evidently been moved.
    scales = raw.min() > -0.1 * trace.min() and min(trace.min(), truth.min()) > 0
    dips = (even.signal - trace) / (trace if scales else 1.0)
    dips = dips if even.unseen is None else dips[~even.unseen]

    block = 8 * correlation_length(dips, even.step)
    repeats = int(np.clip(_MOST_SAMPLES // grid.size, 1, _REPEATS))
    starts = np.random.default_rng(0).integers(dips.size, size=(repeats, grid.size // block + 1))
    drawn = dips[(starts[:, grid // block] + grid % block) % dips.size]
    copies = truth + drawn * (truth if scales else 1.0)
    unseen = None if even.unseen is None else np.broadcast_to(even.unseen, copies.shape)
    mean = envelope_of(copies, unseen, band, passes, samples_before(even, time, 0.0)).mean(axis=0)
    # Reading low by a constant factor changes neither moments nor fit, so only the rest counts.
    # Away from the pulse's steep parts that rest is the repeats' own noise, and is left out.
    error = mean - truth
    error -= np.median(error / truth) * truth if scales else np.median(error)
    noise = robust_sd(error, about=0)
    return even.restore(error * (lowpass(np.abs(error), band / 2) > 2 * noise))
