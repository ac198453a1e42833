"""What one telegram says. None is what it leaves unknown."""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from datetime import datetime
from enum import StrEnum
from functools import cached_property
from typing import Any, NamedTuple, Self

from engine.jma import CLASSES

# In place of a class: 5- or more is suspected, and nothing has arrived (震度５弱以上未入電).
SILENT = "silent"
_CLASSES = frozenset(CLASSES)

REGIONS, HYPOCENTRE, STATIONS, REFINED, LONG_PERIOD = (f"VXSE{n}" for n in (51, 52, 53, 61, 62))
# A telegram doesn't hold its kind's code. Control/Title tells it.
KINDS_BY_TITLE = {
    "震度速報": REGIONS,
    "震源に関する情報": HYPOCENTRE,
    "震源・震度に関する情報": STATIONS,
    "顕著な地震の震源要素更新のお知らせ": REFINED,
    "長周期地震動に関する観測情報": LONG_PERIOD,
}


class Status(StrEnum):
    REAL = "real"
    DRILL = "drill"
    TEST = "test"


class Action(StrEnum):
    ISSUE = "issue"
    CORRECTION = "correction"
    CANCELLATION = "cancellation"


def strongest(classes: Iterable[str]) -> str:
    """The highest of these classes, or "" if none is one."""
    return max(_CLASSES.intersection(classes), key=CLASSES.index, default="")


@dataclass(frozen=True)
class Hypocentre:
    origin_time: datetime  # to the minute
    name: str
    lat_deg: float | None
    lon_deg: float | None
    depth_km: float | None  # 0 is JMA's "very shallow"
    magnitude: float | None
    magnitude_type: str = "Mj"  # a foreign earthquake has another agency's "M" or "Mw"
    is_over_m8: bool = False  # then the magnitude is None
    is_foreign: bool = False

    @property
    def mj(self) -> float | None:
        return self.magnitude if self.magnitude_type == "Mj" else None

    @property
    def position(self) -> tuple[float, float] | None:
        if self.lat_deg is None or self.lon_deg is None:
            return None
        return self.lat_deg, self.lon_deg


class RegionClass(NamedTuple):
    code: str
    name: str
    prefecture_code: str
    intensity_class: str


class MunicipalityClass(NamedTuple):
    code: str  # the national five digits
    name: str
    intensity_class: str  # "" if none of its stations has reported
    is_silent: bool


class StationClass(NamedTuple):
    code: str  # of the telegrams: not the catalogue's, though both have seven digits
    name: str
    municipality_code: str
    municipality_name: str
    intensity_class: str  # or SILENT


class LongPeriodClass(NamedTuple):
    code: str
    name: str
    region_name: str
    prefecture_code: str
    long_period_class: int


class Source(NamedTuple):
    """Which telegram something came from."""

    kind: str
    serial: int | None
    sent_at: datetime
    action: Action


@dataclass(frozen=True)
class Report:
    """One telegram."""

    event_id: str
    status: Status
    source: Source
    target_time: datetime  # in a VXSE51, when the shaking was detected
    hypocentre: Hypocentre | None = None
    regions: tuple[RegionClass, ...] = ()
    municipalities: tuple[MunicipalityClass, ...] = ()
    stations: tuple[StationClass, ...] = ()
    long_period: tuple[LongPeriodClass, ...] = ()
    tsunami_comment: str = ""

    @cached_property
    def json_text(self) -> str:
        """The form in which it is stored, which `from_json` reads."""
        parts = {name: getattr(self, name) for name in self.__dataclass_fields__}
        parts["hypocentre"] = self.hypocentre and asdict(self.hypocentre)
        return json.dumps(parts, ensure_ascii=False, default=datetime.isoformat)

    @property
    def digest(self) -> str:
        """Equal for two copies of a telegram, however each was encoded or indented."""
        return hashlib.sha256(self.json_text.encode()).hexdigest()

    @classmethod
    def from_json(cls, text: str) -> Self:
        parts: dict[str, Any] = json.loads(text)
        kind, serial, sent_at, action = parts["source"]
        if hypocentre := parts["hypocentre"]:
            hypocentre["origin_time"] = datetime.fromisoformat(hypocentre["origin_time"])
        return cls(
            parts["event_id"],
            Status(parts["status"]),
            Source(kind, serial, datetime.fromisoformat(sent_at), Action(action)),
            datetime.fromisoformat(parts["target_time"]),
            hypocentre and Hypocentre(**hypocentre),
            tuple(map(RegionClass._make, parts["regions"])),
            tuple(map(MunicipalityClass._make, parts["municipalities"])),
            tuple(map(StationClass._make, parts["stations"])),
            tuple(map(LongPeriodClass._make, parts["long_period"])),
            parts["tsunami_comment"],
        )
