"""JMA's intensity catalogue (iYYYY.dat): lines of 96 bytes in CP932.

An earthquake is one or more hypocentre lines, the first being the adopted one, and then a line for
each station. Columns count bytes, and numbers have implied decimal points.
"""

import re
from datetime import datetime, timedelta

from engine.messages import Message as _
from engine.messages import Refusal
from imports.formats import values
from imports.formats.files import InputFile
from imports.formats.observed.entries import (
    INTENSITY,
    EarthquakeEntry,
    ObservationEntry,
    Observed,
    StationEntry,
    code_from_time,
)
from imports.formats.reading import Place, Reading
from imports.formats.text import detect_encoding, open_text
from imports.formats.times import JST

_OPENING = re.compile(rb"\s*[ABD](19|20)\d{6}[\d /]{8}")
_BELOW_ZERO = {"-": 0, "A": 10, "B": 20, "C": 30}  # magnitudes: -1 is −0.1, A9 is −1.9
_STATION_LINE_BYTES = 55
# Any other mark, such as 9, says that it was felt but not how strongly.
_CLASSES = {mark: mark for mark in "1234567"} | {"A": "5-", "B": "5+", "C": "6-", "D": "6+"}


def is_catalogue(file: InputFile) -> bool:
    return bool(_OPENING.match(file.head(200).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")))


class _Line:
    def __init__(self, text: str) -> None:
        self.raw = text.encode("cp932", "replace")

    def text(self, first: int, last: int) -> str:
        """Columns as the format's description numbers them."""
        return self.raw[first - 1 : last].decode("cp932", "replace").ljust(last - first + 1)

    def number(self, first: int, last: int, decimals: int = 0) -> float | None:
        text = self.text(first, last)
        if not text.strip(" /"):
            return None
        # Blanks on the right are missing decimals: depth " 10  " is 10.00 km.
        return int(text.lstrip().replace(" ", "0").replace("/", "0")) / 10**decimals

    def whole(self, first: int, last: int) -> int:
        return int(self.number(first, last) or 0)

    def magnitude(self, first: int) -> float | None:
        text = self.text(first, first + 1)
        if text[0] in _BELOW_ZERO:
            return -(_BELOW_ZERO[text[0]] + int(text[1])) / 10
        return self.number(first, first + 1, 1)


def _earthquake(line: _Line, place: Place) -> EarthquakeEntry | None:
    """None if JMA found no hypocentre, or it is far from Japan."""
    position = (
        line.whole(22, 24) + (line.number(25, 28, 2) or 0) / 60,
        line.whole(33, 36) + (line.number(37, 40, 2) or 0) / 60,
    )
    day = datetime(line.whole(2, 5), line.whole(6, 7), line.whole(8, 9) or 1, tzinfo=JST)
    origin_time = day + timedelta(
        hours=line.whole(10, 11), minutes=line.whole(12, 13), seconds=line.number(14, 17, 2) or 0
    )
    try:
        values.check_position(*position)
    except Refusal:
        return None
    # Either of the two magnitudes may be the moment magnitude; the first Mj is the adopted one.
    kinds = [(line.text(first + 2, first + 2), line.magnitude(first)) for first in (53, 56)]
    return EarthquakeEntry(
        place,
        origin_time,
        (round(position[0], 5), round(position[1], 5)),
        name=values.name(line.text(69, 90)) or None,
        depth_km=line.number(45, 49, 2),
        mj=next((value for kind, value in kinds if kind in "JDdVv"), None),
        mw=next((value for kind, value in kinds if kind == "W"), None),
        catalogue_code=code_from_time("jma", origin_time),
    )


def _measures(line: _Line) -> dict[str, float]:
    measures = {}
    if (intensity := line.number(21, 22, 1)) is not None:
        measures["intensity"] = INTENSITY(str(intensity))
    north_cm_s2, east_cm_s2 = line.number(37, 41, 1), line.number(44, 48, 1)
    if north_cm_s2 and east_cm_s2:
        measures["pga_cm_s2"] = max(north_cm_s2, east_cm_s2)
    return measures


def _observation(line: _Line, place: Place, earthquake: EarthquakeEntry) -> ObservationEntry:
    measures = _measures(line)
    only_class = "" if "intensity" in measures else _CLASSES.get(line.text(19, 19), "")
    station = StationEntry(f"{int(line.text(1, 7)):07}", place)
    return ObservationEntry(place, earthquake, station, measures, only_class)


def read(file: InputFile, reading: Reading, observed: Observed) -> None:
    earthquake, in_hypocentres, unlocated, only_felt = None, False, 0, 0
    skipped = reading.skipping and reading.skipping.rows_of(file.place)
    lost_hypocentre = False
    with open_text(file, detect_encoding(file, reading)) as stream:
        for number, text in enumerate(stream, 1):
            if not values.strip(text):
                continue
            line, place = _Line(text.rstrip("\r\n")), file.place.at(number)
            if skipped:  # an earthquake's stations go with its hypocentre
                if text[0] in "ABD" and not in_hypocentres:
                    lost_hypocentre = number in skipped.reasons
                if skipped.drops(number, with_its_item=lost_hypocentre):
                    skipped.cells[number] = {"(1)": text.rstrip()}
                    in_hypocentres = text[0] in "ABD"
                    continue
            try:
                if len(line.raw) < _STATION_LINE_BYTES:
                    raise ValueError(text)
                if text[0] in "ABD" and not in_hypocentres:
                    earthquake = _earthquake(line, place)
                    unlocated += not earthquake
                    observed.earthquakes += [earthquake] if earthquake else []
                elif text[0] not in "ABD" and earthquake:
                    entry = _observation(line, place, earthquake)
                    if entry.measures or entry.intensity_class:
                        observed.observations.append(entry)
                    else:
                        only_felt += 1
                in_hypocentres = text[0] in "ABD"
            except (ValueError, OverflowError):
                reading.refuse(
                    place.at(value=text),
                    _("This line doesn't fit JMA's catalogue format. Download the file again."),
                )
    if unlocated:
        reading.warn(
            file.place,
            _(
                "Earthquakes with no hypocentre near Japan were left out: %(count)s.",
                count=unlocated,
            ),
        )
    if only_felt:
        reading.warn(
            file.place,
            _(
                "Reports of shaking that was felt, with no class, were left out: %(count)s.",
                count=only_felt,
            ),
        )
