"""The station lists of NIED (sitepub_*.csv) and JMA (code_p.dat). Neither has a header."""

import re
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta

from engine.messages import Message as _
from engine.messages import Refusal
from imports.formats import values
from imports.formats.observed.entries import ELEVATION_M, StationEntry
from imports.formats.reading import Place, Reading
from imports.formats.sheets import Row, Sheet
from imports.formats.times import JST

_NIED_CODE = re.compile(r"[A-Z]{3}[A-Z\d]\d\d")
_NIED_NETWORK = re.compile("K-NET|KiK-net", re.IGNORECASE)


def _cells(row: Row) -> Row:
    return [values.tidy(cell) for cell in row]


def _is_nied(row: Row) -> bool:
    cells = _cells(row)
    return len(cells) >= 8 and bool(
        _NIED_CODE.fullmatch(cells[0]) and _NIED_NETWORK.search(" ".join(cells[6:]))
    )


def _is_jma(row: Row) -> bool:
    return len(row) >= 5 and bool(re.match(r"\d{7},.*,\d{1,4},\d{1,5},\d", ",".join(_cells(row))))


def _nied(row: Row, place: Place) -> StationEntry:
    # The Japanese list has one more name before the position.
    at = 2 if values.is_blank(row[2]) or re.match(r"\d", values.tidy(row[2])) else 3
    position = values.degrees(row[at]), values.degrees(row[at + 1])
    values.check_position(*position)
    code = values.code(row[0])
    return StationEntry(
        code,
        place,
        values.name(row[1]),
        "KiK-net" if re.search("kik", " ".join(_cells(row[6:])), re.IGNORECASE) else "K-NET",
        position,
        None if values.is_blank(row[at + 2]) else ELEVATION_M(row[at + 2]),
        name_is_stock=True,
    )


def _closing_time(text: str) -> datetime | None:
    """From YYYYMMDDhhmm, in which nines stand for a part that is not known."""
    parts = re.fullmatch(
        r"(1[89]\d\d|2[01]\d\d)(\d\d)(\d\d)(\d\d)\d\d", values.tidy(text), re.ASCII
    )
    if not parts:
        return None
    year, month, day, hour = map(int, parts.groups())
    first_of_month = datetime(year, month if 1 <= month <= 12 else 12, 1, tzinfo=JST)
    return first_of_month + timedelta(days=min(day, 31) - 1, hours=min(hour, 24))


def _jma(row: Row, place: Place) -> StationEntry:
    (lat_deg, lat_minutes), (lon_deg, lon_minutes) = (
        divmod(int(values.Number(0, 18_000)(cell)), 100) for cell in row[2:4]
    )
    position = None
    if lat_deg or lon_deg:  # a few entries are regions, with zeros for a position
        position = (
            values.degrees(f"{lat_deg} {lat_minutes}"),
            values.degrees(f"{lon_deg} {lon_minutes}"),
        )
        values.check_position(*position)
    # A trailing asterisk marks a station that JMA doesn't run itself.
    name = values.name(row[1])
    return StationEntry(
        values.code(row[0]),
        place,
        name.rstrip("＊*"),
        None if name.endswith(("＊", "*")) else "気象庁",
        position,
        position_is_rough=True,
        name_is_stock=True,
        closed_at=_closing_time(row[5]) if len(row) > 5 else None,
    )


def parser_for(head: list[Row]) -> Callable[[Row, Place], StationEntry] | None:
    for fits, parse in ((_is_nied, _nied), (_is_jma, _jma)):
        if any(map(fits, head)):
            return parse
    return None


def is_list(head: list[Row]) -> bool:
    """Whether a sheet is one of the two lists."""
    return parser_for(head) is not None


def read(
    sheet: Sheet, parse: Callable[[Row, Place], StationEntry], reading: Reading
) -> Iterator[StationEntry]:
    reading.needs_shift(sheet.place, declared_tokyo=False)
    if parse is _jma:
        reading.warn(
            sheet.place,
            _(
                "JMA's list gives positions in whole minutes (about 1.5 km), too coarse to pick a "
                "250 m cell. Enter each station's position or AVS30 where you know it."
            ),
        )
    skipped = reading.skipping and reading.skipping.rows_of(sheet.place)
    for number, row in sheet.rows():
        if skipped and skipped.drops(number):
            skipped.cells[number] = {f"({column})": cell for column, cell in enumerate(row, 1)}
            continue
        if sum(bool(values.strip(cell)) for cell in row) < 2:  # blank, or a title
            continue
        place = sheet.place.at(number, value=row[0])
        try:
            if len(row) < 5 + (parse is _nied) or not values.code(row[0]):
                raise Refusal(_("This row is cut short. Download the file again."))
            yield parse(row, place)
        except Refusal as refusal:
            reading.refuse(place.at(value=",".join(row)), refusal.message)
