"""Read and write the cells of a ground model."""

from collections.abc import Iterator
from dataclasses import astuple, dataclass
from typing import Any

import numpy as np
from django.db import connection
from django.db.models import Sum
from django.utils import timezone
from numpy.typing import DTypeLike

from core.array_columns import Array, copy_rows, read_blocks
from engine.arrays import Floats, Ints
from engine.mesh import MESHES, Box, Mesh, look_up, values_at
from engine.regrid import commonest_by_cell, resample_block, resample_onto
from ground.geometry import box_polygon
from ground.models import Basis, GroundBlock, GroundModel

_TABLE = [GroundBlock._meta.db_table]
_TYPES: dict[str, DTypeLike] = {
    "place": np.int32,
    "avs30": np.float32,
    "landform": np.int16,
    "basis": np.int16,
    "origin": np.int32,
}
_FEW_POINTS = 10_000  # for so many, the server picks each cell sooner than it sends their blocks
_AVS30_AT = f"""SELECT b.avs30[array_position(b.place, p.place)]::float8
    FROM unnest(%s::bigint[], %s::integer[]) WITH ORDINALITY AS p (block, place, number)
    LEFT JOIN {_TABLE[0]} b ON (b.model_id, b.block) = (%s, p.block) ORDER BY p.number"""


def ground_blocks(
    model: GroundModel, columns: list[str], blocks: Ints | None = None
) -> Iterator[tuple[int, list[Array]]]:
    return read_blocks(_TABLE, ("model_id", model.pk), {c: _TYPES[c] for c in columns}, blocks)


def count_cells(model: GroundModel, mesh: Mesh, blocks: Ints | None = None) -> int:
    """About how many cells `avs30_on` would return, found without reading any."""
    rows = model.blocks.all() if blocks is None else model.blocks.filter(block__in=blocks.tolist())
    cells = rows.aggregate(total=Sum("cells"))["total"] or 0
    return int(cells * mesh.block_cells // MESHES[model.mesh].block_cells)


def ground_on(
    model: GroundModel, mesh: Mesh, blocks: Ints | None = None, with_landform: bool = False
) -> tuple[Ints, list[Floats]]:
    """Sorted keys of the model's cells on any mesh, with their AVS30 and, if asked, landform.

    A cell coarser than the model's takes the commonest landform of its parts. Unknown is NaN.
    """
    own_mesh, names = MESHES[model.mesh], ["avs30", "landform"] if with_landform else ["avs30"]
    keys, columns = [np.empty(0, np.int64)], [[np.empty(0, np.float32)] for _name in names]
    for block, (own_places, own_m_s, *codes) in ground_blocks(model, ["place", *names], blocks):
        places, avs30_m_s = resample_block(own_mesh, mesh, own_places, own_m_s)
        keys.append(places.astype(np.int64) + block * mesh.block_cells)
        columns[0].append(avs30_m_s)
        if with_landform:
            landform = np.where(codes[0] < 0, np.float32("nan"), codes[0])
            if mesh != own_mesh:
                landform = resample_onto(own_mesh, mesh, own_places, landform, commonest_by_cell)[
                    places
                ]
            columns[1].append(landform)
    return np.concatenate(keys), [np.concatenate(parts, dtype=np.float32) for parts in columns]


def avs30_on(model: GroundModel, mesh: Mesh, blocks: Ints | None = None) -> tuple[Ints, Floats]:
    """Sorted keys and AVS30 of the model's cells, on any mesh."""
    keys, (avs30_m_s,) = ground_on(model, mesh, blocks)
    return keys, avs30_m_s


@dataclass
class Changes:
    added: int = 0
    replaced: int = 0


def store_cells(
    model: GroundModel,
    keys: Ints,
    avs30_m_s: Floats,
    landform: Ints,
    basis: Ints | int = Basis.IMPORTED,
    origin: Ints | int = 0,
) -> Changes:
    """Add cells, given by sorted keys, to a model. They replace any that it already has."""
    mesh = MESHES[model.mesh]
    slices = dict(mesh.split(keys))
    earlier = dict(ground_blocks(model, list(_TYPES), np.array(list(slices))))
    changes = Changes()
    given = [np.broadcast_to(column, keys.shape) for column in (avs30_m_s, landform, basis, origin)]

    def merged(block: int, new: list[Array]) -> list[Array]:
        old = earlier.pop(block, [column[:0] for column in new])
        index, found = look_up(new[0], old[0])
        before, after = old[1][index[found]], new[1][found]
        changes.added += int(np.count_nonzero(~found))
        changes.replaced += int(np.count_nonzero(np.nan_to_num(before) != np.nan_to_num(after)))
        model.cells_without_avs30 += int(np.isnan(new[1]).sum() - np.isnan(before).sum())
        both = [np.concatenate(pair) for pair in zip(new, old, strict=True)]
        first = np.unique(both[0], return_index=True)[1]
        return [column[first] for column in both]

    def rows() -> Iterator[list[Array | np.int32 | np.int64]]:
        for block, cells in slices.items():
            parts = [keys[cells] - block * mesh.block_cells, *(column[cells] for column in given)]
            new = [part.astype(kind) for part, kind in zip(parts, _TYPES.values(), strict=True)]
            columns = merged(block, new)
            yield [np.int64(model.pk), np.int32(block), np.int32(len(columns[0])), *columns]

    model.blocks.filter(block__in=list(earlier)).delete()
    copy_rows(_TABLE, ["model_id", "block", "cells", *_TYPES], rows())
    corners = np.array(
        [astuple(mesh.extent(keys)), *([model.extent.extent] if model.extent else [])]
    )
    model.extent = box_polygon(Box(*corners[:, :2].min(axis=0), *corners[:, 2:].max(axis=0)))
    model.cells += changes.added
    model.landforms = sorted({*model.landforms, *np.unique(landform).tolist()} - {-1})
    model.revision += bool(changes.added or changes.replaced)
    model.imported_at = timezone.now()
    model.save()
    return changes


def avs30_at(model: GroundModel, lat_deg: Floats, lon_deg: Floats) -> Floats:
    """The AVS30 of the cell at each point; NaN where the model has none."""
    mesh = MESHES[model.mesh]
    keys = mesh.keys_at(lat_deg, lon_deg)
    if keys.ndim == 1 and len(keys) <= _FEW_POINTS:
        blocks, places = np.divmod(keys, mesh.block_cells)
        with connection.cursor() as cursor:
            cursor.execute(_AVS30_AT, [blocks.tolist(), places.tolist(), model.pk])
            return np.array([value for (value,) in cursor.fetchall()], np.float32)
    known_keys, avs30_m_s = avs30_on(model, mesh, np.unique(keys // mesh.block_cells))
    return values_at(keys, known_keys, avs30_m_s, np.nan)[0]


def cell_facts(model: GroundModel, keys: list[int]) -> dict[int, dict[str, Any]]:
    """All that is stored of each of these cells, if the model has it."""
    size, facts = MESHES[model.mesh].block_cells, {}
    wanted = np.array(keys, np.int64)
    for block, columns in ground_blocks(model, list(_TYPES), np.unique(wanted // size)):
        own = columns[0].astype(np.int64) + block * size
        for index in np.flatnonzero(np.isin(own, wanted)):
            facts[int(own[index])] = {
                name: column[index].item() for name, column in zip(_TYPES, columns, strict=True)
            }
    return facts
