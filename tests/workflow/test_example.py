"""The simulated example, run as a new user would: from a wheel, outside the checkout."""

import csv
import json
import os
import re
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import numpy as np
import pytest

from sparge import open_result
from sparge.core import HoldupProfile
from sparge.virtual.column import VirtualColumn
from sparge.virtual.particle import particle_velocity

pytestmark = pytest.mark.workflow
ROOT = Path(__file__).parents[2]
RUNS = ["ug06", "ug10", "ug14"]
OUTSIDE = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}


def call(*command):
    done = subprocess.run(command, env=OUTSIDE, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def install(folder, requirement):
    """`sparge` in a new environment that borrows this one's libraries, but not its Sparge."""
    venv.create(folder, symlinks=True)
    (packages,) = folder.glob("lib/*/site-packages")
    (packages / "libraries.pth").write_text(sysconfig.get_path("purelib"))
    options = ["--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed"]
    call(folder / "bin/python", "-m", "pip", "install", *options, requirement)
    assert str(packages) in call(folder / "bin/python", "-P", "-c", "import sparge; print(sparge)")
    return {"command": [folder / "bin/sparge"], "env": OUTSIDE}


@pytest.fixture(scope="module")
def from_wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    call(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, ROOT)
    return install(folder / "an environment", next(folder.glob("*.whl")))


@pytest.fixture(scope="module")
def example(tmp_path_factory, sparge, from_wheel):
    folder = tmp_path_factory.mktemp("example")
    sparge("init", folder, "--example", **from_wheel)
    sparge("run", folder, **from_wheel)
    return folder


def planted(example, run):
    lines = (example / "raw_data/truth.csv").read_text().splitlines()[1:]
    return {r["quantity"]: float(r["value"]) for r in csv.DictReader(lines) if r["run"] == run}


def test_a_second_run_does_nothing(example, sparge, from_wheel, written):
    before = written(example)

    assert "Nothing to be done" in sparge("run", example, **from_wheel)
    assert written(example) == before
    assert "Nothing would run" in sparge("check", example)  # Nor does another install.


def test_an_install_from_a_git_url_works(two_runs, sparge, tmp_path):
    if not (ROOT / ".git").exists():
        pytest.skip("this is no git checkout")
    from_git = install(tmp_path / "environment", f"git+{ROOT.as_uri()}")

    sparge("init", tmp_path / "example", "--example", **from_git)

    assert "are in order" in sparge("check", tmp_path / "example", **from_git)
    assert "Mean residence time" in sparge("run", **from_git)


@pytest.mark.parametrize("run", RUNS)
@pytest.mark.parametrize(
    ("stage", "quantity", "within"),
    [
        ("gamma", "mean_holdup", 0.003),
        ("gamma", "exponent", 0.8),
        ("gamma", "wall_parameter", 0.05),
        ("ert", "mean_holdup", 0.008),
        ("ert", "exponent", 0.25),
        ("ert", "wall_parameter", 0.02),
        ("carpt_calibration", "mean_holdup", 0.002),
        ("carpt_calibration", "exponent", 0.2),
        ("carpt_calibration", "wall_parameter", 0.02),
        ("holdup", "mean_holdup", 0.003),
        ("rtd", "mean_time", 4.0),
        ("rtd", "peclet", 0.03),
        ("liquid_mixing", "mean_time", 1.0),
    ],
)
def test_each_estimate_is_near_the_planted_truth(example, run, stage, quantity, within):
    data = open_result(example / "results" / run / f"{stage}.nc")

    error = np.abs(data[quantity].values - planted(example, run)[quantity])

    assert error.max() < within
    assert (error < 4 * data[f"{quantity}_sd"].values).all()


@pytest.mark.parametrize("run", RUNS)
def test_the_tracked_velocity_profile_is_within_three_cm_a_second(example, run):
    truth, flow = planted(example, run), open_result(example / "results" / run / "carpt_flow.nc")
    holdup = HoldupProfile(truth["mean_holdup"], truth["exponent"], truth["wall_parameter"])
    column = VirtualColumn(0.095, 1.9, holdup, 0.01, truth["centre_liquid_velocity"], 1.0, 1.0)

    error = flow.axial_velocity_profile.values - particle_velocity(column, flow.r.values / 0.095)

    assert np.sqrt(np.average(error**2, weights=flow.r.values)) < 0.03


@pytest.mark.parametrize("run", RUNS)
def test_the_models_predict_the_virtual_column_that_they_were_not_fitted_to(example, run):
    velocity, tracer = (
        open_result(example / "results" / run / f"{name}_comparison.nc")
        for name in ("velocity", "tracer")
    )

    assert velocity.velocity_difference < 0.06
    assert tracer.exit_age_difference.max() < 0.06


def test_the_shut_off_goes_from_voltages_to_the_planted_classes_and_on_to_kla(example):
    truth = planted(example, "shutoff")
    found, sizes = (
        open_result(example / "results/shutoff" / f"{name}.nc")
        for name in ("disengagement", "population_balance")
    )

    for name, within in (("class_velocity", 0.05), ("class_holdup", 0.08)):
        wanted = [truth[f"{name}_{index}"] for index in (1, 2)]
        assert found[name].values == pytest.approx(wanted, rel=within)
    assert sizes.inlet_source == "disengagement"
    assert sizes.holdup.mean() == pytest.approx(truth["mean_holdup"], abs=0.008)


def test_every_kind_of_result_passes_the_cf_checker(example):
    checker = Path(sys.executable).with_name("compliance-checker")
    skipped = "check_spatiotemporal_dims_have_coordinate_vars"
    files = sorted([*example.glob("results/ug10/*.nc"), *example.glob("results/shutoff/*.nc")])

    printed = call(checker, "-t", "cf:1.11", "-s", skipped, *files)

    assert printed.count("All tests passed") == len(files) >= 17


def test_results_record_where_they_came_from(example):
    data = open_result(example / "results/ug10/gamma.nc")
    name = "raw_data/ug10/gamma.csv"

    assert json.loads(data.input_sha256)[name] == call("sha256sum", example / name).split()[0]
    assert json.loads(data.settings)["column"]["diameter"] == 0.19
    assert (data.sparge_format, data.simulated_input) == (1, "yes")


def test_the_report_needs_no_other_file_and_opens_with_what_matters(example):
    page = (example / "results/report.html").read_text(encoding="utf-8")

    targets = re.findall(r'(?:src|href)="([^"]*)"', page)
    assert sum(t.startswith("data:image/png") for t in targets) >= len(
        list(example.glob("results/*/*.nc"))
    )
    assert all(t.startswith("data:") or f'id="{t[1:]}"' in page for t in targets)
    assert page.index("Key results") < page.index("<h2>Warnings") < page.index("<img")
    assert "measured data" not in page


def test_the_raw_files_are_small_and_say_that_they_are_simulated(example):
    files = list((example / "raw_data").rglob("*.*"))

    assert sum(file.stat().st_size for file in files) < 5e6
    assert all(b"Simulated by Sparge" in file.read_bytes() for file in files)
