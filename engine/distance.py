"""Straight-line distances from sites on the ellipsoid to a source."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, reduce
from math import ceil, sqrt
from operator import add, attrgetter, mul, sub

import numpy as np

from engine.arrays import Floats, chunks
from engine.fusing import Fused, fuse
from engine.geodesy import geocentric_km
from engine.nearest import NearestPoint
from engine.sources import Plane, Point, Source

# Over this span a curved plane is a quadratic surface to a metre, and projecting a site onto its
# tangent plane finds the nearest point closely enough to give the distance to a few metres.
_PATCH_KM = 60.0
_MOST_SUBFAULTS = 1_000
_NEAREST_KM = 0.1  # Xeq would be zero at a site on top of a source point
_MEAN_RADIUS_KM = 6371.0

Distance = Callable[[Floats], Floats]


def _with_squares(u: Floats, v: Floats) -> list[Floats]:
    return [u, v, u * u, u * v, v * v]


def _weighted(weights: list[float], terms: Sequence[Floats]) -> Floats:
    """The first weight, plus each of the others times its term."""
    constant, *factors = weights
    return reduce(add, map(mul, terms, factors)) + constant


@cache
def _fit() -> Floats:
    """The least-squares fit of a quadratic surface to three rows of three nodes."""
    u, v = np.reshape(np.meshgrid([-1.0, 0, 1], [-1.0, 0, 1]), (2, 9))
    return np.linalg.pinv([np.ones(9), *_with_squares(u, v)])


def _patches(plane: Plane, origin_km: Floats) -> Iterator[Floats]:
    """Each part of a plane as a quadratic surface in u and v, which run from -1 to 1.

    Its rows are x, y and z from the origin; its columns are the factors of 1, u, v, u², uv and v².
    """
    along, down = ceil(plane.length_km / _PATCH_KM), ceil(plane.width_km / _PATCH_KM)
    nodes_km = geocentric_km(*plane.grid(2 * along + 1, 2 * down + 1)) - origin_km[..., None]
    for row, col in np.ndindex(down, along):
        yield nodes_km[:, 2 * row : 2 * row + 3, 2 * col : 2 * col + 3].reshape(3, 9) @ _fit()


def _lowering_to_patch(surface_km: Floats, origin_km: Floats) -> Fused:
    """From sites' x, y, z and least squared distance so far, to the least with this patch."""
    projection = np.linalg.pinv(surface_km[:, 1:3]) @ np.hstack([-surface_km[:, :1], np.eye(3)])

    def formula(x_km: Floats, y_km: Floats, z_km: Floats, so_far_km2: Floats) -> list[Floats]:
        site_km = list(map(sub, (x_km, y_km, z_km), origin_km.ravel().tolist()))
        u, v = (np.clip(_weighted(row, site_km), -1, 1) for row in projection.tolist())
        terms = _with_squares(u, v)
        offsets_km = map(sub, site_km, (_weighted(row, terms) for row in surface_km.tolist()))
        return [np.minimum(so_far_km2, reduce(add, (each * each for each in offsets_km)))]

    return fuse(formula, 4)


def _to_planes(planes: tuple[Plane, ...]) -> Distance:
    # A nearby origin keeps the sums small enough for float32.
    origin_km = geocentric_km(*planes[0].points(0, 0)).astype(np.float32)
    patches = [
        _lowering_to_patch(surface_km, origin_km)
        for plane in planes
        for surface_km in _patches(plane, origin_km)
    ]

    def distance_km(sites_km: Floats) -> Floats:
        nearest_km2 = np.full(sites_km.shape[1], np.inf, np.float32)
        for lower in patches:
            lower([*sites_km, nearest_km2], [nearest_km2])
        return np.sqrt(nearest_km2, out=nearest_km2)

    return distance_km


def _to_points(points: tuple[Point, ...]) -> Distance:
    lat_deg, lon_deg, depth_km = (
        np.fromiter(map(attrgetter(name), points), float)
        for name in ("lat_deg", "lon_deg", "depth_km")
    )
    return NearestPoint(geocentric_km(lat_deg, lon_deg, depth_km)).distance_km


def _everywhere(distance_km: float) -> Distance:
    return lambda sites_km: np.full(sites_km.shape[1], distance_km, np.float32)


def shortest_distance(source: Source) -> Distance:
    """A function from float32 `geocentric_km` of sites to their distance from the source."""
    if source.beneath_km is not None:
        return _everywhere(source.beneath_km)
    return _to_planes(source.planes) if source.planes else _to_points(source.points)


def _subfaults(source: Source) -> tuple[Floats, Floats]:
    """The geocentric centre of each part of the source, and its share of the rupture."""
    if source.points:
        places = np.array([[p.lat_deg, p.lon_deg, p.depth_km] for p in source.points])
        return geocentric_km(*places.T), np.full(len(places), 1 / len(places))
    area_km2 = sum(plane.area_km2 for plane in source.planes)
    size_km = max(1.0, sqrt(area_km2 / _MOST_SUBFAULTS))
    centres_km, shares = [], []
    for plane in source.planes:
        along, down = ceil(plane.length_km / size_km), ceil(plane.width_km / size_km)
        nodes_km = geocentric_km(*plane.grid(2 * along + 1, 2 * down + 1))
        centres_km.append(nodes_km[:, 1::2, 1::2].reshape(3, -1))
        shares.append(np.full(along * down, plane.area_km2 / area_km2 / (along * down)))
    return np.hstack(centres_km), np.concatenate(shares)


def _disc_km(mw: float, squared_km2: Floats) -> Floats:
    """Kyoto Prefecture's rule for a source of unknown shape: a disc, as seen along its axis."""
    radius_km: float = 10 ** (0.5 * mw - 2.28)
    return radius_km / np.sqrt(np.log1p(radius_km**2 / np.maximum(squared_km2, _NEAREST_KM**2)))


def _to_circle(point: Point, mw: float) -> Distance:
    epicentre_km = geocentric_km(*np.array([[point.lat_deg], [point.lon_deg]], np.float32))

    def distance_km(sites_km: Floats) -> Floats:
        chord_km = np.linalg.norm(sites_km - epicentre_km, axis=0)
        # The report's hypocentral distance is that of a flat earth.
        arc_km = 2 * _MEAN_RADIUS_KM * np.arcsin(chord_km / (2 * _MEAN_RADIUS_KM))
        return _disc_km(mw, arc_km**2 + point.depth_km**2)

    return distance_km


def equivalent_distance(source: Source) -> Distance:
    """Like `shortest_distance`, for Xeq: with uniform slip, 1/Xeq² is the mean of 1/X²."""
    if source.beneath_km is not None:
        return _everywhere(float(_disc_km(source.mw, np.array(source.depth_km**2))))
    if len(source.points) == 1:
        return _to_circle(source.points[0], source.mw)
    centres_km, shares = _subfaults(source)
    origin_km = centres_km.mean(axis=1, keepdims=True)
    centres_km -= origin_km
    # |site − centre|², as one product with (site, |site|², 1).
    expansion = np.vstack([-2 * centres_km, np.ones(len(shares)), (centres_km**2).sum(axis=0)]).T

    def distance_km(sites_km: Floats) -> Floats:
        near_km = sites_km - origin_km
        terms = np.vstack([near_km, (near_km**2).sum(axis=0), np.ones(near_km.shape[1])])
        mean_km2 = np.empty(near_km.shape[1])
        for part in chunks(len(mean_km2), 128):
            squared_km2 = (expansion @ terms[:, part]).clip(_NEAREST_KM**2, None)
            mean_km2[part] = shares @ np.reciprocal(squared_km2, out=squared_km2)
        return (mean_km2**-0.5).astype(np.float32)

    return distance_km
