"""What these readers return. None is a value that the file doesn't give."""

import re
from dataclasses import dataclass, field
from datetime import datetime

from engine.jma import CLASSES, intensity_class
from engine.messages import Message as _
from engine.messages import Refusal
from engine.sources import EventType
from imports.formats import values
from imports.formats.reading import Place
from imports.formats.stated_area import StatedArea
from imports.formats.times import JST

Position = tuple[float, float]  # latitude, longitude

PGA_CM_S2 = values.Number(1e-6, 20_000, "cm/s²")
PGV_CM_S = values.Number(1e-7, 1_000, "cm/s")
INTENSITY = values.Number(-6, 8)
MJ = values.Number(-3, 10)
ELEVATION_M = values.Number(-12_000, 4_000, "m")
PERIOD_S = values.Number(0.01, 30, "s")


def intensity(text: str) -> float:
    if values.tidy(text).endswith(("弱", "強", "+", "-")):
        raise Refusal(
            _("This is an intensity class. Enter the instrumental intensity, such as 5.3.")
        )
    return INTENSITY(text)


def class_name(text: str) -> str:
    """One of JMA's classes, from 震度5弱, 5- or 5 Lower. A bare 5 or 6 stays undivided."""
    name = re.sub(r"\s|^震度|\.0$", "", values.tidy(text).lower().replace("ー", "-"))
    name = re.sub("(強|upper|u)$", "+", re.sub("(弱|lower|l)$", "-", name))
    if name not in (*CLASSES, "5", "6"):
        raise Refusal(_("An intensity class is 0 to 4, 5弱, 5強, 6弱, 6強 or 7."))
    return name


def is_in_class(instrumental: float, name: str) -> bool:
    """Whether an instrumental intensity lies in a class. "5" holds both "5-" and "5+"."""
    return (intensity_class(instrumental) or "").startswith(name)


@dataclass(frozen=True)
class StationEntry:
    code: str
    place: Place = field(compare=False)
    name: str | None = None
    network: str | None = None
    position: Position | None = None
    elevation_m: float | None = None
    avs30_m_s: float | None = None
    predominant_period_s: float | None = None
    position_is_rough: bool = False
    name_is_stock: bool = False  # from a national list, so not to replace one that staff chose
    closed_at: datetime | None = None
    area: StatedArea = field(default=StatedArea(), compare=False)


@dataclass(frozen=True)
class EarthquakeEntry:
    place: Place = field(compare=False)
    origin_time: datetime
    position: Position
    code: str | None = None  # if None, it is recognised by its time and place
    name: str | None = None
    depth_km: float | None = None
    mj: float | None = None
    mw: float | None = None
    event_type: EventType | None = None
    catalogue_code: str | None = None  # its code if it proves to be new


def code_from_time(prefix: str, origin_time: datetime) -> str:
    """The code of an earthquake from a list that gives none, such as jma-20010825-22212512."""
    local = origin_time.astimezone(JST)
    return f"{prefix}-{local:%Y%m%d-%H%M%S}{local.microsecond // 10_000:02}"


@dataclass(frozen=True)
class ObservationEntry:
    place: Place
    earthquake: str | EarthquakeEntry | None  # a code, or None for the one that the user names
    station: str | StationEntry  # a code must be known; an entry is created if it is new
    measures: dict[str, float]  # by the names of stations.Observation's fields
    intensity_class: str = ""  # only where `measures` has no instrumental intensity

    @property
    def station_code(self) -> str:
        return self.station if isinstance(self.station, str) else self.station.code


@dataclass
class Observed:
    earthquakes: list[EarthquakeEntry] = field(default_factory=list)
    observations: list[ObservationEntry] = field(default_factory=list)
