import os
import signal
import sys
import threading
from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand

from config import queues
from core import jobs
from core.models import Job
from scenarios.runs.compute import warm_up

logger = queues.logger  # programs of the first release know it by this name


def _end_with_parent() -> None:
    sys.stdin.read()
    os.kill(os.getpid(), signal.SIGTERM)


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
            help="take only these jobs; default includes exports and urgent (default: all)",
        )
        parser.add_argument("--until-empty", action="store_true", help="end when no job is waiting")
        parser.add_argument("--follow-stdin", action="store_true", help="end when stdin closes")

    def handle(self, *args: Any, **options: Any) -> None:
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_signal: jobs.ending.set())
        if options["follow_stdin"]:
            threading.Thread(target=_end_with_parent, daemon=True).start()
        warm_up()
        slots = queues.slots_of(options["queue"] or [*Job.QUEUES], max(options["concurrency"], 1))
        queues.work(slots, until_empty=options["until_empty"])
