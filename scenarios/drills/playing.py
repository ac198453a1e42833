"""Start a drill, deliver its telegrams as they fall due, and stop it."""

from datetime import datetime, timedelta

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone

from core import jobs
from core.models import Job
from engine.messages import Message as _
from engine.messages import Refusal
from scenarios.drills.script import telegrams_of
from scenarios.models import Run
from scenarios.models.briefing import Drill
from stations.models import TelegramEvent
from stations.telegrams.receiving import receive

# The database's clock wakes the worker, and may be a little ahead of the worker's own.
_CLOCK_SLACK = timedelta(seconds=10)


def _free_event_id(time: datetime) -> str:
    """The time as JMA numbers its earthquakes, or the next second that is not taken."""
    while True:
        event_id = f"{timezone.localtime(time):%Y%m%d%H%M%S}"
        if not any(m.objects.filter(event_id=event_id).exists() for m in (Drill, TelegramEvent)):
            return event_id
        time += timedelta(seconds=1)


@transaction.atomic
def start_drill(drill: Drill, user: User | None = None) -> Drill:
    """Make a drill's telegrams, and have the worker deliver them.

    One that has been started before stays as it is, and a new one like it is returned.
    """
    drill.run.require_results()
    if drill.started_at:
        drill = Drill(run=drill.run, minutes=drill.minutes)
    drill.started_at = timezone.now()
    drill.started_by_name = Job.started_by(user)["created_by_name"]
    drill.event_id = _free_event_id(drill.started_at)
    drill.waiting = telegrams_of(drill.run, drill.event_id, drill.started_at, drill.minutes)
    drill.save()
    jobs.defer(Drill.TASK, Job.URGENT, drill.pk)
    for due_at in {each["due_at"] for each in drill.waiting} - {drill.waiting[0]["due_at"]}:
        jobs.defer(Drill.TASK, Job.URGENT, drill.pk, at=datetime.fromisoformat(due_at))
    return drill


def deliver_due(drill: Drill) -> None:
    """Import those of a drill's telegrams whose time has come. A repeat would do no harm."""
    going_on = Drill.objects.filter(pk=drill.pk, is_stopped=False)
    while drill.waiting and going_on.exists():
        first, *rest = drill.waiting
        if datetime.fromisoformat(first["due_at"]) > timezone.now() + _CLOCK_SLACK:
            return
        problem = receive(first["xml"].encode(), first["name"], way="drill").problem
        drill.waiting, drill.error = rest, problem or drill.error
        going_on.update(waiting=drill.waiting, error=drill.error)


def stop_drill(drill: Drill) -> None:
    """Drop the telegrams that are still to come. The reports so far stay."""
    if (
        not Drill.objects.filter(pk=drill.pk)
        .exclude(waiting=[])
        .update(waiting=[], is_stopped=True)
    ):
        raise Refusal(_("This drill is not under way."))


def add_sample_drill(run: Run) -> None:
    """Prepare a drill for the sample. Nothing is computed or announced until somebody starts it."""
    if run.status == Run.Status.DONE and not run.drills.exists():
        Drill.objects.create(run=run, minutes=1)
