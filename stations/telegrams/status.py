"""How the folder and the feed are doing: as the worker records it, and as people are shown it."""

import zlib
from contextlib import AbstractContextManager
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from django.utils import timezone

from core.database import lock_if_free
from core.language import in_every_language, in_my_language
from engine.messages import Message
from engine.messages import Message as _
from stations.models import IntakeNote, IntakeStatus, TelegramSettings
from stations.models.intake import Way
from stations.telegrams.receiving import note

_MISSED_READINGS = 4  # of the feed, after which it counts as down though nothing has failed
_NOTES_SHOWN_FOR = timedelta(days=1)


def alone_at(way: str) -> AbstractContextManager[bool]:
    """Whether this worker is the only one at the folder, or at the feed, until the block ends."""
    return lock_if_free(zlib.crc32(f"yuremap telegrams {way}".encode()))


def status_of(way: str, address: str) -> IntakeStatus:
    """The stored status, or a fresh one if that was about another folder or feed."""
    stored = IntakeStatus.objects.filter(way=way, address=address).first()
    return stored or IntakeStatus(way=way, address=address)


def record_success(status: IntakeStatus) -> None:
    if status.problem:
        note(status.way, status.address, _("It can be read again."))
    status.succeeded_at, status.problem, status.failures = timezone.now(), None, 0
    status.save()


def record_failure(status: IntakeStatus, cause: Message) -> None:
    """A failure that goes on is logged once."""
    problem = in_every_language(cause)
    if problem != status.problem:
        note(status.way, status.address, problem, is_problem=True)
    status.problem, status.failures = problem, status.failures + 1
    status.save()


@dataclass(frozen=True)
class Standing:
    """One way in, for a page."""

    label: str
    address: str
    succeeded_at: datetime | None
    problem: str
    is_working: bool


def _standing(way: Way, address: str, silence: timedelta) -> Standing:
    status = status_of(way, address)
    is_recent = bool(status.succeeded_at and timezone.now() - status.succeeded_at < silence)
    problem = in_my_language(status.problem)
    return Standing(
        str(way.label), address, status.succeeded_at, problem, is_recent and not problem
    )


def folder_standing(chosen: TelegramSettings) -> Standing:
    return _standing(Way.FOLDER, chosen.folder, timedelta(minutes=2))


def feed_standing(chosen: TelegramSettings) -> Standing | None:
    silence = timedelta(seconds=_MISSED_READINGS * chosen.feed_interval_s)
    return _standing(Way.FEED, chosen.feed_url, silence) if chosen.feed_is_on else None


def standings() -> dict[str, Standing]:
    """The ways that staff have set up, and the default folder if it is in trouble."""
    chosen = TelegramSettings.current()
    folder, feed = folder_standing(chosen), feed_standing(chosen)
    found = {"folder": folder} if chosen.folder or folder.problem else {}
    return found | ({"feed": feed} if feed else {})


def recent_problem_count() -> int:
    since = timezone.now() - _NOTES_SHOWN_FOR
    return IntakeNote.objects.filter(is_problem=True, noted_at__gt=since).count()


def for_monitors() -> dict[str, Any]:
    """The part of /health. That is open to all, so it names no path and no address."""
    return {
        way: {"ok": standing.is_working, "last_success": standing.succeeded_at}
        for way, standing in standings().items()
    }
