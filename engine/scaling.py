"""A plane for an earthquake of which only the hypocentre and the magnitude are known."""

from itertools import pairwise
from math import cos, radians, sin, sqrt

import numpy as np

from engine.geodesy import course, travel
from engine.magnitude import type_by_depth
from engine.sources import EventType, Plane, Point

GREAT_MAGNITUDE = 7.0  # from here a rupture is tens of kilometres long, and no point stands for it
_CRUST_KM = (2.0, 18.0)  # the depths between which crustal earthquakes are taken to break
_LARGEST_KM = (1500.0, 500.0)  # the length and the width that a plane may have
# log10 of the length and of the width in km, as a + b Mw: Strasser, Arango & Bommer (2010).
_SUBDUCTION = {
    EventType.INTERPLATE: ((-2.477, 0.585), (-0.882, 0.351)),
    EventType.INTRAPLATE: ((-2.350, 0.562), (-1.058, 0.356)),
}
USUAL_DIP_DEG = {EventType.CRUSTAL: 90.0, EventType.INTERPLATE: 15.0, EventType.INTRAPLATE: 60.0}
# Longitudes and latitudes, in the direction that has the sinking plate dip to the right. The
# first is the line of Morikawa et al. (2003). The others are rough, and give only a strike.
_TRENCHES = (
    (  # Kuril, Japan and Izu-Ogasawara
        *((153.0, 45.5), (146.8, 42.0), (144.65, 41.0), (144.3, 40.1), (144.2, 39.2)),
        *((143.8, 37.7), (143.25, 36.55), (142.4, 35.8), (141.9, 33.8), (143.0, 29.0)),
        (143.5, 24.0),
    ),
    ((141.7, 34.4), (140.0, 34.7), (139.2, 35.2)),  # Sagami
    (  # Suruga, Nankai and Ryukyu
        *((138.6, 35.0), (138.4, 34.2), (137.0, 33.0), (134.8, 32.1), (132.9, 31.1)),
        *((131.0, 28.0), (128.5, 25.2), (126.0, 23.5), (123.0, 23.0)),
    ),
)
_SAMPLE_KM = 10.0


def likely_type(magnitude: float, depth_km: float) -> EventType:
    """Guess a rupture's type. Japan's shallow earthquakes of this size are between plates."""
    by_depth = type_by_depth(depth_km)
    return EventType.INTERPLATE if by_depth is EventType.CRUSTAL and magnitude >= 7.8 else by_depth


def _crustal_area_km2(mw: float) -> float:
    """Return the area by the Recipe's three stages: see engine.waves.recipe."""
    m0_nm = 10 ** (1.5 * mw + 9.1)
    first, second = 2.23e-15 * (1e7 * m0_nm) ** (2 / 3), 4.24e-11 * sqrt(1e7 * m0_nm)
    return float(first if first < 400 else second if second <= 1800 else m0_nm / 1e17)


def size_km(mw: float, event_type: EventType, dip_deg: float) -> tuple[float, float]:
    """Return the usual length and width of a rupture."""
    if event_type is EventType.CRUSTAL:
        area_km2 = _crustal_area_km2(mw)
        width_km = min(sqrt(area_km2), (_CRUST_KM[1] - _CRUST_KM[0]) / sin(radians(dip_deg)))
        length_km = area_km2 / width_km
    else:
        length_km, width_km = (10 ** (a + b * mw) for a, b in _SUBDUCTION[event_type])
    return min(length_km, _LARGEST_KM[0]), min(width_km, _LARGEST_KM[1])


def _sampled(trench: tuple[tuple[float, float], ...]) -> list[tuple[float, float]]:
    """Return a latitude and a longitude for about every _SAMPLE_KM of a trench."""
    places: list[tuple[float, float]] = []
    for (lon, lat), (next_lon, next_lat) in pairwise(trench):
        azimuth_deg, length_km = course(lat, lon, next_lat, next_lon)
        lats, lons, _heading = travel(lat, lon, azimuth_deg, np.arange(0, length_km, _SAMPLE_KM))
        places += zip(lats.tolist(), lons.tolist(), strict=True)
    return places


def trench_strike_deg(hypocentre: Point, length_km: float) -> float:
    """Return the direction of the nearest trench, over this length of it."""
    _distance_km, nearest, places = min(
        (course(hypocentre.lat_deg, hypocentre.lon_deg, *place)[1], index, places)
        for places in map(_sampled, _TRENCHES)
        for index, place in enumerate(places)
    )
    reach = max(1, round(length_km / 2 / _SAMPLE_KM))
    stretch = places[max(0, nearest - reach) : nearest + reach + 1]
    return course(*stretch[0], *stretch[-1])[0]


def scaled_plane(
    hypocentre: Point, mw: float, event_type: EventType, strike_deg: float, dip_deg: float
) -> Plane:
    """Return a plane of the usual size, centred on the hypocentre.

    It is slid along its dip to stay below the surface, or within the crust that breaks, as far as
    it can without leaving the hypocentre.
    """
    length_km, width_km = size_km(mw, event_type, dip_deg)
    depth_km, height_km = hypocentre.depth_km, width_km * sin(radians(dip_deg))
    top_km = max(depth_km - height_km / 2, 0)
    if event_type is EventType.CRUSTAL:
        top_km = max(min(top_km, _CRUST_KM[1] - height_km), _CRUST_KM[0])
        top_km = min(max(top_km, depth_km - height_km), depth_km)
    up_dip_km = (depth_km - top_km) / sin(radians(dip_deg)) * cos(radians(dip_deg))
    lat, lon, heading_deg = travel(
        hypocentre.lat_deg, hypocentre.lon_deg, strike_deg - 90, up_dip_km
    )
    lat, lon, heading_deg = travel(lat, lon, heading_deg - 90, length_km / 2)
    return Plane(
        round(float(lat[0]), 4),
        round(float(lon[0]), 4),
        round(top_km, 2),
        round(float(heading_deg[0]) + 180, 2) % 360,
        dip_deg,
        round(length_km, 1),
        round(width_km, 1),
    )
