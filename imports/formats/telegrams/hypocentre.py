"""Where, when and how large a telegram says that an earthquake was."""

import re
import unicodedata
from xml.etree.ElementTree import Element

from engine.geodesy import tokyo_to_jgd
from engine.messages import Refusal
from imports.formats.observed.entries import MJ
from imports.formats.telegrams.document import (
    Unreadable,
)
from imports.formats.telegrams.elements import UNKNOWN_VALUE, text_at, time_at
from imports.formats.telegrams.record import (
    Hypocentre,
)
from imports.formats.times import JST

_COORDINATE = re.compile(r"([+-][\d.]+)([+-][\d.]+)([+-][\d.]+)?/?", re.ASCII)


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
        raise Unreadable(UNKNOWN_VALUE, element="Area/Coordinate", value=text) from None
    if coordinate.get("datum") == "日本測地系":
        lat_deg, lon_deg = map(float, tokyo_to_jgd(lat_deg, lon_deg))
    return round(lat_deg, 5), round(lon_deg, 5), depth_km


def read_hypocentre(root: Element) -> Hypocentre | None:
    """The telegram's hypocentre, if it has one."""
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
        raise Unreadable(UNKNOWN_VALUE, element="Earthquake/Magnitude", value=text) from None
    described = unicodedata.normalize("NFKC", size.get("description", ""))
    return Hypocentre(
        time_at(earthquake, "OriginTime", JST),
        (text_at(area, "DetailedName") or text_at(area, "Name"))[:200],
        *_location(area),
        magnitude,
        size.get("type", "Mj")[:10],
        is_over_m8=magnitude is None and "8を超える" in described,
        is_foreign="遠地" in text_at(root, "Head/Title"),
    )
