"""K-NET and KiK-net ASCII: 17 header lines, then counts with an offset. Times are JST."""

import re
from collections.abc import Iterator
from datetime import timedelta

import numpy as np

from engine.arrays import Floats
from engine.messages import Message as _
from engine.messages import Refusal
from imports.formats import times, values
from imports.formats.files import InputFile
from imports.formats.observed import EarthquakeEntry, StationEntry
from imports.formats.observed.entries import ELEVATION_M, MJ
from imports.formats.reading import Finding, InputRefused, Reading
from imports.formats.records.trace import RATE_HZ, Header, Trace, check_length, lines_of

SUFFIX = re.compile(r"\.(ns|ew|ud)[12]?")
_HEADER_LINES, _LABEL_COLUMNS = 17, 18
# The recorder stamps the trigger, and keeps the 15 s before it.
_PRE_TRIGGER = timedelta(seconds=15)
# K-NET names the direction. KiK-net numbers it: 1 to 3 down the borehole, 4 to 6 at the surface.
_DIRECTIONS = {"N-S": "ns", "E-W": "ew", "U-D": "ud"} | dict(
    zip("123456", ("ns", "ew", "ud") * 2, strict=True)
)


def _direction(text: str) -> str:
    if text not in _DIRECTIONS:
        raise Refusal(_("The direction must be N-S, E-W, U-D, or 1 to 6."))
    return text


def _scale_cm_s2(text: str) -> float:
    """Such as 3920(gal)/6182761."""
    full_scale, _unit, counts = text.partition("(gal)/")
    positive = values.Number(1e-6, 1e12)
    return positive(full_scale) / positive(counts)


def _acceleration(header: Header, lines: list[str], rate_hz: float) -> Floats:
    expected = round(header.get("Duration Time(s)", values.Number(1, 86_400)) * rate_hz)
    for number, line in enumerate(lines, _HEADER_LINES + 1):
        if not re.fullmatch(r"(\s*-?\d{1,10}\b)*+\s*", line, re.ASCII):
            message = _("This line should hold whole numbers only. Download the file again.")
            raise InputRefused([Finding(header.place.at(number, value=line), message)])
    counts = np.array(re.findall(r"-?\d+", " ".join(lines)), np.float64)
    check_length(header.at("Duration Time(s)"), expected, len(counts))
    acceleration_cm_s2 = (counts - counts.mean()) * header.get("Scale Factor", _scale_cm_s2)
    peak_cm_s2 = np.abs(acceleration_cm_s2).max()
    stated_cm_s2 = header.get("Max. Acc. (gal)", values.Number(0, 20_000))
    if abs(peak_cm_s2 - stated_cm_s2) > 0.002 + 0.005 * stated_cm_s2:
        message = _(
            "The samples peak at %(peak)s gal, which disagrees with the header. "
            "The file is damaged; download it again.",
            peak=f"{peak_cm_s2:.3f}",
        )
        raise InputRefused([Finding(header.at("Max. Acc. (gal)"), message)])
    return acceleration_cm_s2


def _trace(file: InputFile, lines: list[str]) -> Trace:
    labelled = enumerate(lines[:_HEADER_LINES], 1)
    header = Header(
        file.place, {t[:_LABEL_COLUMNS].strip(): (n, t[_LABEL_COLUMNS:]) for n, t in labelled}
    )
    direction = header.get("Dir.", _direction)
    in_borehole = direction in "123"
    named = SUFFIX.fullmatch(file.suffix)
    if named and (named[1], named[0].endswith("1")) != (_DIRECTIONS[direction], in_borehole):
        message = _("The file's name says another sensor or direction than its header does.")
        raise InputRefused([Finding(header.at("Dir."), message)])
    rate_hz = header.get("Sampling Freq(Hz)", RATE_HZ)
    earthquake = None
    if epicentre := header.position("Lat.", "Long."):
        earthquake = EarthquakeEntry(
            file.place,
            header.get("Origin Time", times.moment),
            epicentre,
            depth_km=header.get("Depth. (km)", values.DEPTH_KM),
            mj=header.get("Mag.", MJ),
        )
    station = StationEntry(
        header.get("Station Code", values.code),
        file.place,
        network="KiK-net" if direction.isdigit() else "K-NET",
        position=header.position("Station Lat.", "Station Long."),
        # A borehole file gives the height of its sensor, not of the ground.
        elevation_m=None if in_borehole else header.get("Station Height(m)", ELEVATION_M),
    )
    return Trace(
        file.place,
        station,
        earthquake,
        in_borehole,
        _DIRECTIONS[direction],
        header.get("Record Time", times.moment) - _PRE_TRIGGER,
        rate_hz,
        _acceleration(header, lines[_HEADER_LINES:], rate_hz),
    )


def read(file: InputFile, reading: Reading) -> Iterator[Trace]:
    with reading.going_on():
        yield _trace(file, lines_of(file, reading))
