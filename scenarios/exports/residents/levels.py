"""Runs' cells as levels, and the worst of several runs.

Nothing else here reads a cell. J-SHIS's ground data may not be published, and an exact intensity
would give a cell's amplification away, so only a class ever leaves this module.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce
from typing import Self

import numpy as np
import shapely
from numpy.typing import NDArray

from engine.arrays import Ints, Mask
from engine.mesh import MESHES, Box, Mesh, block_rows_cols, blocks_touching
from scenarios.exports.residents.themes import LEVELS_FROM, UNKNOWN
from scenarios.models import Run

# By theme, then row from the south, then column from the west.
Levels = NDArray[np.uint8]


@dataclass(frozen=True)
class Block:
    """The cells of one 10 km block, over one earthquake or several."""

    worst: Levels
    mildest: Levels  # UNKNOWN wherever any of the earthquakes has no result

    @property
    def is_incomplete(self) -> Mask:
        """Where only some of the earthquakes have a result, so that the worst may be worse."""
        return (self.worst != UNKNOWN) & (self.mildest == UNKNOWN)


@dataclass(frozen=True)
class Patch:
    """A rectangle of cells, with the row and the column of its south-western one."""

    mesh: Mesh
    first_row: int
    first_col: int
    worst: Levels
    is_incomplete: Mask

    def level_at(self, theme: int, lat_deg: float, lon_deg: float) -> int:
        row, col = np.subtract(self.mesh.locate(lat_deg, lon_deg), (self.first_row, self.first_col))
        _themes, rows, cols = self.worst.shape
        return int(self.worst[theme, row, col]) if 0 <= row < rows and 0 <= col < cols else UNKNOWN

    def has_any(self, cells: Mask, within: shapely.Geometry) -> bool:
        """Whether any of these cells has its centre in a shape."""
        rows, cols = np.nonzero(cells)
        lat_deg, lon_deg = self.mesh.position(
            rows + self.first_row + 0.5, cols + self.first_col + 0.5
        )
        return bool(shapely.contains_xy(within, lon_deg, lat_deg).any())


@dataclass(frozen=True)
class LevelMap:
    """The levels of every theme, by the code of each block that has cells."""

    mesh: Mesh
    blocks: dict[int, Block]

    @classmethod
    def of_run(cls, run: Run, mesh: Mesh, blocks: Ints | None = None) -> Self:
        """A run's levels on a mesh at least as fine as its own."""
        from scenarios.results import read  # SQLAlchemy is slow to load

        side = MESHES[run.mesh].side
        under_centre = (2 * np.arange(mesh.side) + 1) * side // (2 * mesh.side)
        found = {}
        for code, (places, *columns) in read.cell_blocks(run.pk, ["place", *LEVELS_FROM], blocks):
            levels = np.full((len(LEVELS_FROM), side * side), UNKNOWN, np.uint8)
            for theme, levels_of in enumerate(LEVELS_FROM.values()):
                levels[theme, places] = levels_of(columns[theme])
            levels = levels.reshape(-1, side, side)[:, under_centre[:, None], under_centre]
            found[code] = Block(levels, levels)
        return cls(mesh, found)

    def worse_with(self, other: "LevelMap") -> "LevelMap":
        """The worse of two maps in each cell, theme by theme."""
        nothing = np.full((len(LEVELS_FROM), self.mesh.side, self.mesh.side), UNKNOWN, np.uint8)
        blocks = {}
        for code in self.blocks.keys() | other.blocks.keys():
            one, two = (each.blocks.get(code, Block(nothing, nothing)) for each in (self, other))
            blocks[code] = Block(
                np.maximum(one.worst, two.worst), np.minimum(one.mildest, two.mildest)
            )
        return LevelMap(self.mesh, blocks)

    def patch(self, box: Box) -> Patch:
        """The whole blocks that a box touches, side by side."""
        codes, side = blocks_touching(box), self.mesh.side
        rows, cols = (each * side for each in block_rows_cols(codes))
        shape = len(LEVELS_FROM), np.ptp(rows) + side, np.ptp(cols) + side
        worst, is_incomplete = np.full(shape, UNKNOWN, np.uint8), np.zeros(shape, bool)
        for code, row, col in zip(codes, rows - rows.min(), cols - cols.min(), strict=True):
            if block := self.blocks.get(int(code)):
                cells = np.s_[:, row : row + side, col : col + side]
                worst[cells], is_incomplete[cells] = block.worst, block.is_incomplete
        return Patch(self.mesh, int(rows.min()), int(cols.min()), worst, is_incomplete)


def worst_in(box: Box, runs: Iterable[Run], mesh: Mesh) -> Patch:
    """The worst of some runs in each cell of a box."""
    maps = (LevelMap.of_run(run, mesh, blocks_touching(box)) for run in runs)
    return reduce(LevelMap.worse_with, maps).patch(box)
