from argparse import ArgumentParser, BooleanOptionalAction
from typing import Any

from django.core.management import BaseCommand
from django.utils.translation import gettext as _

from core.console import operator
from core.history import acting_as
from ground.editions import KYOTO_DEPTH_M, derive_edition
from ground.models import GroundModel
from imports.fields import named
from imports.formats import values
from imports.formats.boreholes.record import DEPTH_M


class Command(BaseCommand):
    help = "Make an edition of a ground model, in which boreholes and surveys override cells."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name", metavar="NAME")
        parser.add_argument("--base", metavar="NAME", required=True)
        parser.add_argument("--min-depth", metavar="M", default=str(KYOTO_DEPTH_M))
        parser.add_argument(
            "--surveys",
            action=BooleanOptionalAction,
            default=True,
            help="use the adopted ones (default)",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        base, depth_m = named(GroundModel, options["base"]), DEPTH_M(options["min_depth"])
        with acting_as(operator()):
            edition = derive_edition(
                base, values.name(options["name"]), depth_m, options["surveys"]
            )
        self.stdout.write(_("Cells replaced: %(cells)s.") % edition.derivation)
