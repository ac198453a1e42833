"""People by mesh cell, at night or by day: e-Stat's census files, or a plain table."""

import re
from dataclasses import dataclass, replace
from math import isnan, nan

from engine.cells import Cells
from engine.messages import Message as _
from imports.formats import values
from imports.formats.cell_rows import MESH_CODE, CellRows
from imports.formats.files import InputFile
from imports.formats.reading import Reading
from imports.formats.sheets import Row, recognised_sheets
from imports.formats.table import Column, Layout, Table

_PEOPLE = values.Count(0, 500_000)


def _people(text: str, scale: float = 1) -> float:
    """e-Stat's * hides a cell's people, who are counted in the cell that it was merged into."""
    return nan if values.tidy(text) == "*" else _PEOPLE(values.tidy(text).removesuffix("人"), scale)


_RESIDENTS = Column(
    "population",
    ("人口", "総人口", "夜間人口", "人口総数", "常住人口", "pop", "night_population"),
    _people,
    required=True,
    counts="人名",
)
_BY_DAY = Column(
    "daytime_population",
    ("昼間人口", "推計昼間人口", "昼間人口総数", "昼人口", "daytime", "day_population"),
    _people,
    counts="人名",
)
LAYOUT = Layout(MESH_CODE, _RESIDENTS, _BY_DAY)
_DAYTIME_LAYOUT = Layout(MESH_CODE, replace(_BY_DAY, required=True))
LAYOUTS = (LAYOUT, _DAYTIME_LAYOUT)
_DAY_WORDS, _NIGHT_WORDS = re.compile("昼間|daytime"), re.compile("夜間|常住|night")


@dataclass(frozen=True)
class People:
    """The cells of each population that some files give."""

    residents: Cells | None
    daytime: Cells | None


def _fit(head: list[Row]) -> float:
    return max(layout.fit(head) for layout in LAYOUTS)


def _is_by_day(table: Table) -> bool:
    """Whether a table's plain column of people is the daytime's. The nearest words decide."""
    if _BY_DAY.name in table.index:
        return False
    titles = " ".join(words for words, _place in table.binding.notes)
    chosen = "daytime" if table.reading.options.get("daytime") else ""
    for words in (table.full_heading(_RESIDENTS.name), chosen, titles, table.place.file.lower()):
        if _NIGHT_WORDS.search(words):
            return False
        if _DAY_WORDS.search(words):
            return True
    return False


def read_people(files: list[InputFile], reading: Reading) -> People:
    """The residents and the daytime population, of which a table may give either or both."""
    residents, daytime, hidden = CellRows(reading), CellRows(reading), 0
    for sheet in recognised_sheets(files, reading, _fit, LAYOUT.explain):
        table = Table(sheet, LAYOUT if LAYOUT.fit(sheet.head) >= 1 else _DAYTIME_LAYOUT, reading)
        columns = {_RESIDENTS.name: daytime if _is_by_day(table) else residents}
        columns[_BY_DAY.name] = daytime
        for record in table.records():
            if record.require("mesh_code") and record.sound:
                for name in columns.keys() & table.index:
                    people = record[name]
                    hidden += isnan(people or 0)
                    columns[name].add(record, [nan if people is None else people])
    if hidden:
        reading.warn(
            files[0].place,
            _(
                "Suppressed cells (*), which are unknown and not zero: %(cells)s.",
                cells=f"{hidden:,}",
            ),
        )
    place = files[0].place
    # With no row at all, finishing the residents says so.
    return People(
        residents.finish(place).moved_to_jgd() if residents or not daytime else None,
        daytime.finish(place).moved_to_jgd() if daytime else None,
    )


def read_population(files: list[InputFile], reading: Reading) -> Cells:
    """The residents alone."""
    people = read_people(files, reading)
    return people.residents or reading.abort(files[0].place, LAYOUT.explain([]))
