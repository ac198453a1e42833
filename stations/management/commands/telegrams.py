from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.exceptions import ValidationError
from django.core.management import BaseCommand, CommandError
from django.utils import timezone
from django.utils.translation import gettext as _

from core.console import operator
from core.history import acting_as
from stations.models import TelegramSettings
from stations.telegrams import status


class Command(BaseCommand):
    help = (
        "Set how telegrams come in by themselves. With no option, print that and how it is going."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--folder", metavar="PATH", help="to watch; '' for the one in the home")
        parser.add_argument("--feed", choices=["on", "off"], help="JMA's Atom feed (at first off)")
        parser.add_argument("--feed-url", metavar="URL")
        parser.add_argument("--feed-interval", type=int, metavar="SECONDS", help="10 to 300")

    def handle(self, *args: Any, **options: Any) -> None:
        given = {
            "folder": options["folder"] and str(Path(options["folder"]).absolute()),
            "feed_is_on": options["feed"] and options["feed"] == "on",
            "feed_url": options["feed_url"],
            "feed_interval_s": options["feed_interval"],
        }
        chosen = TelegramSettings.current()
        if changes := {field: value for field, value in given.items() if value is not None}:
            for field, value in changes.items():
                setattr(chosen, field, value)
            try:
                chosen.full_clean()
            except ValidationError as error:
                raise CommandError(" ".join(error.messages)) from None
            with acting_as(operator()):
                chosen.save()
        self._print(status.folder_standing(chosen), str(chosen.folder_path))
        if feed := status.feed_standing(chosen):
            self._print(feed, chosen.feed_url)
        else:
            self.stdout.write(_("JMA's feed is off."))

    def _print(self, standing: status.Standing, address: str) -> None:
        last = _("It has not been read yet.")
        if standing.succeeded_at:
            time = f"{timezone.localtime(standing.succeeded_at):%Y-%m-%d %H:%M:%S}"
            last = _("Last read at %(time)s.") % {"time": time}
        self.stdout.write(f"{standing.label}: {address}\n  {last} {standing.problem}".rstrip())
