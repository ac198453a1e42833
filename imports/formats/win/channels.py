"""WIN's channel table, which says what each channel is and what its counts are worth.

Its columns: number, flag, delay, station, component, monitor scale, bits, sensitivity (V per unit),
unit, natural period (s), damping, amplification (dB), volts per count, latitude, longitude,
elevation (m). Those after the bits may be missing, or `*`.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from math import isfinite

from engine.messages import Message as _
from imports.formats.files import InputFile
from imports.formats.first_text import first_text
from imports.formats.reading import Place, Reading

_LINE = re.compile(r"[ \t]*[0-9A-Fa-f]{4}[ \t]+[01][ \t]+\d+[ \t]+\S+[ \t]+\S+[ \t]+\d")
_TABLE_BYTES = 5_000_000
_COLUMNS = 16
# Letters around the direction tell a station's sensors apart: U and wU, UB and UA, UD1 and UD2.
_COMPONENT = re.compile(r"([A-Z]{0,2}?)(U-?D|N-?S|E-?W|UP|NORTH|EAST|[UZNE]|^V$)([AB]?\d?)")
_DIRECTIONS = {"U": "ud", "Z": "ud", "V": "ud", "N": "ns", "E": "ew"}
_UNIT = re.compile(r"(|c|m|u|μ|n)m(|/s|/s/s|/s\^?2|/s\*\*2)")
_METRES = {"": 1, "c": 1e-2, "m": 1e-3, "u": 1e-6, "μ": 1e-6, "n": 1e-9}
VELOCITY, ACCELERATION = "m/s", "m/s/s"


@dataclass(frozen=True)
class Channel:
    place: Place = field(compare=False)
    station: str
    sensor: str  # blank for a station's plain U, N and E
    component: str | None  # ud, ns or ew
    unit: str  # m, m/s or m/s/s; blank if the gain is unknown
    units_per_count: float
    period_s: float | None
    damping: float | None
    position: tuple[float, float] | None = field(compare=False)
    elevation_m: float | None = field(compare=False)


ChannelTable = dict[str, Channel]  # by the channel's number, as four hexadecimal capitals


def _number(text: str) -> float | None:
    try:
        return float(text) if isfinite(float(text)) else None
    except ValueError:
        return None


def _gain(sensitivity: str, unit: str, decibels: str, volts_per_count: str) -> tuple[str, float]:
    """Return the unit and what one count is in it; blank and 1 if the table doesn't say."""
    text = unit.lower().replace("sec", "s")
    parts = _UNIT.fullmatch({"gal": "cm/s/s", "kine": "cm/s"}.get(text, text))
    volts_per_unit, gain_db, step_v = map(_number, (sensitivity, decibels, volts_per_count))
    if not (parts and volts_per_unit and step_v) or gain_db is None or abs(gain_db) > 200:
        return "", 1.0
    per_count = step_v / (volts_per_unit * 10 ** (gain_db / 20)) * _METRES[parts[1]]
    return {"": "m", "/s": VELOCITY}.get(parts[2], ACCELERATION), per_count


def _channel(cells: list[str], place: Place) -> Channel:
    station, code, _scale, _bits, sensitivity, unit, period, damping, decibels, step = cells[3:13]
    named = _COMPONENT.fullmatch(code.upper())
    lat_deg, lon_deg, elevation_m = map(_number, cells[13:_COLUMNS])
    return Channel(
        place,
        station,
        named[1] + named[3] if named else "",
        _DIRECTIONS[named[2][0]] if named else None,
        *_gain(sensitivity, unit, decibels, step),
        _number(period),
        _number(damping),
        (lat_deg, lon_deg) if lat_deg and lon_deg else None,
        elevation_m,
    )


def _channels(file: InputFile) -> list[tuple[str, Channel]]:
    if file.suffix in (".csv", ".tsv") or not any(map(_LINE.match, first_text(file).splitlines())):
        return []
    found = []
    for row, line in enumerate(first_text(file, _TABLE_BYTES).splitlines(), 1):
        if _LINE.match(line):
            cells = line.split() + [""] * _COLUMNS
            found.append((cells[0].upper(), _channel(cells, file.place.at(row, value=cells[0]))))
    return found if any(channel.component for _number, channel in found) else []


def channel_table(file: InputFile) -> ChannelTable:
    """Return the channels of one table. It is empty if the file is no channel table."""
    return dict(_channels(file))


def joined_table(
    files: Iterable[InputFile], reading: Reading
) -> tuple[ChannelTable, list[InputFile]]:
    """Return the channels of all the tables among the files, and the other files."""
    table: ChannelTable = {}
    others = []
    for file in files:
        if not (channels := _channels(file)):
            others.append(file)
        for number, channel in channels:
            if (first := table.setdefault(number, channel)) != channel:
                message = _(
                    "This channel has another station or gain at %(other)s. Keep the line that "
                    "held when the recording was made.",
                    other=first.place.describe(),
                )
                reading.refuse(channel.place, message)
    return table, others
