"""Do part of a worker's work in a process of its own, where no other job can hold Python's lock.

The process is forked, so it starts at once and shares the loaded code. A process with threads
can't safely fork, so a keeper without any stands in between, and forks it again if it dies.
Both die with the worker, however that ends.
"""

import logging
import multiprocessing
import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from multiprocessing.connection import wait

from django.db import connections

from core import jobs

_FORKS = multiprocessing.get_context("fork")
_POLL_S, _RESTART_DELAY_S = 0.1, 1

logger = logging.getLogger(__name__)


def _parent_sentinel() -> int:
    """A descriptor that becomes readable when the process that forked this one has gone."""
    parent = multiprocessing.parent_process()
    assert parent
    return parent.sentinel


def _die_with_parent() -> None:
    wait([_parent_sentinel()])
    os._exit(1)


def _work_while_kept(work: Callable[[], None]) -> None:
    threading.Thread(target=_die_with_parent, daemon=True).start()
    work()


def _keep(work: Callable[[], None]) -> None:
    """Have the work go on until `jobs.ending`, which the signal handlers of a worker set."""
    while not jobs.ending.is_set():
        process = _FORKS.Process(target=_work_while_kept, args=[work])
        process.start()
        while process.is_alive():
            if _parent_sentinel() in wait([_parent_sentinel(), process.sentinel], _POLL_S):
                process.kill()
                return
            if jobs.ending.is_set():
                process.terminate()  # it finishes the job in hand
        if not jobs.ending.is_set():
            logger.warning(
                "The urgent worker ended with status %s; restarting it", process.exitcode
            )
            time.sleep(_RESTART_DELAY_S)


@contextmanager
def side_process(work: Callable[[], None]) -> Iterator[None]:
    """Enter it before any thread is started. On leaving, the work is ended and waited for."""
    connections.close_all()  # a connection can't be shared
    keeper = _FORKS.Process(target=_keep, args=[work])
    keeper.start()
    try:
        yield
    finally:
        keeper.terminate()
        keeper.join()
