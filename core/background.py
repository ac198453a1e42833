"""Work that goes on in a thread for as long as a block lasts."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def in_background(
    work: Callable[[threading.Event], None], grace_s: float | None = None
) -> Iterator[None]:
    """Run `work` in a thread. On leaving, set its event and wait for it, at most `grace_s`."""
    ending = threading.Event()
    thread = threading.Thread(target=work, args=[ending], daemon=True)
    thread.start()
    try:
        yield
    finally:
        ending.set()
        thread.join(grace_s)
