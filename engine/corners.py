"""A rupture that is given by its corners, as the planes or points of a source."""

from collections.abc import Sequence
from dataclasses import astuple
from math import atan2, ceil, degrees, hypot, radians, sin, sqrt

import numpy as np

from engine.arrays import Floats
from engine.geodesy import course, geocentric_km, travel
from engine.messages import Message as _
from engine.messages import Refusal
from engine.sources import EventType, Plane, Point, Source

# The start and the end of the top edge, then the end and the start of the bottom edge.
Quadrilateral = tuple[Point, Point, Point, Point]

RECTANGLE_WITHIN_KM = 0.5  # how far a corner may be from that of the rectangle which stands for it
_POINTS = 6_000  # about as many as J-SHIS gives the largest Nankai Trough earthquake
_LEAST_SIDE_KM = 0.1
_NO_QUADRILATERAL = _(
    "These four corners do not span a plane: some coincide, lie in a line, or lie inside the "
    "others. Check them for a misprint."
)


def _positions_km(points: Sequence[Point]) -> Floats:
    """Return a row of geocentric x, y and z for each point."""
    return geocentric_km(*np.array([astuple(point) for point in points], float).T).T


def _area_km2(corners: Sequence[Point]) -> float:
    """Return half the cross product of the diagonals: the area, if the corners go round."""
    a, b, c, d = _positions_km(corners)
    return float(np.linalg.norm(np.cross(c - a, d - b))) / 2


def _is_convex(corners: Sequence[Point]) -> bool:
    at_km = _positions_km(corners)
    sides_km = np.roll(at_km, -1, axis=0) - at_km
    turns_km2 = np.cross(sides_km, np.roll(sides_km, -1, axis=0))
    longest_km = np.linalg.norm(sides_km, axis=1).max()
    is_wide = _area_km2(corners) > longest_km * max(_LEAST_SIDE_KM, longest_km / 500)
    return bool(is_wide and (turns_km2 @ turns_km2.sum(axis=0) > 0).all())


def _dipping_right(corners: Quadrilateral) -> Quadrilateral:
    """Return it with the top edge in the direction that puts the bottom edge on its right."""
    start, end, below_end, below_start = corners
    a, b, c, d = _positions_km(corners)
    is_left = np.cross(b - a, c + d - a - b) @ a > 0
    return (end, start, below_start, below_end) if is_left else corners


def quadrilateral(corners: Sequence[Point]) -> Quadrilateral:
    """Put four corners in order. The result is the same whatever order they come in."""
    a, b, c, d = sorted(corners, key=astuple)
    around = max(((a, b, c, d), (a, c, b, d), (a, b, d, c)), key=_area_km2)
    if not _is_convex(around):
        raise Refusal(_NO_QUADRILATERAL)
    top = min(range(4), key=lambda i: around[i].depth_km + around[(i + 1) % 4].depth_km)
    a, b, c, d = around[top:] + around[:top]
    return _dipping_right((a, b, c, d))


def _edges(corners: list[Point]) -> tuple[list[Point], list[Point]]:
    """Return an outline's top edge, and the bottom edge's corner under each of its corners."""
    half = len(corners) // 2
    for first in range(len(corners)):
        turned = corners[first:] + corners[:first]
        top, bottom = turned[:half], turned[: half - 1 : -1]
        if all(above.depth_km < below.depth_km for above, below in zip(top, bottom, strict=True)):
            return top, bottom
    raise Refusal(
        _("More than four corners must run along the top edge, and back along the bottom edge.")
    )


def quadrilaterals(ring: Sequence[Point]) -> list[Quadrilateral]:
    """Divide an outline into quadrilaterals. It may end by repeating its first corner.

    Four corners may be in any order. More run along the top edge and back along the bottom edge,
    as in USGS's ShakeMap, starting anywhere.
    """
    corners = list(ring[:-1] if len(ring) > 1 and ring[0] == ring[-1] else ring)
    if len(set(corners)) == 4:
        return [quadrilateral(list(set(corners)))]
    if len(corners) % 2 or len(set(corners)) < 4:
        raise Refusal(
            _(
                "This plane has %(count)s different corners. Give four, or as many along the "
                "bottom edge as along the top edge.",
                count=len(set(corners)),
            )
        )
    top, bottom = _edges(corners)
    parts = [(top[i], top[i + 1], bottom[i + 1], bottom[i]) for i in range(len(top) - 1)]
    if not (parts := [part for part in parts if _area_km2(part) > _LEAST_SIDE_KM**2]):
        raise Refusal(_NO_QUADRILATERAL)
    return [_dipping_right(part) for part in parts]


def nearest_rectangle(corners: Quadrilateral) -> Plane:
    """Return the rectangle with the same top edge, and the mean dip and width."""
    start, end, below_end, below_start = corners
    strike_deg, length_km = course(start.lat_deg, start.lon_deg, end.lat_deg, end.lon_deg)
    end_heading_deg = float(travel(start.lat_deg, start.lon_deg, strike_deg, length_km)[2][0])
    sides = (start, below_start, strike_deg), (end, below_end, end_heading_deg)
    across_km = 0.0
    for above, below, heading_deg in sides:
        toward_deg, apart_km = course(above.lat_deg, above.lon_deg, below.lat_deg, below.lon_deg)
        across_km += apart_km * sin(radians(toward_deg - heading_deg)) / 2
    top_km = (start.depth_km + end.depth_km) / 2
    down_km = (below_start.depth_km + below_end.depth_km) / 2 - top_km
    return Plane(
        start.lat_deg,
        start.lon_deg,
        round(top_km, 3),
        round(strike_deg, 2) % 360,
        round(degrees(atan2(down_km, across_km)), 2),
        round(length_km, 2),
        round(hypot(down_km, across_km), 2),
    )


def _stands_for(plane: Plane, corners: Quadrilateral) -> bool:
    if not 1 <= plane.dip_deg <= 179 or min(plane.length_km, plane.width_km) < _LEAST_SIDE_KM:
        return False
    along_km, down_km = np.array([[0, 1, 1, 0], [0, 0, 1, 1]])
    own_km = geocentric_km(*plane.points(along_km * plane.length_km, down_km * plane.width_km)).T
    gaps_km = np.linalg.norm(own_km - _positions_km(corners), axis=1)
    return bool(gaps_km.max() <= RECTANGLE_WITHIN_KM)


def _between(a: Floats, b: Floats, steps: int) -> Floats:
    """Return rows of latitude, longitude and depth, evenly along the geodesic from a to b."""
    azimuth_deg, length_km = course(a[0], a[1], b[0], b[1])
    lat_deg, lon_deg, _heading = travel(
        a[0], a[1], azimuth_deg, np.linspace(0, length_km, steps + 1)
    )
    return np.column_stack([lat_deg, lon_deg, np.linspace(a[2], b[2], steps + 1)])


def _covering(corners: Quadrilateral, spacing_km: float) -> list[Point]:
    """Return points over a quadrilateral, its edges included, in rows that follow the strike."""
    start, end, below_end, below_start = np.array([astuple(corner) for corner in corners], float)

    def steps(*ends: Floats) -> int:
        a_km, b_km = geocentric_km(*np.array(ends).T).T
        return max(1, ceil(np.linalg.norm(a_km - b_km) / spacing_km))

    down = max(steps(start, below_start), steps(end, below_end))
    rows = zip(_between(start, below_start, down), _between(end, below_end, down), strict=True)
    return [
        Point(round(lat_deg, 4), round(lon_deg, 4), round(depth_km, 2))
        for a, b in rows
        for lat_deg, lon_deg, depth_km in _between(a, b, steps(a, b)).tolist()
    ]


def source_from_corners(parts: Sequence[Quadrilateral], mw: float, event_type: EventType) -> Source:
    """Return rectangles if every part is one, or else points that cover the parts evenly."""
    planes = tuple(map(nearest_rectangle, parts))
    if all(map(_stands_for, planes, parts)):
        return Source(mw, event_type, planes)
    spacing_km = sqrt(sum(map(_area_km2, parts)) / _POINTS)
    points = dict.fromkeys(point for part in parts for point in _covering(part, spacing_km))
    return Source(mw, event_type, points=tuple(points), stated_depth_km=mean_depth_km(parts))


def mean_depth_km(parts: Sequence[Quadrilateral]) -> float:
    """Return the depth of the parts' centres, weighted by area."""
    depths_km = [sum(corner.depth_km for corner in part) / 4 for part in parts]
    return round(float(np.average(depths_km, weights=list(map(_area_km2, parts)))), 2)
