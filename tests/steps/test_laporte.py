import re
from pathlib import Path

import pytest
import yaml

from sparge.campaign.settings.run import Published
from sparge.report.estimates import summarise
from sparge.report.published import comparisons

SETTINGS = Path(__file__).parents[2] / "examples/laporte/config/config.yaml"


@pytest.mark.slow
def test_every_printed_value_is_met_within_one_per_cent_or_explained(campaign, figure):
    text = re.sub(r" +(liquid_mixing|sweep): .*\n", "", SETTINGS.read_text(encoding="utf-8"))
    campaign.settings(text)

    assert campaign.compute() == {}

    unexplained = []
    for name, run in yaml.safe_load(text)["runs"].items():
        files = (campaign.folder / "results" / name).glob("*.nc")
        printed = [Published(**each | {"value": str(each["value"])}) for each in run["published"]]
        for each in comparisons(printed, {path.stem: summarise(path) for path in files}):
            per_cent = float(each.difference.removesuffix(" %"))
            unexplained += [] if each.published.note else [per_cent]
    assert len(unexplained) > 60
    assert max(map(abs, unexplained)) < 1
    figure(
        "Recirculation",
        "The LaPorte example: printed values that it has no note against, and its worst "
        "difference from them (%)",
        data="published (model results of the sources in examples/laporte)",
        found=[len(unexplained), max(map(abs, unexplained))],
    )
