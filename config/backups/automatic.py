"""Automatic backups: one each day, and one before the database is migrated or upgraded."""

import hashlib
import os
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

import psycopg
from django.conf import settings
from django.utils import timezone
from django.utils.translation import gettext

from config.backups.plan import Plan, Record, default_folder
from config.backups.restoring import holds_data
from config.backups.writing import back_up, no_room_in
from config.home import locked
from core.console import say
from core.full_disk import is_full_disk, is_nearly_full
from core.language import in_every_language
from engine.messages import Message as _
from engine.messages import Refusal

DAILY, BEFORE_UPGRADE = "daily", "before-upgrade"
_KEPT_BEFORE_UPGRADES = 3
_RETRY_WINDOW_S = 24 * 3600


def _tag() -> str:
    """Marks this installation's files, so that a new one never discards those of a lost one."""
    return hashlib.sha256(f"backups {settings.SECRET_KEY}".encode()).hexdigest()[:6]


def stored_in(folder: Path, occasion: str = "*") -> list[Path]:
    """This installation's automatic backups, newest first."""
    return sorted(folder.glob(f"yuremap-????????-??????-{occasion}-{_tag()}.zip"), reverse=True)


def _write_into(folder: Path, occasion: str, keep: int, carry_on: Callable[[], None]) -> Path:
    """Older ones are discarded only once the new one is safely there."""
    scratch = folder / f".yuremap-{_tag()}"
    shutil.rmtree(scratch, ignore_errors=True)  # left by a process that was killed
    scratch.mkdir(mode=0o700)
    path = folder / f"yuremap-{timezone.localtime():%Y%m%d-%H%M%S}-{occasion}-{_tag()}.zip"
    try:
        back_up(scratch / path.name, carry_on)
        (scratch / path.name).replace(path)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
    descriptor = os.open(folder, os.O_RDONLY)
    with suppress(OSError):  # some network drives can't
        os.fsync(descriptor)
    os.close(descriptor)
    others = [each for each in stored_in(folder, occasion) if each != path]
    for old in others[keep - 1 :]:
        old.unlink(missing_ok=True)
    return path


def _refusal(error: Exception, folder: Path) -> Refusal:
    if is_full_disk(error):
        return no_room_in(folder)
    if isinstance(error, Refusal):
        return error
    return Refusal(_("The backup could not be made: %(reason)s", reason=error))


def make(plan: Plan, occasion: str = DAILY, carry_on: Callable[[], None] = lambda: None) -> Path:
    """Make one now, and record how it went for the home page. Any failure is a Refusal."""
    keep = (plan.keep or 1) if occasion == DAILY else _KEPT_BEFORE_UPGRADES
    try:
        plan.check()
        default_folder().mkdir(mode=0o700, exist_ok=True)
        with locked(default_folder()):
            path = _write_into(plan.folder, occasion, keep, carry_on)
    except (Refusal, OSError, psycopg.Error) as error:
        refusal = _refusal(error, plan.folder)
        with suppress(OSError):  # the home's own disk may be the full one
            replace(Record.load(), error=in_every_language(refusal.message)).save()
        raise refusal from None
    # Room for the next is needed before the oldest goes.
    is_tight = is_nearly_full(plan.folder, needed_bytes=2 * path.stat().st_size)
    with suppress(OSError):
        Record(str(path), timezone.now().isoformat(), folder_is_nearly_full=is_tight).save()
    return path


def make_if_due(carry_on: Callable[[], None] = lambda: None) -> Path | None:
    """Make today's, unless it is there already, or there is nothing to save."""
    plan, today = Plan.load(), f"yuremap-{timezone.localtime():%Y%m%d}-"
    if not plan.keep or not holds_data():
        return None
    with suppress(OSError):  # `make` will say what is wrong with the folder
        if any(path.name.startswith(today) for path in stored_in(plan.folder, DAILY)):
            return None
    return make(plan, DAILY, carry_on)


def make_before_upgrade() -> Path:
    """In the chosen folder; or in the home, so that an absent drive doesn't keep the site down."""
    plan = Plan.load()
    try:
        path = make(plan, BEFORE_UPGRADE)
    except Refusal:
        if not plan.chosen_folder:
            raise
        path = make(replace(plan, chosen_folder=""), BEFORE_UPGRADE)
    say(gettext("The database was first backed up to %(path)s.") % {"path": path})
    return path


@contextmanager
def migrating(*, needs_backup: bool) -> Iterator[None]:
    """Migrate inside, after a backup if one is needed.

    A migration that fails is tried again by every command. Those tries make no further backup,
    which would be of a half-migrated database, and would push the good one out.
    """
    unfinished = settings.HOME / "migration-unfinished"
    is_retry = unfinished.exists() and time.time() - unfinished.stat().st_mtime < _RETRY_WINDOW_S
    if needs_backup and not is_retry:
        try:
            make_before_upgrade()
        except Refusal as refusal:
            raise Refusal(
                _(
                    "The database was not updated, since it could not be backed up first. "
                    "%(reason)s To go on without a backup, run: migrate --no-backup",
                    reason=refusal.message,
                )
            ) from None
        unfinished.touch()
    yield
    unfinished.unlink(missing_ok=True)
