"""Count a tax roll: a row for each building, with its structure, its year and where it is.

A prefecture's has millions of rows, so they are parsed a column at a time. A batch with any
irregular row is read again row by row, which is the definition and names the problems.
"""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache, lru_cache
from operator import itemgetter
from typing import Any

import numpy as np

from engine.arrays import Floats, Ints
from engine.damage.eras import DWELLINGS, ROLL_CLASSES, STRUCTURES, WOOD, BuildingClass
from engine.messages import Message as _
from engine.messages import Refusal
from imports.formats import values
from imports.formats.exposure.stock import years
from imports.formats.exposure.stock.districts import Districts
from imports.formats.exposure.stock.headings import unit_of
from imports.formats.exposure.stock.named_columns import ERA_NAME, STOREYS, STRUCTURE, USE, YEAR
from imports.formats.exposure.stock.places import DISTRICT_NAME, SUM_LABEL, Places
from imports.formats.exposure.stock.positions import Positions
from imports.formats.exposure.stock.record import (
    CELL,
    COUNT,
    DISTRICT,
    FLOOR_AREA,
    MUNICIPALITY,
    PEOPLE,
    POSITION,
    Kind,
    Occupants,
    TableCounts,
)
from imports.formats.exposure.stock.structures import ALL, UNKNOWN, Structure
from imports.formats.exposure.stock.tally import Tally
from imports.formats.exposure.stock.years import ALL_ERAS, UNKNOWN_ERA, Era
from imports.formats.header import Row, key_of
from imports.formats.statements import Angle
from imports.formats.table import BLANK, Record, Table

Columns = dict[str, Any]  # a list or an array of parsed values, by the column's name
TALL_STOREYS = 4
# Wood is cut at every year at which non-wood is.
_BINS = [each for each in map(BuildingClass.parse, ROLL_CLASSES) if each.structure == WOOD]
_DWELLING_USE = re.compile(
    "居宅|住[宅家居]|アパート|マンション|寄宿|寮|併用|hous|resid|dwell|^41[1-5]$"
)
_PERSONAL = re.compile("所有者|納税義務者|氏名|名義|owner")
_NUMBERS = {"lat": values.LAT_RANGE_DEG, "lon": values.LON_RANGE_DEG}
_NUMBERS |= dict.fromkeys((FLOOR_AREA, PEOPLE), (0, 1e12))


def _binned(era: Era | None) -> Era:
    if not (era and era.first and era.is_one_year):
        return era or UNKNOWN_ERA
    return next(Era(b.first_year, b.last_year) for b in _BINS if b.includes(era.first))


def _floats(numbers: Sequence[float | None]) -> Floats:
    return np.array(numbers, np.float64)  # None becomes NaN


class Roll:
    """Reads one sheet of a roll."""

    def __init__(self, table: Table, by: str, places: Places, occupants: Occupants) -> None:
        self.table, self.by, self.places, self.occupants = table, by, places, occupants
        self.tally = Tally[Kind](table)
        self.positions = Positions(table, places) if by == POSITION else None
        self.storeys: dict[Kind, tuple[float, float]] = {}
        self._place_numbers: dict[object, int] = {}
        self._label_number = cache(self._number_of_label)
        self._choose_columns()
        self._parsers = {
            name: lru_cache(100_000)(parse) for name, parse in self.table.parsers.items()
        }
        self._year_in_named_era = lru_cache(100_000)(years.year_in_named_era)
        uses = (
            row[table.index[USE] :][:1] for row in table.binding.first_rows if USE in table.index
        )
        self._tells_dwellings = any(_DWELLING_USE.search(c.lower()) for row in uses for c in row)

    def _choose_columns(self) -> None:
        table = self.table
        if self.by != POSITION:
            unused = {CELL: (DISTRICT, DISTRICT_NAME, MUNICIPALITY), DISTRICT: (CELL,)}
            for name in ("lat", "lon", *unused.get(self.by, (CELL, DISTRICT, DISTRICT_NAME))):
                table.ignore(name)
        # Beside a building's size or position, 戸数 is the dwellings in it.
        if unit_of(table) == DWELLINGS and table.index.keys() & {"lat", STOREYS, FLOOR_AREA}:
            table.ignore(COUNT)
        if ERA_NAME in table.index:
            table.parsers[YEAR] = values.strip  # it is read with its era's name
        headings = [each.text for each in table.binding.header.headings]
        if personal := [text for text in headings if _PERSONAL.search(text.lower())]:
            message = _(
                "This column is not read, but the whole file is kept with the import. "
                "If it holds personal data, remove it before you import."
            )
            table.reading.warn(table.place.at(column=personal[0]), message)

    def count(self, districts: Districts) -> TableCounts:
        for first, batch in self.table.batches():
            numbered = [(number, row) for number, row in enumerate(batch, first) if any(row)]
            try:
                columns = self._regular_columns([row for _number, row in numbered])
            except Refusal:
                columns = None
            if columns is None:
                numbered, columns = self._row_by_row(numbered)
            if numbered:
                self._add(numbered, columns)
        if self.positions:
            self.positions.place_the_rest(np.asarray(self.tally.places), districts)
        places, kinds = self.tally.sums(absent=0)
        return TableCounts(self.table.place, places, kinds, is_roll=True, storeys=self.storeys)

    def _regular_columns(self, rows: list[Row]) -> Columns | None:
        """The batch's columns; None, or a Refusal, if some row needs a closer look."""
        table, widths = self.table, set(map(len, rows))
        if not (rows and table.has_plain_rows and min(widths) > max(table.index.values())):
            return None
        if max(widths) > len(table.header) and any(map(table.overflows, rows)):
            return None
        columns: Columns = {}
        for name, parse in self._parsers.items():
            texts = list(map(itemgetter(table.index[name]), rows))
            is_number = name in _NUMBERS
            columns[name] = self._numbers(name, texts) if is_number else list(map(parse, texts))
        if ERA_NAME in columns:
            columns[YEAR] = list(map(self._year, columns[ERA_NAME], columns[YEAR]))
        if Structure(ALL) in columns[STRUCTURE] or ALL_ERAS in columns[YEAR]:
            return None
        if None in columns.get(COUNT, ()) or not self._all_say_where(columns):
            return None
        if self.positions:
            columns["lat"], columns["lon"] = self.positions.in_jgd(columns["lat"], columns["lon"])
        return columns

    def _numbers(self, name: str, texts: list[str]) -> Floats:
        """Plain decimals are by far the commonest, and `float` reads them fastest."""
        (low, high), numbers = _NUMBERS[name], None
        if self.table.bound[name].meaning.angle in (None, Angle.DEGREES):
            with suppress(ValueError):
                numbers = _floats([float(text) if text else None for text in texts])
        if numbers is None or ((numbers < 0) | (numbers > high)).any():
            numbers = _floats(list(map(self._parsers[name], texts)))
        if low:
            numbers[numbers == 0] = np.nan  # what a failed geocoding leaves
        if ((numbers < low) | (numbers > high)).any():
            raise Refusal(BLANK)
        return numbers

    def _year(self, era_name: str | None, year: str) -> Era | None:
        return None if values.is_blank(year) else self._year_in_named_era(era_name or "", year)

    def _all_say_where(self, columns: Columns) -> bool:
        lacking: Any = np.ones(len(columns[YEAR]), bool)
        if self.positions:
            lacking = np.isnan(columns["lat"])
            if (lacking != np.isnan(columns["lon"])).any():
                return False
        coarser = [columns[name] for name in (CELL, DISTRICT, MUNICIPALITY) if name in columns]
        zones = {each for name in (DISTRICT, MUNICIPALITY) for each in columns.get(name, ())}
        if any(SUM_LABEL.fullmatch(key_of(zone)) for zone in zones if zone):
            return False
        return all(any(each[row] for each in coarser) for row in np.flatnonzero(lacking).tolist())

    def _row_by_row(self, numbered: list[tuple[int, Row]]) -> tuple[list[tuple[int, Row]], Columns]:
        parsed = (self._record(number, row) for number, row in numbered)
        records = [record for record in parsed if record and record.sound]
        columns: Columns = {name: [each[name] for each in records] for name in self._parsers}
        columns |= {name: _floats(columns[name]) for name in columns.keys() & _NUMBERS}
        return [(record.number, record.cells) for record in records], columns

    def _record(self, number: int, row: Row) -> Record | None:
        """A row's building; None for a note or a total."""
        table = self.table
        labels = [table.index.get(name) for name in (STRUCTURE, YEAR, CELL, DISTRICT, MUNICIPALITY)]
        cells = [row[index] for index in (0, *labels) if index is not None and index < len(row)]
        if any(SUM_LABEL.fullmatch(key_of(cell)) for cell in cells):
            return None
        if not (record := table.parse(number, row)):
            return None
        if ERA_NAME in table.index:
            try:
                record.values[YEAR] = self._year(record[ERA_NAME], record[YEAR])
            except Refusal as refusal:
                record.refuse(YEAR, refusal.message)
        if record[STRUCTURE] == Structure(ALL) or record[YEAR] == ALL_ERAS:
            return None
        if COUNT in table.parsers and record[COUNT] is None:  # a blank is one, and a dash is none
            record.values[COUNT] = 0 if values.strip(record.text(COUNT)) else 1
        if self.positions and (record["lat"] or record["lon"]):
            record.values["lat"], record.values["lon"] = record.position() or (None, None)
        else:
            record.values |= {"lat": None, "lon": None}
            if not any(record[name] for name in (CELL, DISTRICT, MUNICIPALITY)):
                record.require("lat" if self.positions else self.by)
        return record

    def _number_of_label(self, structure: Structure | None, era: Era | None) -> int:
        return self.tally.number_of((structure.group if structure else UNKNOWN, _binned(era)))

    def _numbers_of_places(self, numbered: list[tuple[int, Row]], columns: Columns) -> Ints:
        """Each row's cell or zone; -1 if it has none."""
        names = [CELL] if self.by == CELL else [n for n in (DISTRICT, MUNICIPALITY) if n in columns]
        number_of: Callable[[Record], int | None]
        number_of = self.places.cell_number if self.by == CELL else self.places.zone_number
        numbers, known = np.full(len(numbered), -1), self._place_numbers
        for row, key in enumerate(zip(*(columns[name] for name in names), strict=True)):
            if key not in known and any(key):
                own = {name: column[row] for name, column in columns.items()}
                if (number := number_of(Record(self.table, *numbered[row], own))) is not None:
                    known[key] = number
            numbers[row] = known.get(key, -1)
        return numbers

    def _add(self, numbered: list[tuple[int, Row]], columns: Columns) -> None:
        labels = np.array(list(map(self._label_number, columns[STRUCTURE], columns[YEAR])))
        buildings = _floats(columns[COUNT]) if COUNT in columns else np.ones(len(labels))
        places = self._numbers_of_places(numbered, columns)
        if self.positions:
            rows = np.array([number for number, _row in numbered])
            places = self.positions.keys_of(rows, columns, zones=places)
        self.tally.add_many(places, labels, buildings)
        self._add_sizes(columns, labels, buildings)

    def _add_sizes(self, columns: Columns, labels: Ints, buildings: Floats) -> None:
        """Note the people, floor area and storeys of the rows that give them."""
        kinds = list(self.tally.labels)

        def by_label(weights: Floats) -> list[float]:
            return np.bincount(labels, weights, len(kinds)).tolist()

        for basis in columns.keys() & {PEOPLE, FLOOR_AREA}:
            sizes = columns[basis]
            if basis == FLOOR_AREA and self._tells_dwellings:  # nobody sleeps in a warehouse
                is_home = {
                    use: not use or _DWELLING_USE.search(use.lower()) for use in set(columns[USE])
                }
                sizes = sizes * [bool(is_home[use]) for use in columns[USE]]
            sums = by_label(np.nan_to_num(sizes)), by_label(buildings * np.isfinite(sizes))
            for (structure, _era), size, count in zip(kinds, *sums, strict=True):
                if structure in STRUCTURES:
                    self.occupants.add(basis, structure, size, count)
        stated = [each and each.storeys for each in columns[STRUCTURE]]
        storeys = _floats(columns.get(STOREYS, stated))
        sums = by_label(buildings * (storeys >= TALL_STOREYS)), by_label(buildings * (storeys > 0))
        for kind, tall, count in zip(kinds, *sums, strict=True):
            earlier = self.storeys.get(kind, (0, 0))
            self.storeys[kind] = earlier[0] + tall, earlier[1] + count
