"""Tables 3-1 and 3-2 of Gupta (2002): published figures, on curves rebuilt from their moments."""

from functools import cache

import numpy as np
import pytest
from scipy import stats

from sparge.conductivity import analyse_pulse, compare_probes, peclet_from_variance
from sparge.io.units import parse_quantity

TIME = np.arange(-50.0, 2500)
# Area (V s), mean time (s) and variance (s²) at the upstream and the downstream probe.
MOMENTS = [
    [(21.89, 168.2, 11632.2), (27.17, 285.3, 19426.2)],
    [(10.66, 102.6, 3842.1), (12.10, 160.1, 6261.6)],
    [(8.48, 97.6, 1969.6), (10.62, 149.7, 4243.8)],
]
HOLDUPS = [0.11, 0.12, 0.20]
VELOCITIES = [0.0044, 0.0144, 0.0144]  # m/s, of the liquid
SECTION = np.pi * 0.1905**2 / 4


@cache
def probe(area, mean, variance, delay=0.0):
    shape = stats.gamma.pdf(TIME - delay, mean**2 / variance, scale=variance / mean)
    return analyse_pulse(TIME, 0.3 + area * shape, injection_time=0)


@pytest.mark.parametrize(
    ("flow", "velocity", "tolerance"),
    [
        ("118 ft^3/hour", 3.25, 0.01),
        ("236 ft^3/hour", 6.51, 0.01),
        ("2.0 gallon/min", 0.44, 0.005),
        ("6.5 gallon/min", 1.44, 0.005),
    ],
)
def test_the_published_flows_give_the_published_velocities(flow, velocity, tolerance):
    assert 100 * parse_quantity(flow, "m^3/s") / SECTION == pytest.approx(velocity, abs=tolerance)


@pytest.mark.parametrize(
    ("run", "space_time", "area_ratio", "mean_time", "variance", "tanks", "peclet"),
    [
        (0, 103, 0.81, 117, 0.57, 1.76, 1.99),
        (1, 31, 0.88, 57.5, 0.73, 1.37, 1.02),
        (2, 28, 0.80, 52.1, 0.84, 1.19, 0.56),
    ],
)
def test_two_probes_give_the_published_differences(
    run, space_time, area_ratio, mean_time, variance, tanks, peclet, figure
):
    probes = [probe(*moments) for moments in MOMENTS[run]]

    pair = compare_probes(
        TIME, *probes, spacing=0.508, holdup=HOLDUPS[run], liquid_velocity=VELOCITIES[run]
    )

    assert pair.space_time == pytest.approx(space_time, abs=0.5)
    assert pair.area_ratio == pytest.approx(area_ratio, abs=0.005)
    assert pair.mean_time == pytest.approx(mean_time, abs=0.15)
    assert pair.dimensionless_variance == pytest.approx(variance, abs=0.005)
    assert 1 / pair.dimensionless_variance == pytest.approx(tanks, abs=0.01)
    assert peclet_from_variance(pair.dimensionless_variance) == pytest.approx(peclet, abs=0.01)
    assert pair.flags == ()
    figure(
        "Conductivity",
        "Mean time between two probes (s), its dimensionless variance; three runs, rebuilt "
        "from their moments",
        data="published (Gupta 2002, Table 3-2)",
        reference=[mean_time, variance],
        found=[pair.mean_time, pair.dimensionless_variance],
    )


@pytest.mark.parametrize(
    ("run", "lag", "superficial", "interstitial"),
    [(0, 73, 0.62, 0.70), (1, 40, 1.12, 1.27), (2, 31, 1.32, 1.64)],
)
def test_the_published_lag_gives_the_published_velocity(run, lag, superficial, interstitial):
    first, second = probe(*MOMENTS[run][0]), probe(*MOMENTS[run][0], delay=lag)

    pair = compare_probes(TIME, first, second, spacing=0.508, holdup=HOLDUPS[run])

    assert pair.lag == pytest.approx(lag, abs=0.01)
    assert 100 * pair.superficial_velocity == pytest.approx(superficial, abs=0.01)
    assert 100 * pair.interstitial_velocity == pytest.approx(interstitial, abs=0.01)


def test_swapped_probes_are_flagged_and_give_no_velocity():
    upstream, downstream = (probe(*moments) for moments in MOMENTS[1])

    pair = compare_probes(TIME, downstream, upstream, spacing=0.508, holdup=0.12)

    assert [flag.name for flag in pair.flags] == ["probes_not_in_series"]
    assert np.isnan([pair.interstitial_velocity, pair.dimensionless_variance]).all()
