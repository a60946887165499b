"""Units as people write them, converted at the edge of the program."""

import math
import re
import unicodedata
from contextlib import suppress
from functools import cache
from typing import Any

from sparge.core import InputError
from sparge.core.arrays import Floats

_SPELLINGS = {
    "°C": "degC", "C": "degC", "deg C": "degC", "oC": "degC", "Celsius": "degC", "° C": "degC",
    "°F": "degF", "F": "degF", "deg F": "degF", "°": "deg", "fps": "1/s", "frames/s": "1/s",
    "MV": "mV", "secs": "s", "Seconds": "s", "Sec": "s", "mins": "min", "Minutes": "min",
    "hrs": "h", "Hours": "h", '"': "inch", "Volts": "V", "CM": "cm", "MM": "mm", "DEG": "deg",
    "microSiemens/cm": "uS/cm", "milliSiemens/cm": "mS/cm",
    "PA": "Pa", "pa": "Pa", "MPA": "MPa", "Mpa": "MPa",
}  # fmt: skip
_PRESSURES = {unit.lower(): unit for unit in ("kPa", "hPa", "bar", "mbar", "psi", "mmHg")}
_UNIT_FACTOR = r"(?:[^\W\d]+|%)(?:(?:\^|\*\*)?-?\d)?"
_UNIT = re.compile(rf"(?:1? ?/ ?)?{_UNIT_FACTOR}(?: ?[ */.] ?{_UNIT_FACTOR}){{0,4}}")
_QUANTITY = re.compile(r"([-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d{1,3})?)\s*(.*)")
_SIGNAL_UNIT = re.compile(r"[munk]?(?:S(?:/[cm]?m)?|V|A|ohm|g/[lL])|volts?|ppm|%|counts?")
_COUNT_RATE = re.compile(
    r"(?P<kilo>k)?(?:cp[sm]|hz|(?:1|c|cts|counts?)? ?(?:/|per) ?(?:s|sec|second|min|minute)"
    r"|(?:(?:cts|counts?)[ *])?(?:s|min)\^?-1)"
)
# Narrower than what pint accepts, which would take the headings t, x, c and a for units.
_IN_TABLES = re.compile(
    rf"{_SIGNAL_UNIT.pattern}|[mcu]?m|inch|in|ft|[mu]?s|sec|seconds|min|minutes|h|hours|days?"
    r"|deg|degrees?|rad|deg[CF]|K|[khM]?Pa|m?bar|psi|k?cp[sm]|cts|[mc]?m/s|Hz",
    re.IGNORECASE,
)


def tidy(unit: str) -> str:
    """One spelling for a unit: no brackets, `u` for micro, `degC` for Celsius."""
    unit = unicodedata.normalize("NFKC", unit.replace("º", "°")).strip().strip("[]()").strip()
    unit = unit.replace("μ", "u").replace("·", "*").replace("−", "-").replace("Ω", "ohm")
    # A capital at the start of a heading's unit is not meant as megametres or megaseconds.
    unit = re.sub(r"^M(?=(m|s|bar)\b)", "m", unit)
    return _SPELLINGS.get(unit) or _PRESSURES.get(unit.lower(), unit)


def is_table_unit(text: str) -> bool:
    """Whether `text` is a unit that turns up in a heading or on a line of its own."""
    return _IN_TABLES.fullmatch(tidy(text)) is not None


def per_second(unit: str) -> float | None:
    """What turns a count rate in `unit`, such as cps or counts/min, into 1/s; None for no rate."""
    found = _COUNT_RATE.fullmatch(tidy(unit).lower())
    if not found:
        return None
    return (1000 if found["kilo"] else 1) / (60 if re.search("min|cpm", found[0]) else 1)


def cf_signal_unit(unit: str) -> str:
    """A signal's unit as the CF conventions spell it, or "1" for one that they do not know."""
    return tidy(unit) if _SIGNAL_UNIT.fullmatch(tidy(unit)) else "1"


@cache
def _registry() -> Any:
    import pint  # Half a second, which jobs on files in SI units need not pay.

    return pint.UnitRegistry()


@cache
def _scale_and_offset(unit: str, target: str) -> tuple[float, float]:
    """A unit typed in capitals, as in `TIME [S]`, is tried in lower case if it does not fit."""
    try:
        return _as_written(unit, target)
    except InputError:
        if unit.isupper():
            with suppress(InputError):
                return _as_written(unit.lower(), target)
        raise


def _as_written(unit: str, target: str) -> tuple[float, float]:
    spelled = tidy(unit)
    if spelled == tidy(target):
        return 1.0, 0.0
    registry = _registry()
    source, goal = _parse_unit(spelled, unit), _parse_unit(tidy(target), target)
    # Pint takes an angle for a pure number, so that it would turn per cent into radians.
    is_angle = ["radian" in str(registry.get_root_units(each)[1]) for each in (source, goal)]
    if not source.is_compatible_with(goal) or is_angle[0] != is_angle[1]:
        raise InputError(f"the unit '{unit}' is the wrong kind: it does not convert to {target}")
    offset = float(registry.Quantity(0.0, source).to(goal).magnitude)
    return float(registry.Quantity(1.0, source).to(goal).magnitude) - offset, offset


def _parse_unit(spelled: str, as_written: str) -> Any:
    if _UNIT.fullmatch(spelled):
        powers = re.sub(r"(?<=[^\W\d])(-?\d)(?![^\W\d])", r"**\1", spelled.replace(".", "*"))
        try:
            return _registry().Unit("1" + powers if powers.startswith("/") else powers)
        except Exception:  # Pint's parser raises many kinds, and all mean the same here.
            pass
    raise InputError(f"'{as_written}' is not a known unit")


def convert(values: Floats, unit: str, target: str) -> Floats:
    """`values`, given in `unit`, expressed in `target`."""
    scale, offset = _scale_and_offset(unit, target)
    return values * scale + offset


def parse_quantity(text: str, target: str) -> float:
    """The value of a text such as ``19 cm`` in the unit `target`.

    The result is rounded to 14 digits, so that `19 cm` and `190 mm` are the very same number.
    """
    found = _QUANTITY.fullmatch(unicodedata.normalize("NFKC", text).replace("−", "-").strip())
    if not found:
        raise InputError(f"'{text}' is not a number followed by a unit")
    number, unit = found.groups()
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", number):
        raise InputError(f"the comma in '{text}' could mark decimals or thousands; use a point")
    value = float(number.replace(",", "."))
    if not unit:
        if value == 0 and target != "K":
            return 0.0
        raise InputError(f"'{text}' has no unit")
    scale, offset = _scale_and_offset(unit, target)
    if not math.isfinite(value * scale):
        raise InputError(f"'{text}' is too large")
    return float(f"{value * scale + offset:.14g}")
