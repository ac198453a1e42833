"""What `serve` sees to in the background: the daily backup, and a database that has crashed."""

import logging
import threading
import time
from contextlib import AbstractContextManager

from django.conf import settings
from django.db import connection

from config.backups import automatic
from core.background import in_background
from core.jobs import Cancelled

ROUND_S = 20
# A machine that is switched off at night makes its backup soon after it starts.
_BACKUP_CHECK_S = 1800

logger = logging.getLogger(__name__)


def _restart_if_crashed() -> None:
    cluster = settings.PRIVATE_CLUSTER
    try:
        if cluster and cluster.has_crashed():
            cluster.start()
    except Exception as error:
        logger.warning("The database is down, and can't be started yet: %s", error)


def _back_up_if_due(ending: threading.Event) -> None:
    def carry_on() -> None:
        if ending.is_set():
            raise Cancelled

    try:
        automatic.make_if_due(carry_on)
    except Cancelled:
        pass
    except Exception as error:
        logger.warning("The daily backup failed, and will be tried again: %s", error)
    finally:
        connection.close()


def _take_care(ending: threading.Event) -> None:
    next_check = 0.0
    while not ending.wait(ROUND_S):
        _restart_if_crashed()
        if time.monotonic() >= next_check:
            _back_up_if_due(ending)
            next_check = time.monotonic() + _BACKUP_CHECK_S


def caretaker() -> AbstractContextManager[None]:
    """On leaving, a backup in hand is abandoned."""
    return in_background(_take_care)
