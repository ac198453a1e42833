"""Seals: a digest of every column that a run has stored, made when it finishes.

They tell whether stored figures have changed, with no help from any formula. Stations may be added
to a run later, and each such addition gets a further seal, of the station table alone.

A column's digest is the SHA-256 of its values in the order of the table's key: for each, a zero
byte if it is NULL, or else a one and its bytes (see _BYTES). Released seals depend on that, so it
never changes, and a column added to a table of `results` must be NULL in the rows that it has.
"""

import hashlib
import json
from collections import defaultdict
from dataclasses import astuple, dataclass
from datetime import UTC, datetime
from typing import Any

from django.db import connection
from django.utils import timezone

from core.array_columns import ArrayWatcher
from scenarios.results.views import select

_RUN_TABLE = "scenarios_run"
_MAY_CHANGE = ("adopted", "archived")
# Which rows are the run's, where `run_id` alone does not say.
_ROWS = {
    _RUN_TABLE: "id = %(run)s",
    "station": "run_id = %(run)s AND id <= %(last_station_id)s",
    "land_block": "land_id = (SELECT land_id FROM results.run_land WHERE run_id = %(run)s)",
}
# By PostgreSQL's name for the type. None of these depends on the server's version or settings.
_BYTES = {
    **dict.fromkeys(("int2", "int4", "int8"), "int8send({}::int8)"),
    **dict.fromkeys(("float4", "float8"), "float8send({}::float8)"),
    **dict.fromkeys(("text", "varchar", "jsonb"), "sha256(convert_to({}::text, 'UTF8'))"),
    **dict.fromkeys(("_int4", "_float4"), "sha256(array_send({}))"),
    "bool": "boolsend({})",
    "timestamptz": "timestamptz_send({})",
    "bytea": "sha256({})",
    "geometry": "sha256(ST_AsEWKB({}, 'NDR'))",
}
# Every column of every table that holds parts of runs, so that a new one is never left out.
_COLUMNS = f"""
    SELECT t.oid::regclass::text AS qualified, relname AS table, attname AS column, typname AS type,
        array_position(k.conkey, attnum) AS key_position
    FROM pg_class t JOIN pg_attribute ON attrelid = t.oid AND attnum > 0 AND NOT attisdropped
    JOIN pg_type ON pg_type.oid = atttypid
    JOIN pg_constraint k ON k.conrelid = t.oid AND contype = 'p'
    WHERE t.oid = 'public.{_RUN_TABLE}'::regclass OR (
        relnamespace = 'results'::regnamespace AND relname <> 'seal'
        AND EXISTS (
            SELECT FROM pg_attribute WHERE attrelid = t.oid AND attname IN ('run_id', 'land_id')))
    ORDER BY relname, key_position, attnum
"""


class ArrayDigests:
    """Digests of array columns, made as they are stored: reading them back takes far longer."""

    def __init__(self) -> None:
        self._digests: dict[str, Any] = defaultdict(hashlib.sha256)

    def watcher(self, table: str) -> ArrayWatcher:
        """The function to show each array's column and bytes to, in the order of the key."""

        def add(column: str, content: bytes | memoryview) -> None:
            part = b"\1" + hashlib.sha256(content).digest() if content else b"\0"
            self._digests[f"{table}.{column}"].update(part)

        return add

    def finish(self) -> dict[str, str]:
        return {name: digest.hexdigest() for name, digest in self._digests.items()}


@dataclass(frozen=True)
class Seal:
    run_id: int
    number: int  # 0 for the run itself
    sealed_at: datetime
    at_upgrade: bool  # the run is older than seals, and got this one when Yuremap was upgraded
    last_station_id: int  # the last row of `results.station` that it covers
    digests: dict[str, str]  # by "table.column"

    @property
    def checksum(self) -> str:
        """One SHA-256 for all of it, short enough to print."""
        parts = [
            p.astimezone(UTC).isoformat() if isinstance(p, datetime) else p for p in astuple(self)
        ]
        return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def _table_query(columns: list[dict[str, Any]], skipped: dict[str, str]) -> str:
    """SQL for one table's digests, as JSON. In `results`, a column that is all NULL has none."""
    table = columns[0]["table"]
    order = ", ".join(
        f'"{c["column"]}"' + (' COLLATE "C"' if c["type"] == "text" else "")
        for c in columns
        if c["key_position"]
    )
    digests = []
    for column in columns:
        name, quoted = f"{table}.{column['column']}", f'"{column["column"]}"'
        if name in skipped or (table == _RUN_TABLE and column["column"] in _MAY_CHANGE):
            continue
        value = f"coalesce('\\x01'::bytea || {_BYTES[column['type']].format(quoted)}, '\\x00')"
        digest = f"encode(sha256(string_agg({value}, '' ORDER BY {order})), 'hex')"
        if table != _RUN_TABLE:
            digest = f"CASE WHEN count({quoted}) > 0 THEN {digest} END"
        digests.append(f'{digest} AS "{name}"')
    rows = _ROWS.get(table, "run_id = %(run)s")
    inner = f"SELECT {', '.join(digests)} FROM {columns[0]['qualified']} WHERE {rows}"
    return f"SELECT jsonb_strip_nulls(to_jsonb(digests)) FROM ({inner}) digests"


def _digests(
    run_id: int, last_station_id: int, only_stations: bool, known: dict[str, str] | None = None
) -> dict[str, str]:
    """The digests of what a run has stored now. Those already `known` are not made again."""
    by_table, found = defaultdict(list), dict(known or {})
    for column in select(_COLUMNS):
        if column["table"] == "station" or not only_stations:
            by_table[column["table"]].append(column)
    query = " UNION ALL ".join(_table_query(columns, found) for columns in by_table.values())
    with connection.cursor() as cursor:
        cursor.execute(query, {"run": run_id, "last_station_id": last_station_id})
        for (digests,) in cursor.fetchall():
            found |= json.loads(digests)
    return found


def _last_station_id(run_id: int) -> int:
    query = "SELECT coalesce(max(id), 0) AS id FROM results.station WHERE run_id = %s"
    return select(query, [run_id])[0]["id"]


def _stored(run_id: int) -> list[tuple[Seal, str]]:
    """A run's seals in order, each with the checksum that is stored beside it."""
    rows = select("SELECT * FROM results.seal WHERE run_id = %s ORDER BY number", [run_id])
    checksums = [row.pop("checksum") for row in rows]
    seals = (Seal(**row | {"digests": json.loads(row["digests"])}) for row in rows)
    return list(zip(seals, checksums, strict=True))


def _add(run_id: int, number: int, at_upgrade: bool, known: dict[str, str] | None = None) -> None:
    last_station_id = _last_station_id(run_id)
    digests = _digests(run_id, last_station_id, number > 0, known)
    seal = Seal(run_id, number, timezone.now(), at_upgrade, last_station_id, digests)
    with connection.cursor() as cursor:
        cursor.execute(
            "INSERT INTO results.seal VALUES (%s, %s, %s, %s, %s, %s, %s)",
            [*astuple(seal)[:-1], json.dumps(digests), seal.checksum],
        )


def seal_run(run_id: int, known: dict[str, str] | None = None, at_upgrade: bool = False) -> None:
    """Seal a run that has just been marked as done. `known` is what ArrayDigests made."""
    _add(run_id, 0, at_upgrade, known)


def seal_added_stations(run_id: int) -> None:
    """Seal the stations that have been added to a finished run."""
    _add(run_id, 1 + max((seal.number for seal, _checksum in _stored(run_id)), default=0), False)


def first_seal(run_id: int) -> Seal | None:
    """The seal of the run itself."""
    return next((seal for seal, _checksum in _stored(run_id) if seal.number == 0), None)


def altered_columns(run_id: int) -> list[str]:
    """Each "table.column" that is no longer as it was sealed. Call it inside `one_moment`."""
    stored, altered = _stored(run_id), set()
    if not stored or [seal.number for seal, _checksum in stored] != list(range(len(stored))):
        return ["seal"]
    for seal, checksum in stored:
        if seal.checksum != checksum:
            return ["seal"]
        now = _digests(run_id, seal.last_station_id, seal.number > 0)
        # The run's own table may have gained columns since.
        names = seal.digests.keys() | {n for n in now if not n.startswith(f"{_RUN_TABLE}.")}
        altered |= {name for name in names if seal.digests.get(name) != now.get(name)}
    if _last_station_id(run_id) != stored[-1][0].last_station_id:
        altered.add("station.id")
    return sorted(altered)
