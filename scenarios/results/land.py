"""Land: the cells of a large run, with their municipality, AVS30 and landform.

Runs of one area on one ground model have the same land, and it is stored once for them all. Each
run's seal covers it. A smaller run keeps a copy of its own, and so depends on no other.
"""

import hashlib
import json
from collections.abc import Iterator

import numpy as np
from django.db import connection

from core.array_columns import Field, copy_rows
from engine.arrays import Ints
from engine.mesh import Mesh
from scenarios.results.seal import ArrayDigests
from scenarios.results.summaries import Values
from scenarios.results.views import select

FEWEST_CELLS = 1_000_000
NAMES = ("municipality", "avs30", "landform")

# Land is used again only if no row of it has been written since, or is missing. The lock keeps it
# from going with another run meanwhile.
_UNTOUCHED = """
    SELECT id, digests FROM results.land l WHERE checksum = %s AND %s = ALL(
        SELECT unnest(ARRAY[count(*), count(*) FILTER (WHERE b.xmin = l.xmin)])
        FROM results.land_block b WHERE b.land_id = l.id)
    LIMIT 1 FOR KEY SHARE"""
_DROP_UNUSED = """DELETE FROM results.land WHERE id IN (
    SELECT id FROM results.land l WHERE id <> %s
        AND NOT EXISTS (SELECT FROM results.run_land WHERE land_id = l.id)
    FOR UPDATE SKIP LOCKED)"""


def _checksum(mesh: Mesh, keys: Ints, arrays: Values) -> str:
    digest = hashlib.sha256(repr((mesh.name, [*arrays])).encode())
    for array in (keys, *arrays.values()):
        digest.update(np.ascontiguousarray(array).data)
    return digest.hexdigest()


def _store(checksum: str, mesh: Mesh, keys: Ints, arrays: Values) -> tuple[int, dict[str, str]]:
    [new] = select("INSERT INTO results.land VALUES (DEFAULT, %s, '{}') RETURNING id", [checksum])

    def rows() -> Iterator[list[Field]]:
        for block, part in mesh.split(keys):
            places = (keys[part] - block * mesh.block_cells).astype(np.int32)
            yield [
                np.int64(new["id"]),
                np.int32(block),
                places,
                *(a[part] for a in arrays.values()),
            ]

    watching = ArrayDigests()
    columns = ["land_id", "block", "place", *arrays]
    copy_rows(
        ["results", "land_block"], columns, rows(), watching.watcher("land_block"), is_large=True
    )
    digests = watching.finish()
    with connection.cursor() as cursor:
        statement = "UPDATE results.land SET digests = %s WHERE id = %s"
        cursor.execute(statement, [json.dumps(digests), new["id"]])
    return new["id"], digests


def find_or_store(mesh: Mesh, keys: Ints, arrays: Values) -> tuple[int, dict[str, str]]:
    """The id of the land that has just these cells, and the digests of its arrays."""
    checksum, blocks = _checksum(mesh, keys, arrays), sum(1 for _block in mesh.split(keys))
    for row in select(_UNTOUCHED, [checksum, blocks]):
        return row["id"], json.loads(row["digests"])
    return _store(checksum, mesh, keys, arrays)


def drop_unused(but: int) -> None:
    """Delete land that no run has. That of a run which is being stored is locked, and stays."""
    with connection.cursor() as cursor:
        cursor.execute(_DROP_UNUSED, [but])
