from argparse import ArgumentParser
from functools import partial
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError
from django.utils import translation
from django.utils.translation import gettext as _

from core.console import progress_printer
from core.drafts import draft_of
from scenarios.exports.formats import FORMATS, table_names, write_csv
from scenarios.exports.picture import write_png
from scenarios.models import Run


class Command(BaseCommand):
    help = "Write a run to a file. The format follows the extension."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("run", type=int, metavar="ID")
        parser.add_argument(
            "file", type=Path, metavar="FILE", help=", ".join(f".{name}" for name in FORMATS)
        )
        parser.add_argument(
            "--table", choices=table_names(), default="cells", help="which one, for .csv"
        )
        parser.add_argument(
            "--quantity", default="intensity", metavar="NAME", help="which one, for .png"
        )
        parser.add_argument("--language", choices=dict(settings.LANGUAGES), default="ja")

    def handle(self, *args: Any, **options: Any) -> None:
        run, path = Run.objects.finished(options["run"]), options["file"]
        suffix = path.suffix.lower().removeprefix(".")
        suffix = {"tiff": "tif", "json": "geojson"}.get(suffix, suffix)
        if suffix not in FORMATS:
            raise CommandError(
                _("The file's name must end in one of these: %(names)s")
                % {"names": ", ".join(f".{name}" for name in FORMATS)}
            )
        with_options: dict[str, Any] = {
            "csv": partial(write_csv, table=options["table"]),
            "png": partial(write_png, layer=options["quantity"]),
        }
        write = with_options.get(suffix, FORMATS[suffix].write)
        with draft_of(path, f"export.{suffix}") as draft, translation.override(options["language"]):
            write(run, draft, progress_printer(path.name))
        self.stdout.write(str(path))
