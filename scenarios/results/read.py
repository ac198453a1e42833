"""Read a run's stored results."""

import json
from collections.abc import Iterator, Sequence
from itertools import compress
from typing import Any

import numpy as np
import shapely
import sqlalchemy as sa
from geoalchemy2 import Geometry
from sqlalchemy.dialects.postgresql import JSONB

from core.array_columns import Array, read_blocks
from engine.arrays import Ints, chunks
from engine.mesh import MESHES, look_up
from engine.messages import Message as _
from engine.messages import Refusal
from ground.maps.base import Town
from ground.models import local_name
from scenarios.models import Run
from scenarios.results import tables
from scenarios.results.columns import DERIVED, OFTEN_UNKNOWN, column_of
from scenarios.results.connection import connect
from scenarios.results.stations import station_positions as station_positions

# The views that add shared land to `cell_block` and `cell_quantity`.
_BLOCKS, _OTHERS = ("results", "whole_block"), ("results", "whole_quantity")
_TYPES: dict[str, Any] = {
    "place": np.int32,
    "municipality": np.int32,
    "source": np.int32,
    "stock": bytes,
}


def columns_of(run: Run) -> list[str]:
    """The columns of `results.cell_block` that a run has values in, all but the bulky `stock`."""
    table = tables.cell_block
    names = [c.name for c in table.c if column_of(c.name) and c.name != "stock"]
    whole = sa.table(_BLOCKS[1], *(sa.column(c.name) for c in table.c), schema=_BLOCKS[0])
    query = sa.select(*(whole.c[name].is_not(None) for name in names)).where(
        whole.c.run_id == run.pk
    )
    with connect() as database:
        is_stored = database.execute(query.order_by(whole.c.block).limit(1)).first() or ()
    return list(compress(names, is_stored))


def cell_blocks(
    run_id: int, columns: Sequence[str], blocks: Ints | None = None
) -> Iterator[tuple[int, list[Array]]]:
    """Each block's code and its arrays. `columns` are quantities, or columns of its table."""
    owner = ("run_id", run_id)
    stored = [
        part for name in columns for part in (DERIVED[name][1] if name in DERIVED else [name])
    ]
    in_block = {n: "place" if n == "place" else column_of(n) for n in stored}
    types = {c: _TYPES.get(c, np.float32) for c in in_block.values() if c}
    if not types or any(column in ("", *OFTEN_UNKNOWN) for column in in_block.values()):
        types.setdefault("place", np.int32)  # for its length
    others = {
        name: dict(read_blocks(_OTHERS, owner, {"value": np.float32}, blocks, ("quantity", name)))
        for name, column in in_block.items()
        if not column
    }
    for block, arrays in read_blocks(_BLOCKS, owner, types, blocks):
        by_column = dict(zip(types, arrays, strict=True))
        found = {name: by_column[column] for name, column in in_block.items() if column}
        found |= {
            name: by_block[block][0] for name, by_block in others.items() if block in by_block
        }
        for name in in_block:
            if not len(found.get(name, ())):
                found[name] = np.full(len(by_column["place"]), np.nan, np.float32)
        for name in DERIVED.keys() & set(columns):
            derive, parts = DERIVED[name]
            found[name] = derive(*(found[part] for part in parts))
        yield block, [found[name] for name in columns]


def block_codes(run_id: int) -> Ints:
    table = tables.cell_block
    with connect() as database:
        query = sa.select(table.c.block).where(table.c.run_id == run_id).order_by(table.c.block)
        return np.array(database.scalars(query).all(), np.int64)


def cell_batches(
    run: Run, columns: Sequence[str] = (), blocks: Ints | None = None, cells_at_once: int = 80_000
) -> Iterator[dict[str, Array]]:
    """Cells in the order of their keys, a part at a time: `key` and the columns (default: all)."""
    mesh, columns = MESHES[run.mesh], columns or columns_of(run)
    blocks = block_codes(run.pk) if blocks is None else blocks
    for part in chunks(len(blocks), max(1, cells_at_once // mesh.block_cells)):
        parts = [
            [places.astype(np.int64) + block * mesh.block_cells]
            + [
                v.reshape(-1, len(places)) if name == "stock" else v
                for name, v in zip(columns, values, strict=True)
            ]
            for block, (places, *values) in cell_blocks(run.pk, ["place", *columns], blocks[part])
        ]
        if parts:
            yield dict(
                zip(["key", *columns], map(np.hstack, zip(*parts, strict=True)), strict=True)
            )


def all_cells(run: Run, columns: Sequence[str] = ()) -> dict[str, Array]:
    batches = list(cell_batches(run, columns))
    if not batches:
        raise Refusal(_("The run %(run)s has no results.", run=run.pk))
    return {name: np.hstack([batch.pop(name) for batch in batches]) for name in list(batches[0])}


def cell(run: Run, key: int, columns: Sequence[str] = ()) -> dict[str, float] | None:
    """One cell's values, or None if the run does not have it."""
    for cells in cell_batches(run, columns, blocks=np.array([key // MESHES[run.mesh].block_cells])):
        index, found = look_up(np.array(key), cells["key"])
        if found:
            return {name: column[index].item() for name, column in cells.items()}
    return None


def municipalities(run_id: int) -> list[dict[str, Any]]:
    """Each municipality's figures and `class_area_km2`, under its name in the reader's language."""
    towns, classes = tables.municipality, tables.municipality_class
    columns = [column for column in towns.c if column.name not in ("outline", "label_point")]
    with connect() as database:
        query = sa.select(*columns).where(towns.c.run_id == run_id).order_by(towns.c.code)
        rows = {
            row.code: {
                **row._asdict(),
                "name": local_name(row.name, row.name_en),
                "class_area_km2": {},
            }
            for row in database.execute(query)
        }
        for row in database.execute(classes.select().where(classes.c.run_id == run_id)):
            rows[row.code]["class_area_km2"][row.intensity_class] = row.area_km2
    return list(rows.values())


def municipality_damage(run_id: int) -> list[dict[str, Any]]:
    """Each municipality's figures, with its `class_population` and its losses `by_building`."""
    towns: dict[str, dict[str, Any]] = {
        row["code"]: row | {"class_population": {}, "by_building": {}}
        for row in municipalities(run_id)
    }
    classes, losses = tables.municipality_class, tables.municipality_damage
    with connect() as database:
        for row in database.execute(classes.select().where(classes.c.run_id == run_id)):
            towns[row.code]["class_population"][row.intensity_class] = row.population
        for row in database.execute(losses.select().where(losses.c.run_id == run_id)):
            towns[row.code]["by_building"][row.building_class] = row._asdict()
    return list(towns.values())


def table_rows(run_id: int, name: str) -> list[dict[str, Any]]:
    """A run's rows of a table, in the order of its key, without any geometry."""
    table = tables.metadata.tables[f"results.{name}"]
    columns = [column for column in table.c if not isinstance(column.type, Geometry)]
    query = sa.select(*columns).where(table.c.run_id == run_id).order_by(*table.primary_key)
    with connect() as database:
        rows = [row._asdict() for row in database.execute(query)]
    for column in (c.name for c in columns if isinstance(c.type, JSONB)):
        for row in rows:  # Django's connection leaves JSON as text
            row[column] = json.loads(row[column])
    return rows


def facilities(run_id: int) -> list[dict[str, Any]]:
    return table_rows(run_id, "facility")


def municipality_names(run_id: int) -> dict[int, str]:
    towns = tables.municipality
    query = sa.select(towns.c.code, towns.c.name, towns.c.name_en).where(towns.c.run_id == run_id)
    with connect() as database:
        return {int(code): local_name(*names) for code, *names in database.execute(query)}


def outlines(run_id: int) -> list[Town]:
    towns = tables.municipality
    shapes = (sa.func.ST_AsBinary(column) for column in (towns.c.outline, towns.c.label_point))
    query = sa.select(towns.c.name, towns.c.name_en, *shapes).where(towns.c.run_id == run_id)
    with connect() as database:
        return [
            Town(local_name(name, name_en), *shapely.from_wkb([outline, label_point]))
            for name, name_en, outline, label_point in database.execute(query)
        ]
