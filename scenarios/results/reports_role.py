"""The read-only role that sees the `reports` schema and nothing else.

Queries run on a connection of its own. On a shared one, SET ROLE could simply be undone.
"""

import logging
import secrets
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import psycopg
from django.db import DatabaseError, connection, transaction
from psycopg import sql

from engine.messages import Message as _
from engine.messages import Refusal
from scenarios.models import ReportsLogin
from scenarios.results.reports_query import TIME_LIMIT_S as TIME_LIMIT_S
from scenarios.results.reports_query import connect_as, rows_of
from scenarios.results.views import select

# The site's own role, and the one that people use from psql, QGIS and Excel. They have the same
# rights, but a person can change their role's password and settings.
SITE, PEOPLE = "reports", "reader"
_GRANTS = """
GRANT CONNECT ON DATABASE {database} TO {role};
REVOKE TEMPORARY ON DATABASE {database} FROM PUBLIC;
REVOKE CREATE ON SCHEMA public FROM PUBLIC;
GRANT USAGE ON SCHEMA reports TO {role};
GRANT SELECT ON ALL TABLES IN SCHEMA reports TO {role};
ALTER DEFAULT PRIVILEGES IN SCHEMA reports GRANT SELECT ON TABLES TO {role};
ALTER ROLE {role} LOGIN PASSWORD {password};
ALTER ROLE {role} SET default_transaction_read_only = on;
ALTER ROLE {role} SET statement_timeout = {limit_ms};
ALTER ROLE {role} SET search_path = reports, public;
ALTER ROLE {role} SET timezone = 'Asia/Tokyo';
ALTER ROLE {role} SET jit = off;
"""
# Any role may otherwise store large objects, and take the locks that jobs wait for.
_CLOSE_BUILT_INS = """
DO $$ DECLARE f regprocedure; BEGIN
    FOR f IN SELECT oid FROM pg_proc WHERE pronamespace = 'pg_catalog'::regnamespace
        AND proname ~ '^(lo_|lowrite|pg_(try_)?advisory_|pg_logical_emit_message)'
    LOOP EXECUTE format('REVOKE EXECUTE ON FUNCTION %s FROM PUBLIC', f); END LOOP;
END $$
"""

logger = logging.getLogger(__name__)


def role_name(kind: str = SITE) -> str:
    """Roles belong to the server, so each database on it needs its own."""
    connection.ensure_connection()
    return f"{connection.connection.info.dbname[:50]}_{kind}"


def _attempt(what: str, statements: str, **values: Any) -> None:
    names = {"database": sql.Identifier(connection.connection.info.dbname), **values}
    try:
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute(sql.SQL(statements).format(**names).as_string(connection.connection))
    except DatabaseError as error:
        logger.warning("%s could not be set up: %s", what, error)
        raise


def ensure(kind: str = SITE) -> ReportsLogin | None:
    """Create a role, or bring its rights up to date. None if the database's owner may not."""
    role = role_name(kind)
    with suppress(DatabaseError), transaction.atomic():
        login = ReportsLogin.objects.get_or_create(
            role=role, defaults={"password": secrets.token_urlsafe(24)}
        )[0]
        exists = select("SELECT 1 FROM pg_roles WHERE rolname = %s", [role])
        statements = _GRANTS if exists else "CREATE ROLE {role};" + _GRANTS
        _attempt(
            role,
            statements,
            role=sql.Identifier(role),
            password=login.password,
            limit_ms=TIME_LIMIT_S * 1000,
        )
        if select("SELECT 1 FROM pg_roles WHERE rolname = current_user AND rolsuper"):
            _attempt(role, _CLOSE_BUILT_INS)
        return login
    return None


def ensure_all() -> None:
    ensure(SITE)
    if ReportsLogin.objects.filter(role=role_name(PEOPLE)).exists():
        ensure(PEOPLE)


def connect() -> psycopg.Connection[Any]:
    login = ReportsLogin.objects.filter(role=role_name()).first()
    if not login:
        raise Refusal(
            _(
                "The read-only role does not exist. Give the database's owner the CREATEROLE "
                "right, and run migrate."
            )
        )
    parameters = connection.get_connection_params()
    del parameters["cursor_factory"], parameters["context"]
    return connect_as(login.role, login.password, parameters)


def query(statement: str, *, typed: bool = False) -> Iterator[tuple[Any, ...]]:
    """The column names, then each row, of one statement."""
    return rows_of(connect, statement, TIME_LIMIT_S, typed=typed)
