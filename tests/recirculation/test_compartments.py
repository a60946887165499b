"""Published values are from Gupta (2002), for Runs 14.6, 14.7 and 14.8, in cm and s."""

import pytest

from sparge.core import InputError
from sparge.recirculation import compartment_parameters

THESIS = "published (the model's own results in Gupta 2002, Tables 6-2, 6-3 and 7-7)"
RUNS = ("14.6", "14.7", "14.8")
CGS = {"velocity": 100, "coefficient": 100, "diameter": 100, "diffusivity": 1e4, "area": 0.01}
OVERLAPS = {"single": (0.0243, 0.0043, 0.0203), "distributed": (0.0228, 0.0026, 0.0138)}
TABLES_6_2_TO_6_5 = {
    "single": {
        "gas_up_holdup": "0.45 0.43 0.42",
        "gas_down_holdup": "0.26 0.19 0.25",
        "gas_up_velocity": "78.27 56.94 104.10",
        "gas_down_velocity": "18.81 23.90 10.66",
        "up_up.area": "4.18 65.91 1.09",
        "up_down.area": "0.24 0.66 0.05",
        "down_down.area": "2.57 28.94 0.67",
        "end_zone.area": "3.85 51.24 1.03",
        "up_up.coefficient": "0.08 0.22 0.06",
        "up_down.coefficient": "0.15 0.54 0.09",
        "down_down.coefficient": "0.06 0.20 0.04",
        "end_zone.coefficient": "0.07 0.12 0.05",
        "end_zone.kla": "0.25 6.03 0.05",
        "developed_kla": "0.31 11.08 0.06",
    },
    "distributed": {
        "large_bubble_holdup": "0.19 0.25 0.21",
        "gas_down_holdup": "0.26 0.18 0.23",
        "gas_up_velocity": "74.11 46.73 94.70",
        "gas_down_velocity": "19.41 25.68 15.27",
        "large_bubble_velocity": "85.05 65.91 120.26",
        "mean_slip_velocity": "21.54 4.46 37.51",
        "up_up.area": "1.93 18.96 0.52",
        "large_up.area": "1.43 27.46 0.40",
        "up_down.area": "0.19 0.27 0.03",
        "down_down.area": "4.26 51.05 1.37",
        "end_zone.area": "4.01 54.02 1.21",
        "up_up.coefficient": "0.07 0.10 0.05",
        "large_up.coefficient": "0.08 0.23 0.05",
        "up_down.coefficient": "0.14 0.42 0.08",
        "down_down.coefficient": "0.08 0.25 0.06",
        "end_zone.coefficient": "0.07 0.12 0.05",
        "mean_diameter": "0.583 0.037 1.888",
        "up_diameter": "0.730 0.057 2.453",
        "down_diameter": "0.363 0.022 0.997",
        "large_diameter": "0.805 0.055 3.203",
        "end_zone.kla": "0.27 6.53 0.06",
        "developed_kla": "0.29 10.15 0.06",
    },
}


def zones(flow, **options):
    return compartment_parameters(flow, diffusivity=9.43e-9, **options)


def cgs(found, name):
    pair, _, field = name.rpartition(".")
    value = getattr(found.exchange[pair] if pair else found, field)
    return value * CGS.get(field.split("_")[-1], 1)


@pytest.mark.parametrize(
    ("name", "published", "tolerance"),
    [
        ("liquid_up_holdup", (0.49, 0.55, 0.48), {"abs": 0.006}),
        ("liquid_down_holdup", (0.77, 0.82, 0.82), {"abs": 0.006}),
        ("liquid_up_velocity", (45.09, 41.60, 48.57), {"rel": 0.003}),
        ("liquid_down_velocity", (38.77, 36.58, 40.86), {"rel": 0.003}),
        ("mean_slip_velocity", (21.54, 4.46, 37.51), {"rel": 0.003}),
        ("up_up.area", (4.18, 65.91, 1.09), {"rel": 0.02}),
        ("end_zone.area", (3.85, 51.24, 1.03), {"rel": 0.02}),
        ("radial_diffusivity", (114, 100, 112), {"rel": 0.005}),
        ("up_axial_diffusivity", (502.08, 431.64, 506.02), {"rel": 0.005}),
        ("down_axial_diffusivity", (424.22, 384.76, 402.29), {"rel": 0.005}),
        # Not published, but from a separate computation of the equations.
        ("gas_down_holdup", (0.1915, 0.1728, 0.1213), {"rel": 0.002}),
        ("gas_up_velocity", (73.31, 55.71, 95.19), {"rel": 0.002}),
        ("gas_down_velocity", (25.33, 25.73, 21.46), {"rel": 0.002}),
    ],
)
def test_the_equations_give_table_6_2(laporte, name, published, tolerance, figure):
    found = [cgs(zones(laporte(run), undivided_axial_diffusivity=True), name) for run in RUNS]

    assert found == pytest.approx(published, **tolerance)
    if name.startswith(("liquid", "mean_slip", "up_up", "end_zone")):
        figure(
            "Recirculation",
            f"Compartments of Runs 14.6, 14.7, 14.8: `{name}`, in cm and s",
            data=THESIS,
            reference=published,
            found=found,
            digits=4,
        )


def test_large_bubbles_rise_as_in_table_6_3(laporte, figure):
    found = [zones(laporte(run, bubbles="distributed")) for run in RUNS]

    velocities = [100 * each.large_bubble_velocity for each in found]
    assert velocities == pytest.approx([85.05, 65.91, 120.26], rel=0.003)
    assert [flag.name for flag in found[2].flags] == ["bubbles_lag_liquid"]
    figure(
        "Recirculation",
        "Their large bubbles' velocity (cm/s)",
        data=THESIS,
        reference=[85.05, 65.91, 120.26],
        found=velocities,
        digits=5,
    )


@pytest.mark.parametrize(("run", "published"), [("16.6", (33.6, 30.1)), ("16.7", (36.2, 32.2))])
def test_through_flow_gives_table_7_7(laporte, run, published, figure):
    found = zones(laporte(run))

    velocities = [100 * found.liquid_up_velocity, 100 * found.liquid_down_velocity]
    assert velocities == pytest.approx(published, rel=0.005)
    figure(
        "Recirculation",
        "Runs 16.6; 16.7: liquid upflow, downflow (cm/s)",
        data=THESIS,
        reference=published,
        found=velocities,
        digits=4,
    )


@pytest.mark.parametrize("bubbles", ["single", "distributed"])
@pytest.mark.parametrize("index", range(3))
def test_the_replication_options_give_the_remaining_rows(laporte, bubbles, index):
    flow = laporte(RUNS[index], bubbles=bubbles)

    found = zones(flow, overlap_holdup=OVERLAPS[bubbles][index], halve_number_density=True)

    for name, row in TABLES_6_2_TO_6_5[bubbles].items():
        printed = row.split()[index]
        last_digit = 10 ** -len(printed.split(".")[1])
        assert cgs(found, name) == pytest.approx(float(printed), rel=0.015, abs=last_digit), name


def test_the_zones_hold_and_carry_all_of_each_phase(laporte):
    z = zones(laporte("16.7", bubbles="distributed"))

    up, down = (
        z.liquid_core_area * z.liquid_up_holdup,
        (1 - z.liquid_core_area) * z.liquid_down_holdup,
    )
    small, large = z.gas_core_area * z.gas_up_holdup, z.gas_core_area * z.large_bubble_holdup
    sinking = (1 - z.gas_core_area) * z.gas_down_holdup
    assert (up + down, small + large + sinking) == pytest.approx((0.536, 0.464), rel=1e-12)
    assert up * z.liquid_up_velocity - down * z.liquid_down_velocity == pytest.approx(0.00722)
    rising = small * z.gas_up_velocity + large * z.large_bubble_velocity
    assert rising - sinking * z.gas_down_velocity == pytest.approx(0.1672, rel=1e-12)


def test_axial_diffusivities_are_zone_means_by_default(laporte):
    found = zones(laporte("14.6"))

    means = (found.up_axial_diffusivity, found.down_axial_diffusivity)
    assert means == pytest.approx((0.0872, 0.1002), rel=0.002)


@pytest.mark.parametrize(("exponent", "size"), [(2.1, 0.0225), (2.5, 0.0115)])
def test_large_bubbles_grow_as_the_size_exponent_nears_two(laporte, exponent, size):
    found = zones(laporte("14.6", bubbles="distributed", size_exponent=exponent))

    assert found.large_diameter == pytest.approx(size, rel=0.01)
    assert found.up_diameter == pytest.approx(found.down_diameter)


def test_compartments_need_a_closed_gas_balance(laporte):
    with pytest.raises(InputError, match="no bubble size"):
        zones(laporte("14.6", mixing_length="nikuradse"))
