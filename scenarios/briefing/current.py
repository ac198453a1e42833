"""Which report the screen and the banner show. A drill never hides a real earthquake."""

import time
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from django.db.models import Count, Max, Q, QuerySet
from django.utils import timezone

from scenarios.models.first_hour import FirstHourReport
from stations.models import TelegramEvent

# For so long after its last report, an earthquake or a drill counts as under way.
REAL_LASTS, DRILL_LASTS = timedelta(hours=24), timedelta(hours=1)
_STAMP_LASTS_S = 0.02
_MOST_EVENTS = 6
# The small parts of `told`, which are all that names a report.
_NAMING = ("name", "origin_time", "hypocentre", "highest_class_in_area", "cancelled_kinds")


@dataclass
class _Stamp:
    text: str = ""
    read_at_s: float = -1


_stamp = _Stamp()


def stamp(*, fresh: bool = False) -> str:
    """A text that changes whenever a report is asked for or ends.

    Every open screen asks several times a second, so they share one query.
    """
    if fresh or time.monotonic() - _stamp.read_at_s > _STAMP_LASTS_S:
        _stamp.read_at_s = time.monotonic()
        unfinished = Count("pk", filter=Q(status__in=FirstHourReport.UNFINISHED))
        state = FirstHourReport.objects.aggregate(last=Max("pk"), unfinished=unfinished)
        _stamp.text = "{last}-{unfinished}".format(**state)
    return _stamp.text


def issued() -> QuerySet[FirstHourReport]:
    """The finished reports, newest first, whose large columns are read only if they are used."""
    return FirstHourReport.objects.brief().filter(status=FirstHourReport.Status.DONE)


def of_event(code: str) -> QuerySet[FirstHourReport]:
    """An earthquake's finished reports. JMA may change its EventID after the first telegram."""
    continued = TelegramEvent.objects.filter(code=code).values("continued_as__code")
    return issued().filter(Q(event_code=code) | Q(event_code__in=continued))


def naming(report: FirstHourReport) -> Any:
    """What `wording` needs of a report's `told`, without its thousands of stations."""
    parts = (f"told__{name}" for name in _NAMING)
    values = FirstHourReport.objects.filter(pk=report.pk).values_list(*parts).get()
    return dict(zip(_NAMING, values, strict=True))


def under_way() -> QuerySet[FirstHourReport]:
    """The reports of the last hours: the real ones first, and then the newest first."""
    now = timezone.now()
    is_recent = Q(is_drill=False, finished_at__gt=now - REAL_LASTS) | Q(
        is_drill=True, finished_at__gt=now - DRILL_LASTS
    )
    return issued().filter(is_recent).order_by("is_drill", "-pk")


def newest() -> FirstHourReport | None:
    """What is under way; in quiet times the last real earthquake, or failing that a drill."""
    return under_way().first() or issued().order_by("is_drill", "-pk").first()


def recent_events() -> list[FirstHourReport]:
    """The last report of each earthquake and drill that is under way."""
    last_of_each: dict[str, FirstHourReport] = {}
    superseded = TelegramEvent.objects.exclude(continued_as=None).values("code")
    for report in under_way().exclude(event_code__in=superseded):
        last_of_each.setdefault(report.event_code, report)
    return list(last_of_each.values())[:_MOST_EVENTS]
