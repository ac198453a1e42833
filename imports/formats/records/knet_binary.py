"""K-NET's and KiK-net's binary format (.kwin): WIN32, after a block on the station and earthquake.

Numbers in that block are decimal digits, two to a byte. `e` pads them, `b` marks one that is
unknown, and a height or a depth begins with its sign: `c` for plus, `d` for minus.
"""

import struct
from collections.abc import Iterator

from engine.geodesy import tokyo_to_jgd
from engine.messages import Message as _
from engine.messages import Refusal
from imports.formats import values
from imports.formats.files import UNREADABLE, InputFile
from imports.formats.observed import EarthquakeEntry, StationEntry
from imports.formats.observed.entries import ELEVATION_M, MJ
from imports.formats.reading import Place, Reading
from imports.formats.records.trace import RATE_HZ, Trace, check_length, check_size, refuse_file
from imports.formats.win import blocks

MAGIC = b"\x0a\x02\0\0\x0c"
_SURFACE_STATION, _BOREHOLE_STATION, _EARTHQUAKE = 0xE000, 0xE001, 0xE020
_INFORMATION_AT = 16
# Code, start, length in tenths of a second, datum, rate and number of components.
_RECORDING = struct.Struct(">12s8sI9xB2xHBx")
# Channel, the scale's numerator, gain, unit, and the scale's denominator.
_COMPONENT = struct.Struct(">2xHhBBi8x")
_HYPOCENTRE = struct.Struct(">8s8s4s1sB")
_TOKYO_DATUM, _ACCELERATION = 1, 3


def _decimal(packed: bytes, whole_digits: int) -> str:
    """Return the number as text; blank if it is unknown."""
    digits = packed.hex().rstrip("e")
    if digits.startswith("b"):
        return ""
    sign, digits = "-" if digits.startswith("d") else "", digits.lstrip("cd")
    return f"{sign}{digits[:whole_digits]}.{digits[whole_digits:]}0"


def _position(packed: bytes, datum: int) -> tuple[float, float] | None:
    texts = _decimal(packed[:4], 3), _decimal(packed[4:8], 3)
    if not all(texts):
        return None
    lat_deg, lon_deg = map(float, texts)
    values.check_position(lat_deg, lon_deg)
    if datum == _TOKYO_DATUM:
        lat_deg, lon_deg = (round(float(deg), 7) for deg in tokyo_to_jgd(lat_deg, lon_deg))
    return lat_deg, lon_deg


def _information(data: bytes) -> tuple[dict[int, bytes], int]:
    """Return each part of the first block by its type, and where the seconds begin."""
    parts, at = {}, _INFORMATION_AT
    end = at + struct.unpack_from(">I", data, at - 4)[0]
    while at < end:
        kind, size_bytes = struct.unpack_from(">HH", data, at)
        parts[kind], at = data[at + 4 : at + 4 + size_bytes], at + 4 + size_bytes
    return parts, end


def _earthquake(part: bytes | None, place: Place) -> EarthquakeEntry | None:
    if not part:
        return None
    time, epicentre, depth, magnitude, datum = _HYPOCENTRE.unpack_from(part)
    if not (position := _position(epicentre, datum)):
        return None
    depth_text, mj_text = _decimal(depth, 4), _decimal(magnitude, 1)
    return EarthquakeEntry(
        place,
        blocks.win32_time(time),
        position,
        depth_km=values.DEPTH_KM(depth_text) if depth_text else None,
        mj=MJ(mj_text) if mj_text else None,
    )


def _traces(data: bytes, place: Place) -> Iterator[Trace]:
    parts, seconds_at = _information(data)
    has_borehole = _BOREHOLE_STATION in parts
    part = parts[_BOREHOLE_STATION if has_borehole else _SURFACE_STATION]
    at = 16 if has_borehole else 12  # the borehole sensor's height follows the ground's
    code, start, tenths, datum, rate_hz, count = _RECORDING.unpack_from(part, at)
    if count != (6 if has_borehole else 3):
        raise Refusal(UNREADABLE)
    height = _decimal(part[8:12], 5)
    station = StationEntry(
        values.code(code.rstrip(b"\0 ").decode("ascii")),
        place,
        network="KiK-net" if has_borehole else "K-NET",
        position=_position(part, datum),
        elevation_m=ELEVATION_M(height) if height else None,
    )
    earthquake = _earthquake(parts.get(_EARTHQUAKE), place)
    runs = blocks.runs_of(blocks.seconds_in(data, seconds_at))
    for index in range(count):
        offset = at + _RECORDING.size + index * _COMPONENT.size
        number, numerator, gain, unit, denominator = _COMPONENT.unpack_from(part, offset)
        if unit & 15 != _ACCELERATION:
            raise Refusal(_("Only acceleration in gal can be read."))
        counts = runs[number][0].counts
        check_length(place, tenths * rate_hz // 10, len(counts))
        # The unit's upper half is a negative power of ten of m/s².
        scale_cm_s2 = numerator / denominator / gain * 10.0 ** (2 - (unit >> 4))
        yield Trace(
            place,
            station,
            earthquake,
            has_borehole and index < 3,
            ("ns", "ew", "ud")[index % 3],
            blocks.win32_time(start),
            RATE_HZ(str(rate_hz)),
            (counts - counts.mean()) * scale_cm_s2,
        )


def read(file: InputFile, reading: Reading) -> Iterator[Trace]:
    with reading.going_on():
        check_size(file)
        try:
            traces = list(_traces(file.path.read_bytes(), file.place))
        except Refusal as refusal:
            refuse_file(file.place, refusal.message)
        except (ValueError, LookupError, ZeroDivisionError, struct.error):
            refuse_file(file.place, UNREADABLE)
        yield from traces
