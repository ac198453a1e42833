import gc
import os
import signal
import sys
import threading
from argparse import ArgumentParser
from contextlib import nullcontext, suppress
from typing import Any

from django.core.management import BaseCommand
from django.db import Error

from config import queues
from config.side_process import side_process
from core import jobs
from core.models import Job
from scenarios.first_hour.asking import resume_reports
from scenarios.first_hour.readiness import kept_ready
from scenarios.runs.compute import warm_up
from stations.telegrams.intake import drain, watching

logger = queues.logger  # programs of the first release know it by this name


def _end_with_parent() -> None:
    sys.stdin.read()
    os.kill(os.getpid(), signal.SIGTERM)


def _resume_reports() -> None:
    with suppress(Error):  # if the database is down, tidying up finds them once it is back
        resume_reports()


def _stand_by() -> None:
    """Take in telegrams, and do each urgent job at once, until the worker is told to end."""
    _resume_reports()
    with watching(), kept_ready():
        gc.freeze()  # `watching` has loaded the pages and the stations
        queues.work({Job.URGENT: 1}, until_empty=False)


def _work_until_empty(slots: dict[str, int]) -> None:
    """Do what is waiting, beginning with the telegrams and their reports."""
    if Job.URGENT in slots:
        drain()
        _resume_reports()
    queues.work(slots, until_empty=True)


class Command(BaseCommand):
    help = "Work through queued jobs. Start as many as you like, on any machine."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--concurrency",
            type=int,
            default=2,
            help="short jobs at a time, and as many exports (default 2)",
        )
        parser.add_argument(
            "--queue",
            action="append",
            choices=Job.QUEUES,
            help="take only these jobs; default includes exports, mail and urgent (default: all)",
        )
        parser.add_argument("--until-empty", action="store_true", help="end when no job is waiting")
        parser.add_argument("--follow-stdin", action="store_true", help="end when stdin closes")

    def handle(self, *args: Any, **options: Any) -> None:
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_signal: jobs.ending.set())
        warm_up()
        gc.freeze()  # or a search for garbage would now and then walk all that, in mid-job
        slots = queues.slots_of(options["queue"] or [*Job.QUEUES], max(options["concurrency"], 1))
        others = {queue: count for queue, count in slots.items() if queue != Job.URGENT}
        is_apart = Job.URGENT in slots and others and not options["until_empty"]
        with side_process(_stand_by) if is_apart else nullcontext():
            if options["follow_stdin"]:
                threading.Thread(target=_end_with_parent, daemon=True).start()
            if options["until_empty"]:
                _work_until_empty(slots)
            elif others:
                queues.work(others, until_empty=False)
            else:
                _stand_by()
