"""Cells with their landform, from which AVS30 is estimated as they are read."""

import re
from collections import Counter
from dataclasses import dataclass
from math import nan, radians, tan

from engine.messages import Message as _
from engine.messages import Refusal
from engine.site import landform
from engine.site.landform import CABINET_OFFSET as CABINET_OFFSET
from imports.formats import values
from imports.formats.cell_rows import MESH_CODE, CellRows
from imports.formats.files import InputFile
from imports.formats.ground import GroundCells
from imports.formats.reading import Reading
from imports.formats.sheets import recognised_sheets
from imports.formats.table import Column, Layout, Record, Table

MATSUOKA, CABINET, CABINET_LOWERED = "matsuoka", "cabinet-office", "cabinet-office-minus-sigma"
ESTIMATES = (MATSUOKA, CABINET, CABINET_LOWERED)
_CABINET_HEADINGS = ("内閣府地形コード", "cabinet_code", "cabinet_class")
_AGES = {"p": "p", "pretertiary": "p", "先第三系": "p", "t": "t", "tertiary": "t", "第三系": "t"}


def _class_name(text: str) -> str:
    if not (found := re.fullmatch(r"0*(1[pt]|\d{1,2})([.,]0+)?", values.tidy(text).lower(), re.A)):
        raise Refusal(_("A landform class is a number from 0 to 99, or 1p or 1t for mountains."))
    return found[1]


def _age(text: str) -> str:
    if not (age := _AGES.get(re.sub(r"[\s_-]", "", values.tidy(text).lower().replace("紀", "系")))):
        raise Refusal(_("The age must be pre-Tertiary or Tertiary."))
    return age


_CLASS_HEADINGS = ("微地形区分コード", "微地形分類コード", "微地形区分", "地形分類コード", "jcode")
_DISTANCES = ("距離", "山地からの距離", "河川からの距離", "distance", "river_km", "dm")
LAYOUT = Layout(
    MESH_CODE,
    Column("landform", (*_CLASS_HEADINGS, "class", *_CABINET_HEADINGS), _class_name, required=True),
    Column("age", ("地質年代",), _age),
    Column("elevation_m", ("標高", "elevation", "ev"), values.Number(-200, 4000, "m")),
    Column("slope", ("傾斜", "sp"), values.Number(0, 100_000), own_scale="tan|1000|‰"),
    Column("slope_deg", ("傾斜角", "傾斜角度"), values.Number(0, 89, "°")),
    Column("distance_km", _DISTANCES, values.Number(0, 1000, "km")),
)


@dataclass(frozen=True)
class Estimated:
    cells: GroundCells
    estimate: str


def _avs30_m_s(record: Record, name: str, estimate: str, sea_level_unknown: bool) -> float | None:
    """None if the class has no coefficients. A value that the class needs is required."""
    if estimate == MATSUOKA:
        if name not in landform.MATSUOKA:
            return None
        columns = ("elevation_m", "slope", "distance_km")
        used = zip(columns, landform.MATSUOKA[name][1:], strict=True)
        if not record.require(*(column for column, slope in used if slope)):
            return nan
        return landform.matsuoka_avs30_m_s(name, *(record[column] for column in columns))
    if not (row := landform.CABINET.get(name)):
        return None
    if not record.require(*["elevation_m"] * bool(row.b), *["distance_km"] * bool(row.c)):
        return nan
    if sea_level_unknown and row.b and record["elevation_m"] <= 0:
        return nan
    place = record["elevation_m"], record["distance_km"]
    return landform.cabinet_avs30_m_s(name, *place, lowered=estimate == CABINET_LOWERED)


def read_landforms(files: list[InputFile], reading: Reading) -> Estimated:
    rows, without = CellRows(reading), Counter[str]()
    estimate = reading.options.get("estimate", "")
    sea_level_unknown = reading.options.get("sea_level") == "unknown"
    for sheet in recognised_sheets(files, reading, LAYOUT.fit, LAYOUT.explain):
        table = Table(sheet, LAYOUT, reading)
        heading = table.heading("landform").lower()
        stated = CABINET if heading in _CABINET_HEADINGS else MATSUOKA
        estimate = estimate or stated
        if (stated == CABINET or heading == "jcode") and (stated == MATSUOKA) != (
            estimate == MATSUOKA
        ):
            reading.abort(
                table.place.at(table.header_rows, heading),
                _("J-SHIS's classes need Matsuoka's formula, and the Cabinet Office's its table."),
            )
        in_degrees = re.search(r"度|°|deg", values.tidy(table.heading("slope")).lower())
        for record in table.records():
            if not (record.require("mesh_code", "landform") and record.sound):
                continue
            if (degrees := record["slope" if in_degrees else "slope_deg"]) is not None:
                record.values["slope"] = 1000 * tan(radians(min(degrees, 89)))
            name = record["landform"]
            name += (record["age"] or "") * (name == "1" and estimate == MATSUOKA)
            avs30_m_s = _avs30_m_s(record, name, estimate, sea_level_unknown)
            without[name] += avs30_m_s is None
            code = int(name.rstrip("pt")) + CABINET_OFFSET * (estimate != MATSUOKA)
            rows.add(record, (avs30_m_s or nan, code))
    cells = rows.finish(files[0].place)
    for name, count in sorted((+without).items()):
        message = _(
            "The class %(name)s has no coefficients, so its cells (%(cells)s) have no AVS30.",
            name=name,
            cells=f"{count:,}",
        )
        if (name, estimate) == ("1", MATSUOKA):
            message = _(
                "Mountains need their age: write 1p (pre-Tertiary) or 1t (Tertiary). "
                "Those without it (%(cells)s cells) have no AVS30.",
                cells=f"{count:,}",
            )
        reading.warn(files[0].place, message)
    return Estimated(GroundCells.of(cells), estimate)
