"""Read a run's stored results."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import shapely
import sqlalchemy as sa

from core.array_columns import Array, read_blocks
from engine.arrays import Ints, chunks
from engine.mesh import MESHES, look_up
from engine.messages import Message as _
from engine.messages import Refusal
from ground.maps.base import Town
from ground.models import local_name
from scenarios.models import Run
from scenarios.results import tables
from scenarios.results.connection import connect

_ALWAYS = (
    "municipality",
    "avs30",
    "distance_km",
    "pgv_bedrock",
    "pgv",
    "intensity",
    "sigma_log10",
    "pga",
)
_TYPES: dict[str, Any] = {
    "place": np.int32,
    "municipality": np.int32,
    "source": np.int32,
    "stock": bytes,
}


def columns_of(run: Run) -> list[str]:
    """All but the bulky `stock`."""
    optional = {
        "correction_log10": run.conditioned,
        "source": run.is_maximum,
        "population": run.has_population,
        "buildings": run.counts_buildings,
        "collapse_rate": run.building_classes,
        **dict.fromkeys(tables.WAVE_COLUMNS, run.is_detailed),
    }
    return [*_ALWAYS, *(name for name, is_stored in optional.items() if is_stored)]


def cell_blocks(
    run_id: int, columns: Sequence[str], blocks: Ints | None = None
) -> Iterator[tuple[int, list[Array]]]:
    types = {c: _TYPES.get(c, np.float32) for c in columns}
    return read_blocks(tables.cell_block.fullname.split("."), ("run_id", run_id), types, blocks)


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


def cell(run: Run, key: int) -> dict[str, float] | None:
    for cells in cell_batches(run, blocks=np.array([key // MESHES[run.mesh].block_cells])):
        index, found = look_up(np.array(key), cells["key"])
        if found:
            return {name: column[index].item() for name, column in cells.items()}
    return None


def municipalities(run_id: int) -> list[dict[str, Any]]:
    """Each town's figures, with `class_area_km2` by class, named in the reader's language."""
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
    """Each town's figures, with `class_population` and `by_building`, as `assess` gives them."""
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


def facilities(run_id: int) -> list[dict[str, Any]]:
    table = tables.facility
    with connect() as database:
        query = table.select().where(table.c.run_id == run_id).order_by(table.c.number)
        return [row._asdict() for row in database.execute(query)]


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


def station_positions(run_id: int) -> dict[int, tuple[float | None, float | None]]:
    rows = tables.station
    query = sa.select(rows.c.station_id, rows.c.lat_deg, rows.c.lon_deg).where(
        rows.c.run_id == run_id
    )
    with connect() as database:
        return {pk: (lat, lon) for pk, lat, lon in database.execute(query.order_by(rows.c.id))}
