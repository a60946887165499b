"""Simulated tracer tests, with the curves and probe of Gupta (2002, D.Sc. thesis, chapter 3)."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pytest
from scipy import stats

from sparge.conductivity import analyse_pulse, dispersion_curve, filter_record
from sparge.virtual.probe import record_probe

BASELINE = 0.3  # V


@dataclass(frozen=True, eq=False)
class Curve:
    time: np.ndarray
    rise: np.ndarray
    injection: float | None

    @property
    def liquid(self):
        return BASELINE + self.rise

    def record(self, holdup, seed=0):
        return _record(self, holdup, seed).copy()

    def error(self, trace):
        """RMS, in per cent of the peak's rise or, without one, of the level."""
        return 100 * np.sqrt(np.mean((trace - self.liquid) ** 2)) / (self.rise.max() or BASELINE)


@cache
def _record(curve, holdup, seed):
    rate, rng = 1 / (curve.time[1] - curve.time[0]), np.random.default_rng(seed)
    return record_probe(curve.liquid, sample_rate=rate, holdup=holdup, rng=rng)


@pytest.fixture(scope="session")
def curves():
    """No tracer; eq. 3-1; and a gamma curve with the moments of Table 3-2, run 1, probe 0."""
    fast, slow = np.arange(6000) / 100, np.arange(6600) / 10
    since = np.maximum(fast - 5, 0)
    brief = 4 * (since * np.exp(-fast / 2) + since**3 * np.exp(-1.5 * fast))
    washout = stats.gamma.pdf(slow - 60, 168.2**2 / 11632.2, scale=11632.2 / 168.2)
    return {
        "flat": Curve(fast, np.zeros(fast.size), None),
        "brief": Curve(fast, brief, 5.0),
        "washout": Curve(slow, 0.1 * washout / washout.max(), 60.0),
    }


@pytest.fixture(scope="session")
def vessel():
    """A closed vessel's pulse of 0.1 V, injected at 60 s in a record of 660 s."""

    @cache
    def build(rate=2.0, mean_time=120.0, peclet=5.0):
        time = np.arange(660 * rate) / rate
        shape = dispersion_curve(time - 60, mean_time=mean_time, peclet=peclet)
        return Curve(time, 0.1 * shape / shape.max(), 60.0)

    return build


@pytest.fixture(params=["iterated", pytest.param("smoother", marks=pytest.mark.slow)])
def analyse(request):
    """Filter and measure, as a campaign does. Also gives the names of both stages' flags."""

    def run(time, raw, injection=60.0, **options):
        record = filter_record(time, raw, injection_time=injection, method=request.param, **options)
        known = {key: getattr(record, key) for key in ("cutoff", "passes", "noise_density")}
        pulse = analyse_pulse(time, record.filtered, injection_time=injection, raw=raw, **known)
        return pulse, {flag.name for flag in record.flags + pulse.flags}

    run.method = request.param
    return run
