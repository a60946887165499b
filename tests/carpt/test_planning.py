from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from sparge.carpt import Tracker, improve_layout, resolution_map
from sparge.core import InputError
from sparge.virtual.counters import Counters, calibration_points

pytestmark = pytest.mark.slow
ONE_SIDED = [[0.13 * np.cos(a), 0.13 * np.sin(a), z] for a in (0, 0.6) for z in (0.05, 0.12, 0.19)]


def test_the_bound_falls_with_the_root_of_the_activity(make_rig):
    weak = make_rig(ONE_SIDED)

    strong = resolution_map(replace(weak, activity=4 * weak.activity))

    assert strong.rms == pytest.approx(resolution_map(weak).rms / 2, rel=1e-3)


def test_a_better_layout_locates_simulated_counts_better(make_rig, figure):
    given, points = make_rig(ONE_SIDED), calibration_points(0.095, 0.3, count=2000)

    better = improve_layout(given)

    def error(rig):
        counts = Counters(rig, np.ones(6), np.zeros(6)).counts(points, rng=np.random.default_rng(1))
        return np.sqrt(((Tracker(rig, 1, 0).locate(counts).positions - points) ** 2).sum(1).mean())

    before, after = error(given), error(better)
    assert after < before / 2
    assert after == pytest.approx(np.linalg.norm(resolution_map(better).rms), rel=0.2)
    assert pdist(better.faces).min() >= 0.0608
    assert np.hypot(*better.faces[:, :2].T) == pytest.approx(0.13)
    figure(
        "CARPT",
        "Rms error of six detectors on one side, and after `improve_layout` (mm)",
        data="simulated",
        found=[1e3 * before, 1e3 * after],
        digits=2,
    )


def test_detectors_that_cannot_fit_are_refused(make_rig):
    with pytest.raises(InputError, match="do not fit"):
        improve_layout(make_rig(ONE_SIDED), clearance=0.5)
