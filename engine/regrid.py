"""Carry polygons and cell values onto a mesh."""

from collections.abc import Callable

import numpy as np
import shapely

from engine.arrays import Floats, Ints, chunks
from engine.geodesy import jgd_to_tokyo, tokyo_to_jgd
from engine.mesh import WEST_LON_DEG, Mesh, look_up


def _runs(starts: Ints, counts: Ints) -> Ints:
    """start, start + 1, … for each start, `counts` long, end to end."""
    return np.repeat(starts - (np.cumsum(counts) - counts), counts) + np.arange(counts.sum())


def cells_in_polygon(mesh: Mesh, polygon: shapely.Geometry) -> Ints:
    """Keys, unsorted, of the cells whose centre lies in a valid polygon or multipolygon.

    A scan along each row of centres: the cost is edges plus cells, where testing each centre
    would cost their product. A centre on a shared border goes to exactly one side.
    """
    points, ring = shapely.get_coordinates(
        shapely.get_rings(shapely.get_parts(polygon)), return_index=True
    )
    # In these units the centre of a cell has whole coordinates: its column and row.
    x = (points[:, 0] - WEST_LON_DEG) * mesh.cols_per_deg - 0.5
    y = points[:, 1] * mesh.rows_per_deg - 0.5
    start = np.flatnonzero(ring[1:] == ring[:-1])
    # Always go up an edge, so that the polygons on its two sides find the same crossings.
    rising = y[start] < y[start + 1]
    low, high = start + ~rising, start + rising
    first_row = np.ceil(y[low]).astype(np.int64)
    crossed = np.ceil(y[high]).astype(np.int64) - first_row
    rows = _runs(first_row, crossed)
    low, high = np.repeat(low, crossed), np.repeat(high, crossed)
    crossing = x[low] + (rows - y[low]) * (x[high] - x[low]) / (y[high] - y[low])
    order = np.lexsort((crossing, rows))
    cols = np.ceil(crossing[order]).astype(np.int64)
    widths = cols[1::2] - cols[::2]
    return mesh.keys(np.repeat(rows[order][::2], widths), _runs(cols[::2], widths))


def resample_block(source: Mesh, target: Mesh, places: Ints, values: Floats) -> tuple[Ints, Floats]:
    """One block's positive values on another mesh, with the places that have any source cell.

    A finer cell inherits the value at its centre. A coarser cell takes the geometric mean of its
    known parts: amplification is a power of AVS30, so that is their mean amplification too.
    """
    if source == target:
        return places, values
    listed = np.zeros((source.side, source.side), bool)
    dense = np.full(listed.shape, np.nan, np.float32)
    listed.flat[places] = True
    dense.flat[places] = values
    if target.side > source.side:
        parent = (2 * np.arange(target.side) + 1) * source.side // (2 * target.side)
        listed, dense = listed[np.ix_(parent, parent)], dense[np.ix_(parent, parent)]
    else:
        owner = _parents(target, source, np.arange(source.block_cells))
        known = np.isfinite(dense).ravel()
        logs = np.log(dense.ravel()[known], dtype=np.float64)
        listed = np.bincount(owner[places], minlength=target.block_cells) > 0
        dense = np.exp(mean_by_cell(owner[known], logs, target.block_cells)).astype(np.float32)
    kept = np.flatnonzero(listed)
    return kept, dense.ravel()[kept]


def _parents(coarse: Mesh, fine: Mesh, places: Ints) -> Ints:
    """The place in a block's coarse cells that holds the centre of each fine one."""
    along = (2 * np.arange(fine.side) + 1) * coarse.side // (2 * fine.side)
    return along[places // fine.side] * coarse.side + along[places % fine.side]


def resample_onto(
    source: Mesh,
    target: Mesh,
    places: Ints,
    values: Floats,
    combine: Callable[[Ints, Floats, int], Floats],
) -> Floats:
    """One block's values on every cell of another mesh, with NaN where there is none.

    A finer cell inherits the value at its centre. For a coarser mesh, `combine` gets the cell that
    holds each known value, those values, and the number of cells.
    """
    if target.side < source.side:
        known = np.isfinite(values)
        return combine(_parents(target, source, places[known]), values[known], target.block_cells)
    dense = np.full(source.block_cells, np.nan, np.float32)
    dense[places] = values
    if target == source:
        return dense
    return dense[_parents(source, target, np.arange(target.block_cells))]


def mean_by_cell(cell: Ints, values: Floats, cells: int) -> Floats:
    """The mean of each cell's values, or NaN if it has none."""
    count = np.bincount(cell, minlength=cells)
    return np.bincount(cell, values, cells) / np.where(count, count, np.nan)


def commonest_by_cell(cell: Ints, values: Floats, cells: int) -> Floats:
    """The value that each cell has most often, the lowest of equals, or NaN if it has none."""
    if not len(values):
        return np.full(cells, np.nan)
    distinct, index = np.unique(values, return_inverse=True)
    votes = np.bincount(cell * len(distinct) + index, minlength=cells * len(distinct))
    votes = votes.reshape(cells, -1)
    return np.where(votes.any(axis=1), distinct[votes.argmax(axis=1)], np.nan)


def shift_tokyo_cells(mesh: Mesh, tokyo_keys: Ints) -> tuple[Ints, Ints]:
    """The JGD cells whose centres lie in these sorted Tokyo-datum cells, and the index of each."""
    found_keys, found_index = [], []
    for part in chunks(len(tokyo_keys)):
        lat_deg, lon_deg = tokyo_to_jgd(*mesh.centres(tokyo_keys[part]))
        # The two meshes differ slightly in scale, so try the four cells round each shifted centre.
        rows, cols = mesh.locate(
            lat_deg - 0.5 / mesh.rows_per_deg, lon_deg - 0.5 / mesh.cols_per_deg
        )
        keys = np.unique([mesh.keys(rows + up, cols + east) for up in (0, 1) for east in (0, 1)])
        index, found = look_up(mesh.keys_at(*jgd_to_tokyo(*mesh.centres(keys))), tokyo_keys)
        found_keys.append(keys[found])
        found_index.append(index[found])
    keys, first = np.unique(np.concatenate(found_keys), return_index=True)
    return keys, np.concatenate(found_index)[first]
