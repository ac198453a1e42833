"""Ruptures from their corners, and from a magnitude alone."""

from itertools import permutations
from math import cos, radians, sin

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyproj import Geod

from engine.corners import quadrilateral, quadrilaterals, source_from_corners
from engine.distance import shortest_distance
from engine.geodesy import geocentric_km
from engine.messages import Refusal
from engine.scaling import scaled_plane, size_km, trench_strike_deg
from engine.sources import EventType, Point, Source
from engine.waves.recipe import moment_from_area_nm

GEOD = Geod(ellps="GRS80")
TWISTED = [Point(35, 135, 0), Point(35.5, 135, 4), Point(35.4, 135.3, 20), Point(35.1, 135.1, 15)]


def rectangle(strike_deg, dip_deg, length_km, width_km, top_km=2.0):
    end_lon, end_lat, back_deg = GEOD.fwd(135, 35, strike_deg, 1000 * length_km)
    corners = []
    for lon, lat, heading_deg in (135, 35, strike_deg), (end_lon, end_lat, back_deg + 180):
        across_m = 1000 * width_km * cos(radians(dip_deg))
        below_lon, below_lat, _back = GEOD.fwd(lon, lat, heading_deg + 90, across_m)
        bottom_km = top_km + width_km * sin(radians(dip_deg))
        corners += [Point(lat, lon, top_km), Point(below_lat, below_lon, bottom_km)]
    return corners


def distances_km(source, lat_deg, lon_deg, depth_km=0.0):
    lat_deg, lon_deg = np.array([lat_deg, lon_deg], np.float32).reshape(2, -1)
    return shortest_distance(source)(geocentric_km(lat_deg, lon_deg, depth_km))


@settings(max_examples=40)
@given(
    st.integers(1, 359), st.integers(5, 89), st.integers(3, 400), st.integers(3, 150), st.randoms()
)
def test_a_rectangle_comes_back_from_its_corners(strike, dip, length, width, random):
    corners = rectangle(strike, dip, length, width)
    random.shuffle(corners)
    [plane] = source_from_corners([quadrilateral(corners)], 7, EventType.CRUSTAL).planes
    assert (plane.lat_deg, plane.lon_deg, plane.top_km) == (35, 135, 2)
    assert (plane.strike_deg, plane.dip_deg, plane.length_km, plane.width_km) == pytest.approx(
        (strike, dip, length, width), abs=0.011
    )


@pytest.mark.parametrize("corners", [TWISTED, rectangle(30, 90, 20, 10), rectangle(30, 0, 20, 10)])
def test_every_order_of_four_corners_gives_the_same(corners):
    rings = [[*order, order[0]] for order in permutations(corners)]
    assert len({tuple(quadrilaterals(ring)) for ring in rings}) == 1


def test_corners_that_are_not_in_one_plane_are_covered_by_points():
    source = source_from_corners([quadrilateral(TWISTED)], 7, EventType.CRUSTAL)
    u, v = (axis.reshape(-1, 1) for axis in np.mgrid[0:1:400j, 0:1:200j])
    a, b, c, d = np.array([[p.lat_deg, p.lon_deg, p.depth_km] for p in TWISTED])
    surface_km = geocentric_km(*((1 - v) * ((1 - u) * a + u * b) + v * ((1 - u) * d + u * c)).T)
    lat_deg, lon_deg = np.random.default_rng(1).uniform((34.9, 134.9), (35.6, 135.5), (30, 2)).T
    expected_km = [
        np.linalg.norm(surface_km.T - site, axis=1).min()
        for site in geocentric_km(lat_deg, lon_deg).T
    ]
    assert distances_km(source, lat_deg, lon_deg) == pytest.approx(expected_km, abs=0.1)
    assert source.depth_km == 9.75


def test_a_longer_outline_may_start_anywhere_and_run_either_way():
    top = [Point(35, 135, 1), Point(35.2, 135, 1), Point(35.4, 135.1, 1)]
    ring = top + [Point(p.lat_deg, p.lon_deg + 0.1, 15) for p in reversed(top)]
    expected = {(top[0], top[1], ring[4], ring[5]), (top[1], top[2], ring[3], ring[4])}
    for start in range(6):
        turned = ring[start:] + ring[:start]
        assert set(quadrilaterals(turned)) == set(quadrilaterals(turned[::-1])) == expected


@pytest.mark.parametrize(
    ("ring", "expected"),
    [
        (TWISTED[:3], "3 different corners"),
        ([*TWISTED, Point(35, 135.05, 7)], "5 different corners"),
        ([Point(35 + n / 10, 135, 5) for n in range(4)], "do not span a plane"),
        ([*TWISTED[:3], Point(35.3, 135.1, 8)], "do not span a plane"),
        ([Point(35 + n / 10, 135, 1 + n % 2 * 9) for n in range(6)], "along the top edge"),
    ],
)
def test_corners_that_make_no_plane(ring, expected):
    with pytest.raises(Refusal, match=expected):
        quadrilaterals(ring)


@settings(max_examples=40)
@given(
    st.floats(6.5, 9.5),
    st.sampled_from(EventType),
    st.integers(0, 120),
    st.integers(0, 359),
    st.integers(10, 150),
)
def test_a_scaled_plane_is_underground_and_holds_its_hypocentre(mw, kind, depth, strike, dip):
    plane = scaled_plane(Point(38, 142, depth), mw, kind, strike, dip)
    assert plane.top_km >= 0
    assert distances_km(Source(mw, kind, (plane,)), 38, 142, depth)[0] < 0.3


def test_sizes_agree_with_published_areas():
    # Strasser et al. (2010) fitted the area apart from the length and the width.
    for kind, a, b in (EventType.INTERPLATE, -3.476, 0.952), (EventType.INTRAPLATE, -3.225, 0.89):
        assert np.prod(size_km(7.5, kind, 20)) == pytest.approx(10 ** (a + b * 7.5), rel=0.1)
    for mw in 6.0, 7.0, 7.8:
        area_km2 = np.prod(size_km(mw, EventType.CRUSTAL, 90))
        assert moment_from_area_nm(area_km2) == pytest.approx(10 ** (1.5 * mw + 9.1))


def test_the_plate_dips_toward_the_land():
    assert trench_strike_deg(Point(38.1, 142.9, 24), 500) == pytest.approx(200, abs=10)
    assert trench_strike_deg(Point(33.0, 135.6, 20), 300) == pytest.approx(245, abs=10)
