"""Read and write the cells of a population or a building stock."""

import hashlib
import json
from collections.abc import Iterator
from typing import Any

import numpy as np
from django.utils import timezone

from core.array_columns import copy_cells, read_blocks, read_cells
from engine.arrays import Floats, Ints
from engine.cells import Cells
from engine.damage.eras import BUILDINGS
from engine.mesh import MESHES
from ground.geometry import box_polygon
from ground.models import BuildingStock, CountBlock, Counts
from ground.models.exposure import delete_count_blocks
from imports.formats.exposure.stock.record import CELL, Stock

Block = tuple[int, Ints, Floats]  # its code, its cells' places, and a row for each kind of amount

_TABLE = [CountBlock._meta.db_table]


def count_blocks(counts: Counts, blocks: Ints | None = None) -> Iterator[Block]:
    columns: dict[str, Any] = {"place": np.int32, "amounts": bytes}
    for block, (places, amounts) in read_blocks(
        _TABLE, (counts.BLOCK_OWNER, counts.pk), columns, blocks
    ):
        yield block, places, amounts.reshape(-1, len(places))


def all_cells(counts: Counts, blocks: Ints | None = None) -> Cells | None:
    if not counts.mesh:
        return None
    return read_cells(
        _TABLE, (counts.BLOCK_OWNER, counts.pk), "amounts", MESHES[counts.mesh], blocks
    )


def replace_cells(counts: Counts, cells: Cells | None, also: object = None) -> None:
    """Save `counts` with these cells alone. `also` is whatever else decides its amounts."""
    prefix = json.dumps(also).encode()
    counts.digest = cells.digest(prefix) if cells else hashlib.sha256(prefix).hexdigest()
    counts.mesh = cells.mesh.name if cells else ""
    counts.extent = box_polygon(cells.mesh.extent(cells.keys)) if cells else None
    counts.imported_at = timezone.now()
    counts.save()
    delete_count_blocks(counts)
    if cells:
        copy_cells(_TABLE, (counts.BLOCK_OWNER, counts.pk), "amounts", cells)


def add_people(population: Counts, cells: Cells) -> None:
    """They replace any cells that it already has."""
    if population.pk and (earlier := all_cells(population)):
        keys, first = np.unique(np.concatenate([cells.keys, earlier.keys]), return_index=True)
        cells = Cells(cells.mesh, keys, np.hstack([cells.values, earlier.values])[:, first])
    population.total = float(np.nansum(cells.values, dtype=np.float64))
    replace_cells(population, cells)


def store_stock(stored: BuildingStock, stock: Stock) -> None:
    stored.classes, stored.counted, stored.by = list(stock.classes), stock.counted, stock.by
    stored.zones = list(map(list, stock.zones.items()))
    total = sum(map(sum, stock.zones.values()))
    if stock.by == CELL and stock.cells:
        total = float(np.nansum(stock.cells.values, dtype=np.float64))
    stored.total = total if stock.counted else None
    stored.by_position = stock.by_position
    stored.unit, stored.tall_shares = stock.unit, stock.tall_shares
    stored.occupants_ratio, stored.occupants_basis = stock.occupants_ratio, stock.occupants_basis
    also: list[object] = [stored.classes, stored.counted, stored.zones]
    details = [stock.unit, stock.occupants_ratio, stock.tall_shares, stock.by_position]
    if details != [BUILDINGS, None, None, False]:  # a stock without them keeps its released digest
        also.append(details)
    replace_cells(stored, stock.cells, also)
