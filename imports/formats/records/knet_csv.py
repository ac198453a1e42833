"""K-NET's and KiK-net's CSV: `#` lines of labels, each above a line of values, then samples in gal.

A row holds the time in JST, the seconds from the start, and three or six components. They still
have their offset. KiK-net numbers them: 1 to 3 down the borehole, 4 to 6 at the surface.
"""

import re
from collections.abc import Iterator
from datetime import datetime
from itertools import pairwise, takewhile

import numpy as np

from engine.arrays import Floats
from engine.messages import Message as _
from engine.messages import Refusal
from imports.formats import times, values
from imports.formats.files import InputFile
from imports.formats.observed import EarthquakeEntry, StationEntry
from imports.formats.observed.entries import ELEVATION_M, MJ
from imports.formats.reading import Place, Reading
from imports.formats.records.trace import (
    RATE_HZ,
    Header,
    Trace,
    check_length,
    lines_of,
    refuse_file,
)

Line = tuple[int, list[str]]

# By its heading: whether a column is from the borehole, and its component.
_COLUMNS = {
    f"{name}(gal)": (name in "123", component)
    for names in (("N-S", "E-W", "U-D"), "123", "456")
    for name, component in zip(names, ("ns", "ew", "ud"), strict=True)
}
_SECTIONS = {"OriginTime": "Event", "Code": "Station"}  # each has a Latitude and a Longitude
_MOST_CM_S2 = 60_000


def _cells(line: str) -> list[str]:
    return [cell.strip(' "#') for cell in re.split("[,\t;]", values.tidy(line).rstrip(",\t;"))]


def _header(place: Place, lines: list[Line]) -> Header:
    labelled = {}
    for (_above, labels), (number, texts) in pairwise(lines):
        for label, text in zip(labels, texts, strict=False):
            is_position = label in ("Latitude", "Longitude")
            key = f"{_SECTIONS.get(labels[0])} {label}" if is_position else label
            labelled[key] = number, text
    return Header(place, labelled)


def _earthquake(header: Header, lines: list[Line]) -> EarthquakeEntry | None:
    """Data released at once after an earthquake have no hypocentre yet."""
    if not any(re.match(r"\d{4}\D\d", cells[0]) and ":" in cells[0] for _number, cells in lines):
        return None
    if not (epicentre := header.position("Event Latitude", "Event Longitude")):
        return None
    return EarthquakeEntry(
        header.place,
        header.get("OriginTime", times.moment),
        epicentre,
        depth_km=header.get("Depth(km)", values.DEPTH_KM),
        mj=header.get("Magnitude", MJ),
    )


def _start_time(place: Place, first: Line) -> datetime:
    number, (text, *_others) = first
    # Excel saves this column as minutes and seconds, or without its seconds.
    message = _("The first sample's time is incomplete. Use the file as it was downloaded.")
    try:
        if re.search(r"\d+:\d+:\d+", text):
            return times.moment(text)
    except Refusal as refusal:
        message = refusal.message
    refuse_file(place.at(number, "Time", text), message)


def _motion_cm_s2(place: Place, rows: list[Line], components: int, rate_hz: float) -> Floats:
    """Return [component, sample], having checked that each row is in its turn."""
    samples = []
    for index, (number, cells) in enumerate(rows):
        try:
            elapsed_s, *row = map(float, cells[1:])
        except ValueError:
            elapsed_s, row = np.nan, []
        in_turn = abs(elapsed_s - index / rate_hz) < 0.0051  # it has two decimals
        if not (in_turn and len(row) == components and sum(map(abs, row)) < _MOST_CM_S2):
            message = _("This line is not the next sample. Download the file again.")
            refuse_file(place.at(number, value=",".join(cells)), message)
        samples.append(row)
    return np.transpose(samples)


def _traces(place: Place, texts: list[str]) -> Iterator[Trace]:
    lines = [(number, cells) for number, cells in enumerate(map(_cells, texts), 1) if any(cells)]
    labels = list(takewhile(lambda line: line[1][0] != "Time", lines))
    header = _header(place, labels)
    (number, headings), *rows = lines[len(labels) :] or [(len(texts), [])]
    if not headings[2:] or not _COLUMNS.keys() >= set(headings[2:]):
        message = _("The samples should follow a line of Time, RelativeTime(s) and columns in gal.")
        refuse_file(place.at(number, value=",".join(headings)), message)
    rate_hz = header.get("SamplingFrequency(Hz)", RATE_HZ)
    expected = round(header.get("DurationTime(s)", values.Number(1, 86_400)) * rate_hz)
    check_length(header.at("DurationTime(s)"), expected, len(rows))
    is_kik_net = "Height2(m)" in header.lines
    station = StationEntry(
        header.get("Code", values.code),
        place,
        network="KiK-net" if is_kik_net else "K-NET",
        position=header.position("Station Latitude", "Station Longitude"),
        elevation_m=header.get("Height2(m)" if is_kik_net else "Height(m)", ELEVATION_M),
    )
    earthquake, start_time = _earthquake(header, labels), _start_time(place, rows[0])
    motion = _motion_cm_s2(place, rows, len(headings) - 2, rate_hz)
    for heading, row in zip(headings[2:], motion, strict=True):
        yield Trace(
            place, station, earthquake, *_COLUMNS[heading], start_time, rate_hz, row - row.mean()
        )


def read(file: InputFile, reading: Reading) -> Iterator[Trace]:
    with reading.going_on():
        yield from _traces(file.place, lines_of(file, reading))
