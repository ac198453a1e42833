from typing import Any

from django.core.management import CommandParser
from django.core.management.commands import migrate
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder

from config import schema
from config.backups import automatic


def _will_change_existing_data(app_label: str | None) -> bool:
    """A named app may be migrated backwards."""
    is_new = not MigrationRecorder(connection).applied_migrations()
    return not is_new and bool(app_label or not schema.is_current())


class Command(migrate.Command):
    help = "Back the database up, and update it: Django's tables, then the other schemas."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--no-backup", action="store_true", help="make no backup first")

    def handle(self, *args: Any, **options: Any) -> None:
        with schema.migration_lock():
            if options["plan"] or options["check_unapplied"]:
                super().handle(*args, **options)
                return
            app_label = options["app_label"]
            needs_backup = not options["no_backup"] and _will_change_existing_data(app_label)
            with automatic.migrating(needs_backup=needs_backup):
                super().handle(*args, **options)
                if not app_label:
                    schema.upgrade_results()
