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
from scenarios.exports.bundles import DOWNLOADS
from scenarios.exports.formats import table_names, write_csv
from scenarios.exports.picture import write_png
from scenarios.exports.raster import write_style_beside
from scenarios.exports.residents.writers import write_run_sheets
from scenarios.models import Run


def _format_of(path: Path) -> str:
    """The format that a file's name ends in, such as pdf or web.zip."""
    other_endings = {"tiff": "tif", "json": "geojson"}
    for ending in (*DOWNLOADS, *other_endings):
        if f".{path.name.lower()}".endswith(f".{ending}"):
            return other_endings.get(ending, ending)
    raise CommandError(
        _("The file's name must end in one of these: %(names)s")
        % {"names": ", ".join(f".{name}" for name in DOWNLOADS)}
    )


class Command(BaseCommand):
    help = "Write a run to a file. The format follows the extension."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("run", type=int, metavar="ID")
        parser.add_argument(
            "file", type=Path, metavar="FILE", help=", ".join(f".{name}" for name in DOWNLOADS)
        )
        parser.add_argument(
            "--table", choices=table_names(), default="cells", help="which one, for .csv"
        )
        parser.add_argument(
            "--quantity", default="intensity", metavar="NAME", help="which one, for .png"
        )
        parser.add_argument(
            "--sheet",
            metavar="CODE",
            help="for .pdf: this municipality's A3 sheet for residents, in place of the report",
        )
        parser.add_argument("--language", choices=dict(settings.LANGUAGES), default="ja")

    def handle(self, *args: Any, **options: Any) -> None:
        run, path = Run.objects.finished(options["run"]), options["file"]
        suffix = _format_of(path)
        if options["sheet"] and suffix != "pdf":
            raise CommandError(
                _("A municipality's sheet is a PDF, so the file's name must end in .pdf.")
            )
        with_options: dict[str, Any] = {
            "csv": partial(write_csv, table=options["table"]),
            "png": partial(write_png, layer=options["quantity"]),
        }
        if options["sheet"]:
            with_options["pdf"] = partial(write_run_sheets, code=options["sheet"])
        write = with_options.get(suffix, DOWNLOADS[suffix].write)
        with draft_of(path, f"export.{suffix}") as draft, translation.override(options["language"]):
            write(run, draft, progress_printer(path.name))
            if suffix == "tif":
                write_style_beside(path)
        self.stdout.write(str(path))
