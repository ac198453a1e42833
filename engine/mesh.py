"""The national mesh, JIS X 0410, and the Cabinet Office's 50 m mesh, in integer arithmetic.

A cell has three names:

* its *code*, as published (5235502811);
* its *row and column*, counted from 0° N and 100° E;
* its *key*: the six-digit code of its 10 km block times the cells in a block, plus its place in
  the block, counted row by row from the south-west. Sorted keys keep each block together.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import CHUNK_LENGTH, Floats, Ints, Mask, chunks, stretch_starts, stretches
from engine.geodesy import band_area_km2

BLOCKS_PER_DEG_LAT = 12
BLOCKS_PER_DEG_LON = 8
WEST_LON_DEG = 100
BLOCKS_EACH_WAY = 800  # all that the codes can name
# Every cell edge is a whole number of these ticks (0.3 mm), so 35.1° is an edge exactly.
_TICKS_PER_DEG = 360_000_000
_FEW_KEYS = 1_000
_FIFTY_DIGITS = 12  # a 1 km code, then a row and a column from 00 to 19


def block_codes(block_rows: Ints, block_cols: Ints) -> Ints:
    return (
        (block_rows >> 3) * 10_000
        + (block_cols >> 3) * 100
        + (block_rows & 7) * 10
        + (block_cols & 7)
    )


def block_rows_cols(blocks: Ints) -> tuple[Ints, Ints]:
    return (
        blocks // 10_000 * 8 + blocks // 10 % 10,
        blocks // 100 % 100 * 8 + blocks % 10,
    )


def _by_stretches(function: Callable[[Ints], tuple[Ints, ...]], blocks: Ints) -> Sequence[Ints]:
    """What `function` gives for each block, worked out once for each stretch of equal ones."""
    if np.ndim(blocks) != 1 or len(blocks) < _FEW_KEYS:
        return function(blocks)
    starts = stretch_starts(blocks)
    lengths = np.diff(starts, append=len(blocks))
    return [np.repeat(each, lengths) for each in function(blocks[starts])]


@dataclass(frozen=True)
class Box:
    west_deg: float
    south_deg: float
    east_deg: float
    north_deg: float

    @classmethod
    def around(cls, lat_deg: Floats, lon_deg: Floats) -> "Box":
        return cls(*(float(end(each)) for end in (np.min, np.max) for each in (lon_deg, lat_deg)))


@dataclass(frozen=True)
class Mesh:
    name: str
    digits: int
    side: int  # cells along one side of a 10 km block

    @property
    def label(self) -> str:
        return re.sub("(?=k?m$)", " ", self.name, count=1)

    @property
    def block_cells(self) -> int:
        return self.side * self.side

    @property
    def rows_per_deg(self) -> int:
        return BLOCKS_PER_DEG_LAT * self.side

    @property
    def cols_per_deg(self) -> int:
        return BLOCKS_PER_DEG_LON * self.side

    def locate(self, lat_deg: ArrayLike, lon_deg: ArrayLike) -> tuple[Ints, Ints]:
        """Rows and columns of points. A cell owns its south and west edges."""
        lat_ticks = np.rint(np.asarray(lat_deg, np.float64) * _TICKS_PER_DEG).astype(np.int64)
        lon_ticks = np.rint(np.asarray(lon_deg, np.float64) * _TICKS_PER_DEG).astype(np.int64)
        return (
            lat_ticks // (_TICKS_PER_DEG // self.rows_per_deg),
            (lon_ticks - WEST_LON_DEG * _TICKS_PER_DEG) // (_TICKS_PER_DEG // self.cols_per_deg),
        )

    def keys(self, rows: Ints, cols: Ints) -> Ints:
        block_rows, block_cols = rows // self.side, cols // self.side
        place = (rows - block_rows * self.side) * self.side + (cols - block_cols * self.side)
        return block_codes(block_rows, block_cols) * self.block_cells + place

    def rows_cols(self, keys: Ints) -> tuple[Ints, Ints]:
        blocks = keys // self.block_cells
        place = keys - blocks * self.block_cells
        block_rows, block_cols = _by_stretches(block_rows_cols, blocks)
        rows = place // self.side
        return block_rows * self.side + rows, block_cols * self.side + (place - rows * self.side)

    def keys_at(self, lat_deg: ArrayLike, lon_deg: ArrayLike) -> Ints:
        return self.keys(*self.locate(lat_deg, lon_deg))

    def position(self, rows: Ints | Floats, cols: Ints | Floats) -> tuple[Floats, Floats]:
        """Latitude and longitude of south-west corners; add 0.5 to both for centres."""
        return rows / self.rows_per_deg, WEST_LON_DEG + cols / self.cols_per_deg

    def centre(self, row: int, col: int) -> tuple[float, float]:
        return (row + 0.5) / self.rows_per_deg, WEST_LON_DEG + (col + 0.5) / self.cols_per_deg

    def centres(self, keys: Ints) -> tuple[Floats, Floats]:
        if np.ndim(keys) == 1 and len(keys) > CHUNK_LENGTH:
            lat_deg, lon_deg = np.empty((2, len(keys)))
            for part in chunks(len(keys)):
                lat_deg[part], lon_deg[part] = self.centres(keys[part])
            return lat_deg, lon_deg
        rows, cols = self.rows_cols(keys)
        return self.position(rows + 0.5, cols + 0.5)

    def _in_outermost_blocks(self, keys: Ints) -> Ints:
        """Those of the keys whose blocks lie furthest south, west, north or east."""
        starts, blocks = stretches(len(keys), lambda part: keys[part] // self.block_cells)
        is_outermost = np.any(
            [each == end(each) for each in block_rows_cols(blocks) for end in (np.min, np.max)], 0
        )
        return keys[np.repeat(is_outermost, np.diff(starts, append=len(keys)))]

    def extent(self, keys: Ints) -> Box:
        rows, cols = self.rows_cols(self._in_outermost_blocks(keys))
        south, west = self.position(rows.min(), cols.min())
        north, east = self.position(rows.max() + 1, cols.max() + 1)
        return Box(float(west), float(south), float(east), float(north))

    def area_km2(self, keys: Ints) -> Floats:
        edges_deg = np.arange(BLOCKS_EACH_WAY * self.side + 1) / self.rows_per_deg
        by_row_km2 = band_area_km2(edges_deg[:-1], edges_deg[1:], 1 / self.cols_per_deg)
        area_km2 = np.empty(len(keys))
        for part in chunks(len(keys)):
            area_km2[part] = by_row_km2[self.rows_cols(keys[part])[0]]
        return area_km2

    def codes(self, keys: Ints) -> Ints:
        blocks, place = np.divmod(keys, self.block_cells)
        rows, cols = np.divmod(place, self.side)
        if self.digits == _FIFTY_DIGITS:
            kilometre = blocks * 100 + rows // 20 * 10 + cols // 20
            return kilometre * 10_000 + rows % 20 * 100 + cols % 20
        halvings = self.digits - 8
        codes = blocks * 100 + (rows >> halvings) * 10 + (cols >> halvings)
        for bit in reversed(range(halvings)):
            codes = codes * 10 + 1 + 2 * (rows >> bit & 1) + (cols >> bit & 1)
        return codes

    def valid(self, codes: Ints) -> Mask:
        """Which numbers are codes of this mesh."""
        block = codes // 10 ** (self.digits - 6)
        valid = (block >= 100_000) & (block < 1_000_000) & (block % 10 < 8) & (block // 10 % 10 < 8)
        if self.digits == _FIFTY_DIGITS:
            return valid & (codes // 100 % 100 < 20) & (codes % 100 < 20)
        for halving in range(self.digits - 8):
            quarter = codes // 10**halving % 10
            valid &= (quarter >= 1) & (quarter <= 4)
        return valid

    def keys_of(self, codes: Ints) -> Ints:
        """Keys of codes that are `valid`."""
        halvings = self.digits - 8
        kilometre = codes // 10**halvings
        rows, cols = kilometre // 10 % 10, kilometre % 10
        if self.digits == _FIFTY_DIGITS:
            rows, cols, halvings = rows * 20 + codes // 100 % 100, cols * 20 + codes % 100, 0
        for halving in reversed(range(halvings)):
            quarter = codes // 10**halving % 10 - 1
            rows, cols = rows * 2 + (quarter >> 1), cols * 2 + (quarter & 1)
        return kilometre // 100 * self.block_cells + rows * self.side + cols

    def split(self, keys: Ints) -> Iterator[tuple[int, slice]]:
        """Each block among sorted keys, with the slice that its cells take."""
        start = 0
        while start < len(keys):
            block = int(keys[start]) // self.block_cells
            stop = int(keys.searchsorted((block + 1) * self.block_cells))
            yield block, slice(start, stop)
            start = stop

    def inside(self, keys: Ints, box: Box) -> Mask:
        """Which cells have their centre in the box."""
        lat_deg, lon_deg = self.centres(keys)
        return (
            (lat_deg >= box.south_deg)
            & (lat_deg < box.north_deg)
            & (lon_deg >= box.west_deg)
            & (lon_deg < box.east_deg)
        )


MESHES = {
    mesh.name: mesh
    for mesh in (
        Mesh("1km", digits=8, side=10),
        Mesh("500m", digits=9, side=20),
        Mesh("250m", digits=10, side=40),
        Mesh("125m", digits=11, side=80),
        Mesh("50m", digits=_FIFTY_DIGITS, side=200),
    )
}
MESH_BY_DIGITS = {mesh.digits: mesh for mesh in MESHES.values()}


def blocks_touching(box: Box) -> Ints:
    """Sorted codes of the 10 km blocks that a box touches."""
    rows, cols = Mesh("10km", digits=6, side=1).locate(
        np.clip([box.south_deg, box.north_deg], 0, 66.6),
        np.clip([box.west_deg, box.east_deg], WEST_LON_DEG, 180),
    )
    grid = np.meshgrid(np.arange(rows[0], rows[1] + 1), np.arange(cols[0], cols[1] + 1))
    return np.sort(block_codes(*grid), axis=None)


def look_up(keys: Ints, known_keys: Ints) -> tuple[Ints, Mask]:
    """Where each key stands among sorted `known_keys`, and whether it is there at all."""
    if not known_keys.size:
        return np.zeros(keys.shape, np.intp), np.zeros(keys.shape, bool)
    index = np.minimum(np.searchsorted(known_keys, keys), known_keys.size - 1)
    return index, known_keys[index] == keys


def columns_at(
    keys: Ints, known_keys: Ints, columns: Sequence[Any], missing: float
) -> tuple[list[Any], int]:
    """Each column's known value at each key, and how many keys had none."""
    if np.array_equal(keys, known_keys):
        return list(columns), 0
    taken, absent = [np.full(len(keys), missing, column.dtype) for column in columns], 0
    for part in chunks(len(keys)):
        # Sorted keys lie in a short stretch of the known ones, which is far quicker to search.
        low, high = np.searchsorted(known_keys, [keys[part].min(), keys[part].max() + 1])
        index, found = look_up(keys[part], known_keys[low:high])
        index = index[found] + low
        for target, column in zip(taken, columns, strict=True):
            target[part][found] = column[index]
        absent += len(found) - len(index)
    return taken, absent


def values_at(keys: Ints, known_keys: Ints, known: Any, missing: float) -> tuple[Any, int]:
    """The known value of each key, and how many had none."""
    (taken,), absent = columns_at(keys, known_keys, [known], missing)
    return taken, absent
