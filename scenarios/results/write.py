"""Store a run's cells and its tables. Call these inside the transaction that finishes the run."""

import json
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from django.db import connection
from psycopg import sql

from core.array_columns import Field, copy_rows
from engine.arrays import Ints, chunks
from engine.mesh import Mesh
from ground.areas import shapes_as_text
from ground.models import Municipality
from scenarios.results import land
from scenarios.results.columns import DERIVED, OFTEN_UNKNOWN, column_of
from scenarios.results.outcome import Row
from scenarios.results.seal import ArrayDigests
from scenarios.results.summaries import Values

_MANY_CELLS = 50_000  # from which the quicker way of sending arrays repays setting it up


def _with_plain_nan(values: Any) -> Any:
    """The array as it is stored. A backup would turn any other NaN into this one."""
    if values.dtype.kind != "f" or values.ndim > 1:
        return values
    values = np.require(values, np.float32, "W")
    for part in chunks(len(values)):
        np.copyto(values[part], np.float32("nan"), where=np.isnan(values[part]))
    return values


def store_land_ahead(mesh: Mesh, keys: Ints, values: Values) -> None:
    """Store the land that a large run of these cells will share, in place of any unused land."""
    shared = {name: _with_plain_nan(values[name]) for name in land.NAMES if name in values}
    land.drop_unused(but=land.find_or_store(mesh, keys, shared)[0])


def store_cells(run_id: int, mesh: Mesh, keys: Ints, values: Values) -> dict[str, str]:
    """Store every array of cells, and return the digests of those columns for the run's seal."""
    stored = {name: _with_plain_nan(v) for name, v in values.items() if name not in DERIVED}
    land_digests: dict[str, str] = {}
    if len(keys) >= land.FEWEST_CELLS:
        shared = {name: stored.pop(name) for name in land.NAMES if name in stored}
        land_id, land_digests = land.find_or_store(mesh, keys, shared)
        store_rows(run_id, "run_land", [{"land_id": land_id}])
    in_block = {column_of(name): v for name, v in stored.items() if column_of(name)}
    others = sorted(name for name in stored if not column_of(name))
    if not land_digests:
        in_block["place"] = (keys % mesh.block_cells).astype(np.int32)
    parts, run = list(mesh.split(keys)), np.int64(run_id)

    def of_block(name: str, part: slice) -> Field:
        array = in_block[name][..., part]
        return None if name in OFTEN_UNKNOWN and part.start and np.isnan(array).all() else array

    def block_rows() -> Iterator[list[Field]]:
        for block, part in parts:
            arrays = (of_block(name, part) for name in in_block)
            yield [run, np.int32(block), np.int32(mesh.side), *arrays]

    def quantity_rows() -> Iterator[list[Field]]:
        for name in others:
            column = stored[name].astype(np.float32, copy=False)
            for block, part in parts:
                if not np.isnan(column[part]).all():
                    yield [run, name, np.int32(block), column[part]]

    digests = ArrayDigests()

    def copy(table: str, columns: list[str], rows: Callable[[], Iterator[list[Field]]]) -> None:
        named, watcher = ["run_id", *columns], digests.watcher(table)
        copy_rows(["results", table], named, rows(), watcher, is_large=len(keys) >= _MANY_CELLS)

    copy("cell_block", ["block", "side", *in_block], block_rows)
    if others:
        copy("cell_quantity", ["quantity", "block", "value"], quantity_rows)
    return digests.finish() | land_digests


def store_rows(run_id: int, table: str, rows: Sequence[Row]) -> None:
    """Add rows, which all have the same columns, to a table of `results`."""
    if not rows:
        return
    columns = list(rows[0])
    places_of_json = [n for n, name in enumerate(columns) if isinstance(rows[0][name], dict)]
    statement = sql.SQL("COPY {} (run_id, {}) FROM STDIN").format(
        sql.Identifier("results", table), sql.SQL(", ").join(map(sql.Identifier, columns))
    )
    with (
        connection.wrap_database_errors,
        connection.cursor() as cursor,
        cursor.copy(statement) as copy,
    ):
        for row in rows:
            values = [row[name] for name in columns]
            for place in places_of_json:
                values[place] = json.dumps(values[place])
            copy.write_row([run_id, *values])


def with_boundaries(rows: Sequence[Row], municipalities: Sequence[Municipality]) -> list[Row]:
    """Rows of `results.municipality`, completed by each one's name and outline."""
    return [
        row | {"name": each.name, "name_en": each.name_en} | shapes_as_text(each)
        for row, each in zip(rows, municipalities, strict=True)
    ]
