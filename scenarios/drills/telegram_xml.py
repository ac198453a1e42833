"""Write a drill's telegrams in JMA's XML. Every one has the Status 訓練."""

import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import groupby
from xml.etree.ElementTree import Element, SubElement, tostring

from engine.jma import CLASSES
from engine.sources import Point
from ground.prefectures import prefecture_name
from imports.formats.times import JST
from scenarios.briefing.parts import short
from scenarios.drills.stations import Reading

_NAMESPACE = "http://xml.kishou.go.jp/jmaxml1/"
# Control/Title, Head/Title and Head/InfoKind.
_TITLES = {
    "VXSE51": ("震度速報", "震度速報", "震度速報"),
    "VXSE52": ("震源に関する情報", "震源に関する情報", "震源速報"),
    "VXSE53": ("震源・震度に関する情報", "震源・震度情報", "地震情報"),
}
_SILENT = "震度５弱以上未入電"
_GREATEST_MJ = 8.0  # of a greater earthquake, the first telegrams say only "over M8"


@dataclass(frozen=True)
class MadeUpEarthquake:
    event_id: str
    name: str
    origin_time: datetime
    hypocentre: Point
    mj: float | None


def _add(parent: Element, tag: str, **children: str) -> Element:
    """A new element, with a child for each of these texts."""
    element = SubElement(parent, tag)
    for name, text in children.items():
        SubElement(element, name).text = short(text, 200)
    return element


def _in_japan(time: datetime) -> str:
    return time.astimezone(JST).replace(second=0, microsecond=0).isoformat()


def _full_width(text: str) -> str:
    return "".join(unicodedata.lookup(f"FULLWIDTH {unicodedata.name(letter)}") for letter in text)


def _add_earthquake(body: Element, earthquake: MadeUpEarthquake) -> None:
    time, point, mj = _in_japan(earthquake.origin_time), earthquake.hypocentre, earthquake.mj
    element = _add(body, "Earthquake", OriginTime=time, ArrivalTime=time)
    area = _add(SubElement(element, "Hypocenter"), "Area", Name=earthquake.name)
    SubElement(area, "Code", type="震央地名").text = "999"
    depth_m = max(round(point.depth_km / 10), 1) * 10_000  # JMA gives tens of kilometres
    coordinate = SubElement(area, "jmx_eb:Coordinate")
    coordinate.text = f"{point.lat_deg:+.1f}{point.lon_deg:+.1f}-{depth_m}/"
    magnitude = SubElement(element, "jmx_eb:Magnitude", type="Mj")
    if mj is not None and mj <= _GREATEST_MJ:
        magnitude.text = f"{mj:.1f}"
        magnitude.set("description", _full_width(f"M{mj:.1f}"))
    else:
        magnitude.text = "NaN"
        magnitude.set("condition", "不明")
        magnitude.set("description", "Ｍ不明" if mj is None else "Ｍ８を超える巨大地震")


def _add_intensity(
    body: Element, readings: Sequence[Reading], silent: Collection[Reading], *, by_station: bool
) -> None:
    """Each prefecture stands as one of JMA's regions, whose outlines are not at hand."""

    def highest(some: Sequence[Reading]) -> dict[str, str]:
        classes = [each.intensity_class for each in some if each not in silent]
        return {"MaxInt": max(classes, key=CLASSES.index)} if classes else {}

    observation = _add(SubElement(body, "Intensity"), "Observation", **highest(readings))
    in_order = sorted(readings, key=lambda each: each.municipality_code)
    for code, group in groupby(in_order, lambda each: each.municipality_code[:2]):
        own, name = list(group), prefecture_name(code)
        prefecture = _add(observation, "Pref", Name=name, Code=code, **highest(own))
        region = _add(prefecture, "Area", Name=name, Code=f"9{code}", **highest(own))
        for town, in_town in groupby(
            own if by_station else (), lambda each: each.municipality_code
        ):
            stations = list(in_town)
            state = highest(stations) or {"Condition": _SILENT}
            city = _add(
                region, "City", Name=stations[0].municipality_name, Code=f"{town}00", **state
            )
            for number, station in enumerate(stations):
                told = _SILENT if station in silent else station.intensity_class
                own_code = f"{town}{number % 100:02}"
                _add(city, "IntensityStation", Name=station.name, Code=own_code, Int=told)


def telegram(
    kind: str,
    earthquake: MadeUpEarthquake,
    sent_at: datetime,
    readings: Sequence[Reading] = (),
    silent: Collection[Reading] = (),
    serial: int | None = None,
) -> str:
    """A VXSE51, VXSE52 or VXSE53."""
    control_title, title, info_kind = _TITLES[kind]
    report = Element("Report", xmlns=_NAMESPACE)
    _add(
        report,
        "Control",
        Title=control_title,
        DateTime=f"{sent_at.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}",
        Status="訓練",
        EditorialOffice="揺れマップ（訓練）",
        PublishingOffice="揺れマップ（訓練）",
    )
    head = _add(
        report,
        "Head",
        Title=title,
        ReportDateTime=_in_japan(sent_at),
        TargetDateTime=_in_japan(earthquake.origin_time if kind == "VXSE51" else sent_at),
        EventID=earthquake.event_id,
        InfoType="発表",
        Serial=str(serial or ""),
        InfoKind=info_kind,
        InfoKindVersion="1.0_0",
    )
    head.set("xmlns", f"{_NAMESPACE}informationBasis1/")
    _add(head, "Headline", Text="これは訓練です。地震は発生していません。")
    namespaces = {"xmlns": "body/seismology1/", "xmlns:jmx_eb": "elementBasis1/"}
    body = SubElement(report, "Body", {name: _NAMESPACE + end for name, end in namespaces.items()})
    if kind != "VXSE51":
        _add_earthquake(body, earthquake)
    if kind != "VXSE52":
        _add_intensity(body, readings, silent, by_station=kind == "VXSE53")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(report, "unicode")}'
