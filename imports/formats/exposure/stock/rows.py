"""Read the rows of a table of buildings by structure and era, long or wide."""

import re
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from engine.damage.eras import NONWOOD, WOOD
from engine.messages import Message as _
from imports.formats import header as headers
from imports.formats import values
from imports.formats.exposure.stock.columns import FoundColumns
from imports.formats.exposure.stock.headings import Counted, check_for_unknown_classes
from imports.formats.exposure.stock.named_columns import STRUCTURE, YEAR
from imports.formats.exposure.stock.places import SUM_LABEL, Places, is_all_places
from imports.formats.exposure.stock.record import CELL, COUNT, DISTRICT, MUNICIPALITY, SHARE
from imports.formats.exposure.stock.structures import ALL, UNKNOWN, Extent, Structure
from imports.formats.exposure.stock.tally import Tally
from imports.formats.exposure.stock.years import (
    ALL_ERAS,
    TOTAL_WORD,
    UNKNOWN_ERA,
    Era,
    ends_as_a_total,
    plain_words,
)
from imports.formats.header import Row, is_value, key_of
from imports.formats.reading import Place
from imports.formats.table import Record, Table

# Beside a municipality's code: 県計, 市部計, or a county, whose towns have rows of their own.
_WIDER_AREA = re.compile(".*計|.+郡|[市郡]部")
# Rows that differ in such a column are of different dates or things, and can't be added up.
_ONE_VALUE = re.compile("時間軸(年次)?|調査年次?|年度|年次|基準日|表章項目|timecode")
_ROWS_NAMED = 20
_TELLING_NUMBERS = 4  # no two places have so many different numbers in common by chance


class Label(NamedTuple):
    """What a number in a table is of."""

    structure: Structure
    era: Era
    measure: str
    is_detail: bool  # see headings.Counted
    totals: int  # how many of the table's other columns say 総数 in its row


def is_wider_area(record: Record) -> bool:
    """Whether a row with a municipality's code is a county's or a district's subtotal."""
    if not (record[MUNICIPALITY] or "").endswith("0"):
        return False
    names = [key_of(cell) for cell in record.cells if key_of(cell) and not is_value(cell)]
    return bool(names and _WIDER_AREA.fullmatch(names[-1]))


def refuse_marks_for_unknown(record: Record, name: str) -> None:
    """Statistics print a dash for none, but n/a is not zero."""
    text = values.tidy(record.text(name))
    if values.is_blank(text) and text not in ("", "-", "ー"):
        record.refuse(name, _("Enter 0 for none. If the number is unknown, remove the row."))


def _structure_of_sheet(table: Table) -> Structure | None:
    """The one structure that a table's title, or else its name, says it is of."""
    titles = " ".join(words for words, _place in table.binding.notes)
    for words in (titles, re.split(r"/| \[", table.place.file)[-1].lower()):
        named = set(re.findall("非木造|木造以外|non-?wood|木造|wood", words))
        groups = {WOOD if name in ("木造", "wood") else NONWOOD for name in named}
        if len(groups) == 1:
            return Structure(groups.pop())
    return None


@dataclass
class TableRows:
    """Tallies one table. Rows of the same place, structure and era are added up."""

    table: Table
    found: FoundColumns
    places: Places
    first_rows: dict[int, int] = field(default_factory=dict)  # of each place
    # A merged cell is saved in its first row only, so a blank one continues the row above.
    _above: dict[str, object] = field(default_factory=dict)
    _in_a_sum: bool = False
    _seen: set[int] = field(default_factory=set)
    _repeats: list[int] = field(default_factory=list)

    def __post_init__(self) -> None:
        table, found = self.table, self.found
        self.tally, self.by = Tally[Label](table), found.by
        headings = table.binding.header.headings
        self._others = [i for i in range(len(headings)) if i not in table.index.values()]
        self._one_valued = {
            index: table.binding.sample(index)
            for index in self._others
            if any(map(_ONE_VALUE.fullmatch, headings[index].keys))
        }
        tells_structure = STRUCTURE in table.index or any(
            each.structure for each in found.counted.values()
        )
        self._of_sheet = None if tells_structure else _structure_of_sheet(table)

    def where(self, place: int) -> Place:
        """The first row of a place."""
        return self.table.place.at(self.first_rows[place])

    def read(self) -> None:
        check_for_unknown_classes(self.table, self.found.counted)
        for number, cells in self.table.rows():
            record = None if self._is_a_sum(cells) else self.table.parse(number, cells)
            if record and record.sound and self._has_numbers(record):
                self._take(record)
            elif not cells or (record and not record.sound):
                self._above.clear()  # the rows below must not go to the place before this one
            elif record:
                self._continue_merged_cells(record)
        if self._repeats:
            rows = ", ".join(map(str, self._repeats[:_ROWS_NAMED]))
            message = _(
                "Rows that repeat all the numbers of an earlier row: %(count)s. They were "
                "counted, so that the total is the table's own. If they are copies, remove them.",
                count=f"{len(self._repeats):,}",
            )
            self.table.reading.warn(self.table.place.at(value=rows), message)

    def _is_a_sum(self, cells: Row) -> bool:
        """Whether a row is of all places together, or continues one that is."""
        index = self.table.index[self.by]
        own = cells[index] if index < len(cells) else ""
        if values.strip(own):
            # A district may well be called 小郡, but 北部地区計 is a subtotal.
            is_sum = SUM_LABEL.fullmatch(key_of(own)) or key_of(own).endswith("計")
            self._in_a_sum = is_all_places(own) if self.by == MUNICIPALITY else bool(is_sum)
        else:
            labels = [self.table.index.get(name) for name in (STRUCTURE, YEAR)]
            near = (key_of(cell) for i, cell in enumerate(cells[: index + 2]) if i not in labels)
            self._in_a_sum |= any(map(SUM_LABEL.fullmatch, near))
        return self._in_a_sum

    def _has_numbers(self, record: Record) -> bool:
        for name in self.found.counted:
            if record[name] is None and self.found.counted[name].measure in (COUNT, SHARE):
                refuse_marks_for_unknown(record, name)
                if not values.is_blank(record.text(name)):
                    message = _("This number is suppressed, so its buildings are not counted.")
                    self.table.reading.warn(record.place(name), message)
        is_long = STRUCTURE in self.table.index or YEAR in self.table.index
        return any(
            record[name] is not None or (is_long and values.tidy(record.text(name)) == "-")
            for name in self.found.counted
        )

    def _continue_merged_cells(self, record: Record) -> None:
        names = [name for name in (STRUCTURE, YEAR) if name in self.table.index]
        continues = record[self.by] is None and names
        # Of the two, only the outer can be merged. A blank inner one could mean 総数 or 不詳.
        outer = sorted(names, key=self.table.index.__getitem__)[:-1]
        for name in (MUNICIPALITY, DISTRICT, CELL, *outer):
            if record[name] is None and (continues or name == MUNICIPALITY != self.by):
                record.values[name] = self._above.get(name)
        self._above = dict(record.values)

    def _take(self, record: Record) -> None:
        self._continue_merged_cells(record)
        labels = [name for name in (STRUCTURE, YEAR) if name in self.table.index]
        if not (record.require(self.by, *labels) and self._is_like_the_first_row(record)):
            return
        # In a long table, a 計 further along the row is of its structures or eras.
        after = self.table.index[self.by] + 1
        beside = replace(record, cells=[record.cell(after)] if after in self._others else [])
        if self.by == MUNICIPALITY and is_wider_area(beside if labels else record):
            record.leave_out(self.by, _("Left out: it is a subtotal of other rows."))
            return
        by_cell = self.by == CELL
        place = self.places.cell_number(record) if by_cell else self.places.zone_number(record)
        if place is None:
            return
        self.first_rows.setdefault(place, record.number)
        totals = sum(bool(TOTAL_WORD.fullmatch(plain_words(record.cell(i)))) for i in self._others)
        own = record[STRUCTURE]
        if own and own.group != ALL and own.extent is Extent.WHOLE:  # 木造・総数 beside 木造・住宅
            totals += ends_as_a_total(plain_words(record.text(STRUCTURE)))
        for name, counted in self.found.counted.items():
            # A blank in a class is none, but a blank total is only not given.
            is_dash = values.tidy(record.text(name)) == "-"
            if record[name] is not None or counted.names_a_class or is_dash:
                self.tally.add(place, self._label(record, name, totals), record[name] or 0)
        self._note_repeat(record, place, totals)

    def _is_like_the_first_row(self, record: Record) -> bool:
        for index, first in self._one_valued.items():
            if headers.filled([record.cell(index)]) not in ([], [values.strip(first)]):
                heading = self.table.binding.heading_text(index)
                self.table.reading.refuse(
                    self.table.place.at(record.number, heading, record.cell(index)),
                    _("The rows are of different dates or items. Keep those of one."),
                )
                return False
        return True

    def _label(self, record: Record, name: str, totals: int) -> Label:
        counted: Counted = self.found.counted[name]
        structure = counted.structure or record[STRUCTURE] or self._of_sheet
        era = counted.era or record[YEAR]
        if counted.is_unknown and not (structure and era):
            structure, era = structure or Structure(UNKNOWN), era or UNKNOWN_ERA
        measure = counted.measure
        if measure == COUNT and (
            self.table.bound[name].meaning.is_percent or "%" in values.tidy(record.text(name))
        ):
            measure = SHARE
        structure = (structure or Structure(ALL))._replace(storeys=None)
        return Label(structure, era or ALL_ERAS, measure, counted.is_detail, totals)

    def _note_repeat(self, record: Record, place: int, totals: int) -> None:
        numbers = tuple(record[name] for name in self.found.counted)
        is_telling = len(set(filter(None, numbers))) >= _TELLING_NUMBERS and self.by != CELL
        alike = (totals, record[STRUCTURE], record[YEAR], numbers)
        mark = hash(
            alike if is_telling and max(filter(None, numbers)) > 100 else (place, *record.cells)
        )
        if mark in self._seen and any(numbers):
            self._repeats.append(record.number)
        self._seen.add(mark)
