"""What a worker calls to have telegrams come in by themselves."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from django.db import connection
from django.urls import reverse

from core import jobs
from engine.geodesy import tokyo_to_jgd
from stations.telegrams.directory import Directory
from stations.telegrams.feed import read_feed_if_due
from stations.telegrams.folder import FolderWatcher

# A folder on a file server tells nobody of changes, so it is listed. That takes microseconds.
_FOLDER_PAUSE_S, _FEED_PAUSE_S, _RETRY_S = 0.05, 1, 2
_GRACE_S = 3

logger = logging.getLogger(__name__)


def _attempt(step: Callable[[], None]) -> bool:
    """Do a step, and say whether it worked. Nothing that goes wrong in it stops the worker."""
    try:
        step()
    except Exception as error:
        logger.warning("Receiving telegrams failed, and will be tried again: %r", error)
        connection.close()  # the database may have restarted
        return False
    return True


def _repeat(step: Callable[[], None], pause_s: float, ended: threading.Event) -> None:
    try:
        while not (jobs.ending.is_set() or ended.wait(pause_s if _attempt(step) else _RETRY_S)):
            pass
    finally:
        connection.close()


def _warm_up() -> None:
    """Do beforehand what only the first telegram would have to wait for."""
    tokyo_to_jgd(35, 135)
    reverse("admin:index")  # this loads every page
    Directory().candidates("", "", "", is_drill=False)


@contextmanager
def watching() -> Iterator[None]:
    """Watch the folder and read the feed meanwhile, each in a thread of its own."""
    ended = threading.Event()
    _attempt(_warm_up)
    threads = [
        threading.Thread(target=_repeat, args=[step, pause_s, ended], daemon=True)
        for step, pause_s in (
            (FolderWatcher().look, _FOLDER_PAUSE_S),
            (read_feed_if_due, _FEED_PAUSE_S),
        )
    ]
    for thread in threads:
        thread.start()
    try:
        yield
    finally:
        ended.set()
        for thread in threads:
            thread.join(_GRACE_S)


def drain() -> None:
    """Take what is in the folder now, and read the feed once if it is on and due."""
    _attempt(FolderWatcher(patient=False).look)
    _attempt(read_feed_if_due)
