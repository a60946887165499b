from collections.abc import Iterator
from typing import Any

from sparge.campaign.stages.stage import Stage


def stages(run: dict[str, Any], present: set[str]) -> Iterator[Stage]:
    yield from ()
