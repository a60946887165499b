"""What a step may read, with a record of all that it did read."""

import json
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from sparge.campaign.digests import record_sha256, sha256
from sparge.campaign.job import Job, result_path
from sparge.core import Flag, InputError
from sparge.io.netcdf import open_result
from sparge.io.tables import Reading, Table, TableSource, read_blocks

if TYPE_CHECKING:
    import xarray


class Inputs:
    """A job's settings, raw files and earlier results."""

    def __init__(self, job: Job, threads: int = 1) -> None:
        self.job, self.settings, self.threads = job, job.settings, threads
        self.readings: dict[str, Reading] = {}
        self.earlier: dict[str, xarray.Dataset] = {}

    @property
    def radius(self) -> float:
        """That of the bore, in m."""
        return float(self.settings["column"]["diameter"]) / 2

    @staticmethod
    def label(named: Mapping[str, Any]) -> str:
        """A file's name, with the part of it that is meant."""
        parts = [named["sheet"], *(f"{key} = {value}" for key, value in named["rows"].items())]
        chosen = ", ".join(filter(None, parts))
        return str(named["file"]) + (f" ({chosen})" if chosen else "")

    def blocks(self, named: Mapping[str, Any]) -> Iterator[Table]:
        """The table that the settings `named` point to, a block at a time."""
        for block in read_blocks(TableSource.of(named)):
            self.readings[self.label(named)] = block.reading
            yield block

    def table(self, named: Mapping[str, Any]) -> Table:
        """The whole table that the settings `named` point to."""
        return Table.join(list(self.blocks(named)))

    def result(self, stage: str) -> "xarray.Dataset":
        """The result of an earlier stage of this run, which must be the one that was planned."""
        if stage not in self.earlier:
            path = result_path(*self.job.source(stage))
            self.earlier[stage] = open_result(path)
            if self.earlier[stage].attrs["fingerprint"] != self.job.upstream[stage]:
                raise InputError(f"{path} is out of date. Repeat the run with `sparge run`.")
        return self.earlier[stage]

    @property
    def flags(self) -> list[Flag]:
        """Those raised in reading the raw files so far."""
        return [flag for reading in self.readings.values() for flag in reading.flags]

    def provenance(self) -> dict[str, str]:
        """Global attributes that say what the result was made from."""
        job = self.job
        for name, planned in job.files.items():
            if record_sha256(name) != planned:
                raise InputError(f"{name}: the file changed during the run. Repeat the run.")
        results = [result_path(*job.source(stage)) for stage in job.upstream]
        simulated = any(reading.simulated for reading in self.readings.values()) or any(
            data.attrs["simulated_input"] == "yes" for data in self.earlier.values()
        )
        return {
            "stage": job.stage,
            "settings": json.dumps(job.settings),
            "input_sha256": json.dumps(job.files | {str(path): sha256(path) for path in results}),
            "reading": json.dumps({name: each.describe() for name, each in self.readings.items()}),
            "simulated_input": "yes" if simulated else "no",
            "upstream": json.dumps(job.upstream),
            "code_sha256": job.code,
        }
