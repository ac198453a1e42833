"""Tiles of about 20 km, across which a smooth function is interpolated from a few nodes."""

from dataclasses import dataclass
from math import floor
from typing import Self

import numpy as np

from engine.arrays import Floats, Ints, Mask

_HEIGHT_DEG, _WIDTH_DEG = 1 / 6, 1 / 4  # two of the mesh's 10 km blocks each way
_DEGREE = 6
_NODES = np.sin(np.pi / 2 * np.arange(-_DEGREE, _DEGREE + 1, 2) / (_DEGREE + 1))  # Chebyshev's
_FROM_NODES = np.linalg.inv(np.vander(_NODES, increasing=True))
_NEAR_HALF_WIDTHS = 3  # from the middle; a cusp any nearer would spoil the polynomial
_FEWEST_PLACES = 2 * len(_NODES) ** 2  # for fewer, the nodes would cost more than they save


@dataclass(frozen=True)
class Tile:
    lat_deg: float  # of its middle
    lon_deg: float

    @classmethod
    def around(cls, lat_deg: float, lon_deg: float) -> Self:
        """The tile that holds a place."""
        row, column = floor(lat_deg / _HEIGHT_DEG), floor(lon_deg / _WIDTH_DEG)
        return cls((row + 0.5) * _HEIGHT_DEG, (column + 0.5) * _WIDTH_DEG)

    def _half_widths(self, lat_deg: Floats, lon_deg: Floats) -> tuple[Floats, Floats]:
        return 2 * (lat_deg - self.lat_deg) / _HEIGHT_DEG, 2 * (lon_deg - self.lon_deg) / _WIDTH_DEG

    def is_near(self, lat_deg: Floats, lon_deg: Floats) -> Mask:
        """Which places are so near that the distance from them is not smooth across the tile."""
        return np.abs(self._half_widths(lat_deg, lon_deg)).max(axis=0) < _NEAR_HALF_WIDTHS

    def nodes(self) -> tuple[Floats, Floats]:
        """The latitude and longitude of each node."""
        north, east = np.reshape(np.meshgrid(_NODES, _NODES, indexing="ij"), (2, -1))
        return self.lat_deg + north * _HEIGHT_DEG / 2, self.lon_deg + east * _WIDTH_DEG / 2

    def shares(self, lat_deg: Floats, lon_deg: Floats) -> Floats:
        """A row for each node, in float32: the share that its value has in that of each place."""
        powers = np.ones((2, _DEGREE + 1, len(lat_deg)))
        powers[:, 1] = self._half_widths(lat_deg, lon_deg)
        for degree in range(2, _DEGREE + 1):
            np.multiply(powers[:, degree - 1], powers[:, 1], out=powers[:, degree])
        north, east = (_FROM_NODES.T @ powers).astype(np.float32)
        return (north[:, None] * east).reshape(-1, len(lat_deg))


def crowded_tiles(lat_deg: Floats, lon_deg: Floats) -> tuple[list[Ints], Ints]:
    """The indices of the places in each tile that has many, and the indices of all the others."""
    rows, columns = np.floor(lat_deg / _HEIGHT_DEG), np.floor(lon_deg / _WIDTH_DEG)
    tile = (rows * 10_000 + columns).astype(np.int64)
    order = np.argsort(tile, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(tile[order])) + 1)
    few = [group for group in groups if len(group) < _FEWEST_PLACES]
    crowded = [group for group in groups if len(group) >= _FEWEST_PLACES]
    return crowded, np.concatenate([order[:0], *few])
