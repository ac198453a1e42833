"""Bind a layout to one sheet: which column is which, and how each one's cells are parsed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from engine.messages import Message
from engine.messages import Message as _
from imports.formats import header as headers
from imports.formats import split_values, statements, times, values
from imports.formats.header import Heading, Row
from imports.formats.layout import Column, Layout, choices_in
from imports.formats.meaning import Meaning, Words, meaning_of
from imports.formats.neighbours import Neighbours
from imports.formats.reading import Finding, InputRefused, Place
from imports.formats.sheets import Sheet
from imports.formats.split_values import Parts
from imports.formats.statements import Angle


def _cell(row: Row, index: int) -> str:
    return row[index] if index < len(row) else ""


def _width_rank(heading: Heading) -> int:
    """Where a part of an address comes, from the widest."""
    parts = ("都道府県", "市区町村", "町字", "番地")
    return next((rank for rank, word in enumerate(parts) if word in heading.text), len(parts))


@dataclass(frozen=True)
class Bound:
    """A layout's column as one sheet has it."""

    column: Column
    index: int
    heading: Heading
    meaning: Meaning
    parts: Parts | None

    def text_in(self, row: Row) -> str:
        """Its text in a row, joined if it is in parts. Raises Refusal if they don't join."""
        if self.parts:
            return self.parts.join([_cell(row, index) for index in self.parts.indexes])
        return _cell(row, self.index)

    def parse(self, text: str) -> Any:
        """The value of that text; None if it is blank."""
        parse, meaning = self.column.parse, self.meaning
        # A name may well be "NA" or "-".
        if not values.strip(text) or (
            parse not in (values.name, values.code) and values.is_blank(text)
        ):
            return None
        if meaning.angle not in (None, Angle.DEGREES) and not self.parts:
            return parse(split_values.unpacked_angle(text, meaning.angle))
        if meaning.zone:
            return parse(text, meaning.zone)
        return parse(text) if meaning.scale == 1 else parse(text, meaning.scale)


class Binding:
    """A sheet's header, and the titles, notes and neighbouring columns that qualify it."""

    def __init__(self, sheet: Sheet, layout: Layout) -> None:
        self.layout, self.place, self.choices = layout, sheet.place, choices_in(sheet.head)
        self.header = header = layout.find_header(sheet.head)
        self._header_number = sheet.first_number + header.main
        below = sheet.head[header.bottom + 1 :]
        self.first_rows = [row for row in below if any(row) and not headers.is_note(row)]
        self.notes: list[Words] = [
            (statements.plain(cell[:500]), sheet.place.at(sheet.first_number + index, value=cell))
            for index, row in enumerate(sheet.head)
            if index < header.top or (index > header.bottom and headers.is_note(row))
            for cell in [",".join(headers.filled(row))]
            if cell
        ]
        self.candidates = layout.candidates(header, self.choices)
        used = {index for indexes in self.candidates.values() for index in indexes}
        self.neighbours = Neighbours.among(header.headings, used, self.sample)
        self.notes += [(words, self._place_of(index)) for words, index in self.neighbours.notes]
        self.notes += self._title_in_group_row(sheet)
        # Excel users put "単位:千棟" beside the header as well as above it.
        self.notes += [
            (words, self._place_of(index))
            for index, heading in enumerate(header.headings)
            if "単位:" in (words := statements.plain(heading.text)) and not self.sample(index)
        ]
        self._bound: dict[str, Bound] = {}

    def _title_in_group_row(self, sheet: Sheet) -> list[Words]:
        """A title with a date beside it looks like a row of groups, but is about every column."""
        top = self.header.top
        if top == self.header.main or not (title := _cell(sheet.head[top], 0)):
            return []
        if any(0 in self.candidates.get(name, ()) for name in ("lat", "lon")):
            return []  # it heads a pair of them, and another pair may be in the other datum
        return [(statements.plain(title), sheet.place.at(sheet.first_number + top, value=title))]

    def sample(self, index: int) -> str:
        """The first value in a column."""
        return next(filter(values.strip, (_cell(row, index) for row in self.first_rows)), "")

    def heading_text(self, index: int) -> str:
        headings = self.header.headings
        return headings[index].text if index < len(headings) else ""

    def _place_of(self, *indexes: int) -> Place:
        return self.place.at(self._header_number, ", ".join(map(self.heading_text, indexes)))

    def words(self, name: str) -> list[Words]:
        """What a bound column's heading says."""
        bound = self._bound[name]
        return [(remark, self._place_of(bound.index)) for remark in bound.heading.remarks]

    def _refusal(self, indexes: Sequence[int], message: Message) -> InputRefused:
        return InputRefused([Finding(self._place_of(*indexes), message)])

    def _preferred(self, column: Column, found: list[int]) -> list[int]:
        """Of the columns that could be this one, those that most surely are."""
        headings = self.header.headings
        # A column under its own name outranks one that only has an alias.
        for key in column.ranked_keys[: None if column.first_alias_wins else 1]:
            if own := [index for index in found if key in headings[index].keys]:
                found = own
                break
        remarks = {index: " ".join(headings[index].remarks) for index in found}
        if column.parse is values.name:  # 名称 beside 名称(カナ)
            return [index for index in found if not remarks[index]] or found
        if column.parse is values.degrees:  # the same position in two datums or notations
            for words in ("世界測地|jgd|wgs", "10進|十進|decimal"):
                found = [
                    i for i in found if any(w in remarks[i] for w in words.split("|"))
                ] or found
        return found

    def _parts(self, column: Column, found: list[int]) -> Parts | None:
        headings = self.header.headings
        if column.parse is times.moment:
            return split_values.time_parts(
                column, headings, self.candidates[column.name], self.sample
            )
        if column.parse is values.degrees:
            return split_values.angle_parts(column, headings, found)
        if column.name == "address" and len(found) > 1:  # as town, street and number
            return Parts(tuple(sorted(found, key=lambda i: _width_rank(headings[i]))), "".join)
        return None

    def _check_unheaded_minutes(self, index: int) -> None:
        """Whole degrees beside a column of small numbers are probably only part of the angle."""
        pairs = [(_cell(row, index), _cell(row, index + 1)) for row in self.first_rows]
        pairs = [(values.tidy(a), values.tidy(b)) for a, b in pairs if values.strip(a)]
        if (
            pairs
            and not self.heading_text(index + 1)
            and all(whole.isdecimal() and headers.is_value(rest) for whole, rest in pairs)
        ):
            message = _(
                "The next column has no heading, and may hold minutes. Head the columns "
                "緯度, 緯度分, 緯度秒 and 経度, 経度分, 経度秒."
            )
            raise self._refusal([index], message)

    def _meaning(self, bound: Bound, notes: Sequence[Words]) -> Meaning:
        place = self._place_of(bound.index)
        return meaning_of(bound.column, self.layout, bound.heading, place, notes)

    def bind(self) -> dict[str, Bound]:
        """Each column that the sheet has, by name. Raises InputRefused if one is unclear."""
        for column in self.layout.columns:
            if not (found := self.candidates.get(column.name)):
                continue
            found = self._preferred(column, found)
            parts = self._parts(column, found)
            is_only_a_label = column.first_alias_wins and not column.required
            if len(found) > 1 and not (parts or is_only_a_label):
                message = _(
                    "These columns mean the same thing. Choose one (--column %(name)s=HEADING), "
                    "or remove the others.",
                    name=column.name,
                )
                raise self._refusal(found, message)
            index = parts.indexes[0] if parts else found[0]
            if column.parse is values.degrees and not parts:
                self._check_unheaded_minutes(index)
            heading = self.neighbours.headings[index]
            if parts and column.parse is times.moment:  # the zone may be on the clock's heading
                remarks = [r for i in parts.indexes for r in self.header.headings[i].remarks]
                heading = replace(heading, remarks=tuple(remarks))
            self._add(Bound(column, index, heading, Meaning(), parts))
        return self._bound

    def _add(self, bound: Bound) -> Bound:
        bound = replace(bound, meaning=self._meaning(bound, self.notes))
        self._bound[bound.column.name] = bound
        return bound

    def bind_at(self, column: Column, index: int, remarks: Sequence[str]) -> Bound:
        """Bind a column that a reader has found itself, with any units that it saw."""
        heading = (*self.neighbours.headings[index : index + 1], headers.NO_HEADING)[0]
        heading = replace(heading, remarks=(*heading.remarks, *remarks))
        return self._add(Bound(column, index, heading, Meaning(), None))

    def is_changed_by(self, notes: Sequence[Words]) -> bool:
        """Whether any column would be read otherwise under these notes."""

        def effect(meaning: Meaning) -> tuple[object, ...]:
            angle, zone = meaning.angle or Angle.DEGREES, meaning.zone or times.JST
            return meaning.scale, meaning.is_percent, angle, zone

        return any(
            effect(self._meaning(bound, notes)) != effect(bound.meaning)
            for bound in self._bound.values()
        )
