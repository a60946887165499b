"""The files of the virtual pressure taps."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sparge.campaign.simulate.run import Columns, RawFile, VirtualRun
from sparge.virtual.shutoff import as_recorded
from sparge.virtual.taps import record_taps

_RATE = 5.0  # Hz
_SHUTOFF_RATE = 50.0  # Hz
_DURATION = 120.0  # s


def _table(run: VirtualRun, named: Mapping[str, Any], gassed: bool) -> Columns:
    settings, fluids = run.settings["pressure"], run.settings["fluids"]
    start, end = (settings["window"] if gassed else None) or (0, _DURATION)
    time = np.arange(start, end, 1 / _RATE)
    falls = gassed and run.shuts_off("pressure")
    if falls:
        time = run.shutoff_times(_SHUTOFF_RATE)
    table: dict[str, ArrayLike] = {"time [s]": time}
    for name, taps in settings["sections"].items():
        holdup = None
        if falls:
            since = time - run.settings["disengagement"]["shutoff_time"]
            holdup = as_recorded(
                time, run.shutoff.section(since, *taps), run.rng(named, f"{name}.")
            )
        table[f"{name} [Pa]"] = record_taps(
            run.column,
            taps,
            liquid_density=fluids["liquid"]["density"],
            gas_density=fluids["gas"]["density"] or 0.0,
            samples=time.size,
            rng=run.rng(named, name),
            gassed=gassed,
            holdup=holdup,
            liquid_legs=settings["legs"] == "liquid",
        )
    return table


def raw_files(run: VirtualRun) -> Iterator[RawFile]:
    settings = run.settings["pressure"]
    yield RawFile(settings, partial(_table, run, settings, True))
    if zero := settings["zero"]:
        yield RawFile(zero, partial(_table, run, zero, False))
