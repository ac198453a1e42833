from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand, CommandError
from django.utils.translation import gettext as _

from core.console import parsed, say
from core.language import translate
from imports.formats import values
from scenarios.comparison.learning import perform_calibration
from scenarios.management.method_options import add_archive_options, archive_fields, report_of
from scenarios.models.learned import LearnedCalibration
from scenarios.shaking.calibrated import standing_warnings


class Command(BaseCommand):
    help = (
        "Learn a term for each station and a correction over the map from the stored earthquakes, "
        "and print its error on those that it did not learn from, as JSON."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--name", required=True, help="an older one of this name is renamed")
        add_archive_options(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        if not (name := parsed(options, "name", values.name)):
            raise CommandError(_("Give the calibration a name."))
        job = LearnedCalibration(name=name, **archive_fields(options))
        self.stdout.write(report_of(job, perform_calibration))
        for warning in standing_warnings(job.about, job.terms):
            say(_("Warning: %(text)s") % {"text": translate(warning.message)})
