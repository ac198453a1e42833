"""The distance from each of many sites to the nearest of a source's points.

Sites that follow one another mostly lie together, as a mesh's cells do, and then only a few of the
points can be the nearest to any of them. Trying just those is several times quicker than a tree.
"""

from functools import cached_property
from typing import Any

import numpy as np

from engine.arrays import Floats, chunks

_SITES_IN_GROUP = 1_024
_MOST_PAIRS = 1_000_000  # of sites and points in a group; beyond it, the tree is quicker


class NearestPoint:
    """Positions are geocentric, in km, with x, y and z along the first axis."""

    def __init__(self, points_km: Floats) -> None:
        self._centre_km = points_km.mean(axis=1, keepdims=True)
        self._points_km = points_km - self._centre_km
        self._squares_km2 = (self._points_km**2).sum(axis=0)
        # |point − site|² − |site|², as one product with (site, 1).
        self._expansion = np.vstack([-2 * self._points_km, self._squares_km2])

    @cached_property
    def _tree(self) -> tuple[Any, Floats]:
        from scipy.spatial import KDTree

        # The tree's boxes hug a sheet of points only when its axes lie along the sheet.
        axes = np.linalg.eigh(self._points_km @ self._points_km.T)[1]
        return KDTree(self._points_km.T @ axes, leafsize=32), axes

    def _candidates_km(self, middle_km: Floats, radius_km: float) -> Floats:
        """Every point that is the nearest to some place within this radius, from the middle."""
        to_middle_km2 = np.append(middle_km, 1) @ self._expansion
        best = to_middle_km2.argmin()
        excess_km2 = to_middle_km2 - to_middle_km2[best]
        # Another point wins only beyond the plane halfway between it and the best.
        shortest_km = np.linalg.norm(self._points_km[:, best] - middle_km)
        near = np.flatnonzero(excess_km2 <= 4 * radius_km * (shortest_km + radius_km))
        apart_km = self._points_km[:, near] - self._points_km[:, best, None]
        apart_km2 = np.einsum("ij,ij->j", apart_km, apart_km)
        kept = near[excess_km2[near] ** 2 <= 4 * radius_km**2 * apart_km2 + 1e-6]
        return self._points_km[:, kept] - middle_km[:, None]

    def _of_group(self, sites_km: Floats) -> Floats:
        middle_km = (sites_km.min(axis=1) + sites_km.max(axis=1)) / 2
        if not np.isfinite(middle_km).all():
            raise ValueError("a site has no position")
        terms = np.ones((4, sites_km.shape[1]))
        offsets_km = np.subtract(sites_km, middle_km[:, None], out=terms[:3])
        squares_km2 = np.einsum("ij,ij->j", offsets_km, offsets_km)
        points_km = self._candidates_km(middle_km, float(np.sqrt(squares_km2.max())))
        if points_km.shape[1] * sites_km.shape[1] > _MOST_PAIRS:
            tree, axes = self._tree
            return tree.query(sites_km.T @ axes)[0]
        expansion = np.vstack([-2 * points_km, np.einsum("ij,ij->j", points_km, points_km)])
        return np.sqrt(np.abs((expansion.T @ terms).min(axis=0) + squares_km2))

    def distance_km(self, sites_km: Floats) -> Floats:
        """Each site's distance, as float32."""
        centred_km = sites_km - self._centre_km
        distance_km = np.empty(sites_km.shape[1], np.float32)
        for group in chunks(len(distance_km), _SITES_IN_GROUP):
            distance_km[group] = self._of_group(centred_km[:, group])
        return distance_km
