from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError, call_command
from django.utils.translation import gettext as _

from config import backups, cluster_upgrade
from core.jobs import tidy_up


def _restore(path: Path, *, replace: bool) -> None:
    if backups.holds_data() and not replace:
        raise CommandError(
            _(
                "There is data here already. Restore into an empty YUREMAP_HOME, "
                "or add --replace to discard it."
            )
        )
    backups.restore(path)
    call_command("migrate", verbosity=0, interactive=False, no_backup=True)
    tidy_up()


class Command(BaseCommand):
    help = "Restore a backup, all of it or nothing, and bring it up to this version."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")
        parser.add_argument("--replace", action="store_true", help="discard the data that is here")

    def handle(self, *args: Any, **options: Any) -> None:
        cluster = settings.PRIVATE_CLUSTER
        if cluster and options["replace"] and cluster_upgrade.is_stranded(cluster):
            cluster_upgrade.start_afresh(cluster, options["file"])
        else:
            if cluster:
                cluster_upgrade.start(cluster)
            _restore(options["file"], replace=options["replace"])
        self.stdout.write(_("The backup was restored."))
