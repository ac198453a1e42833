"""Keep a worker process running beside the site."""

import logging
import os
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from django.conf import settings
from django.db import Error, connection

from core.background import in_background
from core.jobs import tidy_up

_RESTART_DELAY_S = 3
_GRACE_S = 5

logger = logging.getLogger(__name__)


def _start_worker() -> subprocess.Popen[bytes]:
    name = connection.settings_dict["OPTIONS"].get("application_name", "")
    return subprocess.Popen(
        [sys.executable, "-m", "config", "worker", "--follow-stdin"],
        cwd=Path(__file__).parent.parent,
        env=os.environ | {"PGAPPNAME": name, "YUREMAP_HOME": str(settings.HOME)},
        stdin=subprocess.PIPE,  # closes however this process ends, and the worker follows
        start_new_session=True,  # Ctrl-C is ours to pass on
    )


def _supervise(ending: threading.Event) -> None:
    while not ending.is_set():
        with _start_worker() as worker:
            while worker.poll() is None and not ending.wait(0.5):
                pass
            worker.terminate()
            try:
                worker.wait(_GRACE_S)
            except subprocess.TimeoutExpired:
                worker.kill()
        if not ending.is_set():
            logger.warning("The worker ended with status %s; restarting it", worker.returncode)
            ending.wait(_RESTART_DELAY_S)


@contextmanager
def supervised_worker(*, enabled: bool = True) -> Iterator[None]:
    """On leaving, a job in hand gets a few seconds to finish, and is then marked as failed."""
    if not enabled:
        yield
        return
    try:
        with in_background(_supervise):
            yield
    finally:
        connection.close()  # the database may have restarted since
        with suppress(Error):
            tidy_up()
