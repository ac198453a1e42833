"""Replace the database with a backup, in one transaction."""

import json
import re
import zipfile
import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import psycopg
import zstandard
from django.apps import apps
from django.db import connection

from config import schema
from config.backups import archive, first_format
from core.full_disk import FULL_DISK, is_full_disk
from engine.messages import Message as _
from engine.messages import Refusal
from imports.formats.json_stream import TOO_DEEP, Nesting

_DATA_MODELS = (
    "imports.Import",
    "ground.GroundModel",
    "scenarios.Fault",
    "scenarios.Scenario",
    "scenarios.ShakingMap",
    "stations.Station",
    "stations.Earthquake",
    "stations.Survey",
    "ground.VelocityModel",
)
_CLEAR = f"""
DROP SCHEMA IF EXISTS {", ".join(name for name in archive.SCHEMAS if name != "public")} CASCADE;
DO $$ DECLARE item record; BEGIN
    FOR item IN SELECT kind, name FROM (
        SELECT 1, CASE relkind WHEN 'v' THEN 'VIEW' WHEN 'm' THEN 'MATERIALIZED VIEW'
            ELSE 'TABLE' END, oid::regclass::text, oid FROM pg_class
            WHERE relnamespace = 'public'::regnamespace AND relkind IN ('r', 'p', 'v', 'm')
        UNION ALL SELECT 2, 'SEQUENCE', oid::regclass::text, oid FROM pg_class
            WHERE relnamespace = 'public'::regnamespace AND relkind = 'S'
        UNION ALL SELECT 3, 'ROUTINE', oid::regprocedure::text, oid FROM pg_proc
            WHERE pronamespace = 'public'::regnamespace
        UNION ALL SELECT 4, 'TYPE', oid::regtype::text, oid FROM pg_type
            WHERE typnamespace = 'public'::regnamespace AND typname LIKE 'procrastinate%'
    ) AS own (step, kind, name, id)
    WHERE NOT EXISTS (SELECT FROM pg_depend WHERE objid = id AND deptype = 'e') ORDER BY step
    LOOP EXECUTE format('DROP %s IF EXISTS %s CASCADE', item.kind, item.name); END LOOP;
END $$;
CREATE EXTENSION IF NOT EXISTS postgis;
"""
# What pg_dump's SQL takes for granted.
_SESSION = """
SET search_path = ''; SET check_function_bodies = off; SET standard_conforming_strings = on
"""
_HAS_LZ4 = (
    "SELECT FROM pg_settings WHERE name = 'default_toast_compression' AND 'lz4' = ANY(enumvals)"
)
_LZ4 = re.compile(rb"^(ALTER TABLE .*) SET COMPRESSION lz4;$", re.MULTILINE)
# A column's options only tune the planner, and some servers add ones that no other knows.
_COLUMN_OPTIONS = re.compile(
    rb"^ALTER TABLE .* ALTER COLUMN .* SET \((?!(n_distinct\w*=[^,]*(, )?)+\);).*\);$", re.MULTILINE
)
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, zstandard.ZstdError),
    *(KeyError, TypeError, ValueError, EOFError),
)


def holds_data() -> bool:
    tables = set(connection.introspection.table_names())
    models = (apps.get_model(label) for label in _DATA_MODELS)
    return any(model._meta.db_table in tables and model.objects.exists() for model in models)


def _steps(backup: zipfile.ZipFile) -> Iterable[archive.Step]:
    """What restores this backup. One from a later version is refused."""
    text = backup.read(archive.MANIFEST)
    if Nesting().is_too_deep(text):
        raise Refusal(TOO_DEEP)
    manifest = json.loads(text)
    if manifest["format"] > archive.FORMAT or schema.is_newer(
        {tuple(key) for key in manifest["migrations"]}, manifest["results_revision"]
    ):
        raise Refusal(_("The backup was made by a newer Yuremap. Upgrade this one."))
    if manifest["format"] == 1:
        return first_format.steps(backup)
    return archive.steps(backup, manifest)


def _suited(sql: bytes, has_lz4: bool) -> bytes:
    """The SQL, without what this server might not know."""
    if not has_lz4:  # store as the migrations do there: the other compressor is too slow
        sql = _LZ4.sub(rb"\1 SET STORAGE EXTERNAL;", sql)
    return _COLUMN_OPTIONS.sub(b"", sql)


def _load(database: psycopg.Connection[Any], steps: Iterable[archive.Step]) -> None:
    cursor = database.cursor()
    has_lz4 = bool(cursor.execute(_HAS_LZ4).rowcount)
    cursor.execute(_CLEAR + _SESSION)
    for step in steps:
        if step.data is None:
            cursor.execute(_suited(step.sql, has_lz4))
            continue
        with cursor.copy(step.sql) as copy:
            for chunk in step.data:
                copy.write(chunk)
        if step.rows not in (None, cursor.rowcount):
            raise EOFError


def restore(path: Path) -> None:
    """Replace the database in one transaction. Migrate afterwards: the backup may be older."""
    if not path.is_file():
        raise Refusal(_("%(path)s: there is no such file.", path=path))
    connection.close()
    with archive.connect() as database:
        try:
            with zipfile.ZipFile(path) as backup, database.transaction():
                _load(database, _steps(backup))
        except Refusal:  # a ValueError too, but one that names its own cause
            raise
        except _DAMAGE:
            damaged = _(
                "%(path)s is not a Yuremap backup, or it is damaged, so nothing was changed.",
                path=path,
            )
            raise Refusal(damaged) from None
        except psycopg.Error as error:
            failed = _(
                "%(program)s failed, and nothing was changed: %(reason)s",
                program="restore",
                reason=str(error)[:1000],
            )
            raise Refusal(FULL_DISK if is_full_disk(error) else failed) from None
        database.execute("ANALYZE")
