"""A prefecture's own intensity network: the name and the reading of each instrument."""

from dataclasses import dataclass, replace

from engine.messages import Message as _
from imports.formats import values
from imports.formats.files import InputFile
from imports.formats.observed import plain
from imports.formats.observed.intensities import columns_of_classes, intensity_of
from imports.formats.reading import Place, Reading
from imports.formats.sheets import Row, recognised_sheets
from imports.formats.stated_area import AREA_COLUMNS, StatedArea
from imports.formats.table import LAT, LON, NO_ROWS, Column, Layout, Record, Table

_INTENSITIES = ("intensity", "intensity_class")
_NO_READING = ("未入電", "欠測", "障害", "点検", "停止", "不通")

NETWORK = Layout(
    Column(
        "station_name",
        (
            "観測点名",
            "観測点名称",
            "震度観測点名称",
            "震度観測点名",
            "震度観測点",
            "観測局名",
            "観測地点",
        ),
        values.name,
        required=True,
    ),
    *(replace(column, required=False) for column in (*plain.OBSERVATIONS.columns, LAT, LON)),
    *AREA_COLUMNS,
)


@dataclass(frozen=True)
class NetworkReading:
    place: Place
    earthquake_code: str | None
    name: str
    code: str | None
    area: StatedArea
    position: tuple[float, float] | None
    measures: dict[str, float]  # by the names of stations.Observation's fields
    intensity_class: str


def is_network_table(head: list[Row]) -> bool:
    """Whether a sheet names stations and gives intensities, and has no codes to go by."""
    if NETWORK.fit(head) < 1:
        return False
    found = NETWORK.candidates(NETWORK.find_header(head), {})
    return "station" not in found and not found.keys().isdisjoint(_INTENSITIES)


def _readings(table: Table, reading: Reading) -> list[NetworkReading]:
    if table.index.keys().isdisjoint(_INTENSITIES):
        reading.abort(table.place, _("The table needs a column of intensities."))
    rows: list[Record] = []
    for record in table.records():
        if any(word in (record[name] or "") for name in _INTENSITIES for word in _NO_READING):
            reading.warn(record.place("station_name"), _("This station has no reading yet."))
        else:
            rows.append(record)
    class_columns, found = columns_of_classes(rows) if rows else set(), []
    for record in rows:
        record.values["intensity"], only_class = intensity_of(record, class_columns)
        measures = {f: record[n] for n, f in plain.MEASURES.items() if record[n] is not None}
        is_placed = record["lat"] is not None or record["lon"] is not None
        position = record.position() if is_placed else None
        if record.require("station_name") and record.sound and (measures or only_class):
            names = record["earthquake"], record["station_name"], record["station"]
            place = record.place("station_name")
            found.append(
                NetworkReading(place, *names, StatedArea.of(record), position, measures, only_class)
            )
    return found


def read_network(files: list[InputFile], reading: Reading) -> list[NetworkReading]:
    found = []
    for sheet in recognised_sheets(files, reading, NETWORK.fit, NETWORK.explain):
        found += _readings(Table(sheet, NETWORK, reading), reading)
    reading.finish()
    if not found:
        reading.abort(files[0].place, NO_ROWS)
    return found
