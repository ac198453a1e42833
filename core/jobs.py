"""The life of a job: claimed once, cancellable, and finished in one transaction with its results.

While a job runs, its process holds a PostgreSQL advisory lock for it. However that process ends,
the lock goes with it, which is how `fail_if_interrupted` knows.
"""

import logging
import threading
import time
import zlib
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from django.apps import apps
from django.conf import settings
from django.db import OperationalError, connection, transaction
from django.db.models import QuerySet
from django.utils import timezone
from procrastinate import App
from procrastinate.contrib.django.django_connector import DjangoConnector
from procrastinate.contrib.django.models import ProcrastinateJob, ProcrastinateWorker

from core.database import lock_if_free
from core.full_disk import FULL_DISK, database_has_no_room, is_full_disk
from core.language import in_every_language
from core.models import Job
from core.right_of_way import FILE_NAME, give_way, right_of_way
from engine.messages import Message, Refusal
from engine.messages import Message as _

_PROGRESS_INTERVAL_S = 0.25
_TIME_TO_START = timedelta(seconds=10)
HEARTBEAT_S = 5
_SILENCE = timedelta(seconds=4 * HEARTBEAT_S)

logger = logging.getLogger(__name__)

# Set when a worker is told to end. Short jobs are let finish, and the others give way.
ending = threading.Event()


class Cancelled(Exception):
    """The job is no longer marked as running, so its work must be dropped."""


def _row(job: Job, *statuses: str) -> QuerySet[Any]:
    return type(job).objects.filter(pk=job.pk, status__in=statuses)


def _lock(job: Job) -> AbstractContextManager[bool]:
    return lock_if_free(zlib.crc32(job._meta.label.encode()) >> 1, job.pk)


def pause_file() -> Path:
    """The file by which this machine's jobs give way to an urgent one."""
    return settings.HOME / FILE_NAME


class Progress:
    """Call it with the share done. It raises Cancelled once the user has cancelled."""

    def __init__(self, job: Job, echo: Callable[[float], None] | None) -> None:
        self.job, self.echo, self.reported_at = job, echo, time.monotonic()

    def __call__(self, share: float) -> None:
        if not connection.in_atomic_block:  # or it may hold a lock that the urgent job needs
            give_way(pause_file())
        if time.monotonic() - self.reported_at < _PROGRESS_INTERVAL_S:
            return
        self.reported_at = time.monotonic()
        if ending.is_set() and self.job.queue in (Job.MEDIUM, Job.LONG):
            raise InterruptedError
        if not _row(self.job, Job.Status.RUNNING).update(progress=share):
            raise Cancelled
        if self.echo:
            self.echo(share)

    def between(self, start: float, end: float) -> Callable[[float], None]:
        return lambda share: self(start + share * (end - start))


def finish(job: Job, **outcome: Any) -> None:
    """Call last in the transaction that stores the results, so that a cancel undoes them."""
    done = {"status": Job.Status.DONE, "progress": 1, "finished_at": timezone.now()}
    if not _row(job, Job.Status.RUNNING).update(**done, **outcome):
        raise Cancelled


def fail(job: Job, reason: Message, **outcome: Any) -> None:
    _row(job, Job.Status.RUNNING).update(
        status=Job.Status.FAILED,
        error=in_every_language(reason),
        finished_at=timezone.now(),
        **outcome,
    )


def cancel(job: Job) -> bool:
    """False if it had already ended."""
    cancelled = {"status": Job.Status.CANCELLED, "finished_at": timezone.now()}
    return bool(_row(job, *Job.UNFINISHED).update(**cancelled))


def perform(
    job: Job, work: Callable[[Progress], None], echo: Callable[[float], None] | None = None
) -> None:
    """Do a queued job, unless another process has. `work` must end with `finish` or `fail`."""
    is_urgent = job.queue == Job.URGENT
    with right_of_way(pause_file()) if is_urgent else nullcontext(), _lock(job) as held:
        started = {"status": Job.Status.RUNNING, "started_at": timezone.now()}
        if held and _row(job, Job.Status.QUEUED).update(**started):
            try:
                if database_has_no_room():
                    raise Refusal(FULL_DISK)
                work(Progress(job, echo))
            except Cancelled:
                pass
            except InterruptedError:
                _interrupted(job)
            except Refusal as refusal:
                fail(job, refusal.message)
            except MemoryError:
                fail(job, _("This machine ran out of memory. Try a smaller area or file."))
            except KeyboardInterrupt:
                cancel(job)
                raise
            except Exception as error:
                is_full = is_full_disk(error)
                if isinstance(error, OperationalError) and job.queue == Job.LONG and not is_full:
                    raise  # the database went away; when it is back, this counts as interrupted
                if not is_full:
                    logger.exception("%s %s failed", job._meta.label, job.pk)
                reason = _(
                    "An unexpected error stopped the work, and nothing was stored. "
                    "Tell the administrator: %(error)s",
                    error=repr(error)[:500],
                )
                fail(job, FULL_DISK if is_full else reason)
    job.refresh_from_db()


def defer(
    task: str, queue: str, job_id: int, at: datetime | None = None, priority: int = 0
) -> None:
    """Have a worker do a task once this transaction commits, and no sooner than `at`."""
    # Not the project's app: in a worker, that has connections of its own, outside the transaction.
    app = App(connector=DjangoConnector())
    app.configure_task(task, queue=queue, schedule_at=at, priority=priority).defer(job_id=job_id)


def enqueue(job: Job) -> None:
    """Call it in the transaction that creates the job."""
    defer(job.TASK, job.queue, job.pk, priority=job.priority)


@transaction.atomic
def _interrupted(job: Job) -> None:
    if not (current := _row(job, Job.Status.RUNNING).first()):
        return
    if (fields := current.note_interruption()) is None:
        reason = _("The work was interrupted and nothing was stored. Start it again.")
        fail(job, FULL_DISK if database_has_no_room() else reason)
    elif _row(job, Job.Status.RUNNING).update(status=Job.Status.QUEUED, **fields):
        enqueue(current)


def fail_if_interrupted(job: Job) -> None:
    """If a running job's process has gone, queue it to go on if it can, or mark it as failed."""
    with _lock(job) as held:
        if held:
            _interrupted(job)


def tidy_up() -> None:
    """Leave no job running, or waiting, with nothing to finish it."""
    waiting = ProcrastinateJob.objects.filter(status="todo")
    for model in apps.get_models():
        if issubclass(model, Job):
            for job in model.objects.filter(status=Job.Status.RUNNING).only("pk"):
                fail_if_interrupted(job)
            # A worker can die between taking a task and starting its job. Two tasks do no harm.
            tasked = {
                args["job_id"]
                for args in waiting.filter(task_name=model.TASK).values_list("args", flat=True)
            }
            stale = model.objects.filter(
                status=Job.Status.QUEUED, created_at__lt=timezone.now() - _TIME_TO_START
            )
            for job in stale.exclude(pk__in=tasked).only("pk"):
                enqueue(job)


def worker_is_alive() -> bool:
    return ProcrastinateWorker.objects.filter(last_heartbeat__gt=timezone.now() - _SILENCE).exists()
