import json
import shutil
import subprocess
import sys
from pathlib import Path

import meshio
import numpy as np
import pandas
import pytest
import xarray

from sparge.campaign.plan import plan_campaign
from sparge.campaign.settings import SettingsError
from sparge.campaign.simulate import simulate_campaign
from sparge.campaign.status import State, reasons_to_run, survey
from sparge.report.figures import draw_png
from sparge.steps import outside
from sparge.steps.inputs import Inputs

R = 0.1
SETTINGS = """\
column: {{diameter: 20 cm, height: 2 m}}
runs:
  a:
    holdup: {{mean: 0.2, wall_parameter: 0.6, mean_sd: 0.005}}
    outside: {{cfd: {}}}
"""


def holdup(r, z=1.0, time=0.0):
    """The run's profile plus 0.01; pure gas near the ends, and a swing that averages out."""
    steady = 0.2 / 0.7 * (1 - 0.6 * (r / R) ** 2) + 0.01
    return np.where(abs(z - 1) > 0.801, 1.0, steady + 0.05 * np.sin(np.pi * time / 20))


def as_profile():
    xi = np.linspace(-1, 1, 13)
    table = {"r/R": xi, "Liquid holdup [%]": 100 - 100 * holdup(R * xi)}
    pandas.DataFrame(table).to_csv("f.csv", index=False)
    return "f.csv"


def as_planar_series():
    """In a camera's coordinates: millimetres from a corner, with y downwards."""
    axes = np.linspace(-R, R, 61), np.linspace(0, 2, 11), np.arange(0, 60, 10)
    x, z, time = (each.ravel() for each in np.meshgrid(*axes))
    table = {"t [s]": time, "X [mm]": 1e3 * x + 150, "Y [mm]": 2100 - 1e3 * z}
    pandas.DataFrame(table | {"gas": holdup(x, z, time)}).to_csv("f.csv", index=False)
    place = "vertical: -y, centre: [150 mm, 2100 mm, 0 mm], times: [0 s, 30 s]"
    return f"{{file: f.csv, columns: {{gas_holdup: gas}}, {place}}}"


def netcdf(distance, **axes):
    units = {"time": "s", "theta": "rad"}
    data = xarray.Dataset(coords={n: (n, v, {"units": units.get(n, "m")}) for n, v in axes.items()})
    r = distance(data)
    field = xarray.apply_ufunc(holdup, r, data.z, data.time).where(r <= R)
    data["holdup"] = (field.dims, field.values)
    data.to_netcdf("f.nc")
    return "f.nc"


def as_cartesian_netcdf():
    across, rest = np.linspace(-R, R, 40), {"z": np.linspace(0, 2, 11), "time": np.arange(0, 40, 5)}
    return netcdf(lambda data: np.hypot(data.x, data.y), x=across, y=across, **rest)


def as_polar_netcdf():
    axes = {"r": np.linspace(0, R, 9), "theta": np.arange(6.0), "z": np.linspace(0, 2, 11)}
    return netcdf(lambda data: data.r + 0 * data.theta, time=np.arange(0, 40, 10), **axes)


def as_vtk_series():
    """A plane of quadrilaterals at an angle, in centimetres, with its x upwards."""
    r, z = (each.ravel() for each in np.meshgrid(np.linspace(0, R, 9), np.linspace(0, 2, 11)))
    first = np.arange(99).reshape(11, 9)[:-1, :-1].reshape(-1, 1)
    points, cells = 100 * np.column_stack([z, 0.6 * r, 0.8 * r]), first + np.array([0, 1, 10, 9])
    Path("cfd").mkdir()
    for time in range(0, 40, 10):
        mesh = meshio.Mesh(points, [("quad", cells)], {"alpha.air": holdup(r, z, time)})
        mesh.write(f"cfd/step{time}.vtu")
    return "{file: cfd/*.vtu, vertical: x, units: cm}"


@pytest.mark.parametrize(
    "write", [as_profile, as_planar_series, as_cartesian_netcdf, as_polar_netcdf, as_vtk_series]
)
def test_every_form_of_a_field_shows_the_planted_difference(campaign, write):
    campaign.settings(SETTINGS.format(write()))

    assert not campaign.compute()

    data = campaign.result("a", "outside")
    assert data.outside_holdup.values == pytest.approx(holdup(data.outside_holdup_radius.values))
    for figure in ("bias", "largest"):
        assert data[f"holdup_{figure}"].item() == pytest.approx(-0.01)
    assert data.attrs["flags"] == ""


def test_the_files_are_inputs_like_any_other(campaign):
    campaign.settings(SETTINGS.format(as_vtk_series()))
    before = {path: path.read_bytes() for path in Path("cfd").iterdir()}
    inputs = Inputs(plan_campaign().jobs["a", "outside"])

    outside.read(inputs)
    written = simulate_campaign(1, lambda *_: None)
    campaign.compute()

    assert inputs.readings["cfd/*.vtu"].describe()["files"] == "4"
    assert written == [Path("raw_data/truth.csv")]
    assert before == {path: path.read_bytes() for path in Path("cfd").iterdir()}
    assert "cfd/*.vtu" in json.loads(campaign.result("a", "outside").attrs["input_sha256"])
    Path("cfd/step30.vtu").unlink()
    (due,) = (each.job for each in survey(plan_campaign()) if each.state is State.PENDING)
    assert reasons_to_run(due) == ["the file cfd/*.vtu changed"]


@pytest.mark.parametrize(
    ("table", "options", "cause"),
    [
        ("r [cm],holdup\n0,25\n5,20\n", "", "line 2: 25 under 'holdup' is no holdup"),
        ("r [m],holdup\n0,0.2\n5,0.2\n9,0.2\n", "", "67% of the samples lie beyond the wall"),
        ("r,holdup\n0,0.2\n0.05,0.2\n", "", "'r' has no unit"),
        ("r [cm],u [m/s]\n0,1\n5,0\n", "", "it has 'r [cm]', 'u [m/s]'"),
        ("s [cm],holdup\n0,0.2\n5,0.2\n", "", "nothing gives the distance"),
        ("r [cm],holdup\n0,0.2\n,0.2\n5,0.2\n", "", "line 3: a sample has no position"),
        ("r [cm],y [cm],holdup\n0,50,0.2\n5,50,0.2\n", "", "`vertical: y`"),
        ("r [cm],z [cm],holdup\n0,5,0.2\n5,5,0.2\n", "", "no value from 0.2 to 1.8 m"),
        ("r [cm],holdup\n0,0.2\n5,0.2\n", "times: [0 s, 1 s]", "the file has no time"),
        ("r [cm],holdup\n0,0.2\n5,0.2\n", "heights: [0 m, 1 m]", "there is no z"),
    ],
)
def test_a_bad_table_fails_its_stage_with_the_cause(campaign, table, options, cause):
    campaign.write("f.csv", table)
    campaign.settings(SETTINGS.format(f"{{file: f.csv, {options}}}"))

    (message,) = campaign.compute().values()

    assert message.startswith("f.csv")
    assert cause in message


def profiles_of(campaign, table, options=""):
    campaign.write("f.csv", table)
    campaign.settings(SETTINGS.format(f"{{file: f.csv, {options}}}"))
    return outside.read(Inputs(plan_campaign().jobs["a", "outside"]))["cfd"].profiles


def test_paraviews_table_gives_the_vertical_component_in_si_units(campaign):
    head = '"Time","U.water:0","U.water:1","U.water:2","Points:0","Points:1","Points:2"\n'

    found = profiles_of(campaign, head + "9,7,0.4,8,0,1,0\n9,7,-0.2,8,0.09,1,0\n", "vertical: y")

    assert found["liquid_velocity"].xi == pytest.approx([0, 0.9])
    assert found["liquid_velocity"].values == pytest.approx([0.4, -0.2])


def test_an_uncertainty_without_a_unit_has_that_of_its_quantity(campaign):
    found = profiles_of(campaign, "r/R,holdup [%],holdup_sd,Dzz [cm2/s],Dzz_sd\n0.9,20,1,300,30\n")

    assert found["holdup"].sd == pytest.approx([0.01])
    assert found["axial_diffusivity"].sd == pytest.approx([0.003])


def test_a_vector_in_netcdf_is_not_averaged_over_its_components(campaign):
    velocity = (("r", "component"), np.ones((3, 3)), {"units": "m s-1"})
    radii = ("r", [0, 0.05, 0.09], {"units": "m"})
    xarray.Dataset({"liquid_velocity": velocity}, {"r": radii}).to_netcdf("f.nc")
    campaign.settings(SETTINGS.format("f.nc"))

    assert "varies along 'component'" in campaign.compute()["a", "outside"]


def test_a_misspelt_quantity_is_a_settings_error(campaign):
    campaign.settings(SETTINGS.format("{file: f.csv, columns: {liquid_velocty: U}}"))

    with pytest.raises(SettingsError, match="Did you mean 'liquid_velocity'"):
        plan_campaign()


@pytest.mark.parametrize(
    ("table", "flags"),
    [
        ("r/R,holdup\n0,0.75\n0.9,0.9\n", "outside_mostly_gas outside_odd_scale"),
        ("r/R,gas_velocity [m/s]\n0,1\n0.9,0\n", "outside_not_compared"),
        ("r/R,Ug,holdup\n0,5,0.2\n0.9,5,0.1\n0,9,0.3\n0.9,9,0.2\n", "outside_repeated"),
        ("r/R,theta,holdup\n0,0,0.2\n0.9,0,0.1\n0,3,0.3\n0.9,3,0.2\n", ""),
    ],
)
def test_a_doubtful_comparison_is_flagged(campaign, table, flags):
    campaign.write("f.csv", table)
    campaign.settings(SETTINGS.format("f.csv"))

    assert not campaign.compute()

    assert campaign.result("a", "outside").attrs["flags"] == flags


def test_a_model_deviates_by_its_whole_uncertainty(campaign):
    campaign.write("f.csv", "r/R,liquid_velocity [m/s]\n0,0.3\n")
    modelled = "    gas_velocity: 10 cm/s\n    models: {recirculation: {}}\n"
    campaign.settings("fluids: {liquid: water, gas: air}\n" + SETTINGS.format("f.csv") + modelled)

    assert not campaign.compute()

    model = campaign.result("a", "recirculation")
    whole = np.hypot(model.centre_liquid_velocity_sd, model.centre_liquid_velocity_model_sd)
    deviation = campaign.result("a", "outside").liquid_velocity_deviation.item()
    assert deviation == pytest.approx(
        float(abs(model.centre_liquid_velocity - 0.3) / whole), rel=1e-3
    )


@pytest.mark.slow
def test_a_particle_is_given_the_net_flow_that_it_lacks(campaign):
    xi = np.linspace(0, 1, 11)
    # The planted parabola: b = (0.4 × 0.8 − 0.05) / (1/2 − 0.2/0.7 × (1/2 − 0.2)), by continuity.
    velocity = 0.4 - 0.27 / (0.5 - 0.06 / 0.7) * xi**2
    for name, values in (("fed", velocity), ("closed", velocity - 0.05 / 0.8)):
        pandas.DataFrame({"r/R": xi, "axial_velocity_m_s": values}).to_csv(
            f"{name}.csv", index=False
        )
    campaign.settings("""
        column: {diameter: 20 cm, height: 2 m}
        fluids: {liquid: water, gas: air}
        runs:
          a:
            gas_velocity: 10 cm/s
            liquid_velocity: 5 cm/s
            holdup: {mean: 0.2, wall_parameter: 0.6}
            carpt: {positions: track.nc, dwell_time: 20 ms}
            truth: {centre_velocity: 40 cm/s}
            models: {recirculation: {}}
            outside: {fed: fed.csv, closed: {file: closed.csv, net_flow: false}}
    """)
    simulate_campaign(1, lambda *_: None)

    assert not campaign.compute()

    bias = campaign.result("a", "outside").liquid_velocity_bias.to_series()
    assert abs(bias["CARPT against fed"]) < 0.02  # 3 standard errors; the net flow is 0.0625.
    for source in ("CARPT", "model"):
        assert bias[f"{source} against closed"] == pytest.approx(bias[f"{source} against fed"])


@pytest.mark.slow
def test_how_well_the_models_predict_degaleesans_profiles(campaign, public_data, figure):
    folder = public_data / "profiles/degaleesan1997_carpt_19cm"
    shutil.copytree(Path(__file__).parents[2] / "examples/degaleesan1997/config", "config")
    Path("raw_data").symlink_to(folder)

    assert not campaign.compute()

    credit, found = "measured (Degaleesan et al. 1997, read off plots)", {}
    for run, quantity, what, scale, unit in (
        ("kumar", "liquid_velocity", "Liquid velocity, Kumar's mixing length", 100, "cm/s"),
        ("joshi", "liquid_velocity", "Liquid velocity, Joshi's", 100, "cm/s"),
        ("nikuradse", "liquid_velocity", "Liquid velocity, Nikuradse's", 100, "cm/s"),
        ("kumar", "axial_diffusivity", "Axial diffusivity, the authors' correlation", 1e4, "cm²/s"),
        ("kumar", "radial_diffusivity", "Radial diffusivity, likewise", 1e4, "cm²/s"),
    ):
        data = campaign.result(run, "outside")
        rms, share, factor = (data[f"{quantity}_{n}"].item() for n in ("rms", "relative", "factor"))
        said = f"{scale * rms:.3g} {unit} ({share:.0%}); {factor:.2f} times the measured"
        figure("Models against profiles", f"{what}: rms error", data=credit, found=said)
        found[run, quantity] = share
        assert data.attrs["flags"] == ""

    # Gupta (2002), eqs., by hand. The rings are equally wide.
    r, axial, _ = np.loadtxt(folder / "eddy_diffusivity.csv", delimiter=",", skiprows=1).T
    by_hand = 293.99 * np.polyval([-3.4979, 3.2704, 0.4693, 0.005035, 0.5847], r / 9.5)
    share = np.sqrt(r @ (by_hand - axial) ** 2 / (r @ axial**2))
    assert found["kumar", "axial_diffusivity"] == pytest.approx(share, rel=0.02)
    velocities = [found[run, "liquid_velocity"] for run in ("kumar", "joshi", "nikuradse")]
    assert velocities == sorted(velocities)  # The default is the best.

    file = campaign.folder / "results/kumar/outside.nc"
    checker = Path(sys.executable).with_name("compliance-checker")
    options = ["-t", "cf:1.11", "-s", "check_spatiotemporal_dims_have_coordinate_vars"]
    checked = subprocess.run([checker, *options, file], capture_output=True, text=True)
    assert "All tests passed" in checked.stdout, checked.stdout
    assert draw_png("outside", file).startswith(b"\x89PNG")
