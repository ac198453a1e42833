"""Velocity models: a table of layers, and for a 3-D model, a table of their depths by cell."""

import re
from dataclasses import dataclass

from engine.cells import Cells
from engine.messages import Message as _
from imports.formats.cell_rows import CellRows
from imports.formats.files import InputFile
from imports.formats.first_text import first_text
from imports.formats.reading import Reading
from imports.formats.sheets import Row, recognised_sheets
from imports.formats.structure import depths, layers
from imports.formats.structure.layers import LayerRecord

__all__ = ["LayerRecord", "StructureRecord", "read_structure", "recognises"]

_JSHIS_HEADER = re.compile(r"^\W*(CODE\W+(S0\W+)?[DE]0\W+[DE]1|STN\W+SVP\W+SVS)\b", re.M | re.I)


def recognises(file: InputFile) -> bool:
    """Whether it is a PYS, LYRD or LYRE file of J-SHIS's deep structure."""
    return bool(_JSHIS_HEADER.search(first_text(file)))


@dataclass(frozen=True)
class StructureRecord:
    layers: list[LayerRecord]
    tops: Cells | None = None  # in metres, a row for each of the upper layers
    from_jshis: bool = False


def _fit(head: list[Row]) -> float:
    return max(layers.fit(head), float(depths.is_depth_table(head)))


def read_structure(files: list[InputFile], reading: Reading) -> StructureRecord:
    table, cells, from_jshis = None, CellRows(reading), False
    for sheet in recognised_sheets(files, reading, _fit, layers.WITH_VS.explain):
        if depths.is_depth_table(sheet.head):
            depths.read(sheet, reading, cells)
            continue
        read = layers.read(sheet, reading)
        if table and table.layers != read.layers:
            message = _(
                "There is another table of layers in %(other)s. Import one model at a time.",
                other=table.place.file,
            )
            reading.abort(sheet.place, message)
        table, from_jshis = read, read.from_jshis
    reading.finish()
    if not table:
        reading.abort(
            files[0].place,
            _(
                "The layers' velocities are missing. Add their table (from J-SHIS, "
                "the PYS file) to the same import."
            ),
        )
    tops = cells.finish(files[0].place).moved_to_jgd(adding=False) if len(cells) else None
    if tops and len(tops.values) > len(table.layers) + 1:
        reading.abort(
            table.place,
            _(
                "The depths are for %(depths)s layers, but this table has only %(layers)s.",
                depths=len(tops.values),
                layers=len(table.layers),
            ),
        )
    if tops:  # the bottom of the last layer says nothing
        tops = Cells(tops.mesh, tops.keys, tops.values[: len(table.layers)])
    return StructureRecord(table.placed(len(tops.values) if tops else 0, reading), tops, from_jshis)
