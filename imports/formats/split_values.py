"""Angles and times that are packed into one number, or spread over several columns."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import time, timedelta
from decimal import Decimal

from engine.messages import Message as _
from engine.messages import Refusal
from imports.formats import times, values
from imports.formats.header import Heading, key_of
from imports.formats.layout import Column
from imports.formats.statements import Angle

_MINUTES = ("分", "min", "minute", "minutes", "′", "'")
_SECONDS = ("秒", "sec", "second", "seconds", "″", "′′", '"')
_DATE_PARTS = (("月", "month"), ("日", "day"))
_CLOCK_PARTS = (("時", "hour"), _MINUTES, _SECONDS)
_CLOCK_HEADINGS = ("時刻", "時間", "時分", "時分秒", "発生時間", "地震の発生時刻", "time")
_CLOCK = re.compile(r"(午[前後])?\s*\d{1,2}\s*[:時].*|0?\.\d+")
_SIXTY = values.Number(0, 60)


@dataclass(frozen=True)
class Parts:
    """The columns that make one value, the main one first, and how to join their cells."""

    indexes: tuple[int, ...]
    join: Callable[[list[str]], str]  # raises Refusal


def unpacked_angle(text: str, form: Angle) -> str:
    """A number such as 35.3000, written out for `values.degrees`. Other text stays as it is."""
    if not re.fullmatch(r"\d{1,10}(\.\d*)?", digits := values.tidy(text).replace(",", "."), re.A):
        return text
    number = Decimal(digits)
    if form in (Angle.SECONDS, Angle.MILLISECONDS):
        return f"{number / (3600 if form is Angle.SECONDS else 3_600_000):.10f}"
    has_seconds = form in (Angle.MINUTES_SECONDS, Angle.POINT_MINUTES_SECONDS)
    step = 10_000 if has_seconds else 100
    if number < 360:
        if form not in (Angle.POINT_MINUTES_SECONDS, Angle.POINT_MINUTES):
            raise Refusal(
                _(
                    "The column is said to have minutes, but this may be decimal degrees. Head it "
                    "緯度(度.分秒) if 35.3000 is 35°30′00″, or 緯度(10進) if it is 35.3°."
                )
            )
        number *= step
    whole, rest = divmod(number, step)
    if has_seconds:
        return f"{whole:.0f} {rest // 100:.0f} {rest % 100:f}"
    return f"{whole:.0f} {rest:f}"


def _part(
    column: Column, headings: Sequence[Heading], after: int, words: Sequence[str]
) -> int | None:
    """The column of a value's minutes, say: one named 緯度分, or the next if it is only 分."""
    named = {key + key_of(word) for key in column.headings for word in words if key_of(word)}
    for index, heading in enumerate(headings):
        is_marked = not set(words).isdisjoint(heading.remarks)
        if heading.every_key & named or (is_marked and heading.every_key & column.headings):
            return index
        is_bare = not heading.every_key.isdisjoint(words)
        if index == after + 1 and (is_bare or (is_marked and not heading.keys)):
            return index
    return None


def _parts_after(
    column: Column, headings: Sequence[Heading], main: int, names: Sequence[Sequence[str]]
) -> list[int]:
    found = [main]
    for words in names:
        index = _part(column, headings, found[-1], words)
        if index is None or index in found:
            break
        found.append(index)
    return found[1:]


def _join_angle(cells: list[str]) -> str:
    whole, *parts = ("" if values.is_blank(cell) else cell for cell in cells)
    if not whole and not any(parts):
        return ""
    degrees = values.degrees(whole)
    if degrees % 1 and not any(parts):
        return whole
    if degrees % 1 or not parts[0]:
        raise Refusal(_("Give whole degrees and their minutes, or decimal degrees alone."))
    numbers = [_SIXTY(values.tidy(part).rstrip("分秒′″'\"") or "0") for part in parts]
    if not numbers[-1] and len(numbers) > 1:  # so that the minutes may have decimals
        numbers.pop()
    return " ".join([f"{degrees:.0f}", *(f"{number:.8f}" for number in numbers)])


def angle_parts(column: Column, headings: Sequence[Heading], found: list[int]) -> Parts | None:
    """The degrees, minutes and seconds, if they have a column each."""
    mains = [i for i in found if set(_MINUTES + _SECONDS).isdisjoint(headings[i].remarks)]
    if len(mains) > 1:  # decimal degrees are given as well
        mains = [i for i in mains if _part(column, headings, i, _MINUTES) == i + 1]
    if len(mains) == 1 and (rest := _parts_after(column, headings, mains[0], (_MINUTES, _SECONDS))):
        return Parts((mains[0], *rest), _join_angle)
    return None


def _clock(text: str) -> str:
    text = values.tidy(text)
    if re.fullmatch(r"0?\.\d+", text, re.ASCII):  # a time cell shown as a share of the day
        return str(timedelta(seconds=round(float(text) * 86_400, 2)))
    if digits := re.fullmatch(r"(\d\d?)(\d\d)|(\d\d?)(\d\d)(\d\d(?:\.\d+)?)", text, re.ASCII):
        return ":".join(filter(None, digits.groups()))
    return re.sub(r"^(1899-12-3[01]|1900-01-01|1904-01-01)[ T]", "", text)


def _join_date_and_clock(cells: list[str]) -> str:
    date, clock = cells
    if values.is_blank(date) or values.is_blank(clock):
        return "" if values.is_blank(date) else date
    day = times.moment(date)
    joined = f"{day:%Y-%m-%d} {_clock(clock)}"
    if day.time() not in (time(), times.moment(joined).time()):
        raise Refusal(_("The date has another time of day than the time's column."))
    return joined


def _join_time_parts(cells: list[str], date_parts: int) -> str:
    texts = [values.tidy(cell).rstrip("年月日時分秒") for cell in cells]
    date = cells[0] if date_parts == 1 else "-".join(texts[:date_parts])
    clock = cells[-1] if len(cells) == date_parts + 1 else ":".join(texts[date_parts:]).rstrip(":")
    return _join_date_and_clock([date.strip("-"), clock if len(cells) > date_parts else ""])


def time_parts(
    column: Column, headings: Sequence[Heading], found: list[int], sample: Callable[[int], str]
) -> Parts | None:
    """The date and the time of day, if they are apart. `sample` gives a column's first value."""
    clocks = [
        index
        for index, heading in enumerate(headings)
        if (index in found and _CLOCK.fullmatch(values.tidy(_clock(sample(index)))[:30]))
        and not re.fullmatch(r"\d{5}(\.\d+)?|\d{4}", values.tidy(sample(index)))
    ]
    dates = [index for index in found if index not in clocks]
    if len(dates) == 2 and not clocks and len(values.tidy(sample(dates[1]))) < 7:
        clocks = [dates.pop()]  # 0758 under 発生時刻
    if len(dates) != 1:
        return None
    date = [dates[0], *_parts_after(column, headings, dates[0], _DATE_PARTS)]
    clocks = clocks or [
        index
        for index, heading in enumerate(headings)
        if index not in date and not heading.every_key.isdisjoint(_CLOCK_HEADINGS)
    ]
    clock = _parts_after(column, headings, date[-1], _CLOCK_PARTS) or clocks[:1]
    if len(date) == 1 and not clock:
        return None
    return Parts((*date, *clock), lambda cells: _join_time_parts(cells, len(date)))
