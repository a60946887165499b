import csv
from pathlib import Path

import numpy as np
import pytest
from scipy.signal import lfilter
from scipy.stats import norm

from sparge.disengagement import Decay

TABLES = Path(__file__).parents[2] / "examples/cape_town/tables"


class Rig:
    """The four rings of Adetunji (2016), and records of them written out from the definition."""

    heights = np.array([0.37, 0.67, 0.93, 1.24])
    source = 0.13

    def clean(self, time, holdup, velocity, width=0.05, heights=None):
        edges = self.source + np.maximum(time, 0)[:, None] * velocity
        heights = self.heights if heights is None else heights
        return np.array([norm.cdf(z, edges, width) @ holdup for z in heights])

    def noise(self, shape, rate, memory, seed):
        white = np.random.default_rng(seed).standard_normal((shape[0], shape[1] + 500))
        kept = np.exp(-1 / (rate * memory)) if memory else 0.0
        return lfilter([np.sqrt(1 - kept**2)], [1, -kept], white)[:, 500:]

    def decay(self, time, values, heights=None):
        heights = self.heights if heights is None else heights
        return Decay.of_planes(time, values, heights, shutoff_time=0, source_height=self.source)

    def two_classes(self, time, *, seed=1, sd=0.0007, memory=0.1, **options):
        clean = self.clean(time, [0.015, 0.025], [0.6, 0.25], **options)
        return clean + sd * self.noise(clean.shape, 1 / (time[1] - time[0]), memory, seed)


@pytest.fixture
def rig():
    return Rig()


@pytest.fixture
def measured(rig):
    """Table A1.11 of Adetunji (2016), in its own units."""
    lines = (TABLES / "shutoff.csv").read_text().splitlines()[3:]
    time, *rings = np.array([[float(cell or "nan") for cell in row] for row in csv.reader(lines)]).T
    return rig.decay(time, rings)
