import numpy as np
import pytest

from sparge.comparison import RadialProfile, Snapshot, average_field, profile_errors
from sparge.comparison.cells import measure_cells, measure_polyhedra
from sparge.core import InputError

CUBE = np.array([[x, y, z] for z in (0, 1) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))], float)
SHEAR = np.array([[2, 0.3, 0], [0, 1, 0.5], [0.2, 0, -3]])
LINE = np.linspace(0, 1, 11)


@pytest.mark.parametrize(
    ("corners", "volume", "centroid"),
    [
        ([0, 1, 3, 4], 1 / 6, [1 / 4, 1 / 4, 1 / 4]),
        ([0, 1, 2, 3, 4], 1 / 3, [3 / 8, 3 / 8, 1 / 4]),
        ([0, 1, 3, 4, 5, 7], 1 / 2, [1 / 3, 1 / 3, 1 / 2]),
        (range(8), 1, [1 / 2, 1 / 2, 1 / 2]),
    ],
)
def test_solids_have_their_textbook_volume_and_centroid(corners, volume, centroid):
    cell = CUBE[None, list(corners)] @ SHEAR + 5

    for size, centre in (measure_cells(cell, 3), measure_polyhedra(cell)):
        assert size[0] == pytest.approx(volume * abs(np.linalg.det(SHEAR)))
        assert centre[0] == pytest.approx(centroid @ SHEAR + 5)


def test_a_trapezium_has_its_textbook_area_and_centroid():
    size, centre = measure_cells(np.array([[[0, 0, 0], [2, 0, 0], [1, 0, 1], [0, 0, 1.0]]]), 2)

    assert size[0] == pytest.approx(1.5)
    assert centre[0] == pytest.approx([7 / 9, 0, 4 / 9])


def plane(x, z, velocity, **more):
    x, z = (each.ravel() for each in np.meshgrid(x, z))
    return Snapshot(x[:, None], z, {"liquid_velocity": velocity(x, z)}, **more)


def test_a_plane_is_weighted_as_the_section_and_converges_at_second_order():
    def error(cells):
        x = np.linspace(-1, 1, 2 * cells + 1)[1::2]
        found = average_field([plane(x, LINE, lambda x, _: np.abs(x))], radius=1, rings=1)
        return abs(found.profiles["liquid_velocity"].values[0] - 2 / 3)

    assert error(80) < 2e-4
    assert error(40) / error(80) == pytest.approx(4, rel=0.02)


def test_a_graded_grid_does_not_favour_its_fine_end():
    graded = plane(LINE, np.linspace(0, 1, 201) ** 2, lambda _, z: z)

    found = average_field([graded], radius=1).profiles["liquid_velocity"]

    assert found.values == pytest.approx(0.5, abs=0.005)  # A plain mean gives 1/3.
    assert found.xi == pytest.approx(LINE)


def instant(time, **values):
    return Snapshot(LINE[:, None], None, {n: np.full(11, v) for n, v in values.items()}, time=time)


def test_each_velocity_is_weighted_by_its_phase():
    series = [
        instant(0, holdup=0.1, liquid_velocity=1.0, gas_velocity=1.0),
        instant(60, holdup=0.7, liquid_velocity=5.0, gas_velocity=5.0),
    ]

    found = average_field(series, radius=1).profiles

    assert found["holdup"].values == pytest.approx(0.4)
    assert found["liquid_velocity"].values == pytest.approx((0.9 + 0.3 * 5) / 1.2)
    assert found["gas_velocity"].values == pytest.approx((0.1 + 0.7 * 5) / 0.8)


def test_a_velocity_is_kept_where_the_holdup_was_not_measured():
    holdup = np.where(LINE < 0.5, 0.2, np.nan)
    table = Snapshot(LINE[:, None], None, {"holdup": holdup, "liquid_velocity": LINE})

    found = average_field([table], radius=1).profiles

    assert found["holdup"].xi == pytest.approx(LINE[:5])
    assert found["liquid_velocity"].values == pytest.approx(LINE)


def test_snapshots_count_by_their_duration_in_any_order():
    times = np.random.default_rng(1).permutation(100 * np.linspace(0, 1, 201) ** 2)

    found = average_field([instant(t, holdup=t / 100) for t in times], radius=1)

    assert found.profiles["holdup"].values == pytest.approx(0.5, abs=0.005)


def test_the_scatter_of_a_series_gives_the_error_of_its_mean():
    rng, xi = np.random.default_rng(1), np.linspace(0, 1, 400)
    series = [
        Snapshot(xi[:, None], None, {"holdup": rng.normal(0.2, 0.08, 400)}) for _ in range(64)
    ]

    found = average_field(series, radius=1, rings=399).profiles["holdup"]

    assert np.sqrt(np.mean(found.sd**2)) == pytest.approx(0.08 / 8, rel=0.05)


def test_what_is_dropped_or_assumed_is_flagged():
    cloud = np.random.default_rng(1).uniform(-1, 1, (500, 2))

    def flags(*snapshots, radius=1):
        return [flag.name for flag in average_field(snapshots, radius=radius).flags]

    scattered = Snapshot(cloud, None, {"holdup": np.full(500, 0.2)})
    assert flags(scattered) == ["outside_beyond_wall", "outside_unweighted"]
    assert flags(instant(0, holdup=0.2), radius=10) == ["outside_partial"]
    assert flags(instant(0, holdup=0.2), instant(5, holdup=0.2)) == ["outside_short_average"]
    with pytest.raises(InputError, match="beyond the wall"):
        flags(scattered, radius=0.1)


def test_the_error_figures_are_area_means():
    xi = (np.arange(200) + 0.5) / 200
    reference = RadialProfile(xi, 1 - xi**2, np.full(200, 0.04))
    ours = RadialProfile(LINE, 0.7 * (1 - LINE**2), np.full(11, 0.03))

    found = profile_errors(ours, reference)

    assert found.bias == pytest.approx(-0.3 / 2, rel=1e-4)
    assert found.rms == pytest.approx(0.3 / np.sqrt(3), rel=1e-4)
    assert found.largest == pytest.approx(-0.3, rel=1e-4)
    assert (found.relative, found.factor) == pytest.approx((0.3, 0.7))
    assert found.deviation == pytest.approx(found.rms / 0.05)


def test_a_profile_is_not_carried_out_to_the_wall():
    core = RadialProfile(np.array([0.2, 0.4]), np.array([0.96, 0.84]), np.zeros(2))

    assert core.at(np.array([0, 0.3, 0.5])).values == pytest.approx([1, 0.91, np.nan], nan_ok=True)
