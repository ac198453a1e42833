from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError
from django.utils.translation import gettext as _

from core.console import parsed, progress_printer, say
from core.language import in_my_language
from imports import registry, report
from imports.formats import values
from imports.formats.landforms import ESTIMATES
from imports.forms import column_choices
from imports.importing import import_paths
from imports.models import Import


class Command(BaseCommand):
    help = "Import files: all of them, or nothing. Formats and encodings are detected."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("kind", choices=list(registry.choices()), help="auto tells each file's")
        parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
        parser.add_argument("--name", default="", help="of the ground model, or of the other data")
        parser.add_argument(
            "--datum",
            type=str.lower,
            choices=["jgd", "tokyo"],
            default="jgd",
            help="of files that don't state their own",
        )
        parser.add_argument(
            "--earthquake",
            metavar="CODE",
            help="the one that was observed, or whose rupture this is",
        )
        parser.add_argument(
            "--since", metavar="DATE", help="of JMA's catalogue, take from this day"
        )
        parser.add_argument("--until", metavar="DATE", help="and through this day")
        parser.add_argument("--min-magnitude", metavar="M", help="and this magnitude or more")
        parser.add_argument("--estimate", choices=ESTIMATES, help="of AVS30 from landforms")
        parser.add_argument(
            "--sea-level",
            choices=["unknown"],
            help="give no AVS30 by the Cabinet Office's table at or below it",
        )
        parser.add_argument("--cell-order", choices=["column-first"], help="of 12-digit mesh codes")
        parser.add_argument("--daytime", action="store_true", help="the population is the day's")
        parser.add_argument("--dry-run", action="store_true", help="check, and store no data")
        parser.add_argument(
            "--skip-bad", action="store_true", help="leave out the files or rows that fail"
        )
        parser.add_argument(
            "--column",
            action="append",
            metavar="name=HEADING",
            help="the heading of a column, if it is not recognised; name= turns a column off",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        kind = registry.choices()[options["kind"]]
        options["name"] = values.name(options["name"])
        kinds = registry.in_order() if kind.name == registry.AUTO else [kind]
        job = import_paths(
            kind.name,
            options["files"],
            dry_run=options["dry_run"],
            echo=progress_printer(str(kind.label)),
            skip_bad=options["skip_bad"],
            columns=parsed(options, "column", column_choices),
            **{name: options[name] for each in kinds for name in each.options},
        )
        tables = job.report.get("tables", [])
        if job.status != Import.Status.DONE:
            lines = [job.error_text or job.get_status_display()]
            lines += map(report.line, job.report.get("problems", []))
            unread = [table for table in tables if not table["was_read"]]
            lines += [line for table in unread for line in report.table_lines(table)]
            if job.report.get("could_skip"):
                lines.append(_("To leave these out and take the rest, add --skip-bad."))
            raise CommandError("\n".join(lines))
        for warning in (job.listing if options["verbosity"] > 1 else job.report)["warnings"]:
            say(_("Warning: %(text)s") % {"text": report.line(warning)})
        if job.dry_run:
            self.stdout.write(_("This was only a check. An import would do the following."))
        lines = list(map(in_my_language, job.report["summary"]))
        lines += [line for table in tables for line in report.table_lines(table)]
        lines += [_("Left out") + ": " + report.line(each) for each in job.listing["left_out"]]
        self.stdout.write("\n".join(lines))
