"""What a backup's zip holds, and how it is read back as steps for the database.

    yuremap.json       the manifest: the migrations that were applied, and the list of tables
    before.sql         the schemas, tables, functions and views
    tables/NAME.zst    each table's rows, as COPY writes them, compressed with Zstandard
    after.sql          the indexes, constraints, triggers, and the values of sequences

Nothing in it belongs to one version of PostgreSQL, and restoring it needs none of its programs.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any
from zipfile import ZipFile

import psycopg
import zstandard
from django.db import connection

FORMAT = 2
MANIFEST, BEFORE, AFTER = "yuremap.json", "before.sql", "after.sql"
SCHEMAS = ("public", "results", "reports", "cache")
_CHUNK_BYTES = 1 << 20


@dataclass(frozen=True)
class Step:
    """SQL to run. A COPY has its data too, and the number of its rows if that is known."""

    sql: bytes
    data: Iterator[bytes] | None = None
    rows: int | None = None


def connect() -> psycopg.Connection[Any]:
    """A connection beside Django's, without the time limits that a server may set."""
    parameters = connection.get_connection_params()
    del parameters["cursor_factory"], parameters["context"]
    database = psycopg.connect(**parameters, autocommit=True)
    database.execute(
        """SELECT set_config(name, '0', false) FROM pg_settings WHERE name IN
        ('statement_timeout', 'transaction_timeout', 'idle_in_transaction_session_timeout')"""
    )
    return database


def _rows(archive: ZipFile, member: str) -> Iterator[bytes]:
    with archive.open(member) as stream:
        yield from zstandard.ZstdDecompressor().read_to_iter(stream, write_size=_CHUNK_BYTES)


def steps(archive: ZipFile, manifest: dict[str, Any]) -> Iterator[Step]:
    yield Step(archive.read(BEFORE))
    for table in manifest["tables"]:
        copy = f"COPY {table['name']} ({table['columns']}) FROM STDIN (FORMAT {table['format']})"
        yield Step(copy.encode(), _rows(archive, table["member"]), table["rows"])
    yield Step(archive.read(AFTER))
