"""Headings: the name and unit in one, and which of them answers to a name."""

import re
import unicodedata

from sparge.io.units import is_table_unit, tidy

_BRACKETED = re.compile(r"(.*?)[\s_]*[\[(]([^\[\]()]*)[\])]")
# One capital after an underscore more often labels a probe (probe_A) than gives its unit.
_SUFFIXED = re.compile(r"(.+?)(?:_|, ?| ?/ ?| in )([^_ ,]+(?:_c?m)?)")
_COUNTERS = re.compile(
    r"#|no|nr|n|index|idx|row|rec(ord)?|point|sample|frame|scan|id|.*serial.*|unnamed.*"
    r"|(row|rec(ord)?|point|sample|frame|scan|device|sensor) ?(no|nr|number|id|index|#)"
)


def key(heading: str) -> str:
    """A heading without regard to case, spacing or underscores."""
    folded = unicodedata.normalize("NFKC", heading).casefold().replace("μ", "u")
    return " ".join(folded.replace("_", " ").split())


def split_heading(heading: str) -> tuple[str, str]:
    """The name and unit of ``x [cm]``, ``x (cm)``, ``x / cm`` or ``x_cm``; else no unit."""
    heading = " ".join(heading.split())
    plain = unicodedata.normalize("NFKC", heading)
    if found := _BRACKETED.fullmatch(plain):
        return found[1], tidy(found[2])
    if found := _SUFFIXED.fullmatch(plain):
        unit = found[2].replace("_", "/")
        is_label = len(unit) == 1 and unit not in "smhV" and not is_temperature(found[1], "")
        if is_table_unit(unit) and not is_label and unit != "in":
            return found[1], tidy(unit)
    return heading, ""


def is_counter(name: str) -> bool:
    """Whether a column numbers the rows or identifies a device, and so measures nothing."""
    return _COUNTERS.fullmatch(key(name).rstrip(".")) is not None


def is_temperature(name: str, unit: str) -> bool:
    """Whether a column is a temperature, by its unit or its name."""
    return unit in ("degC", "degF", "K") or bool(re.fullmatch(r"temp(eratur\w?)? ?\d*", key(name)))


def is_housekeeping(name: str, unit: str) -> bool:
    """Whether a column is one that loggers write beside the signal."""
    return (
        is_counter(name)
        or is_temperature(name, unit)
        or re.fullmatch(r"[khM]?Pa|m?bar|psi", unit) is not None
        or re.search(r"\bbatt(ery)?\b|\bpump\b", key(name)) is not None
    )
