"""Strikes and dips as geologists write them: N30°E, and 60°SE or 南東傾斜60°."""

import re
from math import radians, sin

from engine.messages import Message as _
from engine.messages import Refusal
from imports.formats import values

_LETTERS = str.maketrans("北東南西", "NESW")
_POINTS = [
    "N",
    "NNE",
    "NE",
    "ENE",
    "E",
    "ESE",
    "SE",
    "SSE",
    "S",
    "SSW",
    "SW",
    "WSW",
    "W",
    "WNW",
    "NW",
    "NNW",
]
_AZIMUTHS_DEG = {point: 22.5 * index for index, point in enumerate(_POINTS)}
_QUADRANT = re.compile(r"([NS])(\d{1,3}(?:\.\d+)?)([EW])")
_LEAST_ANGLE_DEG = 10  # between the strike and a dip direction, for that to pick a side


def _compact(text: str) -> str:
    """Capitals and digits only. U+309A and U+030A are what ゜ and ˚ become at half width."""
    text = values.tidy(text).upper().translate(_LETTERS)
    return re.sub(r"[\s°度\u309a\u030a()]|傾斜|落ち?|側", "", text)


def bearing_deg(text: str) -> float | None:
    """Return the azimuth of N30E, S45W, NS or NE-SW; None for anything else."""
    text = _compact(text)
    if parts := _QUADRANT.fullmatch(text):
        turn_deg = float(parts[2]) * (1 if parts[3] == "E" else -1)
        if abs(turn_deg) > 360:
            return None
        return round((turn_deg if parts[1] == "N" else 180 - turn_deg) % 360, 6)
    first, _dash, second = {"NS": "N-S", "SN": "N-S", "EW": "E-W"}.get(text, text).partition("-")
    ends_deg = [_AZIMUTHS_DEG[end] for end in (first, second) if end in _AZIMUTHS_DEG]
    return ends_deg[0] if len(ends_deg) == 2 and abs(ends_deg[0] - ends_deg[1]) == 180 else None


def _split_dip(text: str) -> tuple[str, float | None]:
    """Return the angle's text, and the azimuth of any direction written before or after it."""
    parts = re.fullmatch(r"([NESW]*)([\d.,]+)([NESW]*)", _compact(text))
    if parts and (direction := parts[1] + parts[3]) in _AZIMUTHS_DEG:
        return parts[2], _AZIMUTHS_DEG[direction]
    return "90" if _compact(text) in ("垂直", "鉛直", "VERTICAL") else text, None


def direction_in_dip_deg(text: str) -> float | None:
    return _split_dip(text)[1]


def direction_deg(text: str) -> float | None:
    """Parse a dip direction, as a point of the compass or an azimuth. Vertical has none."""
    compact = _compact(text)
    if compact in ("垂直", "鉛直", "VERTICAL"):
        return None
    if compact in _AZIMUTHS_DEG:
        return _AZIMUTHS_DEG[compact]
    if (azimuth_deg := bearing_deg(text)) is not None:
        return azimuth_deg
    if re.fullmatch(r"[\d.]+", compact):
        return values.Number(0, 360)(compact)
    raise Refusal(_("Write the dip direction as a point of the compass, such as NW or 北西."))


def dip_toward_deg(strike_deg: float, dip_deg: float, toward_deg: float) -> float:
    """Return the dip as planes hold it: above 90° if it goes to the left of strike."""
    rightward = sin(radians(toward_deg - strike_deg))
    if dip_deg != 90 and (
        abs(rightward) < sin(radians(_LEAST_ANGLE_DEG)) or (dip_deg > 90 and rightward > 0)
    ):
        raise Refusal(_("The plane can't dip in this direction with this strike and dip."))
    return round(180 - dip_deg, 6) if rightward < 0 and dip_deg < 90 else dip_deg


class Strike(values.Number):
    def __call__(self, text: str, scale: float = 1.0) -> float:
        azimuth_deg = bearing_deg(text)
        return super().__call__(text, scale) if azimuth_deg is None else azimuth_deg


class Dip(values.Number):
    def __call__(self, text: str, scale: float = 1.0) -> float:
        return super().__call__(_split_dip(text)[0], scale)


STRIKE_DEG = Strike(values.STRIKE_DEG.low, values.STRIKE_DEG.high, "°")
DIP_DEG = Dip(values.DIP_DEG.low, values.DIP_DEG.high, "°")
