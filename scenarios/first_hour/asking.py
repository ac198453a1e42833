"""Queue a report when an earthquake's telegrams change.

This happens in the transaction that stores the telegram, so no crash can keep one without the
other. Every command loads this module, so it imports the rest only when it is needed.
"""

from collections.abc import Callable
from datetime import timedelta
from typing import TYPE_CHECKING, Any

from django.db import transaction
from django.dispatch import receiver
from django.utils import timezone

from core import jobs
from ground.models import Office
from scenarios.models import Run
from scenarios.models.first_hour import FirstHourReport
from stations.models import TelegramEvent, event_changed
from stations.models.telegram import BY_TELEGRAM, lock_telegrams

if TYPE_CHECKING:
    from imports.formats.telegrams import EventState

# Each gives the run that the drill of an EventID replays, or None if it knows no such drill.
DRILL_AREAS: list[Callable[[str], Run | None]] = []

# After this, importing stations or readings no longer reopens an earthquake's reports.
_OPEN_FOR = timedelta(hours=24)


def replayed_run(event: TelegramEvent) -> Run | None:
    """The run that a drill replays, whose area and data its reports take."""
    runs = (find(event.event_id) for find in DRILL_AREAS if event.is_drill)
    return next(filter(None, runs), None)


@transaction.atomic
def ask_for_report(event: TelegramEvent, state: "EventState") -> FirstHourReport | None:
    """Queue a report, unless the shaking is too weak for one, or the last says the same."""
    from scenarios.first_hour.threshold import reaches_threshold
    from scenarios.first_hour.told import codes_of, digest_of, freeze_told

    office, replayed = Office.current(), replayed_run(event)
    if event.continued_as_id or not (replayed or office.is_set):
        return None
    lock_telegrams()
    area = replayed.frozen.area if replayed else office.area()
    told = freeze_told(event, state, codes_of(area))
    digest = digest_of(event, told, area)
    reports = FirstHourReport.objects.brief().filter(event_code=event.code)
    if last := reports.first():
        if last.digest == digest and last.status != last.Status.FAILED:
            return None
    elif state.is_cancelled or not (
        replayed or reaches_threshold(office, state, told, event.earthquake)
    ):
        return None
    # One that was interrupted has a run to drop first, and then skips itself.
    reports.filter(status=FirstHourReport.Status.QUEUED, run=None).update(
        status=FirstHourReport.Status.CANCELLED, finished_at=timezone.now()
    )
    report = FirstHourReport.objects.create(
        event_code=event.code,
        is_drill=event.is_drill,
        office_name=office.name,
        area=area.to_json(),
        told=told,
        digest=digest,
        **FirstHourReport.started_by(None),
    )
    jobs.enqueue(report)
    return report


@receiver(event_changed)
def _on_change(event: TelegramEvent, state: "EventState", cause: str, **kwargs: Any) -> None:
    recent = event.telegrams.filter(received_at__gt=timezone.now() - _OPEN_FOR)
    if cause == BY_TELEGRAM or recent.exists():
        ask_for_report(event, state)


def resume_reports() -> None:
    """Give each waiting report a task, since a worker may have died with its own in hand."""
    for report in FirstHourReport.objects.brief().filter(status=FirstHourReport.Status.QUEUED):
        jobs.enqueue(report)
