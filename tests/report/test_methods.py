import json
import re
from pathlib import Path

import pytest
import typst

import sparge
from sparge.campaign import bundle
from sparge.campaign.plan import plan_campaign
from sparge.campaign.status import survey
from sparge.report import methods
from sparge.report.methods.prose import paragraph, say
from sparge.report.methods.references import WORKS, bibtex
from sparge.report.methods.settings import settings_rows
from sparge.report.outcome import Outcome
from sparge.report.sections import SECTIONS


def outcome():
    plan = plan_campaign()
    return Outcome.of(plan, survey(plan))


def test_every_stage_of_the_workflow_has_a_methods_text():
    rules = "".join(
        path.read_text("utf-8") for path in bundle.SNAKEFILE.parent.glob("workflow/rules/*")
    )
    stages = set(re.findall(r"results/\{run\}/(\w+)\.nc", rules))

    assert len(stages) > 20
    assert stages == methods.WRITERS.keys() == SECTIONS.keys()


def test_every_citation_is_of_a_listed_work_and_every_work_is_cited():
    code = "".join(p.read_text("utf-8") for p in Path(methods.__file__).parents[1].rglob("*.py"))

    assert set(re.findall(r"@([a-z]+\d{4}|sparge)\b", code)) == WORKS.keys()


def test_another_program_reads_every_entry_of_the_bibtex(tmp_path):
    (tmp_path / "all.bib").write_text(bibtex(WORKS), encoding="ascii")
    cites = " ".join(f"@{key}" for key in WORKS)
    (tmp_path / "all.typ").write_text(f'{cites} #bibliography("all.bib", style: "apa")')

    page = typst.compile(tmp_path / "all.typ", format="html", ignore_system_fonts=True).decode()

    assert page.count("<li") == len(WORKS)
    for words in ("Mölder, F.", "Gupta, P. (2002)", "2627–2634", "using CARPT"):
        assert words in page


def test_runs_share_a_sentence_and_one_that_differs_is_named():
    cited = set()
    said = {
        "a": [say("It had {} ring(s) [@gupta2002].", 1), "It was dry.", say("Then {} tap(s).", 1)],
        "b": [say("It had {} ring(s) [@gupta2002].", 3), "It was wet.", say("Then {} tap(s).", 1)],
    }

    assert paragraph(said, cited) == (
        "It had 1 to 3 rings (Gupta, 2002). It was wet (run b). It was dry (run a). Then 1 tap."
    )
    assert cited == {"gupta2002"}


def test_the_text_follows_what_ran_and_cites_nothing_else(campaign):
    campaign.settings("""\
        instruments: {conductivity: {injection_time: 20 s, file: pulse.csv}}
        runs:
          "*@a1*": {conductivity: {filter: {method: butterworth, cutoff: 0.25 Hz}}}
          b: {conductivity: {filter: iterated, baseline: end_points}}
          lost: {column: {diameter: 19 cm}, gamma: {empty: e.csv, full: f.csv, operating: o.csv}}
        """)
    campaign.pulse("pulse.csv")
    assert list(campaign.compute()) == [("lost", "gamma")]

    written = methods.write_methods(outcome(), [])

    filters = written.paragraphs["Conductivity record"]
    assert "wherever bubbles touch the probe (run *@a1*)." in filters
    assert "was set to 0.25 Hz (run *@a1*)." in filters
    assert "filter-and-threshold method of Gupta et al. (2000) (run b)." in filters
    assert "from the first reading to the last (run b)." in written.paragraphs["Residence times"]
    assert not re.search("spline|gamma|nan", written.markdown)
    assert r"(run \*\@a1\*)" in written.markdown
    assert f"Sparge (version {sparge.__version__})" in written.markdown
    entries = re.findall(r"^@\w+\{(\w+),", written.bibtex, re.MULTILINE)
    assert entries == ["danckwerts1953", "gupta2000", "molder2021", "sparge"]


@pytest.mark.parametrize(("closure", "words"), [("kumar", "Kumar et al."), ("joshi", "Joshi's")])
def test_the_closure_that_was_used_is_named(stated, closure, words):
    model = f"gas_velocity: 10 cm/s, models: {{recirculation: {{mixing_length: {closure}}}}}"
    stated({"a": model, "b": ""}, "column: {diameter: 19 cm}\nfluids: {liquid: water, gas: air}\n")

    written, runs = methods.write_methods(outcome(), []), outcome().runs

    assert words in written.paragraphs["Recirculation model"]
    assert written.paragraphs["Recirculation model"].endswith("This applies to run a.")
    assert ("kumar1994" in written.cited) == (closure == "kumar")
    rows = dict(settings_rows({run.name: run.stages for run in runs}))
    assert rows["models.recirculation.mixing_length"] == f"{closure} (run a)"
    assert json.loads(rows["column.diameter"]) == 0.19
