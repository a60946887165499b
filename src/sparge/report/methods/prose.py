"""Sentences about one run, and the paragraph that they make for many."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from sparge.report.methods.references import cite

Number = float | Sequence[float]
_MOST_NAMED = 8
_COUNTED = re.compile(r"(\d+)( [^\d()]*)\(s\)")  # As in "3 NaI detector(s)".


@dataclass(frozen=True)
class Sentence:
    """`template` has `{}` for each entry of `numbers`, and may cite. It holds no user's text."""

    template: str
    numbers: tuple[tuple[float, ...], ...] = ()


Prose = Iterator[Sentence | str]


def say(template: str, *numbers: Number) -> Sentence:
    """A sentence with numbers. Several for one place, or several runs', are given as a range."""
    each = (tuple(n) if isinstance(n, Sequence) else (n,) for n in numbers)
    return Sentence(template, tuple(each))


def listed(words: Iterable[str]) -> str:
    *first, last = words
    return f"{', '.join(first)} and {last}" if first else last


def named_runs(names: Sequence[str]) -> str:
    if len(names) > _MOST_NAMED:
        names = [*names[: _MOST_NAMED - 2], f"{len(names) - _MOST_NAMED + 2} more"]
    return ("runs " if len(names) > 1 else "run ") + listed(names)


def _written(number: float) -> str:
    return f"{number:.0f}" if 1e4 <= abs(number) < 1e9 else f"{number:.4g}"


def _span(values: Iterable[float]) -> str:
    known = [value for value in values if math.isfinite(value)] or [math.nan]
    return " to ".join(dict.fromkeys(_written(end(known)) for end in (min, max)))


def _scope(names: Sequence[str], everyone: Sequence[str]) -> str:
    others = sorted(set(everyone) - set(names), key=everyone.index)
    if not others:
        return ""
    is_most = len(names) > _MOST_NAMED >= len(others)
    return f" (all but {named_runs(others)})" if is_most else f" ({named_runs(names)})"


def paragraph(by_run: Mapping[str, Iterable[Sentence | str]], cited: set[str]) -> str:
    """Each sentence once, in order. One that is not true of every run names its own."""
    order: list[str] = []
    said: dict[str, dict[str, list[Sentence]]] = {}
    for run, sentences in by_run.items():
        place = 0
        for each in (Sentence(s) if isinstance(s, str) else s for s in sentences):
            if each.template not in said:
                order.insert(place, each.template)
            said.setdefault(each.template, {}).setdefault(run, []).append(each)
            place = order.index(each.template) + 1
    written = []
    for template in order:
        places = zip(*(s.numbers for own in said[template].values() for s in own), strict=True)
        text = cite(template, cited).format(*(_span(v for n in p for v in n) for p in places))
        text = _COUNTED.sub(lambda m: m[1] + m[2] + "s" * (m[1] != "1"), text)
        written.append(text.removesuffix(".") + _scope(list(said[template]), list(by_run)) + ".")
    return " ".join(written)
