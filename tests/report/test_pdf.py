import json
import re
import shutil
import subprocess

import pytest

from sparge.campaign.plan import plan_campaign
from sparge.campaign.status import Stamp, report_is_current
from sparge.report import pdf

MARKUP = r"""#panic("x") $a^2$ *b* _c_ <d> @e `f` \n [g] // h -- "i" 'j' ~k"""


@pytest.fixture
def text_of(installed):
    installed("pdftotext", "poppler-utils")

    def read(path):
        done = subprocess.run(["pdftotext", path, "-"], capture_output=True, check=True)
        return " ".join(done.stdout.decode().split())

    return read


def test_users_text_stays_text_and_a_failed_stage_is_told(campaign, report, text_of):
    names = ["#x $y$ *z* <W>", "Опыт Δ", "塔一"]
    runs = {name: {"holdup": {"mean": 0.2, "wall_parameter": 0.5}} for name in names[:2]}
    runs[names[2]] = {"conductivity": {"file": "#lost*.csv", "injection_time": "1 s"}}
    settings = {"name": MARKUP, "notes": "= Not a heading", "column": {"diameter": "19 cm"}}
    campaign.settings(json.dumps(settings | {"runs": runs}, ensure_ascii=False))
    campaign.compute()

    printed = text_of(report() / "report.pdf")

    for words in (MARKUP, "= Not a heading", *(f"Run {name}" for name in names[:2]), "#lost*.csv"):
        assert words in printed
    assert "U+5854) need a font" in printed
    assert printed.index("This report is incomplete") < printed.index("Key results")


def test_the_bytes_depend_on_neither_place_nor_date_nor_cache(
    campaign, stated, report, tmp_path, monkeypatch
):
    stated({"a": ""})
    results = report()
    moved = shutil.copytree(campaign.folder, tmp_path / "elsewhere")
    for folder in (".sparge", "results/figures"):
        shutil.rmtree(moved / folder)
    monkeypatch.chdir(moved)
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "86400")
    report()

    for name in ("report.pdf", "report.html", "figures/a/holdup.svg"):
        assert (moved / "results" / name).read_bytes() == (results / name).read_bytes()
    assert b"CreationDate" not in (results / "report.pdf").read_bytes()


def test_a_crash_of_typst_costs_only_the_pdf_and_is_told(stated, report, tmp_path, monkeypatch):
    plan = stated({"a": ""})
    assert (report() / "report.pdf").exists()
    (tmp_path / "typst.py").write_text("import os; os.kill(os.getpid(), 9)")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))

    results = report()

    told = "report.pdf could not be written: typst ended with status -9"
    assert told in (results / "report.html").read_text(encoding="utf-8")
    assert Stamp.load(plan).problem.startswith(told)
    assert "mean_holdup" in (results / "summary.csv").read_text(encoding="utf-8")
    assert not (results / "report.pdf").exists()
    assert not report_is_current(plan_campaign())


def test_runs_beyond_the_limit_keep_their_key_results(stated, report, text_of, monkeypatch):
    stated({f"r{n}": f"holdup: {{mean: 0.1{n}1, wall_parameter: 0}}" for n in range(3)})
    monkeypatch.setattr(pdf, "MOST_FIGURES", 2)

    printed = text_of(report() / "report.pdf")

    assert re.findall(r"Figure \d", printed) == ["Figure 1", "Figure 2"]
    assert "shows 2 of the 3 runs in full" in printed
    assert "0.121" in printed
