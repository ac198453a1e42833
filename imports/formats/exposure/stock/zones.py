"""Give a stock its districts or municipalities, with the cells that each district covers."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from engine.messages import Message as _
from imports.formats.cell_rows import CellRows
from imports.formats.exposure.stock.districts import Districts
from imports.formats.exposure.stock.margins import SHARE_SLACK
from imports.formats.exposure.stock.record import CELL, DISTRICT, MUNICIPALITY, Stock, Zone, ZoneRow
from imports.formats.reading import Place, Reading
from imports.formats.table import Table

_NO_CELLS = _(
    "This district has no cells. Import its polygons, or a table of district and mesh_code, "
    "with it."
)


class Members:
    """The tables that list each district's mesh cells."""

    def __init__(self, reading: Reading) -> None:
        self.reading, self.cells = reading, CellRows(reading)
        self.numbers: dict[str, int] = {}

    def read(self, table: Table) -> None:
        for record in table.records():
            if record.require(CELL, DISTRICT):
                number = self.numbers.setdefault(record[DISTRICT], len(self.numbers))
                self.cells.add(record, [number])


def added_by_name(
    rows: Iterable[tuple[str, list[float]]], *, counted: bool
) -> dict[str, list[float]]:
    """The amounts of each name: the sum of its rows' counts, or the mean of their shares."""
    grouped = defaultdict(list)
    for name, amounts in rows:
        grouped[name].append(amounts)
    join = np.sum if counted else np.mean
    return {name: join(own, axis=0).tolist() for name, own in grouped.items()}


def _without_subtotals(zones: dict[Zone, ZoneRow], reading: Reading) -> dict[Zone, ZoneRow]:
    """The census lists a municipality (5 digits) and a 町 (9) beside the 丁目 (11) in them."""
    by_code = {zone.district: zone for zone in zones if zone.district.isdecimal()}
    once = dict(zones)
    for digits in (9, 5):
        within = defaultdict[str, float](float)
        for zone, row in once.items():
            if zone.district in by_code and len(zone.district) in {9, 11} - {digits}:
                within[zone.district[:digits]] += sum(row.amounts)
        for code in within.keys() & by_code.keys():
            row = zones[by_code[code]]
            if abs(sum(row.amounts) - within[code]) <= SHARE_SLACK * within[code]:
                reading.warn(row.place, _("Left out: it is a subtotal of other rows."))
                del once[by_code[code]]
    return once


def _by_members(stock: Stock, zones: dict[Zone, ZoneRow], members: Members) -> Stock:
    named = []
    for zone, row in zones.items():
        names = [name for name in (zone.district, row.name) if name in members.numbers]
        if names:
            named.append((names[0], row.amounts))
        else:
            members.reading.refuse(row.place, _NO_CELLS)
    amounts = added_by_name(named, counted=stock.counted)
    cells = members.cells.finish(members.cells.tables[0].place).moved_to_jgd(adding=False)
    return replace(
        stock, zones={name: amounts.get(name, []) for name in members.numbers}, cells=cells
    )


def in_zones(
    stock: Stock, zones: dict[Zone, ZoneRow], members: Members, districts: Districts
) -> Stock:
    """The stock with these zones. Districts that nothing places go by their municipality."""
    reading = members.reading
    if stock.by == DISTRICT:
        zones = _without_subtotals(zones, reading) if stock.counted else zones
        if members.numbers:
            return _by_members(stock, zones, members)
        if districts.layers:
            named = {" ".join(zone).strip(): row.amounts for zone, row in zones.items()}
            return replace(stock, zones=named, cells=districts.cells(zones))
        for zone, row in zones.items():
            if not zone.municipality:
                reading.refuse(row.place, _NO_CELLS)
        reading.finish()
        message = _(
            "No polygons came with the districts, so their buildings were added up by "
            "municipality. To keep them apart, import e-Stat's small areas together with the table."
        )
        reading.warn(Place(next(iter(zones.values())).place.file), message)
    rows = ((zone.municipality, row.amounts) for zone, row in zones.items())
    return replace(stock, by=MUNICIPALITY, zones=added_by_name(rows, counted=stock.counted))
