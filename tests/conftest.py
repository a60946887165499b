import json
import textwrap
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from sparge import open_result
from sparge.campaign.plan import plan_campaign
from sparge.campaign.status import State, survey
from sparge.steps.runner import run_job

PUBLIC_DATA = Path(__file__).parents[2] / "shared" / "data"


@pytest.fixture(scope="session")
def public_data():
    """The folder of other groups' measurements, which is not part of the repository."""
    if not PUBLIC_DATA.is_dir():
        pytest.skip("the public measurements are not in ../shared/data; see examples/README.md")
    return PUBLIC_DATA


def pytest_configure(config):
    config.addinivalue_line("markers", "figure: set on every test that uses the fixture `figure`")
    config.addinivalue_line("markers", "study: takes minutes, so only `make validation` runs it")


def pytest_itemcollected(item):
    if "figure" in item.fixturenames:
        item.add_marker("figure")


def written_out(value, digits):
    """Text as it is, and numbers to so many significant digits."""
    if isinstance(value, str):
        return value
    return ", ".join(f"{float(f'{each:.{digits}g}'):g}" for each in np.ravel(value))


@pytest.fixture
def figure(request):
    """Records a row of docs/validation.md, which `scripts/write_validation.py` gathers.

    The cases of a parametrised test share a row if they give the same `check`.
    """

    def record(topic, check, *, data, reference="", found, digits=3):
        assert data.split()[0] in ("measured", "published", "simulated", "exact")
        row = {
            "topic": topic,
            "check": check,
            "data": data,
            "reference": written_out(reference, 6),
            "found": written_out(found, digits),
            "order": request.session.items.index(request.node),
        }
        request.node.user_properties.append(("figure", json.dumps(row)))

    return record


class Campaign:
    """A campaign in the working directory, whose stages can be run without Snakemake."""

    def __init__(self, folder):
        self.folder = folder

    def write(self, name, content):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def settings(self, text):
        self.write("config/config.yaml", textwrap.dedent(text))

    def pulse(self, name, *, mean=40.0):
        """A clean tracer record, injected at 20 s: a gamma curve of variance mean² / 4."""
        time = np.arange(0, 300, 0.5)
        signal = 1 + 30 * stats.gamma.pdf(time - 20, 4, scale=mean / 4)
        rows = (f"{t},{value:.6f}\n" for t, value in zip(time, signal, strict=True))
        return self.write(name, "time [s],outlet [mS/cm]\n" + "".join(rows))

    def compute(self):
        """Run every stage that can run; the cause of each failure, by run and stage."""
        plan = plan_campaign()
        for key, job in plan.jobs.items():
            if {(s.job.run, s.job.stage): s.state for s in survey(plan)}[key] is State.PENDING:
                run_job(job)
        return {(s.job.run, s.job.stage): s.cause for s in survey(plan) if s.state is State.FAILED}

    def result(self, run, stage):
        return open_result(self.folder / "results" / run / f"{stage}.nc")


@pytest.fixture
def campaign(tmp_path, monkeypatch):
    folder = tmp_path / "Säule 1"
    folder.mkdir()
    monkeypatch.chdir(folder)
    return Campaign(folder)
