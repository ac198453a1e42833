from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand, CommandError

from core.language import in_my_language
from scenarios.models import Run, Verification
from scenarios.runs.verify import perform_verification


class Command(BaseCommand):
    help = "Recompute a run from its snapshot and compare. It fails if they differ."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("run", type=int, metavar="ID")

    def handle(self, *args: Any, **options: Any) -> None:
        run = Run.objects.finished(options["run"])
        job = Verification.objects.create(run=run, **Verification.started_by(None))
        perform_verification(job)
        if job.status != Verification.Status.DONE:
            raise CommandError(job.error_text or job.get_status_display())
        self.stdout.write(in_my_language(job.finding))
