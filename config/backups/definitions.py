"""The SQL that defines the database, from pg_dump, less what ties it to pg_dump's version."""

import os
import re
import subprocess

from django.db import connection
from psycopg.conninfo import make_conninfo

from config import postgres
from config.backups.archive import SCHEMAS
from engine.messages import Message as _
from engine.messages import Refusal

_ENTRY_START = re.compile(rb"^(?=--\n-- Name: )", re.MULTILINE)
_FOOT = b"--\n-- PostgreSQL database dump complete"
# The public schema is in every database already, and may belong to somebody else.
_ABOUT_PUBLIC = (b"--\n-- Name: public; Type: SCHEMA;", b"--\n-- Name: SCHEMA public;")


def _portable(script: bytes) -> bytes:
    """Only the entries. The head and the foot have settings and psql's commands of one version."""
    _head, *entries = _ENTRY_START.split(script.rpartition(_FOOT)[0])
    return b"".join(entry for entry in entries if not entry.startswith(_ABOUT_PUBLIC))


def definitions(section: str, snapshot: str, server_version: int) -> bytes:
    """pg_dump's section `pre-data` or `post-data`, as an exported snapshot sees the database."""
    database = connection.settings_dict
    names = {"dbname": "NAME", "user": "USER", "host": "HOST", "port": "PORT"}
    options = {option: database[name] for option, name in names.items() if database[name]}
    password = {"PGPASSWORD": database["PASSWORD"]} if database["PASSWORD"] else {}
    result = subprocess.run(
        [
            postgres.pg_dump_for(server_version),
            *("--dbname", make_conninfo(**options | database["OPTIONS"])),
            *(f"--section={section}", f"--snapshot={snapshot}", "--schema-only", "--encoding=UTF8"),
            *("--no-owner", "--no-acl", "--no-tablespaces"),
            *(f"--schema={name}" for name in SCHEMAS),
        ],
        env=os.environ | password,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        check=False,
    )
    if result.returncode or _FOOT not in result.stdout:
        raise Refusal(
            _(
                "%(program)s failed, and nothing was changed: %(reason)s",
                program="pg_dump",
                reason=result.stderr.decode(errors="replace").strip()[-1000:],
            )
        )
    return _portable(result.stdout)
