"""The tables of Adetunji (2016), PhD thesis, University of Cape Town, from its own data."""

import numpy as np
import pytest

from sparge.disengagement import (
    analyse_disengagement,
    count_bubbles,
    front_velocity,
    fukuma_diameter,
    mean_diameters,
    pore_bubble_diameter,
    unit_steps,
)


def read(text):
    return [np.array(line.split(), dtype=float) for line in text.strip().splitlines()]


# Table 5.2: the time of each class at each ring, in s.
TIMES = read("""
    0.3339 0.5247 0.6784 0.7632 0.848 0.9434 1.0494 1.1978 1.4045
    0.6784 0.7632 0.8798 1.0229 1.166 1.3303 1.5052 1.6536 1.7755 1.8762 1.9822
    1.0865 1.1766 1.2402 1.3568 1.537 1.7225 1.9186 2.0882 2.2578 2.4486 2.5917
    1.378 1.4999 1.6483 1.8179 1.9716 2.0882 2.2313 2.4592 2.7613 3.0051 3.2489 3.5033
""")
# Table 5.3, in cm/s and cm.
SPEEDS = read("""
    71.88 45.74 35.38 31.45 28.3 25.44 22.87 20.04
    79.6 70.75 61.38 52.79 46.31 40.59 35.88 32.66 30.41 28.78
    73.63 67.99 64.51 58.96 52.05 46.44 41.7 38.31 35.43 32.67
    80.55 74 67.34 61.06 56.3 53.16 49.75 45.14 40.2 36.94 34.17
""")
SIZES = read("""
    3.11 1.26 0.75 0.6 0.48 0.39 0.31 0.24
    3.81 3.01 2.27 1.68 1.29 0.99 0.77 0.64 0.56 0.5
    3.26 2.78 2.51 2.09 1.63 1.3 1.05 0.88 0.76 0.64
    3.91 3.3 2.73 2.24 1.91 1.7 1.49 1.23 0.97 0.82 0.7
""")
# Table 5.4, sections 2 to 4: the volume of a bubble, and that of the gas lost, in cm3.
VOLUMES = read("""
    29.066 14.337 6.109 2.473 1.127 0.511 0.244 0.139 0.09 0.065
    18.209 11.29 8.232 4.802 2.272 1.147 0.601 0.361 0.226 0.139
    31.216 18.771 10.657 5.922 3.639 2.578 1.732 0.966 0.482 0.29 0.182
""")
LOST = read("""
    43.05 21.19 56.04 68.12 66.76 50.99 49.42 31.71 47.66 50.17
    54.42 31.19 57.18 89.82 101.33 139.02 126.02 94.1 98.45 70.17
    105.1 110.7 118.2 107.1 141.4 116.9 162.2 177.6 136.6 106.5 187.8
""")
# Table A1.12: the counts in those sections; and the diameter in cm and count over all.
COUNTS = read("""
    1.48 1.48 9.17 27.54 59.21 99.75 202.84 228.81 526.95 772.31
    2.99 2.76 6.95 18.71 44.6 121.22 209.83 260.47 435.36 504.88
    3.37 5.9 11.09 18.08 38.85 45.33 93.66 183.82 283.24 366.8 1033.39
""")
MEASURED = read("""
    3.67 3.12 2.02 1.99 1.61 1.14 0.99 0.86 0.6 0.46 0.39
    2.6 4.1 10.3 20.1 44 77.9 134.2 210 403.4 584.5 1259.7
""")
# Table 8.4: the same by the model.
MODELLED = read("""
    3.67 3.1 2.49 1.96 1.43 1.06 0.86 0.73 0.59 0.45 0.28
    2.9 6.4 11.8 24.2 52.8 90.2 163.1 298.4 497.3 710.5 1194.3
""")
PATHS, LAGS = [0.24, 0.54, 0.80, 1.11], [0, 0.3604, 0.5936, 0.8904]
FIRST = [-11, -19, -25, -27]


@pytest.fixture
def record(figure):
    def row(check, reference, found):
        data = "published (Adetunji 2016)"
        figure("Disengagement", check, data=data, reference=reference, found=found)

    return row


def test_the_worked_times_follow_from_their_sample_counts():
    # Eqs. 5.23 to 5.26: each is the lag and so many intervals, counted in halves.
    for halves, lag, printed in zip([63, 60, 93, 92], LAGS, TIMES, strict=True):
        at = 2 - halves % 2
        signal = np.repeat([-5, -4, -3], [(halves - at) // 2, at, 9])

        found = unit_steps(signal, interval=0.0106, path=1, lag=lag, first=-4, count=1)

        assert found.time == pytest.approx(printed[:1], abs=1e-4)


def test_the_printed_series_gives_all_43_class_times(measured, record):
    errors = []
    for ring, printed in enumerate(TIMES):
        stated = {"lag": LAGS[ring], "first": FIRST[ring], "count": printed.size}
        found = unit_steps(measured.holdup[ring], interval=0.0106, path=PATHS[ring], **stated)
        errors += np.abs(found.time - printed).tolist()

    record("Unit steps: 43 class times, largest error", "Table 5.2", f"{max(errors):.3f} s")
    assert len(errors) == 43
    assert max(errors) < 0.06


def test_the_class_times_give_the_printed_velocities_and_diameters():
    for path, times, speeds, sizes in zip(PATHS, TIMES, SPEEDS, SIZES, strict=True):
        velocity = path / times[: speeds.size]

        assert 100 * velocity == pytest.approx(speeds, abs=0.01)
        assert 100 * fukuma_diameter(velocity) == pytest.approx(sizes, abs=0.01)


def test_the_gas_lost_gives_the_printed_counts(record):
    errors = []
    for volumes, lost, printed in zip(VOLUMES, LOST, COUNTS, strict=True):
        counts = count_bubbles(lost, np.cbrt(6 / np.pi * volumes))[0][0]
        errors.append(np.abs(counts / printed - 1).max())

    record("Unit steps: bubble counts, largest error", "Table A1.12", f"{max(errors):.1%}")
    assert max(errors) < 0.01


def test_sections_join_into_the_printed_class():
    volumes = np.array([[np.nan], *(each[:1] for each in VOLUMES)])
    lost = np.array([[np.nan], *(each[:1] for each in LOST)])

    _, volume, count = count_bubbles(lost, np.cbrt(6 / np.pi * volumes))

    assert volume == pytest.approx([25.85], abs=0.02)
    assert count == pytest.approx([2.6], abs=0.05)


def test_the_printed_sauter_diameters_are_means_by_number(record):
    sauter, number = mean_diameters(MEASURED[1] * MEASURED[0] ** 3, MEASURED[0])
    modelled = mean_diameters(MODELLED[1] * MODELLED[0] ** 3, MODELLED[0])[1]

    record("Table A1.12: mean by number; d32", "0.564 cm", f"{number:.3f} cm; {sauter:.3f} cm")
    assert (number, sauter, modelled) == pytest.approx((0.564, 1.102, 0.52), abs=0.005)


def test_the_spargers_pores_make_bubbles_of_two_millimetres():
    found = pore_bubble_diameter(250e-6, surface_tension=0.072, density_difference=996)

    assert found == pytest.approx(2.2e-3, abs=5e-5)


def test_the_front_rises_at_one_speed_at_every_late_level(measured):
    found = [front_velocity(measured, level)[0] for level in (-12.5, -10.5, -8.5, -6.5, -4.5)]

    assert found == pytest.approx([0.285, 0.294, 0.303, 0.299, 0.298], abs=0.01)


@pytest.mark.parametrize("width", [None, 0.07])
def test_the_measured_record_has_a_late_front_but_is_no_staircase(measured, record, width):
    found = analyse_disengagement(measured, steady_holdup=0.038, sensor_width=width)

    if width:
        record("Table A1.11: late front", "", f"{found.late_front[0]:.3f} m/s")
    assert found.late_front[0] == pytest.approx(0.30, abs=0.01)
    assert {"early_loss", "poor_fit"} <= {flag.name for flag in found.flags}
