"""Other jobs on this machine pause while an urgent one runs, in whichever process they are.

The date of one file says until when. It is never far ahead, so a crash can't leave them paused.
There is no Django here, since the wave solver pauses too.
"""

import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

FILE_NAME = "pause-until"  # in the home
_LONGEST_PAUSE_S = 20
_AFTERWARDS_S = 1  # for the screens to draw the result, or for the next urgent job to begin
_LOOK_AGAIN_S = 0.05

_urgent_threads: list[int] = []


def _pause_for(path: Path, seconds: float) -> None:
    with suppress(OSError):  # the urgent job matters more than the pause
        path.touch()
        os.utime(path, (time.time() + seconds,) * 2)


@contextmanager
def right_of_way(path: Path) -> Iterator[None]:
    """Have the other jobs pause meanwhile, and for a moment after."""
    _urgent_threads.append(threading.get_ident())
    _pause_for(path, _LONGEST_PAUSE_S)
    try:
        yield
    finally:
        _urgent_threads.remove(threading.get_ident())
        _pause_for(path, _LONGEST_PAUSE_S if _urgent_threads else _AFTERWARDS_S)


def give_way(path: Path) -> None:
    """Wait until the pause is over, unless this thread is doing an urgent job itself."""
    if threading.get_ident() in _urgent_threads:
        return
    with suppress(OSError):  # there has been no urgent job yet
        # A date further ahead comes from a clock that was set back.
        while 0 < path.stat().st_mtime - time.time() <= _LONGEST_PAUSE_S:
            time.sleep(_LOOK_AGAIN_S)
