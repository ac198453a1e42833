"""Work through the queues. Each has slots of its own, and fails and restarts by itself."""

import asyncio
import logging
from concurrent.futures import ThreadPoolExecutor

import psycopg
from django.db import Error, connection
from django.utils import timezone
from procrastinate import PsycopgConnector
from procrastinate.contrib.django import app
from procrastinate.contrib.django.utils import connector_params
from procrastinate.exceptions import ConnectorException

from core import jobs
from core.models import Job

_RETRY_S = 2
_POLL_S = 0.1
# Left alone, the pool would try ever more rarely, and come back minutes after the database.
_POOL_PATIENCE_S = 10

logger = logging.getLogger(__name__)


def slots_of(queues: list[str], concurrency: int) -> dict[str, int]:
    """The jobs of each queue that run at once. Exports, mail and urgent jobs go with short ones."""
    if Job.SHORT in queues:
        queues = [*queues, Job.EXPORTS, Job.URGENT, Job.MAIL]
    return {queue: concurrency if queue in (Job.SHORT, Job.EXPORTS) else 1 for queue in queues}


def _tidy_up() -> None:
    try:
        jobs.tidy_up()
    finally:
        connection.close()


async def _work_on(queue: str, slots: int, wait: bool) -> None:
    """Take this queue's jobs until cancelled, or without `wait` until it is empty."""
    is_restart = False
    while True:
        try:
            if is_restart:  # what ended this worker may have cut jobs off too
                await asyncio.to_thread(_tidy_up)
            await app.run_worker_async(
                queues=[queue],
                concurrency=slots,
                wait=wait,
                listen_notify=wait,
                delete_jobs="always",  # the job's own row is the record
                update_heartbeat_interval=jobs.HEARTBEAT_S,
                install_signal_handlers=False,
            )
            if not wait:
                return
        except Exception as error:
            logger.warning("The worker of the queue '%s' will start again: %s", queue, error)
        if jobs.ending.is_set():
            return
        await asyncio.sleep(_RETRY_S)
        is_restart = True


async def _has_waiting_jobs(queues: dict[str, int]) -> bool:
    waiting = await app.job_manager.list_jobs_async(status="todo")
    now = timezone.now()
    return any(job.queue in queues and (job.scheduled_at or now) <= now for job in waiting)


async def _work(slots: dict[str, int], wait: bool) -> None:
    # A thread for each slot: asyncio's own number follows the cores, and could be fewer.
    threads = ThreadPoolExecutor(sum(slots.values()) + 1)
    asyncio.get_running_loop().set_default_executor(threads)
    async with app.open_async():
        while not jobs.ending.is_set():
            urgent = {Job.URGENT: 1}
            is_urgent = not wait and Job.URGENT in slots and await _has_waiting_jobs(urgent)
            now = urgent if is_urgent else slots
            workers = [asyncio.create_task(_work_on(*each, wait)) for each in now.items()]
            while not (all(worker.done() for worker in workers) or jobs.ending.is_set()):
                await asyncio.sleep(_POLL_S)
            for worker in workers:
                worker.cancel()  # which waits for its jobs in hand
            await asyncio.gather(*workers, return_exceptions=True)
            # A job may have put another in a queue that was already empty.
            if jobs.ending.is_set() or not await _has_waiting_jobs(slots):
                return


def work(slots: dict[str, int], *, until_empty: bool) -> None:
    """Do jobs until `jobs.ending` is set; or until none is waiting, the urgent ones first.

    It outlasts the database.
    """
    while not jobs.ending.is_set():
        try:
            _tidy_up()
            connector = PsycopgConnector(
                kwargs=connector_params(),
                min_size=1,
                max_size=3,
                timeout=_POOL_PATIENCE_S,
                reconnect_timeout=_POOL_PATIENCE_S,
            )
            with app.replace_connector(connector):
                asyncio.run(_work(slots, wait=not until_empty))
            return
        except (Error, psycopg.Error, ConnectorException) as error:
            logger.warning("The worker can't reach the database, and will try again: %s", error)
        jobs.ending.wait(_RETRY_S)
