"""Find what a sheet of buildings holds, whatever its structures and eras are.

Its structure and its era may each be in a column (a long table, or a tax roll), or in the headings
of its numbers (a wide one). So its columns can't be declared beforehand, as other kinds' are.
"""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from engine.damage.eras import NONWOOD, WOOD
from engine.messages import Refusal
from imports.formats import header as headers
from imports.formats import values
from imports.formats.exposure import facilities
from imports.formats.exposure.stock import structures, years
from imports.formats.exposure.stock.headings import Counted, counted_under
from imports.formats.exposure.stock.named_columns import (
    COLUMNS,
    ERA_NAME,
    STOREYS,
    STRUCTURE,
    USE,
    YEAR,
    amount_column,
    size,
)
from imports.formats.exposure.stock.places import with_places_by_value
from imports.formats.exposure.stock.record import (
    CELL,
    COUNT,
    DISTRICT,
    FLOOR_AREA,
    MUNICIPALITY,
    PEOPLE,
    POSITION,
    SHARE,
)
from imports.formats.exposure.stock.structures import Extent
from imports.formats.header import Header, Row, key_of
from imports.formats.layout import Column, Layout, choices_in, chosen_columns

_MOST_HEADER_ROWS = 6  # e-Stat's workbooks have five
_LAST_HEADER_ROW = 40
_TELLING = re.compile(
    r"構造|木|棟|戸|count|buildings|dwellings|建築|築年|竣工|以前|耐震|wood|structure|year|era|showa|\d{4}|~|[sh]\d"
)
_MOST_LABEL_COLUMNS = 12  # they stand to the left of the numbers
_NAMED = Layout(*COLUMNS)


class FoundColumns(Layout):
    """The columns that one sheet has under one reading of its header."""

    def __init__(self, head: Sequence[Row], header: Header) -> None:
        self.header, self._choices = header, choices_in(head)
        below = head[header.bottom + 1 :]
        self._rows = [row for row in below if any(row) and not headers.is_note(row)]
        self._candidates = _NAMED.candidates(header, self._choices)
        self.found = self._named_columns()
        self.counted = self._counting_columns()
        if not self.is_roll:  # there, such columns only divide the rows further
            for name in (ERA_NAME, STOREYS, USE, "lat", "lon"):
                self.found.pop(name, None)
        own = [
            replace(
                amount_column(name, (name,))
                if counted.measure in (COUNT, SHARE)
                else Column(name, (name,), size),
                japanese=_japanese(counted),
            )
            for name, counted in self.counted.items()
            if name not in (COUNT, FLOOR_AREA, PEOPLE)
        ]
        super().__init__(*COLUMNS, *own)

    def samples(self, index: int) -> list[str]:
        """A column's first values."""
        cells = (values.tidy(row[index]) for row in self._rows if index < len(row))
        return [cell for cell in cells if cell]

    def _holds_numbers(self, index: int) -> bool:
        cells = [cell for cell in self.samples(index) if not values.is_blank(cell)]
        return not cells or any(headers.is_value(cell.rstrip("%棟戸人")) for cell in cells)

    def _best(self, column: Column, indexes: list[int]) -> int:
        headings = self.header.headings
        ranked = (i for key in column.ranked_keys for i in indexes if key in headings[i].keys)
        return next(ranked, indexes[0])

    def _named_columns(self) -> dict[str, int]:
        found = {
            column.name: self._best(column, indexes)
            for column in COLUMNS
            if (indexes := self._candidates.get(column.name))
        }
        for name in (STRUCTURE, YEAR, COUNT):  # these may also head a group of columns
            title = self.header.headings[found[name]].title if name in found else ""
            said = counted_under(title)
            is_group = said and said.names_a_class and self._holds_numbers(found[name])
            if is_group and name not in self._choices:
                del found[name]
        if STRUCTURE in found and found[STRUCTURE] == found.get(YEAR):
            # e-Stat names each row of its header above the last column of labels.
            lowest = key_of(self.header.headings[found[YEAR]].title.split()[-1])
            del found[YEAR if "構造" in lowest else STRUCTURE]
        if "lat" not in found or "lon" not in found:
            found = {name: index for name, index in found.items() if name not in ("lat", "lon")}
        guessed = with_places_by_value(found, self.header.headings, self.samples)
        guessed |= self._labels_by_value(guessed)
        chosen = {name: found[name] for name in self._choices if name in found}
        return {name: i for name, i in guessed.items() if self._choices.get(name) != ""} | chosen

    def _labels_by_value(self, found: dict[str, int]) -> dict[str, int]:
        """Columns of structures or of eras under a heading such as 区分. One may hold both."""
        labels: dict[str, int] = {}
        for index in range(min(len(self.header.headings), _MOST_LABEL_COLUMNS)):
            cells = set(self.samples(index))
            is_free = index not in found.values() or index == found.get(STRUCTURE)
            if not (is_free and cells) or any(map(headers.is_value, cells)):
                continue
            with suppress(Refusal):
                if {WOOD, NONWOOD} <= {structures.structure(cell).group for cell in cells}:
                    labels.setdefault(STRUCTURE, index)
            with suppress(Refusal):
                eras = set(map(years.year_or_era, cells))
                if sum(era.is_known and not era.is_one_year for era in eras) > 1:
                    labels.setdefault(YEAR, index)
        return {name: index for name, index in labels.items() if name not in found}

    def _counting_columns(self) -> dict[str, Counted]:
        """What each column of numbers counts, by a name that it is also given in `found`."""
        counted = {}
        is_long = STRUCTURE in self.found and YEAR in self.found
        # In --column wood_to_1980=旧木, the name stands in for the heading.
        renamed = {
            index: name
            for name, choice in self._choices.items()
            if choice and name not in self._candidates
            for index in chosen_columns(self.header, choice)[:1]
        }
        for index, heading in enumerate(self.header.headings):
            name = renamed.get(index) or values.tidy(heading.title).lower().replace("=", "")[:45]
            said = counted_under(renamed.get(index) or heading.text)
            if not said or index in self.found.values() or not self._holds_numbers(index):
                continue
            if not said.names_a_class:
                name = SHARE if said.measure == SHARE else COUNT if said.measure == COUNT else ""
            elif is_long:
                continue
            elif name in counted:
                name = f"{name} #{index + 1}"
            is_off = name in self._choices and index not in renamed
            if name and name not in self.found and not is_off:
                self.found[name], counted[name] = index, said
        plain = {n: Counted(measure=n) for n in (COUNT, FLOOR_AREA, PEOPLE) if n in self.found}
        return plain | counted

    @property
    def by(self) -> str:
        """The finest of the ways in which it says where; empty if it has none."""
        present = [name for name in ("lat", CELL, DISTRICT, MUNICIPALITY) if name in self.found]
        filled = [name for name in present if self.samples(self.found[name])]
        if not (STRUCTURE in self.found and YEAR in self.found):  # a district's centre, no more
            filled, present = ([n for n in names if n != "lat"] for names in (filled, present))
        finest = next(iter(filled or present), "")
        return POSITION if finest == "lat" else finest

    @property
    def is_roll(self) -> bool:
        """Whether each row is a building, or some of one year, rather than a class of them."""
        if STRUCTURE not in self.found or YEAR not in self.found:
            return False
        has_numbers = COUNT in self.counted or SHARE in self.counted
        return self.by == POSITION or not has_numbers or self.has_single_years

    @property
    def has_single_years(self) -> bool:
        """Whether its column of years begins with no span of them, and no total."""
        try:
            eras = list(map(years.year_or_era, self.samples(self.found[YEAR])))
        except Refusal:
            return ERA_NAME in self.found
        return all(era.is_one_year or era == years.UNKNOWN_ERA for era in eras)

    @property
    def counts_buildings(self) -> bool:
        """Whether it tells structures or eras apart."""
        numbers = [each for each in self.counted.values() if each.measure in (COUNT, SHARE)]
        has_wood = any(each.structure and each.structure.group == WOOD for each in numbers)
        eras = {each.era for each in numbers if each.era}
        has_eras = len(eras) > 1 and not all(era.is_one_year for era in eras)
        if STRUCTURE in self.found and YEAR in self.found:
            return True
        if STRUCTURE in self.found or YEAR in self.found:
            return bool(numbers)
        return has_eras or (has_wood and len(numbers) > 1)

    @property
    def merit(self) -> int:
        """How much of the header it explains."""
        said = self.counted.values()
        return len(self.found) + sum(bool(each.structure) + bool(each.era) for each in said)

    def find_header(self, head: Sequence[Row]) -> Header:
        return self.header

    def candidates(self, header: Header, choices: Mapping[str, str]) -> dict[str, list[int]]:
        # A position may be in several columns, or be given in two datums.
        return {
            name: self._candidates[name] if name in ("lat", "lon") else [index]
            for name, index in self.found.items()
        }


def _japanese(counted: Counted) -> str:
    """What the check shows that a column was read as."""
    measure = {SHARE: "割合", FLOOR_AREA: "床面積", PEOPLE: "居住者数"}.get(counted.measure)
    is_part = counted.is_detail or (
        counted.structure and counted.structure.extent is not Extent.WHOLE
    )
    words = (
        counted.structure,
        is_part and "の内訳",
        counted.era,
        counted.is_unknown and "不詳",
        measure,
    )
    return " ".join(str(word) for word in words if word)


def find_columns(head: Sequence[Row]) -> FoundColumns | None:
    """The reading of a sheet's header that explains most; None if it is no table of buildings."""
    best, top = None, 0
    is_chosen = any(choices_in(head).values())
    for bottom, row in enumerate(head[:_LAST_HEADER_ROW]):
        cells = headers.filled(row[: headers.MOST_COLUMNS])
        is_header = len(cells) > 1 and headers.is_words(row)
        if best and not (is_header and bottom < best.header.top + _MOST_HEADER_ROWS):
            break
        if not is_header:
            top = bottom + 1
            continue
        for first in range(bottom, max(top, bottom + 1 - _MOST_HEADER_ROWS) - 1, -1):
            words = " ".join(
                years.plain_words(cell) for each in head[first : bottom + 1] for cell in each[:60]
            )
            if not (is_chosen or _TELLING.search(words)):
                continue
            found = FoundColumns(head, Header.of(head, first, first, bottom))
            if found.by and found.counts_buildings and found.merit > (best.merit if best else 0):
                best = found
    return _with_row_of_units(head, best) if best else None


def _with_row_of_units(head: Sequence[Row], found: FoundColumns) -> FoundColumns:
    header = found.header
    below = [cell for row in head[header.bottom + 1 :][:1] for cell in headers.filled(row)]
    if below and all(map(headers.is_unit, below)):
        return FoundColumns(head, Header.of(head, header.top, header.main, header.bottom + 1))
    return found


class _AnyColumns(Layout):
    """Stands for every such table where `auto` compares the kinds' layouts."""

    def fit(self, head: Sequence[Row]) -> float:
        # A list of schools may give their structures and years too.
        return float(find_columns(head) is not None and facilities.LAYOUT.fit(head) < 1)

    def as_found_in(self, head: Sequence[Row]) -> Layout:
        return find_columns(head) or self


ANY_LAYOUT = _AnyColumns(*COLUMNS)
