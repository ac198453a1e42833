"""Transactions and locks."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.db import Error, connection, transaction


@contextmanager
def one_moment() -> Iterator[None]:
    """Have every query inside see the same data, whatever is being imported meanwhile."""
    outermost = not connection.in_atomic_block
    with transaction.atomic():
        if outermost:
            with connection.cursor() as cursor:
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
        yield


@contextmanager
def lock_if_free(*key: int) -> Iterator[bool]:
    """Whether this connection got the advisory lock of one or two numbers, until the block ends."""
    arguments = ", ".join(["%s"] * len(key))
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT pg_try_advisory_lock({arguments})", key)
        held = cursor.fetchone()[0]
    try:
        yield held
    finally:
        if held:
            with suppress(Error), connection.cursor() as cursor:  # a lost connection holds none
                cursor.execute(f"SELECT pg_advisory_unlock({arguments})", key)
