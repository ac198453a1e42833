"""A table's header: one row or several, with merged cells and perhaps a row of units."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

from imports.formats import statements, values

Row = list[str]

MOST_COLUMNS = 500  # in which a heading is looked for
NOTE_MARKS = (
    "#",
    "※",
    "*",
    "注",
    "(注",
    "出典",
    "備考",
    "単位",
    "(単位",
    "source:",
    "note:",
    "notes:",
)
_BRACKETED = re.compile(r"[(\[【〔]([^)\]】〕]*)[)\]】〕]")
# Words that qualify a heading without brackets: 緯度_世界測地系, 10進経度, 木造旧耐震_千棟.
_QUALIFIER = re.compile(
    rf"{statements.DATUM_WORDS}|(?:10|十|60)進[法数]?|度\.?分秒|(?<![a-z])(?:utc|jst)$"
    rf"|[百千万][{statements.COUNTERS}]$|%$"
)
_VALUE = re.compile(r"(?!(19|20)\d\d-(\d\d){1,2}$)[+-]?\.?\d[\d.,:/°′″'\"度分秒 e+-]*[ne]?")
_UNIT_WORDS = {"度", "分", "秒", "°", "′", "″", "'", '"', "min", "-", "%", "単位", "unit", "units"}
_MARK_ALONE = re.compile(r"\(?(※|注|注記|備考|出典)\d*[):.]?")
_STATEMENT = re.compile(r"測地系|単位[:は]|度\.?分秒|世界時|\butc\b|\bdatum\b|\bunits?:")
_WHOLE = ("計", "合計", "総数", "total")


class Head(list[Row]):
    """The first rows of a sheet, with the headings that were chosen for its columns."""

    def __init__(self, rows: Iterable[Row], choices: Mapping[str, str]) -> None:
        super().__init__(rows)
        self.choices = choices


@lru_cache(8192)
def key_of(text: str) -> str:
    """A heading as it is compared: without case, spaces, brackets or qualifiers."""
    words = _BRACKETED.sub("", values.tidy(text[:200]).lower())
    return re.sub(r"[\s_\-.・#*:]", "", _QUALIFIER.sub("", words)).replace("〜", "~")


def with_name(heading: str, name: str) -> str:
    """Another heading that keeps this one's unit."""
    return " ".join([name, *(found[0] for found in _BRACKETED.finditer(values.tidy(heading)))])


def _remarks_of(text: str) -> list[str]:
    words = statements.plain(text)
    return [*_BRACKETED.findall(words), *_QUALIFIER.findall(_BRACKETED.sub("", words))]


def filled(row: Row) -> Row:
    """The cells of a row that are not empty, trimmed."""
    return [cell for cell in map(values.strip, row) if cell]


def is_value(cell: str) -> bool:
    """Whether a cell holds a number, an angle or a date, as no heading does."""
    return bool(_VALUE.fullmatch(values.tidy(cell[:50]).lower()))


def is_words(row: Row) -> bool:
    """Whether a row could be part of a header."""
    cells = filled(row[:MOST_COLUMNS])
    return bool(cells) and not any(map(is_value, cells))


def is_note(row: Row) -> bool:
    """Whether a row is a comment or a footnote."""
    cells = filled(row)
    if len(cells) == 2:  # its mark has a cell of its own
        return bool(_MARK_ALONE.fullmatch(values.tidy(cells[0]))) and not is_value(cells[1])
    words = values.tidy(cells[0]).lower() if len(cells) == 1 else ""
    return words.startswith(NOTE_MARKS) or bool(_STATEMENT.search(words))


@lru_cache(4096)
def is_unit(cell: str) -> bool:
    """Whether a cell only qualifies the heading above it."""
    words = statements.plain(cell)
    return bool(
        not key_of(cell)
        or words in statements.ANY_UNIT | _UNIT_WORDS
        or words in tuple(statements.COUNTERS)
        or re.fullmatch(r"d+\.?mm(ss)?|単位:.*", words)
    )


@dataclass(frozen=True)
class Heading:
    """What stands above one column."""

    text: str  # every row of it, as the user would quote it
    title: str  # without the row of units
    keys: frozenset[str]
    # The lowest word alone, when it is one of a group's: the 計 under 木造.
    part_key: str
    remarks: tuple[str, ...]  # what its brackets and its unit say, as `statements.plain` gives

    @property
    def every_key(self) -> frozenset[str]:
        return self.keys | {self.part_key} - {""}


NO_HEADING = Heading("", "", frozenset(), "", ())


def _cell(row: Row, column: int) -> str:
    return " ".join(row[column].split()) if column < len(row) else ""


def _spread_merged_cells(rows: Sequence[Row], width: int) -> list[Row]:
    """A merged cell is saved in its first column only. Repeat it over the others."""
    tiers = [[_cell(row, column) for column in range(width)] for row in rows]
    for level, tier in enumerate(tiers[:-1]):
        for column in range(1, width):
            same_parent = all(upper[column] == upper[column - 1] for upper in tiers[:level])
            has_part = any(lower[column] for lower in tiers[level + 1 :])
            if not tier[column] and same_parent and has_part:
                tier[column] = tier[column - 1]
    return tiers


def _heading(tiers: list[Row], column: int, main_tier: Row) -> Heading:
    cells = list(dict.fromkeys(tier[column] for tier in tiers if tier[column]))
    # In the main row, "M" or "分" is a heading and not a unit.
    own = main_tier[column] if key_of(main_tier[column]) else None
    units = [cell for cell in cells if is_unit(cell) and cell != own] if len(cells) > 1 else []
    words = [key_of(cell) for cell in cells if cell not in units]
    is_grouped = len(words) > 1 and any(
        tier[column] and tier[max(column - 1, 0) : column + 2].count(tier[column]) > 1
        for tier in tiers[:-1]
    )
    keys = {"".join(words[start:]) for start in range(max(len(words) - 1, 1))}
    if not is_grouped:
        keys.update(words)
    elif words[-1] in _WHOLE:
        keys.add("".join(words[:-1]))
    remarks = [remark for cell in cells for remark in _remarks_of(cell)]
    # In 所在地座標(緯度), the brackets hold part of the name.
    keys.update("".join(words) + remark for remark in remarks if remark in ("緯度", "経度"))
    remarks += [statements.plain(cell) for cell in units if not _remarks_of(cell)]
    return Heading(
        " ".join(cells).lstrip("# "),
        " ".join(cell for cell in cells if cell not in units).lstrip("# "),
        frozenset(keys - {""}),
        words[-1] if is_grouped else "",
        tuple(remark.strip() for remark in remarks),
    )


@lru_cache(64)  # to tell a file's kind, every layout tries the same few rows
def _headings(rows: tuple[tuple[str, ...], ...], main: int) -> tuple[Heading, ...]:
    width = max(map(len, rows))
    tiers = _spread_merged_cells(list(map(list, rows)), width)
    return tuple(_heading(tiers, column, tiers[main]) for column in range(width))


@dataclass(frozen=True)
class Header:
    """The rows `top` to `bottom` of a sheet, counted from 0. `main` holds most of the headings."""

    top: int
    main: int
    bottom: int
    headings: list[Heading]

    @classmethod
    def of(cls, head: Sequence[Row], top: int, main: int, bottom: int) -> "Header":
        rows = tuple(tuple(row[:MOST_COLUMNS]) for row in head[top : bottom + 1])
        return cls(top, main, bottom, list(_headings(rows, main - top)))


def is_group_row(row: Row) -> bool:
    """Whether the row above a header names groups of its columns, rather than being a title."""
    cells = filled(row)
    return (
        len(cells) > 1
        and is_words(row)
        and not values.tidy(cells[0]).startswith(NOTE_MARKS)
        and not any(re.match(r"\W*(単位|units?\b)", statements.plain(cell)) for cell in cells)
    )


def divides_merged_cells(upper: Row, lower: Row) -> bool:
    """Whether all of a row's words are parts of cells that are merged in the row above."""
    parts = {c for c, cell in enumerate(lower) if values.strip(cell) and not is_unit(cell)}
    continued = {
        c for c in parts if c - 1 in parts and _cell(upper, c) in ("", _cell(upper, c - 1))
    }
    return bool(continued) and parts == continued | {column - 1 for column in continued}
