"""Read the backups of the first release, which hold an archive in pg_dump's custom format.

pg_restore refuses an archive from a later version than its own, and writes SQL that an earlier
server refuses. So the archive is read here: versions 1.14 (PostgreSQL 14 and 15), 1.15 (16) and
1.16 (17 and 18). Its layout is a header, a list of entries, and then each table's data in turn.
"""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO
from zipfile import ZipFile

from config.backups.archive import Step

_DUMP = "database.dump"
_CUSTOM_FORMAT = _DATA_BLOCK = 1
_TIME_FIELDS = 7
# The database, its public schema and PostGIS are there already, and may belong to somebody else.
_SKIPPED_KINDS = {b"DATABASE", b"DATABASE PROPERTIES", b"EXTENSION", b"ACL", b"STATISTICS DATA"}
_SKIPPED_ENTRIES = {(b"SCHEMA", b"public"), (b"TABLE DATA", b"spatial_ref_sys")}
_SKIPPED_COMMENTS = (b"SCHEMA public", b"DATABASE ", b"EXTENSION ")


@dataclass(frozen=True)
class _Entry:
    number: int
    has_data: bool
    name: bytes
    kind: bytes
    sql: bytes

    @property
    def is_skipped(self) -> bool:
        return (
            self.kind in _SKIPPED_KINDS
            or (self.kind, self.name) in _SKIPPED_ENTRIES
            or (self.kind == b"COMMENT" and self.name.startswith(_SKIPPED_COMMENTS))
        )


class _Dump:
    """It raises EOFError or ValueError where the archive is damaged."""

    def __init__(self, stream: IO[bytes]) -> None:
        self.stream = stream
        magic = self._bytes(5)
        major, minor, _revision, self.int_bytes, self.offset_bytes, layout = self._bytes(6)
        self.version = (major, minor)
        if magic != b"PGDMP" or layout != _CUSTOM_FORMAT or self.version < (1, 14):
            raise ValueError("not a custom archive")
        # That release asked for gzip. A pg_dump that was built without it compressed nothing.
        self.is_compressed = bool(self._bytes(1)[0] if self.version >= (1, 15) else self._int())
        for _field in range(_TIME_FIELDS):
            self._int()
        self._texts(3)  # the database's name, and the versions of its server and of pg_dump

    def _bytes(self, count: int) -> bytes:
        if count < 0 or len(data := self.stream.read(count)) < count:
            raise EOFError
        return data

    def _int(self) -> int:
        data = self._bytes(1 + self.int_bytes)
        size = int.from_bytes(data[1:], "little")
        return -size if data[0] else size

    def _text(self) -> bytes | None:
        length = self._int()
        return None if length < 0 else self._bytes(length)

    def _texts(self, count: int) -> list[bytes]:
        return [self._text() or b"" for _each in range(count)]

    def _entry(self) -> _Entry:
        number, has_data = self._int(), bool(self._int())
        _catalogue, _oid, name, kind = self._texts(4)
        self._int()  # its section
        definition, _drop, copy, _schema, _tablespace, _access_method = self._texts(6)
        if self.version >= (1, 16):
            self._int()  # the kind of relation
        self._texts(2)  # its owner, and whether it has OIDs
        while self._text() is not None:  # what it depends on
            pass
        self._bytes(1 + self.offset_bytes)  # where its data begins
        return _Entry(number, has_data, name, kind, copy or definition)

    def entries(self) -> list[_Entry]:
        """In the order in which they are to be restored."""
        return [self._entry() for _each in range(self._int())]

    def data(self, entry: _Entry) -> Iterator[bytes]:
        """The next block, which must be this entry's, as COPY's text."""
        if (self._bytes(1)[0], self._int()) != (_DATA_BLOCK, entry.number):
            raise ValueError("data out of order")
        decompressor = zlib.decompressobj()
        while length := self._int():
            chunk = self._bytes(length)
            yield decompressor.decompress(chunk) if self.is_compressed else chunk
        if self.is_compressed and not decompressor.eof:
            raise EOFError


def steps(archive: ZipFile) -> Iterator[Step]:
    with archive.open(_DUMP) as stream:
        dump = _Dump(stream)
        for entry in dump.entries():
            data = dump.data(entry) if entry.has_data else None
            if entry.sql and not entry.is_skipped:
                yield Step(entry.sql, data)
            for _unused in data or ():
                pass
        stream.read()  # at its end, the zip checks the member's CRC
