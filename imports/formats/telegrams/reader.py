"""Read one telegram: VXSE51, 52, 53, 61 or 62."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime, tzinfo
from functools import lru_cache
from typing import TypeVar
from xml.etree.ElementTree import Element

from engine.geodesy import tokyo_to_jgd
from engine.jma import CLASSES
from engine.messages import Message as _
from engine.messages import Refusal
from imports.formats.files import InputFile
from imports.formats.observed.entries import MJ, class_name
from imports.formats.reading import Reading
from imports.formats.telegrams.document import (
    MOST_BYTES,
    TOO_LARGE,
    Unreadable,
    parse_document,
    text_of,
)
from imports.formats.telegrams.record import (
    KINDS_BY_TITLE,
    LONG_PERIOD,
    REGIONS,
    SILENT,
    Action,
    Hypocentre,
    LongPeriodClass,
    MunicipalityClass,
    RegionClass,
    Report,
    Source,
    StationClass,
    Status,
    strongest,
)
from imports.formats.times import JST

Choice = TypeVar("Choice")

_STATUSES = {"通常": Status.REAL, "訓練": Status.DRILL, "試験": Status.TEST}
_ACTIONS = {"発表": Action.ISSUE, "訂正": Action.CORRECTION, "取消": Action.CANCELLATION}
_COORDINATE = re.compile(r"([+-][\d.]+)([+-][\d.]+)([+-][\d.]+)?/?", re.ASCII)
_MOST_STATIONS = 20_000  # Japan has 4,400
_UNKNOWN_VALUE = _("This is not a value that JMA's format has here.")


class OtherTelegram(Unreadable):
    """One of JMA's, but about something else, such as a tsunami or a volcano."""


def _text(parent: Element, path: str) -> str:
    return (parent.findtext(path) or "").strip()


def _required(parent: Element, path: str, pattern: str = r".{1,200}") -> str:
    if not (text := _text(parent, path)):
        raise Unreadable(_("The telegram lacks this element."), element=f"{parent.tag}/{path}")
    if not re.fullmatch(pattern, text, re.ASCII):
        raise Unreadable(_UNKNOWN_VALUE, element=f"{parent.tag}/{path}", value=text)
    return text


def _chosen(root: Element, path: str, choices: Mapping[str, Choice]) -> Choice:
    return choices[_required(root, path, "|".join(choices))]


def _time(parent: Element, path: str, zone: tzinfo) -> datetime:
    text = _required(parent, path, r"(19|2\d)\d\d-\d\d-\d\d[T ]\d\d:\d\d.*")
    try:
        time = datetime.fromisoformat(text)
    except ValueError:
        raise Unreadable(_UNKNOWN_VALUE, element=f"{parent.tag}/{path}", value=text) from None
    return time.astimezone(zone) if time.tzinfo else time.replace(tzinfo=zone)


def _degrees(text: str, degree_digits: int, most_deg: int) -> float:
    """ISO 6709: the number of digits before the point tells degrees from degrees and minutes."""
    size = abs(float(text))
    if len(text[1:].partition(".")[0]) > degree_digits:
        degrees, minutes = divmod(size, 100)
        size = degrees + minutes / 60 if minutes < 60 else float("inf")
    if size > most_deg:
        raise ValueError(text)
    return -size if text.startswith("-") else size


def _location(area: Element) -> tuple[float | None, float | None, float | None]:
    """Latitude, longitude and depth in km. A VXSE61 gives them twice, and minutes are the finer."""
    given = [each for each in area.findall("Coordinate") if (each.text or "").strip()]
    if not given:  # 震源要素不明
        return None, None, None
    coordinate = max(given, key=lambda each: "度分" in each.get("type", ""))
    text = (coordinate.text or "").strip()
    try:
        if not (parts := _COORDINATE.fullmatch(text)):
            raise ValueError(text)
        lat_deg, lon_deg = _degrees(parts[1], 2, 90), _degrees(parts[2], 3, 180)
        depth_km = None if parts[3] is None else abs(float(parts[3])) / 1000
        if depth_km and depth_km > 1000:
            raise ValueError(text)
    except ValueError:
        raise Unreadable(_UNKNOWN_VALUE, element="Area/Coordinate", value=text) from None
    if coordinate.get("datum") == "日本測地系":
        lat_deg, lon_deg = map(float, tokyo_to_jgd(lat_deg, lon_deg))
    return round(lat_deg, 5), round(lon_deg, 5), depth_km


def _hypocentre(root: Element) -> Hypocentre | None:
    if (earthquake := root.find("Body/Earthquake")) is None:
        return None
    area, size = (
        Element("") if (found := earthquake.find(path)) is None else found
        for path in ("Hypocenter/Area", "Magnitude")
    )
    text = (size.text or "").strip()
    try:
        magnitude = None if text in ("", "NaN") else MJ(text)
    except Refusal:
        raise Unreadable(_UNKNOWN_VALUE, element="Earthquake/Magnitude", value=text) from None
    described = unicodedata.normalize("NFKC", size.get("description", ""))
    return Hypocentre(
        _time(earthquake, "OriginTime", JST),
        (_text(area, "DetailedName") or _text(area, "Name"))[:200],
        *_location(area),
        magnitude,
        size.get("type", "Mj")[:10],
        is_over_m8=magnitude is None and "8を超える" in described,
        is_foreign="遠地" in _text(root, "Head/Title"),
    )


def _class(parent: Element, tag: str) -> str:
    """A class, SILENT, or "" if the element is absent."""
    text = _text(parent, tag)
    if text in CLASSES or not text:
        return text
    if "未入電" in text:
        return SILENT
    try:
        if (name := class_name(text)) in CLASSES:
            return name
    except Refusal:
        pass
    raise Unreadable(_UNKNOWN_VALUE, element=f"{_text(parent, 'Name')[:50]}/{tag}", value=text)


def _regions(root: Element) -> Iterator[tuple[Element, str]]:
    """Each region, with its prefecture's code."""
    for prefecture in root.findall("Body/Intensity/Observation/Pref"):
        code = _required(prefecture, "Code", r"\d\d?").zfill(2)
        for region in prefecture.findall("Area"):
            yield region, code


def _region(region: Element, prefecture_code: str) -> RegionClass:
    top = strongest([_class(region, "MaxInt")])
    return RegionClass(_required(region, "Code"), _required(region, "Name"), prefecture_code, top)


def _municipality(city: Element) -> tuple[MunicipalityClass, list[StationClass]]:
    code, name = _required(city, "Code", r"\d{7}|\d{5}")[:5], _required(city, "Name")
    stations = []
    for station in city.findall("IntensityStation"):
        if not (intensity_class := _class(station, "Int")):
            _required(station, "Int")
        own_name = _text(station, "Name")[:200] or _required(station, "Name")
        stations.append(
            StationClass(_text(station, "Code")[:20], own_name, code, name, intensity_class)
        )
    # JMA marks a municipality only while its class is below 5-. Here any silent station counts.
    classes = [_class(city, "MaxInt"), *(station.intensity_class for station in stations)]
    is_silent = SILENT in classes or "未入電" in _text(city, "Condition")
    return MunicipalityClass(code, name, strongest(classes), is_silent), stations


def _long_period(root: Element) -> Iterator[LongPeriodClass]:
    for region, prefecture_code in _regions(root):
        for station in region.iter("IntensityStation"):
            names = _required(station, "Name"), _required(region, "Name")
            own_class = int(_required(station, "LgInt", "[0-4]"))
            yield LongPeriodClass(_text(station, "Code")[:20], *names, prefecture_code, own_class)


def _kind(root: Element) -> str:
    if root.tag != "Report" or root.find("Control") is None:
        raise Unreadable(_("This is XML, but not one of JMA's telegrams."))
    title = _required(root, "Control/Title")
    if title not in KINDS_BY_TITLE:
        message = _(
            "This kind of telegram is not read. Only VXSE51, VXSE52, VXSE53, VXSE61 and VXSE62 are."
        )
        raise OtherTelegram(message, value=title)
    return KINDS_BY_TITLE[title]


@lru_cache(maxsize=1)  # a telegram that arrives is read to see if it is new, and then imported
def parse_telegram(data: bytes) -> Report:
    """Raises Unreadable."""
    root = parse_document(data)
    kind = _kind(root)
    serial = _text(root, "Head/Serial") and _required(root, "Head/Serial", r"\d{1,6}")
    sent_at, action = _time(root, "Control/DateTime", UTC), _chosen(root, "Head/InfoType", _ACTIONS)
    has_target = _text(root, "Head/TargetDateTime")
    head = (
        _required(root, "Head/EventID", r"[\w-]{1,40}"),
        _chosen(root, "Control/Status", _STATUSES),
        Source(kind, int(serial) if serial else None, sent_at, action),
        _time(root, "Head/TargetDateTime", JST) if has_target else sent_at.astimezone(JST),
    )
    if action is Action.CANCELLATION:
        return Report(*head)
    hypocentre = _hypocentre(root)
    regions = tuple(_region(*each) for each in _regions(root))
    if not (regions if kind == REGIONS else hypocentre):
        element = "Body/Intensity" if kind == REGIONS else "Body/Earthquake"
        raise Unreadable(_("The telegram lacks this element."), element=element)
    cities = [_municipality(c) for region, _code in _regions(root) for c in region.findall("City")]
    stations = tuple(station for _city, own in cities for station in own)
    if len(stations) > _MOST_STATIONS:
        raise Unreadable(_("This lists more than %(limit)s stations.", limit=f"{_MOST_STATIONS:,}"))
    return Report(
        *head,
        hypocentre,
        regions,
        tuple(city for city, _stations in cities),
        stations,
        tuple(_long_period(root)) if kind == LONG_PERIOD else (),
        _text(root, "Body/Comments/ForecastComment/Text")[:2000] if hypocentre else "",
    )


def is_telegram(file: InputFile) -> bool:
    """Whether it begins as JMA's XML does, whatever it is about."""
    try:
        head = text_of(file.head(2048))
    except Unreadable:
        return False
    return head.lstrip().startswith("<") and "xml.kishou.go.jp/jmaxml1" in head


def read_telegrams(files: list[InputFile], reading: Reading) -> list[tuple[InputFile, Report]]:
    """Each file's telegram. JMA's telegrams on other matters are left out, and listed."""
    found, others = [], []
    for done, file in enumerate(files):
        reading.on_progress(done / len(files))
        try:
            if file.size_bytes > MOST_BYTES:
                raise Unreadable(TOO_LARGE)
            found.append((file, parse_telegram(file.path.read_bytes())))
        except OtherTelegram as other:
            others.append((file.place.at(value=other.value), other.message))
        except Unreadable as fault:
            reading.refuse(file.place.at(fault.row, fault.element, fault.value), fault.message)
    for place, message in others:
        if found:
            reading.leave_out(place, message, {})
        else:
            reading.refuse(place, message)
    return found
