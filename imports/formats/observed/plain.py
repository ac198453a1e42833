"""Plain tables of stations, earthquakes and observations."""

import re
from collections.abc import Iterator

from engine.messages import Message as _
from imports.formats import times, values
from imports.formats.observed import entries
from imports.formats.observed.entries import EarthquakeEntry, ObservationEntry, StationEntry
from imports.formats.observed.intensities import columns_of_classes, intensity_of
from imports.formats.stated_area import AREA_COLUMNS, StatedArea
from imports.formats.table import LAT, LON, Column, Layout, Record

_STATION_CODES = ("観測点コード", "観測点番号", "station_code")
_EARTHQUAKE_CODES = ("地震コード", "地震番号", "earthquake_code")
_OTHER_TIMES = ("地震の発生日", "発生年月日", "年月日", "日付", "年", "year", "time", "datetime")

STATIONS = Layout(
    Column("code", (*_STATION_CODES, "コード", "station"), values.code, required=True),
    Column(
        "name",
        ("観測点名", "観測点名称", "震度観測点名称", "名称", "名前", "station_name"),
        values.name,
    ),
    Column("network", ("観測網", "機関", "所属"), values.name),
    LAT,
    LON,
    Column(
        "elevation_m", ("標高", "地形標高", "elevation"), entries.ELEVATION_M, may_hold_marks=True
    ),
    Column("avs30", ("平均S波速度", "vs30", "avs30_m_s"), values.AVS30_M_S, may_hold_marks=True),
    Column(
        "predominant_period_s",
        ("卓越周期", "predominant_period"),
        entries.PERIOD_S,
        may_hold_marks=True,
    ),
    *AREA_COLUMNS,
)
EARTHQUAKES = Layout(
    Column("code", (*_EARTHQUAKE_CODES, "コード", "earthquake"), values.code),
    Column("name", ("地震名", "震央地名", "震源地", "名称", "名前"), values.name),
    Column(
        "origin_time",
        (
            "発生日時",
            "発生時刻",
            "地震発生時刻",
            "発震時",
            "発震時刻",
            "日時",
            "発生日",
            "date",
            *_OTHER_TIMES,
        ),
        times.moment,
        required=True,
    ),
    LAT,
    LON,
    Column(
        "depth_km",
        ("深さ", "震源深さ", "震源の深さ", "depth"),
        values.DEPTH_KM,
        required=True,
        may_hold_marks=True,
    ),
    Column("mj", ("気象庁マグニチュード", "mjma"), entries.MJ),
    Column("mw", ("モーメントマグニチュード", "moment_magnitude"), values.MW),
    Column(
        "type",
        ("地震タイプ", "タイプ", "種別", "種類", "地震の種類", "event_type"),
        values.event_type,
    ),
)


OBSERVATIONS = Layout(
    Column("earthquake", (*_EARTHQUAKE_CODES, "地震", "event"), values.code),
    Column("station", (*_STATION_CODES, "観測点", "code"), values.code, required=True),
    Column(
        "pgv",
        ("最大速度", "水平最大速度", "pgv_cm_s", "pgv_observed"),
        entries.PGV_CM_S,
        may_hold_marks=True,
    ),
    Column(
        "pga", ("最大加速度", "水平最大加速度", "pga_cm_s2"), entries.PGA_CM_S2, may_hold_marks=True
    ),
    # Whether these hold classes depends on the whole column, so `observations` parses them.
    Column(
        "intensity", ("計測震度", "jma_intensity", "計測震度値"), values.tidy, may_hold_marks=True
    ),
    Column(
        "intensity_class",
        ("震度階級", "震度", "震度階", "観測震度", "最大震度", "shindo"),
        values.tidy,
    ),
)
MEASURES = {"pgv": "pgv_cm_s", "pga": "pga_cm_s2", "intensity": "intensity"}


def stations(records: Iterator[Record]) -> Iterator[StationEntry]:
    for record in records:
        position = record.position()
        if record.require("code") and record.sound:
            yield StationEntry(
                record["code"],
                record.place("code"),
                record["name"],
                record["network"],
                position,
                record["elevation_m"],
                record["avs30"],
                record["predominant_period_s"],
                area=StatedArea.of(record),
            )


def earthquake_of(record: Record, prefix: str) -> EarthquakeEntry | None:
    """One without a code gets one from its time, unless it proves to be stored already."""
    position = record.position()
    if not (record.require("origin_time") and position and record.sound):
        return None
    if not re.search(
        r"[:時]|\d[ T]+\d|^\d{5}\.\d", values.tidy(record.text("origin_time")).upper()
    ):
        message = _("This has no time of day, so it was taken as 00:00.")
        record.table.reading.warn(record.place("origin_time"), message)
    return EarthquakeEntry(
        record.place("code" if record["code"] else "origin_time"),
        record["origin_time"],
        position,
        **{name: record[name] for name in ("code", "name", "depth_km", "mj", "mw")},
        event_type=record["type"],
        catalogue_code=None
        if record["code"]
        else entries.code_from_time(prefix, record["origin_time"]),
    )


def earthquakes(records: Iterator[Record]) -> Iterator[EarthquakeEntry]:
    for record in records:
        if record["mj"] is None and record["mw"] is None and record.sound:
            record.refuse("mw", _("Give Mw or Mj."))
        record.require("depth_km", *{"code"} & record.table.index.keys())
        if entry := earthquake_of(record, "eq"):
            yield entry


def observations(records: Iterator[Record]) -> Iterator[ObservationEntry]:
    """A row whose values are all blank is no observation."""
    rows = list(records)
    class_columns = columns_of_classes(rows) if rows else set()
    for record in rows:
        record.values["intensity"], only_class = intensity_of(record, class_columns)
        measures = {
            field: record[name] for name, field in MEASURES.items() if record[name] is not None
        }
        if record.require("station") and record.sound and (measures or only_class):
            place = record.place("station")
            yield ObservationEntry(
                place, record["earthquake"], record["station"], measures, only_class
            )
