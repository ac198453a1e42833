"""The distance from each of many sites to the nearest of a source's points.

Sites that follow one another mostly lie together, as a mesh's cells do, and then only a few of the
points can be the nearest to any of them. Trying just those is several times quicker than a tree.
"""

from functools import cached_property
from typing import Any

import numpy as np

from engine.arrays import Floats, chunks

_SITES_IN_LEAF = 512  # the smallest group of sites that has its own choice of points
_FEW_POINTS = 64  # trying so many at every site is quicker than choosing among them again
_MANY_POINTS = 1_500  # left to a leaf, whose sites then lie far apart: a tree is quicker
_PAIRS_AT_ONCE = 65_536  # of sites and points; they stay in the processor's cache


def _squares(vectors: Floats) -> Floats:
    return np.einsum("ij,ij->j", vectors, vectors)


def _candidates_km(points_km: Floats, low_km: Floats, high_km: Floats) -> Floats:
    """Those of the points that may be the nearest to some place in the box between two corners."""
    from_middle_km = points_km - ((low_km + high_km) / 2)[:, None]
    squares_km2 = _squares(from_middle_km)
    best = squares_km2.argmin()
    # Another point wins only beyond the plane halfway between it and the middle's best.
    most_gain_km2 = (high_km - low_km) @ np.abs(points_km - points_km[:, best, None])
    return points_km[:, squares_km2 - squares_km2[best] <= most_gain_km2 + 1e-6]


def _try_all_km(points_km: Floats, sites_km: Floats) -> Floats:
    # |site − point|² − |site|², as one product with (site, 1).
    expansion = np.vstack([-2 * points_km, _squares(points_km)]).T
    terms = np.vstack([sites_km, np.ones(sites_km.shape[1])])
    squares_km2 = _squares(sites_km)
    for part in chunks(len(squares_km2), _PAIRS_AT_ONCE // len(expansion)):
        squares_km2[part] += (expansion @ terms[:, part]).min(axis=0)
    return np.sqrt(np.abs(squares_km2))


class NearestPoint:
    """Positions are geocentric, in km, with x, y and z along the first axis."""

    def __init__(self, points_km: Floats) -> None:
        # Along its own axes a sheet of points is thin, and so are boxes of the sites above it.
        self._centre_km = points_km.mean(axis=1, keepdims=True)
        centred_km = points_km - self._centre_km
        self._axes = np.linalg.eigh(centred_km @ centred_km.T)[1].T
        self._points_km = self._axes @ centred_km

    @cached_property
    def _tree(self) -> Any:
        from scipy.spatial import KDTree

        return KDTree(self._points_km.T, leafsize=32)

    def distance_km(self, sites_km: Floats) -> Floats:
        """Each site's distance, as float32."""
        sites_km = self._axes @ (sites_km - self._centre_km)
        distance_km = np.empty(sites_km.shape[1], np.float32)
        starts = np.arange(0, len(distance_km), _SITES_IN_LEAF)
        low_km, high_km = (
            end.reduceat(sites_km, starts, axis=1) for end in (np.minimum, np.maximum)
        )
        if not np.isfinite(low_km).all():
            raise ValueError("a site has no position")
        groups = [(0, len(starts), self._points_km)] if len(starts) else []
        while groups:
            first, stop, points_km = groups.pop()
            box_km = low_km[:, first:stop].min(axis=1), high_km[:, first:stop].max(axis=1)
            points_km = _candidates_km(points_km, *box_km)
            sites, middle = (
                slice(first * _SITES_IN_LEAF, stop * _SITES_IN_LEAF),
                (first + stop) // 2,
            )
            if points_km.shape[1] > _FEW_POINTS and middle > first:
                groups += [(first, middle, points_km), (middle, stop, points_km)]
            elif points_km.shape[1] > _MANY_POINTS:
                distance_km[sites] = self._tree.query(sites_km[:, sites].T)[0]
            else:
                distance_km[sites] = _try_all_km(points_km, sites_km[:, sites])
        return distance_km
