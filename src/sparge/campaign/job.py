"""One stage of one run: everything that decides its result, and where its files lie."""

import hashlib
import json
import re
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

STATE = Path(".sparge")
SHARED = STATE / "shared"
RESULTS = Path("results")
REPORT = RESULTS / "report.html"
PDF = RESULTS / "report.pdf"
SUMMARY = RESULTS / "summary.csv"
METHODS = RESULTS / "methods.md"
REFERENCES = RESULTS / "references.bib"
REPORT_FILES = (REPORT, PDF, SUMMARY, METHODS, REFERENCES)
FIGURES = RESULTS / "figures"
# While the report covers a complete campaign, this holds a file named by the plan's fingerprint.
REPORT_STAMPS = STATE / "reported"
# What Snakemake takes for a placeholder in any path, with no way to escape it.
PLACEHOLDER = re.compile(r"[{}]|<[a-z][a-z0-9_]*>")


def digest(*parts: Any) -> str:
    """SHA-256 of values that JSON can hold. Order counts, as that of the probes does."""
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()


def result_path(run: str, stage: str) -> Path:
    return RESULTS / run / f"{stage}.nc"


@dataclass(frozen=True)
class Job:
    """`files` maps raw files to their SHA-256, and `upstream` stages to their fingerprints.

    In a sweep, `borrowed` names the run of each upstream stage that the change does not reach.
    """

    run: str
    stage: str
    settings: dict[str, Any]
    files: dict[str, str]
    upstream: dict[str, str]
    code: str
    borrowed: dict[str, str] = field(default_factory=dict)

    @cached_property
    def fingerprint(self) -> str:
        """Changes exactly when the result may change. It holds no date and no path of a machine."""
        return digest(self.run, self.stage, self.settings, self.files, self.upstream, self.code)

    @property
    def identity(self) -> dict[str, str]:
        """The global attributes that make a result this job's."""
        return {"run": self.run, "fingerprint": self.fingerprint}

    @property
    def shared(self) -> Path:
        """Where jobs that differ only in their run keep the result that they have in common."""
        return (
            SHARED / f"{digest(self.stage, self.settings, self.files, self.upstream, self.code)}.nc"
        )

    def source(self, stage: str) -> tuple[str, str]:
        """Run and stage of an upstream result."""
        return self.borrowed.get(stage, self.run), stage

    @property
    def output(self) -> Path:
        return result_path(self.run, self.stage)

    @property
    def log(self) -> Path:
        return Path("logs") / self.run / f"{self.stage}.log"

    @property
    def failure(self) -> Path:
        """Where a failed attempt leaves its fingerprint and, from the second line, its cause."""
        return STATE / "failures" / self.run / f"{self.stage}.txt"

    def to_json(self) -> str:
        return json.dumps({name: getattr(self, name) for name in self.__dataclass_fields__})
