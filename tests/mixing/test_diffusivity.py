import numpy as np
import pytest
from scipy.integrate import quad

from sparge.core import InputError
from sparge.mixing import scale_up

TABLES = "published (Gupta 2002, Tables 6-2 and 7-5)"


@pytest.mark.parametrize(
    ("radius", "holdup", "edge", "velocity", "radial", "zones"),
    [
        (0.286, 0.494, 0.739, 86.4, 153, (624, 606)),
        (0.286, 0.464, 0.742, 74.9, 146, (601, 573)),
        (0.23, 0.39, 17.46 / 23, 47.38, 114, (502.08, 424.22)),
        (0.23, 0.33, 17.30 / 23, 32.55, 100, (431.64, 384.76)),
        (0.23, 0.38, 17.66 / 23, 44.69, 112, (506.02, 402.29)),
    ],
)
def test_scale_up_gives_gupta_tables_6_2_and_7_5(
    radius, holdup, edge, velocity, radial, zones, figure
):
    found = scale_up(holdup, radius=radius)

    assert 100 * found.equivalent_velocity == pytest.approx(velocity, abs=0.05)
    assert 1e4 * found.radial_diffusivity == pytest.approx(radial, abs=0.5)
    integrals = [
        quad(lambda xi: 2e4 * xi * found.axial_profile(xi), *to)[0] for to in ((0, edge), (edge, 1))
    ]
    assert integrals == pytest.approx(zones, rel=0.005)
    assert found.flags == ()
    figure(
        "Liquid mixing",
        "Correlated radial diffusivity of five LaPorte runs (cm²/s)",
        data=TABLES,
        reference=radial,
        found=1e4 * found.radial_diffusivity,
        digits=4,
    )
    figure(
        "Liquid mixing",
        "Worst error of their two zone integrals of the axial diffusivity (%)",
        data=TABLES,
        found=100 * np.abs(np.divide(integrals, zones) - 1).max(),
        digits=2,
    )


def test_air_and_water_use_their_own_gas_velocity():
    found = scale_up(0.19, radius=0.095, equivalent_velocity=0.1)

    assert found.radial_diffusivity == pytest.approx(29.55e-4, abs=1e-6)
    assert found.axial_diffusivity == pytest.approx(293.99e-4, abs=1e-6)
    assert found.flags == ()


def test_tubes_slow_only_the_radial_mixing():
    bare, tubed = scale_up(0.39, radius=0.23), scale_up(0.39, radius=0.23, tube_factor=0.39)

    mean = quad(lambda xi: 2 * xi * tubed.radial_profile(xi), 0, 1)[0]
    assert mean == pytest.approx(0.39 * bare.radial_diffusivity, rel=1e-4)
    assert tubed.axial_diffusivity == bare.axial_diffusivity
    assert bare.recirculation_velocity == pytest.approx(0.476, abs=1e-3)


def test_extrapolation_is_flagged():
    assert [flag.name for flag in scale_up(0.25, radius=1).flags] == ["scale_up_diameter"]
    assert [flag.name for flag in scale_up(0.12, radius=0.1).flags] == ["scale_up_velocity"]


@pytest.mark.parametrize(("holdup", "radius"), [(0.2, 0.04), (0, 0.1), (0.25, 3.78), (0.25, 5)])
def test_where_the_correlation_fails_given_values_take_its_place(holdup, radius):
    with pytest.raises(InputError, match="the model's `radial_diffusivity`"):
        scale_up(holdup, radius=radius)

    given = scale_up(holdup, radius=radius, radial_diffusivity=1e-3, axial_diffusivity=0.01)

    assert (given.radial_diffusivity, given.axial_diffusivity) == (1e-3, 0.01)
    assert np.isfinite(given.axial_profile([0, 1])).all()
    assert given.correlated == given.flags == ()
