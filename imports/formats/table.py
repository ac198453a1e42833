"""Plain tables: find the header under any title, and parse each row by its columns."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from pathlib import PurePosixPath
from typing import Any

from engine.geodesy import tokyo_to_jgd
from engine.messages import Message, Refusal
from engine.messages import Message as _
from imports.formats import header as headers
from imports.formats import statements, values
from imports.formats.binding import Binding, Bound
from imports.formats.header import Row
from imports.formats.layout import LAT, LON, Column, Layout
from imports.formats.meaning import Words, stated_datum
from imports.formats.neighbours import tokyo_datum_in_cell
from imports.formats.reading import InputRefused, Place, Reading
from imports.formats.sheets import Sheet

__all__ = ["BLANK", "LAT", "LON", "NO_ROWS", "Column", "Layout", "Record", "Table"]

BLANK = _("This is blank. Enter a value.")
NO_ROWS = _("There are no rows of data below the header.")
_POSITION = ("lat", "lon")
_PLACE_COLUMNS = ("lat", "lon", "lat1", "lon1", "mesh_code")  # lat1 is a plane's first corner
_SURE_MARK = re.compile(r"-9{3,}(\.[09]*)?|9{3,}\.9+0*|9{4,}(\.0*)?")
_LIKELY_MARK = re.compile(r"999(\.0*)?|-?99\.9+0*")


@dataclass
class Record:
    """One parsed row. A blank cell is None; so is a refused one, which also clears `sound`."""

    table: "Table"
    number: int
    cells: Row
    values: dict[str, Any] = field(default_factory=dict)
    refused: set[str] = field(default_factory=set)
    tokyo_datum: bool | None = None  # if the row states its own

    def __getitem__(self, name: str) -> Any:
        return self.values.get(name)

    @property
    def sound(self) -> bool:
        return not self.refused

    def cell(self, index: int | None) -> str:
        return self.cells[index] if index is not None and index < len(self.cells) else ""

    def text(self, name: str) -> str:
        """A column's cell as it was written; its cells, if it is spread over several."""
        if parts := self.table.parts.get(name):
            return " ".join(map(self.cell, parts.indexes))
        return self.cell(self.table.index.get(name))

    def place(self, *names: str) -> Place:
        return self.table.place.at(
            self.number,
            ", ".join(map(self.table.heading, names)),
            ", ".join(self.text(name).strip() for name in names),
        )

    def refuse(self, name: str, message: Message) -> None:
        self.refused.add(name)
        self.table.reading.refuse(self.place(name), message)

    def leave_out(self, name: str, message: Message) -> None:
        """List this row as left out, for a reason that is no fault of the file."""
        self.table.reading.leave_out(self.place(name), message, self.table.by_heading(self.cells))

    def require(self, *names: str) -> bool:
        for name in names:
            if self[name] is None and name not in self.refused:
                self.refuse(name, BLANK)
        return all(self[name] is not None for name in names)

    def position(self, lat: str = "lat", lon: str = "lon") -> tuple[float, float] | None:
        """Latitude and longitude in JGD, or None if they were refused."""
        if not self.require(lat, lon):
            return None
        table, position = self.table, (self[lat], self[lon])
        try:
            values.check_position(*position)
        except Refusal as refusal:
            self.refused.add(lat)
            table.reading.refuse(self.place(lat, lon), refusal.message)
            return None
        if table.in_tokyo_datum if self.tokyo_datum is None else table.shifts(self.tokyo_datum):
            lat_deg, lon_deg = tokyo_to_jgd(*position)
            position = round(float(lat_deg), 7), round(float(lon_deg), 7)
        label = self.text("name") or self.text("code")
        table.reading.note_position(*position, table.place.at(self.number, value=label))
        return position


class Table:
    """A sheet that fits a layout. imports/formats/binding.py works out what its columns are."""

    def __init__(self, sheet: Sheet, layout: Layout, reading: Reading) -> None:
        self.sheet, self.place, self.reading = sheet, sheet.place, reading
        self.layout = layout
        self.binding = binding = Binding(sheet, layout)
        self.header_rows = binding.header.bottom + 1
        self.header = sheet.head[binding.header.main]
        rows = sheet.head[binding.header.top : self.header_rows]
        self._repeated = [headers.filled(row) for row in rows]
        self._remarks = [""] * len(self.header)  # units that a subclass finds in the headings
        self.width = 1 + max(i for row in rows for i, cell in enumerate(row) if cell.strip())
        self.bound: dict[str, Bound] = {}
        self.index: dict[str, int] = {}
        self.parsers: dict[str, Callable[[str], Any]] = {}
        self.units: dict[str, Message] = {}  # of columns whose reader decides what they hold
        reading.tables.append(self)  # before any refusal, so that the user can pick columns
        try:
            self.bound = binding.bind()
        except InputRefused as refused:
            raise InputRefused(reading.problems + refused.problems) from None
        self.index = {name: bound.index for name, bound in self.bound.items()}
        self.parts = {name: bound.parts for name, bound in self.bound.items() if bound.parts}
        self.parsers = {
            name: lru_cache(4096)(bound.parse)  # a long column repeats a few values
            for name, bound in self.bound.items()
        }
        self._marked = [name for name, bound in self.bound.items() if bound.column.may_hold_marks]
        # Whether positions were shifted, by what was stated of their datum.
        self.shifted: dict[bool | None, bool] = {}

    @cached_property
    def _has_place(self) -> bool:
        return not self.index.keys().isdisjoint(_PLACE_COLUMNS)

    def _parser(self, column: Column, index: int) -> Callable[[str], Any]:
        """For a subclass that finds its own columns: the parser of the one at `index`."""
        bound = self.binding.bind_at(column, index, self._remarks[index].split())
        return lru_cache(4096)(bound.parse)

    def ignore(self, name: str) -> None:
        """Stop reading a column that the layout has but this table's form doesn't need."""
        self.parsers.pop(name, None)

    def _stated_datum(self, notes: list[Words]) -> bool | None:
        own = [w for name in _PLACE_COLUMNS if name in self.index for w in self.binding.words(name)]
        if (index := self.binding.neighbours.datum) is not None and "mesh_code" in self.index:
            cell = self.binding.sample(index)  # cells are shifted a table at a time
            if (stated := self._datum_in(cell, None, index)) is not None:
                return stated
        try:
            if (stated := stated_datum(own, notes)) is not None:
                return stated
            name = statements.plain(PurePosixPath(self.place.file).name)
            return stated_datum([], [(name, self.place)])
        except InputRefused as refused:
            raise InputRefused(self.reading.problems + refused.problems) from None

    def shifts(self, stated_tokyo: bool | None) -> bool:
        """Whether positions of which this was stated are in the Tokyo datum. It warns once."""
        if stated_tokyo not in self.shifted:
            self.shifted[stated_tokyo] = self.reading.needs_shift(self.place, stated_tokyo)
        return self.shifted[stated_tokyo]

    @cached_property
    def in_tokyo_datum(self) -> bool:
        return self.shifts(self._stated_datum(self.binding.notes))

    @property
    def has_plain_rows(self) -> bool:
        """Whether each cell can be parsed by itself, with no neighbour to look at."""
        neighbours = self.binding.neighbours
        return neighbours.datum is None and not (neighbours.constants or self.parts)

    def heading(self, name: str) -> str:
        """A column's heading as the file has it; its name if the file has no such column."""
        return self.bound[name].heading.title if name in self.bound else name

    def full_heading(self, name: str) -> str:
        """In lower case, with any unit from a row below or a note; empty if there is no column."""
        if not (bound := self.bound.get(name)):
            return ""
        return f"{values.tidy(bound.heading.text).lower()} {bound.meaning.unit}"

    def by_heading(self, cells: Row) -> dict[str, str]:
        """A row's cells under their headings, or else under their column numbers."""
        found: dict[str, str] = {}
        for index, cell in enumerate(cells):
            heading = self.binding.heading_text(index)
            if heading or cell:
                found[f"{heading} ({index + 1})" if heading in ("", *found) else heading] = cell
        return found

    def batches(self) -> Iterator[tuple[int, list[Row]]]:
        """The rows below the header, some thousands at a time. Those left out are empty."""
        for first, batch in self.sheet.batches(self.header_rows):
            if self.reading.skipping:
                self._drop_skipped(first, batch)
            yield first, batch

    def _drop_skipped(self, first: int, batch: list[Row]) -> None:
        assert self.reading.skipping
        item = self.reading.skipping.item_column
        if item and item not in self.index:
            return  # its rows make one whole
        skipped = self.reading.skipping.rows_of(self.place)
        if item and item != "mesh_code":  # a cell has only one row
            for number, cells in enumerate(batch, first):
                skipped.note_item(number, values.tidy(Record(self, number, cells).text(item)))
        for offset, cells in enumerate(batch if skipped.reasons else ()):
            # A note is never dropped: what it says of the other rows would be lost.
            if any(cells) and not headers.is_note(cells) and skipped.drops(first + offset):
                skipped.cells[first + offset], batch[offset] = self.by_heading(cells), []

    def rows(self) -> Iterator[tuple[int, Row]]:
        """Each row below the header, with its number."""
        for first, batch in self.batches():
            yield from enumerate(batch, first)

    def overflows(self, cells: Row) -> bool:
        return len(cells) > len(self.header) and any(map(values.strip, cells[self.width :]))

    def _has_position(self, cells: Row, shift: int) -> bool:
        """Whether a position stands so many columns before the latitude's and the longitude's."""
        try:
            lat, lon = (self.parsers[name](cells[self.index[name] - shift]) for name in _POSITION)
            values.check_position(lat or 0, lon or 0)
        except (Refusal, IndexError):
            return False
        return True

    def _misfit(self, cells: Row) -> Message | None:
        """Why a row's values can't be matched with the headings, if they can't."""
        if self.overflows(cells):
            return _(
                "This row has more values than the header has columns. If a value contains "
                "the separator, put it in quotation marks."
            )
        # A row may well end early. Only its position shows that a value before that is missing.
        missing = self.width - len(cells)
        if missing <= 0 or self.parts or not self.parsers.keys() >= set(_POSITION):
            return None
        shifts = range(min(missing, *(self.index[name] for name in _POSITION)) + 1)
        if next((shift for shift in shifts if self._has_position(cells, shift)), 0):
            return _(
                "This row has %(values)s values, and the header %(columns)s, so the later ones "
                "stand under the wrong headings. Add the missing value, or an empty one.",
                values=len(cells),
                columns=self.width,
            )
        return None

    def _check_late_note(self, number: int, note: str) -> None:
        """A footnote past the first rows is met when the rows above it are already read."""
        words = statements.plain(note), self.place.at(number, value=note)
        notes = [*self.binding.notes, words]
        if self.binding.is_changed_by(notes) or (
            self._has_place
            and self._stated_datum(notes) not in (None, self.in_tokyo_datum)
            and self._stated_datum(self.binding.notes) is None
        ):
            message = _(
                "This note changes what the rows above it mean. Move it above the header, or "
                "put its unit or datum in the headings."
            )
            self.reading.abort(words[1], message)

    def _datum_in(self, cell: str, number: int | None, index: int) -> bool | None:
        try:
            return tokyo_datum_in_cell(cell)
        except Refusal as refusal:
            place = self.place.at(number, self.binding.heading_text(index), cell)
            self.reading.refuse(place, refusal.message)
            return None

    def _read_neighbours(self, record: Record) -> None:
        neighbours = self.binding.neighbours
        differing = [
            index
            for index, words in neighbours.constants.items()
            if statements.plain(record.cell(index)) not in ("", words)
        ]
        datums = [i for i in neighbours.remarks if "測地系" in record.cell(i)]
        for index in datums if neighbours.datum is None else [neighbours.datum]:
            if self._has_place:
                record.tokyo_datum = self._datum_in(record.cell(index), record.number, index)
            if "mesh_code" in self.index and record.tokyo_datum not in (None, self.in_tokyo_datum):
                differing.append(index)
        for index in differing:
            record.refused.add("")
            self.reading.refuse(
                self.place.at(record.number, self.binding.heading_text(index), record.cell(index)),
                _(
                    "This changes the unit, datum or scale of its row. Convert the values, so "
                    "that the whole table has one."
                ),
            )

    def _is_mark(self, record: Record, name: str) -> bool:
        """Whether a cell is surely a mark for "no value". It warns of likely ones too."""
        text = values.tidy(record.text(name))
        if is_sure := bool(_SURE_MARK.fullmatch(text)):
            message = _("This looks like a mark for a missing value, so it was read as blank.")
            self.reading.warn(record.place(name), message)
        elif _LIKELY_MARK.fullmatch(text):
            message = _("This may be a mark for a missing value. If it is, leave the cell blank.")
            self.reading.warn(record.place(name), message)
        return is_sure

    def parse(self, number: int, cells: Row) -> Record | None:
        """None for a row that holds no data: blank, a note, or the header again."""
        filled = headers.filled(cells)
        if all(map(values.is_blank, filled)) or filled in self._repeated:
            return None
        if len(filled) < 3 and headers.is_note(filled):
            if number >= self.sheet.first_number + len(self.sheet.head):
                self._check_late_note(number, ",".join(filled))
            return None
        if misfit := self._misfit(cells):
            self.reading.refuse(self.place.at(number, value=",".join(cells)), misfit)
            return None
        record = Record(self, number, cells)
        marks = [name for name in self._marked if self._is_mark(record, name)]
        for name, parse_cell in self.parsers.items():
            try:
                text = self.bound[name].text_in(cells)
                record.values[name] = None if name in marks else parse_cell(text)
            except Refusal as refusal:
                record.refuse(name, refusal.message)
        self._read_neighbours(record)
        return record

    def records(self) -> Iterator[Record]:
        for number, cells in self.rows():
            if record := self.parse(number, cells):
                yield record
