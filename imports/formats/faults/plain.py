"""The plain fault table: a row for each plane, for each corner of one, or for each point."""

from collections.abc import Iterator
from typing import Any

from engine.corners import Quadrilateral, quadrilaterals, source_from_corners
from engine.messages import Message as _
from engine.messages import Refusal
from engine.sources import EventType, Plane, Point, Source
from imports.formats import limits, values
from imports.formats.faults import bearings
from imports.formats.faults.record import TOO_MANY_PARTS, FaultRecord
from imports.formats.reading import Reading
from imports.formats.sheets import Row, Sheet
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
    Column("corner", ("頂点", "頂点番号", "隅", "四隅", "端点", "vertex"), values.name),
    Column("plane", ("面番号", "断層面", "断層面番号", "セグメント", "segment"), values.name),
)
_CORNER_NUMBERS = "1234"


def _corner_column(name: str, number: str, words: tuple[str, ...], parse: Any) -> Column:
    headings = (
        heading
        for word in (*words, name)
        for heading in (f"{word}{number}", f"頂点{number}{word}", f"corner{number}{word}")
    )
    return Column(f"{name}{number}", tuple(headings), parse, required=True)


# A row for each plane, with its four corners side by side.
CORNERS_LAYOUT = Layout(
    *LAYOUT.columns[:4],
    *(
        column
        for number in _CORNER_NUMBERS
        for column in (
            _corner_column("lat", number, ("緯度", "北緯", "latitude"), values.degrees),
            _corner_column("lon", number, ("経度", "東経", "longitude"), values.degrees),
            _corner_column("depth", number, ("深さ", "深度", "depth_km"), values.DEPTH_KM),
        )
    ),
)
_SHAPE = ("strike", "dip", "length_km", "width_km")
_FOUR_POINTS = _(
    "These four rows were read as four points, with nothing between them. If they are the corners "
    "of a plane, add a column “corner” (頂点) that numbers them."
)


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


def _corners_in_row(record: Record) -> list[Point]:
    corners = []
    for number in _CORNER_NUMBERS:
        position = record.position(f"lat{number}", f"lon{number}")
        if record.require(f"depth{number}") and position:
            corners.append(Point(*position, record[f"depth{number}"]))
    return corners


def _outlines(records: list[Record]) -> list[tuple[Record, list[Point]]]:
    """Return each plane's first row and corners. Unless rows name their plane, four make one."""
    if records[0].table.layout is CORNERS_LAYOUT:
        return [(record, _corners_in_row(record)) for record in records]
    by_plane: dict[object, list[Record]] = {}
    plane = None
    for index, record in enumerate(records):
        plane = record["plane"] or plane  # a merged cell gives it once
        by_plane.setdefault(plane or index // 4, []).append(record)
    return [(own[0], list(_points(own))) for own in by_plane.values()]


def _quadrilaterals(records: list[Record]) -> list[Quadrilateral]:
    outlines = _outlines(records)
    if sum(len(corners) // 2 - 1 for _first, corners in outlines) > limits.PLANES_PER_FAULT:
        records[0].refuse("code", TOO_MANY_PARTS)
    parts = []
    for first, corners in outlines if all(record.sound for record in records) else ():
        try:
            parts += quadrilaterals(corners)
        except Refusal as refusal:
            first.refuse("code", refusal.message)
    return parts


def _fault(code: str, records: list[Record]) -> FaultRecord | None:
    first = records[0]
    name, mw, event_type = (_shared(records, column) for column in ("name", "mw", "type"))
    if mw is None:
        first.require("mw")
    has_planes = any(not values.is_blank(r.text(column)) for r in records for column in _SHAPE)
    has_corners = not has_planes and (
        first.table.layout is CORNERS_LAYOUT or any(record["corner"] for record in records)
    )
    planes = _planes(records) if has_planes else ()
    parts = _quadrilaterals(records) if has_corners else []
    points = () if has_planes or has_corners else _points(records)
    depth_km = _shared(records, "depth_km") if has_planes else None
    if not all(record.sound for record in records):
        return None
    if event_type is None:
        event_type = EventType.CRUSTAL
        first.table.reading.warn(
            first.place("code"), _("No earthquake type is given, so it is taken as crustal.")
        )
    if len(points) == 4:
        first.table.reading.warn(first.place("code"), _FOUR_POINTS)
    if has_corners:
        source = source_from_corners(parts, mw, event_type)
        places = (first.place("code"),) * len(source.planes)
        return FaultRecord(
            code, name or code, source, first.place("code"), places, from_corners=True
        )
    return FaultRecord(
        code=code,
        name=name or code,
        source=Source(mw, event_type, planes, points, depth_km),
        place=first.place("code"),
        plane_places=tuple(record.place("lat", "lon") for record in records if planes),
        rakes_deg=tuple(record["rake"] for record in records if planes),
    )


def fit(head: list[Row]) -> float:
    """How well a sheet fits the table, in either of its forms."""
    return 1 if CORNERS_LAYOUT.fit(head) >= 1 else LAYOUT.fit(head)


def read(sheet: Sheet, reading: Reading) -> Iterator[FaultRecord]:
    by_code: dict[str, list[Record]] = {}
    code = None
    layout = CORNERS_LAYOUT if CORNERS_LAYOUT.fit(sheet.head) >= 1 else LAYOUT
    for record in Table(sheet, layout, reading).records():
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
