"""A run of the virtual column, and the files that its instruments save."""

import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sparge.campaign.simulate.truth import planted_classes
from sparge.core.arrays import Floats
from sparge.virtual.column import VirtualColumn
from sparge.virtual.shutoff import Shutoff, shut_off

Columns = Mapping[str, ArrayLike]


@dataclass(frozen=True)
class RawFile:
    """A file that the settings name, and how to make its table."""

    named: Mapping[str, Any]
    make: Callable[[], Columns]


@dataclass(frozen=True)
class VirtualRun:
    """A run's resolved settings and its column."""

    settings: Mapping[str, Any]
    column: VirtualColumn
    seed: int

    def rng(self, named: Mapping[str, Any], purpose: str = "") -> np.random.Generator:
        """A stream for one file, so that runs which share the file share its instrument."""
        return np.random.default_rng([self.seed, zlib.crc32(f"{named['file']}{purpose}".encode())])

    def shuts_off(self, instrument: str) -> bool:
        """Whether this instrument records the run's shut-off."""
        return bool((self.settings["disengagement"] or {}).get("from") == instrument)

    @cached_property
    def shutoff(self) -> Shutoff:
        return shut_off(
            *planted_classes(self.settings, self.column),
            height=self.column.height,
            source_height=self.settings["disengagement"]["source_height"],
            liquid_velocity=self.column.liquid_velocity,
        )

    def shutoff_times(self, rate: float) -> Floats:
        """From zero, or the minute before the shut-off, until well after the gas has left."""
        shutoff = self.settings["disengagement"]["shutoff_time"]
        start, end = min(max(shutoff - 60, 0), shutoff), shutoff + 1.2 * self.shutoff.since[-1]
        return start + np.arange(int((end - start) * rate) + 1) / rate
