"""Take one telegram at once, from the folder, the feed, the API or a drill, and log it."""

import io
from dataclasses import dataclass
from datetime import timedelta

from django.contrib.auth.models import User
from django.utils import timezone

from core.language import Translated, in_every_language
from engine.messages import Message
from engine.messages import Message as _
from imports.formats.reading import Place
from imports.formats.telegrams.document import CutShort, Unreadable, unzipped
from imports.formats.telegrams.reader import OtherTelegram, parse_telegram
from imports.importing import create_import, perform_import
from imports.models import Import
from stations.models import IntakeNote, Telegram, TelegramEvent

_NOT_REPEATED_WITHIN = timedelta(hours=1)


@dataclass(frozen=True)
class Received:
    """What became of a telegram."""

    event: TelegramEvent | None = None
    is_new: bool = False
    problem: Translated | None = None  # why it was not stored
    job: Import | None = None
    fault: Unreadable | None = None  # if the problem is in the bytes; otherwise, try again

    @property
    def is_other_kind(self) -> bool:
        return isinstance(self.fault, OtherTelegram)

    @property
    def is_cut_short(self) -> bool:
        return isinstance(self.fault, CutShort)


def note(
    way: str, subject: str, text: Message | Translated, *, is_problem: bool = False, **links: object
) -> None:
    """Add a line to the log, unless the same problem was noted within the hour."""
    texts = in_every_language(text) if isinstance(text, Message) else text
    subject = subject.encode(errors="replace").decode().replace("\0", "")[:500]
    line = {"way": way, "subject": subject, "text": texts, "is_problem": is_problem}
    recent = IntakeNote.objects.filter(noted_at__gt=timezone.now() - _NOT_REPEATED_WITHIN)
    if not (is_problem and recent.filter(**line).exists()):
        IntakeNote.objects.create(**line, **links)


def explained(fault: Unreadable) -> Message:
    """The cause, with where in the file it is."""
    value = Place().at(value=fault.value).value
    place = " ".join(filter(None, (fault.element, value and f"“{value}”")))
    if fault.row and not isinstance(fault, CutShort):
        return _("Line %(row)s: %(text)s", row=fault.row, text=fault.message)
    return _("%(code)s: %(text)s", code=place, text=fault.message) if place else fault.message


def _import(data: bytes, name: str, way: str, user: User | None) -> Import:
    job = create_import("telegrams", [(name, io.BytesIO(data))], options={}, user=user)
    if not user:
        job.created_by_name = f"telegrams ({way})"
        job.save(update_fields=["created_by_name"])
    perform_import(job)
    return job


def receive(data: bytes, name: str, way: str, user: User | None = None) -> Received:
    """Import a telegram in this thread. Bad input raises nothing: the outcome tells it."""
    try:
        data = unzipped(data)
        digest = parse_telegram(data).digest
    except Unreadable as fault:
        problem = in_every_language(explained(fault))
        note(way, name, problem, is_problem=not isinstance(fault, OtherTelegram))
        return Received(problem=problem, fault=fault)
    stored = TelegramEvent.objects.filter(
        pk__in=Telegram.objects.filter(digest=digest).values("event")
    )
    if event := stored.first():
        note(way, name, _("This telegram had already been received."), event=event)
        return Received(event)
    job = _import(data, name.removesuffix(".gz"), way, user)
    if job.status != Import.Status.DONE or not (event := stored.first()):
        problem = job.error or in_every_language(_("The import was cancelled."))
        note(way, name, problem, is_problem=True, job=job)
        return Received(problem=problem, job=job)
    # The summary counts the telegrams, and then describes the event.
    note(way, name, job.report["summary"][1], event=event, job=job)
    return Received(event, is_new=True, job=job)
