"""Read and write the cells of an imported intensity map."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from core.array_columns import copy_cells, read_blocks
from engine.arrays import Floats, Ints
from engine.cells import Cells
from engine.mesh import MESHES, Mesh
from engine.regrid import mean_by_cell, resample_onto
from ground.geometry import box_polygon
from scenarios.models import ShakingBlock, ShakingMap
from scenarios.models.shaking_map import delete_shaking_blocks

_TABLE = [ShakingBlock._meta.db_table]
_OWNER = "shaking_map_id"


def store_map(shaking_map: ShakingMap, measures: Sequence[str], cells: Cells) -> None:
    """Save a map with these cells alone. They have a row of values for each measure."""
    shaking_map.mesh, shaking_map.measures = cells.mesh.name, list(measures)
    shaking_map.cells, shaking_map.digest = (
        len(cells.keys),
        cells.digest(" ".join(measures).encode()),
    )
    shaking_map.extent = box_polygon(cells.mesh.extent(cells.keys))
    shaking_map.save()
    delete_shaking_blocks(shaking_map)
    copy_cells(_TABLE, (_OWNER, shaking_map.pk), "amounts", cells)


def map_blocks(
    shaking_map: ShakingMap, blocks: Ints | None = None
) -> Iterator[tuple[int, Ints, Floats]]:
    """Each block's code, its cells' places, and a row of their values for each measure."""
    columns: dict[str, Any] = {"place": np.int32, "amounts": bytes}
    for block, (places, amounts) in read_blocks(_TABLE, (_OWNER, shaking_map.pk), columns, blocks):
        yield block, places, amounts.reshape(-1, len(places))


def _geometric_mean_by_cell(cell: Ints, values: Floats, cells: int) -> Floats:
    return np.exp(mean_by_cell(cell, np.log(values), cells))


# How the parts of a coarser cell are combined. Intensity is a logarithm already.
_MEANS = {"intensity": mean_by_cell, "pgv": _geometric_mean_by_cell}


def cells_on(shaking_map: ShakingMap, mesh: Mesh, blocks: Ints | None = None) -> Cells:
    """The map on any mesh: the cells in these blocks that have a value."""
    own_mesh, measures = MESHES[shaking_map.mesh], shaking_map.measures
    keys, values = [np.empty(0, np.int64)], [np.empty((len(measures), 0), np.float32)]
    for block, places, rows in map_blocks(shaking_map, blocks):
        dense = np.array(
            [
                resample_onto(own_mesh, mesh, places, row, _MEANS[measure])
                for measure, row in zip(measures, rows, strict=True)
            ],
            np.float32,
        )
        with_value = np.flatnonzero(~np.isnan(dense).all(axis=0))
        keys.append(with_value + block * mesh.block_cells)
        values.append(dense[:, with_value])
    return Cells(mesh, np.concatenate(keys), np.hstack(values))
