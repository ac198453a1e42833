"""Earthquake sources: faults of rectangles, single points, and sets of points."""

from dataclasses import asdict, dataclass
from enum import StrEnum
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Floats
from engine.geodesy import course, geocentric_km, travel
from engine.messages import Message
from engine.messages import Message as _

# Among J-SHIS's active faults, no plane lies this far from the rest of its fault.
_STRAY_PLANE_KM = 20.0


class EventType(StrEnum):
    CRUSTAL = "crustal"
    INTERPLATE = "interplate"
    INTRAPLATE = "intraplate"


@dataclass(frozen=True)
class Plane:
    """A rectangle that follows the earth's curve.

    Its top edge is the geodesic that leaves (lat, lon) along strike, at a constant depth. It dips
    to the right of strike; a dip above 90° leans to the left.
    """

    lat_deg: float
    lon_deg: float
    top_km: float
    strike_deg: float
    dip_deg: float
    length_km: float
    width_km: float

    @property
    def area_km2(self) -> float:
        return self.length_km * self.width_km

    @property
    def centre_depth_km(self) -> float:
        return self.top_km + self.width_km / 2 * float(np.sin(np.radians(self.dip_deg)))

    def points(self, along_km: ArrayLike, down_km: ArrayLike) -> tuple[Floats, Floats, Floats]:
        """Latitude, longitude and depth at distances along strike and down dip."""
        along, down = np.broadcast_arrays(np.atleast_1d(along_km), down_km)
        dip = np.radians(self.dip_deg)
        lat_deg, lon_deg, heading_deg = travel(self.lat_deg, self.lon_deg, self.strike_deg, along)
        lat_deg, lon_deg, _heading = travel(lat_deg, lon_deg, heading_deg + 90, down * np.cos(dip))
        return lat_deg, lon_deg, self.top_km + down * np.sin(dip)

    def grid(self, along: int, down: int) -> tuple[Floats, Floats, Floats]:
        """`points` spread evenly over the plane, edges included; a row for each depth."""
        return self.points(
            np.linspace(0, self.length_km, along), np.linspace(0, self.width_km, down)[:, None]
        )


@dataclass(frozen=True)
class Point:
    lat_deg: float
    lon_deg: float
    depth_km: float


@dataclass(frozen=True)
class Source:
    """Planes, or points (one is a point source), or a fault directly beneath every site."""

    mw: float
    event_type: EventType
    planes: tuple[Plane, ...] = ()
    points: tuple[Point, ...] = ()
    stated_depth_km: float | None = None
    beneath_km: float | None = None  # the depth of its top, and so every site's distance

    def __post_init__(self) -> None:
        if bool(self.planes) + bool(self.points) + (self.beneath_km is not None) != 1:
            raise ValueError("a source has planes, or points, or lies beneath")

    @cached_property
    def depth_km(self) -> float:
        """D of the attenuation relations: as stated, else the mean depth of the rupture."""
        if self.stated_depth_km is not None:
            return self.stated_depth_km
        if self.points:
            return float(np.mean([point.depth_km for point in self.points]))
        return float(
            np.average(
                [plane.centre_depth_km for plane in self.planes],
                weights=[plane.area_km2 for plane in self.planes],
            )
        )

    def to_json(self) -> dict[str, Any]:
        return {
            "mw": self.mw,
            "event_type": self.event_type.value,
            "planes": [asdict(plane) for plane in self.planes],
            "points": [[p.lat_deg, p.lon_deg, p.depth_km] for p in self.points],
            "stated_depth_km": self.stated_depth_km,
            **({} if self.beneath_km is None else {"beneath_km": self.beneath_km}),
        }

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Self:
        return cls(
            mw=data["mw"],
            event_type=EventType(data["event_type"]),
            planes=tuple(Plane(**plane) for plane in data["planes"]),
            points=tuple(Point(*point) for point in data["points"]),
            stated_depth_km=data["stated_depth_km"],
            beneath_km=data.get("beneath_km"),
        )


def stray_planes(planes: tuple[Plane, ...]) -> list[tuple[int, Message]]:
    """The index of each plane that lies far from the rest of its fault, with a warning."""
    if len(planes) < 2:
        return []
    samples = [geocentric_km(*plane.grid(12, 4)).reshape(3, -1).T for plane in planes]
    near = np.zeros((len(planes), len(planes)), bool)
    for index, plane in enumerate(planes):
        apart_km = samples[index][:, None] - np.concatenate(samples[index:])
        gaps_km = np.sqrt(np.einsum("ijk,ijk->ij", apart_km, apart_km).min(axis=0))
        # The samples may miss the closest approach by half their spacing.
        slack_km = np.array([max(plane.length_km, p.length_km) / 22 for p in planes[index:]])
        near[index, index:] = gaps_km.reshape(-1, 48).min(axis=1) < _STRAY_PLANE_KM + slack_km
    group = np.arange(len(planes))  # each plane's group is named after its first plane
    for index in range(len(planes)):
        joined = np.isin(group, group[near[index]])
        group[joined] = group[joined].min()
    warnings = []
    for index in np.unique(group, return_index=True)[1][1:].tolist():
        before, plane = planes[index - 1], planes[index]
        end_lat, end_lon, _depth = before.points(before.length_km, 0)
        gap_km = course(end_lat[0], end_lon[0], plane.lat_deg, plane.lon_deg)[1]
        message = _(
            "Plane %(plane)s starts about %(km)s km from the end of plane %(before)s. "
            "Check its latitude and longitude for a misprint.",
            plane=index + 1,
            km=f"{float(f'{gap_km:.2g}'):.0f}",
            before=index,
        )
        warnings.append((index, message))
    return warnings
