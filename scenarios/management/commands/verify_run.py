from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand, CommandError

from core.language import in_my_language
from scenarios.models import Run, Verification
from scenarios.runs.verify import perform_verification

_INTACT_STATUS = 3  # so that a script can tell it from damage


class Command(BaseCommand):
    help = "Check a run against its seals, and recompute it. It fails unless the run is reproduced."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("run", type=int, metavar="ID")

    def handle(self, *args: Any, **options: Any) -> None:
        run = Run.objects.finished(options["run"])
        job = Verification.objects.create(run=run, **Verification.started_by(None))
        perform_verification(job)
        if job.status != Verification.Status.DONE:
            status = _INTACT_STATUS if job.verdict == Verification.Verdict.INTACT else 1
            raise CommandError(job.error_text or job.get_status_display(), returncode=status)
        self.stdout.write(in_my_language(job.finding))
