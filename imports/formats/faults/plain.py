"""The plain fault table: a row for each plane, or for each point of a source without planes."""

from collections.abc import Iterator
from typing import Any

from engine.messages import Message as _
from engine.messages import Refusal
from engine.sources import EventType, Plane, Point, Source
from imports.formats import values
from imports.formats.faults import bearings
from imports.formats.faults.record import FaultRecord
from imports.formats.reading import Reading
from imports.formats.sheets import Sheet
from imports.formats.table import LAT, LON, NO_ROWS, Column, Layout, Record, Table

LAYOUT = Layout(
    Column(
        "code",
        ("断層コード", "コード", "断層番号", "津波断層モデルNo", "モデルNo", "fault_code"),
        values.code,
        required=True,
    ),
    Column("name", ("断層名", "名称", "名前", "断層名称", "fault_name"), values.name),
    Column(
        "mw",
        ("モーメントマグニチュード", "モーメントマグニチュードMw", "moment_magnitude"),
        values.MW,
        required=True,
    ),
    Column(
        "type",
        ("地震タイプ", "タイプ", "種別", "種類", "地震の種類", "地震種別", "event_type"),
        values.event_type,
    ),
    LAT,
    LON,
    Column(
        "top_km",
        (
            "上端深さ",
            "上端深度",
            "断層上端深さ",
            "断層モデル上端深さ",
            "上端の深さ",
            "上端",
            "top",
            "top_depth",
        ),
        values.DEPTH_KM,
    ),
    Column("strike", ("走向", "走向角", "走向θ", "strike_deg", "strike角"), bearings.STRIKE_DEG),
    Column("dip", ("傾斜", "傾斜角", "傾斜角δ", "dip_deg", "dip角"), bearings.DIP_DEG),
    Column("dip_direction", ("傾斜方向", "傾斜の向き", "傾斜方位"), bearings.direction_deg),
    Column("rake", ("すべり角", "滑り角", "すべり角γ", "すべり角λ", "rake_deg"), values.RAKE_DEG),
    Column(
        "length_km",
        ("長さ", "断層長さ", "断層長", "断層モデル長さ", "断層モデル長さLmodel", "length"),
        values.LENGTH_KM,
    ),
    Column(
        "width_km", ("幅", "断層幅", "断層モデル幅", "断層モデル幅Wmodel", "width"), values.WIDTH_KM
    ),
    Column("depth_km", ("震源深さ", "深さ", "震源の深さ", "depth"), values.DEPTH_KM),
)
_SHAPE = ("strike", "dip", "length_km", "width_km")


def _shared(records: list[Record], name: str) -> Any:
    """A value of the whole fault: any of its rows may give it, and those that do must agree."""
    given = [record for record in records if record[name] is not None]
    for record in given:
        if record[name] != given[0][name]:
            record.refuse(
                name,
                _(
                    "This differs from row %(row)s of the same fault. Make them equal, "
                    "or give the faults different codes.",
                    row=given[0].number,
                ),
            )
    return given[0][name] if given else None


def _dip_deg(record: Record) -> float:
    """Return the dip, turned to the side that the row names. Unnamed, that is the right."""
    strike_deg, dip_deg = record["strike"], record["dip"]
    stated = bearings.direction_in_dip_deg(record.text("dip")), record["dip_direction"]
    directions_deg = [each for each in stated if each is not None]
    try:
        for toward_deg in directions_deg:
            dip_deg = bearings.dip_toward_deg(strike_deg, dip_deg, toward_deg)
    except Refusal as refusal:
        record.refuse("dip", refusal.message)
    is_bearing = bearings.bearing_deg(record.text("strike")) is not None
    if is_bearing and not directions_deg and dip_deg != 90:
        message = _(
            "This was read as a strike of %(strike)s°, on a plane that dips toward %(toward)s°. If "
            "it dips the other way, add the direction to the dip, as in 60W.",
            strike=f"{strike_deg:g}",
            toward=f"{(strike_deg + (90 if dip_deg < 90 else 270)) % 360:g}",
        )
        record.table.reading.warn(record.place("strike"), message)
    return float(dip_deg)


def _planes(records: list[Record]) -> tuple[Plane, ...]:
    planes = []
    top_km = None
    for record in records:
        # Reports print the top depth once, in a cell merged over the fault's planes.
        if record["top_km"] is None and not record.text("code").strip():
            record.values["top_km"] = top_km
        top_km = record["top_km"]
        position = record.position()
        if not (record.require("top_km", *_SHAPE) and position):
            continue
        sizes_km = record["length_km"], record["width_km"]
        plane = Plane(*position, top_km, record["strike"] % 360, _dip_deg(record), *sizes_km)
        if plane in planes:
            record.refuse("code", _("This plane is given twice. Remove one of the rows."))
        planes.append(plane)
    return tuple(planes)


def _points(records: list[Record]) -> tuple[Point, ...]:
    points = []
    for record in records:
        position = record.position()
        if record["depth_km"] is None and "depth_km" not in record.refused:
            record.refuse(
                "depth_km",
                _(
                    "A plane needs strike, dip, length_km, width_km and top_km; "
                    "a point source needs depth_km."
                ),
            )
        elif position and record.sound:
            points.append(Point(*position, record["depth_km"]))
    return tuple(points)


def _fault(code: str, records: list[Record]) -> FaultRecord | None:
    first = records[0]
    name, mw, event_type = (_shared(records, column) for column in ("name", "mw", "type"))
    if mw is None:
        first.require("mw")
    has_planes = any(not values.is_blank(r.text(column)) for r in records for column in _SHAPE)
    planes = _planes(records) if has_planes else ()
    points = () if has_planes else _points(records)
    depth_km = _shared(records, "depth_km") if has_planes else None
    if not all(record.sound for record in records):
        return None
    if event_type is None:
        first.table.reading.warn(
            first.place("code"), _("No earthquake type is given, so it is taken as crustal.")
        )
    return FaultRecord(
        code=code,
        name=name or code,
        source=Source(mw, event_type or EventType.CRUSTAL, planes, points, depth_km),
        place=first.place("code"),
        plane_places=tuple(record.place("lat", "lon") for record in records if planes),
        rakes_deg=tuple(record["rake"] for record in records if planes),
    )


def read(sheet: Sheet, reading: Reading) -> Iterator[FaultRecord]:
    by_code: dict[str, list[Record]] = {}
    code = None
    for record in Table(sheet, LAYOUT, reading).records():
        # A row with no code, name or Mw is the lower part of a merged cell: the same fault.
        continues = code and all(record[column] is None for column in ("code", "name", "mw"))
        if not continues:
            code = record["code"] if record.require("code") else None
        if code:
            by_code.setdefault(code, []).append(record)
    if not by_code and not reading.problems:
        reading.refuse(sheet.place, NO_ROWS)
    for code, records in by_code.items():
        if fault := _fault(code, records):
            yield fault
