"""Tell a full disk from other failures, whether a file or the database ran into it."""

import errno

from psycopg.errors import DiskFull

from engine.messages import Message as _

FULL_DISK = _(
    "The disk is full, so nothing was stored, and nothing was lost. Ask the administrator to free "
    "space for the data folder and for temporary files (TMPDIR), then try again."
)


def is_full_disk(error: BaseException | None) -> bool:
    """Whether this error, or one that it arose from, is a lack of space."""
    while error:
        if isinstance(error, DiskFull) or (
            isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        ):
            return True
        error = error.__cause__ or error.__context__
    return False
