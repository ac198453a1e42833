"""JMA's lists of the stations in its telegrams: the JSON of its map, and the code table."""

import re
from collections.abc import Iterator
from typing import Any

from engine.messages import Message as _
from engine.messages import Refusal
from imports.formats import values
from imports.formats.files import InputFile
from imports.formats.json_stream import MALFORMED, json_items
from imports.formats.observed.entries import StationEntry
from imports.formats.reading import Place, Reading
from imports.formats.sheets import Row, Sheet
from imports.formats.table import BLANK
from imports.formats.telegrams.names import plain_name, station_code
from imports.formats.text import detect_encoding

_JSON_KEYS = (b'"name"', b'"lat"', b'"lon"', b'"affi"')
_AGENCIES = {"0": "気象庁", "1": "地方公共団体", "2": "防災科学技術研究所"}
# A region's code, name and reading; then the same of a municipality, and of a station.
_CODE_TABLE_ROW = re.compile(r"\d{3},[^,]+,[^,]*,\d{6,7},[^,]+,[^,]*,\d{6,7},[^,]+", re.ASCII)


def is_json_list(file: InputFile) -> bool:
    head = file.head(4096).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return head.startswith(b"[") and all(key in head for key in _JSON_KEYS)


def _json_station(item: dict[str, Any], place: Place) -> StationEntry:
    if not (name := plain_name(values.name(item["name"]))):
        raise Refusal(BLANK)
    position = values.degrees(str(item["lat"])), values.degrees(str(item["lon"]))
    values.check_position(*position)
    # JMA's own file has no codes, and only the prefecture's number.
    code = str(item.get("code") or "")
    area_code = code.zfill(7)[:5] if code else f"{int(item['pref']):02}000"
    agency = values.name(str(item["affi"]))
    return StationEntry(
        station_code(values.code(area_code), name),
        place,
        name,
        _AGENCIES.get(agency, agency),
        position,
        position_is_rough=True,
        name_is_stock=True,
    )


def read_json_list(file: InputFile, reading: Reading) -> Iterator[StationEntry]:
    reading.needs_shift(file.place, declared_tokyo=False)
    message = _(
        "This list gives positions to 0.01° (about 1 km), too coarse to pick a 250 m cell. "
        "Enter each station's position or AVS30 where you know it."
    )
    reading.warn(file.place, message)
    number = 0
    try:
        for item in json_items(file, detect_encoding(file, reading), "item"):
            place = file.place.at(value=item["name"])
            try:
                yield _json_station(item, place)
            except Refusal as refusal:
                reading.refuse(place, refusal.message)
            number += 1
    except MALFORMED:
        message = _(
            "The list is broken or cut short near its station number %(number)s. Get it again.",
            number=number + 1,
        )
        reading.abort(file.place, message)


def _is_code_row(row: Row) -> bool:
    return bool(_CODE_TABLE_ROW.match(",".join(map(values.tidy, row[:9]))))


def is_code_table(head: list[Row]) -> bool:
    """Whether a sheet is JMA's table 24 of the codes in its telegrams."""
    return any(map(_is_code_row, head))


def read_code_table(sheet: Sheet, reading: Reading) -> Iterator[StationEntry]:
    message = _("This table has names but no positions. Import code_p.dat too, or enter them.")
    reading.warn(sheet.place, message)
    has_begun = False
    for number, row in sheet.rows():
        place = sheet.place.at(number, value=",".join(row))
        if _is_code_row(row):
            has_begun, name = True, plain_name(values.name(row[7][:200]))
            code = station_code(values.tidy(row[3]).zfill(7)[:5], name)
            yield StationEntry(code, place, name, name_is_stock=True)
        elif has_begun and any(map(values.strip, row[6:8])):
            reading.refuse(place, _("This row is cut short. Download the file again."))
