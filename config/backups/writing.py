"""Write a backup. Rows go in COPY's binary form, which is quicker than its text."""

import errno
import json
import os
import shutil
import time
import zipfile
from collections.abc import Callable, Iterator
from contextlib import closing
from pathlib import Path
from typing import Any
from urllib.parse import quote

import psycopg
import zstandard
from django.conf import settings
from django.utils import timezone
from psycopg import sql
from psycopg.abc import Buffer
from psycopg.rows import dict_row

from config.backups import archive, rows
from config.backups.definitions import definitions
from config.version import VERSION
from core.drafts import draft_of
from core.full_disk import is_full_disk
from engine.messages import Message as _
from engine.messages import Refusal

_OWN_RELATIONS = """
FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
WHERE n.nspname = ANY(%s) AND n.nspname <> 'cache'
    AND c.oid::regclass::text <> 'public.django_session'
    AND NOT EXISTS (SELECT FROM pg_depend
        WHERE classid = 'pg_class'::regclass AND objid = c.oid AND deptype = 'e')
"""
_TABLES = f"""
SELECT own.name, string_agg(quote_ident(attname), ', ' ORDER BY attnum) AS columns,
    CASE WHEN bool_and(typsend::oid <> 0 AND typreceive::oid <> 0) THEN 'binary' ELSE 'text' END
        AS format
FROM (SELECT c.oid, c.oid::regclass::text AS name {_OWN_RELATIONS} AND relkind = 'r') own
JOIN pg_attribute ON attrelid = own.oid AND attnum > 0 AND NOT attisdropped AND attgenerated = ''
JOIN pg_type t ON t.oid = atttypid
GROUP BY 1 ORDER BY 1
"""
_NAMES = f"SELECT c.oid::regclass::text {_OWN_RELATIONS}"
_SEQUENCES = f"{_NAMES} AND relkind = 'S'"
_FILLED_VIEWS = f"{_NAMES} AND relkind = 'm' AND relispopulated ORDER BY c.oid"
_CHECK_INTERVAL_S = 0.1
_LEFT_FOR_THE_DATABASE_BYTES = 200_000_000


def _column(database: psycopg.Connection[Any], query: str, *values: object) -> list[Any]:
    return [row[0] for row in database.execute(query, values or None)]


def _manifest(database: psycopg.Connection[Any]) -> dict[str, Any]:
    """Its tables are still to be listed."""
    migrations, revisions = [], []
    if _column(database, "SELECT to_regclass('public.django_migrations')")[0]:
        applied = "SELECT ARRAY[app, name]::text[] FROM public.django_migrations"
        migrations = sorted(_column(database, applied))
    if _column(database, "SELECT to_regclass('results.alembic_version')")[0]:
        revisions = _column(database, "SELECT version_num FROM results.alembic_version")
    return {
        "format": archive.FORMAT,
        "made": timezone.now().isoformat(),
        "yuremap": VERSION,
        "postgresql": database.info.parameter_status("server_version"),
        "migrations": migrations,
        "results_revision": max(revisions, default=""),
    }


def _write_member(
    backup: zipfile.ZipFile, member: str, data: Iterator[Buffer], check: Callable[[], None]
) -> None:
    compressor = zstandard.ZstdCompressor(level=1, write_checksum=True, threads=2)
    checked_at = 0.0
    with (
        backup.open(member, "w", force_zip64=True) as stream,
        compressor.stream_writer(stream, closefd=False) as compressed,
    ):
        for chunk in data:
            compressed.write(chunk)
            if time.monotonic() - checked_at > _CHECK_INTERVAL_S:
                check()
                checked_at = time.monotonic()


def _last_steps(database: psycopg.Connection[Any]) -> Iterator[str]:
    """The SQL that sets each sequence, and fills each materialised view."""
    for name in _column(database, _SEQUENCES, list(archive.SCHEMAS)):
        [(value, is_used)] = database.execute(f"SELECT last_value, is_called FROM {name}")
        yield f"SELECT pg_catalog.setval({sql.quote(name, database)}, {value}, {is_used});\n"
    for name in _column(database, _FILLED_VIEWS, list(archive.SCHEMAS)):
        yield f"REFRESH MATERIALIZED VIEW {name};\n"


def _write(backup: zipfile.ZipFile, check: Callable[[], None]) -> None:
    schemas = list(archive.SCHEMAS)
    with archive.connect() as database:
        has_stored_bytes = rows.allow_stored_bytes(database)
        database.execute("BEGIN ISOLATION LEVEL REPEATABLE READ, READ ONLY; SET search_path = ''")
        [snapshot] = _column(database, "SELECT pg_export_snapshot()")
        server_version = database.info.server_version // 10_000
        before = definitions("pre-data", snapshot, server_version)
        after = definitions("post-data", snapshot, server_version)
        manifest = _manifest(database)
        tables = database.cursor(row_factory=dict_row).execute(_TABLES, [schemas]).fetchall()
        for table in tables:  # or one that is emptied or rewritten meanwhile would seem empty
            database.execute(f"LOCK {table['name']} IN ACCESS SHARE MODE")
        cursor = database.cursor()
        for table in tables:
            table["member"] = f"tables/{quote(table['name'], safe='')}.zst"
            # Closed at once if it is abandoned: until then it holds the connection.
            with closing(rows.copied(cursor, table, has_stored_bytes)) as data:
                _write_member(backup, table["member"], data, check)
            table["rows"] = cursor.rowcount
        manifest["tables"] = tables
        after += "".join(_last_steps(database)).encode()
    texts = {archive.BEFORE: before, archive.AFTER: after}
    for name, text in (texts | {archive.MANIFEST: json.dumps(manifest, indent=1).encode()}).items():
        backup.writestr(name, text, zipfile.ZIP_DEFLATED)


def _spare_the_database(folder: Path) -> None:
    """Don't take the last of the disk that the private database is on."""
    cluster = settings.PRIVATE_CLUSTER
    is_shared = cluster and cluster.home.stat().st_dev == folder.stat().st_dev
    if is_shared and shutil.disk_usage(folder).free < _LEFT_FOR_THE_DATABASE_BYTES:
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


def no_room_in(folder: Path) -> Refusal:
    return Refusal(
        _(
            "The disk is full, so the backup could not be written to %(folder)s. The data and "
            "the earlier backups are unharmed. Free some space there, or choose another folder.",
            folder=folder,
        )
    )


def back_up(path: Path, carry_on: Callable[[], None] = lambda: None) -> None:
    """Write the database as it is at one moment, even while the site is in use.

    `carry_on` is called several times a second, and may raise to abandon the backup.
    """

    def check() -> None:
        carry_on()
        _spare_the_database(path.parent)

    try:
        with draft_of(path, "backup") as draft:
            draft.touch(mode=0o600)  # it holds password hashes and API tokens
            with draft.open("wb") as stream:
                with zipfile.ZipFile(stream, "w") as backup:
                    _write(backup, check)
                stream.flush()
                os.fsync(stream.fileno())
    except OSError as error:
        if is_full_disk(error):
            raise no_room_in(path.parent) from error
        raise
