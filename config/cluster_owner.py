"""The user that the private database runs as. PostgreSQL refuses to run as root."""

import os
import pwd
import subprocess
import sys
from pathlib import Path
from typing import Any

from engine.messages import Message as _
from engine.messages import Refusal


def owner_of(folder: Path) -> tuple[int, int]:
    """The user and group of the server whose cluster is in this folder."""
    if os.geteuid() != 0:
        return os.geteuid(), os.getegid()
    if folder.exists() and (status := folder.stat()).st_uid != 0:
        return status.st_uid, status.st_gid
    try:
        account = pwd.getpwnam("postgres")
    except KeyError:
        raise Refusal(
            _("PostgreSQL can't run as root, and there is no postgres user. Use another user.")
        ) from None
    return account.pw_uid, account.pw_gid


def make_private(folder: Path, owner: tuple[int, int]) -> None:
    user, group = owner
    folder.mkdir(mode=0o700, exist_ok=True)
    if folder.stat().st_uid != user:  # new, or copied here by root
        for path in (folder, *folder.rglob("*")):
            os.lchown(path, user, group)
    folder.chmod(0o700)


def run_as_owner(folder: Path, program: Path, *arguments: str) -> subprocess.CompletedProcess[str]:
    """Run a program as the server's user. In an argument, {folder} is the cluster's folder."""
    user, group = owner_of(folder)
    descriptor = os.open(folder, os.O_RDONLY)
    # The postgres user can't walk through /root, or any parent of mode 700, but it can follow
    # a descriptor that root opened for it. That path is also short and needs no quoting.
    path = f"/proc/self/fd/{descriptor}" if sys.platform == "linux" else str(folder)
    as_user: dict[str, Any] = {"user": user, "group": group, "extra_groups": []}
    try:
        return subprocess.run(
            [program, *(argument.replace("{folder}", path) for argument in arguments)],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            check=False,
            cwd="/",
            env={"PATH": os.defpath, "LC_ALL": "C"},
            pass_fds=[descriptor],
            start_new_session=True,  # Ctrl-C in the terminal must not reach the server
            **(as_user if os.geteuid() == 0 else {}),
        )
    finally:
        os.close(descriptor)
