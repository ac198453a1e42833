"""Move numpy arrays to and from PostgreSQL array columns, in its binary format.

An array is a 20-byte header, then each element after its 4-byte length, all big-endian. With no
NULLs (unknown is NaN) that is a fixed stride, which numpy fills and reads without a Python loop.
"""

import struct
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any

import numpy as np
import psycopg
from django.db import connection
from numpy.typing import DTypeLike
from psycopg import sql

from core.stored_arrays import (
    ELEMENT_OIDS,
    NULL_FIELD,
    inserting,
    may_send_stored_forms,
    plain_bytes,
)
from core.stored_arrays import Array as Array
from core.stored_arrays import Field as Field
from engine.cells import Cells
from engine.mesh import Mesh

ArrayWatcher = Callable[[str, bytes | memoryview], None]

_HEADER_BYTES = 20
_COPY_OPENING = b"PGCOPY\n\xff\r\n\x00" + bytes(8)
_COPY_CLOSING = b"\xff\xff"
_SEND_BYTES = 2 << 20


@cache
def _wire_type(dtype: np.dtype[Any]) -> np.dtype[Any]:
    return np.dtype([("length", ">i4"), ("value", dtype.newbyteorder(">"))])


class _Encoder:
    """Gives a field's bytes, without the length that goes before them. They last until the next."""

    def __init__(self) -> None:
        # For each type: a buffer whose lengths are filled in once, and the values between those.
        self._buffers: dict[np.dtype[Any], tuple[memoryview, Array]] = {}

    def _buffer_for(self, array: Array) -> tuple[memoryview, Array]:
        if array.dtype not in self._buffers or len(self._buffers[array.dtype][1]) < len(array):
            wire_type = _wire_type(array.dtype)
            buffer = bytearray(_HEADER_BYTES + wire_type.itemsize * len(array))
            elements = np.frombuffer(buffer, wire_type, offset=_HEADER_BYTES)
            elements["length"] = array.itemsize
            self._buffers[array.dtype] = memoryview(buffer), elements["value"]
        return self._buffers[array.dtype]

    def __call__(self, value: Field) -> bytes | memoryview:
        if value is None:
            return b""
        if not isinstance(value, np.ndarray) or value.ndim == 2:
            return plain_bytes(value)
        buffer, values = self._buffer_for(value)
        # One dimension, no NULLs, the type, the count, and the first index.
        struct.pack_into(">5i", buffer, 0, 1, 0, ELEMENT_OIDS[value.dtype], len(value), 1)
        values[: len(value)] = value
        return buffer[: _HEADER_BYTES + _wire_type(value.dtype).itemsize * len(value)]


def _decode(data: bytes | None, dtype: DTypeLike) -> Array:
    if data is None:
        return np.empty(0, np.float32)
    if dtype is bytes:
        return np.frombuffer(data, "<f4")
    return np.frombuffer(data, _wire_type(np.dtype(dtype)), offset=_HEADER_BYTES)["value"].astype(
        dtype
    )


def binary_cursor() -> psycopg.Cursor[Any]:
    """A cursor on Django's connection, whose own cursors bind in the client and can't be binary."""
    connection.ensure_connection()
    return psycopg.Cursor(connection.connection)


def _is_array(value: Field) -> bool:
    return value is None or isinstance(value, np.ndarray)


def _encoded_rows(
    columns: Sequence[str], rows: Iterable[Sequence[Field]], on_array: ArrayWatcher | None
) -> Iterator[bytearray]:
    """The body of a binary COPY, in parts."""
    pending, encode = bytearray(), _Encoder()
    for row in rows:
        pending += struct.pack(">h", len(row))
        for column, value in zip(columns, row, strict=True):
            encoded = encode(value)
            if on_array and _is_array(value):
                on_array(column, encoded)
            pending += NULL_FIELD if value is None else struct.pack(">i", len(encoded))
            pending += encoded
        if len(pending) > _SEND_BYTES:
            yield pending
            pending = bytearray()
    yield pending


def _show_arrays(
    columns: Sequence[str], rows: Iterable[Sequence[Field]], on_array: ArrayWatcher
) -> None:
    encode = _Encoder()
    for row in rows:
        for column, value in zip(columns, row, strict=True):
            if _is_array(value):
                on_array(column, encode(value))


def copy_rows(
    table: Sequence[str],
    columns: Sequence[str],
    rows: Iterable[Sequence[Field]],
    on_array: ArrayWatcher | None = None,
    *,
    is_large: bool = False,
) -> None:
    """Add rows to (schema, table). Each value's numpy type must be that of its column.

    `on_array` is shown each array's column and its bytes, as PostgreSQL would send them back; it
    may not keep them. Only an array may be None, and is then NULL and has no bytes. A table of
    floats is for a bytea: half the bytes of an array, and nothing to parse. `is_large` takes a way
    that costs more to set up and less for each number; its arrays must be of float32 or int32.
    """
    if is_large and may_send_stored_forms():
        with inserting(table, columns, rows := list(rows)):
            if on_array:
                _show_arrays(columns, rows, on_array)
        return
    statement = sql.SQL("COPY {} ({}) FROM STDIN (FORMAT binary)").format(
        sql.Identifier(*table), sql.SQL(", ").join(map(sql.Identifier, columns))
    )
    with (
        connection.wrap_database_errors,
        binary_cursor() as cursor,
        cursor.copy(statement) as copy,
        # It sends one part to the server while the next is being encoded.
        ThreadPoolExecutor(1) as sender,
    ):
        sending = sender.submit(copy.write, _COPY_OPENING)
        for part in _encoded_rows(columns, rows, on_array):
            sending.result()
            sending = sender.submit(copy.write, part)
        sending.result()
        copy.write(_COPY_CLOSING)


def read_blocks(
    table: Sequence[str],
    owner: tuple[str, int],
    columns: dict[str, DTypeLike],
    blocks: Array | None = None,
    only: tuple[str, str] | None = None,
) -> Iterator[tuple[int, list[Array]]]:
    """The `block` and array columns of each row that has the owner (column, id), by block.

    The type `bytes` is for a table of floats that `copy_rows` put in a bytea. It comes back flat.
    An array that is NULL comes back empty.
    `only` is a further column, and the text that it must hold.
    """
    query = sql.SQL("SELECT block, {} FROM {} WHERE {} = %s {} {} ORDER BY block").format(
        sql.SQL(", ").join(
            sql.SQL("{}" if dtype is bytes else "array_send({})").format(sql.Identifier(name))
            for name, dtype in columns.items()
        ),
        sql.Identifier(*table),
        sql.Identifier(owner[0]),
        sql.SQL("" if blocks is None else "AND block = ANY(%s::integer[])"),
        sql.SQL("AND {} = {}").format(sql.Identifier(only[0]), only[1]) if only else sql.SQL(""),
    )
    parameters: list[int | str] = [owner[1]]
    if blocks is not None:  # a wide tile names thousands, and psycopg is slow to write a list
        parameters.append("{" + ",".join(map(str, blocks.tolist())) + "}")
    with connection.wrap_database_errors, binary_cursor() as cursor:
        for block, *arrays in cursor.execute(query, parameters, binary=True, prepare=False):
            yield block, list(map(_decode, arrays, columns.values()))


def copy_cells(table: Sequence[str], owner: tuple[str, int], column: str, cells: Cells) -> None:
    """Into a table that has a row for each block: `block`, `place`, and a bytea `column`."""
    rows: Any = (
        [np.int64(owner[1]), np.int32(block), places.astype(np.int32), values]
        for block, places, values in cells.blocks()
    )
    copy_rows(table, [owner[0], "block", "place", column], rows)


def read_cells(
    table: Sequence[str],
    owner: tuple[str, int],
    column: str,
    mesh: Mesh,
    blocks: Array | None = None,
) -> Cells | None:
    """What `copy_cells` stored; None if there is no cell."""
    keys, parts = [], []
    for block, (places, values) in read_blocks(
        table, owner, {"place": np.int32, column: bytes}, blocks
    ):
        keys.append(places.astype(np.int64) + block * mesh.block_cells)
        parts.append(values.reshape(-1, len(places)))
    return Cells(mesh, np.concatenate(keys), np.hstack(parts)) if keys else None
