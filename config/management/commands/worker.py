import asyncio
import logging
import os
import signal
import sys
import threading
from argparse import ArgumentParser
from typing import Any

import psycopg
from django.core.management import BaseCommand
from django.db import Error, connection
from procrastinate.contrib.django import app
from procrastinate.exceptions import ConnectorException

from core import jobs
from core.models import Job
from scenarios.runs.compute import warm_up

_RETRY_S = 2

logger = logging.getLogger(__name__)


def _end_with_parent() -> None:
    sys.stdin.read()
    os.kill(os.getpid(), signal.SIGTERM)


async def _work(concurrency: dict[str, int], wait: bool) -> None:
    """Until a signal, which lets short jobs finish, or until the database is lost."""
    async with app.open_async():
        workers = [
            asyncio.ensure_future(
                app.run_worker_async(
                    queues=[queue],
                    concurrency=at_once,
                    wait=wait,
                    delete_jobs="always",  # the job's own row is the record
                    update_heartbeat_interval=jobs.HEARTBEAT_S,
                    install_signal_handlers=False,
                )
            )
            for queue, at_once in concurrency.items()
        ]
        # One that waits for jobs ends only if it has lost the database.
        has_ended = any if wait else all
        while not has_ended(worker.done() for worker in workers) and not jobs.ending.is_set():
            await asyncio.sleep(0.1)
        for worker in workers:
            worker.cancel()
        for outcome in await asyncio.gather(*workers, return_exceptions=True):
            if isinstance(outcome, Exception):
                raise outcome


class Command(BaseCommand):
    help = "Work through queued jobs. Start as many as you like, on any machine."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--concurrency", type=int, default=2, help="short jobs at a time (default 2)"
        )
        parser.add_argument(
            "--queue",
            action="append",
            choices=Job.QUEUES,
            help="take only these jobs (default: all)",
        )
        parser.add_argument("--until-empty", action="store_true", help="end when no job is waiting")
        parser.add_argument("--follow-stdin", action="store_true", help="end when stdin closes")

    def handle(self, *args: Any, **options: Any) -> None:
        ending = jobs.ending
        concurrency = {
            queue: options["concurrency"] if queue == Job.SHORT else 1
            for queue in options["queue"] or Job.QUEUES
        }
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_signal: ending.set())
        if options["follow_stdin"]:
            threading.Thread(target=_end_with_parent, daemon=True).start()
        warm_up()
        while not ending.is_set():
            try:
                jobs.tidy_up()
                connection.close()
                with app.replace_connector(app.connector.get_worker_connector()):  # type: ignore[attr-defined]
                    asyncio.run(_work(concurrency, not options["until_empty"]))
                if options["until_empty"]:
                    return
            except (Error, psycopg.Error, ConnectorException) as error:
                logger.warning("The worker lost the database, and will try again: %s", error)
                connection.close()
            ending.wait(_RETRY_S)
