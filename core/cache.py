"""What is costly to make and can be made again, kept in the database for every process to share.

Nothing is ever invalidated: a key names all that its content depends on, and the code that made it.
"""

import hashlib
import logging
import os
import threading
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

from django.db import Error, connection, transaction

from core.array_columns import binary_cursor
from core.full_disk import database_has_no_room

MOST_BYTES = 500_000_000
_BYTES_BETWEEN_TRIMS = MOST_BYTES // 50
_PACKAGES = ("config", "core", "engine", "ground", "scenarios", "stations")
# The newest are kept, by the day of their last use and then by when they were stored.
_TRIM = """DELETE FROM cache.item WHERE key IN (SELECT key FROM (
        SELECT key, sum(length(content)) OVER (ORDER BY used_on DESC, age(xmin), key) AS kept_bytes
        FROM cache.item) listed WHERE kept_bytes > %s)"""

logger = logging.getLogger(__name__)
# Thirty browsers that ask for one new tile wait for the first, and don't each draw it.
_makers = [threading.RLock() for _number in range(64)]
_bytes_since_trim = _BYTES_BETWEEN_TRIMS


@cache
def _code_stamp() -> str:
    """A digest that changes with any file of the code, its templates or its translations."""
    digest, root = hashlib.sha256(), Path(__file__).parent.parent
    for package in _PACKAGES:
        for folder, subfolders, names in os.walk(root / package):
            subfolders[:] = sorted(set(subfolders) - {"__pycache__", "static"})
            for name in sorted(names):
                if name.endswith((".py", ".html", ".mo")):
                    status = Path(folder, name).stat()
                    digest.update(f"{name} {status.st_size} {status.st_mtime_ns}".encode())
    return digest.hexdigest()


def _read(key: str) -> bytes | None:
    query = "SELECT content, used_on < current_date FROM cache.item WHERE key = %s"
    with connection.wrap_database_errors, binary_cursor() as cursor:
        row = cursor.execute(query, [key], binary=True, prepare=False).fetchone()
    if row and row[1]:
        _try_later("UPDATE cache.item SET used_on = current_date WHERE key = %s", key)
    return row[0] if row else None


def _try(statement: str, *parameters: object) -> None:
    """A cache that can't be written, as on a full disk, only makes things slower."""
    try:
        if not database_has_no_room():
            with transaction.atomic(), connection.wrap_database_errors, binary_cursor() as cursor:
                cursor.execute(statement, parameters, prepare=False)
    except Error as error:
        logger.warning("The cache could not be written: %s", error)


def _try_later(statement: str, *parameters: object) -> None:
    """After the caller's transaction, which may be read-only or be rolled back."""
    transaction.on_commit(partial(_try, statement, *parameters))


def _write(key: str, content: bytes) -> None:
    global _bytes_since_trim  # noqa: PLW0603
    _try_later("INSERT INTO cache.item VALUES (%s, %b) ON CONFLICT DO NOTHING", key, content)
    _bytes_since_trim += len(content)
    if _bytes_since_trim >= _BYTES_BETWEEN_TRIMS:
        _bytes_since_trim = 0
        _try_later(_TRIM, MOST_BYTES)


def _key(depends_on: tuple[object, ...]) -> str:
    return hashlib.sha256(repr((_code_stamp(), depends_on)).encode()).hexdigest()


def already_cached(depends_on: tuple[object, ...]) -> bytes | None:
    """What `cached` has kept for this, if anything. It spares a caller costly preparations."""
    return _read(_key(depends_on))


def cached(depends_on: tuple[object, ...], make: Callable[[], bytes]) -> bytes:
    """What `make` returns, made only once for equal `depends_on`, whose repr must tell it all.

    `make` may not use the cache itself, since two threads could then wait for each other.
    """
    key = _key(depends_on)
    if (content := _read(key)) is not None:
        return content
    with _makers[hash(key) % len(_makers)]:
        if (content := _read(key)) is None:
            _write(key, content := make())
    return content
