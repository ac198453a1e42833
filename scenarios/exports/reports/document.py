"""The description of a report. It is data, so no text in it is ever taken for markup."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from django.utils.translation import pgettext

from core.charts import Draw

LEFT, CENTRE, RIGHT = "left", "center", "right"
# Kinds of row. A part, such as a ward, is indented beneath its subtotal.
PLAIN, SUBTOTAL, PART, TOTAL = "plain", "subtotal", "part", "total"
_UNPRINTABLE = re.compile("[\x00-\x09\x0b-\x1f\x85\u2028\u2029\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 1
    starts_page: bool = False
    is_numbered: bool = True


@dataclass(frozen=True)
class Paragraph:
    text: str
    style: str = "body"  # or item, note or notice: see layout.STYLES


@dataclass(frozen=True)
class Contents:
    """The list of the headings, down to a level. It starts a page."""

    depth: int = 2


@dataclass(frozen=True)
class Picture:
    caption: str
    draw: Draw
    size_in: tuple[float, float]  # on the paper
    reduction: float = 1  # it is drawn this many times as large, so its lettering prints smaller

    @property
    def drawn_in(self) -> tuple[float, float]:
        return self.reduction * self.size_in[0], self.reduction * self.size_in[1]


@dataclass(frozen=True)
class Cell:
    text: str
    value: object = None  # what a workbook holds: a number, text, or None for a blank
    fill: str = ""
    is_dark: bool = False  # its fill needs white text
    is_small: bool = False


@dataclass(frozen=True)
class Column:
    heading: str
    align: str = RIGHT
    group: str = ""  # a heading above it, which it shares with its neighbours
    short_heading: str = ""  # for paper, where there is less room than in a workbook
    is_printed: bool = True  # if not, only the workbook has it


@dataclass(frozen=True)
class Row:
    cells: Sequence[Cell]
    kind: str = PLAIN
    is_printed: bool = True


@dataclass(frozen=True)
class Table:
    """On paper, one that is too wide comes in parts, each with its first column."""

    caption: str
    columns: Sequence[Column]
    rows: Sequence[Row]
    notes: Sequence[str] = ()
    is_printed: bool = True


Block = Heading | Paragraph | Contents | Picture | Table


@dataclass(frozen=True, kw_only=True)
class Document:
    title: str
    subtitle: str
    author: str = ""
    notice: str = ""  # on every page, picture and sheet, such as that the data are the sample's
    footer: str = ""
    blocks: Sequence[Block]

    def numbered(self) -> Iterator[tuple[str, Block]]:
        """Each block with its number, if it has one: 2.1 for a heading, 7 for a table."""
        counts = Counter[str]()
        for block in self.blocks:
            number = ""
            if isinstance(block, Heading) and block.is_numbered:
                is_chapter = block.level == 1
                counts["chapter"] += is_chapter
                counts["section"] = 0 if is_chapter else counts["section"] + 1
                number = str(counts["chapter"]) + ("" if is_chapter else f".{counts['section']}")
            elif isinstance(block, Table | Picture):
                counts[label_of(block)] += 1
                number = str(counts[label_of(block)])
            yield number, block


def label_of(block: Table | Picture) -> str:
    """The word before its number."""
    if isinstance(block, Picture):
        return pgettext("caption", "Figure")
    return pgettext("caption", "Table") if block.is_printed else pgettext("caption", "Extra table")


def runs_of_groups(columns: Sequence[Column]) -> list[range]:
    """The indexes of the columns under each group's heading. A column with none stands alone."""
    starts = [
        index
        for index, column in enumerate(columns)
        if not (index and column.group and column.group == columns[index - 1].group)
    ]
    return list(map(range, starts, [*starts[1:], len(columns)]))


def items(texts: Iterable[object]) -> list[Paragraph]:
    """A list with bullets, in which nothing is said twice."""
    return [Paragraph(text, "item") for text in dict.fromkeys(map(str, texts)) if text]


def printable(text: str) -> str:
    """Text with a space for each control character. One would make a Word file unreadable."""
    return _UNPRINTABLE.sub(" ", text.replace("\r\n", "\n"))
