"""Against the measurements of Adetunji (2016, PhD thesis, University of Cape Town)."""

import numpy as np
import pytest

from sparge.core import InputError
from sparge.pressure import calibrate_holdup, section_for

TABLES = "published (Adetunji 2016, Tables A1.9 and A1.10; a 29 cm column)"
GAS_VELOCITY = np.array([2, 3, 4, 5, 6, 7, 8, 9, 10, 16]) / 1000
# Table A1.9, holdup in per cent, and Table A1.10, minus the image's mean: sections 2, 3 and 4.
TAPS = np.array(
    [
        [0.58, 0.92, 1.19, 1.30, 1.49, 1.75, 1.91, 2.02, 2.20, 2.70],
        [0.55, 0.93, 1.28, 1.50, 1.70, 1.95, 2.20, 2.30, 2.60, 4.03],
        [0.70, 1.16, 1.53, 1.81, 2.01, 2.30, 2.53, 2.75, 3.08, 4.71],
    ]
)
RINGS = np.array(
    [
        [3.63, 5.65, 7.09, 10.04, 10.75, 11.50, 13.80, 16.94, 17.91, 35.67],
        [4.69, 7.57, 9.22, 11.72, 13.69, 15.58, 17.73, 20.50, 22.75, 43.95],
        [4.24, 7.15, 9.17, 11.17, 12.88, 15.48, 17.75, 20.64, 23.10, 46.09],
    ]
)


@pytest.mark.parametrize(
    ("row", "line", "rms", "with_last", "predicted"),
    [
        (0, (0.320, 0.1077), 0.108, 0.24, 4.2),
        (1, (0.154, 0.1103), 0.085, 0.17, 5.0),
        (2, (0.342, 0.1217), 0.093, 0.21, 5.9),
    ],
)
def test_lines_through_the_published_tables(row, line, rms, with_last, predicted, figure):
    nine = calibrate_holdup(RINGS[row, :9], TAPS[row, :9], method="line")
    ten = calibrate_holdup(RINGS[row], TAPS[row], method="line")

    assert nine.coefficients == pytest.approx(line, abs=0.001)
    assert nine.rms == pytest.approx(rms, abs=0.001)
    assert ten.rms == pytest.approx(with_last, abs=0.005)
    holdup, _, flags = nine.predict(RINGS[row, 9])
    assert holdup == pytest.approx(predicted, abs=0.06)
    assert [flag.name for flag in flags] == ["calibration_extrapolated"]
    figure(
        "Pressure",
        "Slope of the taps' holdup on ERT rings 2; 3; 4, up to 1 cm/s",
        data=TABLES,
        reference=line[1],
        found=nine.coefficients[1],
        digits=4,
    )
    figure(
        "Pressure",
        "Their rms residuals, and with the run at 1.6 cm/s (points of holdup)",
        data=TABLES,
        reference=[rms, with_last],
        found=[nine.rms, ten.rms],
    )


def test_published_means_and_power_law(public_data):
    def table(name):
        path = public_data.parent / f"reference/adetunji2016_table_A1_{name}.csv"
        return np.loadtxt(path, delimiter=",", skiprows=2)

    means = np.array([table(ring)[:, 3].reshape(10, 3).mean(axis=1) for ring in range(1, 5)])

    assert means == pytest.approx(table(10)[:, 1:].T, abs=0.01)
    assert means[1:] == pytest.approx(-RINGS, abs=0.01)
    assert pytest.approx(TAPS) == table(9)[:, 1::2].T
    scaled = GAS_VELOCITY**0.75
    assert scaled @ TAPS[0] / 100 / (scaled @ scaled) == pytest.approx(0.671, abs=0.005)


def test_leave_one_out_of_a_line_is_the_press_formula_and_the_covariance_numpys():
    x, y = RINGS[0], TAPS[0]
    coefficients, covariance = np.polyfit(x, y, 1, cov=True)
    leverage = 1 / x.size + (x - x.mean()) ** 2 / ((x - x.mean()) ** 2).sum()
    press = (y - np.polyval(coefficients, x)) / (1 - leverage)

    found = calibrate_holdup(x, y, method="line")

    assert found.leave_one_out == pytest.approx(np.sqrt(np.mean(press**2)))
    assert found.covariance == pytest.approx(covariance[::-1, ::-1])


def test_power_law_is_recovered():
    found = calibrate_holdup(RINGS[0], 0.3 * RINGS[0] ** 0.7, method="power")

    assert found.coefficients == pytest.approx([0.3, 0.7])
    assert found.leave_one_out < 1e-12


@pytest.mark.parametrize("sign", [1, -1])
def test_monotone_curve_interpolates_and_never_turns_back(sign):
    noisy = TAPS[1] + np.array([0, 0, 0, 0.4, -0.1, 0, 0, 0, 0, 0])

    exact, pooled = (calibrate_holdup(sign * RINGS[1], each) for each in (TAPS[1], noisy))

    assert exact(sign * RINGS[1]) == pytest.approx(TAPS[1])
    assert (np.diff(pooled(sign * np.linspace(0, 60, 500))) > 0).all()


@pytest.mark.slow
def test_stated_uncertainty_covers_new_runs(figure):
    rng, scores = np.random.default_rng(1), []
    for _ in range(60):
        signal = np.append(np.linspace(0.02, 0.2, 10), rng.uniform(0.02, 0.2))
        holdup = 0.9 * signal + 0.5 * signal**2 + rng.normal(0, 0.003, 11)
        value, sd, _ = calibrate_holdup(signal[:10], holdup[:10]).predict(signal[10])
        scores.append((value - holdup[10]) / sd)

    assert np.std(scores) == pytest.approx(1, abs=0.3)
    figure(
        "Pressure",
        "Error of a new run over the calibration's uncertainty, 60 campaigns",
        data="simulated",
        reference=1,
        found=np.std(scores),
        digits=2,
    )


def test_rings_take_their_own_section_or_borrow_the_nearest():
    taps = [(0.515, 0.745), (0.745, 0.995), (0.995, 1.295), (0.515, 1.295)]

    paired = [section_for(height, taps) for height in (0.37, 0.67, 0.93, 1.24)]

    assert [index for index, _ in paired] == [0, 0, 1, 2]
    assert [len(flags) for _, flags in paired] == [1, 0, 0, 0]


def test_too_few_or_unrelated_runs():
    with pytest.raises(InputError, match="at least 3 runs"):
        calibrate_holdup([1, 2, 2], [1, 2, 3])
    assert calibrate_holdup([1, 2, 3, 4], [1, 3, 1, 3]).flags[0].name == "poor_calibration"
