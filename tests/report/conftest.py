import os
import runpy
import shutil
from pathlib import Path

import pytest

from sparge.campaign.plan import plan_campaign
from sparge.steps.report import write_report


@pytest.fixture
def stated(campaign):
    """Computes runs with stated holdups, which need no raw file. Each is name: further settings."""

    def compute(runs, top="column: {diameter: 19 cm}\n"):
        own = "holdup: {mean: 0.2, wall_parameter: 0.5, mean_sd: 0.01}"
        lines = (
            f"  {name}: {{{more if 'holdup' in more else ', '.join(filter(None, [own, more]))}}}\n"
            for name, more in runs.items()
        )
        campaign.settings(f"{top}runs:\n{''.join(lines)}")
        assert not campaign.compute()
        return plan_campaign()

    return compute


@pytest.fixture
def report(campaign):
    """Writes the report, and returns the folder of results."""

    def write():
        write_report(plan_campaign())
        return campaign.folder / "results"

    return write


@pytest.fixture(scope="session")
def installed():
    """Skips the test without a program, unless .ci/run has installed it."""

    def require(program, package):
        if not (shutil.which(program) or os.environ.get("SPARGE_TEST_VIEWERS")):
            pytest.skip(f"{program} is not installed; it is in Debian's package {package}")

    return require


@pytest.fixture(scope="module")
def tab(installed):
    installed("chromium", "chromium")
    with runpy.run_path(Path(__file__).parents[2] / "scripts/chromium.py")["chromium"]() as opened:
        yield opened
