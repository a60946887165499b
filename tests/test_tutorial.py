"""The tutorial, followed block by block as a reader would."""

import doctest
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from sparge import open_result

TEXT = (Path(__file__).parents[1] / "docs/tutorial.md").read_text(encoding="utf-8")
# A block of a file's content follows a sentence that ends with the file's name.
BLOCKS = re.findall(r"(?:`([^`\n]+)`:\n\n)?```(\w+)\n(.*?)```", TEXT, re.DOTALL)


def type_in(line, monkeypatch):
    program, *arguments = shlex.split(line)
    if program == "cd":
        return monkeypatch.chdir(*arguments)
    done = subprocess.run([sys.executable, "-m", program, *arguments], capture_output=True)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.workflow
def test_the_tutorial_leads_from_one_file_to_a_report(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    session = doctest.DocTestRunner()

    for name, language, content in BLOCKS:
        if language == "sh":
            for line in content.splitlines():
                type_in(line, monkeypatch)
        elif language == "pycon":
            session.run(doctest.DocTestParser().get_doctest(content, {}, "tutorial", None, 0))
        else:
            Path(name).write_text(content, encoding="utf-8")

    assert session.tries > session.failures == 0
    assert "Air-water in a 19 cm column" in Path("results/report.html").read_text(encoding="utf-8")
    for run, planted in (("a", 0.20), ("b", 0.24)):
        found = open_result(f"results/{run}/gamma.nc")
        assert found.mean_holdup.item() == pytest.approx(planted, abs=0.003)
        assert found.attrs["flags"] == ""
