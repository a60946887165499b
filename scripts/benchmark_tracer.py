"""CPU time of the dispersion curve beside rtdpy, and of the smoother beside Gupta's filter."""

from collections.abc import Iterator
from functools import partial
from importlib.metadata import version

import numpy as np
from measuring import section, table, timed
from scipy import stats
from scipy.signal import butter, sosfiltfilt

from sparge.conductivity import dispersion_curve, filter_record
from sparge.core.arrays import Floats
from sparge.virtual.probe import record_probe

WASHOUT = stats.gamma(168.2**2 / 11632.2, scale=11632.2 / 168.2)
CURVES = f"""\
The closed-closed dispersion curve, beside rtdpy {version("rtdpy")}. Both are simulated on one
grid of 4000 points, to 20 standard deviations past the mean. The error is that of the variance."""
RECORDS = """\
Simulated washouts at a holdup of 0.2, beside Gupta's filter with its cut-off set by hand. The error
is the rms in per cent of the rise, once gain and offset are fitted."""
Rows = Iterator[tuple[object, ...]]


def variance_error(theta: Floats, curve: Floats, peclet: float) -> float:
    area = np.trapezoid(curve, theta)
    mean = np.trapezoid(theta * curve, theta) / area
    variance = np.trapezoid((theta - mean) ** 2 * curve, theta) / area
    return float(100 * (variance / (2 / peclet + 2 * np.expm1(-peclet) / peclet**2) - 1))


def dispersion() -> Rows:
    vars(np).setdefault("trapz", np.trapezoid)  # rtdpy still uses the name that NumPy removed.
    import rtdpy

    for peclet in (0.1, 1, 10, 100, 500, 2000):
        end = 1 + 20 * min(2 / peclet, 1) ** 0.5
        theirs, peer = timed(
            partial(rtdpy.AD_cc, tau=1, peclet=peclet, dt=end / 4000, time_end=end), 0.2
        )
        ours, curve = timed(partial(dispersion_curve, peer.time, mean_time=1, peclet=peclet), 0.2)
        errors = [f"{variance_error(peer.time, c, peclet):.2g}" for c in (curve, peer.exitage)]
        yield peclet, 1e3 * ours, 1e3 * theirs, theirs / ours, *errors


def published_filter(raw: Floats, cutoff: float, rate: int) -> Floats:
    """Gupta (2002, section 3.4), with his stopping rule."""
    sections, trace = butter(2, cutoff, fs=rate, output="sos"), raw
    while True:
        lifted = np.maximum(sosfiltfilt(sections, trace, padtype="even", padlen=500), trace)
        if np.linalg.norm(lifted - trace) / raw.size < 5e-6:
            return np.asarray(lifted)
        trace = lifted


def shape_error(trace: Floats, rise: Floats) -> float:
    line = np.polynomial.Polynomial.fit(trace, rise, 1)
    return float(100 * np.std(line(trace) - rise) / rise.max())


def smoother() -> Rows:
    for rate, duration in ((10, 660), (100, 6000)):
        clock, rng = np.arange(duration * rate) / rate, np.random.default_rng(1000)
        rise = 0.1 * WASHOUT.pdf(clock - 60) / WASHOUT.pdf(clock - 60).max()
        raw = record_probe(0.3 + rise, sample_rate=rate, holdup=0.2, rng=rng)
        ours, record = timed(partial(filter_record, clock, raw, injection_time=60))
        theirs, trace = timed(partial(published_filter, raw, 0.1, rate), 0.2)
        yield raw.size, ours, theirs, shape_error(record.filtered, rise), shape_error(trace, rise)


def main() -> None:
    times = ["Pe", "Sparge (ms)", "rtdpy (ms)", "Times faster"]
    curves = table([*times, "Error, Sparge (%)", "Error, rtdpy (%)"], dispersion())
    times = ["Samples", "Smoother (s)", "Gupta's filter (s)"]
    records = table([*times, "Error, smoother", "Error, Gupta's filter"], smoother())
    print(section("Conductivity", CURVES, curves, RECORDS, records))


if __name__ == "__main__":
    main()
