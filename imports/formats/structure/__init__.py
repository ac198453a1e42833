"""Velocity models: a table of layers, and for a 3-D model, a table of their depths by cell."""

import re
from dataclasses import dataclass
from pathlib import PurePosixPath

from engine.cells import Cells
from engine.messages import Message as _
from imports.formats.cell_rows import CellRows
from imports.formats.files import InputFile
from imports.formats.first_text import first_text
from imports.formats.reading import Reading
from imports.formats.sheets import Row, recognised_sheets
from imports.formats.structure import depths, jshis, layers
from imports.formats.structure.layers import LayerRecord

__all__ = ["LayerRecord", "StructureRecord", "read_structure", "recognises"]

_JSHIS_NAME = re.compile(r"D-(V[\d.]+)-STRUCT_DEEP-(LYRD|LYRE|PYS)(-\d{4}|)\.CSV")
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


def _worth_reading(files: list[InputFile], reading: Reading) -> list[InputFile]:
    """Return the files, less the elevations that repeat a file of depths. Refuse mixed versions."""
    named = [(file, _JSHIS_NAME.search(PurePosixPath(file.name).name.upper())) for file in files]
    parts = [(file, match[1], match[2], match[3]) for file, match in named if match]
    for file, version, _kind, _area in parts:
        if version != parts[0][1]:
            message = _(
                "This is of J-SHIS's version %(version)s, but %(other)s is not. Their layers "
                "differ, so give the files of one version.",
                version=version,
                other=parts[0][0].name,
            )
            reading.abort(file.place, message)
    with_depths = {area for _file, _version, kind, area in parts if kind == "LYRD"}
    repeats = [
        file
        for file, _version, kind, area in parts
        if kind == "LYRE" and not with_depths.isdisjoint({area, ""})
    ]
    if repeats:
        reading.warn(repeats[0].place, _("Skipped: the LYRD files give the same layers as depths."))
    return [file for file in files if file not in repeats]


def read_structure(files: list[InputFile], reading: Reading) -> StructureRecord:
    table, cells, from_jshis = None, CellRows(reading), False
    wanted, has_own_surface = _worth_reading(files, reading), False
    for sheet in recognised_sheets(wanted, reading, _fit, layers.WITH_VS.explain):
        if depths.is_depth_table(sheet.head):
            columns = jshis.columns_of(sheet.head)
            has_own_surface |= bool(columns and columns.has_own_surface)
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
    # V1 and V2 may end with the bottom of the last layer.
    if tops and len(tops.values) > len(table.layers) + (not has_own_surface):
        reading.abort(
            table.place,
            _(
                "The depths are for %(depths)s layers, but this table has only %(layers)s.",
                depths=len(tops.values),
                layers=len(table.layers),
            ),
        )
    if has_own_surface:
        message = _(
            "J-SHIS does not describe the soil above its first layer, so that layer "
            "(Vs %(vs)s m/s) was continued up to the surface. The others are at their own depths.",
            vs=f"{table.layers[0].vs_m_s:g}",
        )
        reading.warn(table.place, message)
    if tops:  # the bottom of the last layer says nothing
        tops = Cells(tops.mesh, tops.keys, tops.values[: len(table.layers)])
    return StructureRecord(table.placed(len(tops.values) if tops else 0, reading), tops, from_jshis)
