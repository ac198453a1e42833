"""JMA's strong-motion CSV: `LABEL= value` lines, a line of directions, then samples in gal.

The first line holds the station's code run together with its name. In older files it goes on with
the *epicentre*, the depth, Mj, and the origin time as an Excel serial number.
"""

import re
from collections.abc import Iterator
from datetime import datetime

import numpy as np

from engine.messages import Message as _
from engine.messages import Refusal
from imports.formats import times, values
from imports.formats.files import InputFile
from imports.formats.observed import EarthquakeEntry, StationEntry
from imports.formats.observed.entries import MJ
from imports.formats.reading import Finding, InputRefused, Place, Reading
from imports.formats.records.trace import RATE_HZ, Header, Trace, lines_of

_SEPARATOR = re.compile(r"[,\t]")


def _fields(line: str) -> list[str]:
    return [field.strip(' "') for field in _SEPARATOR.split(line.strip().rstrip(",\t"))]


def _start_time(text: str) -> datetime:
    parts = text.split()
    return times.moment("{}-{}-{} {}:{}:{}".format(*parts) if len(parts) == 6 else text)


def _in_gal(text: str) -> None:
    if not text.lower().startswith("gal"):
        raise Refusal(_("Only acceleration in gal can be read."))


def _earthquake(text: str, place: Place) -> EarthquakeEntry | None:
    fields = _fields(text)[1:6]
    if len(fields) < 5:
        return None
    position = values.degrees(fields[0]), values.degrees(fields[1])
    values.check_position(*position)
    depth_km, mj = values.DEPTH_KM(fields[2]), MJ(fields[3])
    return EarthquakeEntry(place, times.moment(fields[4]), position, depth_km=depth_km, mj=mj)


def _station(text: str, header: Header) -> StationEntry:
    parts = re.fullmatch(r"([0-9A-Za-z]{1,20})\s*(.*)", _fields(text)[0])
    if not parts:
        raise Refusal(_("The header lacks this line. Download the file again."))
    position = header.position("LAT.", "LON.")
    return StationEntry(parts[1], header.place, values.name(parts[2]) or None, "気象庁", position)


def _samples(place: Place, lines: list[str], first: int, rate_hz: float) -> list[list[float]]:
    samples = []
    for number, line in enumerate(lines[first:], first + 1):
        if not line.strip(", \t"):
            continue
        try:
            north, east, up = map(float, _fields(line))
        except ValueError:
            north = east = up = np.nan
        if not abs(north) + abs(east) + abs(up) < 60_000:
            message = _("This line should hold three accelerations. Download the file again.")
            raise InputRefused([Finding(place.at(number, value=line), message)])
        samples.append([north, east, up])
    # The header gives no length, but JMA's records are whole seconds long.
    if not samples or len(samples) % round(rate_hz):
        message = _(
            "The record ends part-way through a second: it is cut short. Download it again."
        )
        raise InputRefused([Finding(place.at(len(lines)), message)])
    return samples


def _traces(file: InputFile, lines: list[str]) -> list[Trace]:
    labelled = {}
    for number, line in enumerate(lines[:20], 1):
        label, equals, value = line.replace('"', "").partition("=")
        if equals:
            labelled[label.strip().upper()] = number, value.rstrip(", \t")
    header = Header(file.place, labelled)
    header.get("UNIT", _in_gal)
    rate_hz = header.get("SAMPLING RATE", RATE_HZ)
    last = max(number for number, _text in labelled.values())
    components = [name.lower() for line in lines[last : last + 1] for name in _fields(line)]
    if sorted(components) != ["ew", "ns", "ud"]:
        message = _("The line after the header should be NS,EW,UD.")
        raise InputRefused([Finding(file.place.at(last + 1), message)])
    station = header.get("SITE CODE", lambda text: _station(text, header))
    earthquake = header.get("SITE CODE", lambda text: _earthquake(text, file.place))
    start_time = header.get("INITIAL TIME", _start_time)
    motion = np.transpose(_samples(file.place, lines, last + 1, rate_hz))
    return [
        Trace(file.place, station, earthquake, False, name, start_time, rate_hz, row - row.mean())
        for name, row in zip(components, motion, strict=True)
    ]


def read(file: InputFile, reading: Reading) -> Iterator[Trace]:
    with reading.going_on():
        yield from _traces(file, lines_of(file, reading))
