"""The further runs that a sweep stands for: the same run, with one setting changed."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from sparge.campaign.settings.run import Run
from sparge.campaign.settings.sample_sheet import parse_heading
from sparge.campaign.settings.tree import Keys


@dataclass(frozen=True)
class Variant:
    """The run `base`, with `written` at the dotted `key`. `number` counts the values from 1."""

    base: str
    key: str
    number: int
    written: str

    @property
    def name(self) -> str:
        """The variant's name as a run, and so that of its folder of results."""
        return f"{self.base}~{self.key}~{self.number}"

    @property
    def keys(self) -> Keys:
        """The dotted key, cut into its parts."""
        return parse_heading(self.key)[0]

    def value_in(self, run: Run) -> Any:
        """The setting as it was understood, in SI units."""
        value: Any = run
        for key in self.keys:
            value = _part(value, key)
        return value

    def settings(self, written: dict[str, Any], base: Run) -> Any:
        """The base run's `written` settings, with this one changed."""
        return _changed(written | {"sweep": None, "published": None}, base, self.keys, self.written)


def _part(understood: Any, key: str | int) -> Any:
    if isinstance(understood, list | tuple):
        return understood[key] if isinstance(key, int) and key < len(understood) else None
    return (
        understood.get(key) if isinstance(understood, dict) else getattr(understood, str(key), None)
    )


def _changed(written: Any, understood: Any, keys: Keys, value: str) -> Any:
    if not keys:
        return value
    key, inner = keys[0], _part(understood, keys[0])
    if isinstance(key, int) and inner is not None:
        items = list(written) if isinstance(written, list) else [written]
        items[key] = _changed(items[key], inner, keys[1:], value)
        return items
    if isinstance(written, str) and getattr(understood, "shorthand", None):
        written = {understood.shorthand: written}
    mapping = written if isinstance(written, dict) else {}
    return mapping | {str(key): _changed(mapping.get(key), inner, keys[1:], value)}


def variants_of(name: str, run: Run) -> Iterator[Variant]:
    """One variant for each value of each key that the run `name` sweeps."""
    for key, values in run.sweep.items():
        yield from (Variant(name, key, number, each) for number, each in enumerate(values, 1))
