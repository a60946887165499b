"""What a report is made of. The page and the PDF each lay out the same list of blocks.

All text in a block is plain: neither layout ever reads it as markup.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal

from sparge.report.pictures import Picture


@dataclass(frozen=True)
class Span:
    """`code` is for a flag and `key` for a setting. A `label` stands small on a line of its own.

    `link` is the anchor of a `Part`.
    """

    text: str
    style: Literal["", "bold", "code", "key", "italic", "label"] = ""
    link: str = ""


Text = list[Span]


def text(*pieces: Span | str) -> Text:
    return [Span(piece) if isinstance(piece, str) else piece for piece in pieces]


@dataclass
class Paragraph:
    spans: Text
    style: Literal["", "quiet", "notes", "reference"] = ""


@dataclass
class Items:
    items: list[Text]


@dataclass
class Table:
    """The first cell of a row names it. `numbers` marks the columns that must not wrap."""

    head: list[str]
    rows: list[list[Text]]
    numbers: list[bool]
    caption: str = ""
    number: int = 0


@dataclass
class Illustration:
    picture: Picture
    title: str
    caption: str
    number: int = 0


@dataclass
class Box:
    style: Literal["flag", "failed"]
    blocks: list["Block"]


@dataclass
class Fold:
    """The page shows it on request, and the PDF in full if it is `printed`."""

    summary: str
    blocks: list["Block"]
    printed: bool = True


@dataclass
class Part:
    """A heading, with `note` beside it, and all under it. Parts lie within parts."""

    anchor: str
    title: str
    blocks: list["Block"] = field(default_factory=list)
    note: str = ""
    is_run: bool = False


Block = Paragraph | Items | Table | Illustration | Box | Fold | Part


def walk(blocks: Iterable[Block]) -> Iterator[Block]:
    """Every block, in the order of reading."""
    for block in blocks:
        yield block
        if isinstance(block, Box | Fold | Part):
            yield from walk(block.blocks)


def illustrations(blocks: Iterable[Block]) -> list[Illustration]:
    return [block for block in walk(blocks) if isinstance(block, Illustration)]


def number_all(blocks: Sequence[Block]) -> None:
    """Count the figures, and the tables that have a caption."""
    tables = [block for block in walk(blocks) if isinstance(block, Table) and block.caption]
    for kind in (illustrations(blocks), tables):
        for index in range(len(kind)):
            kind[index].number = index + 1
