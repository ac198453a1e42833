"""Read a table's rows as `COPY … TO STDOUT` gives them, by a quicker way where there is one.

Nearly all of an archive is arrays of numbers, which the server sends one number at a time. For a
superuser, as in the private database, it can hand over an array's stored bytes whole, and NumPy
puts them into COPY's binary form. The bytes come out the same either way.
"""

import math
import struct
from collections.abc import Generator, Iterator
from typing import Any

import numpy as np
import psycopg
from psycopg.abc import Buffer

# The bytes of one element, by the OID of its type: int8, int2, int4, float4 and float8.
_ELEMENT_BYTES = {20: 8, 21: 2, 23: 4, 700: 4, 701: 8}
_STORED_BYTES = """
CREATE FUNCTION pg_temp.stored_bytes(anyarray) RETURNS bytea
IMMUTABLE STRICT LANGUAGE internal AS 'byteasend'
"""
_PROBES = """
SELECT pg_temp.stored_bytes(probe), array_send(probe)
FROM (VALUES ('{1.5,-2}'::float8[]), ('{{1,NULL},{3,4}}')) probes (probe)
"""
_COLUMNS = """
SELECT quote_ident(attname), typcategory = 'A' AND typelem = ANY(%s::oid[])
FROM pg_attribute JOIN pg_type t ON t.oid = atttypid
WHERE attrelid = %s::regclass AND attnum > 0 AND NOT attisdropped AND attgenerated = ''
ORDER BY attnum
"""
_HEAD, _FOOT = b"PGCOPY\n\xff\r\n\0" + bytes(8), b"\xff\xff"
_NULL_LENGTH = -1
_LENGTH_WORD_BYTES = 4  # offsets in a stored array count it, though it is not handed over


def as_sent(stored: bytes) -> bytes:
    """An array in COPY's binary form, from its stored form (ArrayType, in PostgreSQL's array.h)."""
    dimensions, data_offset, element_type = struct.unpack_from("<3i", stored)
    bounds = struct.unpack_from(f"<{2 * dimensions}i", stored, 12)
    lengths, first_indexes = bounds[:dimensions], bounds[dimensions:]
    has_nulls, after_bounds = data_offset != 0, 12 + 8 * dimensions
    head = struct.pack(">3i", dimensions, has_nulls, element_type)
    head += b"".join(struct.pack(">2i", *pair) for pair in zip(lengths, first_indexes, strict=True))

    count, size = math.prod(lengths) if dimensions else 0, _ELEMENT_BYTES[element_type]
    elements = np.empty(count, [("length", ">i4"), ("value", f">u{size}")])
    if not has_nulls:
        elements["length"] = size
        elements["value"] = np.frombuffer(stored, f"<u{size}", count, after_bounds)
        return head + elements.tobytes()

    bitmap = np.frombuffer(stored, np.uint8, offset=after_bounds)
    is_present = np.unpackbits(bitmap, count=count, bitorder="little").view(bool)
    values = np.frombuffer(stored, f"<u{size}", is_present.sum(), data_offset - _LENGTH_WORD_BYTES)
    elements["length"] = np.where(is_present, size, _NULL_LENGTH)
    elements["value"][is_present] = values
    # A NULL is sent as its length alone.
    word_bytes = min(size, 4)
    is_sent = np.ones((count, (4 + size) // word_bytes), bool)
    is_sent[:, 4 // word_bytes :] = is_present[:, None]
    return head + elements.view(f"u{word_bytes}")[is_sent.ravel()].tobytes()


def allow_stored_bytes(database: psycopg.Connection[Any]) -> bool:
    """Call it before the transaction. False if this role may not, or the bytes would differ."""
    try:
        database.execute(_STORED_BYTES)
        return all(as_sent(stored) == sent for stored, sent in database.execute(_PROBES))
    except (psycopg.Error, struct.error, KeyError, ValueError):
        return False


def _from_stored_bytes(
    cursor: psycopg.Cursor[Any], table: str, is_array_by_column: dict[str, bool]
) -> Iterator[bytes]:
    selected = ", ".join(
        f"pg_temp.stored_bytes({name})" if is_array else name
        for name, is_array in is_array_by_column.items()
    )
    yield _HEAD
    with cursor.copy(
        f"COPY (SELECT {selected} FROM ONLY {table}) TO STDOUT (FORMAT binary)"
    ) as copy:
        copy.set_types(["bytea"] * len(is_array_by_column))  # which leaves each as it was sent
        for row in copy.rows():
            parts = [struct.pack(">h", len(row))]
            for value, is_array in zip(row, is_array_by_column.values(), strict=True):
                if value is None:
                    parts.append(struct.pack(">i", _NULL_LENGTH))
                else:
                    sent = as_sent(value) if is_array else value
                    parts += [struct.pack(">i", len(sent)), sent]
            yield b"".join(parts)
    yield _FOOT


def copied(
    cursor: psycopg.Cursor[Any], table: dict[str, Any], has_stored_bytes: bool
) -> Generator[Buffer, None, None]:
    """The data of a table in the manifest. Afterwards the cursor has the number of its rows."""
    if has_stored_bytes and table["format"] == "binary":
        columns = dict(cursor.execute(_COLUMNS, [list(_ELEMENT_BYTES), table["name"]]).fetchall())
        if any(columns.values()):
            yield from _from_stored_bytes(cursor, table["name"], columns)
            return
    statement = f"COPY {table['name']} ({table['columns']}) TO STDOUT (FORMAT {table['format']})"
    with cursor.copy(statement) as copy:
        yield from copy
