import numpy as np
import pytest

from sparge.virtual.shutoff import shut_off, wandering


def test_one_class_leaves_as_a_shock_slowed_by_the_liquid():
    column = shut_off(np.array([0.2]), np.array([0.3]), height=2, source_height=0.1, spread=0)
    time = np.arange(-1, 9, 0.01)

    passed = time[np.argmax(column.plane(time, 1.3, 0.02) < 0.1)]

    assert passed == pytest.approx(1.2 / (0.3 * 0.8), rel=0.005)
    assert column.level(np.array([-1, 3, 20])) == pytest.approx([2, 2 - 0.06 * 3, 1.62], abs=0.002)
    assert column.section(np.array([0.0, 20]), 1.5, 1.9) == pytest.approx([0.2, 0.7], abs=0.002)


def test_wandering_noise_has_unit_variance_and_its_memory():
    noise = wandering(np.arange(200_000) * 0.01, 0.2, np.random.default_rng(1))

    assert noise.std() == pytest.approx(1, abs=0.03)
    assert noise.reshape(-1, 400).mean(axis=1).var() == pytest.approx(2 * 0.2 / 4, rel=0.2)
