"""The building blocks of every section: quantities with units, choices, and named files."""

import codecs
from collections.abc import Iterable
from difflib import get_close_matches
from typing import Annotated, Any, ClassVar, Literal

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    WithJsonSchema,
    model_validator,
)
from pydantic_core import PydanticCustomError

from sparge.core import InputError
from sparge.io.units import parse_quantity


def nearest(word: str, known: Iterable[str], what: str) -> str:
    """A sentence that suggests the nearest of the `known` words, or else lists them."""
    choices = list(known)
    close = get_close_matches(word.lower().replace("-", "_"), choices, n=1)
    return f"Did you mean '{close[0]}'?" if close else f"The {what} are: {', '.join(choices)}."


def quantity(si_unit: str, example: str) -> BeforeValidator:
    """Marks a number that is written with a unit and held in `si_unit`."""

    def parse(value: Any) -> float:
        try:
            return parse_quantity(str(value), si_unit)
        except InputError as error:
            raise ValueError(f"{error}. Write it like '{example}'") from error

    schema = WithJsonSchema({"type": ["string", "number"], "examples": [example]})
    return BeforeValidator(parse, json_schema_input_type=Annotated[Any, schema])


def one_of(known: Iterable[str]) -> BeforeValidator:
    """Marks a word from a list, in any case."""
    spelled = {word.lower(): word for word in known}

    def choose(value: Any) -> str:
        if str(value).strip().lower() not in spelled:
            hint = nearest(str(value), spelled.values(), "choices")
            raise ValueError(f"'{value}' is not a choice here. {hint}")
        return spelled[str(value).strip().lower()]

    schema = WithJsonSchema({"enum": list(spelled.values())})
    return BeforeValidator(choose, json_schema_input_type=Annotated[Any, schema])


def _plain_number(value: Any) -> Any:
    if isinstance(value, str) and value.strip().endswith("%"):
        return float(_plain_number(value.strip()[:-1])) / 100
    return value.replace(",", ".") if isinstance(value, str) and value[:2] == "0," else value


def _codec(name: str) -> str:
    try:
        "".encode(name)
        return codecs.lookup(name).name
    except LookupError as error:
        raise ValueError(f"'{name}' is no known encoding; try utf-8 or windows-1252") from error


def _path(text: str) -> str:
    if not text.strip() or any(ord(letter) < 32 for letter in text):
        raise ValueError("this is not a path. Name a file")
    return text.strip().replace("\\", "/")


Number = Annotated[float, BeforeValidator(_plain_number)]
Position = Annotated[float, quantity("m", "95 cm")]
Length = Annotated[float, Field(gt=0), quantity("m", "19 cm")]
Instant = Annotated[float, quantity("s", "60 s")]
Duration = Annotated[float, Field(gt=0), quantity("s", "20 ms")]
Velocity = Annotated[float, Field(ge=0), quantity("m/s", "10 cm/s")]
Frequency = Annotated[float, Field(gt=0), quantity("1/s", "10 Hz")]
Diffusivity = Annotated[float, Field(gt=0), quantity("m2/s", "30 cm2/s")]
Density = Annotated[float, Field(gt=0), quantity("kg/m3", "998 kg/m3")]
Allowance = Annotated[
    Number,
    Field(gt=0, lt=1, description="Systematic uncertainty of the mean holdup, for `holdup.nc`."),
]


class Section(BaseModel):
    """A group of settings. A bare word in its place fills the key named by `shorthand`."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)
    shorthand: ClassVar[str | None] = None

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, given: Any) -> Any:
        given = cls.spelled_out(given)
        if not isinstance(given, dict):
            raise ValueError(f"expected keys here, such as `{next(iter(cls.model_fields))}:`")
        for key in given.keys() - cls.model_fields.keys():
            message = f"unknown key. {nearest(key, cls.model_fields, 'keys here')}"
            raise PydanticCustomError("unknown_key", "{text}", {"key": key, "text": message})
        return given

    @classmethod
    def spelled_out(cls, given: Any) -> Any:
        """The section as a mapping without empty keys."""
        if cls.shorthand and isinstance(given, str):
            return {cls.shorthand: given}
        if given is None:
            return {}
        if not isinstance(given, dict):
            return given
        return {k: v for k, v in given.items() if v is not None or k not in cls.model_fields}


class TableFile(Section):
    """A file, alone or with reading options."""

    shorthand: ClassVar[str | None] = "file"

    file: Annotated[str, AfterValidator(_path)] = Field(
        description="Path from the campaign folder, or an absolute one."
    )
    columns: dict[str, str] = Field({}, description="Our name for a column: the file's heading.")
    units: dict[str, str] | str = Field(
        {}, description="Column: its unit, in place of the file's. One unit serves all lengths."
    )
    sheet: str | None = Field(None, description="Sheet of a workbook, or group of a TDMS file.")
    rows: dict[str, str] = Field({}, description="Heading: the value of the rows to keep.")
    encoding: Annotated[str, AfterValidator(_codec)] | None = Field(
        None, description="Code page of a text file that is neither Unicode nor Windows-1252."
    )
    decimal: Literal[".", ","] | None = Field(
        None, description="Decimal mark, where numbers such as 1,234 leave it open."
    )
    date_order: Annotated[str, one_of(["day_first", "month_first"])] | None = Field(
        None, description="How to read a date such as 01/02/2024."
    )

    @classmethod
    def spelled_out(cls, given: Any) -> Any:
        """The same, with `file: {file: PATH, ...}` laid out beside the other keys."""
        given = super().spelled_out(given)
        if isinstance(given, dict) and isinstance(given.get("file"), dict):
            given = given | {"file": None} | given["file"]
        return given
