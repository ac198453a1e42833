"""Where a source or a site lies in Japan's subduction zones.

The lines are those of the national hazard maps. Which plate a source belongs to is our own rule,
from its position and depth: it gives each of J-SHIS's named faults the treatment that J-SHIS does.
"""

from enum import StrEnum
from itertools import pairwise

import numpy as np

from engine.arrays import Floats
from engine.sources import EventType, Point, Source

_RADIUS_KM = 6371.0
DEEP_FROM_KM = 30.0
SOUTH_WEST_FROM_KM = 60.0
SOUTH_WEST_LIMIT_LON_DEG = 136.9


class DeepRegion(StrEnum):
    """Which correction for deep earthquakes a source gets."""

    NONE = "none"
    NORTH_EAST = "north-east"
    SOUTH_WEST = "south-west"


def _unit_vectors(lat_deg: Floats, lon_deg: Floats) -> Floats:
    lat, lon = np.radians(lat_deg), np.radians(lon_deg)
    return np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


class Line:
    """Great-circle arcs on a sphere, from south-west to north-east. Both ends run on straight."""

    def __init__(self, *lon_lat_deg: tuple[float, float]) -> None:
        lon_deg, lat_deg = np.transpose(lon_lat_deg)
        # For each arc, the directions: to its right, back from its start, and on from its end.
        self._axes = []
        for start, end in pairwise(_unit_vectors(lat_deg, lon_deg).T):
            right = np.cross(end, start) / np.linalg.norm(np.cross(end, start))
            self._axes.append(np.array([right, np.cross(right, start), np.cross(end, right)]))
        self._axes[0][1] = self._axes[-1][2] = 0

    def seaward_km(self, lat_deg: Floats, lon_deg: Floats) -> Floats:
        """The distance to the line: positive on the Pacific side, negative behind it."""
        sites = _unit_vectors(lat_deg, lon_deg)
        nearest, side = np.ones((2, sites.shape[1]), sites.dtype)
        for axes in self._axes:
            across, before, beyond = axes.astype(sites.dtype) @ sites
            squared_sine = across**2 + np.maximum(np.maximum(before, beyond), 0) ** 2
            side = np.where(squared_sine < nearest, across, side)
            nearest = np.minimum(nearest, squared_sine)
        return np.copysign(_RADIUS_KM * np.arcsin(np.sqrt(nearest)), side)


TRENCH = Line(
    *((143.50, 24.00), (143.00, 29.00), (141.90, 33.80), (142.40, 35.80), (143.25, 36.55)),
    *((143.80, 37.70), (144.20, 39.20), (144.30, 40.10), (144.65, 41.00), (146.80, 42.00)),
    (153.00, 45.50),
)
NORTH_EAST_FRONT = Line(
    *((141.6, 24.0), (140.2, 31.0), (139.7, 34.1), (138.7, 36.1), (140.1, 37.2)),
    *((141.0, 39.3), (141.2, 42.6), (145.0, 43.6), (146.9, 44.3), (150.0, 45.9)),
)
SOUTH_WEST_FRONT = Line(
    *((122.0, 24.5), (124.0, 24.5), (128.3, 27.9), (129.7, 29.5), (130.8, 31.5)),
    *((131.6, 33.4), (132.0, 34.9), (133.7, 35.3), (134.9, 35.3), (136.9, 36.2)),
)


def centre_of(source: Source) -> Point:
    """The middle of a source that has a position, at the depth D of the attenuation relations."""
    if source.points:
        lat_deg, lon_deg = np.mean([(p.lat_deg, p.lon_deg) for p in source.points], axis=0)
    else:
        middles = [each.points(each.length_km / 2, each.width_km / 2)[:2] for each in source.planes]
        areas_km2 = [plane.area_km2 for plane in source.planes]
        lat_deg, lon_deg = np.average(middles, axis=0, weights=areas_km2).ravel()
    return Point(float(lat_deg), float(lon_deg), source.depth_km)


def _is_behind_the_front(centre: Point) -> bool:
    position = np.array([centre.lat_deg]), np.array([centre.lon_deg])
    return bool(NORTH_EAST_FRONT.seaward_km(*position)[0] < 0)


def is_subduction(source: Source) -> bool:
    """Whether it is on or in a sinking plate. The Sea of Japan's eastern margin is not."""
    if source.event_type is EventType.CRUSTAL or source.beneath_km is not None:
        return False
    centre = centre_of(source)
    is_on_the_margin = (
        centre.depth_km <= DEEP_FROM_KM and centre.lat_deg > 37 and _is_behind_the_front(centre)
    )
    return not is_on_the_margin


def deep_region(source: Source) -> DeepRegion:
    """North-east for the Pacific plate, and south-west for the deep Philippine Sea plate."""
    if source.beneath_km is not None:
        return DeepRegion.NONE
    centre = centre_of(source)
    if centre.depth_km <= DEEP_FROM_KM:
        # South of this latitude, a shallow plate boundary is the Philippine Sea plate's.
        is_pacific = centre.lat_deg > 35.8 and is_subduction(source)
    elif centre.lat_deg > 36.5 or centre.lon_deg > 138.5:
        is_pacific = True
    elif centre.depth_km < SOUTH_WEST_FROM_KM:
        is_pacific = False
    elif centre.lon_deg < SOUTH_WEST_LIMIT_LON_DEG and centre.depth_km < 300:
        return DeepRegion.SOUTH_WEST
    else:  # the Pacific plate lies beneath the Philippine Sea plate here
        is_pacific = True
    return DeepRegion.NORTH_EAST if is_pacific else DeepRegion.NONE
