from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError, call_command
from django.db import connection
from django.utils.translation import gettext as _

from config.backups import automatic, back_up
from config.backups.plan import Plan


class Command(BaseCommand):
    help = "Write everything, the kept files included, to one file. The site can stay up."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE", nargs="?")
        parser.add_argument(
            "--automatic", action="store_true", help="make a daily backup now, in its folder"
        )
        parser.add_argument("--folder", type=Path, help="from now on, put automatic backups here")
        parser.add_argument(
            "--keep", type=int, metavar="N", help="from now on, keep N daily backups; 0 makes none"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        plan = Plan.load()
        if options["folder"] or options["keep"] is not None:
            if options["folder"]:
                plan.chosen_folder = str(options["folder"].absolute())
            if options["keep"] is not None:
                plan.keep = options["keep"]
            plan.check()
            plan.save()
        elif not (options["file"] or options["automatic"]):
            raise CommandError(_("Name the file to write, or add --automatic."))
        # An older database is saved as it is, so that one that can't be migrated can be saved.
        if "django_migrations" not in connection.introspection.table_names():
            call_command("migrate", verbosity=0, interactive=False)
        if options["file"]:
            back_up(options["file"])
            self.stdout.write(str(options["file"]))
        if options["automatic"]:
            self.stdout.write(str(automatic.make(plan)))
