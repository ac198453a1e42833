"""J-SHIS fault shapes: TYPE1 (rectangles) and TYPE2 (point sets).

After the comments comes `earthquake code, number of faults`. Each fault is then a line of its
own, followed by a numbered line for each of its planes or points. Positions are given twice,
longitude first: in the Tokyo datum, then in JGD2000.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from engine.magnitude import mw_from_mj
from engine.messages import Message, Refusal
from engine.messages import Message as _
from engine.sources import EventType, Plane, Point, Source
from imports.formats import values
from imports.formats.faults.names import japanese_name
from imports.formats.faults.record import FaultRecord
from imports.formats.reading import Place, Reading
from imports.formats.sheets import Row, Sheet

_EARTHQUAKE_CODE = re.compile(r"(LND|PLE|PSE)_[A-Z0-9_]+")
# J-SHIS's attenuation settings: active faults on land are crustal, and their Mj is converted.
# The faults of the plate boundaries, the Sea of Japan's eastern margin among them, are interplate.
# The settings file of a download, if it is given, has the last word.
_LAND_FAULTS = ("LND_A98F", "LND_AGR1")
_INTERPLATE = re.compile(r"PLE_\w+|PSE_AIBRK|LND_A(HKDW|HKSW|AOMW|YMGA|NIGT)")
# The letter after the underscore is A for named faults, and B or C for unspecified earthquakes.
_SPECIFIED = re.compile(r"(LND|PSE)_A\w+|PLE_\w+")
_EVENT_TYPES = {"1": EventType.CRUSTAL, "2": EventType.INTERPLATE, "3": EventType.INTRAPLATE}
_MJ_IS_CONVERTED = {"1": False, "2": True}

Fields = tuple[Callable[[str], Any], ...]
_COUNT = values.Number(1, 1e6)
_MAGNITUDE = values.Number(-values.MW.high, values.MW.high)
_POINT: Fields = (_COUNT, *[values.degrees] * 4, values.DEPTH_KM)
_PLANE: Fields = (*_POINT, values.LENGTH_KM, values.WIDTH_KM, values.STRIKE_DEG, values.DIP_DEG)


def _data_rows(rows: Iterable[tuple[int, Row]]) -> Iterator[tuple[int, Row]]:
    for number, row in rows:
        cells = [values.strip(cell) for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        if cells and not cells[0].startswith("#"):
            yield number, cells


def _is_opening(cells: Row) -> bool:
    return len(cells) == 2 and bool(_EARTHQUAKE_CODE.fullmatch(values.tidy(cells[0])))


def is_shape_file(head: list[Row]) -> bool:
    return any(_is_opening(cells) for _number, cells in _data_rows(enumerate(head)))


def has_specified_faults(file_name: str, head: list[Row]) -> bool:
    """Whether it is a shape file of named faults. EQTHR files begin alike, but hold others."""
    kinds = (values.tidy(row[0]) for _n, row in _data_rows(enumerate(head)) if _is_opening(row))
    return bool(_SPECIFIED.fullmatch(next(kinds, ""))) and "EQTHR" not in file_name.upper()


def is_settings_file(head: list[Row]) -> bool:
    """The attenuation settings, which J-SHIS hands out together with the shapes."""
    return any([cell.strip("# ") for cell in row[:2]] == ["EQCODE", "EQTYPE"] for row in head)


@dataclass(frozen=True)
class Setting:
    """How J-SHIS treats the faults of one earthquake code."""

    event_type: EventType
    converts_mj: bool


def read_settings(sheet: Sheet) -> dict[str, Setting]:
    """Return the setting of each code. The columns are EQCODE, EQTYPE, SPTYPE, MTTYPE, CRTYPE."""
    return {
        cells[0]: Setting(_EVENT_TYPES[cells[1]], _MJ_IS_CONVERTED[cells[3]])
        for _number, cells in _data_rows(sheet.rows())
        if len(cells) > 3
        and _SPECIFIED.fullmatch(cells[0])
        and cells[1] in _EVENT_TYPES
        and cells[3] in _MJ_IS_CONVERTED
    }


def _usual_setting(kind: str) -> Setting | None:
    if kind in _LAND_FAULTS:
        return Setting(EventType.CRUSTAL, True)
    return Setting(EventType.INTERPLATE, False) if _INTERPLATE.fullmatch(kind) else None


def _parse(place: Place, cells: Row, fields: Fields, reading: Reading) -> list[Any] | None:
    if len(cells) != len(fields):
        reading.refuse(
            place.at(value=",".join(cells)),
            _(
                "This line should have %(expected)s values. Only J-SHIS's TYPE1 and TYPE2 "
                "fault-shape files can be read; if this is one, download it again.",
                expected=len(fields),
            ),
        )
        return None
    parsed = []
    for column, (cell, parse) in enumerate(zip(cells, fields, strict=True), 1):
        try:
            parsed.append(parse(cell))
        except Refusal as refusal:
            reading.refuse(place.at(column=str(column), value=cell), refusal.message)
    return parsed if len(parsed) == len(fields) else None


def _miscount(declared: float, found: int) -> Message:
    return _(
        "This line announces %(declared)s entries, but %(found)s follow. "
        "The file is cut short or was edited; download it again.",
        declared=f"{declared:g}",
        found=found,
    )


@dataclass
class _Block:
    place: Place
    cells: Row
    parts: list[tuple[Place, Row]] = field(default_factory=list)


def _parts(block: _Block, fields: Fields, reading: Reading) -> list[list[float]]:
    """Latitude, longitude and the values after them, for each sound line of a fault."""
    parts = []
    for place, cells in block.parts:
        if parsed := _parse(place, cells, fields, reading):
            lon_deg, lat_deg, *others = parsed[3:]
            try:
                values.check_position(lat_deg, lon_deg)
                parts.append([lat_deg, lon_deg, *others])
            except Refusal as refusal:
                reading.refuse(
                    place.at(column="4, 5", value=", ".join(cells[3:5])), refusal.message
                )
    return parts


def _fault(block: _Block, setting: Setting, reading: Reading) -> FaultRecord | None:
    is_points = bool(block.parts) and len(block.parts[0][1]) == len(_POINT)
    fields: Fields = (values.code, _MAGNITUDE, *[values.DEPTH_KM] * is_points, _COUNT, values.name)
    # The name comes last, and may hold commas without quotation marks.
    name_at = len(fields) - 1
    cells = [*block.cells[:name_at], ", ".join(block.cells[name_at:])]
    heading = _parse(block.place, cells, fields, reading)
    parts = _parts(block, _POINT if is_points else _PLANE, reading)
    if not heading or len(parts) < len(block.parts):
        return None
    code, magnitude, *depth_km, count, name = heading
    if count != len(parts):
        reading.refuse(block.place.at(value=code), _miscount(count, len(parts)))
        return None
    # A negative magnitude is Mw; a positive one is Mj (J-SHIS file formats, table 3-4).
    mj = magnitude if magnitude > 0 else None
    event_type = setting.event_type
    mw = mw_from_mj(mj, EventType.CRUSTAL) if mj and setting.converts_mj else abs(magnitude)
    try:
        values.MW(str(abs(magnitude)))
    except Refusal as refusal:
        reading.refuse(block.place.at(column="2", value=cells[1]), refusal.message)
        return None
    if is_points:
        points = tuple(Point(*part) for part in parts)
        source = Source(mw, event_type, points=points, stated_depth_km=depth_km[0])
    else:
        planes = tuple(
            Plane(lat, lon, top_km, strike % 360, dip, length_km, width_km)
            for lat, lon, top_km, length_km, width_km, strike, dip in parts
        )
        source = Source(mw, event_type, planes)
    places = tuple(place for place, _cells in block.parts if not is_points)
    return FaultRecord(
        code,
        japanese_name(code, name) or name or code,
        source,
        block.place.at(value=code),
        places,
        mj=mj,
        english_name=name if name.isascii() else "",
        from_jshis=True,
    )


def _sections(sheet: Sheet, reading: Reading) -> list[tuple[_Block, list[_Block]]]:
    """Each opening line with its faults. Files that were joined have several."""
    sections: list[tuple[_Block, list[_Block]]] = []
    for number, cells in _data_rows(sheet.rows()):
        place = sheet.place.at(number)
        if _is_opening(cells):
            sections.append((_Block(place, cells), []))
        elif sections and not values.tidy(cells[0]).isdigit():
            sections[-1][1].append(_Block(place, cells))
        elif sections and sections[-1][1]:
            sections[-1][1][-1].parts.append((place, cells))
        elif sections:
            reading.refuse(place, _("This line belongs to no fault. Download the file again."))
    return sections


def read(
    sheet: Sheet, reading: Reading, settings: dict[str, Setting] | None = None
) -> Iterator[FaultRecord]:
    reading.needs_shift(sheet.place, declared_tokyo=False)
    for opening, blocks in _sections(sheet, reading):
        if not (parsed := _parse(opening.place, opening.cells, (values.code, _COUNT), reading)):
            continue
        kind, count = parsed
        if not (setting := (settings or {}).get(kind) or _usual_setting(kind)):
            reading.abort(
                opening.place.at(column="1", value=kind),
                _(
                    "This J-SHIS earthquake code is not one of specified faults, so its type is "
                    "unknown. Enter the fault in the plain table, with its type."
                ),
            )
        if count != len(blocks):
            reading.refuse(opening.place.at(value=kind), _miscount(count, len(blocks)))
        for block in blocks:
            if fault := _fault(block, setting, reading):
                yield fault
