"""The measures of a report on A4, in points.

The PDF and the Word file both take them from here, so that their pages break alike.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from math import ceil
from typing import Any

import numpy as np

from scenarios.exports.reports.document import (
    LEFT,
    PART,
    TOTAL,
    Block,
    Cell,
    Column,
    Heading,
    Paragraph,
    Picture,
    Row,
    Table,
    printable,
    runs_of_groups,
)

PT_PER_IN = 72
PAGE_PT, MARGIN_PT = (595.3, 841.9), 56.65
WIDTH_PT, HEIGHT_PT = (side_pt - 2 * MARGIN_PT for side_pt in PAGE_PT)
WIDTH_IN = WIDTH_PT / PT_PER_IN
CELL_SIDE_PT, CELL_TOP_PT, RULE_PT = 3, 1, 0.5
INDENT_PT, BULLET_PT = 8, 12
BELOW_CAPTION_PT, ABOVE_PICTURE_PT = 2, 8
PICTURE_DPI = 200
NAVY, RULE_COLOUR, NOTICE_FILL = "#1d3c5c", "#b4bcc4", "#fff0c2"
HEADING_FILL, TOTAL_FILL = "#dde6f0", "#eef2f6"

_SLACK_PT = 1.5  # for a font in Word that is a little wider
_ROOMY = 1.08  # for totals and long words, which are the first to wrap in another font
_NARROWEST_TEXT_PT = 90  # to which a column of sentences or long names may wrap
_MOST_HEADING_LINES = 6
_LOW_TABLE_PT = 260  # a table no higher is kept on one page
_FIRST_PAGE_RESERVE_PT = 68  # for the subtitle, a caption, and lines that wrap unforeseen
_WORD = re.compile(r"[!-~]+")  # Japanese breaks anywhere, but these do not
_CHANGE_OF_SCRIPT = re.compile(r"[!-~](?=[^ -~\n])|[^ -~\n](?=[!-~])")


@dataclass(frozen=True)
class Style:
    size_pt: float
    line_pt: float
    before_pt: float = 0
    colour: str = "#000000"
    is_bold: bool = False


STYLES = {
    "title": Style(17, 24, 0, NAVY, is_bold=True),
    "subtitle": Style(9.5, 15, 2, "#444444"),
    "heading1": Style(13, 20, 16, NAVY, is_bold=True),
    "heading2": Style(11, 16, 12, NAVY, is_bold=True),
    "body": Style(9.5, 15, 6),
    "item": Style(9.5, 15, 3),
    "note": Style(7.5, 10.5, 2, "#333333"),
    "notice": Style(8.5, 13, 3),
    "caption": Style(9, 13, 10, NAVY),
    "figure": Style(9, 13, 2, NAVY),
    "cell": Style(8, 11),
    "small": Style(6.5, 11),
    "contents1": Style(9.5, 14, 3),
    "contents2": Style(9, 13),
    "margin": Style(7, 10, 0, "#555555"),
    "warning": Style(8, 10, 0, "#a04000"),
}


@cache
def _font() -> Any:
    import matplotlib_fontja
    from PIL import ImageFont

    return ImageFont.truetype(str(matplotlib_fontja.get_font_ttf_path()), 1000)


@cache
def _letter_width(letter: str) -> float:
    return _font().getlength(letter) / 1000 if letter.isascii() else 1


def text_width_pt(text: str, size_pt: float = STYLES["cell"].size_pt) -> float:
    """The width of a text's longest line."""
    return size_pt * max(sum(map(_letter_width, line)) for line in text.split("\n"))


def shortened(text: str, letters: float) -> str:
    """A text cut to the width of so many full-width letters, on one line."""
    text = printable(text).replace("\n", " ")
    if text_width_pt(text, 1) <= letters:
        return text
    fitting = np.cumsum(list(map(_letter_width, text))) <= letters - 1
    return text[: fitting.sum()].rstrip() + "…"


def _lines(text: str, size_pt: float, width_pt: float) -> int:
    """About how many lines a text takes. A line that wraps is taken to be nearly full."""
    shares = (text_width_pt(line, size_pt) / width_pt for line in text.split("\n"))
    return sum(1 if share <= 1 else ceil(share * 1.06) for share in shares)


def _size_pt(cell: Cell) -> float:
    return STYLES["small" if cell.is_small else "cell"].size_pt


@dataclass(frozen=True)
class Part:
    """As many printed columns of a table as fit the page."""

    columns: Sequence[Column]
    widths_pt: Sequence[float]
    rows: Sequence[Row]

    def _height_pt(self, cells: Sequence[Cell]) -> float:
        lines = max(
            _lines(cell.text, _size_pt(cell), width_pt - 2 * CELL_SIDE_PT)
            for cell, width_pt in zip(cells, self.widths_pt, strict=True)
        )
        return lines * STYLES["cell"].line_pt + 2 * CELL_TOP_PT + RULE_PT

    @property
    def has_groups(self) -> bool:
        return any(column.group for column in self.columns)

    @property
    def height_pt(self) -> float:
        headings = self._height_pt([Cell(column.heading) for column in self.columns])
        groups = 2 * STYLES["cell"].line_pt if self.has_groups else 0
        return groups + headings + sum(self._height_pt(row.cells) for row in self.rows)

    @property
    def stays_together(self) -> bool:
        return len(self.rows) < 20 and self.height_pt <= _LOW_TABLE_PT

    def may_break(self, row: Row) -> bool:
        """Whether a row is so high that it may go on over the page."""
        return self._height_pt(row.cells) > _LOW_TABLE_PT


def _unwrapped_pt(cell: Cell) -> float:
    """Its width, with the gaps that LibreOffice puts between Japanese and other letters."""
    gaps = len(_CHANGE_OF_SCRIPT.findall(cell.text))
    return text_width_pt(cell.text, _size_pt(cell)) + 0.22 * gaps * _size_pt(cell)


def _needs_pt(column: Column, rows: Sequence[Row], index: int) -> tuple[float, float]:
    """The least width in which no figure or word breaks, and the width in which little wraps."""
    heading_pt = _unwrapped_pt(Cell(column.heading))
    cells = [row.cells[index] for row in rows]
    natural_pt = max(
        (_unwrapped_pt(row.cells[index]) * (_ROOMY if row.kind == TOTAL else 1) for row in rows),
        default=0,
    )
    words_pt = (
        text_width_pt(word, _size_pt(cell))
        for cell in (Cell(column.heading), *(cells if column.align == LEFT else ()))
        for word in _WORD.findall(cell.text)
    )
    least_pt = max(
        min(natural_pt, _NARROWEST_TEXT_PT),
        min(_ROOMY * max(words_pt, default=0), 0.6 * WIDTH_PT),
        min(heading_pt / _MOST_HEADING_LINES + 8, heading_pt, _NARROWEST_TEXT_PT),
    )
    readable_pt = min(heading_pt, _NARROWEST_TEXT_PT / 2)
    padding_pt = 2 * CELL_SIDE_PT + _SLACK_PT
    return least_pt + padding_pt, max(least_pt, natural_pt, readable_pt) + padding_pt


def _widths_pt(least_pt: Any, wanted_pt: Any) -> list[float]:
    """Fill the page. If it is too narrow the widest columns wrap, and if not the narrowest grow."""
    limits_pt = (least_pt, wanted_pt) if wanted_pt.sum() > WIDTH_PT else (wanted_pt, WIDTH_PT)
    low_pt, high_pt = 0.0, WIDTH_PT
    for _step in range(20):  # find the width that the columns share, as far as their limits allow
        level_pt = (low_pt + high_pt) / 2
        widths_pt = np.clip(level_pt, *limits_pt)
        low_pt, high_pt = (level_pt, high_pt) if widths_pt.sum() < WIDTH_PT else (low_pt, level_pt)
    return (widths_pt * WIDTH_PT / widths_pt.sum()).tolist()


def _divided(columns: Sequence[Column], least_pt: Any) -> list[list[int]]:
    """The columns after the first, in the fewest even parts that fit. Groups stay whole."""
    room_pt, units = WIDTH_PT - least_pt[0], list[list[int]]()
    for group in runs_of_groups(columns)[1:]:
        is_too_wide = least_pt[group].sum() > room_pt
        units += [[index] for index in group] if is_too_wide else [list(group)]
    for count in range(1, len(units)):
        shares = np.array_split(np.arange(len(units)), count)
        parts = [[index for unit in share for index in units[unit]] for share in shares]
        if all(least_pt[part].sum() <= room_pt for part in parts):
            return parts
    return units or [[]]


def parts_of(table: Table) -> Iterator[Part]:
    """A table as it is printed."""
    printed = [index for index, column in enumerate(table.columns) if column.is_printed]
    columns = [
        replace(column, heading=column.short_heading or column.heading)
        for column in (table.columns[index] for index in printed)
    ]
    rows = [
        Row([row.cells[index] for index in printed], row.kind)
        for row in table.rows
        if row.is_printed
    ]
    least_pt, wanted_pt = np.array(
        [_needs_pt(column, rows, n) for n, column in enumerate(columns)]
    ).T
    wanted_pt[0] += INDENT_PT * any(row.kind == PART for row in rows)
    for others in _divided(columns, least_pt):
        chosen = [0, *others]
        yield Part(
            [columns[index] for index in chosen],
            _widths_pt(least_pt[chosen], wanted_pt[chosen]),
            [Row([row.cells[index] for index in chosen], row.kind) for row in rows],
        )


def breakable(cell: Cell, width_pt: float) -> str:
    """A cell's text, with invisible places to break in any word that is too long for its column."""

    def broken(word: re.Match[str]) -> str:
        fits = text_width_pt(word[0], _size_pt(cell)) <= width_pt - 2 * CELL_SIDE_PT
        return word[0] if fits else "\u200b".join(word[0])

    return _WORD.sub(broken, cell.text)


def text_height_pt(text: str, style_name: str) -> float:
    style = STYLES[style_name]
    return style.before_pt + style.line_pt * _lines(text, style.size_pt, WIDTH_PT - BULLET_PT)


def height_pt(block: Block) -> float:
    """About how much of a page a block takes."""
    match block:
        case Heading():
            return text_height_pt(block.text, f"heading{block.level}")
        case Paragraph():
            return text_height_pt(block.text, block.style)
        case Picture():
            caption_pt = text_height_pt(block.caption, "figure")
            return ABOVE_PICTURE_PT + block.size_in[1] * PT_PER_IN + caption_pt
        case Table():
            caption_pt = text_height_pt(block.caption, "caption") + BELOW_CAPTION_PT
            notes_pt = sum(text_height_pt(note, "note") for note in block.notes)
            return sum(caption_pt + part.height_pt for part in parts_of(block)) + notes_pt
    return HEIGHT_PT


def room_for_a_picture_in(title: str, blocks: Sequence[Block]) -> float:
    """The height that the first page has left for a picture, beside its title and these blocks."""
    used_pt = text_height_pt(title, "title") + sum(map(height_pt, blocks)) + _FIRST_PAGE_RESERVE_PT
    return (HEIGHT_PT - used_pt) / PT_PER_IN
