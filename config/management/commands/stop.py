from typing import Any

from django.conf import settings
from django.core.management import BaseCommand
from django.utils.translation import gettext as _

from core.console import say


class Command(BaseCommand):
    help = "Stop the private database."

    def handle(self, *args: Any, **options: Any) -> None:
        if settings.PRIVATE_CLUSTER and settings.PRIVATE_CLUSTER.stop():
            say(_("The private database has stopped."))
        else:
            say(_("No private database is running."))
