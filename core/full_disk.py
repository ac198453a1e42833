"""Tell a full disk from other failures, whether a file or the database ran into it."""

import errno
import shutil
from pathlib import Path

import psycopg
from django.conf import settings

from engine.messages import Message as _

FULL_DISK = _(
    "The disk is full, so nothing was stored, and nothing was lost. Ask the administrator to free "
    "space for the data folder and for temporary files (TMPDIR), then try again."
)
# PostgreSQL writes its log in files of 16 MB, and shuts down if it can't make the next one.
DATABASE_RESERVE_BYTES = 64_000_000
_NEARLY_FULL_BYTES, _NEARLY_FULL_SHARE = 2_000_000_000, 0.05


def is_nearly_full(folder: Path, needed_bytes: int = 0) -> bool:
    """Whether it is time to warn about this folder's disk."""
    disk = shutil.disk_usage(folder)
    return disk.free < max(_NEARLY_FULL_BYTES, _NEARLY_FULL_SHARE * disk.total, needed_bytes)


def database_has_no_room() -> bool:
    """Whether the private database's disk is as good as full. Another server's can't be seen."""
    if not settings.PRIVATE_CLUSTER:
        return False
    folder = settings.PRIVATE_CLUSTER.folder
    free_bytes = shutil.disk_usage(folder if folder.exists() else folder.parent).free
    return free_bytes < DATABASE_RESERVE_BYTES


def is_full_disk(error: BaseException | None) -> bool:
    """Whether this error, or one that it arose from, is a lack of space."""
    while error:
        if isinstance(error, psycopg.errors.DiskFull):
            return True
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            return True
        if isinstance(error, psycopg.OperationalError) and database_has_no_room():
            return True  # the server went down for it, and could not say so
        error = error.__cause__ or error.__context__
    return False
