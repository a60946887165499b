"""The scripts that write the validation and benchmark pages, on small tests and benchmarks."""

import shutil
import sys
from importlib import import_module
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
RECORDING = """
import pytest

@pytest.mark.parametrize("n", [2, 10])
def test_cases(figure, n):
    figure("Taps", "A | B", data="simulated", reference=1, found=[1 / n, 2 / 3])

def test_record(figure):
    figure("Gamma", "A disc", data="measured (a laboratory)", found="0.17 ± 0.01")

def test_no_figure():
    raise AssertionError("This one must not be run.")
"""


@pytest.fixture
def script(monkeypatch, tmp_path):
    """A script as a module, with a scratch folder for its repository."""
    monkeypatch.syspath_prepend(ROOT / "scripts")

    def load(name):
        module = import_module(name)
        places = {"ROOT": "", "SCRIPTS": "", "PUBLIC_DATA": "", "PAGE": "page.md"}
        for key in places.keys() & vars(module).keys():
            monkeypatch.setattr(module, key, tmp_path / places[key])
        return module

    return load


@pytest.fixture
def validation(script, tmp_path, monkeypatch):
    module = script("write_validation")
    shutil.copy(ROOT / "tests/conftest.py", tmp_path)
    (tmp_path / "scripts").mkdir()

    def write(only):
        monkeypatch.setattr(sys, "argv", ["write_validation.py", "--only", only])
        module.main()
        return module.PAGE.read_text(encoding="utf-8")

    return write


@pytest.mark.slow
def test_recorded_figures_make_the_page_and_each_part_keeps_the_other(validation, tmp_path):
    (tmp_path / "test_some.py").write_text(RECORDING, encoding="utf-8")
    (tmp_path / "scripts/coverage_study.py").write_text("print('## Coverage\\n\\n95 of 100')")

    validation("coverage")
    page = validation("tests")

    assert "| A \\| B | simulated | 1 | 0.5, 0.667; 0.1, 0.667 |" in page
    assert "| A disc | measured (a laboratory) |  | 0.17 ± 0.01 |" in page
    assert "measured records: [Gamma](#gamma)." in page
    assert "closed forms: [Taps](#taps)." in page
    assert page.index("## Gamma") < page.index("## Taps") < page.index("95 of 100")
    assert validation("coverage") == page


@pytest.mark.parametrize("outcome", ["failure", "error", "skipped"])
def test_a_test_that_did_not_pass_is_named_and_stops_the_page(script, tmp_path, outcome):
    report = tmp_path / "report.xml"
    report.write_text(
        f'<a><testcase classname="m" name="t"><{outcome} message="why"/></testcase></a>'
    )

    with pytest.raises(SystemExit, match=r"m\.t: why"):
        script("write_validation").read_rows(report)


def test_without_the_public_data_nothing_is_written(validation, tmp_path, monkeypatch):
    monkeypatch.setattr("write_validation.PUBLIC_DATA", tmp_path / "absent")

    with pytest.raises(SystemExit, match="public measurements"):
        validation("tests")

    assert not (tmp_path / "page.md").exists()


def test_a_missed_coverage_is_written_down_and_a_crash_is_not(validation, tmp_path):
    for program, message in (("print('## Missed'); exit(1)", "missed"), ("1 / 0", "failed")):
        (tmp_path / "scripts/coverage_study.py").write_text(program)

        with pytest.raises(SystemExit, match=message):
            validation("coverage")

        assert "## Missed" in (tmp_path / "page.md").read_text()


def test_one_benchmark_is_refreshed_alone_and_a_faulty_one_loses_nothing(script, monkeypatch):
    module = script("write_benchmarks")
    monkeypatch.setattr("psutil.cpu_percent", lambda interval: 0)

    def prints(**texts):
        for name, text in texts.items():
            (module.SCRIPTS / f"benchmark_{name}.py").write_text(f"print({text!r})")

    prints(a="## A, simulated: 1 s", b="## B, measured: 1 s")
    module.write_page([])
    prints(a="## A, simulated: 2 s", b="## B, measured: 2 s")
    module.write_page(["b"])
    page = module.PAGE.read_text(encoding="utf-8")

    assert (
        page.index(module.hardware()) < page.index("simulated: 1 s") < page.index("measured: 2 s")
    )
    prints(a="simulated, with no title", b="## B, of unknown data")
    with pytest.raises(SystemExit, match="not refreshed: a, b"):
        module.write_page([])
    monkeypatch.setattr(module, "hardware", lambda: "an abacus")
    with pytest.raises(SystemExit, match="another machine"):
        module.write_page(["a"])
    assert module.PAGE.read_text(encoding="utf-8") == page


def test_a_command_is_measured_with_its_memory_and_a_failure_shows_its_output(script, tmp_path):
    run_command = script("measuring").run_command

    used = run_command([sys.executable, "-c", "b'x' * 2**26"], tmp_path)

    assert used.together >= used.largest > 64
    assert run_command(["true"], tmp_path).largest < 32  # and not that of pytest
    with pytest.raises(SystemExit, match="ZeroDivisionError"):
        run_command([sys.executable, "-c", "1 / 0"], tmp_path)
