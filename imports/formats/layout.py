"""The columns that a kind of table has, and how they are found in a sheet."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from engine.messages import Message
from engine.messages import Message as _
from imports.formats import header as headers
from imports.formats import values
from imports.formats.header import Header, Heading, Row, key_of

_MOST_HEADER_ROWS = 4


@dataclass(frozen=True)
class Column:
    """One column that a reader wants, with the headings that it goes by."""

    name: str
    aliases: tuple[str, ...]  # the first is the usual Japanese heading
    parse: Callable[..., Any]
    required: bool = False  # the header must have it; a row may still leave it blank
    # If it counts things, their Japanese counters. `parse` then takes a multiple, as Number does.
    counts: str = ""
    may_be_percent: bool = False  # its reader asks the table whether it is
    may_hold_marks: bool = False  # such as 999.9, which instruments write for "no value"
    first_alias_wins: bool = False  # rather than two of its headings being refused
    own_scale: str = ""  # a pattern for the factor that defines it, which a heading may repeat

    japanese: str = ""  # its usual heading, if that is not the first alias
    fallback: str = ""  # a pattern for headings, tried only if no alias is found

    @cached_property
    def ranked_keys(self) -> tuple[str, ...]:
        return tuple(map(key_of, (self.name, *self.aliases)))

    @cached_property
    def headings(self) -> frozenset[str]:
        return frozenset(self.ranked_keys)

    def among(self, headings: Sequence[tuple[int, Heading]]) -> list[int]:
        """The positions of those headings that could be its own."""
        found = [index for index, heading in headings if self._goes_by(heading)]
        if found or not self.fallback:
            return found
        return [i for i, h in headings if any(re.fullmatch(self.fallback, key) for key in h.keys)]

    def _goes_by(self, heading: Heading) -> bool:
        """Whether a heading is one of its own. A group's subtotal is not the table's total."""
        if heading.part_key in self.headings:
            return self.required or not self.counts
        return not self.headings.isdisjoint(heading.keys)


# Publishers name the thing that is placed. But a 中心緯度 or 終点緯度 is some other point.
_WHOSE = "(所在地|施設|位置|座標|地点|避難所|避難場所|観測点|教育機関|医療機関|[xy]|の)+"
LAT = Column(
    "lat",
    ("緯度", "北緯", "latitude", "lat_deg", "緯度度", "緯度Y", "震央緯度"),
    values.degrees,
    required=True,
    fallback=f"{_WHOSE}緯度",
)
LON = Column(
    "lon",
    ("経度", "東経", "longitude", "lon_deg", "lng", "long", "経度度", "経度X", "震央経度"),
    values.degrees,
    required=True,
    fallback=f"{_WHOSE}経度",
)


def choices_in(head: Sequence[Row]) -> Mapping[str, str]:
    """The headings that were chosen for a sheet's columns, by the columns' names."""
    return head.choices if isinstance(head, headers.Head) else {}


def quoted(text: str) -> str:
    """A heading as it is compared with the user's choice."""
    return "".join(values.tidy(text).lower().lstrip("# ").split())


def chosen_columns(header: Header, choice: str) -> list[int]:
    """The columns whose heading the user means: the very one, or else that without its unit."""
    numbered = list(enumerate(header.headings))
    exact = [index for index, heading in numbered if quoted(heading.text) == quoted(choice)]
    return exact or [index for index, heading in numbered if key_of(choice) in heading.keys]


class MissingColumns(Message):
    """The refusal of a sheet that lacks columns. It carries what the user needs to pick them."""

    def __init__(self, text: Message, layout: "Layout", head: Sequence[Row]) -> None:
        super().__init__(text.template, **text.values)
        self.layout, self.head = layout, head


class Layout:
    """The columns of one kind of table."""

    def __init__(self, *columns: Column) -> None:
        self.columns = columns
        self.required = [column for column in columns if column.required]

    def candidates(self, header: Header, choices: Mapping[str, str]) -> dict[str, list[int]]:
        """For each column that the header has, the positions that could be it."""
        chosen = {
            column.name: chosen_columns(header, choices[column.name])
            for column in self.columns
            if choices.get(column.name)
        }
        taken = {index for indexes in chosen.values() for index in indexes}
        free = [each for each in enumerate(header.headings) if each[0] not in taken]
        found = {
            column.name: chosen.get(column.name) or column.among(free)
            for column in self.columns
            if choices.get(column.name) != ""
        }
        return {name: indexes for name, indexes in found.items() if indexes}

    def _missing(self, header: Header, choices: Mapping[str, str]) -> list[Column]:
        found = self.candidates(header, choices)
        return [column for column in self.required if column.name not in found]

    def _fits_alone(self, row: Row, choices: Mapping[str, str]) -> bool:
        keys = set(map(key_of, row[: headers.MOST_COLUMNS])) - {""}
        return all(
            not column.headings.isdisjoint(keys) or key_of(choices.get(column.name, "")) in keys
            for column in self.required
        )

    def _with_rows_below(self, head: Sequence[Row], top: int, main: int) -> Header:
        """The header that begins here, with each row below it that is not yet data."""
        header, choices = Header.of(head, top, main, main), choices_in(head)
        for bottom in range(main + 1, min(top + _MOST_HEADER_ROWS, len(head))):
            if not headers.is_words(row := head[bottom]) or headers.is_note(row):
                break
            longer = Header.of(head, top, main, bottom)
            if not (
                all(map(headers.is_unit, headers.filled(row)))
                or headers.divides_merged_cells(head[bottom - 1], row)
                or len(self.candidates(longer, choices)) > len(self.candidates(header, choices))
                or len(self.candidates(Header.of(head, bottom, bottom, bottom), {})) > 1
            ):
                break
            header = longer
        return header

    def find_header(self, head: Sequence[Row]) -> Header:
        """The header that has the required columns, or else the likeliest one."""
        if not self.columns:  # a subclass that knows its headings by other means
            main = self.header_index(head)
            below = [cell for row in head[main + 1 : main + 2] for cell in headers.filled(row)]
            has_units = bool(below) and all(map(headers.is_unit, below))
            return Header.of(head, main, main, main + has_units)
        choices = choices_in(head)
        for main, row in enumerate(head):
            if self._fits_alone(row, choices):
                top = main - 1 if main and headers.is_group_row(head[main - 1]) else main
                return self._with_rows_below(head, top, main)
        starts = [
            index
            for index, row in enumerate(head)
            if len(headers.filled(row)) > 1 and (index < 3 or headers.is_words(row))
        ]

        def rank(header: Header) -> tuple[int, bool, int, int]:
            width = sum(bool(heading.text) for heading in header.headings)
            missing = len(self._missing(header, choices))
            return missing, not headers.is_words(head[header.main]), -width, header.bottom

        # Of two that end on the same row, the later has no title in it.
        found = [self._with_rows_below(head, start, start) for start in reversed(starts[:10])]
        return min(found, key=rank) if found else Header.of(head or [[]], 0, 0, 0)

    def as_found_in(self, head: Sequence[Row]) -> "Layout":
        """Itself; but a layout whose columns depend on the sheet gives those of this one."""
        return self

    def header_index(self, head: Sequence[Row]) -> int:
        return self.find_header(head).main

    def _least_missing(self, head: Sequence[Row]) -> list[Column]:
        return self._missing(self.find_header(head), choices_in(head))

    def fit(self, head: Sequence[Row]) -> float:
        """The share of the required columns that a sheet has."""
        return 1 - len(self._least_missing(head)) / len(self.required)

    def explain(self, head: Sequence[Row]) -> Message:
        """Why a sheet doesn't fit."""
        text = _(
            "These columns were not found: %(columns)s. Check that this is the right kind of "
            "file. If they have other headings, choose them (--column name=HEADING).",
            columns=", ".join(f"{c.name} ({c.aliases[0]})" for c in self._least_missing(head)),
        )
        return MissingColumns(text, self, head)
