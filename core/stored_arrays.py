"""Hand PostgreSQL arrays in the form in which it stores them, and so spare it parsing each number.

That parsing is half the time of storing a national run. The form is ArrayType, in PostgreSQL's
array.h, which pg_upgrade keeps the same across versions. Only a superuser may use it, as in the
private database; any other role sends arrays the usual way, and the same values are stored.
"""

import struct
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from django.db import connection
from numpy.typing import NDArray
from psycopg import sql

ELEMENT_OIDS = {np.dtype(np.int16): 21, np.dtype(np.int32): 23, np.dtype(np.float32): 700}
_INLET = ("pg_temp", "inlet")
# `byteasend` returns a copy of its argument, whatever types it is declared with.
_RETYPE = (
    "CREATE FUNCTION pg_temp.{name}({takes}) RETURNS {gives}"
    " IMMUTABLE STRICT LANGUAGE internal AS 'byteasend';"
)
_CONVERTERS = {"real[]": "as_reals", "integer[]": "as_integers"}
_TYPES = """SELECT attname, format_type(atttypid, NULL) FROM pg_attribute
    WHERE attrelid = %s::regclass AND attnum > 0"""
_MAKE_INLET = """
    CREATE TEMPORARY VIEW inlet AS SELECT {inlet_columns};
    CREATE FUNCTION pg_temp.pass_on() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
        IF {is_mistyped} THEN
            RAISE datatype_mismatch USING MESSAGE = 'An array is not of its column''s type.';
        END IF;
        INSERT INTO {table} ({columns}) VALUES ({values});
        RETURN NEW;
    END $$;
    CREATE TRIGGER pass_on INSTEAD OF INSERT ON pg_temp.inlet
        FOR EACH ROW EXECUTE FUNCTION pg_temp.pass_on();
"""
_DROP_INLET = """DROP VIEW pg_temp.inlet;
    DROP FUNCTION pg_temp.pass_on(), pg_temp.as_reals(bytea), pg_temp.as_integers(bytea)"""


def stored_form(array: NDArray[Any]) -> bytes:
    """One dimension, no NULLs, the type, the count and the first index; and then the numbers."""
    return struct.pack("=5i", 1, 0, ELEMENT_OIDS[array.dtype], len(array), 1) + array.tobytes()


def _heading_of(kind: str) -> bytes:
    """How the stored form of any array of this SQL type begins."""
    return stored_form(np.zeros(1, np.float32 if kind == "real[]" else np.int32))[:12]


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


@contextmanager
def inlet_to(table: Sequence[str], columns: Sequence[str]) -> Iterator[Sequence[str]]:
    """Yields a view to COPY into, whose arrays are stored forms. It passes its rows to the table.

    Call it in a transaction, whose rollback removes the view if anything fails.
    """
    name = sql.Identifier(*table).as_string()
    with connection.cursor() as cursor:
        cursor.execute(_TYPES, [name])
        types = dict(cursor.fetchall())
        own = [(sql.Identifier(column).as_string(), types[column]) for column in columns]
        for kind, converter in _CONVERTERS.items():
            cursor.execute(_RETYPE.format(name=converter, takes="bytea", gives=kind))
        cursor.execute(
            _MAKE_INLET.format(
                table=name,
                is_mistyped=" OR ".join(
                    f"substr(NEW.{column}, 1, 12) <> '\\x{_heading_of(kind).hex()}'"
                    for column, kind in own
                    if kind in _CONVERTERS
                ),
                columns=", ".join(column for column, _kind in own),
                inlet_columns=", ".join(
                    f"NULL::{'bytea' if kind in _CONVERTERS else kind} AS {column}"
                    for column, kind in own
                ),
                values=", ".join(
                    f"pg_temp.{_CONVERTERS[kind]}(NEW.{column})"
                    if kind in _CONVERTERS
                    else f"NEW.{column}"
                    for column, kind in own
                ),
            )
        )
        yield _INLET
        cursor.execute(_DROP_INLET)
