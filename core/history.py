"""Tell the history who is acting. Triggers write it, so bulk imports and SQL are in it too."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.db import Error, connection


def act_as(name: str) -> None:
    with connection.cursor() as cursor:
        cursor.execute("SELECT set_config('yuremap.user', %s, false)", [name])


@contextmanager
def acting_as(name: str) -> Iterator[None]:
    """Changes made inside are recorded under this name."""
    act_as(name)
    try:
        yield
    finally:
        with suppress(Error):  # a broken connection or transaction forgets the name by itself
            act_as("")
