"""The settings that each stage resolved, as rows of a table."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from sparge.campaign.settings.values import TableFile
from sparge.report.estimates import StageSummary
from sparge.report.methods.prose import named_runs

_MOST_VALUES = 6


def _leaves(value: Any, key: str = "") -> Iterator[tuple[str, str]]:
    """Dotted keys with their values. Files and how they were read are listed with each run."""
    if isinstance(value, list) and any(isinstance(each, dict) for each in value):
        value = dict(enumerate(value, 1))
    if isinstance(value, dict):
        skipped = TableFile.model_fields if isinstance(value.get("file"), str) else ()
        for name, each in value.items():
            if name not in skipped:
                yield from _leaves(each, f"{key}.{name}".lstrip("."))
    elif value is not None and value != []:
        yield key, _written(value)


def _written(value: Any) -> str:
    if isinstance(value, list):
        return "[" + ", ".join(map(_written, value)) + "]"
    if isinstance(value, float):
        return f"{value:.6g}"
    return value if isinstance(value, str) else json.dumps(value)


def settings_rows(runs: Mapping[str, Mapping[str, StageSummary]]) -> Iterator[tuple[str, str]]:
    """Each key that some stage read, with its value in SI units, by run where they differ."""
    values: dict[str, dict[str, list[str]]] = {}
    for run, stages in runs.items():
        own = {key: value for ran in stages.values() for key, value in _leaves(ran.settings)}
        for key, value in own.items():
            values.setdefault(key, {}).setdefault(value, []).append(run)
    for key in sorted(values, key=lambda key: key.partition(".")[0]):
        found = values[key]
        if len(found) == 1 and len(next(iter(found.values()))) == len(runs):
            yield key, next(iter(found))
        else:
            each = [f"{value} ({named_runs(names)})" for value, names in found.items()]
            more = [f"and {len(each) - _MOST_VALUES} other values"] * (len(each) > _MOST_VALUES)
            yield key, "; ".join(each[:_MOST_VALUES] + more)
