import csv
import os
import shutil
import subprocess
import sys
import zipfile

import netCDF4
import pytest
from rocrate.rocrate import ROCrate

from sparge.campaign import bundle

pytestmark = pytest.mark.workflow


REPORT = {"summary.csv", "report.html", "report.pdf", "methods.md", "references.bib"}


def made(run, *stages):
    return {name for s in stages for name in (f"{run}/{s}.nc", f"figures/{run}/{s}.svg")}


def summary(campaign):
    with (campaign.folder / "results/summary.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_exactly_what_a_change_affects_is_redone(two_runs, sparge, written, tmp_path):
    def redone(folder):
        before = written(folder)
        sparge("run", folder)
        return {name for name, time in written(folder).items() if before.get(name) != time}

    both = ("conductivity", "rtd")
    assert redone(two_runs.folder) == made("a", *both) | made("b", *both) | REPORT
    moved = shutil.copytree(two_runs.folder, tmp_path / "moved", copy_function=shutil.copy)
    assert redone(moved) == set()

    os.utime(two_runs.pulse("raw_data/b.csv", mean=60), (1e9, 1e9))
    assert "b, conductivity: the file raw_data/b.csv changed" in sparge("check")
    assert redone(two_runs.folder) == made("b", *both) | REPORT
    assert two_runs.result("b", "rtd").mean_time.item() == pytest.approx(60, rel=0.01)

    (two_runs.folder / "results/a/rtd.nc").unlink()
    assert redone(two_runs.folder) == {"a/rtd.nc"} | REPORT

    (two_runs.folder / "results/figures/a/rtd.svg").unlink()
    assert redone(two_runs.folder) == {"figures/a/rtd.svg"} | REPORT

    shutil.rmtree(two_runs.folder / ".snakemake")
    settings = two_runs.folder / "config/config.yaml"
    settings.write_text(settings.read_text().replace("20 s", "15 s", 1))
    assert redone(two_runs.folder) == made("a", *both) | REPORT


def test_a_failed_pdf_is_told_and_made_good_by_the_next_run(two_runs, sparge, tmp_path):
    (tmp_path / "typst.py").write_text("raise MemoryError('no room to typeset')")
    paths = os.pathsep.join([str(tmp_path), *sys.path])

    printed = sparge("run", status=1, env=os.environ | {"PYTHONPATH": paths})

    assert printed.count("report.pdf could not be written: MemoryError: no room to typeset") == 1
    assert "Beside the report: methods.md, references.bib, figures/" in printed
    assert {row["run"] for row in summary(two_runs)} == {"a", "b"}
    assert "could not be written" in sparge("export", status=1)
    assert "Beside the report: report.pdf, methods.md" in sparge("run")
    assert "could not be written" not in (two_runs.folder / "results/report.html").read_text(
        "utf-8"
    )


def test_a_corrupt_file_fails_its_own_stage_and_leaves_no_old_number(two_runs, sparge):
    sparge("run")
    two_runs.write("raw_data/a.csv", b"\x00\x01\x02 no table")
    two_runs.pulse("raw_data/b.csv", mean=60)

    assert "raw_data/a.csv" in sparge("check", status=1)
    printed = sparge("run", status=1)

    for said in (printed, (two_runs.folder / "results/report.html").read_text(encoding="utf-8")):
        assert "raw_data/a.csv, line 1: the file holds binary data" in said
    assert two_runs.result("b", "rtd").mean_time.item() == pytest.approx(60, rel=0.01)
    assert {row["run"] for row in summary(two_runs)} == {"b"}
    assert not list((two_runs.folder / "results/a").glob("*"))

    two_runs.pulse("raw_data/a.csv")
    sparge("run")
    assert {row["run"] for row in summary(two_runs)} == {"a", "b"}


def test_bad_settings_and_bad_usage_give_status_two(campaign, sparge):
    assert "is no campaign" in sparge("run", status=2)
    campaign.settings("runs: {a: {conductivty: {}}}")
    assert "Did you mean 'conductivity'?" in sparge("run", status=2)
    assert "--cores" in sparge("run", "--cores", "0", status=2)
    assert "already exists" in sparge("init", ".", status=2)


def test_users_text_stays_text(campaign, sparge):
    name = "=é $(touch x) `touch x`;'\"<I>"
    campaign.settings(f"""\
        name: <script>alert(1)</script>
        runs:
          ? |-
            {name}
          : notes: "[bold]<img src=x>"
            conductivity:
              file: raw_data/µ $HOME {{a}}.csv
              injection_time: 20 s
              probes: {{"@$\\\\frac$": {{column: outlet}}}}
        """)
    campaign.pulse("raw_data/µ $HOME {a}.csv")

    assert name in sparge("run")

    page = (campaign.folder / "results/report.html").read_text(encoding="utf-8")
    assert "&lt;script&gt;" in page
    assert not any(text in page for text in ("<script", "<img src=x", "'\"<I>", "not be drawn"))
    assert {(row["run"], row["label"]) for row in summary(campaign)} == {(f"'{name}", "'@$\\frac$")}
    assert not (campaign.folder / "x").exists()


def test_plain_snakemake_on_one_core_gives_the_same_bytes(two_runs, sparge, tmp_path):
    plain = shutil.copytree(two_runs.folder, tmp_path / "plain")

    sparge("run", "--cores", 2)
    command = [sys.executable, "-m", "snakemake", "-s", bundle.SNAKEFILE, "--cores", "1"]
    subprocess.run(command, cwd=plain, check=True, capture_output=True)

    (plain / "results/report.pdf").unlink()
    subprocess.run(command, cwd=plain, check=True, capture_output=True)

    for name in (*made("a", "conductivity"), *made("b", "rtd"), *REPORT):
        ours, theirs = (folder / "results" / name for folder in (two_runs.folder, plain))
        assert ours.read_bytes() == theirs.read_bytes()


def test_arguments_after_two_dashes_reach_snakemake(two_runs, sparge):
    assert "dry-run" in sparge("run", "--", "--dry-run")
    assert not (two_runs.folder / "results").exists()


def test_the_starter_can_be_simulated_and_run_and_is_never_overwritten(campaign, sparge):
    sparge("init", ".")
    sparge("simulate", ".", "--seed", 5)

    assert "already exists" in sparge("simulate", ".", status=2)
    assert "run1 (simulated data)" in sparge("run")


def test_an_export_verifies_elsewhere_and_a_changed_number_is_found(two_runs, sparge, tmp_path):
    outside = shutil.move(two_runs.folder / "raw_data/b.csv", tmp_path / "b.csv")
    settings = two_runs.folder / "config/config.yaml"
    settings.write_text(settings.read_text().replace("raw_data/b.csv", str(outside)))
    assert "not up to date" in sparge("export", status=2)
    sparge("run")
    sparge("export", "-o", tmp_path / "crate.zip")

    with netCDF4.Dataset(two_runs.folder / "results/a/rtd.nc", "a") as file:
        file["mean_time"][0] *= 1 + 1e-9
    assert "results/a/rtd.nc: mean_time: it was" in sparge("verify", status=1)

    outside.unlink()
    printed = sparge("verify", tmp_path / "crate.zip")
    assert "agrees exactly" in printed
    assert "of the report's files: results/report.html\n" in printed  # It names the moved file.
    with zipfile.ZipFile(tmp_path / "crate.zip") as archive:
        archive.extractall(tmp_path / "crate")
    listed = {entity.id for entity in ROCrate(tmp_path / "crate").data_entities}
    assert {"raw_data/outside/1/b.csv", "results/b/rtd.nc", "envs/requirements.txt"} <= listed
    assert {f"results/{name}" for name in REPORT | made("a", "rtd")} <= listed

    (tmp_path / "crate/results/report.html").write_text("other")
    assert "report.html does not match its checksum" in sparge(
        "verify", tmp_path / "crate", status=1
    )
