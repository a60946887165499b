import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d

from sparge.ert import wave_velocity

STEP = 0.0106
TIME = np.arange(0, 60, STEP)


def rings(seed, delay, *, late=0.0):
    """A signal smoothed over 0.05 s, and noise of half its size at each ring."""
    rng, fine = np.random.default_rng(seed), np.arange(-3, 63, STEP / 4)
    wave = gaussian_filter1d(rng.standard_normal(fine.size), 0.05 / (STEP / 4))
    return [
        (time, np.interp(time - lag, fine, wave / wave.std()) + rng.normal(0, 0.5, time.size))
        for time, lag in ((TIME, 0), (TIME + late, delay))
    ]


def test_delay_is_recovered_to_one_per_cent_with_an_honest_uncertainty(figure):
    found = [wave_velocity(*rings(seed, 0.867), 0.3) for seed in range(30)]

    errors = np.array([each.velocity * 0.867 / 0.3 - 1 for each in found])
    stated = np.sqrt(np.mean([(each.sd / each.velocity) ** 2 for each in found]))
    assert np.abs(errors).max() < 0.01
    assert 0.6 < stated / errors.std() < 2
    figure(
        "ERT",
        "Velocity from a delay of 0.867 s, 30 records of 60 s: scatter, worst error (%)",
        data="simulated",
        found=[100 * errors.std(), 100 * np.abs(errors).max()],
        digits=2,
    )


def test_direction_trend_and_multiplexing_delay():
    lower, upper = rings(1, -0.2, late=0.04)

    found = wave_velocity((lower[0], lower[1] + TIME), upper, 0.1)

    assert found.velocity == pytest.approx(-0.5, rel=0.03)


@pytest.mark.parametrize(
    ("records", "cause"),
    [
        (lambda: (rings(1, 0.5)[0], rings(2, 0.5)[1]), "peaks at only"),
        (lambda: rings(1, 0.01), "under 3 frames"),
        (lambda: [(t[:30], v[:30]) for t, v in rings(1, 0.1)], "fewer than 64"),
        (lambda: rings(1, 0.1, late=100), "the same time"),
    ],
)
def test_doubtful_peaks_give_no_velocity(records, cause):
    found = wave_velocity(*records(), 0.3)

    assert np.isnan(found.velocity)
    assert cause in found.flags[0].detail
