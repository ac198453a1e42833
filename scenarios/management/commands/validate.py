from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand

from scenarios.comparison.validation import perform_validation
from scenarios.management.method_options import (
    add_archive_options,
    archive_fields,
    calibration_named,
    report_of,
)
from scenarios.models.learned import Validation


class Command(BaseCommand):
    help = "Score a method on the stored earthquakes, and print its errors in intensity as JSON."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_archive_options(parser)
        parser.add_argument(
            "--calibration",
            metavar="NAME",
            help="an earthquake that it learned from is scored by a fit that left it out",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        calibration = calibration_named(options["calibration"])
        job = Validation(calibration=calibration, **archive_fields(options))
        self.stdout.write(report_of(job, perform_validation))
