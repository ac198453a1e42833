"""Read one telegram: VXSE51, 52, 53, 61 or 62."""

from collections.abc import Iterator, Mapping
from datetime import UTC
from functools import lru_cache
from typing import TypeVar
from xml.etree.ElementTree import Element

from engine.jma import CLASSES
from engine.messages import Message as _
from engine.messages import Refusal
from imports.formats.files import InputFile
from imports.formats.observed.entries import class_name
from imports.formats.reading import Reading
from imports.formats.telegrams.document import (
    MOST_BYTES,
    TOO_LARGE,
    Unreadable,
    parse_document,
    text_of,
)
from imports.formats.telegrams.elements import UNKNOWN_VALUE, required, text_at, time_at
from imports.formats.telegrams.hypocentre import read_hypocentre
from imports.formats.telegrams.record import (
    KINDS_BY_TITLE,
    LONG_PERIOD,
    REGIONS,
    SILENT,
    Action,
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
_MOST_STATIONS = 20_000  # Japan has 4,400


class OtherTelegram(Unreadable):
    """One of JMA's, but about something else, such as a tsunami or a volcano."""


def _chosen(root: Element, path: str, choices: Mapping[str, Choice]) -> Choice:
    return choices[required(root, path, "|".join(choices))]


def _class(parent: Element, tag: str) -> str:
    """A class, SILENT, or "" if the element is absent."""
    text = text_at(parent, tag)
    if text in CLASSES or not text:
        return text
    if "未入電" in text:
        return SILENT
    try:
        if (name := class_name(text)) in CLASSES:
            return name
    except Refusal:
        pass
    raise Unreadable(UNKNOWN_VALUE, element=f"{text_at(parent, 'Name')[:50]}/{tag}", value=text)


def _regions(root: Element) -> Iterator[tuple[Element, str]]:
    """Each region, with its prefecture's code."""
    for prefecture in root.findall("Body/Intensity/Observation/Pref"):
        code = required(prefecture, "Code", r"\d\d?").zfill(2)
        for region in prefecture.findall("Area"):
            yield region, code


def _region(region: Element, prefecture_code: str) -> RegionClass:
    top = strongest([_class(region, "MaxInt")])
    return RegionClass(required(region, "Code"), required(region, "Name"), prefecture_code, top)


def _municipality(city: Element) -> tuple[MunicipalityClass, list[StationClass]]:
    code, name = required(city, "Code", r"\d{7}|\d{5}")[:5], required(city, "Name")
    stations = []
    for station in city.findall("IntensityStation"):
        if not (intensity_class := _class(station, "Int")):
            required(station, "Int")
        own_name = text_at(station, "Name")[:200] or required(station, "Name")
        stations.append(
            StationClass(text_at(station, "Code")[:20], own_name, code, name, intensity_class)
        )
    # JMA marks a municipality only while its class is below 5-. Here any silent station counts.
    classes = [_class(city, "MaxInt"), *(station.intensity_class for station in stations)]
    is_silent = SILENT in classes or "未入電" in text_at(city, "Condition")
    return MunicipalityClass(code, name, strongest(classes), is_silent), stations


def _long_period(root: Element) -> Iterator[LongPeriodClass]:
    for region, prefecture_code in _regions(root):
        for station in region.iter("IntensityStation"):
            names = required(station, "Name"), required(region, "Name")
            own_class = int(required(station, "LgInt", "[0-4]"))
            yield LongPeriodClass(text_at(station, "Code")[:20], *names, prefecture_code, own_class)


def _kind(root: Element) -> str:
    if root.tag != "Report" or root.find("Control") is None:
        raise Unreadable(_("This is XML, but not one of JMA's telegrams."))
    title = required(root, "Control/Title")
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
    serial = text_at(root, "Head/Serial") and required(root, "Head/Serial", r"\d{1,6}")
    sent_at, action = (
        time_at(root, "Control/DateTime", UTC),
        _chosen(root, "Head/InfoType", _ACTIONS),
    )
    has_target = text_at(root, "Head/TargetDateTime")
    head = (
        required(root, "Head/EventID", r"[\w-]{1,40}"),
        _chosen(root, "Control/Status", _STATUSES),
        Source(kind, int(serial) if serial else None, sent_at, action),
        time_at(root, "Head/TargetDateTime", JST) if has_target else sent_at.astimezone(JST),
    )
    if action is Action.CANCELLATION:
        return Report(*head)
    hypocentre = read_hypocentre(root)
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
        text_at(root, "Body/Comments/ForecastComment/Text")[:2000] if hypocentre else "",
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
