"""A backup is a zip of a PostgreSQL dump and a manifest. The kept files are in the database."""

import json
import os
import re
import shutil
import subprocess
import tempfile
import zipfile
import zlib
from pathlib import Path
from typing import Any

from django.apps import apps
from django.conf import settings
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.utils import timezone
from psycopg.conninfo import make_conninfo

from config import schema
from core.drafts import draft_of
from engine.messages import Message as _
from engine.messages import Refusal
from imports.formats.json_stream import TOO_DEEP, Nesting

_FORMAT = 1
_DUMP, _MANIFEST = "database.dump", "yuremap.json"
# What PostGIS owns is already in the target, and only a superuser could write it again.
_NOT_RESTORED = re.compile(
    r" (EXTENSION|TABLE DATA public spatial_ref_sys|SCHEMA - public|SCHEMA public) "
)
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
_CLEAR = """
BEGIN;
DROP SCHEMA IF EXISTS reports, results CASCADE;
DO $$ DECLARE item record; BEGIN
    FOR item IN SELECT kind, name FROM (
        SELECT 1, 'TABLE', oid::regclass::text, oid FROM pg_class
            WHERE relnamespace = 'public'::regnamespace AND relkind = 'r'
        UNION ALL SELECT 2, 'VIEW', oid::regclass::text, oid FROM pg_class
            WHERE relnamespace = 'public'::regnamespace AND relkind = 'v'
        UNION ALL SELECT 3, 'ROUTINE', oid::regproc::text, oid FROM pg_proc
            WHERE pronamespace = 'public'::regnamespace
        UNION ALL SELECT 4, 'TYPE', oid::regtype::text, oid FROM pg_type
            WHERE typnamespace = 'public'::regnamespace AND typname LIKE 'procrastinate%'
    ) AS own (step, kind, name, id)
    WHERE NOT EXISTS (SELECT FROM pg_depend WHERE objid = id AND deptype = 'e') ORDER BY step
    LOOP EXECUTE format('DROP %s IF EXISTS %s CASCADE', item.kind, item.name); END LOOP;
END $$;
CREATE EXTENSION IF NOT EXISTS postgis;
"""


def _program(name: str) -> str:
    """The client of the server's own version, where there are several."""
    if settings.PRIVATE_CLUSTER:
        return str(settings.PRIVATE_CLUSTER.programs() / name)
    connection.ensure_connection()
    own_version = f"/usr/lib/postgresql/{connection.connection.info.server_version // 10_000}/bin"
    if found := shutil.which(name, path=own_version) or shutil.which(name):
        return found
    raise Refusal(
        _("%(program)s is not installed. Install PostgreSQL's client programs.", program=name)
    )


def _run(name: str, *arguments: object, connect: bool = True) -> str:
    database = connection.settings_dict
    options = {
        key.lower().replace("name", "dbname"): database[key]
        for key in ("NAME", "USER", "HOST", "PORT")
        if database[key]
    }
    target = ["--dbname", make_conninfo(**options | database["OPTIONS"])] if connect else []
    password = {"PGPASSWORD": database["PASSWORD"]} if database["PASSWORD"] else {}
    result = subprocess.run(
        [_program(name), *target, *map(str, arguments)],
        env=os.environ | password | {"PGOPTIONS": "-c client_min_messages=error"},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
        check=False,
    )
    if result.returncode:
        raise Refusal(
            _(
                "%(program)s failed, and nothing was changed: %(reason)s",
                program=name,
                reason=result.stderr.strip()[-1000:],
            )
        )
    return result.stdout


def back_up(path: Path) -> None:
    """It is of one moment, even while the site is in use."""
    manifest = {
        "format": _FORMAT,
        "made": timezone.now().isoformat(),
        "migrations": sorted(MigrationLoader(connection).applied_migrations),
        "results_revision": schema.results_revision(),
    }
    with draft_of(path, "backup") as draft:
        dump = draft.with_name(_DUMP)
        own = (
            "--schema=public",
            "--schema=results",
            "--schema=reports",
            "--exclude-table-data=django_session",
        )
        _run(
            "pg_dump",
            "--format=custom",
            "--compress=1",
            "--no-owner",
            "--no-acl",
            *own,
            "--file",
            dump,
        )
        draft.touch(mode=0o600)  # it holds password hashes and API tokens
        with draft.open("wb") as stream:
            with zipfile.ZipFile(stream, "w") as archive:
                archive.writestr(_MANIFEST, json.dumps(manifest))
                archive.write(dump, _DUMP)
            os.fsync(stream.fileno())


def holds_data() -> bool:
    tables = set(connection.introspection.table_names())
    models = (apps.get_model(label) for label in _DATA_MODELS)
    return any(model._meta.db_table in tables and model.objects.exists() for model in models)


def _unpack(path: Path, folder: Path) -> dict[str, Any]:
    if not path.is_file():
        raise Refusal(_("%(path)s: there is no such file.", path=path))
    try:
        with zipfile.ZipFile(path) as archive:
            text = archive.read(_MANIFEST)
            if Nesting().is_too_deep(text):
                raise Refusal(TOO_DEEP)
            manifest = json.loads(text)
            archive.extract(_DUMP, folder)  # which checks its CRC
    except Refusal:  # a ValueError too, but one that names its own cause
        raise
    except (zipfile.BadZipFile, zlib.error, KeyError, ValueError, EOFError):
        raise Refusal(_("%(path)s is not a Yuremap backup, or it is damaged.", path=path)) from None
    return manifest


def restore(path: Path) -> None:
    """Replace the database in one transaction. Migrate afterwards: the backup may be older."""
    with tempfile.TemporaryDirectory(prefix="yuremap-") as name:
        folder = Path(name)
        manifest = _unpack(path, folder)
        applied = {tuple(key) for key in manifest["migrations"]}
        if manifest["format"] > _FORMAT or schema.is_newer(applied, manifest["results_revision"]):
            raise Refusal(_("The backup was made by a newer Yuremap. Upgrade this one."))
        contents = _run("pg_restore", "--list", folder / _DUMP, connect=False).splitlines()
        (folder / "list").write_text(
            "\n".join(line for line in contents if not _NOT_RESTORED.search(line))
        )
        options = (
            "--no-owner",
            "--no-acl",
            "--use-list",
            folder / "list",
            "--file",
            folder / "data.sql",
        )
        _run("pg_restore", *options, folder / _DUMP, connect=False)
        connection.close()
        _run(
            "psql",
            "-qX",
            "-v",
            "ON_ERROR_STOP=1",
            "-c",
            _CLEAR,
            "-f",
            folder / "data.sql",
            "-c",
            "COMMIT",
            "-c",
            "ANALYZE",
        )
