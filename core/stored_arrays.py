"""Hand PostgreSQL arrays in the form in which it stores them, and so spare it parsing each number.

That parsing is half the time of storing a national run. The form is ArrayType, in PostgreSQL's
array.h, which pg_upgrade keeps the same across versions. Only a superuser may use it, as in the
private database; any other role sends arrays the usual way, and the same values are stored.
"""

import struct
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from threading import Event
from typing import Any

import numpy as np
from django.db import connection
from numpy.typing import NDArray
from psycopg import errors, pq, sql

Array = NDArray[Any]
Field = Array | np.integer[Any] | str | None

ELEMENT_OIDS = {np.dtype(np.int16): 21, np.dtype(np.int32): 23, np.dtype(np.float32): 700}
NULL_FIELD = struct.pack(">i", -1)
_BYTEA_OID = 17
_BATCH_BYTES = 1 << 20
# `byteasend` returns a copy of its argument, whatever types it is declared with.
_RETYPE = (
    "CREATE FUNCTION pg_temp.{name}({takes}) RETURNS {gives}"
    " IMMUTABLE STRICT LANGUAGE internal AS 'byteasend';"
)
_CONVERTERS = {"real[]": "as_reals", "integer[]": "as_integers"}
_ELEMENTS = {"real[]": np.dtype(np.float32), "integer[]": np.dtype(np.int32)}
_TYPES = """SELECT attname, format_type(atttypid, NULL), atttypid::integer FROM pg_attribute
    WHERE attrelid = %s::regclass AND attnum > 0"""


def plain_bytes(value: Array | np.integer[Any] | str) -> bytes:
    """The binary form of a text, of a whole number, or of a table of floats for a bytea."""
    if isinstance(value, str):
        return value.encode()
    if isinstance(value, np.integer):
        return int(value).to_bytes(value.itemsize, signed=True)
    return value.astype("<f4", copy=False).tobytes()


def stored_form(array: Array) -> bytes:
    """One dimension, no NULLs, the type, the count and the first index; and then the numbers."""
    return struct.pack("=5i", 1, 0, ELEMENT_OIDS[array.dtype], len(array), 1) + array.tobytes()


def may_send_stored_forms() -> bool:
    """Whether this role may, and the server stores an array just as `stored_form` writes it."""
    with connection.cursor() as cursor:
        cursor.execute("SHOW is_superuser")
        if cursor.fetchone() != ("on",) or not connection.in_atomic_block:
            return False
        cursor.execute(_RETYPE.format(name="as_bytes", takes="real[]", gives="bytea"))
        cursor.execute("SELECT pg_temp.as_bytes('{1.5,-2}')")
        is_same = bytes(cursor.fetchone()[0]) == stored_form(np.array([1.5, -2], np.float32))
        cursor.execute("DROP FUNCTION pg_temp.as_bytes(real[])")
    return is_same


def _column_parameter(values: Sequence[Any], sql_type: str, type_oid: int) -> bytes:
    """One column of some rows, as an SQL array in binary. Arrays go as stored forms in a bytea."""
    element = _ELEMENTS.get(sql_type)
    sent_oid = type_oid if element is None else _BYTEA_OID
    parts = [struct.pack(">5i", 1, 1, sent_oid, len(values), 1)]
    for value in values:
        if value is None:
            parts.append(NULL_FIELD)
            continue
        if element is not None and (value.dtype, value.ndim) != (
            element,
            1,
        ):  # the server trusts us
            raise TypeError(f"An array of {value.dtype} is not of its column's type, {sql_type}.")
        content = plain_bytes(value) if element is None else stored_form(value)
        parts += struct.pack(">i", len(content)), content
    return b"".join(parts)


def _batches(rows: Sequence[Sequence[Field]]) -> Iterator[Sequence[Sequence[Field]]]:
    start, size_bytes = 0, 0
    for stop, row in enumerate(rows, 1):
        size_bytes += sum(value.nbytes for value in row if isinstance(value, np.ndarray))
        if size_bytes >= _BATCH_BYTES or stop == len(rows):
            yield rows[start:stop]
            start, size_bytes = stop, 0


def _insert_statement(table: str, columns: Sequence[str], sql_types: Sequence[str]) -> str:
    values = (
        f"pg_temp.{_CONVERTERS[sql_type]}(unnest(${number}::bytea[]))"
        if sql_type in _CONVERTERS
        else f"unnest(${number}::{sql_type}[])"
        for number, sql_type in enumerate(sql_types, 1)
    )
    names = ", ".join(sql.Identifier(column).as_string() for column in columns)
    return f"INSERT INTO {table} ({names}) SELECT {', '.join(values)}"


@contextmanager
def inserting(
    table: Sequence[str], columns: Sequence[str], rows: Sequence[Sequence[Field]]
) -> Iterator[None]:
    """Insert the rows while the caller does other work, for which it may not use the database.

    Call it in a transaction, whose rollback removes what it has set up if anything fails.
    """
    name, is_abandoned = sql.Identifier(*table).as_string(), Event()
    with connection.cursor() as cursor:
        cursor.execute(_TYPES, [name])
        of_table = {column: (sql_type, oid) for column, sql_type, oid in cursor.fetchall()}
        for sql_type, converter in _CONVERTERS.items():
            cursor.execute(_RETYPE.format(name=converter, takes="bytea", gives=sql_type))
    types = [of_table[column] for column in columns]
    statement = _insert_statement(name, columns, [sql_type for sql_type, _oid in types]).encode()
    server = connection.connection.pgconn

    def send() -> None:
        for batch in _batches(rows):
            if is_abandoned.is_set():
                return
            by_column = zip(zip(*batch, strict=True), types, strict=True)
            parameters = [_column_parameter(values, *kind) for values, kind in by_column]
            # libpq's own call holds no GIL. A cursor would wait for it whenever the socket fills.
            result = server.exec_params(
                statement, parameters, None, [pq.Format.BINARY] * len(types)
            )
            if result.status != pq.ExecStatus.COMMAND_OK:
                raise errors.error_from_result(result)

    with connection.wrap_database_errors, ThreadPoolExecutor(1) as sender:
        sending = sender.submit(send)
        try:
            yield
            sending.result()
        finally:
            is_abandoned.set()
    with connection.cursor() as cursor:
        cursor.execute("DROP FUNCTION pg_temp.as_reals(bytea), pg_temp.as_integers(bytea)")
