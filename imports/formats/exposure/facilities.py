"""Shelters, hospitals and schools: open-data lists, and GSI's and MLIT's layers of points."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime
from itertools import islice

from engine.messages import Message as _
from engine.messages import Refusal
from imports.formats import times, values
from imports.formats.exposure.capacity import CAPACITY_COLUMNS, Capacity, people_who_can_stay
from imports.formats.exposure.facility_kinds import SHELTER, ListKind, says_shelter
from imports.formats.exposure.hazards import HAZARD_COLUMNS, only_for
from imports.formats.files import InputFile
from imports.formats.header import Head
from imports.formats.reading import Place, Reading
from imports.formats.sheets import Sheet, recognised_sheets
from imports.formats.skipping import file_named
from imports.formats.stated_area import AREA_COLUMNS, StatedArea
from imports.formats.table import LAT, LON, NO_ROWS, Column, Layout, Record, Table

MOST_FACILITIES = 300_000
_NAMES = (
    *("名称", "施設名", "施設名称", "施設・場所名", "正式名称", "学校名", "医療機関名", "名前"),
    *("facility_name", "P04_002", "P20_002", "P29_004"),
)
# Such as 避難所名, 指定緊急避難場所の名称, 避難所_施設名称 and 教育機関_学校名.
_OTHER_NAMES = ".*(施設|避難所|避難場所|避難地|医療機関|病院|学校)等?の?(名称?)"
_CLOSED = re.compile("廃止|廃校|閉校|休校|休園|閉園|廃園|閉鎖|休止|廃院|閉院|closed")
# By the last word of the heading: MEXT's code for a closed school, and MLIT's for a suspended one.
_CLOSED_CODES = {"本分校": "9", "p29_007": "2", "休校区分": "2"}


def _closing_day(text: str) -> str:
    """Kept as text: any entry here, even a year alone, means that it has closed."""
    return values.tidy(text)


LAYOUT = Layout(
    Column(
        "name", _NAMES, values.name, required=True, first_alias_wins=True, fallback=_OTHER_NAMES
    ),
    LAT,
    LON,
    Column(
        "kind",
        ("種別", "施設種別", "種類", "施設の種類", "分類", "type"),
        values.name,
        first_alias_wins=True,
    ),
    *AREA_COLUMNS,
    Column(
        "closed_on",
        ("廃止年月日", "廃止日", "閉校年月日", "属性情報廃止年月日", "教育機関_属性情報廃止年月日"),
        _closing_day,
        first_alias_wins=True,
    ),
    Column(
        "status",
        ("状態", "開設状況", "休校区分", "本分校", "教育機関_本分校", "P29_007"),
        values.code,
        first_alias_wins=True,
    ),
    *CAPACITY_COLUMNS,
    *HAZARD_COLUMNS,
)


@dataclass(frozen=True)
class FacilityRecord:
    name: str
    kind: str  # see facility_kinds.py
    address: str
    lat_deg: float
    lon_deg: float
    place: Place = field(default=Place(), compare=False)
    area: StatedArea = field(default=StatedArea(), compare=False)
    capacity: int | None = field(default=None, compare=False)  # people, of a shelter
    only_for: str = field(default="", compare=False)  # see hazards.py


_Row = tuple[FacilityRecord, str, Capacity]  # with its cell in the column of kinds


def _has_closed(record: Record) -> bool:
    status, heading = record["status"] or "", record.table.heading("status").lower()
    if _CLOSED.search(status.lower()) or any(
        heading.endswith(word) and status == code for word, code in _CLOSED_CODES.items()
    ):
        return True
    try:
        return bool(record["closed_on"]) and times.moment(record["closed_on"]) <= datetime.now(
            times.JST
        )
    except Refusal:
        return bool(re.search("[1-9元]", record["closed_on"])) and "9999" not in record["closed_on"]


def _allow_for_old_school_layers(sheet: Sheet) -> None:
    """Before 2021, MLIT's P29 had a code in P29_004, and its name and address one place later."""
    header, first = [*sheet.head, [], []][:2]
    if (
        isinstance(sheet.head, Head)
        and dict(zip(header, first, strict=False)).get("P29_004", "").isdecimal()
    ):
        old = {"name": "P29_005", "address": "P29_006", "status": ""}
        sheet.head.choices = {**old, **sheet.head.choices}


def _facilities(table: Table) -> Iterator[_Row]:
    """Each without its kind and capacity, and what its row says of those."""
    for record in table.records():
        has_position = (
            record["lat"] or record["lon"] or not record.sound
        )  # open data often has none
        if not (record["name"] or record["address"] or has_position):
            record.leave_out("name", _("Left out: it has neither a name nor a position."))
        elif not record.require("name"):
            continue
        elif _has_closed(record):
            record.leave_out("name", _("Left out: it is closed or suspended."))
        elif not has_position:
            record.leave_out("name", _("Left out: it has no position."))
        elif (position := record.position()) and record.sound:
            place, area = record.place("name"), StatedArea.of(record)
            facility = FacilityRecord(
                record["name"], "", area.address, *position, place, area, only_for=only_for(record)
            )
            yield facility, record["kind"] or "", Capacity.of(record)


def _completed(table: Table, rows: list[_Row]) -> Iterator[FacilityRecord]:
    """Each facility with its kind and capacity, which depend on the whole list."""
    list_kind = ListKind.of(table)
    has_shelters = any(map(says_shelter, {own_kind for _facility, own_kind, _stated in rows}))
    kinds, stated = [], []
    for facility, own_kind, capacity in rows:
        kinds.append(list_kind.kind_of(facility.name, own_kind, list_has_shelter_rows=has_shelters))
        stated.append(capacity if kinds[-1] == SHELTER else Capacity())
    for row, kind, people in zip(rows, kinds, people_who_can_stay(table, stated), strict=True):
        yield replace(row[0], kind=kind, capacity=people)


def read_facilities(files: list[InputFile], reading: Reading) -> dict[str, list[FacilityRecord]]:
    """The facilities, by the name of the file that lists them."""
    lists: dict[str, dict[FacilityRecord, None]] = {}
    names = {file.name for file in files}
    for sheet in recognised_sheets(files, reading, LAYOUT.fit, LAYOUT.explain):
        _allow_for_old_school_layers(sheet)
        table = Table(sheet, LAYOUT, reading)
        own = lists.setdefault(file_named(sheet.place, names) or sheet.place.file, {})
        rows = list(islice(_facilities(table), MOST_FACILITIES + 1))
        if len(own) + len(rows) > MOST_FACILITIES:
            message = _("A list may have %(limit)s facilities.", limit=f"{MOST_FACILITIES:,}")
            reading.abort(sheet.place, message)
        for facility in _completed(table, rows):
            if facility in own:
                reading.warn(facility.place, _("This repeats an earlier row, so it counts once."))
            own[facility] = None
    reading.finish()
    if not any(lists.values()):
        reading.abort(files[0].place, NO_ROWS)
    return {name: list(records) for name, records in lists.items() if records}
