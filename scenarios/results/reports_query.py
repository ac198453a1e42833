"""Run one query as the read-only role. It needs no Django, so the `sql` command starts soon."""

import re
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import psycopg
from psycopg.types.numeric import FloatLoader
from psycopg.types.string import TextLoader

from engine.messages import Message as _
from engine.messages import Refusal

TIME_LIMIT_S = 300
_FETCH_ROWS = 10_000
_SELECTS = re.compile(r"(\s|\(|--.*\n|/\*[^*]*\*/)*(select|with|values|table)\b", re.IGNORECASE)


def connect_as(role: str, password: str, parameters: dict[str, Any]) -> psycopg.Connection[Any]:
    """A read-only connection to the database that the owner's parameters name."""
    # Preparing a statement is what holds it to being a single one.
    own: dict[str, Any] = {"user": role, "password": password, "prepare_threshold": 0}
    reports = psycopg.connect(**parameters | own)
    reports.read_only = True
    return reports


@contextmanager
def _time_limit(reports: psycopg.Connection[Any], limit_s: float) -> Iterator[None]:
    """A query could switch the server's own limit off for its later rows."""
    timer = threading.Timer(limit_s, reports.cancel_safe)
    timer.daemon = True
    timer.start()
    try:
        yield
    finally:
        timer.cancel()


def _load_as_text(reports: psycopg.Connection[Any], typed: bool) -> None:
    """Each value as PostgreSQL itself prints it; with `typed`, except numbers and booleans."""
    for kind in reports.adapters.types:
        reports.adapters.register_loader(kind.array_oid, TextLoader)
        if typed and kind.name == "numeric":
            reports.adapters.register_loader(kind.oid, FloatLoader)
        elif not (typed and kind.name in ("bool", "int2", "int4", "int8", "float4", "float8")):
            reports.adapters.register_loader(kind.oid, TextLoader)


def rows_of(
    connect: Callable[[], psycopg.Connection[Any]],
    statement: str,
    limit_s: float,
    *,
    typed: bool = False,
) -> Iterator[tuple[Any, ...]]:
    """The column names, then each row, of one statement."""
    try:
        with connect() as reports:
            _load_as_text(reports, typed)
            # A named cursor streams, but it takes only queries, not EXPLAIN or SHOW.
            with reports.cursor("report" if _SELECTS.match(statement) else "") as cursor:
                with _time_limit(reports, limit_s):
                    cursor.execute(statement.encode(errors="replace"))
                    if not cursor.description:
                        raise Refusal(_("This statement returns no rows. Use SELECT."))
                    # Fetched first, so that an error precedes any output.
                    rows = cursor.fetchmany(_FETCH_ROWS)
                yield tuple(column.name for column in cursor.description)
                deadline = time.monotonic() + limit_s
                while rows:
                    yield from rows
                    if time.monotonic() > deadline:
                        raise psycopg.errors.QueryCanceled("time limit")
                    with _time_limit(reports, limit_s):
                        rows = cursor.fetchmany(_FETCH_ROWS)
            reports.rollback()
    except psycopg.Error as error:
        reason = " ".join(filter(None, [error.diag.message_primary, error.diag.message_hint]))
        raise Refusal(_("The query failed: %(reason)s", reason=reason or error)) from None
