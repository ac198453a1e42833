"""Answer a plain `sql QUERY` without loading Django, which takes most of a command's time.

Whenever anything has to be set up, started or migrated first, the usual command does it all.
"""

import csv
import os
import sys
from functools import partial
from pathlib import Path
from typing import Any

import psycopg
from psycopg.conninfo import conninfo_to_dict

from config.cluster import Cluster
from config.home import find_home
from engine.messages import Refusal
from scenarios.results.reports_query import TIME_LIMIT_S, connect_as, rows_of

_ROOT = Path(__file__).parent.parent
_APPS = ("imports", "ground", "stations", "scenarios")
_STATE = """SELECT role, password, (SELECT max(version_num) FROM results.alembic_version),
        ARRAY(SELECT app || '/' || name FROM public.django_migrations WHERE app = ANY(%s))
    FROM public.scenarios_reportslogin WHERE role = left(current_database(), 50) || '_reports'"""


def _login_if_current() -> tuple[str, str, dict[str, Any]] | None:
    """The read-only role, its password and the way in, if the database is up and current."""
    url = os.environ.get("DATABASE_URL", "").replace("postgis://", "postgresql://", 1)
    with psycopg.connect(url) if url else Cluster(find_home()).connect() as owner:
        state = owner.execute(_STATE, [list(_APPS)]).fetchone()
        parameters = conninfo_to_dict(owner.info.dsn)
    if not state:
        return None
    role, password, revision, applied = state
    newest = max(path.name[:4] for path in _ROOT.glob("migrations/versions/[0-9]*.py"))
    known = {f"{app}/{p.stem}" for app in _APPS for p in _ROOT.glob(f"{app}/migrations/[0-9]*.py")}
    return (role, password, parameters) if (revision, set(applied)) == (newest, known) else None


def answer(arguments: list[str]) -> bool:
    """Print the query's rows as CSV. False if these arguments need the usual command."""
    if len(arguments) != 2 or arguments[0] != "sql" or arguments[1].startswith("-"):
        return False
    try:
        login = _login_if_current()
    except (psycopg.Error, OSError, Refusal):
        return False
    if login:
        rows = rows_of(partial(connect_as, *login), arguments[1], TIME_LIMIT_S)
        csv.writer(sys.stdout, lineterminator="\n").writerows(rows)
    return bool(login)
