from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError, call_command
from django.utils.translation import gettext as _

from config import backups
from core.jobs import tidy_up


class Command(BaseCommand):
    help = "Restore a backup, all of it or nothing, and bring it up to this version."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")
        parser.add_argument("--replace", action="store_true", help="discard the data that is here")

    def handle(self, *args: Any, **options: Any) -> None:
        if backups.holds_data() and not options["replace"]:
            raise CommandError(
                _(
                    "There is data here already. Restore into an empty YUREMAP_HOME, "
                    "or add --replace to discard it."
                )
            )
        backups.restore(options["file"])
        call_command("migrate", verbosity=0, interactive=False)
        tidy_up()
        self.stdout.write(_("The backup was restored."))
