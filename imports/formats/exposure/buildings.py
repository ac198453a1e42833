"""Building stock by structure and era, from a tax roll or any table of them. See stock/."""

import filecmp
from collections import defaultdict
from dataclasses import dataclass, field, replace

import numpy as np

from engine.cells import Cells
from engine.damage.eras import BUILDINGS
from engine.messages import Message
from engine.messages import Message as _
from imports.formats import points
from imports.formats.cell_rows import CellRows
from imports.formats.exposure.stock import template
from imports.formats.exposure.stock.columns import (
    ANY_LAYOUT,
    FoundColumns,
    find_columns,
)
from imports.formats.exposure.stock.combine import combine
from imports.formats.exposure.stock.districts import Districts, holds_polygons
from imports.formats.exposure.stock.headings import unit_of
from imports.formats.exposure.stock.margins import count_table
from imports.formats.exposure.stock.named_columns import ROLL_LAYOUT, STRUCTURE
from imports.formats.exposure.stock.places import Places, zone_of
from imports.formats.exposure.stock.positions import with_empty_neighbours
from imports.formats.exposure.stock.record import (
    CELL,
    COUNT,
    DISTRICT,
    FINE_MESH,
    MUNICIPALITY,
    POSITION,
    Occupants,
    Stock,
    TableCounts,
    Zone,
    ZoneRow,
)
from imports.formats.exposure.stock.roll import Roll
from imports.formats.exposure.stock.rows import TableRows
from imports.formats.exposure.stock.template import FORMS, MEMBERS, TemplateReader
from imports.formats.exposure.stock.zones import Members, in_zones
from imports.formats.files import InputFile
from imports.formats.layout import choices_in
from imports.formats.reading import Place, Reading
from imports.formats.sheets import SKIPPED, Row, Sheet, first_rows, recognised_sheets
from imports.formats.table import NO_ROWS, Table

__all__ = ["CELL", "DISTRICT", "LAYOUTS", "MUNICIPALITY", "Stock", "read_buildings"]

LAYOUTS = (*template.LAYOUTS, ANY_LAYOUT)
_DIFFERENT = _("The tables have different columns. Import them apart.")
_ONE_EACH = _(
    "Each row was counted as one building. If a column holds their numbers, head it 棟数 or "
    "choose it as the count."
)
_NOWHERE = _("Add a column that says where: lat and lon, mesh_code, district or municipality_code.")


def _fit(head: list[Row]) -> float:
    fit = max(layout.fit(head) for layout in (*template.LAYOUTS, ROLL_LAYOUT))
    return fit if fit >= 1 or not find_columns(head) else 1


def _explain(head: list[Row]) -> Message:
    """What a sheet lacks of the layout that it is nearest to."""
    return max((ROLL_LAYOUT, *FORMS.values()), key=lambda layout: layout.fit(head)).explain(head)


def _template_classes(head: list[Row], found: FoundColumns | None) -> tuple[str, ...]:
    """The template's classes, if a sheet has them and says where as the template does."""
    for classes, layout in FORMS.items():
        if layout.fit(head) >= 1:
            own = layout.candidates(layout.find_header(head), choices_in(head))
            by = next((name for name in (CELL, DISTRICT, MUNICIPALITY) if name in own), "")
            return classes if not found or _is_the_same_place(found, by, own) else ()
    return ()


def _is_the_same_place(found: FoundColumns, by: str, own: dict[str, list[int]]) -> bool:
    """The template's KEY_CODE is a mesh code, and its municipality a code, whatever they hold."""
    if by == MUNICIPALITY:
        cells = found.samples(own[by][0])
        has_districts = found.by == DISTRICT and 2 * len(set(cells)) <= len(cells)
        return any(cell[0].isdecimal() for cell in cells) and not has_districts
    return by == DISTRICT or by == found.by


@dataclass
class _Tables:
    """The sheets of one import, as they are read."""

    reading: Reading
    districts: Districts
    occupants: Occupants = field(default_factory=Occupants)
    counts: list[TableCounts] = field(default_factory=list)
    form: tuple[str, str] | None = None  # where they place buildings, and what they count

    def __post_init__(self) -> None:
        self.template = TemplateReader(self.reading, CellRows(self.reading), Occupants())
        self.template_unit = BUILDINGS
        self.places, self.members = Places(self.reading), Members(self.reading)

    def read(self, sheet: Sheet) -> None:
        found = find_columns(sheet.head)
        # Polygons need each district's municipality and name, which the template doesn't read.
        has_polygons = found and found.by == DISTRICT and self.districts.layers
        if not has_polygons and (classes := _template_classes(sheet.head, found)):
            table = Table(sheet, FORMS[classes], self.reading)
            self.template.read_stock(table, classes)
            self.template_unit = unit_of(table)
        elif found and self.template.form:
            self.reading.warn(sheet.place, SKIPPED)
        elif found:
            self._count(Table(sheet, found, self.reading), found)
        elif MEMBERS.fit(sheet.head) >= 1:
            self.members.read(Table(sheet, MEMBERS, self.reading))
        else:
            table = Table(sheet, ROLL_LAYOUT, self.reading)
            self.reading.abort(table.place.at(table.header_rows), _NOWHERE)

    def _count(self, table: Table, found: FoundColumns) -> None:
        unit = unit_of(table)
        if found.is_roll:
            counts = Roll(table, found.by, self.places, self.occupants).count(self.districts)
            if COUNT not in table.parsers:
                unit = BUILDINGS
                table.units[STRUCTURE] = _("each row is one building")
                if not found.has_single_years:
                    self.reading.warn(table.place, _ONE_EACH)
        else:
            rows = TableRows(table, found, self.places)
            rows.read()
            counts = count_table(rows, self.occupants)
        # A table of ages only gives proportions, so it may count either.
        earlier = self.form or (found.by, "")
        unit = unit if counts.kinds else earlier[1]
        if earlier[0] != found.by or earlier[1] not in ("", unit):
            self.reading.abort(table.place, _DIFFERENT)
        self.form = found.by, unit
        self.counts.append(counts)

    def stock(self, place: Place) -> Stock:
        counted = self.template.is_counted()
        self.reading.finish()
        if self.template.kinds:
            for counts in self.counts:
                self.reading.warn(counts.source, SKIPPED)
            stock, occupants = self._of_template(place, counted), self.template.occupants
        elif self.counts:
            stock, occupants = self._of_counts(place), self.occupants
        else:
            self.reading.abort(place, NO_ROWS if self.template.form else _explain([]))
        ratio, basis = occupants.ratio() if stock.counted else (None, "")
        return replace(stock, occupants_ratio=ratio, occupants_basis=basis)

    def _of_template(self, place: Place, counted: bool) -> Stock:
        assert self.template.form
        classes, by = self.template.form
        stock = Stock(classes, counted, by, {}, None, self.template_unit)
        if by == CELL:
            return replace(stock, cells=self.template.cells.finish(place).moved_to_jgd())
        zones = {
            zone_of("", name) if by == DISTRICT else Zone(name): ZoneRow(amounts, at)
            for name, (amounts, at) in self.template.zones.items()
        }
        return in_zones(stock, zones, self.members, self.districts)

    def _of_counts(self, place: Place) -> Stock:
        assert self.form
        (by, unit), combined = self.form, combine(self.counts, self.reading)
        is_roll = all(counts.is_roll for counts in self.counts)
        self.counts.clear()
        stock = Stock(combined.classes, combined.counted, CELL, {}, None, unit)
        stock = replace(stock, tall_shares=combined.tall_shares)
        if by == POSITION:
            cells = Cells(FINE_MESH, combined.places, combined.amounts.astype(np.float32))
            return replace(stock, cells=cells, by_position=True)
        if by == CELL:
            numbered = self.places.cells.finish(place)
            index = np.searchsorted(combined.places, numbered.values[0].astype(np.int64))
            cells = replace(numbered, values=combined.amounts[:, index].astype(np.float32))
            cells = cells.moved_to_jgd()
            if is_roll and cells.mesh == FINE_MESH:
                return replace(stock, cells=cells, by_position=True)
            return replace(stock, cells=with_empty_neighbours(cells) if is_roll else cells)
        named = (self.places.zones[number] for number in combined.places)
        zones = {
            zone: ZoneRow(amounts, at, name)
            for (zone, at, name), amounts in zip(named, combined.amounts.T.tolist(), strict=True)
        }
        return in_zones(replace(stock, by=by), zones, self.members, self.districts)


def _each_once(files: list[InputFile]) -> list[InputFile]:
    """The same file twice adds nothing. Layers may well have parts in common."""
    by_size, once = defaultdict[int, list[InputFile]](list), []
    parts = points.shapefile_parts(files)
    for file in files:
        alike = by_size[file.size_bytes]
        is_layer = file in parts or file.suffix == ".shp"
        if is_layer or not any(filecmp.cmp(file.path, each.path, shallow=False) for each in alike):
            alike.append(file)
            once.append(file)
    return once


def read_buildings(files: list[InputFile], reading: Reading) -> Stock:
    """One stock, from all the tables of an import and any polygons or cells of their districts."""
    files = _each_once(files)
    parts = points.shapefile_parts(files)
    layers = [f for f in files if f not in parts and holds_polygons(f, files, reading)]
    # A layer's attributes may be the table too.
    only_shapes = [
        layer
        for layer in layers
        if not any(_fit(head) >= 1 for head in first_rows(layer, files, reading, _fit))
    ]
    with_tables = [file for file in files if parts.get(file, file) not in only_shapes] or files
    tables = _Tables(reading, Districts(layers, files, reading))
    for sheet in recognised_sheets(with_tables, reading, _fit, _explain):
        tables.read(sheet)
    return tables.stock(with_tables[0].place)
