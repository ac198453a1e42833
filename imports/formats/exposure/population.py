"""Residents by mesh cell: e-Stat's census files, or a plain `mesh_code,population` table."""

from math import isnan, nan

from engine.cells import Cells
from engine.messages import Message as _
from imports.formats import values
from imports.formats.cell_rows import MESH_CODE, CellRows
from imports.formats.files import InputFile
from imports.formats.reading import Reading
from imports.formats.sheets import recognised_sheets
from imports.formats.table import Column, Layout, Table

_PEOPLE = values.Count(0, 500_000)


def _people(text: str, scale: float = 1) -> float:
    """e-Stat's * hides a cell's people, who are counted in the cell that it was merged into."""
    return nan if values.tidy(text) == "*" else _PEOPLE(values.tidy(text).removesuffix("人"), scale)


LAYOUT = Layout(
    MESH_CODE,
    Column(
        "population",
        ("人口", "総人口", "夜間人口", "人口総数", "pop"),
        _people,
        required=True,
        counts="人名",
    ),
)


def read_population(files: list[InputFile], reading: Reading) -> Cells:
    rows, hidden = CellRows(reading), 0
    for sheet in recognised_sheets(files, reading, LAYOUT.fit, LAYOUT.explain):
        for record in Table(sheet, LAYOUT, reading).records():
            if record.require("mesh_code") and record.sound:
                people = record["population"]
                hidden += isnan(people or 0)
                rows.add(record, [nan if people is None else people])
    if hidden:
        reading.warn(
            files[0].place,
            _(
                "Suppressed cells (*), which are unknown and not zero: %(cells)s.",
                cells=f"{hidden:,}",
            ),
        )
    return rows.finish(files[0].place).moved_to_jgd()
