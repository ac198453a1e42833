"""What a run's map shows when it opens, and which tiles that takes."""

from collections import Counter
from itertools import product
from math import asinh, floor, hypot, log2, pi, radians, tan
from typing import Any

import numpy as np
import shapely

from core.tiles import ZOOMS, tiles_covering
from engine.mesh import BLOCKS_PER_DEG_LAT, BLOCKS_PER_DEG_LON, WEST_LON_DEG, block_rows_cols
from scenarios.models import Run
from scenarios.results.views import select

Extent = tuple[float, float, float, float]  # west, south, east and north
Tile = tuple[int, int, int]  # zoom, x and y

# The map's width and height on a screen of 1366 × 768, with and without the browser's own bars.
LAPTOP_MAPS_PX = ((700, 440), (700, 566))
DESKTOP_MAPS_PX = ((1254, 750), (1254, 878))  # the same at 1920 × 1080
_COVERED_PX = 44 + 36  # by the choice of layers and the legend, as in run.js
_ZOOM_STEP = 0.25  # as in map.js
_SQUARE_BLOCKS = 3  # land in neighbouring squares of 30 km counts as joined


def _diagonal(extent: Extent) -> float:
    west, south, east, north = extent
    return hypot(east - west, north - south)


def _joined_squares(squares: Counter[tuple[int, int]]) -> list[list[tuple[int, int]]]:
    unseen, groups = set(squares), []
    while unseen:
        group = [unseen.pop()]
        for row, col in group:  # it grows meanwhile
            near = unseen.intersection(product((row - 1, row, row + 1), (col - 1, col, col + 1)))
            unseen -= near
            group += near
        groups.append(group)
    return groups


def _mainland(run: Run, area: Extent) -> Extent:
    """The area without its remote islands, if they would shrink the rest to a speck."""
    rows = select("SELECT block FROM results.cell_block WHERE run_id = %s", [run.pk])
    block_rows, block_cols = block_rows_cols(np.array([row["block"] for row in rows], np.int64))
    square_of_block = [
        (row // _SQUARE_BLOCKS, col // _SQUARE_BLOCKS)
        for row, col in zip(block_rows.tolist(), block_cols.tolist(), strict=True)
    ]
    blocks = Counter(square_of_block)
    groups = _joined_squares(blocks)
    largest = set(max(groups, key=lambda group: sum(map(blocks.__getitem__, group)), default=()))
    if not (is_main := np.array([square in largest for square in square_of_block])).any():
        return area
    mainland = (
        max(area[0], WEST_LON_DEG + int(block_cols[is_main].min()) / BLOCKS_PER_DEG_LON),
        max(area[1], int(block_rows[is_main].min()) / BLOCKS_PER_DEG_LAT),
        min(area[2], WEST_LON_DEG + int(block_cols[is_main].max() + 1) / BLOCKS_PER_DEG_LON),
        min(area[3], int(block_rows[is_main].max() + 1) / BLOCKS_PER_DEG_LAT),
    )
    is_most = is_main.mean() > 1 / 3
    return mainland if is_most and _diagonal(area) > 1.3 * _diagonal(mainland) else area


def opening_extent(run: Run, source_shapes: list[dict[str, Any]]) -> Extent:
    """The area's mainland; and its sources, given as GeoJSON, unless that would shrink it much."""
    assert run.extent
    mainland = _mainland(run, run.extent.extent)
    shapes = [shapely.box(*mainland), *map(shapely.geometry.shape, source_shapes)]
    west, south, east, north = shapely.total_bounds(shapes).tolist()
    both = (west, south, east, north)
    return both if _diagonal(both) < 1.15 * _diagonal(mainland) else mainland


def _tile_zoom(view: Extent, width_px: int, height_px: int) -> int:
    """That of the tiles which Leaflet takes once it has fitted a view into a map of this size."""
    west, south, east, north = view
    top, bottom = (asinh(tan(radians(lat_deg))) / (2 * pi) for lat_deg in (north, south))
    world_px = min(width_px * 360 / (east - west), (height_px - _COVERED_PX) / (top - bottom))
    zoom = floor(log2(world_px / 256) / _ZOOM_STEP) * _ZOOM_STEP
    return min(max(floor(zoom + 0.5), ZOOMS[0]), ZOOMS[-1])


def opening_tiles(view: Extent, area: Extent, sizes_px: tuple[tuple[int, int], ...]) -> list[Tile]:
    """The tiles of an area that maps of these sizes show when they open on a view."""
    # A map shows more than the view along one side, which may be more of the area.
    margin_deg = _diagonal(view) / 2
    seen = (
        *(max(area[side], view[side] - margin_deg) for side in (0, 1)),
        *(min(area[side], view[side] + margin_deg) for side in (2, 3)),
    )
    zooms = sorted({_tile_zoom(view, *size) for size in sizes_px})
    return [(zoom, x, y) for zoom in zooms for x, y in tiles_covering(zoom, *seen)]
