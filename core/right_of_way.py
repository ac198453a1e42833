"""Other jobs pause while an urgent one runs, in whichever process they are.

The urgent job holds an advisory lock, which goes with its process however that ends. The others
look for the lock as they start, and whenever they report their progress.
"""

import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.db import Error, connection

_KEY = [zlib.crc32(b"right of way") >> 1, 0]
_LOOK_AGAIN_S = 0.1
_LONGEST_PAUSE_S = 30  # in case the urgent job is waiting for something that this one holds
# NULL if nobody has it, and false if this connection is among those that do.
_ONLY_OTHERS_HAVE_IT = """
    SELECT bool_and(pid <> pg_backend_pid()) FROM pg_locks
    WHERE locktype = 'advisory' AND (classid, objid, objsubid) = (%s, %s, 2)
        AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
"""


@contextmanager
def right_of_way() -> Iterator[None]:
    """Have the other jobs pause meanwhile. Several urgent jobs can have it at once."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock_shared(%s, %s)", _KEY)
    try:
        yield
    finally:
        with suppress(Error), connection.cursor() as cursor:  # a lost connection holds none
            cursor.execute("SELECT pg_advisory_unlock_shared(%s, %s)", _KEY)


def _another_has_it() -> bool:
    with connection.cursor() as cursor:
        cursor.execute(_ONLY_OTHERS_HAVE_IT, _KEY)
        return bool(cursor.fetchone()[0])


def give_way() -> None:
    """Wait until no urgent job is running. A transaction goes on, since it may hold locks."""
    deadline = time.monotonic() + _LONGEST_PAUSE_S
    while not connection.in_atomic_block and _another_has_it() and time.monotonic() < deadline:
        time.sleep(_LOOK_AGAIN_S)
