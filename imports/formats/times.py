"""Dates and times as people and spreadsheets write them. Without a zone, they are JST."""

import re
from datetime import datetime, timedelta, timezone, tzinfo

from engine.messages import Message as _
from engine.messages import Refusal
from imports.formats.values import tidy

JST = timezone(timedelta(hours=9), "JST")

# The year before each era's first.
ERAS = {"明治": 1867, "大正": 1911, "昭和": 1925, "平成": 1988, "令和": 2018}
ERAS |= dict(zip("MTSHR", ERAS.values(), strict=True))
_MOMENT = re.compile(
    rf"(?:(?P<era>{'|'.join(ERAS)})\s*(?P<era_year>\d{{1,2}}|元)|(?P<year>\d{{4}}))\s*[-/.年]\s*"
    r"(?P<month>\d{1,2})\s*[-/.月]\s*(?P<day>\d{1,2})\s*日?\s*(?:\(.{1,3}\))?"
    r"(?:[T,\s]*(?P<before>午前|午後)?\s*(?P<hour>\d{1,2})\s*[:時]\s*(?P<minute>\d{1,2})\s*分?"
    r"(?::?\s*(?P<second>\d{1,2}(?:\.\d+)?)\s*秒?)?\s*(?P<after>AM|PM)?頃?)?"
    r"\s*\(?(?P<zone>Z|UTC|GMT|JST|[+-]\d\d(?::?\d\d)?)?\)?",
    re.ASCII,
)
_UNREADABLE = _("Write the date with its year first, such as 2018-06-18 07:58 or 平成30年6月18日.")


def from_excel_serial(days: float) -> datetime:
    return datetime(1899, 12, 30, tzinfo=JST) + timedelta(seconds=round(days * 86_400, 2))


def _zone(text: str) -> timezone:
    if text == "JST":
        return JST
    digits = re.sub(r"\D", "", text).ljust(4, "0")
    offset = timedelta(hours=int(digits[:2]), minutes=int(digits[2:]))
    return timezone(-offset if "-" in text else offset)


def _written(parts: re.Match[str], zone: tzinfo) -> datetime:
    year = int(parts["year"] or ERAS[parts["era"]] + int(parts["era_year"].replace("元", "1")))
    hour = int(parts["hour"] or 0)
    if (half := parts["before"] or parts["after"]) and hour <= 12:
        hour = hour % 12 + 12 * (half in ("午後", "PM"))
    seconds = float(parts["second"] or 0)
    if seconds >= 61:
        raise ValueError(seconds)
    day = int(parts["month"]), int(parts["day"])
    zone = _zone(parts["zone"]) if parts["zone"] else zone
    minute = datetime(year, *day, hour, int(parts["minute"] or 0), tzinfo=zone)
    return minute + timedelta(seconds=seconds)


def moment(text: str, zone: tzinfo = JST) -> datetime:
    """The time that a text gives. `zone` is for one that names none."""
    text = tidy(text).upper()
    try:
        if re.fullmatch(r"\d{5}(\.\d+)?", text, re.ASCII):  # a date cell shown as a number
            found = from_excel_serial(float(text)).replace(tzinfo=zone)
        elif parts := _MOMENT.fullmatch(re.sub(r"^(\d{4})(\d\d)(\d\d)\b", r"\1-\2-\3", text)):
            found = _written(parts, zone)
        else:
            raise Refusal(_UNREADABLE)
    except (ValueError, OverflowError):
        raise Refusal(_UNREADABLE) from None
    if not 400 <= found.year <= 2200:
        raise Refusal(_UNREADABLE)
    return found
